"""The outputs of a whole catalogue."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from jelxl.errors import InputError, NoSolution
from jelxl.inputs.fields import MODELS, Unit
from jelxl.inputs.items import Array
from jelxl.inputs.outputs import INVALID, OK, OUTPUTS, STATUSES

Value = float | int | bool | str | None


class Result(Mapping[str, Any]):
    """One item's outputs, read as `result.price` or `result["price"]`.

    An output that the model has but that does not exist for this item is None.
    """

    def __init__(self, outputs: Mapping[str, Value]) -> None:
        self._outputs = dict(outputs)

    def __getitem__(self, name: str) -> Any:
        return self._outputs[name]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._outputs:
            raise AttributeError(f"This result has no {name}. It has {', '.join(self._outputs)}.")
        return self._outputs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outputs)

    def __len__(self) -> int:
        return len(self._outputs)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._outputs]

    def __repr__(self) -> str:
        return f"Result({', '.join(f'{name}={value!r}' for name, value in self.items())})"


@dataclass
class Results:
    model: Array  # position in MODELS
    status: Array  # position in STATUSES
    note: Array
    numbers: dict[str, Array]  # NaN where an item lacks the output
    outside: Array  # evaluated policies that break a bound

    @property
    def ok(self) -> Array:
        sound: Array = self.status == OK
        return sound

    @property
    def names(self) -> list[str]:
        return [
            name for name in OUTPUTS if name in self.numbers or name in ("model", "status", "note")
        ]

    def number(self, name: str) -> Array:
        return self.numbers[name] if name in self.numbers else np.full(len(self.status), np.nan)

    def text(self, name: str) -> Array:
        if name == "note":
            return self.note
        words, positions = (MODELS, self.model) if name == "model" else (STATUSES, self.status)
        chosen: Array = np.array(words, dtype=object)[positions]
        return chosen

    def values(self, name: str) -> list[Value]:
        """One output as plain Python values, with None where it is missing."""
        unit = OUTPUTS[name].unit
        if unit is Unit.NONE:
            return list(self.text(name))
        kind = int if unit is Unit.COUNT else bool if unit is Unit.YES_NO else float
        return [kind(number) if number == number else None for number in self.number(name).tolist()]

    def replacing(self, rows: Array, others: "Results") -> "Results":
        """A copy in which `rows` have the results in `others`."""

        def merged(mine: Array, theirs: Array) -> Array:
            column = mine.copy()
            column[rows] = theirs
            return column

        return Results(
            merged(self.model, others.model),
            merged(self.status, others.status),
            merged(self.note, others.note),
            {name: merged(column, others.number(name)) for name, column in self.numbers.items()},
            merged(self.outside, others.outside),
        )

    def one(self) -> Result:
        """The first item's outputs; an error if it has no answer."""
        if self.status[0] == INVALID:
            raise InputError(self.note[0])
        if self.status[0] != OK:
            raise NoSolution(self.note[0], STATUSES[self.status[0]])
        return Result({name: self.values(name)[0] for name in self.names})
