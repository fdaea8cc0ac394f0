"""Linear operators, built from their formulas. Each acts on the leading axes of a table."""

from collections.abc import Callable

import numpy as np
import scipy.fft
import scipy.sparse

from model import Affine, Array, Binding, Model, require, rms

Operator = Callable[[Model, Affine], Affine]


def random_matrix(m: Model, rows: int, columns: int, is_complex: bool = False) -> Array:
    kind = m.pick(["plain"] * 4 + ["correlated", "ill", "columns", "rows", "positive", "repeated"])
    a = m.normal((rows, columns), is_complex)
    if kind == "correlated":
        lags = np.abs(np.subtract.outer(np.arange(columns), np.arange(columns)))
        a = a @ np.linalg.cholesky(m.pick([0.5, 0.9, 0.99]) ** lags).T
    elif kind == "ill":
        left, values, right = np.linalg.svd(a, full_matrices=False)
        a = (left * np.geomspace(1, 1 / m.between(1e2, 1e4), len(values))) @ right
    elif kind == "columns":
        a = (a + 3 * m.rng.random(columns)) * 10 ** m.rng.uniform(-1.5, 1.5, columns)
    elif kind == "rows":
        a = a * 10 ** m.rng.uniform(-1.5, 1.5, (rows, 1))
    elif kind == "positive":
        a = np.abs(a)
    elif kind == "repeated":
        a[:, -1] = a[:, 0]
    return a


def times(m: Model, a: Array, u: Affine, sparse: bool = False) -> Affine:
    """a @ flatten(u), with a scaled to keep the size of u."""
    table = u.table.reshape(u.size, -1)
    require(a.any())
    a = a / (rms(a) * np.sqrt(u.size))
    name = m.store("A", scipy.sparse.coo_array(a * m.gain) if sparse else a * m.gain)
    operand = u.atom if u.ndim == 1 else f"flatten({u.text})"
    return Affine(f"{name} {operand}", a @ table, u.unit * m.gain, Binding.PRODUCT)


def dense(m: Model, u: Affine, rows: int = 0) -> Affine:
    rows = rows or int(np.clip(u.size * m.between(0.3, 5), 2, 200))
    return times(m, random_matrix(m, rows, u.size, u.is_complex and m.chance(0.7)), u)


def sparse(m: Model, u: Affine, rows: int = 0) -> Affine:
    require(u.size >= 6)
    rows = rows or int(np.clip(u.size * m.between(0.4, 4), 3, 250))
    kept = m.rng.random((rows, u.size)) < max(m.between(0.03, 0.3), 2 / u.size)
    return times(m, kept * (1.0 if m.chance(0.3) else m.normal(kept.shape)), u, sparse=True)


def identity(_: Model, u: Affine) -> Affine:
    return u


def weighted(m: Model, weights: Array, u: Affine, letter: str = "w") -> Affine:
    text = f"{m.store(letter, weights)} .* {u.atom}"
    return Affine(text, weights[..., None] * u.table, u.unit, Binding.PRODUCT)


def mask(m: Model, u: Affine) -> Affine:
    kept = m.rng.random(u.shape) < m.rng.uniform(0.3, 0.9)
    require(kept.any())
    return weighted(m, kept.astype(float), u, "m")


def diagonal(m: Model, u: Affine) -> Affine:
    return weighted(m, 10 ** m.rng.uniform(-1, 1, u.shape), u)


def part(m: Model, u: Affine) -> Affine:
    n = u.shape[0]
    require(n >= 4)
    cut = int(m.rng.integers(2, n - 1))
    text, index = m.pick(
        [(f":{cut}", np.s_[:cut]), (f"{cut}:", np.s_[cut:]), ("::2", np.s_[::2]), ("1:-1", np.s_[1:-1])]
    )
    return u.mapped(f"{u.atom}[{text}{', :' * (u.ndim - 1)}]", u.table[index])


