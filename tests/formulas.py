"""The models' formulas, written out plainly and apart from the package, for brute force.

Each function takes an item's inputs and arrays of policies. It gives the profit or the gain,
and -inf where the policy breaks a limit. Packs and price steps are left to the caller's grid.
"""

import numpy as np

SLACK = 1 + 1e-10


def grow(theta, t):
    return np.expm1(theta * t) / theta if theta else t


def lasts(theta, x):
    return np.log1p(theta * x) / theta if theta else x


def area(theta, t):
    return (np.expm1(theta * t) - theta * t) / theta**2 if theta else t * t / 2


def demand(item, p):
    curve = item.get("demand_curve", "isoelastic")
    if "demand_a" in item:
        a, b = item["demand_a"], item["demand_b"]
        if curve == "quadratic":
            return a + b * p - item["demand_c"] * p * p
        return (
            a - b * p
            if curve == "linear"
            else a * p**-b
            if curve == "isoelastic"
            else a * np.exp(-b * p)
        )
    ratio, e, today = (
        p / item["current_price"],
        abs(item.get("elasticity", 0)),
        item["current_demand"],
    )
    if curve == "linear":
        return today * (1 - e * (ratio - 1))
    return today * (ratio**-e if curve == "isoelastic" else np.exp(-e * (ratio - 1)))


def is_held(item):
    return "demand_a" not in item and "elasticity" not in item


def price_allowed(item, p):
    d = demand(item, p)
    fine = (d > 0) & (d <= item.get("production_rate", np.inf) * SLACK)
    fine &= (p * SLACK >= item.get("min_price", 0)) & (p <= item.get("max_price", np.inf) * SLACK)
    if "demand_c" in item:
        fine &= p * SLACK >= item["demand_b"] / (2 * item["demand_c"])
    return fine


def kept(value, item, p, q, days, most):
    fine = price_allowed(item, p) & (q * SLACK >= item.get("min_order", 0)) & (q <= most * SLACK)
    fine = fine & (days <= item.get("max_cover_days", np.inf) * SLACK)
    return np.where(fine & np.isfinite(value), value, -np.inf)


def holding(item, v):
    return item.get("holding_cost", 0) + item.get("holding_rate", 0) * v


def vendor_holding(item, c):
    return item.get("vendor_holding_cost", 0) + item.get("vendor_holding_rate", 0) * c


def cycle(item, p, t, v):
    theta, cost = item.get("spoilage_rate", 0), v + item.get("handling_cost", 0)
    carrying = theta * cost + holding(item, v)
    return demand(item, p) * ((p - cost) * t - carrying * area(theta, t)) - item["order_cost"]


def delay(item, q):
    return np.where(
        q * (1 + 1e-12) >= item.get("credit_min_order", 0), item.get("credit_days", 0) / 365, 0
    )


def retail(item, p, q, v=None):
    v, theta, d, m = (
        v or item["supply_price"],
        item.get("spoilage_rate", 0),
        demand(item, p),
        delay(item, q),
    )
    t = lasts(theta, q / d)
    earned = p * item.get("interest_earned", 0) * d * np.where(t <= m, t * (m - t / 2), m * m / 2)
    paid = v * item.get("interest_paid", 0) * d * area(theta, np.maximum(t - m, 0))
    profit = (cycle(item, p, t, v) + earned - paid) / t
    return kept(profit, item, p, q, 365 * t, item.get("max_order", np.inf))


def vendor(item, p, q, n, v=None, c=None):
    v, c, d = v or item["supply_price"], c or item["production_cost"], demand(item, p)
    rho, capital = (
        item.get("utilization") or d / item["production_rate"],
        item.get("vendor_interest", 0),
    )
    stock = (vendor_holding(item, c) + c * capital) * q / 2 * ((n - 1) * (1 - rho) + rho)
    return (v - c) * d - item["setup_cost"] * d / (n * q) - stock - v * capital * d * delay(item, q)


def joint(item, p, q, n, v=None, c=None):
    total = retail(item, p, q, v) + vendor(item, p, q, n, v, c)
    return np.where((n <= item.get("max_shipments", 1000)) & np.isfinite(total), total, -np.inf)


def worth(item, steady, p, stock):
    t = lasts(item.get("spoilage_rate", 0), stock / demand(item, p))
    return cycle(item, p, t, item["supply_price"]) - steady["after_profit"] * t, t


def forward_buy(item, steady, p, q):
    """The worth of a special order, before the regular course is taken off."""
    on_hand = item.get("stock_on_hand", 0)
    value, t = worth(item, steady, p, on_hand + q)
    least = (
        0 if on_hand and item.get("accounting") != "published" else steady["before_order_quantity"]
    )
    value = np.where(q * SLACK >= least, value, -np.inf)
    return kept(value, item, p, q, 365 * t, item.get("special_order_limit", np.inf))


