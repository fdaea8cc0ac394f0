"""SCICO's functionals, losses and operators, with Prox's spelling of each."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from scico import functional, linop, loss
from scipy.special import gammaln

from case import HARD_THRESHOLD, Case, beyond, sample

jax.config.update("jax_enable_x64", True)

VECTOR, IMAGE, VOLUME = (12,), (6, 8), (4, 6, 4)


def case(name: str, f: Any, text: str, shape: tuple[int, ...] = IMAGE, **options: Any) -> Case:
    parts: dict[str, Any] = {
        "value": lambda x: f(jnp.asarray(x)),
        "prox": lambda v, t: f.prox(jnp.asarray(v), t),
        "conj_prox": lambda v, t: f.conj_prox(jnp.asarray(v), t),
        "complex_too": True,
    }
    return Case(name, text, shape, **(parts | options))


def norms() -> Iterator[Case]:
    yield case("ZeroFunctional", functional.ZeroFunctional(), "zero(x)")
    yield case("L0Norm", functional.L0Norm(), "l0(x)", conj_prox=None, excuse=HARD_THRESHOLD)
    yield case("L1Norm", functional.L1Norm(), "l1(x)")
    yield case("ScaledFunctional", 2.5 * functional.L1Norm(), "2.5*l1(x)")
    yield case("SquaredL2Norm", functional.SquaredL2Norm(), "sqnorm(x)")
    yield case("L2Norm", functional.L2Norm(), "l2(x)")
    yield case("L21Norm", functional.L21Norm(), "l21(x)")
    yield case("L21Norm", functional.L21Norm((0, 2)), "l21(x, axis=[0, 2])", VOLUME)
    yield case("NuclearNorm", functional.NuclearNorm(), "nuclear(x)")
    for beta in (0.5, 1.0):
        f = functional.L1MinusL2Norm(beta)
        yield case("L1MinusL2Norm", f, f"l1_minus_l2(x, beta={beta})", VECTOR, conj_prox=None)
    for separable in (True, False):
        text = f"huber(x, delta=0.7, separable={str(separable).lower()})"
        yield case("HuberNorm", functional.HuberNorm(0.7, separable), text)
    parts = [functional.L1Norm(), functional.SquaredL2Norm()]
    text = "prox_average(l1(x), sqnorm(x), weights=[1, 3])"
    yield case("ProximalAverage", functional.ProximalAverage(parts, [1, 3]), text, value=None, conj_prox=None)


def variation(kind: Any, circular: bool) -> Case:
    shape, iso = (5, 8), kind is functional.IsotropicTVNorm
    built = cache(lambda dtype: kind(circular, input_shape=shape, input_dtype=dtype))
    return Case(
        kind.__name__,
        f"tv(x, iso={iso}, circular={circular}, approx=true)".lower(),
        shape,
        lambda x: built(x.dtype)(jnp.asarray(x)),
        lambda v, t: built(v.dtype).prox(jnp.asarray(v), t),
        complex_too=True,
    )


def variations() -> Iterator[Case]:
    for kind in (functional.IsotropicTVNorm, functional.AnisotropicTVNorm):
        yield from (variation(kind, circular) for circular in (True, False))


def sets() -> Iterator[Case]:
    f = functional.NonNegativeIndicator()
    outside = beyond(lambda x: -x.min(), 0)
    yield case("NonNegativeIndicator", f, "indicator(x, nonneg)", complex_too=False, outside=outside)
    f = functional.L2BallIndicator(2)
    excuse = "the peer moves a point inside the ball out to the sphere"
    yield case(
        "L2BallIndicator", f, "indicator(x, ball(2))", outside=beyond(np.linalg.norm, 2), excuse=excuse
    )
    for kind, name in ((functional.SetDistance, "dist"), (functional.SquaredSetDistance, "sqdist")):
        f = kind(lambda x: jnp.clip(x, -0.5, 0.8))
        yield case(kind.__name__, f, f"{name}(x, box(-0.5, 0.8))", complex_too=False)


def losses() -> Iterator[Case]:
    y, w, a = sample(1, VECTOR), sample(2, VECTOR) ** 2, sample(3, (12, 12))
    real: dict[str, Any] = {"data": {"y": y, "w": w, "A": a}, "complex_too": False}
    identity, weights = linop.Identity(VECTOR, input_dtype=np.float64), linop.Diagonal(jnp.asarray(w))
    f = loss.Loss(jnp.asarray(y), identity, functional.L1Norm())
    yield case("Loss", f, "l1(x - y)", VECTOR, **real)
    f = loss.SquaredL2Loss(jnp.asarray(y), identity, W=weights)
    yield case("SquaredL2Loss", f, "0.5*sqnorm(x - y, weights=w)", VECTOR, **real)
    exact = {"tol": 1e-14, "maxiter": 1000}
    f = loss.SquaredL2Loss(jnp.asarray(y), linop.MatrixOperator(jnp.asarray(a)), prox_kwargs=exact)
    yield case("SquaredL2Loss", f, "0.5*sqnorm(A x - y)", VECTOR, **real)
    counts = np.round(3 * w)
    poisson = loss.PoissonLoss(jnp.asarray(counts), identity)
    data = {"y": counts, "log_factorials": gammaln(counts + 1)}
    text = "0.5*(kl(x, y) + sum(log_factorials))"
    yield Case("PoissonLoss", text, VECTOR, lambda x: poisson(jnp.asarray(x)), data=data, positive=True)
    f = loss.SquaredL2AbsLoss(jnp.asarray(w), identity)
    yield case("SquaredL2AbsLoss", f, "0.5*sqnorm(abs(x) - w)", VECTOR, prox=None, conj_prox=None, **real)
    f = loss.SquaredL2SquaredAbsLoss(jnp.asarray(w), identity)
    real["excuse"] = "Prox iterates and the peer solves a cubic, with objectives equal to rounding"
    yield case("SquaredL2SquaredAbsLoss", f, "0.5*sqnorm(abs2(x) - w)", VECTOR, conj_prox=None, **real)


def operators() -> Iterator[Case]:
    k = sample(4, (3, 4))
    kernel = jnp.asarray(k)
    builders: dict[str, tuple[Any, dict[str, Any]]] = {
        "conv(k, x)": (linop.CircularConvolve, {"h": kernel, "h_center": (1, 2)}),
        'conv(k[:, :3], x, boundary="zero")': (linop.Convolve, {"h": kernel[:, :3], "mode": "same"}),
        "grad(x)": (linop.FiniteDifference, {"append": 0}),
        "grad(x, circular=true)": (linop.FiniteDifference, {"circular": True}),
        "diff(x, axis=1)": (linop.SingleAxisFiniteDifference, {"axis": 1}),
    }
    value_only: dict[str, Any] = {"prox": None, "conj_prox": None}
    for text, (kind, options) in builders.items():
        operator = kind(input_shape=IMAGE, input_dtype=np.float64, **options)
        yield case(kind.__name__, operator, text, data={"k": k}, complex_too=False, **value_only)
    dft = linop.DFT(IMAGE, norm="ortho")
    yield case("DFT", dft, "fft(x)", **value_only)


def cases() -> list[Case]:
    return [*norms(), *variations(), *sets(), *losses(), *operators()]
