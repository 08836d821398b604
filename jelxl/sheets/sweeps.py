"""The Sweeps sheet: a line for each swept input, a heat map for two, and break-even values."""

import numpy as np
from openpyxl.utils import get_column_letter

from jelxl.analysis.break_even import NEARBY, nearest_flip
from jelxl.analysis.sweeps import numeric_inputs, scaled
from jelxl.errors import InputError, NoSolution
from jelxl.inputs.fields import FIELDS, MODELS
from jelxl.inputs.items import Array
from jelxl.inputs.outputs import OUTPUTS
from jelxl.inputs.settings import SWEEP_SHEET
from jelxl.models import engine
from jelxl.models.results import Results
from jelxl.sheets.charts import Axis, Line, line_chart
from jelxl.sheets.formats import title_of
from jelxl.sheets.page import Cell, Page, figures
from jelxl.sheets.study import Study

_DEFAULT_FACTORS = np.linspace(0.6, 1.4, 9)
# A curve's coefficients mean little to a reader, and a held price is not for varying.
_NOT_BY_DEFAULT = ("demand_a", "demand_b", "demand_c", "current_price", "production_cost")
_BREAK_EVENS = 8
_PLAUSIBLE = round(NEARBY.factors[-1])


def default_sweeps(study: Study) -> dict[str, Array]:
    """The two inputs that matter most, from 40% below their value to 40% above."""
    passed_over = (*_NOT_BY_DEFAULT, "min_price", "max_price", *["supply_price"] * study.is_forward)
    names = [entry.name for entry in study.by_influence if entry.name not in passed_over]
    return {
        name: np.unique(scaled(study.item, name, _DEFAULT_FACTORS).round(10)) for name in names[:2]
    }


def _solve(study: Study, values: dict[str, Array]) -> Results:
    return engine.solve(study.item.at_each(values))


def listed_values(name: str, values: Array) -> list[Cell]:
    field = FIELDS[name]
    return figures(
        [field.choices[int(v)] if field.choices else v for v in values.tolist()], field.unit
    )


def _heat_map(page: Page, study: Study, sweeps: dict[str, Array]) -> None:
    (down, rows), (across, columns) = sweeps.items()
    results = _solve(
        study, {down: np.repeat(rows, len(columns)), across: np.tile(columns, len(rows))}
    )
    output = OUTPUTS[study.headline]
    page.heading(
        f"{output.title}, by {title_of(down).lower()} (down) "
        f"and {title_of(across).lower()} (across)"
    )
    found = zip(results.values(output.name), results.text("status"), strict=True)
    cells = figures(
        [(s if s != "ok" else "none") if value is None else value for value, s in found],
        output.unit,
    )
    lines = [
        [label._replace(style="strong"), *cells[row * len(columns) : (row + 1) * len(columns)]]
        for row, label in enumerate(listed_values(down, rows))
    ]
    first = page.table([title_of(down), *listed_values(across, columns)], lines)
    page.heat_maps.append(f"B{first}:{get_column_letter(len(columns) + 1)}{page.next_row - 1}")


def _break_evens(page: Page, study: Study, swept: list[str]) -> None:
    given, rows = study.item.given(), []
    influential = [entry.name for entry in study.by_influence][:_BREAK_EVENS]
    terms = [name for name in ("credit_min_order", "stock_on_hand") if name in given]
    for name in dict.fromkeys(swept + influential + terms):
        if name not in numeric_inputs(study.item):
            continue
        try:
            value, beyond = nearest_flip(study.item, name, NEARBY)
        except (InputError, NoSolution):
            continue
        start = float(given[name])
        if 0 < abs(value) < abs(start) / _PLAUSIBLE:
            continue
        now, then = figures([start], FIELDS[name].unit) + figures([value], FIELDS[name].unit)
        side = "Above" if value > start else "Below"
        rows.append(([title_of(name), now, then], f"{side} that, {beyond}."))
    page.heading("Break-even values")
    if not rows:
        page.say(f"No main input flips the decision by itself, within a factor of {_PLAUSIBLE}.")
        return
    first = page.table(
        ["Input", "As given", "Break-even", "What flips"], (cells for cells, _ in rows)
    )
    for row, (_, meaning) in enumerate(rows, first):
        page.put_wide(row, 4, Cell(meaning), 4)
    page.put_wide(first - 1, 4, Cell("What flips", style="header"), 4)


def sweeps_page(study: Study, sheet_name: str, listed: dict[str, Array]) -> Page:
    for name in listed:
        if name == "model" or study.result.model not in FIELDS[name].models:
            users = "no sweep" if FIELDS[name].models == MODELS else ", ".join(FIELDS[name].models)
            raise InputError(
                f"{name} is on the sheet '{SWEEP_SHEET}', but cannot be swept in the "
                f"{study.result.model} model. It is for {users}; list another input."
            )
    sweeps = listed or default_sweeps(study)
    subtitle = "The item is solved again at each value."
    subtitle += (
        ""
        if listed
        else f" To choose the inputs and values, list them on a sheet named '{SWEEP_SHEET}'."
    )
    page, charts, output = study.page(sheet_name, "Sweeps", subtitle), [], OUTPUTS[study.headline]
    drawn = [
        name for name, values in sweeps.items() if not FIELDS[name].choices and len(values) > 1
    ]
    page.add()
    chart_row = page.leave_room_for_charts() if drawn else 0
    for name, values in sweeps.items():
        results = _solve(study, {name: values})
        page.heading(f"By {title_of(name).lower()}")
        decision = (
            ["buy_forward"]
            if study.is_forward
            else ["uses_credit"] * ("credit_days" in study.item.given())
        )
        outputs = [OUTPUTS[tracked] for tracked in study.tracked + decision]
        columns = [figures(results.values(o.name), o.unit) for o in outputs]
        rows = zip(
            listed_values(name, values),
            *columns,
            results.text("status"),
            strict=True,
        )
        page.table([title_of(name), *(o.title for o in outputs), "Status"], rows)
        rising = np.argsort(values)
        if name in drawn and np.isfinite(results.number(output.name)).any():
            line = Line(
                output.title,
                values[rising].tolist(),
                results.number(output.name)[rising].tolist(),
                look="dotted",
            )
            charts.append((name, line))
    if len(sweeps) == 2:
        _heat_map(page, study, sweeps)
    _break_evens(page, study, list(sweeps))
    page.end_of_print()
    for position, (name, line) in enumerate(charts, 1):
        x, y = Axis(title_of(name), FIELDS[name].unit), Axis(output.title, output.unit)
        chart = line_chart(page, f"By {title_of(name).lower()}", x, y, [line])
        page.charts.append((chart, chart_row, position if len(charts) > 1 else 0))
    return page
