"""A buyer's answer to an announced price rise (Yang, Ouyang, Yen and Lee 2013)."""

import numpy as np

from jelxl.inputs.fields import DAYS_PER_YEAR
from jelxl.inputs.items import Array, Items
from jelxl.inputs.outputs import UNBOUNDED
from jelxl.models import forward, limits, retail, steady
from jelxl.models.answer import Answer, Policy, Step
from jelxl.models.branching import Plan, best_allowed, over_price
from jelxl.models.demand import demand_at
from jelxl.models.search import between
from jelxl.models.stock import HORIZON, cycle, decay, lasts


def worth(items: Items, price: Array, demand: Array, stock: Array) -> Array:
    """cycle(p, t, v) − y·t: what stock earns above trading at the new terms while it lasts."""
    time = lasts(decay(items), stock / demand)
    surplus: Array = cycle(items, price, demand, time) - items.after_profit * time
    return surplus


def _plan_at(boxes: Items, price: Array) -> Plan:
    demand, on_hand = demand_at(boxes, price), boxes.stock_on_hand
    # Stock pays until the margin it adds a year only just covers carrying it.
    stock = (demand * (price - boxes.unit_cost) - boxes.after_profit) / boxes.carrying
    stock = np.minimum(stock, demand * np.minimum(boxes.most_cover, HORIZON))
    order = between(stock - on_hand, boxes.order_low, boxes.order_high)
    return Plan(worth(boxes, price, demand, on_hand + order) - boxes.base, price, order)


def _relax(boxes: Items) -> Plan:
    return over_price(_plan_at, boxes, limits.least_demand(boxes, boxes.stock_on_hand))


def _price_without_ordering(items: Items) -> Array:
    nothing = items.full(0.0)
    boxes = items.amend(
        order_low=nothing,
        order_high=nothing,
        max_cover_days=items.full(np.inf),
        guess=items.before_price,
        base=nothing,
    )
    return best_allowed(_relax, boxes).price


def _prepare(items: Items, answer: Answer) -> tuple[Items, Plan]:
    """The items with both steady policies and the base of the gain, and the regular course."""
    later = retail.prepare(items, items.new_supply_price, answer)
    items = retail.prepare(items, items.supply_price, answer)
    before, after = steady.best_plan(retail.relax, items), steady.best_plan(retail.relax, later)
    limits.judge(items, before, answer)
    last_buy = after.value <= 0
    after_columns = {
        name: np.where(last_buy, np.nan if name == "price" else 0.0, column)
        for name, column in retail.describe(later, after.price, after.order).items()
    }
    answer.put(retail.describe(items, before.price, before.order), "before_")
    answer.put(after_columns, "after_")
    answer.note(before.value < 0, "The item makes a loss even before the rise.")
    answer.note(last_buy, "After the rise the item earns nothing, so this is a last buy.")
    items = items.amend(price_low=np.where(answer.ok, items.price_low, np.nan), **answer.columns)

    on_hand, price = items.stock_on_hand, before.price.copy()
    stocked, published = on_hand > 0, items.accounting > 0
    selling_down = stocked & ~published
    if selling_down.any():
        rows = selling_down.nonzero()[0]
        price[rows] = _price_without_ordering(items.take(rows))
        if items.curve == "isoelastic":
            runaway = selling_down & (items.b <= 1) & (items.max_price == np.inf)
            answer.fail(runaway, UNBOUNDED, limits.RUNAWAY)
    demand = demand_at(items, price)
    base = worth(items, price, demand, np.where(stocked, on_hand, before.order))
    as_published = (before.value - items.after_profit) * lasts(decay(items), on_hand / demand)
    base = np.where(stocked, np.where(published, as_published, base + items.order_cost), base)
    items = items.amend(base=base, least_special=np.where(selling_down, 0.0, before.order))
    return items, Plan(items.full(0.0), price, np.where(stocked, 0.0, before.order))


def _best_special(items: Items) -> Plan:
    boxes = forward.special_box(items, np.maximum(items.least_special, items.order_low))
    # With a limit of 0 there is no order to place, which is not the same as ordering 0.
    most = np.where(boxes.order_high > 0, boxes.order_high, -1.0)
    return best_allowed(_relax, boxes.amend(order_high=most))


def _days(items: Items, price: Array, stock: Array) -> Array:
    return lasts(decay(items), stock / demand_at(items, price)) * DAYS_PER_YEAR


def solve(items: Items, answer: Answer) -> None:
    items, regular = _prepare(items, answer)
    special = _best_special(items)
    days = _days(items, special.price, special.order)
    stocked_days = _days(items, special.price, special.order + items.stock_on_hand)
    forward.decide(items, special, days, stocked_days, regular, answer)


def evaluate(items: Items, policy: Policy, answer: Answer) -> None:
    items, regular = _prepare(items, answer)
    price, stock = policy.price, items.stock_on_hand + policy.order_quantity
    # Ordering nothing differs from the regular course only in its price.
    unordered = worth(items, regular.price, demand_at(items, regular.price), items.stock_on_hand)
    base = np.where(policy.order_quantity > 0, items.base, unordered)
    gain = worth(items, price, demand_at(items, price), stock) - base
    forward.put_evaluation(items, policy, gain, _days(items, price, stock), answer)


def steps(item: Items) -> list[Step]:
    item, regular = _prepare(item, Answer(1))
    return [
        *forward.steady_steps(item),
        forward.gain_step("Regular course", regular),
        forward.gain_step("Buy ahead", _best_special(item)),
    ]
