"""What a model hands back for a block of items."""

from typing import NamedTuple

import numpy as np

from jelxl.inputs.items import Array
from jelxl.inputs.outputs import OK


class Policy(NamedTuple):
    """A policy to evaluate. NaN leaves the shipments and the wait to the model."""

    price: Array
    order_quantity: Array
    shipments: Array
    shortage_days: Array


class Step(NamedTuple):
    """One case of a model's algorithm, solved by itself, for the working sheet."""

    stage: str
    case: str
    price: float
    order: float
    shipments: float
    shortage_days: float
    value: float  # profit a year, or the gain of a special order; −inf if the case cannot arise
    is_gain: bool = False


class Answer:
    def __init__(self, size: int) -> None:
        self.columns: dict[str, Array] = {}
        self.status = np.full(size, OK, dtype=np.int8)
        self.notes: list[tuple[Array, str]] = []
        self.failures: list[tuple[Array, str]] = []
        self.outside = np.zeros(size, dtype=bool)

    @property
    def ok(self) -> Array:
        sound: Array = self.status == OK
        return sound

    def put(self, columns: dict[str, Array], prefix: str = "") -> None:
        self.columns.update({prefix + name: column for name, column in columns.items()})

    def note(self, applies: Array, text: str) -> None:
        if applies.any():
            self.notes.append((applies, text))

    def note_outside(self, applies: Array, text: str) -> None:
        """Note that an evaluated policy lies outside the range that the search covers."""
        self.note(applies, text)
        self.outside |= applies

    def fail(self, applies: Array, status: int, reason: str) -> None:
        """Give these items a status, unless an earlier failure explains them."""
        if applies.any():
            applies = applies & self.ok
            self.status[applies] = status
            self.failures.append((applies, reason))
