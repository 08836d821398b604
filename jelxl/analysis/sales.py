"""From a sales export, or two series, to fitted items that are ready to solve."""

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from jelxl.analysis.fit import Fit, fit
from jelxl.errors import InputError, NoSolution
from jelxl.inputs.catalogue import Catalogue, Column, from_columns, from_pairs, text
from jelxl.inputs.cells import Unreadable, is_blank
from jelxl.inputs.checks import range_faults, refuse_faults
from jelxl.inputs.fields import ANY_NUMBER, FIELDS, NOT_NEGATIVE, POSITIVE, Field, Unit
from jelxl.inputs.items import Array
from jelxl.inputs.labels import ITEM, Vocabulary, key_of
from jelxl.inputs.numbers import Cells

_SALES = (
    Field("price", Unit.PRICE, "", default="required", trade_names=("selling price", "unit price")),
    Field(
        "units", Unit.UNITS, "", default="required", trade_names=("units sold", "quantity", "qty")
    ),
    FIELDS["supply_price"]._replace(allowed=NOT_NEGATIVE, default=""),
)
_OPTIONS = Vocabulary(
    {
        "periods_per_year": Field("periods_per_year", Unit.NONE, "", POSITIVE),
        "curve": FIELDS["demand_curve"]._replace(name="curve"),
    }
)
_ITEM_COLUMNS = (ITEM, "sku", "product", "article")
_PERIOD_COLUMNS = ("date", "week", "period", "month", "day")

Row = dict[str, Any]


def sales_vocabulary(controls: Sequence[str] = ()) -> Vocabulary:
    fields = {field.name: field for field in _SALES}
    for name in controls:
        if Vocabulary(fields).field_of(name):
            raise InputError(
                f"{name} cannot be a control: it is read already. Name another column."
            )
        fields[name] = Field(name, Unit.FRACTION, "", ANY_NUMBER, takes_flags=True)
    return Vocabulary(fields)


def _options(periods_per_year: object, curve: object) -> tuple[float, str | None]:
    given = from_pairs({"periods_per_year": periods_per_year, "curve": curve}.items(), _OPTIONS)
    refuse_faults(given, _OPTIONS.fields)
    periods = float(given.values.get("periods_per_year", [52.0])[0])
    chosen = given.values.get("curve")
    return periods, None if chosen is None else _OPTIONS.fields["curve"].choices[int(chosen[0])]


class _Sales:
    def __init__(self, table: Catalogue, controls: Sequence[str]) -> None:
        for name in ("price", "units", *controls):
            if name not in table.values:
                have = ", ".join(table.labels)
                raise InputError(f"There is no column {name!r}. The columns are: {have}.")
        self.prices, self.units = table.values["price"], table.values["units"]
        self.controls = np.reshape(
            [table.values[n] for n in controls], (len(controls), table.size)
        ).T
        self.faults = dict(range_faults(table, sales_vocabulary(controls).fields))
        # A period in which the item was not offered has neither price nor sales.
        offered = (self.prices > 0) | (self.units > 0)
        for name in ("price", "units", *controls):
            missing = ~(self.prices > 0) if name == "price" else np.isnan(table.values[name])
            advice = "a number above 0" if name == "price" else "a number; write 0 for none"
            for row in (missing & offered).nonzero()[0].tolist():
                self.faults.setdefault(
                    row, f"{name}{table.places[name](row)}: missing; expected {advice}."
                )
        self.usable = offered
        self.usable[list(self.faults)] = False

    def fit(self, rows: Array, periods: float, curve: str | None) -> Fit:
        rows = rows[self.usable[rows]]
        return fit(self.prices[rows], self.units[rows], self.controls[rows], periods, curve)


def fit_series(
    prices: Cells,
    units: Cells,
    periods_per_year: object,
    curve: object,
    controls: Mapping[str, Cells],
) -> Fit:
    series = {"price": prices, "units": units, **controls}
    if len({len(cells) for cells in series.values()}) > 1:
        lengths = ", ".join(f"{name} {len(cells)}" for name, cells in series.items())
        raise InputError(f"The series differ in length: {lengths}. Give one value for each period.")
    columns = [
        Column(n, cells, "", lambda row: f" (period {row + 1})") for n, cells in series.items()
    ]
    table = from_columns(columns, len(prices), True, sales_vocabulary(list(controls)))
    sales = _Sales(table, list(controls))
    if sales.faults:
        raise InputError(sales.faults[min(sales.faults)])
    return sales.fit(np.arange(table.size), *_options(periods_per_year, curve))


