"""The full analysis of one item."""

from collections.abc import Callable

from jelxl.inputs.settings import Settings
from jelxl.sheets.page import Page
from jelxl.sheets.pictures import pictures_page
from jelxl.sheets.risk import risk_page
from jelxl.sheets.sensitivity import sensitivity_page
from jelxl.sheets.study import Study
from jelxl.sheets.summary import summary_page
from jelxl.sheets.sweeps import sweeps_page
from jelxl.sheets.working import working_page


def item_pages(study: Study, settings: Settings, named: Callable[[str], str] = str) -> list[Page]:
    """`named` gives each sheet its final name, which its charts must know."""
    return [
        summary_page(study, named("Summary")),
        working_page(study, named("Working")),
        sensitivity_page(study, named("Sensitivity")),
        sweeps_page(study, named("Sweeps"), settings.sweeps),
        risk_page(study, named("Risk"), settings.ranges),
        pictures_page(study, named("Charts")),
    ]
