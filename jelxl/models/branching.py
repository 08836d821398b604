"""Branch and bound: the best plan with whole shipments, whole packs and listed prices.

A model supplies the best plan inside a box of prices, orders and shipment counts, treating
all three as continuous. Where that plan is not allowed, the box is split around it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from jelxl.inputs.items import Array, Items
from jelxl.models.demand import CURVES
from jelxl.models.search import maximise

ROUNDING = 1e-12
TIE = 4e-15  # profits this close, relatively, are equal
_BOX = ("shipments_low", "shipments_high", "price_low", "price_high", "order_low", "order_high")
# Until an item has an allowed plan to prune by, only its most promising box is split.
_DIVING_ROUNDS = 4
_BOXES_AT_ONCE = 8192


class Plan(NamedTuple):
    value: Array  # −inf where nothing is feasible
    price: Array
    order: Array
    shipments: Array | float = 1.0
    wait: Array | float = 0.0  # in years

    def better(self, other: "Plan") -> "Plan":
        wins = other.value > self.value
        return Plan(*(np.where(wins, new, old) for new, old in zip(other, self, strict=True)))


PlanAt = Callable[[Items, Array], Plan]
Relaxation = Callable[[Items], Plan]


def over_price(
    plan_at: PlanAt, boxes: Items, least_demand: Array | None, most_demand: Array | None = None
) -> Plan:
    """The best of `plan_at` over each box's prices that keep demand within the given range."""
    curve = CURVES[boxes.curve]
    low, high = boxes.price_low, boxes.price_high
    if least_demand is not None:
        high = np.minimum(high, curve.price_for(boxes, least_demand * (1 - ROUNDING / 10)))
    if most_demand is not None:
        low = np.maximum(low, curve.price_for(boxes, most_demand * (1 + ROUNDING / 10)))
    feasible = (low <= high) & (boxes.order_low <= boxes.order_high * (1 + ROUNDING))
    low = np.where(feasible, low, np.nan)
    guess = np.minimum(np.maximum(boxes.guess, low), high)
    # Near the end of a curve elasticity has no limit, but the guess keeps clear of it.
    scale = 1 / np.clip(curve.elasticity(boxes, np.minimum(guess, boxes.guess)), 1.0, 1e4)
    price = maximise(lambda some, at: plan_at(some, at).value, boxes, low, high, guess, scale)
    plan = plan_at(boxes, price)
    return plan._replace(value=np.where(feasible, np.fmax(plan.value, -np.inf), -np.inf))


def grid_point(count: Array, step: Array, offset: Array | float = 0.0) -> Array:
    point = offset + count * step
    # 0.99 + 17 × 1 is to be 17.99 exactly, as typed; but a step of 1/3 must keep its digits.
    short = np.round(point, 9)
    tidy: Array = np.where(np.abs(short - point) <= 1e-15 * np.abs(point), short, point)
    return tidy


def on_grid(values: Array, step: Array, offset: Array | float = 0.0, up: bool = False) -> Array:
    """The nearest allowed value below, or above. A step of 0 allows every value."""
    count = (values - offset) / step
    slack = ROUNDING * (np.abs(values) + np.abs(offset)) / step
    count = np.ceil(count - slack) if up else np.floor(count + slack)
    return np.where((step > 0) & (slack < 0.01), grid_point(count, step, offset), values)


