"""One solved item, as the sheets of its report see it."""

from dataclasses import dataclass
from functools import cached_property

from jelxl.analysis import sweeps
from jelxl.inputs.catalogue import Catalogue
from jelxl.inputs.fields import FORWARD, QUESTIONS
from jelxl.inputs.labels import ITEM
from jelxl.inputs.outputs import OUTPUTS
from jelxl.models import engine
from jelxl.models.results import Result
from jelxl.sheets.formats import figure
from jelxl.sheets.page import Page


@dataclass
class Study:
    item: Catalogue
    result: Result
    name: str

    @classmethod
    def of(cls, item: Catalogue) -> "Study":
        result = engine.solve(item).one()
        named = ITEM in item.carried or item.is_table
        return cls(sweeps.pinned(item), result, item.names()[0] if named else "")

    @property
    def is_forward(self) -> bool:
        return self.result.model in FORWARD

    @property
    def headline(self) -> str:
        """The output that measures how well the item does."""
        return "special_gain" if self.is_forward else "profit"

    @property
    def tracked(self) -> list[str]:
        """The outputs that sensitivity and sweeps follow."""
        if self.is_forward:
            return ["special_price", "special_days", "special_order", "special_gain"]
        return [
            name
            for name in ("price", "order_quantity", "shipments", "profit")
            if name in self.result
        ]

    @cached_property
    def sensitivity(self) -> list[sweeps.Sensitivity]:
        return sweeps.sensitivity(self.item)

    @cached_property
    def by_influence(self) -> list[sweeps.Sensitivity]:
        base = self.result[self.headline] or 0.0

        def swing(entry: sweeps.Sensitivity) -> float:
            moved = [
                value - base for value in entry.results.number(self.headline) if value == value
            ]
            return float(max([0.0, *moved]) - min([0.0, *moved]))

        return sorted(self.sensitivity, key=swing, reverse=True)

    def text(self, name: str) -> str:
        """An output, as a sentence shows it."""
        return figure(self.result[name], OUTPUTS[name].unit)

    def page(self, sheet_name: str, title: str, subtitle: str = "") -> Page:
        page = Page(sheet_name)
        model = self.result.model
        page.title(
            f"{title}: {self.name}" if self.name else title,
            subtitle or f"{QUESTIONS[model]} ({model})",
        )
        return page
