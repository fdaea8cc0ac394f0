"""Draws whole problems from independent parts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

import conditions
import functions
import operators
from model import Affine, Array, Condition, Growth, Model, Term, Unknown, UnsuitableError, require, rms


def some_unit(rng: np.random.Generator) -> float:
    return 1.0 if rng.random() < 0.6 else 10.0 ** int(rng.integers(-6, 7))


def some_values(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """A plausible unknown: dense, sparse, in flat pieces or rising, and often not negative."""
    values, kind = rng.standard_normal(shape), rng.random()
    if kind < 0.3:
        values *= rng.random(shape) < 0.3
    elif kind < 0.6:
        for axis, n in enumerate(shape):
            values = values.take(np.cumsum(rng.random(n) < 0.2) % n, axis)
    elif kind < 0.66:
        values = np.sort(values, axis=0)
    if not values.any():
        values.flat[0] = 1
    if rng.random() < 0.5 and not 0.6 <= kind < 0.66:
        values = np.abs(values) + rng.choice([0, 0.1])
    return np.asarray(values / rms(values))


def some_truth(rng: np.random.Generator, plain: bool) -> Array:
    kind = 0 if plain else rng.random()
    if kind < 0.68:
        n = int(np.exp(rng.uniform(np.log(2), np.log(151))))
        values = some_values(rng, (n - n % 4 if n > 8 and rng.random() < 0.5 else n,))
    elif kind < 0.92:
        values = some_values(rng, (int(rng.integers(3, 13)), int(rng.integers(3, 11))))
    else:
        n = int(rng.integers(2, 8))
        factor = rng.standard_normal((n, int(rng.integers(1, 2 * n))))
        return np.asarray(factor @ factor.T / factor.shape[1] + 0.05 * np.eye(n))
    if not plain and values.size <= 64 and rng.random() < 0.12:
        return np.asarray(values * np.exp(2j * np.pi * rng.random(values.shape)))
    return values


def new_model(rng: np.random.Generator, plain: bool = False) -> Model:
    """A model with no terms yet; if plain, in one real vector."""
    truth, unit = some_truth(rng, plain), some_unit(rng)
    gain = 1 / unit if rng.random() < 0.3 else some_unit(rng)
    unknowns, layout = [Unknown("x", truth, unit)], 1 if plain else rng.random()
    if layout < 0.14 and truth.ndim == 1:
        unknowns.append(Unknown("b", rng.standard_normal(1) * rng.choice([1, 10]), unit * gain))
    elif layout < 0.22 and truth.size <= 75:
        unknowns.append(Unknown("s", some_values(rng, truth.shape), unit))
    elif layout < 0.26 and truth.size <= 100:
        unknowns.append(Unknown("v", some_values(rng, (int(rng.integers(2, 20)),)), some_unit(rng)))
    return Model(rng, unknowns, some_unit(rng), gain, maximize=rng.random() < 0.1)


def prediction(m: Model) -> Affine:
    """A measurement that involves every unknown."""
    x, other = m.variables[0], m.variables[-1]
    if other.text == "s":
        return operators.measurement(m, x + other)
    if other.text == "b":
        return m.pick([operators.dense] * 3 + [operators.sparse])(m, x) + other
    if other.text == "v":
        first = operators.dense(m, x)
        return first + operators.dense(m, other, first.size)
    return operators.measurement(m, x)


def residual(m: Model, noise: float) -> Affine:
    """A prediction less its data. Noise also moves the data's source, so that constraints bind."""
    u = prediction(m)
    source = m.truth + (m.pick([0, 0.3, 1]) if noise else 0) * (m.probe - m.truth)
    y = u.at(source)
    require(rms(y) > 1e-3)
    outliers = 1 + 20 * (m.rng.random(u.shape) < m.pick([0, 0, 0.1]))
    return m.minus(u, y + noise * rms(y) * outliers * m.normal(u.shape, u.is_complex))


