"""The Working sheet: each case of the algorithm, solved by itself, and the winner."""

import math
from itertools import groupby

from jelxl.inputs.fields import JOINT_FORWARD, WITH_SHIPMENTS, Unit
from jelxl.models import engine
from jelxl.models.answer import Step
from jelxl.models.branching import TIE
from jelxl.models.forward import NOISE
from jelxl.sheets.page import Cell, Page, figures
from jelxl.sheets.study import Study
from jelxl.sheets.summary import regular_course

WINNER = "best"


def _winner(steps: list[Step]) -> int:
    """Of cases that differ by rounding only, the first: fewer shipments, or not buying ahead."""
    top = max(step.value for step in steps)
    sales = max((step.price * step.order for step in steps if step.value > -math.inf), default=0.0)
    noise = NOISE * sales if steps[0].is_gain else TIE * abs(top)
    return next(row for row, step in enumerate(steps) if step.value >= top - noise)


def _stage_table(page: Page, study: Study, steps: list[Step]) -> None:
    model, is_gain = study.result.model, steps[0].is_gain
    columns = {"price": ("Best price", Unit.PRICE), "order": ("Best order", Unit.UNITS)}
    if model in WITH_SHIPMENTS:
        columns["shipments"] = ("Shipments", Unit.COUNT)
    if model in JOINT_FORWARD and is_gain:
        columns["shortage_days"] = ("Wait in days", Unit.DAYS)
    columns["value"] = ("Gain" if is_gain else "Profit a year", Unit.MONEY)
    possible = [step.value > -math.inf for step in steps]
    cells = [
        figures(
            [getattr(s, name) if fine else None for s, fine in zip(steps, possible, strict=True)],
            unit,
        )
        for name, (_, unit) in columns.items()
    ]
    winner, rows = _winner(steps), []
    behind = [
        steps[winner].value - s.value if fine else None
        for s, fine in zip(steps, possible, strict=True)
    ]
    for row, values in enumerate(zip(*cells, figures(behind, Unit.MONEY), strict=True)):
        verdict = WINNER if row == winner else "" if possible[row] else "outside the limits"
        line = [Cell(steps[row].case), *values, Cell(verdict)]
        rows.append([cell._replace(style="best") for cell in line] if row == winner else line)
    page.table(["Case", *(title for title, _ in columns.values()), "Short by", "Verdict"], rows)


def working_page(study: Study, sheet_name: str) -> Page:
    page = study.page(
        sheet_name,
        "Working",
        "Each case is solved for its own best price and order. The best is marked.",
    )
    for number, (stage, steps) in enumerate(
        groupby(engine.steps(study.item), lambda step: step.stage), 1
    ):
        page.heading(f"Step {number}. {stage}")
        _stage_table(page, study, list(steps))
    if study.is_forward:
        page.add()
        page.say(f"Gains are measured against the regular course: {regular_course(study)}.")
    if study.result.model in JOINT_FORWARD and "backorder_cost" not in study.item.given():
        page.say("There is no case with a shortage, because backorder_cost is blank.")
    return page
