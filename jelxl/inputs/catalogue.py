"""Items as they were given: read into numbers, but not yet checked."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from jelxl.errors import InputError
from jelxl.inputs.cells import Fault, is_blank
from jelxl.inputs.fields import FIELDS
from jelxl.inputs.items import Array
from jelxl.inputs.labels import (
    INPUTS,
    ITEM,
    Vocabulary,
    is_carried,
    is_item_label,
    output_named,
    quoted,
)
from jelxl.inputs.numbers import Cells, DecimalMarks, read_column

Place = Callable[[int], str]
T = TypeVar("T")


def nowhere(row: int) -> str:
    return ""


class Column(NamedTuple):
    label: str
    cells: Cells
    label_place: str = ""
    place: Place = nowhere


@dataclass
class Catalogue:
    size: int
    is_table: bool = False
    values: dict[str, Array] = field(default_factory=dict)  # NaN where not given
    places: dict[str, Place] = field(default_factory=dict)
    faults: dict[str, dict[int, str]] = field(default_factory=dict)  # by input, then row
    notes: dict[int, list[str]] = field(default_factory=dict)
    carried: dict[str, Cells] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)  # inputs and carried columns, in order
    notices: list[str] = field(default_factory=list)  # about the table as a whole
    row_place: Place = nowhere
    blank_rows: set[int] = field(default_factory=set)  # gaps in a range, kept to stay in line

    def take(self, rows: Array | Sequence[int]) -> "Catalogue":
        index = np.asarray(rows, dtype=int)

        def moved(by_row: dict[int, T]) -> dict[int, T]:
            hits = np.flatnonzero(np.isin(index, list(by_row))).tolist() if by_row else []
            return {new: by_row[int(index[new])] for new in hits}

        def shifted(place: Place) -> Place:
            return lambda row: place(int(index[row]))

        return replace(
            self,
            size=len(index),
            values={name: column[index] for name, column in self.values.items()},
            places={name: shifted(place) for name, place in self.places.items()},
            faults={name: moved(by_row) for name, by_row in self.faults.items()},
            notes=moved(self.notes),
            carried={name: [cells[i] for i in index] for name, cells in self.carried.items()},
            row_place=shifted(self.row_place),
            blank_rows=set(),
        )

    def repeat(self, count: int) -> "Catalogue":
        """The first item, `count` times."""
        return self.take(np.zeros(count, dtype=int))

    def with_values(self, values: Mapping[str, Array]) -> "Catalogue":
        return replace(
            self,
            values={**self.values, **values},
            places={name: place for name, place in self.places.items() if name not in values},
            faults={name: rows for name, rows in self.faults.items() if name not in values},
            labels=list(dict.fromkeys([*self.labels, *values])),
        )

    def at_each(self, values: Mapping[str, Array]) -> "Catalogue":
        """The first item, once for each row of these inputs."""
        return self.repeat(len(next(iter(values.values())))).with_values(values)

    def overridden_by(self, later: "Catalogue") -> "Catalogue":
        """Both sets of inputs, with `later` winning wherever it is not blank."""
        if self.is_table and later.is_table and self.size != later.size:
            raise InputError(
                f"One table has {self.size} items and another {later.size}. "
                "Tables that are passed together need the same rows."
            )
        table = later if later.is_table and not self.is_table else self
        first, second = (c if c.size == table.size else c.repeat(table.size) for c in (self, later))
        values, places = dict(first.values), dict(first.places)
        faults = {**second.faults, **first.faults}
        for name, column in second.values.items():
            given = ~np.isnan(column)
            given[list(second.faults.get(name, ()))] = True
            values[name] = np.where(given, column, first.values.get(name, np.nan))
            places[name] = _either(given, second.places.get(name), first.places.get(name))
            kept = {row: text for row, text in first.faults.get(name, {}).items() if not given[row]}
            faults[name] = kept | second.faults.get(name, {})
        notes = {
            row: first.notes.get(row, []) + second.notes.get(row, [])
            for row in first.notes.keys() | second.notes.keys()
        }
        return Catalogue(
            table.size,
            table.is_table,
            values,
            places,
            faults,
            notes,
            first.carried | second.carried,
            list(dict.fromkeys(first.labels + second.labels)),
            first.notices + second.notices,
            table.row_place,
            table.blank_rows,
        )

    def names(self) -> list[str]:
        """What to call each item: its `item` cell, else its first carried cell, else its row."""
        others = (cells for name, cells in self.carried.items() if not is_carried(name))
        cells = self.carried[ITEM] if ITEM in self.carried else next(others, [None] * self.size)
        return [
            (self.row_place(row).strip(" ()") or f"item {row + 1}")
            if is_blank(cell)
            else text(cell)
            for row, cell in enumerate(cells)
        ]

    def given(self) -> dict[str, float | str]:
        """The first item's inputs by name, in the order of the table of fields."""
        numbers = {name: float(self.values[name][0]) for name in FIELDS if name in self.values}
        return {
            name: FIELDS[name].choices[int(number)] if FIELDS[name].choices else number
            for name, number in numbers.items()
            if number == number
        }

    def column(self, label: str) -> Cells:
        """One column to write out again. A cell at fault holds its message."""
        if label in self.carried:
            return self.carried[label]
        numbers, choices = self.values[label], FIELDS[label].choices
        if not choices and not self.faults.get(label):
            return numbers
        cells: list[object] = [
            None if n != n else choices[int(n)] if choices else n for n in numbers.tolist()
        ]
        for row, message in self.faults.get(label, {}).items():
            cells[row] = Fault(message)
        return cells


