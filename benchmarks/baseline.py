"""What a capable user would write: the formulas with `math`, and SciPy for one item at a time.

It uses the closed form for the order size where there is one, starts near the answer, and
covers only the inputs that `items.py` makes. It checks nothing and writes no notes.
"""

from collections.abc import Callable
from itertools import count
from math import exp, expm1, inf, log, log1p, sqrt
from types import SimpleNamespace as Item

from scipy.optimize import minimize, minimize_scalar

_BLANK = dict.fromkeys(
    ("demand_c", "spoilage_rate", "credit_days", "credit_min_order", "interest_earned"), 0.0
) | dict.fromkeys(("interest_paid", "vendor_interest", "stock_on_hand", "backorder_cost"), 0.0)
_DIGITS = 1e-6  # of price and quantity, as the product promises


def _curve(item: Item) -> tuple[Callable[[float], float], float, Callable[[float], float]]:
    """Demand, the highest sensible price, and the textbook price for a unit cost."""
    a, b, c = item.demand_a, item.demand_b, item.demand_c
    if item.demand_curve == "linear":
        return lambda p: a - b * p, 0.999 * a / b, lambda v: (a / b + v) / 2
    if item.demand_curve == "quadratic":
        end = (b + sqrt(b * b + 4 * a * c)) / (2 * c)
        return lambda p: a + b * p - c * p * p, 0.999 * end, lambda v: (end + v) / 2
    if item.demand_curve == "isoelastic":
        return lambda p: a * p**-b, 10 * item.supply_price, lambda v: v * b / (b - 1)
    return lambda p: a * exp(-b * p), item.supply_price + 5 / b, lambda v: v + 1 / b


def _over_price(item: Item, profit: Callable[[float], float]) -> tuple[float, float]:
    low = getattr(item, "production_cost", item.supply_price)
    options = {"xatol": _DIGITS * low}
    found = minimize_scalar(lambda p: -profit(p), bounds=(low, item.top), options=options)
    return -found.fun, found.x


def _over_both(
    item: Item, profit: Callable[[float, float], float], price: float, order: float
) -> tuple[float, float, float]:
    def loss(x: list[float]) -> float:
        p, q = price * x[0], order * x[1]
        try:
            return -profit(p, q) if 0 < p < item.top and q > 0 else inf
        except ValueError:
            return inf

    found = minimize(loss, [1, 1], method="Nelder-Mead", options={"xatol": _DIGITS, "fatol": inf})
    return -found.fun, price * found.x[0], order * found.x[1]


def _until_it_falls(best_for: Callable[[int], tuple]) -> tuple:
    best = (-inf,)
    for shipments in count(1):
        if (found := best_for(shipments))[0] <= best[0]:
            break
        best = (*found, shipments)
    return best


def _lasts(theta: float, cover: float) -> float:
    return log1p(theta * cover) / theta if theta else cover


def _area(theta: float, time: float) -> float:
    return (expm1(theta * time) - theta * time) / theta**2 if theta else time * time / 2


def _cycle(item: Item, p: float, d: float, t: float, v: float) -> float:
    carrying = (item.spoilage_rate + item.holding_rate) * v
    return d * ((p - v) * t - carrying * _area(item.spoilage_rate, t)) - item.order_cost


def _buyer(item: Item, p: float, d: float, q: float, v: float, m: float) -> float:
    t = _lasts(item.spoilage_rate, q / d)
    earned = p * item.interest_earned * d * (t * (m - t / 2) if t <= m else m * m / 2)
    paid = v * item.interest_paid * d * _area(item.spoilage_rate, max(t - m, 0))
    return (_cycle(item, p, d, t, v) + earned - paid) / t


def _start(item: Item, cost: float) -> tuple[float, float]:
    price = item.textbook(cost)
    carrying = (item.holding_rate + item.spoilage_rate) * cost
    return price, sqrt(2 * item.order_cost * item.demand(price) / carrying)


def _sides(item: Item) -> list[tuple[float, float, float]]:
    """The delay, and the least and most order, on each side of the credit threshold."""
    if not item.credit_days:
        return [(0.0, 0.0, inf)]
    threshold = item.credit_min_order
    return [(0.0, 0.0, threshold * (1 - 1e-9)), (item.credit_days / 365, threshold, inf)]


def _retail(item: Item, v: float) -> tuple[float, float, float]:
    def on_side(m: float, least: float, most: float) -> tuple[float, float, float]:
        def profit(p: float, q: float) -> float:
            return _buyer(item, p, item.demand(p), q, v, m)

        found = _over_both(item, profit, *_start(item, v))
        order = min(max(found[2], least), most)
        if order == found[2]:
            return found
        return *_over_price(item, lambda p: profit(p, order)), order

    return max(on_side(*side) for side in _sides(item))


def _order(item: Item, p: float, d: float, v: float, m: float, fixed: float, h: float) -> float:
    earning, paying = p * item.interest_earned, v * item.interest_paid
    short = 2 * fixed / (d * (h + earning))
    if short <= m * m:
        return d * sqrt(short)
    return d * sqrt((2 * fixed / d + (paying - earning) * m * m) / (h + paying))


def _joint_parts(item: Item, p: float, v: float, c: float, n: int, side: tuple) -> tuple:
    """The buyer's and the vendor's profit at the best order for this price, and that order."""
    d, (m, least, most) = item.demand(p), side
    rho = getattr(item, "utilization", 0) or d / item.production_rate
    stock = c * (item.vendor_holding_rate + item.vendor_interest) * ((n - 1) * (1 - rho) + rho)
    fixed = item.order_cost + item.setup_cost / n
    q = min(max(_order(item, p, d, v, m, fixed, item.holding_rate * v + stock), least), most)
    vendor = (v - c - item.setup_cost / (n * q) - v * item.vendor_interest * m) * d - stock * q / 2
    return _buyer(item, p, d, q, v, m), vendor, q


