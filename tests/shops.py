"""Simulated shops whose true demand is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

WEEKS, ITEMS = 104, 6


@dataclass
class Shop:
    """Groups of six items. In a group, `diverted` of an item's extra sales come from the others."""

    seed: int
    groups: int = 20
    promotions: bool = False
    season: bool = False
    stores: bool = False
    tiers: bool = False
    diverted: float = 0.0

    def __post_init__(self):
        self.random = random = np.random.default_rng(self.seed)
        shape = (self.groups, ITEMS)
        self.price, self.level = random.uniform(2, 10, shape), random.uniform(150, 300, shape)
        self.elasticity = random.uniform(1.5, 3.5, shape)
        self.cost = self.price * random.uniform(0.5, 0.8, shape)

    def units(self, prices):
        """A usual week's mean sales. The last two axes are the group and the item."""
        own = self.level * (prices / self.price) ** -self.elasticity
        taken = self.diverted * (own - self.level) / (self.level.sum(1)[:, None] - self.level)
        return own * (1 - (taken.sum(-1, keepdims=True) - taken))

    def margin(self, prices):
        return ((prices - self.cost) * self.units(prices)).sum()

    def sales(self):
        random, shape = self.random, (WEEKS, self.groups, ITEMS)
        week = np.arange(WEEKS)[:, None, None] + np.zeros(shape, int)
        wave = np.sin(2 * np.pi * week / 52) * self.season
        promoted = (random.random(shape) < 0.15) & self.promotions
        moves = random.normal(0, 0.07, (WEEKS // 2, *shape[1:])).repeat(2, axis=0)
        # Prices are cut in a promotion and in the high season, which misleads a plain fit.
        prices = self.price * np.exp(moves - 0.15 * promoted - 0.06 * wave)
        prices[-1], promoted[-1] = self.price, False
        mean = self.units(prices) * np.exp(0.5 * promoted + 0.3 * wave)
        number = np.arange(self.groups * ITEMS).reshape(shape[1:]) + 0 * week
        table = pd.DataFrame(
            {
                "item": [f"i{k:03}" for k in number.ravel()],
                "category": [f"g{k // ITEMS}" for k in number.ravel()],
                "date": pd.Timestamp("2025-01-06") + pd.to_timedelta(7 * week.ravel(), "D"),
                "price": prices.ravel().round(2),
                "units": (mean * random.lognormal(0, 0.12, shape)).ravel(),
                "unit cost": (self.cost + 0 * week).ravel(),
            }
            | ({"promotion": promoted.ravel().astype(int)} if self.promotions else {})
        )
        if self.stores:
            small = table.units * 0.2 * random.lognormal(0, 0.3, len(table))
            dearer = table.assign(store="Town", price=(table.price * 1.2).round(2), units=small)
            table = pd.concat([table.assign(store="Mall"), dearer])
        if self.tiers:
            bulk = random.uniform(0.3, 0.7, len(table))
            cheaper = (table.price * 0.85).round(2)
            lines = [table.assign(price=cheaper, units=table.units * bulk)]
            lines += [
                table.assign(
                    date=table.date + pd.Timedelta(days=k), units=table.units * (1 - bulk) / 6
                )
                for k in range(1, 7)
            ]
            table = pd.concat(lines).assign(invoice=range(7 * len(table)))
        return table.assign(units=table.units.round())
