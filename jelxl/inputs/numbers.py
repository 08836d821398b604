"""Reading cells as numbers or choices, without guessing."""

import datetime
import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

import numpy as np

from jelxl.inputs.cells import Fault, Percent, Unreadable, is_blank
from jelxl.inputs.fields import Unit
from jelxl.inputs.items import Array
from jelxl.inputs.labels import Label, key_of, quoted
from jelxl.inputs.units import CURRENCY

Cells = Sequence[object] | Array

_WRITTEN = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>{CURRENCY})? ?(?P<late_sign>[+-]?)"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>e[+-]?[0-9]{1,3})?"
    rf" ?(?:(?P<percent>%)|(?P<after>{CURRENCY}))?"
)
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{group}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:{re.escape(group)}[0-9]{{2}})+{re.escape(group)}[0-9]{{3}})"
        rf"(?:{re.escape(mark)}[0-9]*)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_PLAIN_TEXT = re.compile(r"[0-9.eE+\-\n]*")
_THREE_DECIMALS = re.compile(r"^[+-]?[1-9][0-9]{0,2}\.[0-9]{3}$", re.MULTILINE)
_LOOKALIKES = str.maketrans(
    "\xa0\u202f\u2009−–’０１２３４５６７８９．，－％", "   --'0123456789.,-%", "\u200b\ufeff"
)
_YES_NO = dict.fromkeys(("yes", "true", "y", "1"), "yes") | dict.fromkeys(
    ("no", "false", "n", "0"), "no"
)
_MONEY = (Unit.PRICE, Unit.MONEY, Unit.STOCK_COST)


class Written(NamedTuple):
    readings: dict[str, float]  # by decimal mark
    percent: bool
    money: bool


def read_text(text: str) -> Written | None:
    """Every way of reading a number that someone typed; None if it is not one."""
    if len(text) > 60:
        return None
    match = _WRITTEN.fullmatch(text.translate(_LOOKALIKES).strip().casefold())
    if not match or (match["sign"] and match["late_sign"]) or not match["digits"].strip(".,' "):
        return None
    readings = {}
    for mark, pattern in _DIGITS.items():
        if pattern.fullmatch(match["digits"]):
            digits = re.sub(rf"[^0-9{mark}]", "", match["digits"]).replace(",", ".")
            number = Decimal(
                match["sign"] + match["late_sign"] + digits + (match["exponent"] or "")
            )
            readings[mark] = float(number.scaleb(-2) if match["percent"] else number)
    money = bool(match["before"] or match["after"])
    return Written(readings, bool(match["percent"]), money) if readings else None


def marks_shown(cells: Iterable[object]) -> set[str]:
    """The decimal marks that these cells cannot be read without."""
    texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    marks: set[str] = set()
    for text in texts:
        # Once a point has been seen, only a comma can add anything.
        if "." in marks and "," not in text and text.count(".") == 1:
            continue
        written = read_text(text)
        if written and len(written.readings) == 1:
            marks.update(written.readings)
    return marks


class DecimalMarks:
    """Settles 1,200 and 1.200 by the rest of the column, and then of the table."""

    def __init__(self, columns: Sequence[Cells], stated: str = "", point_is_usual: bool = True):
        self._columns = columns
        self._stated = stated
        self._point_is_usual = point_is_usual
        self._shown: dict[int, set[str]] = {}

    def _shown_in(self, column: Cells) -> set[str]:
        if id(column) not in self._shown:
            numeric = isinstance(column, np.ndarray) and column.dtype != object
            self._shown[id(column)] = set() if numeric else marks_shown(column)
        return self._shown[id(column)]

    def choose(self, column: Cells, separator: str) -> str | None:
        """The decimal mark for a cell of this column whose only separator is `separator`."""
        if self._stated:
            return self._stated
        shown = self._shown_in(column) or set().union(*map(self._shown_in, self._columns))
        if len(shown) == 1:
            return next(iter(shown))
        return "." if not shown and separator == "." and self._point_is_usual else None


class Reading(NamedTuple):
    values: Array  # NaN where blank or at fault
    faults: dict[int, str]  # what was found and what would do, by row
    doubtful: list[int]  # rows where a (%) label may have scaled a percentage a second time


class _Refused(Exception):
    pass


