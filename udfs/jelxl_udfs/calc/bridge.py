"""Runs inside LibreOffice, in its own Python, and passes calls to jelxl's worker process.

The installer copies this file into the profile and fills in SETTINGS. It may use only the
standard library and UNO, and must run on the older Pythons that LibreOffice ships.
"""

from __future__ import annotations

import contextlib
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
_FORMULAS_WITH_ERRORS = 4  # com.sun.star.sheet.FormulaResult.ERROR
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


def call(name: str, *arguments: Any) -> Any:
    """One worksheet function, called by its Basic wrapper."""
    try:
        cells = _WORKER.ask({"function": name, "ranges": arguments})
    except OSError as trouble:
        return f"{_ADVICE} {trouble}" if name == "JEL_CHECK" else _error("2015")
    rows = tuple(tuple(_for_calc(cell) for cell in row) for row in cells)
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def _used_part(sheet: Any, chosen: Any = None) -> Any:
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
    return sheet.getCellRangeByPosition(left, top, right, bottom)


def _place(area: Any) -> list[Any]:
    """Where a range is, and its cells, with errors and dates as the text that they show."""
    sheet, start = area.Spreadsheet, area.RangeAddress
    cells = [list(row) for row in area.getDataArray()]
    for special in (area.queryFormulaCells(_FORMULAS_WITH_ERRORS), area.queryContentCells(_DATES)):
        for cell in special.Cells:
            at = cell.CellAddress
            cells[at.Row - start.StartRow][at.Column - start.StartColumn] = cell.String
    return [[[sheet.Name, start.StartRow + 1, start.StartColumn + 1]], cells]


def _places(document: Any) -> list[Any]:
    selection = document.CurrentSelection
    if not selection.supportsService("com.sun.star.sheet.SheetCellRange"):
        raise ValueError("Select one block or table, or one cell of the sheet with the inputs.")
    chosen = selection.RangeAddress
    places = _place(
        _used_part(selection.Spreadsheet, chosen if chosen.EndRow > chosen.StartRow else None)
    )
    for sheet in document.Sheets:
        if sheet.Name.lower().startswith(tuple(SETTINGS["settings_sheets"])):
            places += _place(_used_part(sheet))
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
        document.CurrentController.setActiveSheet(document.Sheets.getByIndex(first))
    finally:
        source.close(True)


def run_macro(action: str, document: Any) -> str:
    """Add the action's sheets to the document. Returns what to tell the user, if anything."""
    path = ""
    try:
        if action != "check" and (document.isProtected() or document.isReadonly()):
            return "Sheets cannot be added: the document is protected or read-only."
        places = _places(document) if action in ("analyse", "sweep") else []
        names = [list(document.Sheets.ElementNames)]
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