def _joint(item: Item, v: float, c: float) -> tuple:
    def on_side(side: tuple) -> tuple:
        return _until_it_falls(
            lambda n: _over_price(item, lambda p: sum(_joint_parts(item, p, v, c, n, side)[:2]))
        )

    return max(map(on_side, _sides(item)))


def retail(item: Item) -> float:
    return _retail(item, item.supply_price)[0]


def joint(item: Item) -> float:
    v = item.supply_price

    def alone(p: float, m: float, least: float, most: float) -> float:
        d = item.demand(p)
        q = _order(item, p, d, v, m, item.order_cost, item.holding_rate * v)
        return _buyer(item, p, d, min(max(q, least), most), v, m)

    # The product also finds the buyer's own policy, so the baseline does too.
    for side in _sides(item):
        _over_price(item, lambda p, side=side: alone(p, *side))
    return _joint(item, v, item.production_cost)[0]


def forward_buy(item: Item) -> float:
    v, on_hand = item.supply_price, item.stock_on_hand
    (_, price, order), (after, _, _) = _retail(item, v), _retail(item, item.new_supply_price)

    def worth(p: float, stock: float) -> float:
        t = _lasts(item.spoilage_rate, stock / (d := item.demand(p)))
        return _cycle(item, p, d, t, v) - after * t

    base = worth(price, order)
    if on_hand:
        base = _over_price(item, lambda p: worth(p, on_hand))[0] + item.order_cost
    return _over_both(item, lambda p, q: worth(p, on_hand + q), price, 2 * order)[0] - base


def _special(item: Item, gain: Callable, price: float, order: float, ready: float) -> tuple:
    """Without shortages the order may not pass what is `ready` when stock runs out."""
    found = _over_both(item, gain, price, 1.5 * order)
    if item.backorder_cost or found[2] <= ready:
        return found
    return _over_price(item, lambda p: gain(p, ready))


def joint_forward_buy(item: Item) -> float:
    v, c, v_r, c_r = (
        item.supply_price,
        item.production_cost,
        item.new_supply_price,
        item.new_production_cost,
    )
    (_, price, n_0), (after, p_r, n_r) = _joint(item, v, c), _joint(item, v_r, c_r)
    order = _joint_parts(item, price, v, c, n_0, _sides(item)[0])[2]
    buyer_r, _, q_r = _joint_parts(item, p_r, v_r, c_r, n_r, _sides(item)[0])
    t_0, t_r, rate = order / item.demand(price), q_r / item.demand(p_r), item.production_rate

    def run(p: float, q: float, n: int) -> float:
        d = item.demand(p)
        t, s, later = q / d, max(q / rate - t_0, 0), (n - 1) * q_r
        buyer = (p - v) * q - item.order_cost + (n - 1) * t_r * buyer_r
        buyer -= d * (item.holding_rate * v * (t - s) ** 2 + item.backorder_cost * s * s) / 2
        held = (q * q - later * later) / (2 * rate) + later * (t - s + (n - 2) * t_r / 2)
        vendor = (v - c) * q + (v_r - c_r) * later - item.vendor_holding_rate * c_r * held
        return buyer + vendor - item.setup_cost - (t + (n - 1) * t_r) * after

    regular = _until_it_falls(lambda n: _over_price(item, lambda p: run(p, order, n)))
    special = _until_it_falls(
        lambda n: _special(item, lambda p, q: run(p, q, n), price, order, rate * t_0)
    )
    return special[0] - regular[0]


def joint_perishable(item: Item) -> float:
    theta, theta_v, rate = item.spoilage_rate, item.vendor_spoilage_rate, item.production_rate

    def make(q: float) -> float:
        return -log(1 - theta_v * q / rate) / theta_v

    def lot(q: float, v: float, c: float) -> float:
        keeping, t = item.vendor_holding_rate * c + theta_v * v, make(q)
        return rate * ((v - c) * t - keeping * _area(-theta_v, t)) - item.setup_cost

    def steady(v: float, c: float) -> tuple[float, float, float]:
        def profit(p: float, q: float) -> float:
            t = _lasts(theta, q / (d := item.demand(p)))
            return (_cycle(item, p, d, t, v) + lot(q, v, c)) / t

        return _over_both(item, profit, *_start(item, c))

    v, c = item.supply_price, item.production_cost
    before, price, order = steady(v, c)
    after, d_0 = steady(item.new_supply_price, item.new_production_cost)[0], item.demand(price)
    t_0 = _lasts(theta, order / d_0)

    def gain(p: float, q: float) -> float:
        s, d = max(make(q) - t_0, 0), item.demand(p)
        t = _lasts(theta, (q - d_0 * s) / d)
        waited = (price - v - item.backorder_cost * s / 2) * d_0 * s
        regular = before * t_0 + after * (t + s - t_0)
        return waited + _cycle(item, p, d, t, v) + lot(q, v, c) - regular

    return _special(item, gain, price, order, -rate * expm1(-theta_v * t_0) / theta_v)[0]


_MODELS = {
    "retail": retail,
    "joint": joint,
    "trade_credit": joint,
    "forward_buy": forward_buy,
    "joint_forward_buy": joint_forward_buy,
    "joint_perishable": joint_perishable,
}


def solve(inputs: dict) -> float:
    """The best profit a year, or in a forward buy the best special order's gain."""
    item = Item(**(_BLANK | inputs))
    item.demand, item.top, item.textbook = _curve(item)
    return _MODELS[item.model](item)
