"""Finding the inputs in a grid of cells: a block or a table."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from jelxl.errors import InputError
from jelxl.inputs.catalogue import Catalogue, Column, Place, from_columns
from jelxl.inputs.cells import (
    HEADER_ROWS,
    Grid,
    Unreadable,
    check_row_count,
    column_letters,
    is_blank,
)
from jelxl.inputs.labels import INPUTS, ITEM, OWN_PREFIX, Vocabulary, is_item_label, key_of, quoted
from jelxl.inputs.numbers import read_text

_TOTAL_WORDS = ("total", "totals", "grandtotal", "sum")


class Layout(NamedTuple):
    is_block: bool
    row: int  # of the header, or of a block's first label
    column: int  # of a block's labels
    names: int  # how many labels were recognised


def name_in(cell: object, vocabulary: Vocabulary) -> str | None:
    field = vocabulary.field_of(cell)
    return field.name if field else ITEM if is_item_label(cell) else None


def is_number(cell: object) -> bool:
    return read_text(cell) is not None if isinstance(cell, str) else not is_blank(cell)


def find_layout(grid: Grid, vocabulary: Vocabulary = INPUTS) -> Layout | None:
    """A block if a column holds more input names than any row does, and otherwise a table."""
    by_row: dict[int, set[str]] = {}
    by_column: dict[int, dict[str, int]] = {}
    for row, cells in enumerate(grid.rows[:HEADER_ROWS]):
        for column, cell in enumerate(cells):
            if name := name_in(cell, vocabulary):
                by_row.setdefault(row, set()).add(name)
                by_column.setdefault(column, {}).setdefault(name, row)
    if not by_row:
        return None
    header = max(by_row, key=lambda row: len(by_row[row]))
    column = max(sorted(by_column), key=lambda column: len(by_column[column]))
    across, down, first = (
        len(by_row[header]),
        len(by_column[column]),
        min(by_column[column].values()),
    )
    is_block = down > across
    if down == across == 1:
        # One name alone heads a column of values, unless its value is beside it.
        beside = grid.cell(first, column + 1)
        field = vocabulary.field_of(grid.cell(first, column))
        is_choice = field is not None and str(beside).strip().casefold() in field.choices
        is_block = first == len(grid.rows) - 1 or is_number(beside) or is_choice
    return Layout(True, first, column, down) if is_block else Layout(False, header, 0, across)


def label_text(grid: Grid, row: int, column: int) -> str:
    cell = grid.cell(row, column)
    if isinstance(cell, Unreadable):
        raise InputError(f"A label{grid.place(row, column)} holds {cell}; expected a name.")
    return "" if is_blank(cell) else str(cell)


def _read(
    grid: Grid, columns: list[Column], size: int, table: bool, words: Vocabulary
) -> Catalogue:
    # Semicolons and tabs are what spreadsheets save where the comma is the decimal mark.
    point_is_usual = grid.delimiter in ("", ",")
    catalogue = from_columns(columns, size, table, words, grid.decimal, point_is_usual)
    catalogue.notices[:0] = grid.notices
    return catalogue


def fixed_place(place: str) -> Place:
    return lambda row: place


def _read_block(grid: Grid, layout: Layout, vocabulary: Vocabulary) -> Catalogue:
    columns, skipped, at = [], [], layout.column
    for row in range(len(grid.rows)):
        value = grid.cell(row, at + 1)
        if is_blank(value):
            continue
        label, place = label_text(grid, row, at), grid.place(row, at + 1)
        if row < layout.row and not vocabulary.near_miss(label):
            if label and is_number(value):
                skipped.append(f"{quoted(label)}{grid.place(row, at)} is not an input; not used.")
            continue
        if not label:
            raise InputError(f"The value {quoted(value)}{place} has no label. Name it or clear it.")
        rest = f"{value},{grid.cell(row, at + 2)}"
        if grid.delimiter == "," and re.fullmatch(r"\D?-?[\d.]+,[\d.]+ ?[%€]?", rest):
            value = Unreadable(f"{rest} split over two columns (put it in quotes)")
        columns.append(Column(label, [value], grid.place(row, at), fixed_place(place)))
    catalogue = _read(grid, columns, 1, False, vocabulary)
    catalogue.notes.setdefault(0, []).extend(skipped)
    return catalogue


def read_table(grid: Grid, header: int, vocabulary: Vocabulary, keep_blank_rows: bool) -> Catalogue:
    inputs = {at for at, cell in enumerate(grid.rows[header]) if vocabulary.field_of(cell)}
    live = {at for at, cell in enumerate(grid.rows[header]) if str(cell).startswith(OWN_PREFIX)}

    def is_filled(cells: Sequence[object]) -> bool:
        # Result formulas that were copied down in advance do not make an item.
        for at, cell in enumerate(cells):
            if is_blank(cell) or at in live:
                continue
            if at in inputs or not isinstance(cell, Unreadable):
                return True
        return False

    filled = [row for row in range(header + 1, len(grid.rows)) if is_filled(grid.rows[row])]
    if not filled:
        raise InputError(f"There are no items under the header{grid.place(header)}. Add a row.")
    rows = range(header + 1, filled[-1] + 1) if keep_blank_rows else filled
    check_row_count(len(rows), "The table")
    width = len(grid.rows[header])
    filler = "" if grid.delimiter else None
    cells = list(zip_longest(*(grid.rows[row] for row in rows), fillvalue=filler))
    cells += [(filler,) * len(rows)] * (width - len(cells))

    def place_in(column: int | None) -> Place:
        return lambda item: grid.place(rows[item], column)

    columns = []
    for at, values in enumerate(cells):
        label = label_text(grid, header, at)
        if at not in live and (label or not all(map(is_blank, values))):
            label = label or f"column {column_letters(grid.left + at)}"
            columns.append(Column(label, values, grid.place(header, at), place_in(at)))
    catalogue = _read(grid, columns, len(rows), True, vocabulary)
    catalogue.row_place = place_in(None)
    if len(filled) < len(rows):
        catalogue.blank_rows = set(range(len(rows))) - {row - header - 1 for row in filled}
    if grid.delimiter:
        _check_row_lengths(grid, header, rows, catalogue)
    return _without_total(catalogue, grid.rows[rows[-1]])


def _without_total(catalogue: Catalogue, last_row: Sequence[object]) -> Catalogue:
    """A last row of totals is no item. Its sums tell it from an item that has such a name."""
    if catalogue.size < 3 or not any(key_of(str(cell)) in _TOTAL_WORDS for cell in last_row):
        return catalogue
    with np.errstate(all="ignore"):
        sums = [abs(np.nansum(v[:-1]) / v[-1] - 1) < 1e-3 for v in catalogue.values.values()]
    if not any(sums):
        return catalogue
    items = catalogue.take(range(catalogue.size - 1))
    items.blank_rows = catalogue.blank_rows
    items.notices.append(f"The totals{catalogue.row_place(items.size)} were left out.")
    return items


def _check_row_lengths(grid: Grid, header: int, rows: Sequence[int], catalogue: Catalogue) -> None:
    """A stray delimiter shifts every later value into the wrong column."""
    width = len(grid.rows[header])
    named = max(at for at, cell in enumerate(grid.rows[header]) if not is_blank(cell)) + 1
    for item, row in enumerate(rows):
        cells = grid.rows[row]
        if len(cells) < named:
            short = f"Row {row + 1} has fewer cells than the header; the last were taken as blank."
            catalogue.notes.setdefault(item, []).append(short)
        elif len(cells) > width and catalogue.values and not all(map(is_blank, cells[named:])):
            for name, values in catalogue.values.items():
                values[item] = np.nan
                catalogue.faults[name].pop(item, None)
            catalogue.faults[next(iter(catalogue.values))][item] = (
                f"Row {row + 1} has {len(cells)} cells, but the header has {width}. "
                f"Put quotes around values that contain {grid.delimiter!r}."
            )


def read_grid(
    grid: Grid, vocabulary: Vocabulary = INPUTS, keep_blank_rows: bool = False
) -> Catalogue:
    layout = find_layout(grid, vocabulary)
    if layout is None:
        raise InputError(_no_inputs(grid, vocabulary))
    if layout.is_block:
        return _read_block(grid, layout, vocabulary)
    return read_table(grid, layout.row, vocabulary, keep_blank_rows)


def _no_inputs(grid: Grid, vocabulary: Vocabulary) -> str:
    for row, cells in enumerate(grid.rows[:HEADER_ROWS]):
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and vocabulary.near_miss(cell):
                return vocabulary.unknown(cell, grid.place(row, column))
    example = " and ".join(
        [name for name, field in vocabulary.fields.items() if field.required][:2]
    )
    return (
        f"No inputs were found in {grid.name or 'the file'}. Labels such as {example} belong in "
        "a header row, or in a column with their values beside them."
    )
