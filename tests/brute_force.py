"""Grids of policies, scored by `formulas`, that the solver's answer must match or beat."""

import numpy as np

import formulas
import jelxl
from examples import STEADY

_NEAR = np.concatenate([[0.0], *(sign * np.geomspace(1e-5, 0.1, 9) for sign in (-1, 1))])


def prices(item, best, count):
    if formulas.is_held(item):
        return np.array([item["current_price"]])
    cost = item.get("production_cost", item["supply_price"])
    if "price_step" in item:
        step = item["price_step"]
        listed = item.get("price_ending", 0) + step * np.arange(
            0, max(60 * cost, 1.5 * best) / step
        )
        return listed[listed > 0][np.argsort(np.abs(listed[listed > 0] - best))[: 2 * count]]
    bounds = [item[name] for name in ("min_price", "max_price") if name in item]
    return np.concatenate([np.geomspace(cost / 2, 30 * cost, count), best * (1 + _NEAR), bounds])


def orders(item, best, count, *corners):
    if "pack_size" in item:
        listed = item["pack_size"] * np.arange(1, 3 * best / item["pack_size"] + 30)
        return listed[np.argsort(np.abs(listed - best))[: 2 * count]]
    names = ("min_order", "max_order", "credit_min_order", "special_order_limit")
    edges = np.array([*corners, *(item[name] for name in names if name in item)])
    return np.concatenate(
        [best * np.geomspace(0.02, 50, count), best * (1 + _NEAR), edges, edges * (1 - 2e-9)]
    )


def counts(item, best):
    most = item.get("max_shipments", 1000)
    return np.unique(
        np.clip([*range(1, 13), best - 1, best, best + 1, 16, 22, 30, 50, 100, most], 1, most)
    )


def grid(*axes):
    return np.meshgrid(*axes, indexing="ij", sparse=True)


def solved(item):
    try:
        return jelxl.solve(item)
    except jelxl.NoSolution as trouble:
        return trouble.status


def steady_score(item, v=None, c=None):
    """A function of price, order and shipments for the item's steady model."""
    if item["model"] == "joint_perishable":
        return lambda p, q, n: formulas.lot_for_lot(
            item, p, q, v or item["supply_price"], c or item["production_cost"]
        )
    if "production_cost" in item:
        return lambda p, q, n: formulas.joint(item, p, q, n, v, c)
    return lambda p, q, n: formulas.retail(item, p, q, v)


def check_policy(item, score, result, prefix, profit_name="profit", count=60):
    price, order = result[prefix + "price"], result[prefix + "order_quantity"]
    shipments, reported = result.get(prefix + "shipments", 1), result[prefix + profit_name]
    tolerance = 1e-10 * price * result[prefix + "demand"] + 1e-10 * abs(reported)
    assert abs(score(np.array(price), np.array(order), shipments) - reported) <= tolerance, prefix
    best = score(
        *grid(prices(item, price, count), orders(item, order, count), counts(item, shipments))
    ).max()
    assert best <= reported + tolerance, (prefix, best, reported)
    check_on_grid(item, price, order)


def check_on_grid(item, price, order):
    if "pack_size" in item:
        assert abs(order / item["pack_size"] - round(order / item["pack_size"])) < 1e-8
    if "price_step" in item and not formulas.is_held(item):
        steps = (price - item.get("price_ending", 0)) / item["price_step"]
        assert abs(steps - round(steps)) < 1e-6


def check_no_answer(item, status):
    """No policy on a wide grid is feasible, or none earns anything, as the status claims."""
    costs = [(None, None)]
    if "new_production_cost" in item:
        costs.append((item["new_supply_price"], item["new_production_cost"]))
    price = item.get("current_price", 2 * item["supply_price"])
    order = 0.2 * abs(formulas.demand(item, np.array(item["supply_price"])))
    policies = grid(prices(item, price, 120), orders(item, order, 120), counts(item, 1))
    best = min(steady_score(item, v, c)(*policies).max() for v, c in costs)
    if status == "unbounded":
        assert item.get("accounting") == "published"
    else:
        assert best == -np.inf if status == "infeasible" else best <= 0, (status, best)


