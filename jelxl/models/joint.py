"""A buyer and a vendor who decide together, with or without trade credit.

`joint` (Ahmadi Rad, Khoshalhan and Setak 2014) is `trade_credit` (Chang, Ho, Ouyang and Su
2009) without credit and interest, so one module serves both.
"""

import numpy as np

from jelxl.inputs.items import Array, Items
from jelxl.models import limits, retail, steady
from jelxl.models.answer import Answer, Policy, Step
from jelxl.models.branching import TIE, Plan, over_price
from jelxl.models.demand import demand_at
from jelxl.models.search import between
from jelxl.models.stock import at_costs

NON_STOP = "The vendor should produce without stopping."


def utilization(items: Items, demand: Array) -> Array:
    if not items.has("production_rate"):
        return items.utilization
    return np.minimum(items.utilization + demand / items.production_rate, 1.0)


def _stock_factor(shipments: Array, rho: Array) -> Array:
    """The vendor's average stock, in half orders."""
    factor: Array = (shipments - 1) * (1 - rho) + rho
    return factor


def vendor_profit(
    items: Items, demand: Array, order: Array, shipments: Array, rho: Array, delay: Array
) -> Array:
    """(v − c)·D − S/(nT) − (h_v + c·I_v)·(Q/2)·[(n − 1)(1 − ρ) + ρ] − v·I_v·D·m"""
    margin = items.supply_price - items.production_cost - items.setup_cost / (shipments * order)
    if items.has("vendor_interest"):
        margin = margin - items.supply_price * items.vendor_interest * delay
    profit: Array = margin * demand - items.vendor_holding / 2 * order * _stock_factor(
        shipments, rho
    )
    return profit


def _best_lot(items: Items, demand: Array, rho: Array) -> Array:
    """The production lot that suits the vendor best, whatever the order size."""
    lot: Array = np.sqrt(2 * items.setup_cost * demand / (items.vendor_holding * (1 - rho)))
    return lot


def _best_shipments(items: Items, demand: Array, order: Array, rho: Array) -> Array:
    """The smallest n with n(n + 1) ≥ (lot/Q)²: one more shipment would not pay."""
    ratio = _best_lot(items, demand, rho) / order
    count = np.ceil(np.sqrt(0.25 + ratio * ratio) - 0.5 - 1e-12)
    return between(count, 1.0, items.max_shipments)


def _plan_at(boxes: Items, price: Array) -> Plan:
    demand = demand_at(boxes, price)
    rho = utilization(boxes, demand)
    lot = _best_lot(boxes, demand, rho)

    def order_for(fixed_cost: Array, holding: Array) -> Array:
        time = retail.cycle_without_decay(boxes, price, demand, fixed_cost, holding)
        return retail.allowed_order(boxes, demand, time)

    def plan_near(order: Array) -> Plan:
        count = between(lot / order, boxes.shipments_low, boxes.shipments_high)
        holding = boxes.holding + boxes.vendor_holding * _stock_factor(count, rho)
        order = order_for(boxes.order_cost + boxes.setup_cost / count, holding)
        buyer = retail.buyer_profit(boxes, price, demand, order / demand, boxes.delay)
        vendor = vendor_profit(boxes, demand, order, count, rho, boxes.delay)
        return Plan(buyer + vendor, price, order, count)

    # With a continuous count, the cost is one part in the order size plus one in the lot.
    net_holding = boxes.holding + boxes.vendor_holding * (2 * rho - 1)
    plan = plan_near(order_for(boxes.order_cost, net_holding))
    if boxes.has("interest_earned") and (net_holding < 0).any():
        # Interest can then favour a short cycle while the vendor's stock favours the longest.
        plan = plan.better(plan_near(retail.allowed_order(boxes, demand, np.full(1, np.inf))))
    return plan


def relax(boxes: Items) -> Plan:
    """The best count barely moves with price, so each box is cut where it lies at the guess.

    The best plan on either side then mostly has a whole count, which saves a round of branching.
    """
    guess = between(boxes.guess, boxes.price_low, boxes.price_high)
    count = np.asarray(_plan_at(boxes, guess).shipments)
    rows = ((count > boxes.shipments_low) & (count < boxes.shipments_high)).nonzero()[0]
    most, cut = boxes.shipments_high.copy(), np.floor(count[rows])
    most[rows] = cut
    sides = boxes.take(np.concatenate((np.arange(boxes.size), rows))).amend(
        shipments_low=np.concatenate((boxes.shipments_low, cut + 1)),
        shipments_high=np.concatenate((most, boxes.shipments_high[rows])),
    )
    found = over_price(_plan_at, sides, limits.least_demand(sides), retail.most_demand(sides))
    plans = np.array(found[:4])
    fewer, more = plans[:, : boxes.size], plans[:, boxes.size :]
    wins = more[0] - TIE * np.abs(more[0]) > fewer[0, rows]
    fewer[:, rows[wins]] = more[:, wins]
    return Plan(*fewer)


