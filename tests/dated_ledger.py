"""A buyer's books, order by order: each is placed on its day, arrives, is sold and is paid for.

Stock is stepped through time, oldest batch first. None of the solver's formulas is used.
"""

from typing import NamedTuple

from ledger import moment

STEP = 5 / 365


class Invoice(NamedTuple):
    unit_cost: float
    fixed_cost: float
    credit_years: float


def invoices(item, units, scale=1.0):
    """The ways to pay for an order, with the price list scaled."""
    steps = [(0, item["supply_price"])]
    steps += [
        (item[f"break_quantity_{k}"], item[f"break_price_{k}"])
        for k in range(1, 9)
        if f"break_price_{k}" in item
    ]
    reached = [(size, price) for size, price in steps if units >= size]
    cost = reached[-1][1]
    if item.get("break_type") == "incremental":
        ends = [size for size, _ in reached[1:]] + [units]
        cost = sum((end - size) * price for (size, price), end in zip(reached, ends, strict=True))
        cost /= units
    is_free = units >= item.get("free_freight_order", float("inf"))
    fixed = item["order_cost"] + (0 if is_free else item.get("freight_cost", 0))
    days = item.get("credit_days", 0) * (units >= item.get("credit_min_order", 0))
    ways = [Invoice(cost * scale, fixed, days / 365)]
    if discount := item.get("cash_discount"):
        given_up = (days - item["cash_discount_days"]) / 365
        if discount / (1 - discount) > item["interest_paid"] * given_up:
            ways.append(
                Invoice(cost * scale * (1 - discount), fixed, item["cash_discount_days"] / 365)
            )
    return ways


class Shelf:
    """Sells at `price`, and from the year `switch` on at `later_price`."""

    def __init__(self, item, price, switch=float("inf"), later_price=None):
        self.item, self.prices, self.switch = item, (price, later_price), switch
        self.money = self.runs_out = 0.0

    def _sold(self, arrives, stock, cost, due):
        """What a batch earns after its purchase, and when it runs out."""
        item, clock, money, decay = self.item, arrives, 0.0, self.item.get("spoilage_rate", 0)
        close = 1e-11 * stock
        while stock > close:
            price, is_selling = self.prices[int(clock >= self.switch)], clock >= self.runs_out
            demand = item["current_demand"] * is_selling
            demand *= (price / item["current_price"]) ** -item.get("elasticity", 0)
            stops = [stop for stop in (self.runs_out, self.switch, due) if stop > clock]
            stops += [clock + STEP] + [clock + stock / (demand + decay * stock or 1)] * int(
                is_selling
            )
            dt = min(stops) - clock
            stock, held = moment(stock, -demand, decay, dt)
            rent = item["holding_rate"] * cost
            interest = item.get("interest_paid", 0) * cost
            money += (price - item.get("diverted_margin", 0)) * demand * dt - rent * held
            money -= (rent + interest) * item.get("safety_stock", 0) * dt * is_selling
            if clock < due:
                money += (
                    item.get("interest_earned", 0) * price * demand * dt * (due - clock - dt / 2)
                )
            else:
                money -= interest * held
            clock = min(stops)
        return money, clock

    def start_with(self, units):
        self.money, self.runs_out = self._sold(0.0, units, self.item["supply_price"], 0.0)

    def receive(self, year, units, scale=1.0):
        assert year < self.runs_out + 1e-7, "the shelf was empty before the delivery"
        year, handling, outcomes = min(year, self.runs_out), self.item.get("handling_cost", 0), []
        for cost, fixed, credit in invoices(self.item, units, scale):
            money, end = self._sold(year, units, cost, year + credit)
            outcomes.append((money - fixed - units * (cost + handling), end))
        money, self.runs_out = max(outcomes)
        self.money += money


def profit_a_year(item, price, units, scale=1.0):
    shelf = Shelf(item, price)
    shelf.receive(0.0, units, scale)
    return shelf.money / shelf.runs_out


def course(item, result, bridge=None, special=None, later_price=None):
    """What the old terms earn beyond the new ones. `bridge` and `special` are (day, units).

    Regular orders are placed just in time, up to the last day or the special order.
    """
    cost, lead = item["supply_price"], item["lead_time_days"]
    old, new = item.get("deal_price", cost) / cost, item.get("new_supply_price", cost) / cost
    last_day = item["days_to_change"] + (new < old) * (1 - 1e-4)
    switch = ((special[0] if special else last_day) + lead) / 365
    shelf = Shelf(item, result.before_price, switch, later_price or result.before_price)
    shelf.start_with(item["stock_on_hand"] - item.get("safety_stock", 0))
    planned = [order for order in (bridge, special) if order]
    while planned or (not special and shelf.runs_out * 365 - lead <= last_day):
        day, units = shelf.runs_out * 365 - lead, result.before_order_quantity
        if planned and planned[0][0] < day + 1e-5:
            day, units = planned.pop(0)
        assert day <= last_day + 1e-5, "the old terms had ended"
        shelf.receive((day + lead) / 365, units, old)
    after = profit_a_year(item, result.after_price, result.after_order_quantity, new)
    return shelf.money - after * shelf.runs_out
