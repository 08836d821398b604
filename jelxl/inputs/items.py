"""Checked inputs as columns of numbers, one element per item."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jelxl.inputs.fields import FIELDS

Array = NDArray[Any]


class Items:
    """Columns read as attributes. An input that was not given reads as its blank value.

    Subsets and amended copies fetch a column from their parent on first use, so a search
    that narrows its rows copies only the columns that its formulas touch.
    """

    def __init__(
        self,
        size: int,
        curve: str,
        columns: Mapping[str, Array],
        parent: "Items | None" = None,
        rows: Array | slice | None = None,
    ) -> None:
        self.size = size
        self.curve = curve
        self._parent = parent
        self._rows = rows
        self._own = frozenset(columns)
        self._in_use: dict[str, bool] = {}
        self.__dict__.update(columns)

    def __getattr__(self, name: str) -> Array:
        if self._parent is not None:
            column: Array = getattr(self._parent, name)
            if self._rows is not None:
                column = column[self._rows]
        elif name in FIELDS:
            column = np.full(self.size, FIELDS[name].blank)
        else:
            raise AttributeError(name)
        self.__dict__[name] = column
        return column

    def take(self, rows: Array) -> "Items":
        return Items(len(rows), self.curve, {}, self, rows)

    def part(self, start: int, stop: int) -> "Items":
        return Items(min(stop, self.size) - start, self.curve, {}, self, slice(start, stop))

    def amend(self, **columns: Array) -> "Items":
        # What has been fetched already is handed on, which saves walking up the chain for it.
        amended = Items.__new__(Items)
        amended.__dict__ = self.__dict__ | columns
        amended._parent, amended._rows, amended._own = self, None, frozenset(columns)
        amended._in_use = {name: used for name, used in self._in_use.items() if name not in columns}
        return amended

    def full(self, value: float) -> Array:
        return np.full(self.size, value)

    def has(self, name: str) -> bool:
        """False only if the column is blank throughout, so that its terms can be skipped."""
        if name not in self._in_use:
            if name in self._own:
                blank = FIELDS[name].blank if name in FIELDS else 0.0
                column = getattr(self, name)
                given = column != blank if blank == blank else column == column
                self._in_use[name] = bool(given.any())
            else:
                self._in_use[name] = self._parent is not None and self._parent.has(name)
        return self._in_use[name]