def describe(items: Items, price: Array, order: Array, shipments: Array) -> steady.Columns:
    columns = retail.describe(items, price, order)
    demand, buyer = columns["demand"], columns["profit"]
    rho = utilization(items, demand)
    count = np.where(np.isnan(shipments), _best_shipments(items, demand, order, rho), shipments)
    vendor = vendor_profit(items, demand, order, count, rho, steady.delay_for(items, order))
    return columns | {
        "profit": buyer + vendor,
        "shipments": count,
        "production_lot": count * order,
        "buyer_profit": buyer,
        "vendor_profit": vendor,
    }


def prepare(items: Items, supply_price: Array, production_cost: Array, answer: Answer) -> Items:
    items = at_costs(items, supply_price, production_cost)
    items = limits.with_limits(items, production_cost + items.handling_cost, answer)
    return items.amend(shipments_high=items.max_shipments)


def note_shipments(items: Items, columns: steady.Columns, answer: Answer) -> None:
    at_most = columns["shipments"] >= items.max_shipments
    non_stop = at_most & (utilization(items, columns["demand"]) >= 1 - limits.CLOSE)
    answer.note(non_stop, NON_STOP)
    answer.note(at_most, "The number of shipments is at max_shipments.")


def _buyer_alone(items: Items) -> tuple[Items, Plan]:
    alone = retail.prepare(items, items.supply_price, Answer(items.size))
    return alone, steady.best_plan(retail.relax, alone)


def _compare_with_independent(items: Items, answer: Answer) -> None:
    alone, plan = _buyer_alone(items)
    columns = describe(items, plan.price, plan.order, items.full(np.nan))
    no_trade = limits.is_unprofitable(alone, plan)
    endless = limits.is_endless(alone, plan) & ~no_trade
    if no_trade.any() or endless.any():
        for name, column in columns.items():
            column = np.where(no_trade, np.nan if name == "price" else 0.0, column)
            columns[name] = np.where(endless, np.nan, column)
    answer.put(columns, "independent_")
    answer.note(no_trade, "On its own the buyer would earn nothing and would not trade.")
    answer.note(
        endless,
        "There is no independent policy or gain: the buyer's stock costs nothing to hold. "
        "Give holding_rate or holding_cost.",
    )
    gain = np.maximum(answer.columns["profit"] - columns["profit"], 0.0)
    buyer = columns["buyer_profit"]
    part = np.where(columns["profit"] == 0, 0.5, np.clip(buyer / columns["profit"], 0.0, 1.0))
    share = np.where(np.isnan(items.buyer_share), part, items.buyer_share)
    payment = buyer + share * gain - answer.columns["buyer_profit"]
    answer.put({"gain": gain, "side_payment": payment})


def solve(items: Items, answer: Answer) -> None:
    items = prepare(items, items.supply_price, items.production_cost, answer)
    steady.conclude(items, steady.best_plan(relax, items), relax, describe, answer)
    note_shipments(items, answer.columns, answer)
    _compare_with_independent(items, answer)


def evaluate(items: Items, policy: Policy, answer: Answer) -> None:
    items = at_costs(items, items.supply_price, items.production_cost)
    columns = describe(items, policy.price, policy.order_quantity, policy.shipments)
    steady.put_evaluation(items, columns, answer)
    limits.note_breaks(policy.shipments > items.max_shipments, "max_shipments", answer)


def counts_around(best: float, most: float) -> Array:
    """The shipment counts that the working sheet shows."""
    return np.arange(max(1.0, best - 3), min(most, best + 3) + 1)


def count_case(count: float) -> str:
    return "1 shipment" if count == 1 else f"{count:.0f} shipments"


def shipment_steps(stage: str, item: Items) -> list[Step]:
    best = steady.step_of(stage, "", steady.best_plan(relax, item))
    counts = counts_around(best.shipments, float(item.max_shipments[0]))
    boxes = item.take(np.zeros(len(counts), dtype=np.intp))
    plans = steady.best_plan(relax, boxes.amend(shipments_low=counts, shipments_high=counts))
    return [steady.step_of(stage, count_case(n), plans, row) for row, n in enumerate(counts)]


def steps(item: Items) -> list[Step]:
    item = prepare(item, item.supply_price, item.production_cost, Answer(1))
    by_count = shipment_steps("Shipments per run", item)
    return by_count + steady.credit_steps("Credit regimes", relax, item)
