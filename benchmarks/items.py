"""Varied, seeded items whose price is free."""

import numpy as np
import pandas as pd

from jelxl.models import MODELS
from jelxl.vocabulary.fields import CURVES

FORWARD = [name for name, model in MODELS.items() if model.is_one_off]
WITH_VENDOR, WITH_SPOILAGE, JOINT_FORWARD = (
    [name for name, model in MODELS.items() if wanted in model.inputs]
    for wanted in ("production_cost", "spoilage_rate", "backorder_cost")
)


def catalogue(model: str, size: int, grids: bool = False) -> pd.DataFrame:
    """All four curves. Half of the items that can have credit or shortages have them."""
    random = np.random.default_rng(list(model.encode()))

    def spread(low: float, high: float) -> np.ndarray:
        return np.exp(random.uniform(np.log(low), np.log(high), size))

    def for_half(values: np.ndarray) -> np.ndarray:
        return np.where(random.random(size) < 0.5, values, np.nan)

    cost, sales, e = spread(0.5, 500), spread(200, 1e5), spread(1.5, 3.5)
    price, rate, cycle = cost * e / (e - 1), spread(0.1, 0.4), spread(0.03, 0.3)
    curve, order = random.integers(len(CURVES), size=size), sales * cycle
    b = 0.3 * sales / price
    c = (e * sales / price + b) / (2 * price)
    a = [(1 + e) * sales, price**e * sales, sales - b * price + c * price**2, np.exp(e) * sales]
    items = {
        "model": model,
        "demand_curve": np.array(CURVES)[curve],
        "demand_a": np.choose(curve, a),
        "demand_b": np.choose(curve, [e * sales / price, e, b, e / price]),
        "demand_c": np.where(curve == CURVES.index("quadratic"), c, np.nan),
        "supply_price": cost,
        "order_cost": cost * rate * order * cycle / 2,
        "holding_rate": rate,
    }
    if model in WITH_SPOILAGE:
        items["spoilage_rate"] = spread(0.02, 0.5)
    if model in ("retail", "trade_credit"):
        days = spread(15, 90)
        items["credit_days"] = days if model == "trade_credit" else for_half(days)
        items["credit_min_order"] = order * spread(0.5, 2)
        items["interest_earned"], items["interest_paid"] = spread(0.02, 0.08), spread(0.05, 0.15)
    if model in WITH_VENDOR:
        items["production_cost"] = cost * spread(0.6, 0.9)
        items["setup_cost"] = items["order_cost"] * spread(1, 3 if model in FORWARD else 10)
        items["vendor_holding_rate"] = rate * spread(0.5, 1.2)
        if model in FORWARD:
            items["production_rate"] = sales * spread(8, 16)
        else:
            items["utilization"] = random.uniform(0.4, 0.85, size)
    if model == "trade_credit":
        items["vendor_interest"] = spread(0.01, 0.06)
    if model in FORWARD:
        items["new_supply_price"] = cost * (1 + spread(0.03, 0.2))
    if model == "forward_buy":
        items["stock_on_hand"] = for_half(order * spread(0.1, 1))
    if model in JOINT_FORWARD:
        items["new_production_cost"] = items["production_cost"] * (1 + spread(0.03, 0.2))
        items["backorder_cost"] = for_half(cost * rate * spread(1, 5))
    if model == "joint_perishable":
        items["vendor_spoilage_rate"] = spread(0.02, 0.2)
    if grids:
        items["pack_size"] = np.ceil(order * spread(0.02, 0.2))
        items["price_step"] = 10 ** np.floor(np.log10(price / 30))
    return pd.DataFrame(items)


def as_mappings(items: pd.DataFrame) -> list[dict]:
    rows = items.to_dict("records")
    return [{name: value for name, value in row.items() if value == value} for row in rows]
