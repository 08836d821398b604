"""The ranges that a spreadsheet function is given: blocks, tables, or labels and then values."""

from collections.abc import Sequence
from functools import reduce

from jelxl.errors import InputError
from jelxl.inputs.catalogue import Catalogue, Column, from_columns
from jelxl.inputs.cells import Grid, is_blank
from jelxl.inputs.labels import INPUTS, Vocabulary, quoted
from jelxl.inputs.layout import (
    find_layout,
    fixed_place,
    is_number,
    label_text,
    name_in,
    read_grid,
    read_table,
)


def _shape(grid: Grid) -> tuple[int, int]:
    return len(grid.rows), len(grid.rows[0])


def _are_labels(grid: Grid, values: Grid, vocabulary: Vocabulary) -> bool:
    (height, width), (value_height, value_width) = _shape(grid), _shape(values)
    fits = width == value_width and (height == 1 or (width == 1 and height == value_height))
    if not fits or any(is_number(cell) for cells in grid.rows for cell in cells):
        return False
    # One row such as `model | retail` is a block, and so is whatever starts with a name.
    is_block = width == 2 and name_in(grid.cell(0, 1), vocabulary) is None
    return not (is_block and name_in(values.cell(0, 0), vocabulary))


def _read_pair(labels: Grid, values: Grid, vocabulary: Vocabulary) -> Catalogue:
    if len(labels.rows) < len(values.rows):
        # One row of labels over several rows of values is a table in two parts.
        joined = Grid([*labels.rows, *values.rows], values.name, top=-1, lettered=False)
        return read_table(joined, 0, vocabulary, keep_blank_rows=True)
    columns = []
    for row, cells in enumerate(values.rows):
        for at, value in enumerate(cells):
            if is_blank(value):
                continue
            label, place = label_text(labels, row, at), values.place(row, at)
            if not label:
                raise InputError(f"The value {quoted(value)}{place} has no label in {labels.name}.")
            columns.append(Column(label, [value], labels.place(row, at), fixed_place(place)))
    return from_columns(columns, 1, False, vocabulary)


def read_arguments(grids: Sequence[Grid], vocabulary: Vocabulary = INPUTS) -> Catalogue:
    """The `inputs…` of a spreadsheet function. Later arguments override earlier ones."""
    parts, waiting = [], list(grids)
    while waiting:
        grid = waiting.pop(0)
        if all(is_blank(cell) for cells in grid.rows for cell in cells):
            continue
        if waiting and _are_labels(grid, waiting[0], vocabulary):
            parts.append(_read_pair(grid, waiting.pop(0), vocabulary))
        elif _shape(grid)[1] == 1 and (
            _shape(grid)[0] == 1 or not _heads_a_column(grid, vocabulary)
        ):
            raise InputError(
                f"{grid.name.capitalize()} starts with {quoted(grid.cell(0, 0))}, but is not a "
                "block, a table, or labels followed by values of the same shape."
            )
        else:
            parts.append(read_grid(grid, vocabulary, keep_blank_rows=True))
    if not parts:
        raise InputError("There are no inputs. Pass a block of labels and values, such as A1:B12.")
    return reduce(Catalogue.overridden_by, parts)


def _heads_a_column(grid: Grid, vocabulary: Vocabulary) -> bool:
    layout = find_layout(grid, vocabulary)
    return layout is not None and not layout.is_block
