"""What is compared: one of Prox's spellings, and a peer's object for the same thing."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Prox = Callable[[Array, float], Any]


@dataclass(frozen=True)
class Case:
    name: str  # the peer's spelling
    text: str  # an expression in x; or a constraint on x, whose prox is the projection
    shape: tuple[int, ...]
    value: Callable[[Array], Any] | None = None
    prox: Prox | None = None
    conj_prox: Prox | None = None
    data: dict[str, Array] = field(default_factory=dict)
    complex_too: bool = False
    positive: bool = False  # values are compared at positive points only
    # For a set: how far outside it a point is, from the set's definition.
    outside: Callable[[Array], float] | None = None
    # Why the peer's prox differs. It is accepted only if Prox's prox objective is no higher.
    excuse: str = ""

    @property
    def is_constraint(self) -> bool:
        return any(relation in self.text for relation in ("<=", "==", ">="))


HARD_THRESHOLD = "the peer thresholds at t, not at √(2t)"


def sample(seed: int, shape: tuple[int, ...], is_complex: bool = False) -> Array:
    rng = np.random.default_rng(seed)
    values = rng.standard_normal(shape)
    return values + 1j * rng.standard_normal(shape) if is_complex else values


def beyond(measure: Callable[[Array], Any], limit: float) -> Callable[[Array], float]:
    """The violation of measure(x) <= limit."""
    return lambda x: max(float(measure(x)) - limit, 0.0)
