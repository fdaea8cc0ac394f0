"""Constraints, each built to hold at the model's true point."""

from collections.abc import Callable

import cvxpy as cp
import numpy as np

import functions
import operators
from model import Affine, Array, Condition, Model, Term, require, rms

Constraint = Callable[[Model, Affine], Condition]


def size_of(m: Model, u: Affine) -> float:
    return float(np.linalg.norm(u.at(m.probe)))


def relation(m: Model, u: Affine, sign: str, bound: Array | float) -> Condition:
    """u <= bound, u >= bound or u == bound."""
    if isinstance(bound, np.ndarray):
        text, excess = m.store("b", bound * u.unit), m.parts(u.mapped("", u.table - constant(u, bound)))
    else:
        text, bound = m.number(bound, u.unit)
        excess = m.real(u) - bound
    require(sign == "==" or not u.is_complex)
    text, size = f"{u.text} {sign} {text}", size_of(m, u)
    if sign == "==":
        return Condition(text, [excess == 0], size, u.rows, np.vstack([u.rows, -u.rows]))
    side = 1 if sign == "<=" else -1
    return Condition(text, [side * excess <= 0], size, normals=side * u.rows)


def constant(u: Affine, values: Array) -> Array:
    table = np.zeros_like(u.table)
    table[..., -1] = values
    return table


def loose_bound(m: Model, u: Affine, side: int, as_array: bool) -> Array | float:
    require(not u.is_complex)
    truth, size = u.at(m.truth), functions.typical(m, u)
    if as_array:
        return truth + side * size * m.rng.uniform(0.01, 0.5, u.shape)
    return float(side * (np.max(side * truth) + 0.02 * size))


def nonneg(m: Model, u: Affine) -> Condition:
    require(not u.is_complex and u.at(m.truth).min() >= 0)
    return relation(m, u, ">=", 0.0)


def one_sided(m: Model, u: Affine) -> Condition:
    sign, side = m.pick([("<=", 1), (">=", -1)])
    return relation(m, u, sign, loose_bound(m, u, side, m.chance(0.5)))


def box(m: Model, u: Affine) -> Condition:
    as_array = m.chance(0.35)
    lowest = loose_bound(m, u, -1, as_array)
    low = relation(m, u, ">=", 0.0 if u.at(m.truth).min() >= 0 and not as_array else lowest)
    high = relation(m, u, "<=", loose_bound(m, u, 1, as_array))
    lo, hi = low.text.split(" >= ")[1], high.text.split(" <= ")[1]
    text = f"{lo} <= {u.text} <= {hi}" if m.chance(0.7) else f"{u.text} in box({lo}, {hi})"
    return Condition(text, low.constraints + high.constraints, low.size, u.rows, np.vstack([u.rows, -u.rows]))


def through_matrix(m: Model, u: Affine, rows: float) -> Affine:
    return m.pick([operators.dense] * 3 + [operators.sparse])(m, u, max(int(rows), 1))


def inequalities(m: Model, u: Affine) -> Condition:
    v = through_matrix(m, u, min(u.size * m.between(0.2, 3), 150))
    return relation(m, v, "<=", loose_bound(m, v, 1, as_array=True))


def equalities(m: Model, u: Affine) -> Condition:
    if m.chance(0.6):
        v = through_matrix(m, u, u.size * m.between(0.1, 0.7))
    else:
        family: list[operators.Operator] = [operators.part, operators.mask, operators.marginal]
        v = m.pick([*family, operators.downsample])(m, u)
    return relation(m, v, "==", v.at(m.truth))


def total(m: Model, u: Affine) -> Condition:
    value = m.value(cp.sum(m.real(u)), m.truth)
    return summing_to(m, u, f"sum({u.text}) == {value * u.unit:.15g}", value)


def summing_to(m: Model, u: Affine, text: str, value: float) -> Condition:
    row = u.rows.sum(axis=0, keepdims=True)
    size = max(abs(value), size_of(m, u))
    return Condition(text, [cp.sum(m.real(u)) == value], size, row, np.vstack([row, -row]))


def simplex(m: Model, u: Affine) -> Condition:
    bounds, value = nonneg(m, u), float(u.at(m.truth).sum())
    plane = summing_to(m, u, f"{u.text} in simplex({value * u.unit:.15g})", value)
    both = bounds.constraints + plane.constraints
    return Condition(plane.text, both, plane.size, u.rows, np.vstack([u.rows, -u.rows]))


def monotone(m: Model, u: Affine) -> Condition:
    require(u.ndim == 1 and u.size > 2)
    return nonneg(m, u.mapped(f"diff({u.text})", np.diff(u.table, axis=0)))


def psd(m: Model, u: Affine) -> Condition:
    require(u.ndim == 2 and u.shape[0] == u.shape[1])
    matrix, truth = m.matrix(u), u.at(m.truth)
    require(np.allclose(truth, truth.T) and np.linalg.eigvalsh(truth)[0] > 0)
    m.curved_cone = True
    return Condition(f"{u.text} in psd", [cp.upper_tri(matrix - matrix.T) == 0, matrix >> 0], size_of(m, u))


def ball(m: Model, u: Affine) -> Condition:
    if m.chance(0.3):
        u = m.minus(u, u.at(m.truth) + 0.5 * rms(u.at(m.probe)) * m.normal(u.shape), "c")
    kind, norm = m.pick([("ball", functions.l2)] * 3 + [("disk", functions.linf)])
    return bounded_by(m, norm(m, u), f"{u.text} in {kind}({{}})")


def bounded_by(m: Model, term: Term, template: str) -> Condition:
    reached = m.value(term.value, m.truth)
    require(reached > 1e-6)
    text, level = m.number(reached * m.rng.uniform(1.01, 1.2), term.unit)
    return Condition(template.format(text), [term.value <= level], level, term.argument.rows)


def level_set(m: Model, u: Affine) -> Condition:
    term = m.pick(functions.NORMS)(m, u)
    return bounded_by(m, term, term.text + " <= {}")


def compact(m: Model, u: Affine) -> Condition:
    return m.pick([box, ball, simplex])(m, u)


def feature_level_set(m: Model, u: Affine) -> Condition:
    return level_set(m, operators.feature(m, u))


POLYHEDRAL = [nonneg] * 5 + [box] * 3 + [simplex, inequalities, equalities] * 2
POLYHEDRAL += [one_sided, total, monotone, monotone]
ALL = [*POLYHEDRAL, ball, ball, level_set, level_set, feature_level_set] + [psd] * 12
