"""Two firms' books, kept by stepping stock and money through time.

It knows only what happens in a small moment: units are made, shipped, sold or spoil, and money
is paid. It has none of the models' closed forms.
"""

from dataclasses import dataclass

STEPS = 300


@dataclass
class Books:
    buyer: float = 0.0
    vendor: float = 0.0
    years: float = 0.0

    @property
    def total(self):
        return self.buyer + self.vendor


def moment(stock, flow, decay, dt):
    """One Runge-Kutta step: the stock after it, and the unit-years held during it."""
    s2 = stock + dt / 2 * (flow - decay * stock)
    s3 = stock + dt / 2 * (flow - decay * s2)
    s4 = stock + dt * (flow - decay * s3)
    held = dt * (stock + 2 * s2 + 2 * s3 + s4) / 6
    return stock + flow * dt - decay * held, held


def run_until(stock, goal, flow, decay, pause_at=0.0):
    """Step until stock reaches the goal. Yields each moment's start, length and unit-years."""
    clock, usual = 0.0, abs((goal - stock) / (flow - decay * stock)) / STEPS
    close = 1e-13 * abs(goal - stock)
    while abs(goal - stock) > close:
        dt = min(usual, (goal - stock) / (flow - decay * stock))
        if clock < pause_at * (1 - 1e-12):
            dt = min(dt, pause_at - clock)
        stock, held = moment(stock, flow, decay, dt)
        yield clock, dt, held
        clock += dt


def sell(books, item, price, demand, stock, cost, due=0.0):
    """The buyer sells. Takings earn interest until payment is due; stock costs it after."""
    bank = 0.0
    for clock, dt, held in run_until(stock, 0.0, -demand, item.get("spoilage_rate", 0), due):
        takings = price * demand * dt
        books.buyer += takings - held * (
            item.get("holding_cost", 0) + item.get("holding_rate", 0) * cost
        )
        if clock + dt / 2 < due:
            books.buyer += item.get("interest_earned", 0) * (bank + takings / 2) * dt
            bank += takings
        else:
            books.buyer -= item.get("interest_paid", 0) * cost * held
        books.years += dt
    books.buyer += item.get("interest_earned", 0) * bank * max(due - clock - dt, 0)


def keep_waiting(books, item, price, demand, years):
    """Customers queue for the next delivery, and pay when it comes. Returns how many."""
    queue = 0.0
    for _ in range(STEPS):
        queue, waited = moment(queue, demand, 0, years / STEPS)
        books.buyer -= item.get("backorder_cost", 0) * waited
    books.buyer += price * queue
    books.years += years
    return queue


def deliver(books, item, units, cost):
    books.buyer -= item["order_cost"] + units * (cost + item.get("handling_cost", 0))
    books.vendor += units * cost


def vendor_rent(item, cost):
    rate = item.get("vendor_holding_rate", 0) + item.get("vendor_interest", 0)
    return item.get("vendor_holding_cost", 0) + rate * cost


def produce_in_parts(books, item, rate, shipments, holding_at):
    """One run that has the first shipment ready just in time. Shipments are (time, units, cost)."""
    books.vendor -= item["setup_cost"] + sum(units * cost for _, units, cost in shipments)
    clock = shipments[0][0] - shipments[0][1] / rate
    stop, stock = clock + sum(units for _, units, _ in shipments) / rate, 0.0
    for time, units in sorted([(stop, 0), *((time, units) for time, units, _ in shipments)]):
        stock, held = moment(stock, rate if time <= stop else 0, 0, time - clock)
        books.vendor -= vendor_rent(item, holding_at) * held
        clock, stock = time, stock - units


def produce_to_order(books, item, units, cost):
    books.vendor -= item["setup_cost"]
    rate = item["production_rate"]
    for _, dt, held in run_until(0.0, units, rate, item.get("vendor_spoilage_rate", 0)):
        books.vendor -= rate * dt * cost + vendor_rent(item, cost) * held


def steady(item, price, demand, order, shipments=1, supply_price=None, production_cost=None):
    """The books of one production run, or of one order if there is no vendor."""
    v, c = supply_price or item["supply_price"], production_cost or item.get("production_cost")
    due = item.get("credit_days", 0) / 365 if order >= item.get("credit_min_order", 0) else 0
    one = Books()
    deliver(one, item, order, v)
    one.vendor -= item.get("vendor_interest", 0) * v * order * due
    sell(one, item, price, demand, order, v, due)
    books = Books(one.buyer * shipments, one.vendor * shipments if c else 0, one.years * shipments)
    if item["model"] == "joint_perishable":
        produce_to_order(books, item, order, c)
    elif c:
        rate = item.get("production_rate") or demand / item["utilization"]
        produce_in_parts(
            books, item, rate, [(k * one.years, order, c) for k in range(shipments)], c
        )
    return books