def best_allowed(relax: Relaxation, boxes: Items, owner: Array | None = None) -> Plan:
    """The best allowed plan of each item. `owner` says whose each box is, if they have several."""
    owner = np.arange(boxes.size) if owner is None else owner
    best = np.full((len(Plan._fields), int(owner.max(initial=-1)) + 1), np.nan)
    best[0] = -np.inf
    origin, bounds = np.arange(boxes.size), np.array([getattr(boxes, name) for name in _BOX])
    fresh, waiting = boxes, np.empty((len(Plan._fields) + len(_BOX) + 2, 0))
    rounds = 0
    while True:
        plans = _solve(relax, fresh)
        whose = owner[origin]
        below, above, split = _neighbours(fresh, plans)
        feasible = plans[0] > -np.inf
        _keep_best(best, plans, whose, (feasible & (split < 0)).nonzero()[0])
        unsettled = (feasible & (split >= 0)).nonzero()[0]
        if not len(unsettled) and not waiting.size:
            return Plan(*best)
        found = np.vstack((plans[0], origin, split, below, above, bounds))[:, unsettled]
        waiting = np.hstack((waiting[: len(found)], found))
        whose = owner[waiting[1].astype(np.intp)]
        alive = waiting[0] - TIE * np.abs(waiting[0]) > best[0, whose]
        waiting, whose = waiting[:, alive], whose[alive]
        if not waiting.size:
            return Plan(*best)
        now = np.ones(len(whose), dtype=bool)
        if rounds < _DIVING_ROUNDS:
            promise = np.full(best.shape[1], -np.inf)
            np.maximum.at(promise, whose, waiting[0])
            now = (waiting[0] == promise[whose]) | (best[0, whose] > -np.inf)
        origin, bounds = _split(waiting[:, now])
        waiting, rounds = waiting[:, ~now], rounds + 1
        fresh = boxes.take(origin).amend(**dict(zip(_BOX, bounds, strict=True)))


def _solve(relax: Relaxation, boxes: Items) -> Array:
    plans = np.empty((len(Plan._fields), boxes.size))
    for start in range(0, boxes.size, _BOXES_AT_ONCE):
        stop = start + _BOXES_AT_ONCE
        some = boxes if boxes.size <= _BOXES_AT_ONCE else boxes.part(start, stop)
        for row, column in zip(plans, relax(some), strict=True):
            row[start:stop] = column
    return plans


def _neighbours(boxes: Items, plans: Array) -> tuple[Array, Array, Array]:
    """The allowed values around the variable to split on, and its place in the box (or −1).

    Values that are allowed but for rounding are tidied in place.
    """
    _, price, order, shipments, _ = plans
    below, above = np.floor(shipments + 1e-9), np.ceil(shipments - 1e-9)
    split = np.where(below < above, 0, -1)
    shipments[:] = below
    for place, values, name, offset in (
        (2, price, "price_step", boxes.price_ending),
        (4, order, "pack_size", 0.0),
    ):
        if boxes.has(name):
            step = getattr(boxes, name)
            down, up = on_grid(values, step, offset), on_grid(values, step, offset, up=True)
            here = (split < 0) & (down < up)
            below, above = np.where(here, down, below), np.where(here, up, above)
            split = np.where(here, place, split)
            values[:] = down
    return below, above, split


def _split(waiting: Array) -> tuple[Array, Array]:
    origin, place = waiting[1].astype(np.intp), waiting[2].astype(np.intp)
    lower, upper, each = waiting[5:].copy(), waiting[5:].copy(), np.arange(len(origin))
    lower[place + 1, each] = waiting[3]
    upper[place, each] = waiting[4]
    return np.concatenate((origin, origin)), np.hstack((lower, upper))


def _keep_best(best: Array, plans: Array, whose: Array, allowed: Array) -> None:
    """Let allowed plans replace the best so far. Of equal plans, the fewest shipments win."""
    if not len(allowed):
        return
    plans, whose = plans[:, allowed], whose[allowed]
    top = best[0].copy()
    np.maximum.at(top, whose, plans[0])
    good_enough = top - TIE * np.abs(top)
    shipments = np.where(plans[0] >= good_enough[whose], plans[3], np.inf)
    fewest = np.where((best[0] >= good_enough) & (best[0] > -np.inf), best[3], np.inf)
    np.minimum.at(fewest, whose, shipments)
    wins = (shipments == fewest[whose]) & (shipments < np.inf)
    best[:, whose[wins]] = plans[:, wins]