def conv(m: Model, u: Affine) -> Affine:
    require(min(u.shape) >= 4)
    shape = tuple(int(m.rng.integers(2, min(n, 7) + 1)) for n in u.shape)
    kernel = m.rng.random(shape)
    if m.chance(0.4):
        offsets = np.moveaxis(np.indices(shape), 0, -1) - np.array(shape) // 2
        kernel = np.exp(-np.sum(offsets**2, axis=-1) / (2 * m.between(0.5, 1.5) ** 2))
    elif m.chance(0.25):
        kernel = m.normal(shape)
    kernel /= np.abs(kernel).sum()
    boundary, mode = m.pick([("circular", "wrap"), ("zero", "constant"), ("reflect", "symmetric")])
    padded = np.pad(u.table, [(k, k) for k in shape] + [(0, 0)], mode)  # type: ignore[call-overload]
    table = np.zeros_like(u.table)
    for j in np.ndindex(shape):
        starts = [k - i + k // 2 for k, i in zip(shape, j, strict=True)]
        table += kernel[j] * padded[tuple(slice(s, s + n) for s, n in zip(starts, u.shape, strict=True))]
    option = "" if boundary == "circular" else f', boundary="{boundary}"'
    return u.mapped(f"conv({m.store('k', kernel)}, {u.text}{option})", table)


def differences(table: Array, axes: list[int], circular: bool) -> Array:
    """Forward differences along each axis in turn, 0 where the stencil leaves the array."""
    for axis in axes:
        table = np.roll(table, -1, axis) - table
    if not circular:
        for axis in axes:
            np.moveaxis(table, axis, 0)[-axes.count(axis) :] = 0
    return table


def gradient_table(u: Affine, circular: bool) -> Array:
    require(min(u.shape) >= 3)
    return np.stack([differences(u.table, [axis], circular) for axis in range(u.ndim)])


def circular_option(circular: bool) -> str:
    return ", circular=true" if circular else ""


def grad(m: Model, u: Affine) -> Affine:
    circular = m.chance(0.3)
    return u.mapped(f"grad({u.text}{circular_option(circular)})", gradient_table(u, circular))


def hessian(m: Model, u: Affine) -> Affine:
    require(u.ndim == 2 and min(u.shape) >= 4)
    circular = m.chance(0.3)
    planes = [differences(u.table, axes, circular) for axes in ([0, 0], [0, 1], [1, 1])]
    return u.mapped(f"hessian({u.text}{circular_option(circular)})", np.stack(planes, axis=2))


def diff(m: Model, u: Affine) -> Affine:
    order, axis = m.pick([1, 1, 2, 2, 3]), int(m.rng.integers(u.ndim))
    require(u.shape[axis] > order + 1)
    options = (f", order={order}" if order > 1 else "") + (f", axis={axis}" if axis else "")
    return u.mapped(f"diff({u.text}{options})", np.diff(u.table, order, axis))


def fft(_: Model, u: Affine) -> Affine:
    return u.mapped(f"fft({u.text})", scipy.fft.fftn(u.table, axes=range(u.ndim), norm="ortho"))


def dct(m: Model, u: Affine) -> Affine:
    name, transform = m.pick([("dct", scipy.fft.dctn), ("idct", scipy.fft.idctn)])
    return u.mapped(f"{name}({u.text})", transform(u.table, axes=range(u.ndim), norm="ortho"))


SCALING_FILTERS = {
    "haar": np.array([1, 1]) / np.sqrt(2),
    "db2": (np.array([1, 3, 3, 1]) + np.sqrt(3) * np.array([1, 1, -1, -1])) / np.sqrt(32),
}


def filter_bank(low: Array, n: int) -> Array:
    """One periodic level as a matrix, with each filter centred on its pair of samples."""
    high = low[::-1] * (-1) ** np.arange(len(low))
    bank = np.zeros((n, n))
    for k, j in np.ndindex(n // 2, len(low)):
        column = (2 * k + j + 1 - len(low) // 2) % n
        bank[k, column] += low[j]
        bank[n // 2 + k, column] += high[j]
    return bank


def dwt(m: Model, u: Affine) -> Affine:
    wavelet, levels = m.pick(list(SCALING_FILTERS)), m.pick([1, 2, 3])
    require(all(n % 2**levels == 0 for n in u.shape))
    table = u.table.copy()
    for level in range(levels):
        corner = table[tuple(slice(n >> level) for n in u.shape)]
        for axis in range(u.ndim):
            lines = np.moveaxis(corner, axis, 0)
            lines[...] = np.tensordot(filter_bank(SCALING_FILTERS[wavelet], len(lines)), lines, 1)
    return u.mapped(f'dwt({u.text}, wavelet="{wavelet}", levels={levels})', table)


def downsample(m: Model, u: Affine) -> Affine:
    step = m.pick([2, 2, 3])
    require(min(u.shape) > step)
    return u.mapped(f"downsample({u.text}, {step})", u.table[(np.s_[::step],) * u.ndim])


def cumsum(_: Model, u: Affine) -> Affine:
    return u.mapped(f"cumsum({u.text})", np.cumsum(u.table, axis=0))


def reshape(m: Model, u: Affine) -> Affine:
    rows = m.pick([2, 3, 4, 5])
    require(u.ndim == 1 and u.size % rows == 0 and u.size > rows)
    shape = [rows, u.size // rows]
    return u.mapped(f"reshape({u.text}, {shape})", u.table.reshape(*shape, -1))


def marginal(m: Model, u: Affine) -> Affine:
    require(u.ndim == 2)
    axis = m.pick([0, 1])
    return u.mapped(f"sum({u.text}, axis={axis})", u.table.sum(axis))


def chain(*operators: Operator) -> Operator:
    """Applies the operators from first to last."""

    def apply(m: Model, u: Affine) -> Affine:
        for operator in operators:
            u = operator(m, u)
        return u

    return apply


def measurement(m: Model, u: Affine) -> Affine:
    """What an instrument or a table of features might make of u."""
    structured: list[Operator] = [identity, identity, mask, conv, conv, diagonal, part, cumsum]
    structured += [chain(conv, downsample), chain(fft, mask), chain(dct, mask), chain(conv, mask)]
    explicit: list[Operator] = [dense] * 6 + [sparse, sparse, chain(dct, dense)]
    family = explicit if m.chance(0.65 if u.ndim == 1 else 0.12) else structured
    return m.attempt(lambda: m.pick(family)(m, u))


def feature(m: Model, u: Affine) -> Affine:
    """What a prior might hold to be small or sparse."""
    if m.chance(0.55):
        return u
    family: list[Operator] = [diff, diff, grad, grad, hessian, dct, dwt, dwt, fft, part, reshape]
    family += [diagonal, cumsum, dense, sparse, marginal]
    return m.attempt(lambda: m.pick(family)(m, u))
