"""Building blocks: how stock that decays runs down, and what one order cycle earns.

A decay rate of None stands for no decay in any of the items.
"""

import numpy as np

from jelxl.inputs.items import Array, Items

# Added to a decay rate so that zero needs no branch: it changes no digit of any result.
_TINY = 1e-100
# In years. It stands in for "for ever" where stock costs nothing to hold.
HORIZON = 1e12


def decay(items: Items) -> Array | None:
    return items.spoilage_rate if items.has("spoilage_rate") else None


def grow(theta: Array | None, time: Array) -> Array:
    """(e^(θt) − 1)/θ: the years of demand that an order must hold to last `time`."""
    if theta is None:
        return time
    theta = theta + _TINY
    return np.expm1(theta * time) / theta


def lasts(theta: Array | None, cover: Array) -> Array:
    """ln(1 + θx)/θ: how long `cover` years of demand last."""
    if theta is None:
        return cover
    theta = theta + _TINY
    return np.log1p(theta * cover) / theta


def area(theta: Array | None, time: Array) -> Array:
    """(e^(θt) − θt − 1)/θ²: the unit-years held for each unit of yearly demand."""
    if theta is None:
        return 0.5 * time * time
    y = theta * time
    shape: Array = (np.expm1(y) - y) / (y * y)
    # There the difference would lose digits, so its series is summed.
    small = np.abs(y) < 0.004
    if small.any():
        series = 1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y / 720)))
        np.putmask(shape, small, series)
    shape *= time * time
    return shape


def at_costs(items: Items, supply_price: Array, production_cost: Array | None = None) -> Items:
    """The items trading at these costs, with the rates that follow from them."""
    unit_cost = supply_price + items.handling_cost
    holding = items.holding_cost + items.holding_rate * supply_price
    items = items.amend(
        supply_price=supply_price,
        unit_cost=unit_cost,
        holding=holding,
        carrying=items.spoilage_rate * unit_cost + holding,
    )
    if production_cost is None:
        return items
    rate = items.vendor_holding_rate + items.vendor_interest
    return items.amend(
        production_cost=production_cost,
        vendor_holding=items.vendor_holding_cost + rate * production_cost,
    )


def cycle(items: Items, price: Array, demand: Array, time: Array) -> Array:
    """D·[(p − v − u)·T − (θ(v + u) + h)·area(θ, T)] − A: the buyer's profit on one order."""
    per_unit = (price - items.unit_cost) * time - items.carrying * area(decay(items), time)
    profit: Array = demand * per_unit - items.order_cost
    return profit
