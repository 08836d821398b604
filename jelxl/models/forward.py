"""What the three forward buys share: the decision, shortages, and the split of the gain."""

from typing import NamedTuple

import numpy as np

from jelxl.inputs.fields import DAYS_PER_YEAR
from jelxl.inputs.items import Array, Items
from jelxl.inputs.outputs import UNBOUNDED, UNPROFITABLE
from jelxl.models import limits
from jelxl.models.answer import Answer, Policy, Step
from jelxl.models.branching import Plan, on_grid
from jelxl.models.demand import demand_at
from jelxl.models.steady import Columns, step_of

BEFORE, AFTER, SPECIAL = "Before the rise", "After the rise", "Special order"
NO_SHORTAGE, SHORTAGE = "No shortage", "With a shortage"
NO_SPECIAL = "No special order keeps the limits, so do not buy ahead."
DOES_NOT_PAY = "Buying ahead does not pay."
AT_LIMIT = "The special order is at special_order_limit."
# A gain below this part of the order's sales value is rounding.
NOISE = 1e-10


class Course(NamedTuple):
    """Each firm's profit from a special order, and from the regular course in the same time."""

    buyer: Array
    vendor: Array
    regular_buyer: Array
    regular_vendor: Array

    @property
    def gain(self) -> Array:
        total: Array = (self.buyer + self.vendor) - (self.regular_buyer + self.regular_vendor)
        return total

    @property
    def gains(self) -> Columns:
        return {
            "buyer_gain": self.buyer - self.regular_buyer,
            "vendor_gain": self.vendor - self.regular_vendor,
        }


def special_box(items: Items, least: Array) -> Items:
    """The limits of a special order: from `least` up to the supplier's limit."""
    most = items.special_order_limit
    if items.has("pack_size"):
        most = on_grid(most, items.pack_size)
    return items.amend(order_low=least, order_high=most, guess=items.before_price)


def with_rise(items: Items) -> Items:
    """The costs after the rise and the rules for shortages, with their defaults filled in."""

    def given_or(column: Array, default: Array) -> Array:
        return np.where(np.isnan(column), default, column)

    allowed = items.backorder_cost > 0
    return items.amend(
        new_supply_price=given_or(items.new_supply_price, items.supply_price),
        new_production_cost=given_or(items.new_production_cost, items.production_cost),
        special_production_cost=given_or(items.special_production_cost, items.production_cost),
        longest_wait=np.where(allowed, items.max_shortage_days / DAYS_PER_YEAR, 0.0),
        planned_backorders=items.planned_backorders * allowed,
    )


def judge_joint(items: Items, plan: Plan, when: str, answer: Answer) -> None:
    answer.fail(
        (plan.value <= 0) & (plan.value > -np.inf),
        UNPROFITABLE,
        f"The two firms together earn nothing {when} the rise, so there is no trade to compare "
        "with. Check the costs; the forward_buy model values a buyer's last buy.",
    )
    limits.judge(items, plan, answer)
    _judge_published(items, plan, answer)


def _judge_published(items: Items, plan: Plan, answer: Answer) -> None:
    if items.has("accounting"):
        nothing_sells = demand_at(items, plan.price) < 1e-7 * demand_at(items, items.guess)
        answer.fail(
            (items.accounting > 0) & items.price_is_free & nothing_sells & (plan.value > 0),
            UNBOUNDED,
            "As published, selling nothing counts as a gain here, so the price rises without "
            "end. Use cash accounting, or give max_price.",
        )


def decide(
    items: Items, special: Plan, days: Array, stocked_days: Array, regular: Plan, answer: Answer
) -> Array:
    """Choose between the special order, whose value is its gain, and the regular course."""
    exists = special.value > -np.inf
    answer.fail(
        exists & limits.is_endless(items, special),
        UNBOUNDED,
        "Stock costs nothing to hold, so a larger special order is always better. "
        "Give holding_rate or holding_cost, special_order_limit or max_cover_days.",
    )
    _judge_published(items, special, answer)
    noise = NOISE * special.price * (special.order + items.stock_on_hand)
    gain = np.where(np.abs(special.value) <= noise, 0.0, special.value)
    buy = exists & (gain > 0) & (special.order > 0)
    price, order = (
        np.where(buy, special.price, regular.price),
        np.where(buy, special.order, regular.order),
    )
    answer.put(
        {
            "price": price,
            "order_quantity": order,
            "buy_forward": buy,
            "gain": np.where(buy, gain, 0.0),
            "special_price": special.price,
            "special_order": special.order,
            "special_days": days,
            "special_gain": np.where(exists, gain, np.nan),
        }
    )
    answer.note(~exists, NO_SPECIAL)
    answer.note(exists & ~buy, DOES_NOT_PAY)
    answer.note(~buy & (order == 0), "Order nothing now: sell the stock on hand first.")
    if items.has("special_order_limit"):
        binds = limits.at_most(special.order, items.special_order_limit, items.pack_size)
        answer.note(binds, AT_LIMIT)
    now_days = np.where(buy, stocked_days, answer.columns["before_cycle_days"])
    limits.note_binding(items, price, order, now_days, answer)
    limits.note_max_order(items, items.before_order_quantity, answer, "The regular order")
    answer.note(items.accounting > 0, "The gain is as published, not in cash.")
    return buy


