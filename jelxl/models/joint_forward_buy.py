"""A price rise met together with a vendor who ships a lot in parts (Yang, Ouyang, Wang, Yang).

One special run holds a first shipment Q at the old supply price, sold over T with customers
waiting for the first s of it, and then n − 1 regular shipments at the new terms.
"""

import numpy as np

from jelxl.inputs.fields import DAYS_PER_YEAR
from jelxl.inputs.items import Array, Items
from jelxl.inputs.outputs import INVALID
from jelxl.models import forward, joint, limits, steady
from jelxl.models.answer import Answer, Policy, Step
from jelxl.models.branching import Plan, best_allowed, over_price
from jelxl.models.demand import demand_at
from jelxl.models.search import between

_RUNS_AT_ONCE = 200_000


def _run(
    items: Items, price: Array, demand: Array, order: Array, shipments: Array, wait: Array
) -> tuple[Array, Array, Array]:
    """The buyer's profit B, the vendor's profit V and the length L of one run:

    B    = (p − v − u)Q − A − h·D·(T − s)²/2 − π·D·s²/2 + (n − 1)·T_r·B_r
    held = (Q² − ((n − 1)Q_r)²)/(2R) + (n − 1)·Q_r·(T − s) + (n − 1)(n − 2)·Q_r·T_r/2
    V    = (v − c_s)Q + (v_r − c_r)(n − 1)Q_r − S − h_v(c_r)·held
    """
    time, more = order / demand, shipments - 1
    stocked, later_units = time - wait, more * items.after_order_quantity
    later_time = more * items.after_cycle
    buyer = (
        (price - items.unit_cost) * order
        - demand / 2 * (items.holding * stocked * stocked + items.backorder_cost * wait * wait)
        + (later_time * items.after_buyer_profit - items.order_cost)
    )
    held = (order * order - later_units * later_units) / (2 * items.production_rate)
    held = held + later_units * (stocked + (more - 1) * items.after_cycle / 2)
    vendor = (
        (items.supply_price - items.special_production_cost) * order
        + (items.after_margin * later_units - items.setup_cost)
        - items.run_holding * held
    )
    return buyer, vendor, time + later_time


def _course(
    items: Items, price: Array, demand: Array, order: Array, shipments: Array, wait: Array
) -> forward.Course:
    buyer, vendor, length = _run(items, price, demand, order, shipments, wait)
    extra = length - items.regular_length
    return forward.Course(
        buyer,
        vendor,
        items.regular_buyer + extra * items.after_buyer_profit,
        items.regular_vendor + (extra - items.accounting * wait) * items.vendor_rate,
    )


def _forced_wait(items: Items, order: Array) -> Array:
    return np.maximum(order / items.production_rate - items.before_cycle, 0.0)


def _plan_at(boxes: Items, price: Array) -> Plan:
    """For a given price and count the gain is a concave quadratic in T and s."""
    demand, count = demand_at(boxes, price), boxes.shipments_low
    rho = demand / boxes.production_rate
    holding, waiting = boxes.holding * demand, boxes.backorder_cost * demand
    making = boxes.run_holding * demand * rho
    queued = boxes.run_holding * (count - 1) * boxes.after_order_quantity
    margin = price - boxes.handling_cost - boxes.special_production_cost
    per_time = margin * demand - (boxes.after_buyer_profit + boxes.vendor_rate + queued)
    per_wait = queued + boxes.accounting * boxes.vendor_rate
    least = np.maximum(boxes.order_low, demand * boxes.least_stocked)
    most = np.minimum(boxes.order_high, demand * boxes.most_cover)

    def best_time(start: Array | float, slope: Array | float) -> Array:
        """The best T along the line s = start + slope·T."""
        pull = per_time + per_wait * slope + start * (holding * (1 - slope) - waiting * slope)
        time: Array = pull / (holding * (1 - slope) ** 2 + waiting * slope**2 + making)
        return time

    def plan_for(time: Array) -> Plan:
        order = between(demand * time, least, most)
        wait = _forced_wait(boxes, order)
        if boxes.has("planned_backorders"):
            time = order / demand
            longest = np.minimum(boxes.longest_wait, time - boxes.least_stocked)
            chosen = between((per_wait + holding * time) / (holding + waiting), wait, longest)
            wait = np.where(boxes.planned_backorders > 0, chosen, wait)
        return Plan(
            _course(boxes, price, demand, order, count, wait).gain, price, order, count, wait
        )

    if not boxes.has("planned_backorders"):
        return plan_for(best_time(-boxes.before_cycle * boxes.short, rho * boxes.short))
    # The best (T, s) lies inside the allowed polygon or on one of its four edges.
    first_wait = boxes.before_cycle / rho
    last_corner = boxes.longest_wait + boxes.least_stocked
    plan = plan_for(np.minimum(best_time(0.0, 0.0), first_wait))
    for time in (
        np.maximum(best_time(-boxes.before_cycle, rho), first_wait),
        best_time(per_wait / (holding + waiting), holding / (holding + waiting)),
        np.minimum(best_time(-boxes.least_stocked, 1.0), last_corner),
        np.maximum(best_time(boxes.longest_wait, 0.0), last_corner),
    ):
        plan = plan.better(plan_for(time))
    return plan


