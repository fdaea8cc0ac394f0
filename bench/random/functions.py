"""The convex functions, each as Prox text and in CVXPY."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
from scipy.optimize import linprog

import operators
from model import Affine, Array, Growth, Model, Term, require, rms


def typical(m: Model, u: Affine) -> float:
    size = rms(u.at(m.probe))
    require(size > 1e-6)
    return size


def some_weights(m: Model, u: Affine) -> tuple[str, Array]:
    if m.chance(0.75):
        return "", np.ones(u.size)
    weights = 10 ** m.rng.uniform(-1, 1, u.shape)
    return f", weights={m.store('w', weights)}", weights.ravel()


def sqnorm(m: Model, u: Affine) -> Term:
    option, weights = some_weights(m, u)
    value = cp.sum_squares(cp.multiply(np.resize(np.sqrt(weights), len(u.rows)), m.parts(u)))
    return Term(f"sqnorm({u.text}{option})", value, u, u.unit**2, Growth.SOARS)


def l1(m: Model, u: Affine) -> Term:
    option, weights = some_weights(m, u)
    return Term(f"l1({u.text}{option})", weights @ m.moduli(u), u, u.unit)


def l2(m: Model, u: Affine) -> Term:
    return Term(f"l2({u.text})", cp.norm(m.parts(u), 2), u, u.unit)


def linf(m: Model, u: Affine) -> Term:
    return Term(f"linf({u.text})", cp.max(m.moduli(u)), u, u.unit)


def group_norms(m: Model, u: Affine, axis: int) -> cp.Expression:
    moved = u.mapped(u.text, np.moveaxis(u.table, axis, 0))
    return cp.norm(m.columns(moved, u.shape[axis]), 2, axis=0)


def l21(m: Model, u: Affine) -> Term:
    require(u.ndim >= 2)
    axis = m.pick([0, 0, u.ndim - 1])
    option = f", axis={axis}" if axis else ""
    return Term(f"l21({u.text}{option})", cp.sum(group_norms(m, u, axis)), u, u.unit)


def nuclear(m: Model, u: Affine) -> Term:
    require(u.ndim == 2 and sum(u.shape) <= (10 if u.is_complex else 18))
    if not u.is_complex:
        return Term(f"nuclear({u.text})", cp.normNuc(m.matrix(u)), u, u.unit)
    # The real form of a complex matrix has each singular value twice.
    re, im = (m.matrix(u.mapped("", table)) for table in (u.table.real, u.table.imag))
    return Term(f"nuclear({u.text})", cp.normNuc(cp.bmat([[re, -im], [im, re]])) / 2, u, u.unit)


def huber(m: Model, u: Affine) -> Term:
    text, delta = m.number(typical(m, u) * m.between(0.02, 1), u.unit)
    if m.chance(0.75):
        option, a = "", m.moduli(u) if u.is_complex else m.parts(u)
    else:
        option, a = ", separable=false", cp.norm(m.parts(u), 2)
    value = cp.sum(cp.huber(a, delta)) / 2
    return Term(f"huber({u.text}, delta={text}{option})", value, u, u.unit**2)


def tv(m: Model, u: Affine) -> Term:
    require(u.ndim <= 2)
    circular, iso = m.chance(0.25), u.ndim == 1 or m.chance(0.7)
    g = u.mapped("", operators.gradient_table(u, circular))
    value = cp.sum(group_norms(m, g, 0) if iso and u.ndim > 1 else m.moduli(g))
    options = ("" if iso else ", iso=false") + operators.circular_option(circular)
    return Term(f"tv({u.text}{options})", value, g, u.unit)


def hyperbolic(m: Model, u: Affine) -> Term:
    text, eps = m.number(typical(m, u) * m.between(1e-3, 0.5), u.unit)
    grouped = u.ndim >= 2 and m.chance(0.7)
    columns = m.columns(u, u.shape[0] if grouped else 1)
    lifted = cp.vstack([columns, np.full((1, columns.shape[1]), eps)])
    value = cp.sum(cp.norm(lifted, 2, axis=0) - eps)
    return Term(f"hyperbolic({u.text}, eps={text}{', axis=0' * grouped})", value, u, u.unit)


def schatten(m: Model, u: Affine) -> Term:
    h = operators.hessian(m, u)
    xx, xy, yy = (m.real(h.mapped("", h.table[:, :, k])) for k in range(3))
    # The eigenvalues are (trace ± spread)/2.
    trace, spread = xx + yy, cp.norm(cp.vstack([xx - yy, 2 * xy]), 2, axis=0)
    norms = {
        "1": cp.maximum(cp.abs(trace), spread),
        "2": cp.norm(cp.vstack([xx, np.sqrt(2) * xy, yy]), 2, axis=0),
        "inf": (cp.abs(trace) + spread) / 2,
    }
    p = m.pick(["1", "1", "2", "inf"])
    return Term(f"schatten({h.text}, p={p})", cp.sum(norms[p]), h, u.unit)


def pinball(m: Model, u: Affine) -> Term:
    tau, r = m.pick([0.05, 0.25, 0.5, 0.75, 0.9]), m.real(u)
    value = cp.sum(cp.maximum(tau * r, (tau - 1) * r))
    return Term(f"pinball({u.text}, tau={tau})", value, u, u.unit)


def group_l1(m: Model, u: Affine) -> Term:
    require(u.ndim == 1 and u.size >= 4)
    labels = m.rng.integers(0, min(u.size // 2, 12), u.size)
    if m.chance(0.6):
        labels.sort()
    parts, repeated = m.parts(u), np.resize(labels, len(u.rows))
    value = cp.sum([cp.norm(parts[repeated == label], 2) for label in np.unique(labels)])
    return Term(f"group_l1({u.text}, {m.store('g', labels)})", value, u, u.unit)


def slope(m: Model, u: Affine) -> Term:
    require(u.ndim == 1 and u.size <= 40)
    weights = np.sort(m.rng.uniform(0.1, 2, u.size))[::-1]
    value = cp.dotsort(m.moduli(u), weights)
    return Term(f"slope({u.text}, {m.store('w', weights)})", value, u, u.unit)


def distance(m: Model, u: Affine) -> Term:
    """dist or sqdist, to a set whose distance has a formula."""
    kind = m.pick(["ball", "disk"] if u.is_complex else ["ball", "box", "nonneg"])
    text, r = m.number(typical(m, u) * m.between(0.05, 0.6) * (u.size**0.5 if kind == "ball" else 1), u.unit)
    growth = Growth.RISES
    if kind == "ball":
        region, excess = f"ball({text})", cp.pos(cp.norm(m.parts(u), 2) - r)
    elif kind == "nonneg":
        region, excess, growth = "nonneg", cp.neg(m.parts(u)), Growth.LEVELS
    else:
        region = f"disk({text})" if kind == "disk" else f"box(-{text}, {text})"
        excess = cp.pos(m.moduli(u) - r)
    if m.chance(0.5):
        return Term(f"dist({u.text}, {region})", cp.norm(cp.vec(excess, order="C"), 2), u, u.unit, growth)
    return Term(f"sqdist({u.text}, {region})", cp.sum_squares(excess) / 2, u, u.unit**2, growth)


def dot_with(m: Model, c: Array, u: Affine, growth: Growth = Growth.FALLS) -> Term:
    """Re⟨c, u⟩, with the objective's unit in c, as costs have."""
    weights = np.concatenate([c.real.ravel(), c.imag.ravel()]) if u.is_complex else c.ravel()
    name = m.store("c", c * m.objective_unit / u.unit)
    return Term(f"dot({name}, {u.text})", weights @ m.parts(u), u, m.objective_unit, growth)