def text(cell: object) -> str:
    """A name or code as it was typed, though a workbook stores 123 as 123.0."""
    whole = isinstance(cell, float) and cell.is_integer()
    return f"{cell:.0f}" if whole else str(cell).strip()


def _either(use_first: Array, first: Place | None, second: Place | None) -> Place:
    return lambda row: ((first if use_first[row] else second) or nowhere)(row)


def from_columns(
    columns: Sequence[Column],
    size: int,
    is_table: bool,
    vocabulary: Vocabulary = INPUTS,
    decimal: str = "",
    point_is_usual: bool = True,
) -> Catalogue:
    """Read labelled cells. Only a table may carry columns that are not inputs."""
    catalogue = Catalogue(size, is_table)
    labels = [vocabulary.read(column.label, column.label_place) for column in columns]
    number_cells = [column.cells for column, label in zip(columns, labels, strict=True) if label]
    marks = DecimalMarks(number_cells, decimal, point_is_usual)
    first_seen: dict[str, Column] = {}
    for column, label in zip(columns, labels, strict=True):
        if label is None:
            _carry(catalogue, column, vocabulary)
            continue
        name = label.field.name
        if name in first_seen:
            earlier = first_seen[name]
            raise InputError(
                f"{name} is given twice, as {quoted(earlier.label)}{earlier.label_place} "
                f"and {quoted(column.label)}{column.label_place}. Remove one."
            )
        first_seen[name] = column
        reading = read_column(column.cells, label, marks)
        catalogue.labels.append(name)
        catalogue.values[name] = reading.values
        catalogue.places[name] = column.place
        catalogue.faults[name] = {
            row: fault if isinstance(fault, Fault) else f"{name}{column.place(row)}: {fault}"
            for row, fault in reading.faults.items()
        }
        for row in reading.doubtful:
            catalogue.notes.setdefault(row, []).append(
                f"{name} was read as under 1% because its label says %. "
                "If the cell is formatted as a percentage, take the % out of the label."
            )
    return catalogue


def _carry(catalogue: Catalogue, column: Column, vocabulary: Vocabulary) -> None:
    name = ITEM if is_item_label(column.label) else column.label.strip()
    if name != ITEM and not is_carried(name):
        if not catalogue.is_table:
            raise InputError(vocabulary.unknown(name, column.label_place))
        if meant := vocabulary.near_miss(name):
            raise InputError(
                f"The column {quoted(name)}{column.label_place} looks like the input {meant}. "
                "Spell it so, with any unit in brackets, or rename it if it is something else."
            )
        if vocabulary is INPUTS and (output := output_named(name)):
            catalogue.notices.append(
                f"The column {quoted(name)} was not used, because {output} is an output. "
                f"It is kept as input_{output}."
                + (f" Today's {output} goes in current_{output}." * (f"current_{output}" in FIELDS))
            )
            name = f"input_{output}"
    unique, copies = name, 1
    while unique in catalogue.carried:
        copies += 1
        unique = f"{name}_{copies}"
    catalogue.carried[unique] = column.cells
    catalogue.labels.append(unique)


def from_pairs(
    pairs: Iterable[tuple[object, object]],
    vocabulary: Vocabulary = INPUTS,
    place: str = "",
    decimal: str = "",
) -> Catalogue:
    """One item from labels and their values."""
    columns = [
        Column(str(label), [value], place, lambda row: place)
        for label, value in pairs
        if not is_blank(value)
    ]
    return from_columns(columns, 1, False, vocabulary, decimal)
