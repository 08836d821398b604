"""What the three steady models share: credit regimes, today's policy and the notes."""

from collections.abc import Callable

import numpy as np

from jelxl.inputs.fields import DAYS_PER_YEAR
from jelxl.inputs.items import Array, Items
from jelxl.models import limits
from jelxl.models.answer import Answer, Step
from jelxl.models.branching import Plan, Relaxation, best_allowed, on_grid
from jelxl.models.demand import demand_at
from jelxl.models.stock import decay, grow

Columns = dict[str, Array]
# Gives a policy's outputs from its price, order and shipments (NaN for the best count).
Describe = Callable[[Items, Array, Array, Array], Columns]

_JUST_BELOW = 1 - 1e-9


def delay_for(items: Items, order: Array) -> Array:
    """The delay of payment, in years, that an order earns."""
    earns = order >= items.credit_min_order * (1 - 1e-11)
    return np.where(earns, items.credit_days / DAYS_PER_YEAR, 0.0)


def _with_credit(items: Items) -> Items:
    threshold = np.where(items.credit_days > 0, items.credit_min_order, 0.0)
    least = np.maximum(items.order_low, on_grid(threshold, items.pack_size, up=True))
    return items.amend(order_low=least, delay=items.credit_days / DAYS_PER_YEAR)


def _without_credit(items: Items) -> Items:
    most = on_grid(items.credit_min_order * _JUST_BELOW, items.pack_size)
    return items.amend(order_high=np.minimum(items.order_high, most), delay=items.full(0.0))


def best_plan(relax: Relaxation, items: Items) -> Plan:
    """The best plan on either side of the credit threshold."""
    if not items.has("credit_days"):
        return best_allowed(relax, items.amend(delay=items.full(0.0)))
    above = _with_credit(items)
    rows = ((items.credit_days > 0) & (items.credit_min_order > items.order_low)).nonzero()[0]
    below = _without_credit(items.take(rows))
    owner = np.concatenate((np.arange(items.size), rows))
    sides = {
        name: np.concatenate((getattr(above, name), getattr(below, name)))
        for name in ("order_low", "order_high", "delay")
    }
    return best_allowed(relax, items.take(owner).amend(**sides), owner)


def conclude(
    items: Items, plan: Plan, relax: Relaxation, describe: Describe, answer: Answer
) -> None:
    """Put a steady plan's outputs and notes into the answer."""
    limits.judge(items, plan, answer)
    columns = describe(items, plan.price, plan.order, np.asarray(plan.shipments))
    answer.put(columns)
    answer.put({"uses_credit": delay_for(items, plan.order) > 0})
    limits.note_binding(items, plan.price, plan.order, columns["cycle_days"], answer)
    limits.note_max_order(items, plan.order, answer)
    if items.has("credit_min_order"):
        threshold = np.where(items.credit_days > 0, items.credit_min_order, np.nan)
        near = limits.at_most(plan.order * (1 + 1e-9), threshold, items.pack_size)
        earns = answer.columns["uses_credit"]
        least = earns & limits.at_most(threshold, plan.order, items.pack_size)
        answer.note(least, "The order is at credit_min_order, to earn the credit.")
        answer.note(near & ~earns, "The order stays just below credit_min_order.")
    answer.note(columns["profit"] < 0, "Even this best policy makes a loss.")
    if items.has("current_price"):
        _compare_with_today(items, relax, describe, answer)


def _compare_with_today(
    items: Items, relax: Relaxation, describe: Describe, answer: Answer
) -> None:
    profit = today(items, relax, describe)["profit"]
    answer.put({"current_profit": profit, "uplift": answer.columns["profit"] - profit})
    answer.note(
        ~np.isnan(items.current_price) & np.isnan(profit),
        "There is no current_profit: at current_price nothing sells, demand is above "
        "production_rate, or no order keeps the limits.",
    )


def today(items: Items, relax: Relaxation, describe: Describe) -> Columns:
    """Today's policy: current_price, with current_order or else the best order for it."""
    demand = demand_at(items, items.current_price)
    possible = (demand > 0) & (demand <= items.production_rate * (1 + limits.CLOSE))
    price = np.where(possible, items.current_price, np.nan)
    plan = best_plan(
        relax, items.amend(price_low=price, price_high=price, price_step=items.full(0))
    )
    best_order = np.where(limits.is_endless(items, plan), np.nan, plan.order)
    order = np.where(np.isnan(items.current_order), best_order, items.current_order)
    return describe(items, price, order, items.full(np.nan))


def put_evaluation(items: Items, columns: Columns, answer: Answer) -> None:
    price, order = columns["price"], columns["order_quantity"]
    answer.put(columns)
    answer.put({"uses_credit": delay_for(items, order) > 0})
    limits.note_broken(items, price, order, columns["cycle_days"], answer)
    limits.note_breaks(order > items.max_order * (1 + limits.CLOSE), "max_order", answer)


def step_of(stage: str, case: str, plan: Plan, row: int = 0, is_gain: bool = False) -> Step:
    value, price, order, shipments, wait = (float(c[row]) for c in np.broadcast_arrays(*plan))
    return Step(stage, case, price, order, shipments, wait * DAYS_PER_YEAR, value, is_gain)


def credit_steps(stage: str, relax: Relaxation, item: Items) -> list[Step]:
    """The three credit regimes of one item, each solved by itself."""
    if not item.credit_days[0]:
        return []
    credit = _with_credit(item)
    due = grow(decay(item), credit.delay)
    # A finite max_cover_days turns on the bound that `most_cover` holds.
    short = credit.amend(most_cover=np.minimum(item.most_cover, due), max_cover_days=item.full(1))
    cases = {
        "Below the threshold: no credit": _without_credit(item),
        "Credit, cycle shorter than the delay": short,
        "Credit, cycle longer than the delay": credit.amend(
            least_cover=due, price_low=np.where(due <= item.most_cover, item.price_low, np.nan)
        ),
    }
    if not item.credit_min_order[0]:
        del cases["Below the threshold: no credit"]
    return [step_of(stage, case, best_allowed(relax, box)) for case, box in cases.items()]
