"""The Reading sheet: what was read as what, what was left out, and what was assumed."""

from collections.abc import Iterable

from jelxl.reading.account import Entry, Topic
from jelxl.sheets.page import Cell, Page


def account_page(name: str, account: Iterable[Entry]) -> Page:
    page = Page(name, least_widths={2: 95})
    page.title("How the inputs were read", "Look at every line marked Check or Assumed.")
    marked = (Topic.DOUBT, Topic.ASSUMED)
    rows = (
        [Cell(part, style="strong" if topic in marked else "body") for part in (topic.value, text)]
        for topic, text in dict.fromkeys(account)
    )
    page.table(["What", "Detail"], rows)
    return page
