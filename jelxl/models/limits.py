"""The user's limits: the box that a search starts from, its status, and which limits bind."""

import numpy as np

from jelxl.inputs.checks import HELD
from jelxl.inputs.fields import DAYS_PER_YEAR
from jelxl.inputs.items import Array, Items
from jelxl.inputs.outputs import INFEASIBLE, UNBOUNDED, UNPROFITABLE
from jelxl.models.answer import Answer
from jelxl.models.branching import ROUNDING, Plan, on_grid
from jelxl.models.demand import CURVES, demand_at
from jelxl.models.stock import HORIZON, decay, grow

CLOSE = 1e-9  # a value this near to a limit, relatively, is at it
ON_PRICE_STEP = "The price is the best that price_step allows."
IN_PACKS = "The order is the best that pack_size allows."
RUNAWAY = (
    "With an elasticity of 1 or less, a higher price always earns more. "
    "Give max_price, or hold the price by leaving elasticity blank."
)


def with_limits(items: Items, unit_cost: Array, answer: Answer) -> Items:
    """The items with their box. Contradictions go to `answer` and leave an empty box."""
    items = _with_prices(items, unit_cost, answer)
    order_low, order_high = items.min_order, items.max_order
    if items.has("pack_size"):
        order_low = on_grid(np.maximum(order_low, items.pack_size), items.pack_size, up=True)
        order_high = on_grid(order_high, items.pack_size)
    if items.has("max_order"):
        no_order = "No order size keeps min_order, max_order and pack_size together. Widen one."
        answer.fail(order_low > order_high, INFEASIBLE, no_order)
    most_cover = grow(decay(items), items.max_cover_days / DAYS_PER_YEAR)
    price_is_free = items.price_is_free
    if items.has("max_cover_days"):
        price_is_free = price_is_free & ~(order_low / most_cover > 0)
        answer.fail(
            order_low > demand_at(items, items.price_low) * most_cover * (1 + ROUNDING),
            INFEASIBLE,
            "The smallest order that min_order and pack_size allow takes longer to sell than "
            "max_cover_days, at any price allowed. Relax one of them.",
        )
    if items.curve == "isoelastic":
        answer.fail(price_is_free & (items.b <= 1), UNBOUNDED, RUNAWAY)
    one = items.full(1.0)
    return items.amend(
        price_low=np.where(answer.ok, items.price_low, np.nan),
        price_is_free=price_is_free,
        order_low=order_low,
        order_high=order_high,
        most_cover=most_cover,
        shipments_low=one,
        shipments_high=one,
    )


def _with_prices(items: Items, unit_cost: Array, answer: Answer) -> Items:
    curve = CURVES[items.curve]
    if items.has("min_price"):
        crossed = "min_price is above max_price. Lower the one or raise the other."
        answer.fail(items.min_price > items.max_price, INFEASIBLE, crossed)
    guess = curve.best_price(items, unit_cost)
    if items.curve == HELD:
        answer.fail(
            (guess < items.min_price) | (guess > items.max_price),
            INFEASIBLE,
            "The price is held at current_price, which is outside min_price and max_price. "
            "Give elasticity to let it move, or widen the bounds.",
        )
        answer.fail(
            items.a > items.production_rate,
            INFEASIBLE,
            "current_demand is above production_rate. Check that both are units a year.",
        )
        free = np.zeros(items.size, dtype=bool)
        return items.amend(
            price_low=guess,
            price_high=guess,
            guess=guess,
            price_is_free=free,
            price_step=items.full(0.0),
        )

    floor = np.minimum(unit_cost, items.max_price) * 1e-9
    low = np.maximum(np.maximum(items.min_price, curve.lowest_price(items)), floor)
    start = np.maximum(np.where(guess < np.inf, guess, unit_cost), low)
    if items.has("production_rate"):
        start = np.maximum(start, curve.price_for(items, items.production_rate))
    last = np.minimum(curve.last_price(items, start), start * 1e60)
    high = np.minimum(items.max_price, last)
    answer.fail(
        ~(low <= high),
        INFEASIBLE,
        "Between min_price and max_price there is no price at which demand is positive and "
        "falling. Widen them, or check the demand curve.",
    )
    if items.has("production_rate"):
        low = np.maximum(low, curve.price_for(items, items.production_rate * (1 + ROUNDING / 10)))
        too_much = "Demand is above production_rate even at max_price. Raise one of them."
        answer.fail(low > high, INFEASIBLE, too_much)
    if items.has("price_step"):
        low = on_grid(low, items.price_step, items.price_ending, up=True)
        high = on_grid(high, items.price_step, items.price_ending)
        no_price = "No price of price_step and price_ending lies within the limits. Widen them."
        answer.fail(low > high, INFEASIBLE, no_price)
    # Where the unit cost is beyond the end of the curve, so is the textbook price.
    guess = np.where(guess < last, guess, np.minimum(0.9 * last, high))
    free = items.max_price >= last
    return items.amend(price_low=low, price_high=high, guess=guess, price_is_free=free)


