"""A buyer on its own: price and order size with spoilage and supplier credit."""

import numpy as np

from jelxl.inputs.fields import DAYS_PER_YEAR
from jelxl.inputs.items import Array, Items
from jelxl.models import limits, steady
from jelxl.models.answer import Answer, Policy, Step
from jelxl.models.branching import Plan, over_price
from jelxl.models.demand import demand_at
from jelxl.models.roots import rising_root
from jelxl.models.search import between
from jelxl.models.stock import HORIZON, area, at_costs, cycle, decay, grow, lasts


def buyer_profit(items: Items, price: Array, demand: Array, time: Array, delay: Array) -> Array:
    """(cycle + earned − paid)/T for a cycle T and a delay of payment m, where

    earned = p·I_e·D·(T·(m − T/2) if T ≤ m, else m²/2)
    paid   = v·I_p·D·area(θ, max(T − m, 0))
    """
    total = cycle(items, price, demand, time)
    if items.has("interest_earned"):
        early = np.minimum(time, delay)
        total = total + price * items.interest_earned * demand * early * (delay - early / 2)
    if items.has("interest_paid"):
        late = area(decay(items), np.maximum(time - delay, 0.0))
        total = total - items.supply_price * items.interest_paid * demand * late
    return total / time


def cycle_without_decay(
    boxes: Items, price: Array, demand: Array, fixed_cost: Array, holding: Array
) -> Array:
    """The economic order interval for a cost per order and a holding cost, with interest."""
    twice_fixed = 2 * fixed_cost / demand
    if not (boxes.has("interest_earned") or boxes.has("interest_paid")):
        time: Array = np.fmin(np.sqrt(twice_fixed / holding), HORIZON)
        return time
    earning, paying = price * boxes.interest_earned, boxes.supply_price * boxes.interest_paid
    due = boxes.delay * boxes.delay
    short = twice_fixed / np.maximum(holding + earning, 0.0)
    long = (twice_fixed + (paying - earning) * due) / (holding + paying)
    long = np.where(holding + paying > 0, long, np.inf)
    return np.fmin(np.sqrt(np.where(short <= due, short, long)), HORIZON)


def _lengthening(time: Array, theta: Array, carrying: Array, fixed: Array, *credit: Array) -> Array:
    """The log of what a longer cycle costs over what it saves. The best cycle makes it zero."""
    cost = carrying * (time * grow(theta, time) - area(theta, time))
    if credit:
        earning, paying, delay = credit
        late = np.maximum(time - delay, 0.0)
        cost += earning * (time - late) ** 2 / 2
        cost += paying * (time * grow(theta, late) - area(theta, late))
    log_ratio: Array = np.log(cost / fixed)
    return log_ratio


def _best_cycle(boxes: Items, price: Array, demand: Array) -> Array:
    time = cycle_without_decay(boxes, price, demand, boxes.order_cost, boxes.carrying)
    theta = decay(boxes)
    if theta is None:
        return time
    credit: tuple[Array, ...] = ()
    if boxes.has("interest_earned") or boxes.has("interest_paid"):
        paying = boxes.supply_price * boxes.interest_paid
        credit = (price * boxes.interest_earned, paying, boxes.delay)
    # Without interest this start is right to third order in θT.
    start = lasts(theta / 1.5, time)
    terms = (theta, boxes.carrying, boxes.order_cost / demand, *credit)
    return rising_root(_lengthening, start, time, 2.0, *terms)


def allowed_order(boxes: Items, demand: Array, cover: Array) -> Array:
    """The order nearest to `cover` years of demand that lies in the box."""
    if boxes.has("least_cover"):
        cover = np.maximum(cover, boxes.least_cover)
    if boxes.has("max_cover_days"):
        cover = np.minimum(cover, boxes.most_cover)
    return between(demand * cover, boxes.order_low, boxes.order_high)


def most_demand(boxes: Items) -> Array | None:
    return boxes.order_high / boxes.least_cover if boxes.has("least_cover") else None


def _plan_at(boxes: Items, price: Array) -> Plan:
    demand, theta = demand_at(boxes, price), decay(boxes)
    order = allowed_order(boxes, demand, grow(theta, _best_cycle(boxes, price, demand)))
    time = lasts(theta, order / demand)
    return Plan(buyer_profit(boxes, price, demand, time, boxes.delay), price, order)


def relax(boxes: Items) -> Plan:
    return over_price(_plan_at, boxes, limits.least_demand(boxes), most_demand(boxes))


def describe(items: Items, price: Array, order: Array, shipments: object = None) -> steady.Columns:
    demand = demand_at(items, price)
    time = lasts(decay(items), order / demand)
    return {
        "price": price,
        "order_quantity": order,
        "cycle_days": time * DAYS_PER_YEAR,
        "demand": demand,
        "profit": buyer_profit(items, price, demand, time, steady.delay_for(items, order)),
    }


def prepare(items: Items, supply_price: Array, answer: Answer) -> Items:
    items = at_costs(items, supply_price)
    return limits.with_limits(items, items.unit_cost, answer)


def solve(items: Items, answer: Answer) -> None:
    items = prepare(items, items.supply_price, answer)
    steady.conclude(items, steady.best_plan(relax, items), relax, describe, answer)


def evaluate(items: Items, policy: Policy, answer: Answer) -> None:
    items = at_costs(items, items.supply_price)
    steady.put_evaluation(items, describe(items, policy.price, policy.order_quantity), answer)


def steps(item: Items) -> list[Step]:
    item = prepare(item, item.supply_price, Answer(1))
    by_regime = steady.credit_steps("Credit regimes", relax, item)
    return by_regime or [
        steady.step_of("Price and order", "No credit", steady.best_plan(relax, item))
    ]
