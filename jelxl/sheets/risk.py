"""The Risk sheet: the spread of outcomes when the policy is kept and the inputs vary."""

import numpy as np

from jelxl.analysis import risk
from jelxl.inputs.fields import FIELDS, Unit
from jelxl.inputs.settings import RISK_SHEET
from jelxl.sheets.charts import Axis, bar_chart
from jelxl.sheets.formats import figure, title_of
from jelxl.sheets.page import Page, figures
from jelxl.sheets.study import Study

_PERCENTILES = (5, 25, 50, 75, 95)
_BINS = 12


def risk_page(study: Study, sheet_name: str, ranges: risk.Ranges) -> Page:
    page = study.page(
        sheet_name,
        "Risk",
        f"The recommended policy is kept while the inputs vary: {risk.DRAWS:,} seeded draws, "
        "each input independent and even over its range.",
    )
    found = risk.assess(study.item, study.result, ranges)
    page.add()
    if found is None or not len(found.outcomes):
        reason = (
            "There is no special order to weigh."
            if found is None
            else "No draw has an answer: narrow the ranges."
        )
        page.say(reason, "lead")
        return page
    outcome = f"Gain over {found.alternative}" if study.is_forward else "Profit a year"
    spread = np.percentile(found.outcomes, _PERCENTILES).tolist()
    # A line may break after a hyphen, but not after a true minus sign.
    low, high = (figure(spread[at], Unit.MONEY).replace("-", "−") for at in (0, -1))
    page.say(
        f"The chance of doing worse than {found.alternative} is {found.chance_of_worse:.1%}. "
        f"In nine draws of ten the {outcome.lower()} lies between {low} and {high}.",
        "lead",
        lines=2,
    )
    if unanswered := risk.DRAWS - len(found.outcomes):
        page.say(
            f"{unanswered:,} draws are left out, because an input was out of range or nothing "
            "sold. The true risk is greater than shown."
        )
    if found.outside:
        page.say(
            f"In {found.outside:,} draws the policy breaks a limit. They are counted all the same."
        )
    page.add()
    chart_row = page.leave_room_for_charts()
    page.heading("Percentiles")
    rows = [[outcome, *figures([*spread, float(found.outcomes.mean())], Unit.MONEY)]]
    if not study.is_forward and (found.advantage != found.outcomes).any():
        better = [
            *np.percentile(found.advantage, _PERCENTILES).tolist(),
            float(found.advantage.mean()),
        ]
        rows.append([f"Better than {found.alternative} by", *figures(better, Unit.MONEY)])
    page.table(["", *(f"{p}th" for p in _PERCENTILES), "Average"], rows)
    page.heading("Ranges")
    given = study.item.given()
    lines = [
        [title_of(n), *figures([a, given[n], b], FIELDS[n].unit)]
        for n, (a, b) in found.ranges.items()
    ]
    page.table(["Input", "Low", "As given", "High"], lines)
    if not ranges:
        page.say(
            f"These are the estimates, {risk.DEFAULT_SPREAD:.0%} either way. "
            f"To set your own, list them on a sheet named '{RISK_SHEET}'."
        )
    page.end_of_print()
    counts, edges = np.histogram(found.outcomes.round(6), _BINS)
    middles = ((edges[1:] + edges[:-1]) / 2).tolist()
    labels = figures(middles, Unit.COUNT if edges[1] - edges[0] > 3 else Unit.PRICE)
    shares = {"Share of draws": (counts / counts.sum()).tolist()}
    axis = Axis("Share of draws", Unit.FRACTION)
    chart = bar_chart(page, "Spread of outcomes", outcome, axis, labels, dict(shares), upright=True)
    page.charts.append((chart, chart_row, 0))
    return page