def least_demand(boxes: Items, stock: Array | float = 0.0) -> Array | None:
    """The demand needed to sell the box's smallest order within max_cover_days."""
    return (boxes.order_low + stock) / boxes.most_cover if boxes.has("max_cover_days") else None


def is_unprofitable(items: Items, plan: Plan) -> Array:
    return items.price_is_free & (plan.value <= 0)


def is_endless(items: Items, plan: Plan) -> Array:
    """Whether only the stand-in for infinity stopped the order from growing."""
    endless: Array = (items.carrying == 0) & (
        plan.order > demand_at(items, plan.price) * (HORIZON / 10)
    )
    return endless


def judge(items: Items, plan: Plan, answer: Answer) -> None:
    """Give a status to the items whose best steady plan is no optimum."""
    answer.fail(
        plan.value == -np.inf,
        INFEASIBLE,
        "No price and order size keep all the limits together. Relax min_order, pack_size, "
        "max_cover_days or the price limits, and check the production rate if there is one.",
    )
    answer.fail(
        is_unprofitable(items, plan),
        UNPROFITABLE,
        "No price and order size earn a profit. Check the costs and that demand is for a year; "
        "with max_price or a held price you get the smallest loss.",
    )
    answer.fail(
        is_endless(items, plan),
        UNBOUNDED,
        "Stock costs nothing to hold, so a larger order is always better. "
        "Give holding_rate or holding_cost, or limit it with max_order or max_cover_days.",
    )


def at_most(values: Array, limit: Array, step: Array | float = 0.0) -> Array:
    """Whether a value is at its upper limit, or one more step would pass it."""
    return (values >= limit * (1 - CLOSE)) | (values + step > limit * (1 + CLOSE))


def note_binding(items: Items, price: Array, order: Array, days: Array, answer: Answer) -> None:
    """Name the limits that bind what the planner is told to do now."""
    ordering = order > 0
    if items.curve != HELD:
        step = items.price_step
        if items.has("min_price"):
            binds = (items.min_price > 0) & at_most(items.min_price, price, step)
            answer.note(binds, "The price is at min_price.")
        if items.has("max_price"):
            answer.note(at_most(price, items.max_price, step), "The price is at max_price.")
        if items.has("price_step"):
            answer.note(step > 0, ON_PRICE_STEP)
    if items.has("production_rate"):
        full = at_most(demand_at(items, price), items.production_rate)
        answer.note(full, "Demand is at production_rate.")
    if items.has("min_order"):
        binds = ordering & (items.min_order > 0) & at_most(items.order_low, order)
        answer.note(binds, "The order is at min_order.")
    if items.has("pack_size"):
        answer.note(ordering & (items.pack_size > 0), IN_PACKS)
    if items.has("max_cover_days"):
        pack_days = days * items.pack_size / order
        binds = ordering & at_most(days, items.max_cover_days, pack_days)
        answer.note(binds, "The order is limited by max_cover_days.")
    answer.note(ordering & (days > DAYS_PER_YEAR * (1 + CLOSE)), "The order lasts over a year.")


def note_max_order(items: Items, order: Array, answer: Answer, whose: str = "The order") -> None:
    if items.has("max_order"):
        answer.note(at_most(order, items.max_order, items.pack_size), f"{whose} is at max_order.")


def note_broken(items: Items, price: Array, order: Array, days: Array, answer: Answer) -> None:
    """Name the limits, common to all models, that a given policy breaks."""
    slack = 1 + CLOSE
    off_pack = np.abs(on_grid(order * slack, items.pack_size) - order) > 2 * CLOSE * order
    listed = on_grid(price * slack, items.price_step, items.price_ending)
    for broken, limit in (
        (price * slack < items.min_price, "min_price"),
        (price > items.max_price * slack, "max_price"),
        ((order > 0) & (order * slack < items.min_order), "min_order"),
        ((order > 0) & (days > items.max_cover_days * slack), "max_cover_days"),
        (demand_at(items, price) > items.production_rate * slack, "production_rate"),
    ):
        note_breaks(broken, limit, answer)
    off_list = (np.abs(listed - price) > 2 * CLOSE * price) & (items.curve != HELD)
    answer.note(off_list, "This price is not one that price_step allows.")
    answer.note(off_pack, "This order is not a multiple of pack_size.")
    if items.curve == HELD:
        moved = np.abs(price - items.current_price) > CLOSE * price
        answer.note(moved, "Without elasticity, demand is taken to be the same at this price.")
    rising = price * slack < CURVES[items.curve].lowest_price(items)
    answer.note_outside(rising, "The price is below the range in which demand falls.")


def note_breaks(broken: Array, limit: str, answer: Answer) -> None:
    answer.note_outside(broken, f"This policy breaks {limit}.")
