"""The one table of outputs, in the order in which they are shown."""

from typing import NamedTuple

from jelxl.inputs.fields import (
    FORWARD,
    JOINT_FORWARD,
    JOINT_STEADY,
    MODELS,
    STEADY,
    WITH_VENDOR,
    Unit,
)

STATUSES = ("ok", "invalid", "infeasible", "unbounded", "unprofitable")
OK, INVALID, INFEASIBLE, UNBOUNDED, UNPROFITABLE = range(len(STATUSES))


class Output(NamedTuple):
    name: str
    unit: Unit
    title: str
    models: tuple[str, ...] = MODELS


POLICY = (
    Output("price", Unit.PRICE, "Price"),
    Output("order_quantity", Unit.UNITS, "Order size"),
    Output("cycle_days", Unit.DAYS, "Days between orders", STEADY),
    Output("demand", Unit.FLOW, "Sales a year", STEADY),
    Output("profit", Unit.MONEY_A_YEAR, "Profit a year", STEADY),
    Output("shipments", Unit.COUNT, "Shipments per run", JOINT_STEADY),
    Output("production_lot", Unit.UNITS, "Production lot", WITH_VENDOR),
    Output("buyer_profit", Unit.MONEY_A_YEAR, "Buyer's profit a year", JOINT_STEADY),
    Output("vendor_profit", Unit.MONEY_A_YEAR, "Vendor's profit a year", JOINT_STEADY),
)


def _prefixed(prefix: str, when: str, models: tuple[str, ...]) -> list[Output]:
    with_vendor = tuple(model for model in models if model in WITH_VENDOR)
    return [
        Output(prefix + name, unit, f"{title}, {when}", models if "retail" in own else with_vendor)
        for name, unit, title, own in POLICY
    ]


_TABLE = (
    Output("model", Unit.NONE, "Model"),
    Output("status", Unit.NONE, "Status"),
    *POLICY,
    Output("uses_credit", Unit.YES_NO, "Earns supplier credit", STEADY),
    Output("current_profit", Unit.MONEY_A_YEAR, "Profit a year at today's policy", STEADY),
    Output("uplift", Unit.MONEY_A_YEAR, "Uplift a year", STEADY),
    Output("buy_forward", Unit.YES_NO, "Buy ahead", FORWARD),
    Output("gain", Unit.MONEY, "Gain", JOINT_STEADY + FORWARD),
    Output("buyer_gain", Unit.MONEY, "Buyer's gain", JOINT_FORWARD),
    Output("vendor_gain", Unit.MONEY, "Vendor's gain", JOINT_FORWARD),
    Output("side_payment", Unit.MONEY, "Side payment, vendor to buyer", WITH_VENDOR),
    Output("shortage_days", Unit.DAYS, "Days that customers wait", JOINT_FORWARD),
    Output("special_price", Unit.PRICE, "Special price", FORWARD),
    Output("special_order", Unit.UNITS, "Special order", FORWARD),
    Output("special_days", Unit.DAYS, "Days it lasts", FORWARD),
    Output("special_shipments", Unit.COUNT, "Shipments in the special run", ("joint_forward_buy",)),
    Output("special_gain", Unit.MONEY, "Special order's gain", FORWARD),
    *_prefixed("independent_", "deciding alone", JOINT_STEADY),
    *_prefixed("before_", "before the rise", FORWARD),
    *_prefixed("after_", "after the rise", FORWARD),
    # Only `evaluate` gives these two.
    Output("special_profit", Unit.MONEY, "Profit of the special run", ()),
    Output("regular_profit", Unit.MONEY, "Profit of the regular course in the same time", ()),
    Output("note", Unit.NONE, "Note"),
)

OUTPUTS = {output.name: output for output in _TABLE}
