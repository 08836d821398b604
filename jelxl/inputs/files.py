"""Opening a user's file, whatever its format, and finding the sheet with the inputs."""

import os
from pathlib import Path

from jelxl.errors import InputError
from jelxl.inputs.catalogue import Catalogue
from jelxl.inputs.cells import MAX_UNPACKED_BYTES, Grid
from jelxl.inputs.delimited import read_delimited
from jelxl.inputs.labels import INPUTS, OWN_PREFIX, Vocabulary
from jelxl.inputs.layout import find_layout, read_grid
from jelxl.inputs.settings import Settings, read_settings, settings_kind
from jelxl.inputs.workbooks import OLE_SIGNATURE, ZIP_SIGNATURE, Sheet, sheets_of


class Source:
    """A file's contents. The format is told from them, since names often lie."""

    def __init__(
        self, path: str | os.PathLike[str], encoding: str | None = None, decimal: str = ""
    ):
        self._encoding, self._decimal = encoding, decimal
        self._data = _read_bytes(Path(path))
        is_workbook = self._data.startswith((ZIP_SIGNATURE, OLE_SIGNATURE))
        self._sheets = sheets_of(self._data) if is_workbook else None

    def catalogue(self, sheet: str | None = None, vocabulary: Vocabulary = INPUTS) -> Catalogue:
        if self._sheets is not None:
            grid = _named(self._sheets, sheet) if sheet else _only_one(self._sheets, vocabulary)
        elif sheet:
            raise InputError(f"A text file has no sheets, so {sheet!r} is not there. Leave it out.")
        else:
            grid = read_delimited(self._data, vocabulary, self._encoding)
        grid.decimal = self._decimal
        return read_grid(grid, vocabulary)

    def settings(self) -> Settings:
        sheets = [sheet for sheet in self._sheets or [] if settings_kind(sheet.name)]
        return read_settings({sheet.name: sheet.grid() for sheet in sheets})


def _read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_UNPACKED_BYTES:
            raise InputError(f"{path} is over {MAX_UNPACKED_BYTES / 1e9:g} GB. Split it up.")
        data = path.read_bytes()
    except OSError as error:
        advice = "Check the name and the folder, and close any program that has it locked."
        raise InputError(f"{path} cannot be read: {error.strerror}. {advice}") from None
    if not data.strip():
        raise InputError(f"{path} is empty. `jelxl templates FOLDER` writes examples to fill in.")
    return data


def _listing(sheets: list[Sheet]) -> str:
    return ", ".join(repr(sheet.name) for sheet in sheets)


def _named(sheets: list[Sheet], name: str) -> Grid:
    for sheet in sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return sheet.grid()
    raise InputError(f"There is no sheet {name!r}. The sheets are {_listing(sheets)}.")


def _only_one(sheets: list[Sheet], vocabulary: Vocabulary) -> Grid:
    """The sheet with the inputs. One with far fewer names, such as a legend, does not compete."""
    usual = [s for s in sheets if s.visible and not s.name.startswith(OWN_PREFIX)] or sheets
    found = []
    for sheet in [s for s in usual if not settings_kind(s.name)] or usual:
        grid = sheet.grid()
        layout = find_layout(grid, vocabulary)
        found.append((layout.names if layout else 0, sheet, grid))
    most = max((names for names, _, _ in found), default=0)
    rivals = [
        (sheet, grid) for names, sheet, grid in found if names >= min(most, max(most / 2, 2), 4)
    ]
    if len(rivals) == 1:
        return rivals[0][1]
    trouble = "Several sheets hold inputs" if most else "No input names were found on"
    raise InputError(
        f"{trouble}: {_listing([sheet for sheet, _ in rivals])}. "
        + ("Name one with --sheet." if most else "Labels belong in a header row or a column.")
    )
