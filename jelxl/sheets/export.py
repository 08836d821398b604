"""A table of named columns as CSV, JSON or a plain sheet."""

import csv
import io
import json
import math
import re
from collections.abc import Mapping

import numpy as np

from jelxl.inputs.catalogue import Catalogue, text
from jelxl.inputs.cells import is_blank
from jelxl.inputs.fields import FIELDS, Unit
from jelxl.inputs.numbers import Cells
from jelxl.inputs.outputs import OUTPUTS
from jelxl.models.engine import Progress
from jelxl.models.results import Results

Table = Mapping[str, Cells]
SUFFIXES = (".csv", ".xlsx", ".json")
_LOOKS_LIKE_FORMULA = re.compile(r"[\t\r]|\s*(?!-[\d.,]+$)[=+\-@]")
_ROWS_AT_ONCE = 20_000


def result_table(catalogue: Catalogue, results: Results) -> Table:
    """The items' columns as they were used, then the outputs."""
    table = {label: catalogue.column(label) for label in catalogue.labels if label != "model"}
    for name in results.names:
        is_plain = OUTPUTS[name].unit not in (Unit.NONE, Unit.COUNT, Unit.YES_NO)
        table[name] = results.number(name) if is_plain else results.values(name)
    return table


def _listed(cells: Cells) -> list[object]:
    return cells.tolist() if isinstance(cells, np.ndarray) else list(cells)


def _csv_cell(cell: object) -> str:
    if isinstance(cell, str):
        # A spreadsheet would run such text as a formula. The apostrophe keeps it text.
        return "'" + cell if _LOOKS_LIKE_FORMULA.match(cell) else cell
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    return "" if is_blank(cell) else text(cell)


def _csv_column(cells: Cells) -> list[str]:
    if isinstance(cells, np.ndarray) and cells.dtype == float:
        # Fifteen digits are all that a spreadsheet keeps.
        return (",%.15g" * len(cells) % tuple(cells.tolist())).replace("nan", "").split(",")[1:]
    return list(map(_csv_cell, cells))


def to_csv(table: Table, line_end: str = "\r\n") -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator=line_end)
    writer.writerow(map(_csv_cell, table))
    for start in range(0, len(next(iter(table.values()))), _ROWS_AT_ONCE):
        part = (_csv_column(cells[start : start + _ROWS_AT_ONCE]) for cells in table.values())
        writer.writerows(zip(*part, strict=True))
    return stream.getvalue()


def _json_cell(cell: object) -> object:
    if is_blank(cell):
        return None
    return (
        cell
        if isinstance(cell, int) or (isinstance(cell, float) and math.isfinite(cell))
        else str(cell)
    )


def to_json(table: Table) -> str:
    columns = [map(_json_cell, _listed(cells)) for cells in table.values()]
    rows = (dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True))
    return "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False) for row in rows) + "\n]\n"


def _to_sheet(table: Table, name: str, progress: Progress | None) -> bytes:
    from openpyxl.utils import get_column_letter

    from jelxl.sheets.page import Cell, Page, figures
    from jelxl.sheets.workbook import to_xlsx

    def cells_of(label: str, values: list[object]) -> list[Cell]:
        known = FIELDS.get(label) or OUTPUTS.get(label)
        if any(isinstance(value, float) for value in values) and (
            known or label.startswith("fit_")
        ):
            return figures(values, known.unit if known else Unit.NONE)
        return [Cell(value) for value in values]

    page = Page(name, frozen="B2", repeated_row=1)
    columns = [cells_of(label, _listed(cells)) for label, cells in table.items()]
    page.table(list(table), zip(*columns, strict=True))
    page.filtered = f"A1:{get_column_letter(len(table))}{len(page.rows)}"
    return to_xlsx([page], progress)


def to_file(table: Table, suffix: str, sheet_name: str, progress: Progress | None = None) -> bytes:
    if suffix.lower() == ".xlsx":
        return _to_sheet(table, sheet_name, progress)
    if suffix.lower() == ".json":
        return to_json(table).encode(errors="replace")
    content = to_csv(table)
    # Excel reads accents correctly only after a byte-order mark.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace")
