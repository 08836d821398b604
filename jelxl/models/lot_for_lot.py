"""The steady policy of `joint_perishable`: each order is one production run, and both decay."""

import numpy as np

from jelxl.inputs.fields import DAYS_PER_YEAR
from jelxl.inputs.items import Array, Items
from jelxl.models import limits, retail
from jelxl.models.answer import Answer
from jelxl.models.branching import Plan, over_price
from jelxl.models.demand import demand_at
from jelxl.models.roots import rising_root
from jelxl.models.steady import Columns
from jelxl.models.stock import HORIZON, area, at_costs, cycle, decay, grow, lasts


def _build_up(items: Items) -> Array | None:
    """Stock that decays while it is made builds up as if decay ran backwards."""
    return -items.vendor_spoilage_rate if items.has("vendor_spoilage_rate") else None


def make(items: Items, order: Array) -> Array:
    """lasts(−θ_v, Q/R): how long an order takes to make. NaN if it never gets made."""
    return lasts(_build_up(items), order / items.production_rate)


def made_in(items: Items, time: Array) -> Array:
    return items.production_rate * grow(_build_up(items), time)


def production_lot(items: Items, order: Array) -> Array:
    """The units to make for an order, with those that spoil on the way."""
    return items.production_rate * make(items, order)


def lot(items: Items, making: Array) -> Array:
    """(v − c)·R·t − (h_v + θ_v·v)·R·area(−θ_v, t) − S: the vendor's profit on a run of length t."""
    keeping = items.vendor_holding + items.vendor_spoilage_rate * items.supply_price
    margin = items.supply_price - items.production_cost
    per_rate = margin * making - keeping * area(_build_up(items), making)
    profit: Array = items.production_rate * per_rate - items.setup_cost
    return profit


def _profits(items: Items, price: Array, demand: Array, order: Array) -> tuple[Array, Array, Array]:
    """The cycle, and each firm's profit a year. The paper divides the vendor's by t, not T."""
    time, making = lasts(decay(items), order / demand), make(items, order)
    span = np.where(items.accounting > 0, making, time) if items.has("accounting") else time
    return time, cycle(items, price, demand, time) / time, lot(items, making) / span


def _overrun(time: Array, theta: Array, theta_v: Array, spare: Array) -> Array:
    """Zero where making the order takes the whole cycle. `spare` is ln(R/D)."""
    return np.log(np.log(grow(theta, time) / grow(-theta_v, time)) / spare)


def _longest_cycle(boxes: Items, demand: Array, enough: Array) -> Array:
    """The longest cycle whose order is made in time, or `enough` if that is surely shorter."""
    theta, theta_v = boxes.spoilage_rate, boxes.vendor_spoilage_rate
    # The allowance lets demand reach the production rate when decay is next to nothing.
    spare = np.log(boxes.production_rate / demand) + 1e-11
    tight = (~(enough * (theta + theta_v / 2) < spare)).nonzero()
    longest = enough.copy()
    if len(tight[0]):
        theta, theta_v, spare = theta[tight[-1]], theta_v[tight[-1]], spare[tight]
        most = np.fmin(np.fmin(2 * spare / theta, np.exp(spare) / theta_v), HORIZON)
        start = np.minimum(2 * spare / (theta + theta_v), most)
        longest[tight] = rising_root(_overrun, start, most, 1.0, theta, theta_v, spare)
    return longest


def _lengthening(time: Array, *terms: Array) -> Array:
    """The log of what a longer cycle costs the two firms over what it saves them."""
    theta, theta_v, demand, rate, carrying, keeping, ordering, setup, *published = terms
    cover = grow(theta, time)
    share = cover * demand / rate
    making = lasts(-theta_v, share)
    held = area(-theta_v, making)
    # How fast the production time grows with the cycle.
    pace = demand / rate * (1 + theta * cover) / (1 - theta_v * share)
    vendor = time * pace * share - held
    if published:
        weight = np.where(published[0] > 0, (time / making) ** 2 * pace, 1.0)
        vendor = np.where(published[0] > 0, weight * (making * share - held), vendor)
        setup = setup * weight
    cost = carrying * demand * (time * cover - area(theta, time)) + keeping * rate * vendor
    log_ratio: Array = np.log(cost / (ordering + setup))
    return log_ratio


def _plan_at(boxes: Items, price: Array) -> Plan:
    demand, rate = demand_at(boxes, price), boxes.production_rate
    theta, theta_v = boxes.spoilage_rate, boxes.vendor_spoilage_rate
    # In cash the supply price cancels, and what spoils is lost at its cost of production.
    published = boxes.accounting > 0
    lost_at = np.where(published, boxes.supply_price, boxes.production_cost)
    carrying = boxes.holding + theta * (lost_at + boxes.handling_cost)
    keeping = boxes.vendor_holding + theta_v * lost_at
    rho = demand / rate
    fixed = boxes.order_cost + boxes.setup_cost / np.where(published, rho, 1.0)
    start = np.sqrt(2 * fixed / (demand * (carrying + keeping * np.where(published, 1.0, rho))))
    # In cash, decay only shortens the best cycle.
    longest = _longest_cycle(boxes, demand, np.where(published, HORIZON, np.fmin(start, HORIZON)))
    start = lasts(theta / 1.5, np.minimum(start, HORIZON))
    terms = [theta, theta_v, demand, rate, carrying, keeping, boxes.order_cost, boxes.setup_cost]
    terms += [boxes.accounting] * boxes.has("accounting")

    def plan_for(time: Array) -> Plan:
        order = retail.allowed_order(boxes, demand, grow(decay(boxes), time))
        _, buyer, vendor = _profits(boxes, price, demand, order)
        return Plan(buyer + vendor, price, order)

    plan = plan_for(rising_root(_lengthening, start, longest, 2.0, *terms))
    # As published, profit can rise again towards the longest cycle.
    return plan.better(plan_for(longest)) if boxes.has("accounting") else plan


def relax(boxes: Items) -> Plan:
    smallest = boxes.order_low
    # The smallest order must last at least as long as it takes to make.
    most_demand = np.fmax(smallest / grow(decay(boxes), make(boxes, smallest)), 0.0)
    most_demand = np.where(smallest > 0, most_demand, np.inf)
    return over_price(_plan_at, boxes, limits.least_demand(boxes), most_demand)


def prepare(items: Items, supply_price: Array, production_cost: Array, answer: Answer) -> Items:
    items = at_costs(items, supply_price, production_cost)
    return limits.with_limits(items, production_cost + items.handling_cost, answer)


def note_capacity(items: Items, plan: Plan, answer: Answer) -> None:
    whole_cycle = lasts(decay(items), plan.order / demand_at(items, plan.price))
    answer.note(
        limits.at_most(make(items, plan.order), whole_cycle),
        "At production_rate a regular order takes its whole cycle to make.",
    )


def describe(items: Items, price: Array, order: Array) -> Columns:
    demand = demand_at(items, price)
    time, buyer, vendor = _profits(items, price, demand, order)
    return {
        "price": price,
        "order_quantity": order,
        "cycle_days": time * DAYS_PER_YEAR,
        "demand": demand,
        "profit": buyer + vendor,
        "shipments": items.full(1.0),
        "production_lot": production_lot(items, order),
        "buyer_profit": buyer,
        "vendor_profit": vendor,
    }