def read_column(cells: Cells, label: Label, marks: DecimalMarks) -> Reading:
    plain = None if label.field.choices else _plain_numbers(cells, marks)
    if plain is not None:
        doubtful = np.flatnonzero((plain > 0) & (plain < 1)).tolist() if label.percent else []
        plain = plain / 100 if label.percent else plain
        return Reading(plain * label.factor if label.factor != 1 else plain, {}, doubtful)

    def read(cell: object) -> float:
        if isinstance(cell, Unreadable):
            raise _Refused(f"found {cell}; expected {label.field.expected}.")
        if is_blank(cell):
            return math.nan
        if label.field.choices:
            return _read_choice(cell, label)
        if label.field.takes_flags and (flag := _YES_NO.get(str(cell).strip().casefold())):
            return float(flag == "yes")
        return _read_number(cell, label, lambda separator: marks.choose(cells, separator))

    if label.field.choices and set(map(type, cells)) <= {str, type(None)}:
        # A long column holds few different words. If one is bad, the loop below names its rows.
        with suppress(_Refused):
            known = {cell: read(cell) for cell in set(cells)}
            return Reading(np.fromiter(map(known.__getitem__, cells), float, len(cells)), {}, [])
    values, faults, doubtful = [], {}, []
    seen: dict[str, float] = {}
    for row, cell in enumerate(cells):
        if type(cell) is str and cell in seen:
            values.append(seen[cell])
            continue
        value = math.nan
        try:
            value = read(cell)
        except _Refused as refusal:
            faults[row] = cell if isinstance(cell, Fault) else str(refusal)
        else:
            if type(cell) is str:
                seen[cell] = value
            elif label.percent and type(cell) is float and 0 < cell < 1:
                doubtful.append(row)
        values.append(value)
    return Reading(np.array(values, dtype=float), faults, doubtful)


def _plain_numbers(cells: Cells, marks: DecimalMarks) -> Array | None:
    """The whole column at once, if it holds nothing but plain numbers and blanks."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
        return cells.astype(float, copy=False)
    kinds = set(map(type, cells))
    try:
        if kinds <= {float, int, type(None)}:
            return np.array(cells, dtype=float)
        if kinds == {str}:
            texts: Sequence[str] = cells  # type: ignore[assignment]
            joined = "\n".join(texts)
            if _PLAIN_TEXT.fullmatch(joined) and (
                not _THREE_DECIMALS.search(joined) or marks.choose(cells, ".") == "."
            ):
                return np.array([float(text) if text else math.nan for text in texts])
    except (ValueError, OverflowError):
        pass  # reading cell by cell will name the culprit
    return None


def _read_choice(cell: object, label: Label) -> float:
    field = label.field
    whole = isinstance(cell, float) and cell.is_integer()
    key = key_of(f"{cell:.0f}" if whole else str(cell)) if not isinstance(cell, Fault) else ""
    if field.unit is Unit.YES_NO and not str(cell).lstrip().startswith(("-", ".")):
        key = _YES_NO.get(key, key)
    for position, choice in enumerate(field.choices):
        if key == key_of(choice):
            return float(position)
    raise _Refused(f"found {quoted(cell)}; expected {field.expected}.")


def _read_number(cell: object, label: Label, mark_for: Callable[[str], str | None]) -> float:
    field = label.field
    expected = f"expected {field.expected}."
    is_percentage = isinstance(cell, Percent)
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise _Refused(f"found the date or time {cell}; {expected} Format the cell as a number.")
    if isinstance(cell, str):
        written = read_text(cell)
        if written is None:
            is_error = re.fullmatch(r"#[A-Z/0]{3,8}[!?]?", cell)
            found = f"the error {cell}" if is_error else f"the text {quoted(cell)}"
            raise _Refused(f"found {found}; {expected}")
        is_percentage = written.percent
        if (written.percent and field.unit not in (Unit.RATE, Unit.FRACTION)) or (
            written.money and field.unit not in _MONEY
        ):
            unit = field.unit.value or "a plain number"
            raise _Refused(f"found {quoted(cell)}, but this input is {unit}; {expected}")
        number = _settle(cell, written, mark_for)
    elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        try:
            number = float(cell)
        except (OverflowError, ValueError):
            number = math.inf
    else:
        raise _Refused(f"found {quoted(cell)}; {expected}")
    return (number / 100 if label.percent and not is_percentage else number) * label.factor


def _settle(text: str, written: Written, mark_for: Callable[[str], str | None]) -> float:
    numbers = sorted(set(written.readings.values()))
    if len(numbers) == 1:
        return numbers[0]
    mark = mark_for("," if "," in text else ".")
    if mark is None:
        raise _Refused(
            f"{quoted(text)} could be {numbers[0]:g} or {numbers[1]:g}. Write it without a "
            "thousands separator or with a fourth decimal; for a file, --decimal settles it."
        )
    return written.readings[mark]
