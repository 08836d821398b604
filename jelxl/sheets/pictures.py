"""The Charts sheet: profit or gain by price and by order size, and stock over time."""

import numpy as np

from jelxl.analysis.profiles import NEAR_BEST, Profile, Profiles
from jelxl.analysis.timeline import timeline
from jelxl.inputs.fields import Unit
from jelxl.inputs.outputs import OUTPUTS
from jelxl.sheets.charts import BLUE, GREEN, GREY, ORANGE, Axis, Line, line_chart
from jelxl.sheets.formats import figure
from jelxl.sheets.page import Page
from jelxl.sheets.study import Study


def _lines(profile: Profile, near_best: tuple[float, float] | None = None) -> list[Line]:
    points, values, allowed = profile.points, profile.values, profile.allowed
    # Points next to the allowed range are drawn in both lines, so that the two meet.
    beyond = np.convolve(~allowed, [1, 1, 1], "same") > 0
    lines = [
        Line("Within the limits", points.tolist(), np.where(allowed, values, np.nan).tolist()),
        Line(
            "Breaks a limit",
            points.tolist(),
            np.where(beyond, values, np.nan).tolist(),
            GREY,
            "dashed",
        ),
    ]
    if not np.isfinite(values[~allowed]).any():
        del lines[1]
    if near_best and near_best[1] > near_best[0] * 1.001:
        known = np.isfinite(values)
        band = np.linspace(max(near_best[0], points[0]), min(near_best[1], points[-1]), 41)
        heights = np.interp(band, points[known], values[known])
        lines.append(
            Line(
                f"Keeps {NEAR_BEST:.0%} of the best",
                band.tolist(),
                heights.tolist(),
                GREEN,
                "thick",
            )
        )
    return [*lines, Line("Best", [profile.best[0]], [profile.best[1]], ORANGE, "point")]


def pictures_page(study: Study, sheet_name: str) -> Page:
    page = study.page(
        sheet_name, "Charts", "Each curve moves one decision and keeps the other at its best value."
    )
    profiles, output = Profiles(study.item, study.result), OUTPUTS[study.headline]
    y, charts = Axis(output.title, output.unit), []
    if profiles.exists:
        near_best = profiles.near_best_orders()
        low, high = (figure(end, Unit.UNITS) for end in near_best)
        what = "gain" if study.is_forward else "profit"
        page.add()
        if low == high:
            page.say(
                f"No other order size keeps the limits and {NEAR_BEST:.0%} of the best {what}.",
                "lead",
            )
        elif profiles.best > 0:
            page.say(
                f"Orders from {low} to {high} units keep {NEAR_BEST:.0%} of the best {what}.",
                "lead",
            )
        else:
            page.say(
                f"Orders from {low} to {high} units lose at most 1% more than the best one.", "lead"
            )
        if "elasticity" in study.item.given() or "demand_a" in study.item.given():
            charts.append(
                (
                    f"{what.capitalize()} by price",
                    Axis("Price", Unit.PRICE),
                    y,
                    _lines(profiles.by_price()),
                )
            )
        by_order = _lines(profiles.by_order(near_best), near_best)
        charts.append(
            (f"{what.capitalize()} by order size", Axis("Order size", Unit.UNITS), y, by_order)
        )
    stock = timeline(study.item, study.result)
    firms = [Line("Buyer", stock.days.tolist(), stock.buyer.tolist(), BLUE)]
    if stock.vendor is not None:
        firms.append(Line("Vendor", stock.days.tolist(), stock.vendor.tolist(), ORANGE))
    title = "Stock over time" + " (below zero, customers wait)" * bool(stock.buyer.min() < -1e-9)
    charts.append(
        (title, Axis("Days from today", Unit.DAYS), Axis("Units in stock", Unit.UNITS), firms)
    )
    page.add()
    rows = [page.leave_room_for_charts() for _ in charts]
    page.end_of_print()
    page.charts += [
        (line_chart(page, *chart), row, 0) for chart, row in zip(charts, rows, strict=True)
    ]
    return page
