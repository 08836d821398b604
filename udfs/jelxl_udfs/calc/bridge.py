"""Runs inside LibreOffice, in its own Python, and passes calls to jelxl's worker process.

The installer copies this file into the profile and fills in SETTINGS. It may use only the
standard library and UNO, and must run on the older Pythons that LibreOffice ships.
"""

from __future__ import annotations

import contextlib
import datetime
import json
import os
import struct
import subprocess
import threading
from pathlib import Path
from typing import Any

import uno

SETTINGS: dict[str, Any] = {}

# Calc keeps an error as a NaN that holds its code. These are by Excel's number for the error.
_CALC_ERRORS = {"2015": 519, "2036": 503, "2042": 32767}
_FORMULAS = 16  # com.sun.star.sheet.CellFlags.FORMULA
_DAY_ZERO, _FIRST_DATE = datetime.date(1899, 12, 30), 1.0
_DATES = 2  # com.sun.star.sheet.CellFlags.DATETIME
_ADVICE = "jelxl could not finish. Run 'jelxl doctor' in a terminal."


class _Worker:
    """One process, started on demand. It ends when its input closes, as it does with Calc."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def _start(self) -> subprocess.Popen[bytes]:
        # LibreOffice points these at its own Python and libraries.
        foreign = ("PYTHON", "LD_LIBRARY_PATH", "DYLD_")
        return subprocess.Popen(
            SETTINGS["worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={name: value for name, value in os.environ.items() if not name.startswith(foreign)},
            cwd=Path(SETTINGS["worker"][0]).parent,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def ask(self, request: dict[str, Any]) -> Any:
        line = json.dumps(request).encode() + b"\n"
        with self._lock:
            for _ in range(2):
                process = self._process = self._process or self._start()
                assert process.stdin and process.stdout
                reply = b""
                with contextlib.suppress(OSError):
                    process.stdin.write(line)
                    process.stdin.flush()
                    reply = process.stdout.readline()
                if reply.endswith(b"\n"):
                    answer = json.loads(reply)
                    if "trouble" in answer:
                        raise OSError(answer["trouble"])
                    return answer["cells"]
                process.kill()
                process.wait()
                self._process = None
        raise OSError("Its Python process ended without an answer.")


_WORKER = _Worker()


def _error(number: str) -> float:
    bits = 0x7FF8 << 48 | _CALC_ERRORS[number]
    return float(struct.unpack("<d", struct.pack("<Q", bits))[0])


def _for_calc(cell: Any) -> Any:
    if isinstance(cell, str):
        mark, _, number = cell.partition(":")
        return (
            _error(number)
            if mark + ":" == SETTINGS["error_mark"] and number in _CALC_ERRORS
            else cell
        )
    return float(cell)


def _argument(given: Any) -> Any:
    """A range comes as an object, so that an error or a date in it can be told for what it is."""
    if not hasattr(given, "RangeAddress"):
        return given
    address = given.RangeAddress
    is_open_ended = (
        address.EndRow - address.StartRow > 50_000 or address.EndColumn - address.StartColumn > 1000
    )
    return _cells_of(_used_part(given.Spreadsheet, address) if is_open_ended else given)


def call(name: str, *arguments: Any) -> Any:
    """One worksheet function, called by its Basic wrapper."""
    try:
        cells = _WORKER.ask({"function": name, "ranges": [_argument(given) for given in arguments]})
    except OSError as trouble:
        return f"{_ADVICE} {trouble}" if name == "JEL_CHECK" else _error("2015")
    rows = tuple(tuple(_for_calc(cell) for cell in row) for row in cells)
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def _used_part(sheet: Any, chosen: Any = None, most_rows: int = 0) -> Any:
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    end = cursor.RangeAddress
    left, top, right, bottom = 0, 0, end.EndColumn, end.EndRow
    if chosen is not None:
        left, top = chosen.StartColumn, chosen.StartRow
        right, bottom = (
            max(min(right, chosen.EndColumn), left),
            max(min(bottom, chosen.EndRow), top),
        )
    bottom = min(bottom, top + most_rows - 1) if most_rows else bottom
    return sheet.getCellRangeByPosition(left, top, right, bottom)


def _cells_of(area: Any) -> list[list[Any]]:
    """With each error as the text that it shows, and each date with the year first."""
    start, cells = area.RangeAddress, [list(row) for row in area.getDataArray()]
    for row, values in enumerate(cells):
        # An error is the one thing that arrives as None.
        for column in (at for at, value in enumerate(values) if value is None):
            values[column] = area.getCellByPosition(column, row).String or "#N/A"
    if any(type(value) is float and value > _FIRST_DATE for values in cells for value in values):
        for block in area.queryContentCells(_DATES).RangeAddresses:
            for row in range(block.StartRow - start.StartRow, block.EndRow - start.StartRow + 1):
                values = cells[row]
                for at in range(
                    block.StartColumn - start.StartColumn, block.EndColumn - start.StartColumn + 1
                ):
                    if type(values[at]) is float and _FIRST_DATE < values[at] < 2e6:
                        values[at] = (_DAY_ZERO + datetime.timedelta(int(values[at]))).isoformat()
    return cells


def _place(area: Any) -> list[Any]:
    """Where a range is, and its cells."""
    start = area.RangeAddress
    return [[[area.Spreadsheet.Name, start.StartRow + 1, start.StartColumn + 1]], _cells_of(area)]


def _places(document: Any, whole: str | None) -> list[Any]:
    """The selection, then each sheet: its first rows, or all of it if `whole` lists it."""
    selection, first_rows = document.CurrentSelection, SETTINGS["preview_rows"]
    if not selection.supportsService("com.sun.star.sheet.SheetCellRange"):
        raise ValueError("Select one block or table, or one cell of the sheet with the inputs.")
    chosen = selection.RangeAddress
    chosen = chosen if chosen.EndRow > chosen.StartRow else None
    places = _place(_used_part(selection.Spreadsheet, chosen, first_rows if whole is None else 0))
    for sheet in document.Sheets:
        if sheet.IsVisible:
            is_needed = f"/{sheet.Name}/" in (whole or "")
            places += _place(_used_part(sheet, None, 0 if is_needed else first_rows))
    return places


def _copy_sheets(path: str, document: Any) -> None:
    context = uno.getComponentContext()
    desktop = context.ServiceManager.createInstanceWithContext(
        "com.sun.star.frame.Desktop", context
    )
    hidden = uno.createUnoStruct("com.sun.star.beans.PropertyValue")
    hidden.Name, hidden.Value = "Hidden", True
    source = desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, (hidden,))
    try:
        first = document.Sheets.Count
        for name in source.Sheets.ElementNames:
            document.Sheets.importSheet(source, name, document.Sheets.Count)
        for sheet in source.Sheets:
            copy = document.Sheets.getByName(sheet.Name)
            # Calc places a copied chart before it sets the heights and widths around it.
            for chart, moved in zip(sheet.DrawPage, copy.DrawPage):  # noqa: B905  # Python 3.8
                moved.Position, moved.Size = chart.Position, chart.Size
            # A copied formula would still point at the other sheets of the temporary file.
            for cell in sheet.queryContentCells(_FORMULAS).Cells:
                at = cell.CellAddress
                copy.getCellByPosition(at.Column, at.Row).Formula = cell.Formula
        document.CurrentController.setActiveSheet(document.Sheets.getByIndex(first))
    finally:
        source.close(True)


def run_macro(action: str, document: Any) -> str:
    """Add the action's sheets to the document. Returns what to tell the user, if anything."""
    path = ""
    try:
        if action != "check" and (document.isProtected() or document.isReadonly()):
            return "Sheets cannot be added: the document is protected or read-only."
        filters = [one.Value for one in document.Args if one.Name == "FilterName"]
        if action != "check" and any(name.startswith(("Text", "dBase", "DIF")) for name in filters):
            return "This kind of file holds only one sheet. Save it as .xlsx or .ods first."
        places, names = [], [list(document.Sheets.ElementNames)]
        if action in ("analyse", "sweep", "fit", "plan"):
            request = {"macro": f"which {action}", "ranges": [names, *_places(document, None)]}
            ((_, whole),) = _WORKER.ask(request)
            if not whole.startswith("/"):
                return str(whole)
            places = _places(document, whole)
        ((path, message),) = _WORKER.ask({"macro": action, "ranges": [names, *places]})
        if path:
            _copy_sheets(path, document)
        return str(message)
    except ValueError as trouble:
        return str(trouble)
    except Exception as trouble:  # UNO raises many kinds
        return f"{_ADVICE} {trouble}"
    finally:
        if path:
            Path(path).unlink()


g_exportedScripts = (call, run_macro)