def _carried(table: Catalogue, names: Sequence[str]) -> Cells | None:
    by_key = {key_of(label): cells for label, cells in table.carried.items()}
    return next((by_key[key_of(name)] for name in names if key_of(name) in by_key), None)


def _when(cell: object) -> float:
    """A period as a number to sort by; NaN unless it is a number, a date or an ISO date."""
    if isinstance(cell, datetime.date):
        return float(cell.toordinal())
    written = text(cell)
    if re.fullmatch(r"[0-9]{4}-W?[0-9]{2}(-[0-9]{2})?", written):
        return float(re.sub(r"\D", "", written))
    return float(written) if re.fullmatch(r"[0-9]{1,15}", written) else math.nan


def _oldest_first(table: Catalogue) -> Array:
    """By the period column where that is unmistakable, and otherwise as the file has them."""
    periods = _carried(table, _PERIOD_COLUMNS)
    times = np.array([math.nan] if periods is None else [_when(cell) for cell in periods])
    years = _carried(table, ["year"])
    if years is not None and periods is not None:
        times += 1e9 * np.array([_when(cell) for cell in years])
    return np.arange(table.size) if np.isnan(times).any() else np.argsort(times, kind="stable")


def _latest_positive(values: Array) -> float | None:
    positive = values[(values > 0) & (values < math.inf)]
    return float(positive[-1]) if len(positive) else None


def fit_table(
    table: Catalogue,
    by: str | None,
    controls: Sequence[str],
    periods_per_year: object,
    curve: object,
) -> tuple[list[Row], list[str]]:
    """A row of inputs for each item, and the messages about rows that were left out."""
    options, sales = _options(periods_per_year, curve), _Sales(table, controls)
    names, messages = _carried(table, [by] if by else _ITEM_COLUMNS), []
    if names is None and by:
        raise InputError(
            f"There is no column {by!r} to group by. There is: {', '.join(table.carried)}."
        )
    if names is None:
        messages.append("There is no item column, so all rows were fitted as one item. See --by.")
    rows_of: dict[str, list[int]] = {}
    for row in _oldest_first(table).tolist():
        name = "all rows" if names is None else names[row]
        if is_blank(name) or isinstance(name, Unreadable):
            sales.faults.setdefault(row, f"item{table.row_place(row)}: missing; expected its name.")
        else:
            rows_of.setdefault(text(name), []).append(row)
    messages += [f"Left out: {sales.faults[row]}" for row in sorted(sales.faults)]

    items = []
    for name, listed in sorted(rows_of.items(), key=lambda entry: min(entry[1])):
        rows, item = np.array(listed), dict[str, Any](item=name)
        try:
            found = sales.fit(rows, *options)
        except NoSolution as trouble:
            item |= {"fit_status": trouble.status, "fit_note": str(trouble)}
        else:
            item |= found.inputs | quality(found) | {"fit_status": "ok", "fit_note": found.note}
            item["current_price"] = _latest_positive(sales.prices[rows[sales.usable[rows]]])
        if "supply_price" in table.values:
            item["supply_price"] = _latest_positive(table.values["supply_price"][rows])
        if left_out := sum(row in sales.faults for row in listed):
            item["fit_note"] = f"{item['fit_note']} Rows left out: {left_out}.".strip()
        items.append(item)
    return items, messages


def quality(found: Fit) -> Row:
    return {
        "fit_elasticity": found.elasticity,
        "fit_standard_error": found.standard_error,
        "fit_observations": found.observations,
        "fit_held_out_error": found.held_out_error,
    }


def columns_of(items: list[Row]) -> dict[str, list[Any]]:
    """The fitted items by column: the name, the inputs in their usual order, then the fit."""
    present = list(dict.fromkeys(name for item in items for name in item))
    about_fit = sorted(
        (n for n in present if n.startswith("fit_")), key=lambda n: n in ("fit_status", "fit_note")
    )
    names = [ITEM, *(name for name in FIELDS if name in present), *about_fit]
    return {name: [item.get(name) for item in items] for name in names}
