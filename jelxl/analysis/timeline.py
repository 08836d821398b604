"""Each firm's stock over time under the recommended policy."""

from typing import NamedTuple

import numpy as np

from jelxl.inputs.catalogue import Catalogue
from jelxl.inputs.fields import DAYS_PER_YEAR, FORWARD, WITH_VENDOR
from jelxl.inputs.items import Array, Items
from jelxl.models import engine
from jelxl.models.demand import demand_at
from jelxl.models.results import Result
from jelxl.models.stock import grow, lasts

_FEWEST_DELIVERIES, _MOST_DELIVERIES = 4, 14


class Timeline(NamedTuple):
    days: Array
    buyer: Array  # negative while customers wait
    vendor: Array | None


class _Delivery(NamedTuple):
    time: float
    units: float
    demand: float
    sold_out: float


def _deliveries(items: Items, result: Result) -> tuple[list[_Delivery], list[int], float]:
    """The deliveries from today, how many each production run holds, and waiting demand."""
    later = "after_" if result.model in FORWARD else ""
    order, per_run = result.order_quantity, result.get(later + "shipments") or 1
    first_run = per_run
    if result.model == "joint_forward_buy":
        first_run = 1 + round((result.production_lot - order) / result.after_order_quantity)
    demand = float(demand_at(items, np.array([result.price]))[0])
    waiting = result.before_demand if result.model == "joint_perishable" else demand
    wait = (result.get("shortage_days") or 0.0) / DAYS_PER_YEAR
    stock = order + items.stock_on_hand - waiting * wait
    found = [
        _Delivery(wait, order, demand, wait + float(lasts(items.spoilage_rate, stock / demand)[0]))
    ]
    units, cycle = result[later + "order_quantity"], result[later + "cycle_days"] / DAYS_PER_YEAR
    while units and len(found) < min(max(first_run + 2, _FEWEST_DELIVERIES), _MOST_DELIVERIES):
        start = found[-1].sold_out
        found.append(_Delivery(start, units, result[later + "demand"], start + cycle))
    return found, [first_run] + [per_run] * len(found), waiting


def _vendor_stock(
    items: Items, deliveries: list[_Delivery], runs: list[int], times: Array
) -> Array:
    last, build_up = deliveries[-1], -items.vendor_spoilage_rate
    fixed = items.utilization[0]
    rate = last.demand / fixed if fixed else items.production_rate[0]
    # The run for the next delivery starts before the chart ends.
    deliveries = [*deliveries, last._replace(time=last.sold_out)]
    stock, position = np.zeros(len(times)), 0
    for count in runs:
        shipped = deliveries[position : position + count]
        if not shipped:
            break
        start = shipped[0].time - lasts(build_up, np.array(shipped[0].units / rate))
        length = lasts(build_up, np.array((shipped[0].units + (count - 1) * last.units) / rate))
        stock += rate * grow(build_up, np.clip(times - start, 0.0, length))
        stock -= sum(delivery.units * (times >= delivery.time) for delivery in shipped)
        position += count
    return np.maximum(stock, 0.0)


def timeline(item: Catalogue, result: Result) -> Timeline:
    _, items = engine.prepared(item)
    deliveries, runs, waiting = _deliveries(items, result)
    spans = [(0.0, deliveries[0].time)] * (deliveries[0].time > 0)
    spans += [(delivery.time, delivery.sold_out) for delivery in deliveries]
    # Each span stops just short of the next delivery, so that the line jumps there.
    times = np.concatenate(
        [start + (end - start) * np.linspace(0, 1 - 1e-9, 13) for start, end in spans]
    )
    buyer = -waiting * times
    for delivery in deliveries:
        left = delivery.demand * grow(items.spoilage_rate, delivery.sold_out - times)
        buyer = np.where(times >= delivery.time, left, buyer)
    vendor = _vendor_stock(items, deliveries, runs, times) if result.model in WITH_VENDOR else None
    return Timeline(times * DAYS_PER_YEAR, buyer, vendor)
