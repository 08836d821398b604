"""The sheets for a whole catalogue: totals, the order list, and the rows that need mending."""

from collections.abc import Callable

import numpy as np
from openpyxl.utils import get_column_letter

from jelxl.analysis.budget import Budget, extra_spend
from jelxl.inputs.catalogue import Catalogue
from jelxl.inputs.fields import FORWARD, MODELS, Unit
from jelxl.inputs.items import Array
from jelxl.inputs.labels import ITEM
from jelxl.models.limits import IN_PACKS, ON_PRICE_STEP
from jelxl.models.results import Results
from jelxl.sheets.charts import Axis, bar_chart
from jelxl.sheets.formats import figure, number_format
from jelxl.sheets.page import Cell, Page, figures

_TOP_ITEMS = 12
_KINDS = ("one-off gain", "uplift a year", "joint gain a year", "profit a year")


class _Stakes:
    """What each item stands to gain. With nothing to compare against, that is its profit."""

    def __init__(self, results: Results) -> None:
        self.is_forward = np.array([model in FORWARD for model in MODELS])[results.model]
        gain, uplift = results.number("gain"), results.number("uplift")
        by_uplift = ~np.isnan(uplift) & ~(gain > uplift)
        self.kind = np.select([self.is_forward, by_uplift, ~np.isnan(gain)], [0, 1, 2], 3)
        self.amount = np.choose(self.kind, [gain, uplift, gain, results.number("profit")])
        solved = results.ok.nonzero()[0]
        self.ranking = solved[np.lexsort((-self.amount[solved], self.kind[solved] == 3))]


def _each_formatted(values: Array, unit: Unit) -> list[Cell]:
    """Items differ in size by far, so each price gets the digits that it needs."""
    return [
        Cell(v if v == v else None, number_format(unit, [v]), right=True) for v in values.tolist()
    ]


def _unusual(note: str) -> str:
    """Without the remarks that would stand in nearly every row."""
    return " ".join(note.replace(IN_PACKS, "").replace(ON_PRICE_STEP, "").split())


def _orders_page(name: str, catalogue: Catalogue, results: Results, stakes: _Stakes) -> Page:
    rows, names = stakes.ranking, catalogue.names()
    columns: dict[str, list[Cell]] = {"Item": [Cell(names[row]) for row in rows]}
    # The first carried column may be standing in for the item's name.
    others = [
        label
        for label, cells in catalogue.carried.items()
        if not label.startswith(("fit_", "input_"))
    ]
    for label in [label for label in others if label != ITEM] if ITEM in others else others[1:]:
        columns[f"{label} "] = [Cell(catalogue.carried[label][row]) for row in rows]
    columns["Model"] = [Cell(model) for model in results.text("model")[rows]]

    def add(title: str, values: Array, unit: Unit) -> None:
        if not np.isnan(values[rows]).all():
            cells = values[rows]
            listed = [
                None if v != v else v > 0 if unit is Unit.YES_NO else v for v in cells.tolist()
            ]
            columns[title] = (
                _each_formatted(cells, unit) if unit is Unit.PRICE else figures(listed, unit)
            )

    number = results.number
    lasts = np.where(number("buy_forward") > 0, number("special_days"), number("before_cycle_days"))
    lasts = np.where(number("order_quantity") > 0, np.fmin(number("cycle_days"), lasts), np.nan)
    add(
        "Today's price",
        catalogue.values.get("current_price", np.full(catalogue.size, np.nan)),
        Unit.PRICE,
    )
    add("Price", number("price"), Unit.PRICE)
    add("Order now", number("order_quantity"), Unit.UNITS)
    add("Days it lasts", lasts, Unit.DAYS)
    add("Buy ahead", number("buy_forward"), Unit.YES_NO)
    add(
        "Extra spend",
        np.where(stakes.is_forward, extra_spend(catalogue, results), np.nan),
        Unit.MONEY,
    )
    add("Profit a year", number("profit"), Unit.MONEY)
    add("At stake", stakes.amount, Unit.MONEY)
    columns["Which is"] = [Cell(_KINDS[kind]) for kind in stakes.kind[rows]]
    columns["Note"] = [Cell(_unusual(note), style="quiet") for note in results.note[rows]]
    page = Page(name)
    page.title(
        "Order list",
        "Sorted by what is at stake. Items with nothing to compare against come last, by profit.",
    )
    first = page.table(list(columns), zip(*columns.values(), strict=True))
    page.frozen, page.repeated_row = f"B{first}", first - 1
    page.filtered = f"A{first - 1}:{get_column_letter(len(columns))}{page.next_row - 1}"
    return page


