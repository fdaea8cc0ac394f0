"""Solves a model with Clarabel, and measures how far that answer can be trusted."""

import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from model import Model

ZERO = 1e-8  # an optimum below this share of the problem's scale counts as zero
TOLERANCES = {"tol_gap_abs": 1e-13, "tol_gap_rel": 1e-12, "tol_feas": 1e-12, "max_iter": 300}
RETRIES: list[dict[str, Any]] = [
    {},
    {"static_regularization_constant": 1e-11, "max_step_fraction": 0.9},
    {"equilibrate_enable": False, "max_step_fraction": 0.8},
]


class InaccurateError(Exception):
    """Clarabel's answer is not good enough to judge by."""


def error_bound(data: dict[str, Any], solution: Any) -> float:
    """Bounds the error of min ½xᵀPx + cᵀx s.t. Ax + s = b, s in a cone, with multiplier z.

    The point is exact for data perturbed by its residuals, which moves the optimum by the
    residuals times the solution, to first order. The factor covers the higher orders.
    """
    x, s, z = (np.array(v) for v in (solution.x, solution.s, solution.z))
    a, b, c = data["A"], data["b"], data["c"]
    curvature = data["P"] @ x if "P" in data else np.zeros_like(x)
    primal, dual = a @ x + s - b, curvature + c + a.T @ z
    rounding = 1e-15 * (np.abs(c) @ np.abs(x) + np.abs(b) @ np.abs(z) + x @ curvature)
    shift = np.linalg.norm(primal) * np.linalg.norm(z) + np.linalg.norm(dual) * np.linalg.norm(x)
    return float(3 * (abs(s @ z) + shift + rounding))


def optimum(m: Model) -> dict[str, float]:
    """The objective, its accuracy and its scale, in the units of the text."""
    scale = sum(weight * m.magnitude(term) for weight, term in m.terms) * m.objective_unit
    problem = cp.Problem(cp.Minimize(m.objective()), m.constraints())
    data, chain, inverse = problem.get_problem_data(cp.CLARABEL, solver_opts={})
    best = {"objective": 0.0, "accuracy": np.inf, "scale": scale}
    for settings in RETRIES:
        solution = chain.solve_via_data(problem, data, solver_opts=TOLERANCES | settings)
        if "Infeasible" in str(solution.status):
            raise InaccurateError(f"Clarabel says {solution.status}")
        accuracy = error_bound(data, solution) * m.objective_unit
        if str(solution.status) in ("Solved", "AlmostSolved") and accuracy < best["accuracy"]:
            value = m.in_text_units(chain.invert(solution, inverse).opt_val)
            best |= {"objective": value, "accuracy": accuracy + 1e-14 * (abs(value) + scale)}
        if best["accuracy"] <= allowance(best) / 30:
            break
    if not best["accuracy"] <= allowance(best):
        raise InaccurateError("Clarabel is not accurate")
    return best


def allowance(answer: dict[str, float]) -> float:
    """The largest error that a reference may have: well below what it is to detect."""
    if abs(answer["objective"]) < ZERO * answer["scale"]:
        return ZERO * answer["scale"]
    return 5e-7 * abs(answer["objective"])


def confirm(m: Model, status: str) -> None:
    """Has Clarabel confirm that a model is infeasible, or feasible and unbounded."""
    feasibility = cp.Problem(cp.Minimize(0), m.constraints())
    problem = cp.Problem(cp.Minimize(m.objective()), m.constraints())
    wanted = [(feasibility, status)]
    if status == cp.UNBOUNDED:
        wanted = [(feasibility, cp.OPTIMAL), (problem, status)]
    for question, answer in wanted:
        try:
            with warnings.catch_warnings(action="ignore"):
                question.solve(cp.CLARABEL)
        except cp.SolverError as error:
            raise InaccurateError(f"Clarabel does not confirm {status}") from error
        if question.status != answer:
            raise InaccurateError(f"Clarabel does not confirm {status}")
