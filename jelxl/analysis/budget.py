"""Sharing a limited sum among the forward buys of a catalogue."""

from typing import NamedTuple

import numpy as np

from jelxl.analysis.knapsack import Curve, best_spends
from jelxl.inputs.catalogue import Catalogue
from jelxl.inputs.items import Array
from jelxl.models import engine, forward
from jelxl.models.results import Results

_LEVELS = 24  # points on each gain curve to start with
_ROUNDS = 4  # each adds points around the choice of the last, four times closer


class Budget(NamedTuple):
    results: Results
    amount: float
    wanted: float  # what the forward buys would spend without a budget
    spent: float
    gain_without_limit: float
    marginal_gain: float  # what one more unit of money would earn


def extra_spend(catalogue: Catalogue, results: Results) -> Array:
    """What buying ahead spends beyond what would be ordered now anyway."""
    extra = results.number("order_quantity") - _ordered_anyway(catalogue, results)
    price = catalogue.values.get("supply_price", np.nan)
    return np.where(results.number("buy_forward") > 0, extra * price, 0.0)


def _ordered_anyway(catalogue: Catalogue, results: Results) -> Array:
    stocked = catalogue.values.get("stock_on_hand", np.zeros(catalogue.size)) > 0
    stocked &= results.text("model") == "forward_buy"
    return np.where(stocked, 0.0, results.number("before_order_quantity"))


class _Buys:
    """The items that would buy ahead, and their gain for any cap on the extra spend."""

    def __init__(self, catalogue: Catalogue, free: Results, rows: Array) -> None:
        self.items = catalogue.take(rows)
        self.price = self.items.values["supply_price"]
        self.anyway = _ordered_anyway(catalogue, free)[rows]
        self.wanted = extra_spend(catalogue, free)[rows]
        self.step = np.nan_to_num(self.items.values.get("pack_size", 0.0)) * self.price

    def order_limit(self, which: Array, spend: Array) -> Array:
        limit: Array = self.anyway[which] + spend / self.price[which]
        return limit

    def whole_packs(self, which: Array, spend: Array) -> Array:
        step = self.step[which]
        packs = np.floor(spend / np.where(step > 0, step, 1.0) + 1e-4)
        return np.clip(np.where(step > 0, packs * step, spend), 0.0, self.wanted[which])

    def solve(self, which: Array, spend: Array) -> Results:
        limit = self.order_limit(which, spend)
        return engine.solve(self.items.take(which).with_values({"special_order_limit": limit}))

    def points(self, spends: Array) -> tuple[Array, Array]:
        """The gain at each cap, a row for each item. NaN where no special order fits."""
        which = np.repeat(np.arange(len(spends)), spends.shape[1])
        caps = self.whole_packs(which, spends.ravel())
        gains = self.solve(which, caps).number("special_gain")
        return caps.reshape(spends.shape), gains.reshape(spends.shape)

    def least_spend(self) -> Array:
        """Where each curve starts: at the smallest special order that the limits allow."""
        least = np.nan_to_num(self.items.values.get("min_order", 0.0)) * self.price
        least = np.where(self.anyway > 0, 0.0, least)
        return np.where(
            self.step > 0, np.ceil(least / np.fmax(self.step, 1e-300) - 1e-9) * self.step, least
        )


def _curve(spend: Array, gain: Array, step: float) -> Curve:
    known = ~np.isnan(gain)
    # Points too close together would make the slopes between them noise.
    _, first = np.unique(np.round(spend[known] / spend.max(), 6), return_index=True)
    spend, gain = spend[known][first], gain[known][first]
    # A better price for the regular order gains something at no extra spend, whatever is chosen.
    return Curve(spend, gain - gain[spend == 0].max(initial=0.0), step)


def _share_out(buys: _Buys, amount: float) -> Array:
    least, everyone = buys.least_spend(), np.arange(len(buys.wanted))
    most = np.maximum(np.minimum(buys.wanted, amount), least)
    spacing = (most - least) / _LEVELS
    levels = least[:, None] + spacing[:, None] * np.arange(_LEVELS + 1)
    spend, gain = buys.points(np.column_stack((levels, buys.wanted)))
    known = 0
    for count in range(_ROUNDS + 1):
        curves = [_curve(*points) for points in zip(spend, gain, buys.step, strict=True)]
        if sum(len(curve.spend) for curve in curves) == known:
            break  # every pack nearby had been tried already
        known = sum(len(curve.spend) for curve in curves)
        chosen = buys.whole_packs(everyone, best_spends(curves, amount))
        if count < _ROUNDS:
            spacing = spacing / 4
            around = np.maximum(spacing, buys.step)[:, None] * np.arange(-4, 5)
            more_spend, more_gain = buys.points(chosen[:, None] + around)
            spend, gain = np.hstack((spend, more_spend)), np.hstack((gain, more_gain))
    # The solver keeps the budget only to its own tolerance, so trim what is over.
    while (over := chosen.sum() - amount) > 1e-12 * amount:
        divisible = (buys.step == 0) & (chosen - over >= least)
        trim = int(np.argmax(np.where(divisible, chosen, 0) if divisible.any() else chosen))
        chosen[trim] = max(chosen[trim] - max(over, buys.step[trim]), 0.0)
    return chosen


def _marginal_gain(buys: _Buys, chosen: Array) -> float:
    """The best rate at which any one item would turn a little more money into gain."""
    everyone, more = np.arange(len(chosen)), np.maximum(buys.step, 1e-4 * buys.wanted)
    more = np.where(chosen < buys.wanted, np.minimum(more, buys.wanted - chosen), 0.0)
    now, then = (buys.solve(everyone, spend).number("gain") for spend in (chosen, chosen + more))
    return float(((then - now)[more > 0] / more[more > 0]).max(initial=0.0))


def within_budget(catalogue: Catalogue, free: Results, amount: float) -> Budget:
    """The results with the forward buys that gain most for `amount` of extra spend."""
    wanted = extra_spend(catalogue, free)
    unlimited = float(free.number("gain")[free.number("buy_forward") > 0].sum())
    if wanted.sum() <= amount:
        return Budget(free, amount, wanted.sum(), wanted.sum(), unlimited, 0.0)
    rows = (wanted > 0).nonzero()[0]
    buys = _Buys(catalogue, free, rows)
    chosen = _share_out(buys, amount) if amount > 0 else np.zeros(len(rows))
    cut = (chosen < buys.wanted * (1 - 1e-9)).nonzero()[0]
    limited = buys.solve(cut, chosen[cut])
    limited.note = np.array([_blame_budget(note) for note in limited.note], dtype=object)
    results = free.replacing(rows[cut], limited)
    spent = float(extra_spend(catalogue, results).sum())
    return Budget(results, amount, wanted.sum(), spent, unlimited, _marginal_gain(buys, chosen))


def _blame_budget(note: str) -> str:
    """The limit that was tightened is the budget's, not the supplier's."""
    left_out = forward.NO_SPECIAL in note or forward.DOES_NOT_PAY in note
    for sentence in (forward.NO_SPECIAL, forward.DOES_NOT_PAY, forward.AT_LIMIT):
        note = note.replace(sentence, "")
    cause = (
        "The budget is not enough to buy this ahead."
        if left_out
        else "The budget limits this order."
    )
    return " ".join([cause, *note.split()])
