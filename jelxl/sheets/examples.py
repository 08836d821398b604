"""What the templates are filled with: each paper's own example, and a small invented catalogue."""

Inputs = dict[str, float | str]

_LINEAR: Inputs = {"demand_curve": "linear", "demand_a": 1000, "demand_b": 8}
_RETAIL: Inputs = {
    "supply_price": 30,
    "order_cost": 250,
    "holding_rate": 0.3,
    "spoilage_rate": 0.05,
}
_RISE: Inputs = {
    "supply_price": 30,
    "new_supply_price": 35,
    "production_cost": 10,
    "new_production_cost": 12,
    "production_rate": 1500,
    "setup_cost": 300,
}

SOURCES = {
    "retail": "Yang, Ouyang, Yen and Lee (2013)",
    "joint": "Ahmadi Rad, Khoshalhan and Setak (2014)",
    "trade_credit": "Chang, Ho, Ouyang and Su (2009)",
    "forward_buy": "Yang, Ouyang, Yen and Lee (2013)",
    "joint_forward_buy": "Yang, Ouyang, Wang and Yang",
    "joint_perishable": "Yang's report to the National Science Council, Taiwan",
}

# fmt: off
EXAMPLES: dict[str, Inputs] = {
    "retail": _LINEAR | _RETAIL,
    "joint": {
        "demand_curve": "isoelastic", "demand_a": 300_000, "demand_b": 1.245, "supply_price": 5,
        "order_cost": 200, "handling_cost": 1, "holding_cost": 0.5, "production_cost": 2.5,
        "setup_cost": 1200, "vendor_holding_cost": 0.25, "utilization": 0.8,
    },
    "trade_credit": {
        "demand_curve": "isoelastic", "demand_a": 100_000, "demand_b": 1.5, "supply_price": 10,
        "order_cost": 50, "holding_rate": 0.1, "credit_days": 30, "credit_min_order": 300,
        "interest_earned": 0.05, "interest_paid": 0.08, "production_cost": 5, "setup_cost": 400,
        "vendor_holding_rate": 0.1, "utilization": 0.7, "vendor_interest": 0.02,
    },
    "forward_buy": _LINEAR | _RETAIL | {
        "new_supply_price": 35, "stock_on_hand": 50, "special_order_limit": 350,
    },
    "joint_forward_buy": _LINEAR | _RISE | {
        "order_cost": 50, "holding_rate": 0.15, "vendor_holding_rate": 0.1,
    },
    "joint_perishable": _LINEAR | _RISE | {
        "demand_curve": "quadratic", "demand_c": 0.5, "order_cost": 250, "holding_rate": 0.3,
        "spoilage_rate": 0.06, "vendor_spoilage_rate": 0.05, "vendor_holding_rate": 0.2,
    },
}

SWEEPS: dict[str, dict[str, list[float]]] = {
    "retail": {
        "supply_price": [24, 27, 30, 33, 36], "order_cost": [100, 175, 250, 325, 400],
    },
    "joint": {
        "setup_cost": [400, 800, 1200, 1600, 2000], "utilization": [0.5, 0.6, 0.7, 0.8, 0.9],
    },
    "trade_credit": {
        "credit_min_order": [0, 200, 300, 400, 500, 600], "credit_days": [20, 30, 40, 50, 60],
    },
    "forward_buy": {
        "new_supply_price": [31, 32, 33, 34, 35, 36, 37], "stock_on_hand": [25, 50, 100, 150, 200],
    },
    "joint_forward_buy": {
        "new_production_cost": [10, 11, 12, 13, 14], "production_rate": [1000, 1500, 2000, 2500],
    },
    "joint_perishable": {
        "new_production_cost": [10, 11, 12, 13, 14], "spoilage_rate": [0.02, 0.06, 0.1, 0.2, 0.4],
    },
}

CATALOGUE_COLUMNS = (
    "item", "current_price", "current_demand", "elasticity", "supply_price", "order_cost",
    "holding_rate", "spoilage_rate", "new_supply_price", "stock_on_hand", "pack_size",
    "price_step", "price_ending", "max_price",
)
CATALOGUE = (
    ("Olive oil 1 l", 9.49, 14_000, 3.2, 6.10, 90, 0.22, None, None, None, 12, 0.5, 0.49, None),
    ("Coffee beans 1 kg", 17.99, 6_500, 2.6, 11.20, 120, 0.22, 0.10, 12.40, 180, 8, 1, 0.99, None),
    ("Basmati 5 kg", 12.50, 9_000, 2.9, 8.00, 150, 0.18, None, None, None, 40, 0.25, None, None),
    ("Cocoa 250 g", 4.29, 21_000, 2.8, 2.70, 80, 0.22, 0.05, 3.15, 900, 24, 0.1, 0.09, None),
    ("Sea salt 500 g", 1.49, 30_000, 0.7, 0.55, 60, 0.18, None, None, None, 48, 0.1, 0.09, 1.69),
    ("Goat cheese", 3.80, 18_000, 3.5, 2.45, 45, 0.30, 2.50, None, None, 10, 0.05, None, None),
    ("Paper bags, 100", 6.00, 2_400, None, 3.90, 35, 0.18, None, None, None, 20, None, None, None),
    ("Green tea 100 g", 5.99, 7_800, 2.4, 3.30, 70, 0.22, 0.05, 3.35, 700, 20, 0.5, 0.49, None),
)
# fmt: on