def dot(m: Model, u: Affine) -> Term:
    if not u.is_complex and m.chance(0.2):
        return Term(f"sum({u.text})", cp.sum(m.parts(u)), u, u.unit, Growth.FALLS)
    return dot_with(m, m.normal(u.shape, u.is_complex), u)


def largest(m: Model, u: Affine) -> Term:
    return Term(f"max({u.text})", cp.max(m.real(u)), u, u.unit, Growth.FALLS)


def ramp(m: Model, u: Affine) -> Term:
    excess = cp.pos(m.real(u))
    if m.chance(0.5):
        return Term(f"sum(max({u.text}, 0))", cp.sum(excess), u, u.unit, Growth.LEVELS)
    return Term(f"sqnorm(max({u.text}, 0))", cp.sum_squares(excess), u, u.unit**2, Growth.LEVELS)


def logsumexp(m: Model, u: Affine) -> Term:
    return Term(f"logsumexp({u.in_unit(1).text})", cp.log_sum_exp(m.real(u)), u, 1, Growth.FALLS)


def exponential(m: Model, u: Affine) -> Term:
    require(np.abs(u.at(m.probe)).max() < 8)
    return Term(f"sum(exp({u.in_unit(1).text}))", cp.sum(cp.exp(m.real(u))), u, 1, Growth.FADES)


