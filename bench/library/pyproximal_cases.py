"""PyProximal's operators, with Prox's spelling of each."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pylops
import pyproximal as pp

from case import HARD_THRESHOLD, Array, Case, beyond, sample

N = 12
VECTOR, MATRIX = (N,), (3, 4)
Y, W, A = sample(1, VECTOR), sample(2, VECTOR) ** 2, sample(3, (5, N))
BISECTION = "the peer stops its bisection early"
DATA = {"y": Y, "w": W, "A": A, "b": sample(4, (5,))}


def case(f: Any, text: str, shape: tuple[int, ...] = VECTOR, flat: bool = True, **options: Any) -> Case:
    def given(x: Array) -> Array:
        return x.flatten() if flat else x.copy()

    parts: dict[str, Any] = {
        "value": lambda x: f(given(x)),
        "prox": lambda v, t: f.prox(given(v), t).reshape(shape),
        "conj_prox": lambda v, t: f.proxdual(given(v), t).reshape(shape),
    }
    return Case(type(f).__name__.lstrip("_"), text, shape, data=DATA, **(parts | options))


def convex() -> Iterator[Case]:
    excuse = "the peer's conjugate prox clips a complex element as if it were real"
    yield case(pp.L1(0.8), "0.8*l1(x)", complex_too=True, excuse=excuse)
    yield case(pp.L1(g=Y), "l1(x - y)")
    yield case(pp.Euclidean(0.8), "0.8*l2(x)", complex_too=True)
    yield case(pp.L2(b=Y, sigma=3.0), "1.5*sqnorm(x - y)", complex_too=True)
    f = pp.L2(Op=pylops.MatrixMult(A), b=DATA["b"], q=Y, densesolver="numpy")
    yield case(f, "0.5*sqnorm(A x - b) + dot(y, x)")
    f = pp.Quadratic(pylops.MatrixMult(A.T @ A), Y, 2.0)
    yield case(f, "0.5*sqnorm(A x) + dot(y, x) + 2")
    yield case(pp.L21(3, 0.8), "0.8*l21(x)", MATRIX, complex_too=True)
    yield case(pp.L21_plus_L1(1.0, 0.8), "0.8*l1(x) + 0.2*l21(x)", MATRIX, flat=False)
    excuse = "the peer changes branch at |v| = α, not at α + t"
    yield case(pp.Huber(0.7), "huber(x, delta=0.7)/0.7", complex_too=True, excuse=excuse)
    yield case(pp.HuberCircular(0.7), "huber(x, delta=0.7, separable=false)/0.7", complex_too=True)
    yield case(pp.Nuclear(MATRIX, 0.8), "0.8*nuclear(x)", MATRIX)
    # The peer's value uses XᵀX for XᴴX, so for a complex matrix only its proxes are comparable.
    yield case(pp.Nuclear(MATRIX), "nuclear(x)", MATRIX, value=None, complex_too=True)
    for shape in (VECTOR, MATRIX):
        yield case(pp.TV(shape, 0.4, niter=2000, rtol=0), "0.4*tv(x)", shape)
    f = pp.Orthogonal(pp.L1(), pylops.signalprocessing.DCT(N), b=Y)
    yield case(f, "l1(dct(x) + y)")
    yield case(pp.VStack([pp.L1(), pp.Euclidean()], nn=[5, 7]), "l1(x[:5]) + l2(x[5:])")


def nonconvex() -> Iterator[Case]:
    yield case(pp.L0(), "l0(x)", conj_prox=None, excuse=HARD_THRESHOLD, complex_too=True)
    yield case(pp.SCAD(0.6, 3.7), "scad(x, 0.6)", conj_prox=None)
    excuse = "for t > 1 the peer thresholds at √(2μ), not at √(2μt)"
    yield case(pp.QuadraticEnvelopeCard(0.5), "mcp(x, 1, gamma=1)", conj_prox=None, excuse=excuse)
    # The peer's prox acts on each element, but its value on the whole vector.
    f = pp.RelaxedMumfordShah(1.0, 0.49)
    yield case(f, '2*robust(x, kind="talwar", mu=0.7)', conj_prox=None, value=None)


def sets() -> Iterator[Case]:
    def region(f: Any, text: str, outside: Any, shape: tuple[int, ...] = VECTOR, **options: Any) -> Case:
        # The peer's value for a set is a truth value, not 0 or ∞.
        if "indicator" not in text:
            options["conj_prox"] = None
        return case(f, text, shape, value=None, outside=outside, **options)

    yield region(
        pp.Box(-0.5, 0.8), "indicator(x, box(-0.5, 0.8))", beyond(lambda x: abs(x - 0.15).max(), 0.65)
    )
    outside = beyond(lambda x: np.linalg.norm(x - Y), 2)
    yield region(pp.EuclideanBall(Y, 2.0), "indicator(x - y, ball(2))", outside, complex_too=True)
    outside = beyond(lambda x: max(abs(x.sum() - 2), -x.min()), 0)
    yield region(pp.Simplex(N, 2.0), "indicator(x, simplex(2))", outside, excuse=BISECTION)
    outside = beyond(lambda x: Y @ x, 0.5)
    yield region(pp.HalfSpace(Y, 0.5), "indicator(dot(y, x), box(-inf, 0.5))", outside)
    outside = beyond(lambda x: abs(A @ x - DATA["b"]).max(), 0)
    yield region(pp.AffineSet(pylops.MatrixMult(A), DATA["b"], 100), "A x == b", outside)
    outside = beyond(lambda x: abs(x).sum(), 2)
    yield region(pp.L1Ball(N, 2.0), "l1(x) <= 2", outside, complex_too=True, excuse=BISECTION)
    yield region(pp.L0Ball(3), "l0(x) <= 3", beyond(np.count_nonzero, 3))
    outside = beyond(lambda x: np.linalg.norm(x, "nuc"), 2)
    yield region(pp.NuclearBall(MATRIX, 2.0), "nuclear(x) <= 2", outside, MATRIX, excuse=BISECTION)


def cases() -> list[Case]:
    return [*convex(), *nonconvex(), *sets()]
