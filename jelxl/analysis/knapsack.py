"""Choosing a point on each of several gain curves so as to gain most within a budget."""

from typing import NamedTuple

import numpy as np

from jelxl.inputs.items import Array

# With more curves than this, those far from the margin are settled by the price of money.
CORE = 120
_FEW = 12  # with more, proving the last 0.05% of the gain would take minutes
_SECONDS = 20.0


class Curve(NamedTuple):
    """Known points, by rising spend. Spending nothing and gaining nothing is always open."""

    spend: Array
    gain: Array
    step: float  # spends are multiples of this; 0 if they are free


def _concave_pieces(curve: Curve) -> list[Array]:
    """Runs of points between which a straight line does not overstate the gain."""
    slopes = np.diff(curve.gain) / np.diff(curve.spend)
    bends = 1 + (np.diff(slopes) > 1e-6 * np.abs(slopes[1:])).nonzero()[0]
    edges = [0, *bends.tolist(), len(curve.spend) - 1]
    return [np.arange(edges[k], edges[k + 1] + 1) for k in range(len(edges) - 1)]


def _exactly(curves: list[Curve], budget: float) -> Array:
    """A mixed-integer programme: a switch for each piece, and weights on its points."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    gains: list[float] = []
    whole: list[bool] = []
    most: list[float] = []
    entries: list[tuple[int, int, float]] = []
    row_limits = [(0.0, 1.0)]  # the first row is the spend, as a part of the budget
    weights: list[tuple[int, int, float]] = []

    def variable(gain: float, is_whole: bool, upper: float = 1.0) -> int:
        gains.append(gain)
        whole.append(is_whole)
        most.append(upper)
        return len(gains) - 1

    def row(upper: float) -> int:
        row_limits.append((0.0, upper))
        return len(row_limits) - 1

    for number, curve in enumerate(curves):
        one_piece, packs = row(1.0), row(0.0)
        if curve.step:
            entries.append((packs, variable(0.0, True, np.inf), -1.0))
        for piece in _concave_pieces(curve):
            switch, adds_up = variable(0.0, True), row(0.0)
            entries += [(one_piece, switch, 1.0), (adds_up, switch, -1.0)]
            for spend, gain in zip(curve.spend[piece], curve.gain[piece], strict=True):
                weight = variable(gain, False)
                entries += [(adds_up, weight, 1.0), (0, weight, spend / budget)]
                entries += [(packs, weight, round(spend / curve.step))] if curve.step else []
                weights.append((number, weight, spend))
    rows, columns, values = (np.array(part) for part in zip(*entries, strict=True))
    places = rows.astype(np.int32), columns.astype(np.int32)  # older SciPy takes no other kind
    matrix = coo_array((values, places), shape=(len(row_limits), len(gains)))
    lower, upper = np.transpose(row_limits)
    solution = milp(
        -1e3 * np.array(gains) / max(np.abs(gains).max(), 1e-300),
        constraints=LinearConstraint(matrix.tocsr(), lower, upper),
        integrality=np.array(whole, dtype=int),
        bounds=Bounds(0.0, np.array(most)),
        options={"mip_rel_gap": 1e-7 if len(curves) <= _FEW else 5e-4, "time_limit": _SECONDS},
    )
    if solution.x is None:
        return _at_the_margin(curves, budget)[0]
    owner, weight_of, spends = (np.array(part) for part in zip(*weights, strict=True))
    return np.bincount(owner, solution.x[weight_of] * spends, len(curves))


def _at_the_margin(curves: list[Curve], budget: float) -> tuple[Array, Array]:
    """Each curve's best spend at the price of money that fits the budget, and how close a call."""
    width = max(len(curve.spend) for curve in curves)
    spend, gain = (
        np.array([np.pad(curve[k], (0, width - len(curve.spend)), "edge") for curve in curves])
        for k in (0, 1)
    )

    def choice(rate: float) -> tuple[Array, Array]:
        net = np.where(spend > 0, gain - rate * spend, -np.inf)
        best = np.take_along_axis(spend, net.argmax(axis=1)[:, None], axis=1)[:, 0]
        return np.where(net.max(axis=1) > 0, best, 0.0), np.abs(net.max(axis=1))

    low, high = 0.0, float((gain[spend > 0] / spend[spend > 0]).max(initial=0.0)) * 1.01
    for _ in range(60):
        rate = (low + high) / 2
        low, high = (rate, high) if choice(rate)[0].sum() > budget else (low, rate)
    spends, closeness = choice(high)
    return spends, np.where(spends != choice(low)[0], 0.0, closeness)


def best_spends(curves: list[Curve], budget: float) -> Array:
    """What to spend on each curve. Between known points the gain is taken as a straight line."""
    spends, core = np.zeros(len(curves)), np.arange(len(curves))
    if len(curves) > CORE:
        spends, closeness = _at_the_margin(curves, budget)
        core = np.argsort(closeness, kind="stable")[:CORE]
        spends[core] = 0.0
    left = budget - spends.sum()
    if left > 0:
        spends[core] = _exactly([curves[number] for number in core], left)
    return spends