def _mend_page(name: str, catalogue: Catalogue, results: Results, unsolved: list[int]) -> Page:
    page, names, statuses = (
        Page(name, least_widths={4: 80}),
        catalogue.names(),
        results.text("status"),
    )
    page.title("Rows that need mending", "These rows have no answer, and are not in the totals.")
    if not unsolved:
        page.add()
        page.say("None: every row was solved.", "lead")
        return page
    rows = (
        [names[row], catalogue.row_place(row).strip(" ()"), statuses[row], results.note[row]]
        for row in unsolved
    )
    first = page.table(["Item", "Where", "Status", "Reason"], rows)
    page.frozen, page.repeated_row, page.filtered = (
        f"A{first}",
        first - 1,
        f"A{first - 1}:D{page.next_row - 1}",
    )
    return page


def budget_sentence(budget: Budget) -> str:
    amount, spent, wanted = (
        figure(money, Unit.MONEY) for money in (budget.amount, budget.spent, budget.wanted)
    )
    if budget.wanted <= budget.amount:
        return f"The budget of {amount} covers every forward buy, which together need {wanted}."
    gain = figure(budget.gain_without_limit, Unit.MONEY)
    return (
        f"The forward buys would need {wanted} and gain {gain}. "
        f"Of the budget of {amount}, {spent} is spent. "
        f"One more unit of money would earn {budget.marginal_gain:.4f}."
    )


def _totals_page(
    name: str, catalogue: Catalogue, results: Results, stakes: _Stakes, budget: Budget | None
) -> Page:
    page, solved = Page(name), len(stakes.ranking)
    items = catalogue.size - len(catalogue.blank_rows)
    page.title("Catalogue summary", "The best price and order size for each item.")
    page.add()
    mending = (
        f" {items - solved:,} could not be: see the sheet of rows to mend."
        if solved < items
        else ""
    )
    page.say(f"{solved:,} of {items:,} items were solved.{mending}", "lead")
    for notice in catalogue.notices:
        page.say(notice)
    gain, buys = results.number("gain"), results.number("buy_forward") > 0
    totals = {
        "Profit a year, at the best policies": results.number("profit"),
        "Uplift a year over today's policies": results.number("uplift"),
        "Gain a year from deciding with vendors": np.where(stakes.is_forward, np.nan, gain),
        "One-off gain from buying ahead": np.where(buys, gain, np.nan),
        "Extra spend on buying ahead": np.where(buys, extra_spend(catalogue, results), np.nan),
    }
    counts = {title: int(np.isfinite(values).sum()) for title, values in totals.items()}
    titles = [title for title in totals if counts[title]]
    if titles:
        page.heading("Totals")
        sums = figures([float(np.nansum(totals[title])) for title in titles], Unit.MONEY)
        page.table(
            ["", "Total", "Items"],
            zip(titles, sums, figures(map(counts.get, titles), Unit.COUNT), strict=True),
        )
    if budget:
        page.heading("Budget")
        page.say(budget_sentence(budget))
    compared = stakes.ranking[
        (stakes.kind[stakes.ranking] < 3) & (stakes.amount[stakes.ranking] > 0)
    ]
    top = (compared if len(compared) else stakes.ranking[stakes.kind[stakes.ranking] == 3])[
        :_TOP_ITEMS
    ]
    if len(top):
        page.add()
        chart_row, names = page.leave_room_for_charts(), catalogue.names()
        page.end_of_print()
        kinds = ", or ".join(_KINDS[kind] for kind in np.unique(stakes.kind[top])).capitalize()
        labels, bars = [Cell(names[row][:40]) for row in top], stakes.amount[top].tolist()
        chart = bar_chart(
            page, "Most at stake", "Item", Axis(kinds, Unit.MONEY), labels, {"At stake": bars}
        )
        page.charts.append((chart, chart_row, 0))
    return page


def catalogue_pages(
    catalogue: Catalogue,
    results: Results,
    budget: Budget | None = None,
    named: Callable[[str], str] = str,
) -> list[Page]:
    stakes = _Stakes(results)
    unsolved = [
        row for row in (~results.ok).nonzero()[0].tolist() if row not in catalogue.blank_rows
    ]
    return [
        _totals_page(named("Summary"), catalogue, results, stakes, budget),
        *(
            [_orders_page(named("Orders"), catalogue, results, stakes)]
            if len(stakes.ranking)
            else []
        ),
        _mend_page(named("To mend"), catalogue, results, unsolved),
    ]