def _relax(boxes: Items) -> Plan:
    most_demand = boxes.order_high / boxes.least_stocked
    return over_price(_plan_at, boxes, limits.least_demand(boxes), most_demand)


def _best_count(items: Items, stocked: Array) -> Array:
    """The best n when the first shipment is in stock for `stocked`. It falls as that grows."""
    order, time = items.after_order_quantity, items.after_cycle
    adds = items.after_margin * order - items.vendor_rate * time
    adds = adds - items.run_holding * order * (stocked - order / (2 * items.production_rate))
    # Each further shipment adds less than the one before by this much.
    fading = items.run_holding * order * np.maximum(time - order / items.production_rate, 0.0)
    return between(1 + np.ceil(adds / fading - 1e-12), 1.0, items.max_shipments)


def _best_run(boxes: Items, owner: Array) -> Plan:
    """The best plan in the boxes over every count that could be the best.

    The gain can have more than one peak in the count, so each is solved.
    """
    most = _best_count(boxes, boxes.least_stocked)
    most = np.where(boxes.price_low > 0, most, 1.0).astype(np.intp)
    # Where the gain is linear in the count, only the first and the last can win.
    linear = (boxes.run_holding == 0) | (boxes.after_demand >= boxes.production_rate * (1 - 1e-12))
    tries = np.where(linear, np.minimum(most, 2), most)
    batch = (np.cumsum(np.bincount(owner, tries)) // _RUNS_AT_ONCE)[owner]
    best = np.empty((len(Plan._fields), owner.max() + 1))
    for number in np.unique(batch):
        rows = (batch == number).nonzero()[0]
        each = np.repeat(rows, tries[rows])
        count = (
            1.0
            + np.arange(len(each))
            - np.repeat(np.cumsum(tries[rows]) - tries[rows], tries[rows])
        )
        count = np.where(linear[each] & (count == 2), most[each], count)
        runs = boxes.take(each).amend(shipments_low=count, shipments_high=count)
        first, last = owner[rows].min(), owner[rows].max()
        best[:, first : last + 1] = best_allowed(_relax, runs, owner[each] - first)
    return Plan(*best)


def _steady_items(items: Items, answer: Answer) -> tuple[Items, Items]:
    items = forward.with_rise(items)
    return (
        joint.prepare(items, items.supply_price, items.production_cost, answer),
        joint.prepare(items, items.new_supply_price, items.new_production_cost, answer),
    )


def _prepare(items: Items, answer: Answer) -> tuple[Items, Plan]:
    """The items with both steady policies and the regular run, and that run's plan."""
    items, later = _steady_items(items, answer)
    for when, terms in (("before", items), ("after", later)):
        plan = steady.best_plan(joint.relax, terms)
        forward.judge_joint(terms, plan, when, answer)
        columns = joint.describe(terms, plan.price, plan.order, np.asarray(plan.shipments))
        answer.put(columns, f"{when}_")
    joint.note_shipments(later, columns, answer)
    items = items.amend(price_low=np.where(answer.ok, items.price_low, np.nan), **answer.columns)

    before, after = items.before_cycle_days / DAYS_PER_YEAR, items.after_cycle_days / DAYS_PER_YEAR
    count, published, nothing = items.after_shipments, items.accounting > 0, items.full(0.0)
    # The paper scales the vendor's profit by a length that adds a ratio, D_r/R, to a time.
    scaled = count * after / (items.after_demand / items.production_rate + (count - 1) * after)
    items = items.amend(
        before_cycle=before,
        after_cycle=after,
        after_margin=items.new_supply_price - items.new_production_cost,
        run_holding=later.vendor_holding,
        vendor_rate=items.after_vendor_profit * np.where(published, scaled, 1.0),
        ready=items.production_rate * before,
        least_special=items.before_order_quantity,
        least_stocked=np.minimum(items.after_order_quantity / items.production_rate, before),
        short=nothing,
    )
    order = items.before_order_quantity
    tuning = items.amend(
        price_low=np.where(published, np.nan, items.price_low),
        order_low=order,
        order_high=order,
        guess=items.before_price,
        planned_backorders=nothing,
        regular_buyer=nothing,
        regular_vendor=nothing,
        regular_length=nothing,
    )
    tuned = _best_run(tuning, np.arange(items.size))
    price = np.where(published, items.before_price, tuned.price)
    count = np.where(published, count, tuned.shipments)
    buyer, vendor, length = _run(items, price, demand_at(items, price), order, count, nothing)
    items = items.amend(regular_buyer=buyer, regular_vendor=vendor, regular_length=length)
    return items, Plan(nothing, price, order, count, nothing)


def _cases(items: Items) -> tuple[Items, Array]:
    """A box without a shortage for every item, then one with a shortage where that is allowed."""
    boxes = forward.special_box(items, items.least_special)
    may_wait = (items.longest_wait > 0).nonzero()[0]
    owner = np.concatenate((np.arange(items.size), may_wait))
    boxes = boxes.take(owner)
    short = np.arange(len(owner)) >= items.size
    planned = boxes.planned_backorders * short
    forced = short & (planned == 0)
    most = boxes.ready + np.where(short, boxes.production_rate * boxes.longest_wait, 0.0)
    return boxes.amend(
        order_low=np.where(forced, np.maximum(boxes.order_low, boxes.ready), boxes.order_low),
        order_high=np.minimum(boxes.order_high, most),
        planned_backorders=planned,
        short=forced * 1.0,
    ), owner


def solve(items: Items, answer: Answer) -> None:
    items, regular = _prepare(items, answer)
    special = _best_run(*_cases(items))
    demand, count = demand_at(items, special.price), np.asarray(special.shipments)
    days = special.order / demand * DAYS_PER_YEAR
    buy = forward.decide(items, special, days, days, regular, answer)
    course = _course(items, special.price, demand, special.order, count, np.asarray(special.wait))
    forward.share_gain(items, special, course, buy, answer)
    later = (np.where(buy, count, regular.shipments) - 1) * items.after_order_quantity
    answer.put(
        {"special_shipments": count, "production_lot": answer.columns["order_quantity"] + later}
    )


def evaluate(items: Items, policy: Policy, answer: Answer) -> None:
    items, _ = _prepare(items, answer)
    price, order = policy.price, policy.order_quantity
    demand, forced = demand_at(items, price), _forced_wait(items, order)
    time, wait = order / demand, forward.wait_of(policy, forced)
    answer.fail(wait > time, INVALID, "shortage_days: the wait is longer than the order lasts.")
    count = np.where(np.isnan(policy.shipments), _best_count(items, time - wait), policy.shipments)
    course = _course(items, price, demand, order, count, wait)
    forward.put_evaluation(items, policy, course.gain, time * DAYS_PER_YEAR, answer)
    forward.put_joint_evaluation(items, course, wait, forced, time - wait, answer)
    answer.put({"shipments": count})
    limits.note_breaks(count > items.max_shipments, "max_shipments", answer)


def steps(item: Items) -> list[Step]:
    now, later = _steady_items(item, Answer(1))
    found = joint.shipment_steps(forward.BEFORE, now) + joint.shipment_steps(forward.AFTER, later)
    item, regular = _prepare(item, Answer(1))
    found.append(forward.gain_step("Regular course", regular))
    boxes, _ = _cases(item)
    best = _best_run(boxes, np.arange(boxes.size))
    for row, case in enumerate((forward.NO_SHORTAGE, forward.SHORTAGE)[: boxes.size]):
        if best.value[row] == -np.inf:
            found.append(forward.gain_step(case, best, row))
            continue
        counts = joint.counts_around(np.asarray(best.shipments)[row], item.max_shipments[0])
        runs = boxes.take(np.full(len(counts), row))
        plans = best_allowed(_relax, runs.amend(shipments_low=counts, shipments_high=counts))
        found += [
            forward.gain_step(f"{case}, {joint.count_case(count)}", plans, position)
            for position, count in enumerate(counts)
        ]
    return found
