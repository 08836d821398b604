"""Inputs for the tests: the recorded cases, and seeded random items over wide ranges."""

import json
import math
import random
from pathlib import Path

ROOT = Path(__file__).parent.parent
CASES = {
    case["id"]: case
    for name in ("published", "computed", "buying")
    for case in json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text())
}
STEADY = ("retail", "joint", "trade_credit")
FORWARD = ("forward_buy", "joint_forward_buy", "joint_perishable")
MODELS = STEADY + FORWARD
MONEY = [
    "current_price",
    "supply_price",
    "order_cost",
    "handling_cost",
    "holding_cost",
    "production_cost",
    "setup_cost",
    "vendor_holding_cost",
    "new_supply_price",
    "new_production_cost",
    "special_production_cost",
    "backorder_cost",
    "min_price",
    "max_price",
    "price_step",
    "price_ending",
]


def case(name, **changes):
    """A recorded case's inputs. A change to None removes the input."""
    return {k: v for k, v in (CASES[name]["inputs"] | changes).items() if v is not None}


class Dice(random.Random):
    def spread(self, low, high):
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def chance(self, probability):
        return self.random() < probability


def _demand(dice, price, sales):
    e = dice.spread(1.15, 6)
    kind = dice.choice(["linear", "isoelastic", "quadratic", "exponential", "today", "held"])
    if kind in ("today", "held"):
        item = {"current_price": price, "current_demand": sales}
        curve = dice.choice(["linear", "isoelastic", "exponential"])
        return (
            item
            if kind == "held"
            else item | {"elasticity": dice.choice([e, -e]), "demand_curve": curve}
        )
    if kind == "quadratic":
        b = dice.uniform(0, 0.9) * sales / price
        c = (e * sales / price + b) / (2 * price)
        shape = {"demand_a": sales - b * price + c * price**2, "demand_b": b, "demand_c": c}
    else:
        a = {"linear": 1 + e, "isoelastic": price**e, "exponential": math.exp(e)}[kind] * sales
        shape = {
            "demand_a": a,
            "demand_b": {"linear": e * sales / price, "isoelastic": e, "exponential": e / price}[
                kind
            ],
        }
    return {"demand_curve": kind} | shape


def random_item(model, seed, limits=True, grids=False, published=True):
    """An item of this model, with a unit cost from 0.05 to 50,000."""
    dice = Dice(f"{model} {seed}")
    cost, sales = dice.spread(0.05, 50_000), dice.spread(20, 1e6)
    price, rate, cycle = (
        cost * dice.uniform(1.15, 3),
        dice.spread(0.05, 0.6),
        dice.spread(0.01, 0.9),
    )
    order = sales * cycle
    item = {"model": model, "supply_price": cost, "order_cost": cost * rate * order * cycle / 2}
    item |= _demand(dice, price, sales)
    item |= {"holding_rate": rate} if dice.chance(0.7) else {"holding_cost": rate * cost}

    def maybe(probability, **inputs):
        item.update(inputs if dice.chance(probability) else {})

    maybe(0.3, handling_cost=cost * dice.uniform(0, 0.1))
    if model in ("retail", "forward_buy", "joint_perishable"):
        maybe(0.6, spoilage_rate=dice.spread(0.01, 2))
    if model == "trade_credit" or (model == "retail" and dice.chance(0.5)):
        item |= {"credit_days": dice.spread(10, 200), "interest_paid": dice.uniform(0, 0.2)}
        maybe(0.8, interest_earned=dice.uniform(0, 0.25))
        maybe(0.8, credit_min_order=order * dice.spread(0.3, 4))
    if model == "trade_credit":
        maybe(0.7, vendor_interest=dice.spread(0.01, 0.6))
    if model not in ("retail", "forward_buy"):
        item |= {
            "production_cost": cost * dice.uniform(0.3, 0.95),
            "setup_cost": item["order_cost"] * dice.spread(0.1, 8 if model in FORWARD else 40),
            "vendor_holding_rate": rate * dice.spread(0.1, 6),
        }
        if model in STEADY and dice.chance(0.5):
            item["utilization"] = dice.uniform(0.05, 0.97)
        else:
            item["production_rate"] = sales * dice.spread(1.05, 15)
        if model != "joint_perishable":
            maybe(0.3, max_shipments=dice.randint(1, 12))
    if model in FORWARD:
        item["new_supply_price"] = cost * (1 + dice.spread(0.005, 0.4))
        maybe(0.25 * published, accounting="published")
        maybe(0.3 * limits, special_order_limit=order * dice.spread(0.5, 8))
    if model == "forward_buy":
        maybe(0.6, stock_on_hand=order * dice.spread(0.05, 4))
    if model in FORWARD[1:]:
        item["new_production_cost"] = item["production_cost"] * (1 + dice.spread(0.01, 0.5))
        maybe(0.15, special_production_cost=item["production_cost"] * dice.uniform(1, 1.1))
        if dice.chance(0.6):
            item["backorder_cost"] = cost * rate * dice.spread(0.2, 10)
            maybe(0.4 * limits, max_shortage_days=365 * cycle * dice.spread(0.05, 2))
            maybe(0.5, planned_backorders=True)
    if model == "joint_perishable":
        maybe(0.7, vendor_spoilage_rate=dice.spread(0.01, 1))
    if limits:
        maybe(0.15, min_price=price * dice.uniform(0.7, 1))
        maybe(0.2, max_price=price * dice.uniform(1, 1.3))
        maybe(0.2, min_order=order * dice.spread(0.3, 2))
        maybe(0.2, max_order=order * dice.spread(0.5, 3))
        maybe(0.25, max_cover_days=365 * cycle * dice.spread(0.6, 4))
    if grids:
        item["pack_size"] = float(f"{order * dice.spread(0.04, 0.8):.2g}")
        item["price_step"] = float(f"{price * dice.spread(0.01, 0.15):.1g}")
        maybe(0.5, price_ending=item["price_step"] * dice.choice([0.99, -0.05]))
    return item