def loss(m: Model) -> Term:
    kind = m.rng.random()
    if kind < 0.13:
        return functions.classifier(m, prediction(m))
    if kind < 0.33:
        return functions.kl(m, prediction(m))
    return m.pick(functions.LOSSES)(m, residual(m, m.between(0.003, 0.5)))


def some_variable(m: Model) -> Affine:
    return m.pick([u for u in m.variables if u.text != "b"])


def penalty(m: Model, u: Affine) -> Term:
    function = m.pick(functions.PENALTIES)
    has_operator = function in (functions.tv, functions.schatten)
    return function(m, u if has_operator else operators.feature(m, u))


def other_term(m: Model) -> Term:
    function, u = m.pick(functions.OTHERS), some_variable(m)
    if function is not functions.logdet and m.chance(0.4):
        u = residual(m, 0.5)
    return function(m, u)


def add_beside(m: Model, term: Term, share: float) -> None:
    """Adds a term, weighted to be about the given share of the first one."""
    size = m.magnitude(term)
    require(size > 1e-9)
    if m.terms:
        weight, first = m.terms[0]
        m.add(term, share * weight * (m.magnitude(first) or 1) / size)
    else:
        m.add(term, m.pick([1, 1, 0.5, 1 / term.argument.size]))


def add_first(m: Model, term: Term) -> None:
    """Adds the leading term. Most users leave it in the units that their data gives it."""
    if m.chance(0.5):
        m.objective_unit = m.objective_unit if term.text.startswith("dot") else term.unit
    add_beside(m, term, 1)


def constrain(m: Model, family: Sequence[conditions.Constraint], count: int) -> None:
    used: set[conditions.Constraint] = set()

    def add() -> None:
        constraint = m.pick(family)
        require(constraint not in used)
        m.conditions.append(constraint(m, some_variable(m)))
        used.add(constraint)

    for _ in range(count):
        m.attempt(add)


def regression(m: Model) -> None:
    add_first(m, m.attempt(lambda: loss(m)))
    if m.chance(0.08):
        add_beside(m, m.attempt(lambda: loss(m)), m.between(0.1, 3))
    for u in m.variables:
        for _ in range(0 if u.text == "b" else m.pick([0, 1, 1, 1, 1, 2, 2, 3])):
            add_beside(m, m.attempt(partial(penalty, m, u)), m.between(0.003, 1))
    if m.chance(0.12):
        add_beside(m, m.attempt(lambda: other_term(m)), m.between(0.01, 0.5))
    constrain(m, conditions.ALL, m.pick([0, 0, 0, 0, 1, 1, 1, 2, 3]))


def recovery(m: Model) -> None:
    """The least penalty among the points that explain the data."""
    add_first(m, m.attempt(lambda: penalty(m, m.variables[0])))
    if len(m.variables) > 1 or m.chance(0.2):
        add_beside(m, m.attempt(lambda: penalty(m, some_variable(m))), m.between(0.1, 2))
    if m.chance(0.5):
        u = m.attempt(lambda: prediction(m))
        require(np.linalg.matrix_rank(u.rows) < m.truth.size)
        m.conditions.append(conditions.relation(m, u, "==", u.at(m.truth)))
    else:
        m.conditions.append(m.attempt(lambda: conditions.level_set(m, residual(m, 0.05))))
    constrain(m, conditions.ALL, m.pick([0, 0, 1]))


def exact_fit(m: Model) -> None:
    """Data without noise, so that the optimum is 0."""
    add_first(m, m.attempt(lambda: m.pick(functions.LOSSES)(m, residual(m, 0))))
    constrain(m, conditions.ALL, m.pick([0, 1, 1, 2]))


