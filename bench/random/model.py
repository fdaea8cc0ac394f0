"""A problem held twice: as Prox text in a user's units, and in CVXPY in units near 1.

The CVXPY side has one real vector z for all unknowns. Each expression knows its unit, the
factor from its CVXPY value to its value in the text, so the two optima differ by a known
factor and constant.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from pathlib import Path
from typing import Any, TypeVar

import cvxpy as cp
import numpy as np
import scipy.io
import scipy.sparse
from numpy.typing import NDArray

Array = NDArray[Any]
T = TypeVar("T")


class UnsuitableError(Exception):
    """A part does not apply to the expression that it was offered."""


def require(condition: object) -> None:
    if not condition:
        raise UnsuitableError


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


class Binding(IntEnum):
    """How loosely the text of an expression binds."""

    ATOM = 0
    PRODUCT = 1
    SUM = 2


@dataclass(frozen=True)
class Affine:
    """The array table @ [z, 1], which is worth `unit` times that in the text."""

    text: str
    table: Array
    unit: float
    binding: Binding = Binding.ATOM

    @property
    def shape(self) -> tuple[int, ...]:
        return self.table.shape[:-1]

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self.table)

    @property
    def atom(self) -> str:
        return self.text if self.binding == Binding.ATOM else f"({self.text})"

    @property
    def rows(self) -> Array:
        """The linear part as a real matrix, with imaginary parts below real ones."""
        flat = self.table.reshape(self.size, -1)[:, :-1]
        return np.vstack([flat.real, flat.imag]) if self.is_complex else flat

    def at(self, z: Array) -> Array:
        return np.asarray(self.table @ np.append(z, 1))

    def mapped(self, text: str, table: Array) -> "Affine":
        return Affine(text, table, self.unit)

    def in_unit(self, unit: float) -> "Affine":
        """The same CVXPY value, scaled in the text to have the given unit."""
        if np.isclose(unit, self.unit, rtol=1e-14, atol=0):
            return self
        return Affine(f"{unit / self.unit:.15g}*{self.atom}", self.table, unit, Binding.PRODUCT)

    def __add__(self, other: "Affine") -> "Affine":
        text = f"{self.text} + {other.in_unit(self.unit).text}"
        return Affine(text, self.table + other.table, self.unit, Binding.SUM)


@dataclass(frozen=True)
class Unknown:
    name: str
    truth: Array  # a feasible value, which also sets the shape and the type
    unit: float


class Growth(IntEnum):
    """What a term does far away, along a direction that changes its argument."""

    FALLS = 0  # may go to −∞
    FADES = 1  # may approach a bound that it never reaches
    LEVELS = 2  # may become constant
    RISES = 3
    SOARS = 4  # outgrows every linear function


@dataclass(frozen=True)
class Term:
    """sign·text is worth unit·(value + constant), and value is convex."""

    text: str
    value: cp.Expression
    argument: Affine
    unit: float
    growth: Growth = Growth.RISES
    constant: float = 0.0
    sign: int = 1
    domain: tuple[cp.Constraint, ...] = ()  # what value does not imply by itself


@dataclass(frozen=True)
class Condition:
    text: str
    constraints: list[cp.Constraint]
    size: float  # what a violation is compared with
    confined: Array | None = None  # rows R for which R z is bounded
    normals: Array | None = None  # rows G for which G z is bounded above


@dataclass
class Model:
    rng: np.random.Generator
    unknowns: list[Unknown]
    objective_unit: float
    gain: float  # the unit of a matrix's entries
    maximize: bool = False
    curved_cone: bool = False  # a curved, unbounded constraint may keep the optimum out of reach
    data: dict[str, Any] = field(default_factory=dict)
    terms: list[tuple[float, Term]] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.truth = np.concatenate([u.truth.ravel().view(float) for u in self.unknowns])
        self.z = cp.Variable(self.truth.size)
        self.probe = self.truth + rms(self.truth) * self.rng.standard_normal(self.truth.size)
        self.variables: list[Affine] = []
        identity, start = np.eye(self.truth.size, self.truth.size + 1), 0
        for u in self.unknowns:
            table = identity[start : start + u.truth.nbytes // 8]
            start += len(table)
            if np.iscomplexobj(u.truth):
                table = table[::2] + 1j * table[1::2]
            self.variables.append(Affine(u.name, table.reshape(*u.truth.shape, -1), u.unit))

    def chance(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def pick(self, choices: Sequence[T]) -> T:
        return choices[int(self.rng.integers(len(choices)))]

    def between(self, low: float, high: float) -> float:
        """A number that is uniform on a logarithmic axis."""
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def normal(self, shape: tuple[int, ...], is_complex: bool = False) -> Array:
        values = self.rng.standard_normal(shape)
        return values + 1j * self.rng.standard_normal(shape) if is_complex else values

    def attempt(self, part: Callable[[], T]) -> T:
        """Draws a part until one is suitable."""
        for _ in range(100):
            before = dict(self.data)
            try:
                return part()
            except UnsuitableError:
                self.data = before
        raise UnsuitableError

    def store(self, letter: str, values: Any) -> str:
        name = f"{letter}{len(self.data) + 1}"
        self.data[name] = values
        return name

    def number(self, value: float, unit: float = 1.0) -> tuple[str, float]:
        """The text of value·unit to four digits, and the value that this text stands for."""
        text = f"{value * unit:.4g}"
        return text, float(text) / unit

    def minus(self, u: Affine, values: Array, letter: str = "y") -> Affine:
        table = u.table.astype(np.result_type(u.table, values))
        table[..., -1] -= values
        text = f"{u.text} - {self.store(letter, values * u.unit)}"
        return replace(u, text=text, table=table, binding=Binding.SUM)

    def parts(self, u: Affine) -> cp.Expression:
        """u flattened, with imaginary parts after real ones."""
        offset = u.at(np.zeros_like(self.truth)).ravel()
        if u.is_complex:
            offset = np.concatenate([offset.real, offset.imag])
        return cp.Constant(scipy.sparse.csr_array(u.rows)) @ self.z + offset

    def real(self, u: Affine) -> cp.Expression:
        require(not u.is_complex)
        return self.parts(u)

    def matrix(self, u: Affine) -> cp.Expression:
        require(u.ndim == 2)
        return cp.reshape(self.real(u), u.shape, order="C")

    def columns(self, u: Affine, height: int) -> cp.Expression:
        """A real matrix whose columns have the norms of those of u.reshape(height, -1)."""
        height *= 2 if u.is_complex else 1
        return cp.reshape(self.parts(u), (height, len(u.rows) // height), order="C")

    def moduli(self, u: Affine) -> cp.Expression:
        return cp.norm(self.columns(u, 1), 2, axis=0) if u.is_complex else cp.abs(self.parts(u))

    def value(self, expression: cp.Expression, z: Array) -> float:
        self.z.value = z
        with np.errstate(all="ignore"):
            return float(np.real(np.sum(expression.value)))

    def magnitude(self, term: Term) -> float:
        """The size of a term at a typical point that is not optimal."""
        sizes = [abs(self.value(term.value, z)) for z in (self.probe, self.truth)]
        return next((size for size in sizes if np.isfinite(size) and size > 0), 0.0)

    def add(self, term: Term, weight: float = 1.0) -> None:
        self.terms.append((self.number(weight, self.objective_unit / term.unit)[1], term))

    def objective(self) -> cp.Expression:
        return sum((weight * term.value for weight, term in self.terms), cp.Constant(0))

    def constraints(self) -> list[cp.Constraint]:
        domains = [c for _, term in self.terms for c in term.domain]
        return domains + [c for condition in self.conditions for c in condition.constraints]

    def in_text_units(self, objective: float) -> float:
        total = objective + sum(weight * term.constant for weight, term in self.terms)
        return (-1 if self.maximize else 1) * self.objective_unit * total

    def text(self) -> str:
        lines = [f'data {name} = "{file_name(name, v)}"' for name, v in self.data.items()]
        for u in self.unknowns:
            kind = " complex" if np.iscomplexobj(u.truth) else ""
            lines.append(f"var {u.name}{list(u.truth.shape)}{kind}")
        total = ""
        for weight, term in self.terms:
            factor = self.number(weight, self.objective_unit / term.unit)[0]
            total += " - " if (term.sign < 0) != self.maximize else " + "
            total += term.text if factor == "1" else f"{factor}*{term.text}"
        total = total[3:] if total.startswith(" +") else "-" + total[3:]
        lines.append(f"{'maximize' if self.maximize else 'minimize'} {total}")
        if self.conditions:
            lines.append("s.t. " + ", ".join(c.text for c in self.conditions))
        return "\n".join(lines) + "\n"

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "problem.prox").write_text(self.text())
        for name, values in self.data.items():
            if scipy.sparse.issparse(values):
                scipy.io.mmwrite(folder / file_name(name, values), values, precision=17)
            else:
                np.save(folder / file_name(name, values), values)


def file_name(name: str, values: Any) -> str:
    return name + (".mtx" if scipy.sparse.issparse(values) else ".npy")
