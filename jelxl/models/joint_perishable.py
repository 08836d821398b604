"""A price rise for goods that spoil on both sides and are made order by order (Yang, NSC)."""

import numpy as np

from jelxl.inputs.fields import DAYS_PER_YEAR
from jelxl.inputs.items import Array, Items
from jelxl.inputs.outputs import INFEASIBLE
from jelxl.models import forward, lot_for_lot
from jelxl.models.answer import Answer, Policy, Step
from jelxl.models.branching import Plan, best_allowed, over_price
from jelxl.models.demand import demand_at
from jelxl.models.lot_for_lot import lot, made_in, make
from jelxl.models.search import between, maximise
from jelxl.models.stock import cycle, decay, grow, lasts

_LONGEST_RUN = 1e4  # years; waiting costs grow with its square, so no optimum comes near
_INFEASIBLE = -1e200


def _stocked_time(items: Items, demand: Array, order: Array, wait: Array) -> Array:
    """How long the order lasts once the customers who waited have been served."""
    return lasts(decay(items), (order - items.before_demand * wait) / demand)


def _course(items: Items, price: Array, demand: Array, order: Array, wait: Array) -> forward.Course:
    """The special order beside the regular order followed by k cycles at the new terms:

    buyer = (p* − v − u)·D*·s − π·D*·s²/2 + cycle(p, t, v)
    k     = (t + s − T*)/T_r, or as published with the production times added to each
    """
    time, making = _stocked_time(items, demand, order, wait), make(items, order)
    waited = items.before_price - items.unit_cost - items.backorder_cost * wait / 2
    cycles = (time + wait + items.accounting * making - items.regular_length) / items.after_length
    return forward.Course(
        waited * items.before_demand * wait + cycle(items, price, demand, time),
        lot(items, making),
        items.regular_buyer + cycles * items.after_buyer,
        items.regular_vendor + cycles * items.after_vendor,
    )


def _free_order(boxes: Items, price: Array, demand: Array) -> Array:
    """The order at which one more unit adds nothing, for a given price and wait.

    The buyer's and the vendor's marginal gains are each a ratio of terms linear in Q, so
    this is a root of a quadratic: the one that the gain's slope falls through.
    """
    theta, theta_v, rate = boxes.spoilage_rate, boxes.vendor_spoilage_rate, boxes.production_rate
    served, margin = boxes.before_demand * boxes.wait, boxes.supply_price - boxes.production_cost
    after_rate = (boxes.after_buyer + boxes.after_vendor) / boxes.after_length
    making_rate = boxes.accounting * after_rate
    keeping = boxes.vendor_holding + theta_v * boxes.production_cost
    outflow = demand - theta * served
    first = (
        demand * (price - boxes.unit_cost)
        + margin * outflow
        + (boxes.carrying * served - after_rate)
    )
    fading = boxes.carrying - margin * theta
    square = fading * theta_v - keeping * theta
    linear = first * theta_v + keeping * outflow + (fading * rate + making_rate * theta)
    constant = first * rate - making_rate * outflow
    order: Array = 2 * constant / (linear + np.sqrt(linear * linear - 4 * square * constant))
    return order


def _plan_at(boxes: Items, price: Array) -> Plan:
    demand, served = demand_at(boxes, price), boxes.before_demand * boxes.wait

    def plan_for(order: Array) -> Plan:
        gain = _course(boxes, price, demand, order, boxes.wait).gain
        return Plan(gain, price, order, 1.0, boxes.wait)

    # The allowance keeps rounding from swallowing a very small remainder.
    emptied = served * (1 + 1e-14)
    if (boxes.order_low >= np.maximum(boxes.order_high, emptied)).all():
        return plan_for(boxes.order_low)  # a forced wait fixes the order
    least = np.maximum(boxes.order_low, emptied + demand * boxes.least_cover)
    most = np.minimum(boxes.order_high, served + demand * boxes.most_cover)
    plan = plan_for(between(_free_order(boxes, price, demand), least, most))
    if boxes.has("accounting"):
        # As published, time spent producing can count as a gain, and the slope may rise again.
        plan = plan.better(plan_for(least)).better(plan_for(np.maximum(most, least)))
    return plan


def _best_for_wait(boxes: Items, wait: Array) -> tuple[Plan, Array]:
    """The best price and order for a given wait, and by how much they miss being feasible."""
    ready, served = made_in(boxes, boxes.before_cycle + wait), boxes.before_demand * wait
    most = np.minimum(boxes.order_high, ready)
    least = np.where(boxes.forced > 0, np.maximum(most, boxes.order_low), boxes.order_low)
    most_cover = grow(decay(boxes), boxes.max_cover_days / DAYS_PER_YEAR - wait)
    boxes = boxes.amend(wait=wait, order_low=least, order_high=most, most_cover=most_cover)
    least_demand = np.maximum(least - served, 0.0) / most_cover
    most_demand = np.maximum(most - served, 0.0) / boxes.least_cover
    plan = over_price(_plan_at, boxes, least_demand, most_demand)
    too_little = served + demand_at(boxes, boxes.price_high) * boxes.least_cover - most
    too_much = least - served - demand_at(boxes, boxes.price_low) * most_cover
    return plan, np.maximum(np.maximum(too_little, too_much), 0.0) / boxes.ready


def _gain_by_run_time(boxes: Items, run_time: Array) -> Array:
    each = boxes.take(np.tile(np.arange(boxes.size), len(run_time)))
    plan, miss = _best_for_wait(each, np.maximum(run_time.ravel() - each.before_cycle, 0.0))
    # Infeasible waits rank by their miss, which leads the search to the feasible ones.
    gain = np.where(plan.value > -np.inf, plan.value, _INFEASIBLE * (1 + miss))
    return gain.reshape(run_time.shape)