def linear_program(m: Model) -> None:
    """A cost that the constraints' normals balance, which bounds it below."""
    require(len(m.variables) == 1 and not m.variables[0].is_complex)
    constrain(m, conditions.POLYHEDRAL, m.pick([1, 2]))
    constrain(m, [conditions.inequalities, conditions.equalities], 1)
    normals = np.vstack([c.normals for c in m.conditions if c.normals is not None])
    cost = -(m.rng.random(len(normals)) * (m.rng.random(len(normals)) < 0.7)) @ normals
    require(rms(cost) > 1e-6)
    x = m.variables[0]
    m.add(functions.dot_with(m, cost.reshape(x.shape) / rms(cost), x, Growth.LEVELS))
    m.maximize = m.chance(0.4)


def design(m: Model) -> None:
    """An objective that is not a fit: a cost, a utility, an entropy or a volume."""
    first = m.attempt(lambda: other_term(m))
    m.maximize = m.chance(0.7 if first.sign < 0 else 0.1)
    if first.text.startswith("logdet") and m.chance(0.6):
        # tr(S X) − log det X is bounded below, and attains that bound, for S ≻ 0.
        samples = m.normal((first.argument.shape[0], 20))
        m.add(replace(first, growth=Growth.LEVELS))
        m.add(functions.dot_with(m, samples @ samples.T / 20, first.argument, Growth.LEVELS))
    else:
        add_first(m, first)
    if m.chance(0.5):
        add_beside(m, m.attempt(lambda: penalty(m, some_variable(m))), m.between(0.03, 1))
    constrain(m, conditions.ALL, m.pick([0, 1, 1, 2, 3]))


def anchor(m: Model) -> None:
    """Confines each unknown that could otherwise run off, so that the optimum is attained."""
    weakest = min(term.growth for _, term in m.terms)
    if weakest >= Growth.LEVELS and not m.curved_cone:
        return
    needed = Growth.SOARS if weakest == Growth.FALLS else Growth.RISES
    for u in m.variables:
        held = [term.argument.rows for _, term in m.terms if term.growth >= needed]
        held += [c.confined for c in m.conditions if c.confined is not None]
        rows = np.vstack([np.zeros(m.truth.size), *held])
        if np.linalg.matrix_rank(rows, 1e-6) == np.linalg.matrix_rank(np.vstack([rows, u.rows]), 1e-6):
            continue
        if m.chance(0.4):
            add_beside(m, functions.sqnorm(m, u), m.between(0.01, 1))
        else:
            m.conditions.append(m.attempt(partial(conditions.compact, m, u)))


def solvable(m: Model) -> None:
    m.pick([regression] * 12 + [recovery] * 3 + [design] * 3 + [linear_program] * 2 + [exact_fit])(m)
    anchor(m)
    used = [term.argument.rows for _, term in m.terms] + [c.confined for c in m.conditions]
    touched = np.vstack([rows for rows in used if rows is not None]).any(axis=0)
    require(all((u.rows.any(axis=0) & touched).any() for u in m.variables))


