"""Branch and bound: the best point whose variables lie on their grids.

The caller supplies a relaxation: the best point inside a box, with every variable taken as
continuous. Where that point is off a grid, the box is split around it.
"""

from collections.abc import Callable, Sequence

import numpy as np

from jelxl.records import Floats, Ints, Record, joined, record, replace

ROUNDING = 1e-12
TIE = 4e-15  # values this close, relatively, are equal
# Until an owner has an allowed point to prune by, only its most promising box is split.
_DIVING_ROUNDS = 4


@record
class Boxes(Record):
    """Bounds with a row for each box and a column for each variable."""

    origin: Ints  # the box of the first round that this one is a part of
    low: Floats
    high: Floats


@record
class Points(Record):
    """The best point of each box. Columns beyond the box's variables are carried along."""

    value: Floats  # −inf where nothing is feasible
    at: Floats


@record
class Grid(Record):
    """One variable's allowed values, for each box of the first round: offset + k·step."""

    step: Floats  # 0 allows every value
    offset: Floats


@record
class _Unsettled(Boxes):
    """A box whose best point is off a grid."""

    promise: Floats  # no allowed point in it is worth more
    variable: Ints  # the one to split on
    below: Floats  # its nearest allowed values
    above: Floats


def grid_point(count: Floats, step: Floats, offset: Floats | float = 0.0) -> Floats:
    point = offset + count * step
    # 0.99 + 17 × 1 is to be 17.99 exactly, as typed; but a step of 1/3 must keep its digits.
    short = np.round(point, 9)
    return np.where(np.abs(short - point) <= 1e-15 * np.abs(point), short, point)


def on_grid(values: Floats, step: Floats, offset: Floats | float = 0.0, up: bool = False) -> Floats:
    """The nearest allowed value below, or above. A step of 0 allows every value."""
    if not np.count_nonzero(step):
        return values
    count = (values - offset) / step
    slack = ROUNDING * (np.abs(values) + np.abs(offset)) / step
    count = np.ceil(count - slack) if up else np.floor(count + slack)
    return np.where((step > 0) & (slack < 0.01), grid_point(count, step, offset), values)


def best_on_grids(
    relax: Callable[[Boxes], Points],
    boxes: Boxes,
    points: Points,
    grids: Sequence[Grid | None],
    owner: Ints,
) -> Points:
    """Each owner's best allowed point, given the relaxation's `points` for the first boxes.

    The first variable is a whole number, and of equal points the one where it is least wins.
    `grids` are for the further variables.
    """
    owners = int(owner.max(initial=-1)) + 1
    best = Points(np.full(owners, -np.inf), np.full((owners, points.at.shape[1]), np.nan))
    waiting: _Unsettled | None = None
    rounds = 0
    while True:
        found = _settle(boxes, points, grids)
        feasible = points.value > -np.inf
        allowed = (feasible & (found.variable < 0)).nonzero()[0]
        _keep_best(best, points.take(allowed), owner[boxes.origin[allowed]])
        found = found.take((feasible & (found.variable >= 0)).nonzero()[0])
        waiting = found if waiting is None else joined((waiting, found))
        to_beat = best.value[owner[waiting.origin]]
        alive = (waiting.promise - TIE * np.abs(waiting.promise) > to_beat).nonzero()[0]
        if not len(alive):
            return best
        waiting, now = waiting.take(alive), np.ones(len(alive), dtype=bool)
        if rounds < _DIVING_ROUNDS:
            whose, most = owner[waiting.origin], np.full(owners, -np.inf)
            np.maximum.at(most, whose, waiting.promise)
            now = (waiting.promise == most[whose]) | (to_beat[alive] > -np.inf)
        boxes = _halves(waiting.take(now.nonzero()[0]))
        points, waiting, rounds = relax(boxes), waiting.take((~now).nonzero()[0]), rounds + 1


def _settle(boxes: Boxes, points: Points, grids: Sequence[Grid | None]) -> _Unsettled:
    """The variable to split each box on, or −1. Values off only by rounding are tidied in place."""
    count = points.at[:, 0]
    below, above = np.floor(count + 1e-9), np.ceil(count - 1e-9)
    variable = np.where(below < above, 0, -1)
    count[:] = below
    for place, grid in enumerate(grids, 1):
        if grid is not None:
            values, grid = points.at[:, place], grid.take(boxes.origin)
            down, up = (on_grid(values, grid.step, grid.offset, up) for up in (False, True))
            here = (variable < 0) & (down < up)
            below, above = np.where(here, down, below), np.where(here, up, above)
            variable = np.where(here, place, variable)
            values[:] = down
    return _Unsettled(boxes.origin, boxes.low, boxes.high, points.value, variable, below, above)


def _halves(split: _Unsettled) -> Boxes:
    whole, each = Boxes(split.origin, split.low, split.high), np.arange(len(split.origin))
    lower, upper = replace(whole, high=whole.high.copy()), replace(whole, low=whole.low.copy())
    lower.high[each, split.variable] = split.below
    upper.low[each, split.variable] = split.above
    return joined((lower, upper))


def _keep_best(best: Points, allowed: Points, whose: Ints) -> None:
    if not len(whose):
        return
    top = best.value.copy()
    np.maximum.at(top, whose, allowed.value)
    good_enough = top - TIE * np.abs(top)
    count = np.where(allowed.value >= good_enough[whose], allowed.at[:, 0], np.inf)
    least = np.where((best.value >= good_enough) & (best.value > -np.inf), best.at[:, 0], np.inf)
    np.minimum.at(least, whose, count)
    wins = ((count == least[whose]) & (count < np.inf)).nonzero()[0]
    best.value[whose[wins]], best.at[whose[wins]] = allowed.value[wins], allowed.at[wins]
