"""The macros. Each writes its sheets to a temporary workbook, for Excel or Calc to copy from."""

import os
import sys
import tempfile
from collections.abc import Callable, Sequence
from typing import NamedTuple

import jelxl
from jelxl.errors import InputError, NoSolution
from jelxl.inputs.catalogue import Catalogue
from jelxl.inputs.cells import Grid
from jelxl.inputs.labels import OWN_PREFIX
from jelxl.inputs.layout import read_grid
from jelxl.inputs.settings import SWEEP_SHEET, Settings, read_settings
from jelxl.models import engine
from jelxl.sheets.catalogue_report import catalogue_pages
from jelxl.sheets.item_report import item_pages
from jelxl.sheets.page import Page
from jelxl.sheets.study import Study
from jelxl.sheets.sweeps import default_sweeps, listed_values, sweeps_page
from jelxl.sheets.templates import sweep_settings_page, template_pages
from jelxl.sheets.workbook import to_xlsx
from jelxl_udfs.arguments import Range
from jelxl_udfs.known_case import KNOWN_INPUTS, verdict


class Outcome(NamedTuple):
    path: str = ""  # of the workbook to copy the sheets from; the caller deletes it
    message: str = ""


def _namer(taken: Sequence[str], prefix: str) -> Callable[[str], str]:
    """Names that no sheet of the user's has, so that nothing is replaced or renamed."""
    used = {name.casefold() for name in taken}

    def named(name: str) -> str:
        tries = (f"{prefix}{name}" + f" {copy}" * (copy > 1) for copy in range(1, len(used) + 2))
        return next(name for name in tries if name.casefold() not in used)

    return named


def _analyse(items: Catalogue, settings: Settings, taken: Sequence[str]) -> tuple[list[Page], str]:
    named = _namer(taken, OWN_PREFIX)
    if items.size == 1:
        return item_pages(Study.of(items), settings, named), ""
    return catalogue_pages(items, engine.solve(items), None, named), ""


def _sweep(items: Catalogue, settings: Settings, taken: Sequence[str]) -> tuple[list[Page], str]:
    if items.size > 1:
        raise InputError(f"Sweep takes one item, but {items.size} are selected. Select a block.")
    study = Study.of(items)
    pages = [sweeps_page(study, _namer(taken, OWN_PREFIX)("Sweeps"), settings.sweeps)]
    if settings.sweeps:
        return pages, ""
    name = _namer(taken, "")(SWEEP_SHEET)
    suggested = {
        n: [cell.value for cell in listed_values(n, values)]
        for n, values in default_sweeps(study).items()
    }
    advice = (
        f"The inputs that matter most were swept. To choose others, edit '{name}' and sweep again."
    )
    return [*pages, sweep_settings_page(name, suggested)], advice


def _place(about: Range, cells: Range) -> Grid:
    """`about` holds a range's sheet name, and its first row and column counted from 1."""
    name, row, column = about[0]
    return Grid(
        cells, f"sheet {str(name)!r}", int(float(str(row))) - 1, int(float(str(column))) - 1
    )


def run(action: str, sheet_names: Range, *places: Range) -> Outcome:
    """`places` are pairs of a description and cells: the selection, then any settings sheets."""
    taken = [str(name) for row in sheet_names for name in row]
    try:
        if action == "check":
            found = verdict(jelxl.solve(KNOWN_INPUTS).price)
            return Outcome(message=f"jelxl {jelxl.__version__} runs in {sys.executable}. {found}")
        if action in ("analyse", "sweep"):
            pairs = list(zip(places[::2], places[1::2], strict=True))
            settings = read_settings(
                {str(about[0][0]): _place(about, cells) for about, cells in pairs[1:]}
            )
            make = _analyse if action == "analyse" else _sweep
            pages, message = make(read_grid(_place(*pairs[0])), settings, taken)
        else:
            pages, message = template_pages(action, _namer(taken, "")), ""
        content = to_xlsx(pages)
    except (InputError, NoSolution) as error:
        return Outcome(message=str(error))
    handle, path = tempfile.mkstemp(".xlsx", "jelxl-")
    with os.fdopen(handle, "wb") as file:
        file.write(content)
    return Outcome(path, message)