def positive(m: Model, u: Affine) -> cp.Expression:
    require(not u.is_complex and u.at(m.truth).min() > 1e-3)
    return m.parts(u)


def entropy(m: Model, u: Affine) -> Term:
    value = -cp.sum(cp.entr(positive(m, u)))
    return Term(f"entropy({u.in_unit(1).text})", value, u, 1, Growth.SOARS, sign=-1)


def barrier(m: Model, u: Affine) -> Term:
    require(not u.is_complex)
    if u.at(m.truth).min() <= 1e-3:
        u = m.minus(u, u.at(m.truth) - typical(m, u) * m.rng.uniform(0.1, 1, u.shape), "b")
    value = -cp.sum(cp.log(positive(m, u)))
    return Term(f"sum(log({u.text}))", value, u, 1, Growth.FALLS, -u.size * np.log(u.unit), -1)


def logdet(m: Model, u: Affine) -> Term:
    require(u.ndim == 2 and u.shape[0] == u.shape[1] <= 7)
    matrix, truth = m.matrix(u), u.at(m.truth)
    require(np.linalg.eigvalsh(truth + truth.T)[0] > 1e-3)
    value = -cp.log_det((matrix + matrix.T) / 2)
    return Term(f"logdet({u.text})", value, u, 1, Growth.FALLS, -u.shape[0] * np.log(u.unit), -1)


def kl(m: Model, u: Affine) -> Term:
    """The cost of Poisson counts about u."""
    require(not u.is_complex and u.at(m.truth).min() >= 0)
    mean = u.at(m.truth)
    text, beta = m.number(m.pick([0, 0.01, 0.1]) * rms(mean), u.unit)
    require(mean.min() + beta > 1e-3)
    quantum = rms(mean) / m.between(2, 200)
    y = m.rng.poisson((mean + beta) / quantum) * quantum
    z, seen = m.parts(u), y.ravel() > 0
    require(seen.any())
    value = cp.sum(z) - y.ravel()[seen] @ cp.log(z[seen] + beta)
    text = f"kl({u.text}, {m.store('y', y * u.unit)}{f', beta={text}' if beta else ''})"
    domain = () if seen.all() else (z[~seen] + beta >= 0,)
    return Term(text, value, u, u.unit, constant=-y.sum() * np.log(u.unit), domain=domain)


def classifier(m: Model, u: Affine) -> Term:
    """logistic or hinge, on labels that follow the sign of u with some noise."""
    require(not u.is_complex)
    score = u.at(m.truth)
    noisy = score - np.median(score) + m.pick([0.1, 0.5, 2]) * typical(m, u) * m.normal(u.shape)
    margin = operators.weighted(m, np.where(noisy > 0, 1.0, -1.0), u.in_unit(1), "y")
    if m.chance(0.4):
        return Term(f"hinge({margin.text})", cp.sum(cp.pos(1 - m.parts(margin))), margin, 1, Growth.LEVELS)
    term = Term(f"logistic({margin.text})", cp.sum(cp.logistic(-m.parts(margin))), margin, 1)
    # By Stiemke's lemma no direction separates the labels if positive weights cancel the rows.
    rows = margin.rows
    overlap = linprog(np.ones(len(rows)), A_eq=rows.T, b_eq=np.zeros(rows.shape[1]), bounds=(1, 100))
    return term if overlap.success else replace(term, growth=Growth.FADES)


# A function appears in a list as often as it should be drawn.
LOSSES = [sqnorm] * 9 + [l1, l1, l2, linf, huber, huber, pinball, hyperbolic]
LOSSES += [distance, l21, ramp]
PENALTIES = [l1] * 6 + [tv] * 4 + [sqnorm] * 3 + [l21, nuclear, schatten] * 3
PENALTIES += [l2, linf, huber, hyperbolic, group_l1, group_l1, slope, slope, distance, entropy, entropy]
OTHERS = [dot, dot, largest, logsumexp, exponential, barrier, entropy, entropy]
OTHERS += [logdet] * 6
NORMS = [l1, l1, l2, sqnorm, linf, l21, tv, nuclear]