def costs(item):
    v, c = item["supply_price"], item["production_cost"]
    later = item.get("new_supply_price", v), item.get("new_production_cost", c)
    return v, c, *later, item.get("special_production_cost", c)


def special_kept(value, item, steady, p, q, s, stocked, needed, days):
    longest = item.get("max_shortage_days", np.inf) / 365 if "backorder_cost" in item else 0
    fine = (s <= longest + 1e-10) & (q * SLACK >= steady["before_order_quantity"])
    fine = fine & (stocked * (1 + 1e-8) >= min(needed, steady["before_cycle_days"] / 365))
    return kept(
        np.where(fine, value, -np.inf), item, p, q, days, item.get("special_order_limit", np.inf)
    )


def joint_forward_buy(item, steady, p, q, n, extra_wait=0):
    """B + V less what the same time earns at the new terms, up to a constant."""
    v, _, v_r, c_r, c_s = costs(item)
    rate, d = item["production_rate"], demand(item, p)
    q_r, t_r, n_r = (
        steady["after_order_quantity"],
        steady["after_cycle_days"] / 365,
        steady["after_shipments"],
    )
    b_r, vendor_r, t = steady["after_buyer_profit"], steady["after_vendor_profit"], q / d
    s = np.maximum(q / rate - steady["before_cycle_days"] / 365, 0) + extra_wait
    buyer = (p - v - item.get("handling_cost", 0)) * q - item["order_cost"] + (n - 1) * t_r * b_r
    buyer = (
        buyer
        - holding(item, v) * d * (t - s) ** 2 / 2
        - item.get("backorder_cost", 0) * d * s * s / 2
    )
    held = (
        (q * q - ((n - 1) * q_r) ** 2) / (2 * rate)
        + (n - 1) * q_r * (t - s)
        + (n - 1) * (n - 2) * q_r * t_r / 2
    )
    maker = (
        (v - c_s) * q
        + (v_r - c_r) * (n - 1) * q_r
        - item["setup_cost"]
        - vendor_holding(item, c_r) * held
    )
    length = t + (n - 1) * t_r
    forgone = length * vendor_r
    if item.get("accounting") == "published":
        forgone = (
            (length - s) * vendor_r * n_r * t_r / (steady["after_demand"] / rate + (n_r - 1) * t_r)
        )
    value = np.where(
        n <= item.get("max_shipments", 1000), buyer + maker - length * b_r - forgone, -np.inf
    )
    return special_kept(value, item, steady, p, q, s, t - s, q_r / rate, 365 * t)


def make(item, q):
    return lasts(-item.get("vendor_spoilage_rate", 0), q / item["production_rate"])


def lot(item, q, v, c):
    theta, rate, t = item.get("vendor_spoilage_rate", 0), item["production_rate"], make(item, q)
    keeping = vendor_holding(item, c) + theta * v
    return (v - c) * rate * t - keeping * rate * area(-theta, t) - item["setup_cost"]


def lot_for_lot(item, p, q, v, c):
    t = lasts(item.get("spoilage_rate", 0), q / demand(item, p))
    span = make(item, q) if item.get("accounting") == "published" else t
    profit = np.where(
        make(item, q) <= t * SLACK, cycle(item, p, t, v) / t + lot(item, q, v, c) / span, -np.inf
    )
    return kept(profit, item, p, q, 365 * t, item.get("max_order", np.inf))


def joint_perishable(item, steady, p, q, extra_wait=0):
    """The gain of a special order."""
    v, _, v_r, c_r, c_s = costs(item)
    p_0, q_0, t_0 = (
        steady["before_price"],
        steady["before_order_quantity"],
        steady["before_cycle_days"] / 365,
    )
    p_r, q_r, t_r = (
        steady["after_price"],
        steady["after_order_quantity"],
        steady["after_cycle_days"] / 365,
    )
    s, d_0 = np.maximum(make(item, q) - t_0, 0) + extra_wait, demand(item, p_0)
    t = lasts(item.get("spoilage_rate", 0), (q - d_0 * s) / demand(item, p))
    waited = (p_0 - v - item.get("handling_cost", 0)) * d_0 * s - item.get(
        "backorder_cost", 0
    ) * d_0 * s * s / 2
    k = (t + s - t_0) / t_r
    if item.get("accounting") == "published":
        k = (t + s + make(item, q) - t_0 - make(item, q_0)) / (t_r + make(item, q_r))
    regular = cycle(item, p_0, t_0, v) + lot(item, q_0, v, c_s)
    regular = regular + k * (cycle(item, p_r, t_r, v_r) + lot(item, q_r, v_r, c_r))
    gain = waited + cycle(item, p, t, v) + lot(item, q, v, c_s) - regular
    return special_kept(gain, item, steady, p, q, s, t, make(item, q_r), 365 * (s + t))
