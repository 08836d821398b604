"""The demand curves, each with its inverse and its best price for a given unit cost.

Curves are written about an origin price (`origin`), so that steep curves through today's
figures do not overflow.
"""

from abc import ABC, abstractmethod

import numpy as np

from jelxl.inputs.checks import HELD
from jelxl.inputs.items import Array, Items


class Curve(ABC):
    coefficient_origin = 0.0

    @abstractmethod
    def demand(self, items: Items, price: Array) -> Array:
        """Units a year."""

    @abstractmethod
    def price_for(self, items: Items, demand: Array) -> Array:
        """The price at which this much sells; 0 or less if none does."""

    @abstractmethod
    def elasticity(self, items: Items, price: Array) -> Array:
        """−p·D′/D."""

    @abstractmethod
    def best_price(self, items: Items, cost: Array) -> Array:
        """The price that maximises (p − cost)·D, where the search starts."""

    def slope_today(self, items: Items) -> Array:
        """The b that gives today's elasticity."""
        return np.abs(items.elasticity)

    def lowest_price(self, items: Items) -> Array:
        """Where demand starts to fall."""
        return items.full(0.0)

    def last_price(self, items: Items, start: Array) -> Array:
        """Where as good as nothing sells, compared with the price `start`."""
        return self.price_for(items, self.demand(items, start) * 1e-30)


class _EndingCurve(Curve):
    """A curve that reaches zero at a finite price."""

    def last_price(self, items: Items, start: Array) -> Array:
        return self.price_for(items, items.full(0.0)) * (1 - 1e-9)


class Linear(_EndingCurve):
    def demand(self, items: Items, price: Array) -> Array:
        units: Array = items.a - items.b * (price - items.origin)
        return units

    def price_for(self, items: Items, demand: Array) -> Array:
        price: Array = items.origin + (items.a - demand) / items.b
        return price

    def elasticity(self, items: Items, price: Array) -> Array:
        ratio: Array = items.b * price / self.demand(items, price)
        return ratio

    def best_price(self, items: Items, cost: Array) -> Array:
        return (items.origin + items.a / items.b + cost) / 2

    def slope_today(self, items: Items) -> Array:
        slope: Array = np.abs(items.elasticity) * items.current_demand / items.current_price
        return slope


class Isoelastic(Curve):
    coefficient_origin = 1.0

    def demand(self, items: Items, price: Array) -> Array:
        return items.a * (items.origin / price) ** items.b

    def price_for(self, items: Items, demand: Array) -> Array:
        return items.origin * (items.a / demand) ** (1 / items.b)

    def elasticity(self, items: Items, price: Array) -> Array:
        return items.b

    def best_price(self, items: Items, cost: Array) -> Array:
        return np.where(items.b > 1, cost * items.b / (items.b - 1), np.inf)


class Quadratic(_EndingCurve):
    def demand(self, items: Items, price: Array) -> Array:
        units: Array = items.a + price * (items.b - items.demand_c * price)
        return units

    def price_for(self, items: Items, demand: Array) -> Array:
        root = np.sqrt(items.b**2 + 4 * items.demand_c * (items.a - demand))
        price: Array = np.fmax((items.b + root) / (2 * items.demand_c), 0.0)
        return price

    def elasticity(self, items: Items, price: Array) -> Array:
        ratio: Array = price * (2 * items.demand_c * price - items.b) / self.demand(items, price)
        return ratio

    def best_price(self, items: Items, cost: Array) -> Array:
        c = items.demand_c
        half_sum = items.b + c * cost
        price: Array = (half_sum + np.sqrt(half_sum**2 + 3 * c * (items.a - items.b * cost))) / (
            3 * c
        )
        return price

    def lowest_price(self, items: Items) -> Array:
        peak: Array = items.b / (2 * items.demand_c)
        return peak


class Exponential(Curve):
    def demand(self, items: Items, price: Array) -> Array:
        units: Array = items.a * np.exp(items.b * (items.origin - price))
        return units

    def price_for(self, items: Items, demand: Array) -> Array:
        return items.origin + np.log(items.a / demand) / items.b

    def elasticity(self, items: Items, price: Array) -> Array:
        return items.b * price

    def best_price(self, items: Items, cost: Array) -> Array:
        return cost + 1 / items.b

    def slope_today(self, items: Items) -> Array:
        return np.abs(items.elasticity) / items.current_price


class Held(Curve):
    """Constant demand at a price that is not chosen."""

    def demand(self, items: Items, price: Array) -> Array:
        units: Array = items.a + 0 * price
        return units

    def price_for(self, items: Items, demand: Array) -> Array:
        return np.where(demand >= items.a, 0.0, np.inf)

    def elasticity(self, items: Items, price: Array) -> Array:
        return items.full(0.0)

    def best_price(self, items: Items, cost: Array) -> Array:
        return items.current_price


CURVES: dict[str, Curve] = {
    "linear": Linear(),
    "isoelastic": Isoelastic(),
    "quadratic": Quadratic(),
    "exponential": Exponential(),
    HELD: Held(),
}


def with_curve(items: Items) -> Items:
    """The items with their curve's `a`, `b` and `origin`, however demand was given."""
    curve = CURVES[items.curve]
    today = np.isnan(items.demand_a)
    return items.amend(
        a=np.where(today, items.current_demand, items.demand_a),
        b=np.where(today, curve.slope_today(items), items.demand_b),
        origin=np.where(today, items.current_price, curve.coefficient_origin),
    )


def demand_at(items: Items, price: Array) -> Array:
    return CURVES[items.curve].demand(items, price)