def special_scores(item, result, count=50):
    """The best score of any special order on the grid, and a function for single policies."""
    model, regular = item["model"], result.before_order_quantity
    price, order = result.special_price or result.before_price, result.special_order or regular
    made = item.get("production_rate", 0) * result.before_cycle_days / 365
    axes = [prices(item, price, count), orders(item, order, count, regular, made or regular)]
    waits = np.zeros(1)
    if item.get("planned_backorders"):
        waits = np.append(0, np.geomspace(0.003, 1, 14)) * (result.special_days or 100) / 365
        if result.shortage_days:
            forced = max(formulas.make(item, order) - result.before_cycle_days / 365, 0)
            chosen = max(result.shortage_days / 365 - forced, 0)
            waits = np.append(chosen * np.array([1, 0.999, 1.001, 0.97, 1.03]), waits)
    if model == "forward_buy":
        score, own, order = formulas.forward_buy, [], result.special_order or 0
    elif model == "joint_perishable":
        score, own, axes = formulas.joint_perishable, [waits[0]], [*axes, waits]
    else:
        n = result.special_shipments or 1
        score, own, axes = (
            formulas.joint_forward_buy,
            [n, waits[0]],
            [*axes, counts(item, n), waits],
        )
    return score(item, result, *grid(*axes)).max(), score(
        item, result, np.array(price), np.array(order), *own
    )


def regular_score(item, result):
    """What the regular course scores, on the same scale as `special_scores`."""
    published, on_hand = item.get("accounting") == "published", item.get("stock_on_hand", 0)
    price, order = np.array(result.before_price), np.array(result.before_order_quantity)
    unlimited = {name: value for name, value in item.items() if name != "special_order_limit"}
    if item["model"] == "joint_perishable":
        return 0.0
    if item["model"] == "joint_forward_buy" and published:
        return formulas.joint_forward_buy(unlimited, result, price, order, result.after_shipments)
    if item["model"] == "forward_buy" and (published or not on_hand):
        value, time = formulas.worth(item, result, price, on_hand or order)
        return (result.before_profit - result.after_profit) * time if on_hand else value

    def tuned(p):
        if item["model"] == "forward_buy":
            value = formulas.worth(item, result, p, on_hand)[0] + item["order_cost"]
            return np.where(formulas.price_allowed(item, p), value, -np.inf)
        every = np.arange(1, item.get("max_shipments", 1000) + 1)[:, None]
        return formulas.joint_forward_buy(unlimited, result, p, order, every).max(axis=0)

    points = np.sort(prices(item, result.before_price, 300))
    if "price_step" not in item and len(points) > 1:
        points = np.unique(np.append(points, np.geomspace(points[0] / 1e9, points[0], 60)))
        for _ in range(9):
            top = tuned(points).argmax()
            points = np.append(
                points[top],
                np.linspace(points[max(top - 1, 0)], points[min(top + 1, len(points) - 1)], 30),
            )
            points = np.unique(points)
    return tuned(points).max()


def check(item):
    """Assert that the solver's answer is allowed, earns what it says, and is never beaten."""
    result = solved(item)
    with np.errstate(all="ignore"):
        if isinstance(result, str):
            check_no_answer(item, result)
        elif item["model"] in STEADY:
            check_policy(item, steady_score(item), result, "")
            if result.get("independent_price"):
                check_policy(
                    item,
                    lambda p, q, n: formulas.retail(item, p, q),
                    result,
                    "independent_",
                    "buyer_profit",
                )
        else:
            check_forward(item, result)
    return result


def check_forward(item, result):
    check_policy(item, steady_score(item), result, "before_")
    if result.after_price:
        later = steady_score(item, item["new_supply_price"], item.get("new_production_cost"))
        check_policy(item, later, result, "after_")
    best, own = special_scores(item, result)
    if result.special_order is None:
        assert best == -np.inf
        return
    gains = np.array([best, own]) - regular_score(item, result)
    sales = result.special_price * (result.special_order + item.get("stock_on_hand", 0))
    sales += (
        abs(own)
        + result.after_profit * result.get("special_shipments", 0) * result.after_cycle_days / 365
    )
    assert gains[0] <= result.special_gain + 1e-8 * sales, ("beaten", gains, result.special_gain)
    if result.buy_forward or not item.get("planned_backorders"):
        assert abs(gains[1] - result.special_gain) <= 1e-8 * sales, (
            "own",
            gains,
            result.special_gain,
        )
    check_on_grid(item, result.special_price, result.special_order)