def infeasible(m: Model) -> None:
    """A regression, with constraints that miss each other by a clear margin."""
    regression(m)
    x, margin = m.variables[0], m.between(0.02, 2)
    norm = float(np.linalg.norm(m.truth))
    kind = m.pick(["sum", "ball", "overdetermined", "farkas", "cone", "reach", "noise"])
    if kind == "sum":
        added = [conditions.relation(m, x, ">=", 0.0)]
        added.append(conditions.summing_to(m, x, f"sum(x) == {-margin * x.unit:.15g}", -margin))
    elif kind == "ball":
        low = (1.2 + margin) * norm / np.sqrt(x.size)
        added = [conditions.relation(m, x, ">=", low)]
        added.append(conditions.bounded_by(m, functions.l2(m, x), "x in ball({})"))
    elif kind == "overdetermined":
        u = operators.dense(m, x, 2 * x.size)
        added = [conditions.relation(m, u, "==", u.at(m.truth) + margin * m.normal(u.shape))]
    elif kind == "farkas":
        # Positive weights cancel the rows, and make the bounds negative.
        a = operators.random_matrix(m, x.size + 2, x.size)
        weights, bound = m.rng.uniform(0.2, 1, len(a)), m.normal((len(a),))
        a[-1] = -weights[:-1] @ a[:-1] / weights[-1]
        bound -= weights @ bound / weights.sum() + margin
        added = [conditions.relation(m, operators.times(m, a, x), "<=", bound)]
    elif kind == "cone":
        # The first two rows sum to a positive one, and their targets to a negative number.
        a = m.normal((max(x.size // 2, 2), x.size))
        a[1] = m.rng.random(x.size) - a[0]
        target = m.normal((len(a),))
        target[1] = -margin - target[0]
        added = [conditions.relation(m, operators.times(m, a, x), "==", target)]
        added.append(conditions.relation(m, x, ">=", 0.0))
    elif kind == "reach":
        u = operators.dense(m, x, max(x.size // 2, 1))
        target = u.at(m.probe)
        target *= (1.2 + margin) * norm / np.linalg.norm(np.linalg.pinv(u.rows) @ target)
        added = [conditions.relation(m, u, "==", target)]
        added.append(conditions.bounded_by(m, functions.l2(m, x), "l2(x) <= {}"))
    else:
        u = operators.dense(m, x, 3 * x.size)
        y = u.at(m.truth) + m.normal(u.shape)
        least = np.linalg.norm(u.rows @ np.linalg.lstsq(u.rows, y)[0] - y)
        term = functions.l2(m, m.minus(u, y))
        text, level = m.number(float(least) / (1 + margin), u.unit)
        added = [Condition(f"{term.text} <= {text}", [term.value <= level], level)]
    m.conditions += added


def unbounded(m: Model) -> None:
    """A cost that falls along a ray, which the other terms and the constraints leave open."""
    x, n = m.variables[0], m.truth.size
    ray = np.ones(n) if m.chance(0.2) else m.normal((n,))
    if m.chance(0.4):
        ray = np.abs(ray)
        m.conditions.append(conditions.relation(m, x, ">=", min(0.0, float(m.truth.min()) - 0.1)))
    ray /= np.linalg.norm(ray)
    cost = m.normal((n,))
    descent = m.between(0.1, 2)
    m.add(functions.dot_with(m, cost - (cost @ ray + descent) * ray, x))
    for _ in range(m.pick([0, 1, 1, 1, 2])):
        a = operators.random_matrix(m, max(int(n * m.between(0.3, 2)), 1), n)
        kind = m.pick(["loss", "loss", "==", "<=", "penalty"])
        if kind == "penalty":
            term = m.pick([functions.l1, functions.l2, functions.tv])(m, x)
            m.add(term, 0.4 * descent / max(m.value(term.value, ray), 0.1))
        elif kind == "<=":
            u = operators.times(m, -np.sign(a @ ray)[:, None] * a, x)
            m.conditions.append(conditions.relation(m, u, "<=", conditions.loose_bound(m, u, 1, True)))
        else:
            # Fewer rows than columns keep the null space in spite of rounding.
            a = a[: n - 1] - np.outer(a[: n - 1] @ ray, ray)
            require(rms(a) > 1e-6)
            u = operators.times(m, a, x)
            if kind == "==":
                m.conditions.append(conditions.relation(m, u, "==", u.at(m.truth)))
            else:
                m.add(m.pick(functions.LOSSES)(m, m.minus(u, m.normal(u.shape))))


KINDS = {"converged": solvable, "infeasible": infeasible, "unbounded": unbounded}


def draw(status: str, seed: int, index: int) -> Model:
    """The problem with the given status, seed and index: always the same one."""
    rng = np.random.default_rng([seed, list(KINDS).index(status), index])
    while True:
        m = new_model(rng, plain=status != "converged")
        try:
            KINDS[status](m)
        except UnsuitableError:
            continue
        return m
