"""The commands on Excel's JEL tab and in Calc's JEL menu."""

from typing import NamedTuple

from jelxl.inputs.fields import QUESTIONS
from jelxl.sheets.formats import title_of


class Command(NamedTuple):
    action: str
    label: str
    tip: str
    icon: str = ""  # one of Office's own


ANALYSE = Command(
    "analyse",
    "Analyse",
    "Add the full analysis of the selected block or table, or of this sheet.",
    "ChartInsert",
)
SWEEP = Command(
    "sweep",
    "Sweep",
    "Solve again for the values on the sheet 'Sweep values'.",
    "WhatIfAnalysisMenu",
)
CHECK = Command(
    "check", "Check set-up", "Solve a known case and compare the answer.", "AcceptInvitation"
)
TEMPLATES = (
    *(Command(model, title_of(model), question) for model, question in QUESTIONS.items()),
    Command("catalogue", "Catalogue", "A table with a row for each item."),
)
TEMPLATES_LABEL = "Insert template"