def _relax(boxes: Items) -> Plan:
    """Search the wait, as the time from now until delivery, around the search over price."""
    shortest = np.maximum(make(boxes, boxes.order_low), boxes.before_cycle)
    cover = boxes.max_cover_days / DAYS_PER_YEAR - boxes.least_stocked
    longest = boxes.before_cycle + np.minimum(np.minimum(boxes.longest_wait, cover), _LONGEST_RUN)
    longest = np.where(boxes.forced > 0, np.fmin(longest, make(boxes, boxes.order_high)), longest)
    feasible = (shortest <= longest * (1 + 1e-13)) & (boxes.price_low <= boxes.price_high)
    shortest = np.where(feasible, shortest, np.nan)
    run_time = maximise(_gain_by_run_time, boxes, shortest, longest, 1.5 * shortest, boxes.full(1))
    return _best_for_wait(boxes, np.maximum(run_time - boxes.before_cycle, 0.0))[0]


def _prepare(items: Items, answer: Answer) -> tuple[Items, Plan]:
    """The items with both steady policies and the regular course, and that course's plan."""
    items = forward.with_rise(items)
    later = lot_for_lot.prepare(items, items.new_supply_price, items.new_production_cost, answer)
    now = lot_for_lot.prepare(items, items.supply_price, items.production_cost, answer)
    for when, terms in (("before", now), ("after", later)):
        plan = best_allowed(lot_for_lot.relax, terms)
        forward.judge_joint(terms, plan, when, answer)
        lot_for_lot.note_capacity(terms, plan, answer)
        answer.put(lot_for_lot.describe(terms, plan.price, plan.order), f"{when}_")

    items = lot_for_lot.prepare(items, items.supply_price, items.special_production_cost, answer)
    items = items.amend(**answer.columns, usual_production_cost=now.production_cost)
    before, after = items.before_cycle_days / DAYS_PER_YEAR, items.after_cycle_days / DAYS_PER_YEAR
    making, after_making = (
        make(items, items.before_order_quantity),
        make(items, items.after_order_quantity),
    )
    least_stocked = np.minimum(after_making, before)
    items = items.amend(
        before_cycle=np.maximum(before, making),  # the same but for rounding, at capacity
        regular_length=before + items.accounting * making,
        regular_buyer=items.before_buyer_profit * before,
        regular_vendor=lot(items, making),
        after_length=after + items.accounting * after_making,
        after_buyer=items.after_buyer_profit * after,
        after_vendor=lot(later, after_making),
        ready=np.maximum(made_in(items, before), items.before_order_quantity),
        least_special=items.before_order_quantity,
        least_stocked=least_stocked,
        least_cover=grow(decay(items), least_stocked),
    )
    return items, Plan(items.full(0.0), items.before_price, items.before_order_quantity)


def _cases(items: Items) -> tuple[Items, Array]:
    """A box without a shortage for every item, then one with a shortage where that is allowed."""
    may_wait = (items.longest_wait > 0).nonzero()[0]
    owner = np.concatenate((np.arange(items.size), may_wait))
    boxes = forward.special_box(items, items.least_special).take(owner)
    short = np.arange(len(owner)) >= items.size
    return boxes.amend(
        longest_wait=np.where(short, boxes.longest_wait, 0.0),
        forced=short & (boxes.planned_backorders == 0),
    ), owner


def solve(items: Items, answer: Answer) -> None:
    items, regular = _prepare(items, answer)
    special = best_allowed(_relax, *_cases(items))
    demand, wait = demand_at(items, special.price), np.asarray(special.wait)
    days = (wait + _stocked_time(items, demand, special.order, wait)) * DAYS_PER_YEAR
    buy = forward.decide(items, special, days, days, regular, answer)
    course = _course(items, special.price, demand, special.order, wait)
    usual = items.amend(production_cost=items.usual_production_cost)
    forward.share_gain(usual, special, course, buy, answer)
    answer.put(
        {"production_lot": lot_for_lot.production_lot(items, answer.columns["order_quantity"])}
    )


def evaluate(items: Items, policy: Policy, answer: Answer) -> None:
    items, _ = _prepare(items, answer)
    price, order = policy.price, policy.order_quantity
    demand, forced = demand_at(items, price), np.maximum(make(items, order) - items.before_cycle, 0)
    wait = forward.wait_of(policy, forced)
    answer.fail(
        ~(forced < np.inf) | (order < items.before_demand * wait),
        INFEASIBLE,
        "This order spoils as fast as it is made, or does not cover the customers who wait "
        "for it. Try a smaller order or a shorter wait.",
    )
    course, time = (
        _course(items, price, demand, order, wait),
        _stocked_time(items, demand, order, wait),
    )
    forward.put_evaluation(items, policy, course.gain, (wait + time) * DAYS_PER_YEAR, answer)
    forward.put_joint_evaluation(items, course, wait, forced, time, answer)


def steps(item: Items) -> list[Step]:
    item, regular = _prepare(item, Answer(1))
    plans = best_allowed(_relax, _cases(item)[0])
    cases = (forward.NO_SHORTAGE, forward.SHORTAGE)[: len(plans.value)]
    return [
        *forward.steady_steps(item),
        forward.gain_step("Regular course", regular),
        *(forward.gain_step(case, plans, row) for row, case in enumerate(cases)),
    ]