def share_gain(items: Items, special: Plan, course: Course, buy: Array, answer: Answer) -> None:
    """The outputs and notes of the two joint forward buys."""
    gains = {name: np.where(buy, gain, 0.0) for name, gain in course.gains.items()}
    share = np.where(np.isnan(items.buyer_share), 0.5, items.buyer_share)
    wait = np.where(buy & (special.wait > 1e-11), special.wait, 0.0)
    answer.put(gains)
    answer.put(
        {
            "side_payment": share * answer.columns["gain"] - gains["buyer_gain"],
            "shortage_days": wait * DAYS_PER_YEAR,
        }
    )
    answer.note(wait > 0, "Customers must wait for the special order; see shortage_days.")
    binds = (wait > 0) & limits.at_most(wait, items.longest_wait)
    answer.note(binds, "The wait is at max_shortage_days.")
    answer.note(
        buy
        & (items.longest_wait == 0)
        & limits.at_most(special.order, items.ready, items.pack_size),
        "The order is all that can be made before stock runs out. "
        "More needs a shortage: see backorder_cost and max_shortage_days.",
    )
    answer.note(
        items.new_production_cost
        <= np.maximum(items.production_cost, items.special_production_cost),
        "Buying ahead saves no production cost, and the supply price mostly moves money "
        "between the firms.",
    )


def wait_of(policy: Policy, forced: Array) -> Array:
    return np.where(np.isnan(policy.shortage_days), forced, policy.shortage_days / DAYS_PER_YEAR)


def put_evaluation(items: Items, policy: Policy, gain: Array, days: Array, answer: Answer) -> None:
    order = policy.order_quantity
    answer.put({"price": policy.price, "order_quantity": order, "gain": gain})
    limits.note_broken(items, policy.price, order, days, answer)
    # The regular order is always to be had.
    most = np.where(items.stock_on_hand > 0, 0.0, items.before_order_quantity)
    most = np.maximum(most, items.special_order_limit)
    limits.note_breaks(order > most * (1 + limits.CLOSE), "special_order_limit", answer)
    small = (order > 0) & (order * (1 + limits.CLOSE) < items.least_special)
    answer.note_outside(small, "This order is smaller than the regular order.")


def put_joint_evaluation(
    items: Items, course: Course, wait: Array, forced: Array, stocked: Array, answer: Answer
) -> None:
    answer.put(course.gains)
    answer.put(
        {
            "special_profit": course.buyer + course.vendor,
            "regular_profit": course.regular_buyer + course.regular_vendor,
            "shortage_days": wait * DAYS_PER_YEAR,
        }
    )
    waits = wait > limits.CLOSE
    answer.note_outside(
        waits & (items.backorder_cost == 0),
        "Customers must wait, but backorder_cost is blank, so the wait was not charged.",
    )
    too_long = wait > items.max_shortage_days / DAYS_PER_YEAR + limits.CLOSE
    limits.note_breaks(too_long, "max_shortage_days", answer)
    answer.note_outside(wait < forced - limits.CLOSE, "Production forces a longer wait than this.")
    unplanned = (wait > forced + limits.CLOSE) & (items.planned_backorders == 0)
    limits.note_breaks(unplanned, "planned_backorders", answer)
    early = stocked < items.least_stocked * (1 - limits.CLOSE)
    answer.note_outside(early, "The order sells out before the next delivery can be ready.")


def gain_step(case: str, plan: Plan, row: int = 0, stage: str = SPECIAL) -> Step:
    return step_of(stage, case, plan, row, is_gain=True)


def steady_steps(item: Items) -> list[Step]:
    """The policies before and after the rise, where each has only one case."""
    found = []
    for stage, when in ((BEFORE, "before"), (AFTER, "after")):
        figures = (
            getattr(item, f"{when}_{name}") for name in ("profit", "price", "order_quantity")
        )
        found.append(step_of(stage, "Best regular policy", Plan(*figures)))
    return found