def in_other_money(item, factor):
    """The same item in a currency that is worth 1/factor as much."""
    item = {name: value * factor if name in MONEY else value for name, value in item.items()}
    if "demand_a" in item:
        if item["demand_curve"] == "isoelastic":
            item["demand_a"] *= factor ** item["demand_b"]
        else:
            item["demand_b"] /= factor
        if "demand_c" in item:
            item["demand_c"] /= factor**2
    return item


def item_with_terms(seed, held=False, limits=True):
    """A buyer's item with a seeded mix of price breaks, freight, credit and a cash discount."""
    dice = Dice(f"terms {seed}")
    cost, sales = dice.spread(0.5, 500), dice.spread(200, 1e5)
    rate, cycle = dice.spread(0.1, 0.5), dice.spread(0.03, 0.3)
    order = sales * cycle
    item = {
        "current_price": cost * dice.uniform(1.4, 2.5),
        "current_demand": sales,
        "supply_price": cost,
        "order_cost": cost * rate * order * cycle / 2,
        "holding_rate": rate,
    }

    def maybe(probability, **inputs):
        item.update(inputs if dice.chance(probability) else {})

    maybe(0 if held else 0.7, elasticity=dice.uniform(1.8, 4), demand_curve="isoelastic")
    maybe(0.4, spoilage_rate=dice.spread(0.05, 1))
    maybe(0.3, handling_cost=cost * 0.03)
    size, price = order * dice.spread(0.3, 1), cost
    for k in range(1, dice.choice([1, 2, 3, 4])):
        size, price = size * dice.spread(1.3, 3), price * (1 - dice.spread(0.003, 0.06))
        item |= {f"break_quantity_{k}": size, f"break_price_{k}": price}
    maybe(0.35 * ("break_price_1" in item), break_type="incremental")
    freight = item["order_cost"] * dice.spread(0.2, 2)
    maybe(0.4, freight_cost=freight, free_freight_order=order * dice.spread(0.7, 3))
    if dice.chance(0.5):
        item |= {"credit_days": dice.choice([30, 45, 60]), "interest_paid": dice.uniform(0.05, 0.2)}
        maybe(0.7, interest_earned=dice.uniform(0, 0.05))
        maybe(0.3, credit_min_order=order * dice.spread(0.7, 3))
        maybe(0.4, cash_discount=dice.spread(0.002, 0.03), cash_discount_days=10)
    maybe(0.2 * limits, min_order=order * dice.spread(0.3, 1.2))
    maybe(0.2 * limits, max_order=order * dice.spread(1.6, 4))
    maybe(0.25 * limits, pack_size=float(f"{order * dice.spread(0.04, 0.3):.2g}"))
    maybe(0.3 * limits * ("elasticity" in item), max_price_change=dice.spread(0.03, 0.3))
    maybe(0.2 * ("elasticity" in item), diverted_margin=cost * dice.uniform(0, 0.2))
    return item


def with_a_change(item, seed):
    """The item before a rise, a fall or the end of a deal, with stock to outlast its lead time."""
    dice, cost = Dice(f"change {seed}"), item["supply_price"]
    change = dice.choice(
        [
            {"new_supply_price": cost * (1 + dice.spread(0.01, 0.25))},
            {"new_supply_price": cost * (1 + dice.spread(0.01, 0.25))},
            {"new_supply_price": cost * (1 - dice.spread(0.01, 0.15))},
            {"deal_price": cost * (1 - dice.spread(0.02, 0.15))},
        ]
    )
    lead, daily = dice.choice([0, 5, 20]), item["current_demand"] / 365
    change |= {"lead_time_days": lead, "days_to_change": dice.choice([0, 10, 45, 130])}
    change["stock_on_hand"] = daily * lead * 4 + daily * dice.uniform(1, 40)
    if "spoilage_rate" not in item and dice.chance(0.4):
        change["safety_stock"] = daily * 5
        change["stock_on_hand"] += daily * 5
    return item | change
