"""Units written in brackets after a label, as the factor that converts a value."""

import re

from jelxl.inputs.fields import DAYS_PER_YEAR, Unit

_CODES = (
    "usd|eur|gbp|jpy|cny|rmb|chf|cad|aud|nzd|inr|sek|nok|dkk|pln|czk|huf|ron|brl|mxn|zar|sgd|hkd"
    "|twd|krw|try|aed|sar|ils|thb|idr|myr|php|vnd|rub|uah|kr|zł|kč"
)
CURRENCY = rf"(?:us|nt|hk|[acr])?\$|[€£¥₹₩₪₽₺]|(?:{_CODES})(?![a-z])"

_PER_YEAR = {"day": DAYS_PER_YEAR, "week": 52.0, "month": 12.0, "quarter": 4.0, "year": 1.0}
_DAYS = {"day": 1.0, "week": 7.0, "month": DAYS_PER_YEAR / 12, "year": DAYS_PER_YEAR}
_SAME_WORD = {
    "daily": "day", "d": "day", "weekly": "week", "wk": "week", "monthly": "month", "mo": "month",
    "quarterly": "quarter", "yearly": "year", "yr": "year", "annual": "year", "annum": "year",
    "pa": "year", "percent": "%", "pct": "%", "each": "unit", "ea": "unit", "piece": "unit",
    "pc": "unit", "item": "unit", "currency": "money", "euro": "money", "dollar": "money",
}  # fmt: skip
_FILLERS = {"per", "a", "an", "in", "and", "or", ""}
_PLAIN_WORDS = {
    Unit.PRICE: {"money", "unit"},
    Unit.MONEY: {"money", "order", "delivery", "shipment", "run", "setup"},
    Unit.STOCK_COST: {"money", "unit"},
    Unit.UNITS: {"unit"},
    Unit.FLOW: {"unit"},
    Unit.RATE: {"fraction"},
    Unit.FRACTION: {"fraction"},
    Unit.COUNT: {"count"},
    Unit.YES_NO: {"yes", "no"},
}
EXAMPLES = {
    Unit.PRICE: "($) or (EUR per unit)",
    Unit.MONEY: "($) or (EUR)",
    Unit.STOCK_COST: "($ per unit per year) or (per month)",
    Unit.UNITS: "(units)",
    Unit.FLOW: "(per year), (per month), (per week) or (per day)",
    Unit.RATE: "(%), (per year) or (% per month)",
    Unit.FRACTION: "(%)",
    Unit.DAYS: "(days), (weeks), (months) or (years)",
}


def read_unit(text: str, unit: Unit) -> tuple[float, bool] | None:
    """The factor for the period and whether values are in percent; None if not understood."""
    text = re.sub(rf"(?<![a-z])(?:{CURRENCY})", " money ", text.casefold().replace(".", ""))
    periods = _PER_YEAR if unit in (Unit.STOCK_COST, Unit.FLOW, Unit.RATE) else {}
    periods = dict(_DAYS if unit is Unit.DAYS else periods)
    factor, percent = 1.0, False
    for written in re.split(r"[\s/,_-]+", text.replace("%", " % ")):
        word = written if written == "yes" else written.removesuffix("s") or written
        word = _SAME_WORD.get(word, word)
        if word in periods:
            factor = periods[word]
            periods.clear()
        elif word == "%" and unit in (Unit.RATE, Unit.FRACTION):
            percent = True
        elif word not in _FILLERS and word not in _PLAIN_WORDS.get(unit, ()):
            return None
    return factor, percent
