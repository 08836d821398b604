"""The global maximum of a function of one variable, on arrays of items.

It works in the logarithm of a positive variable, so the unit of money or time is immaterial.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from jelxl.inputs.items import Array, Items

# Takes the items and points with one column per item; gives a value for each point.
Objective = Callable[[Items, Array], Array]


class Scan(NamedTuple):
    """Points out from the guess: so many natural scales, or such a part of the way to a bound."""

    steps_down: Array
    parts_down: Array
    steps_up: Array
    parts_up: Array


def _scan(*lists: Sequence[float] | Array) -> Scan:
    return Scan(*(np.array(values)[:, None] for values in lists))


# Costs push the best price up, so that side has more points.
COARSE = _scan(
    [2.0, 0.6, 0.15], [0.85, 0.6, 0.3], [0.1, 0.3, 0.7, 1.4, 3.0], [0.12, 0.28, 0.48, 0.68, 0.88]
)
_STEPS, _PARTS = np.geomspace(0.05, 30.0, 48), np.linspace(0.02, 0.98, 48)
FINE = _scan(_STEPS[::-4], _PARTS[::-4], _STEPS, _PARTS)
_FAR = 1.0  # in natural scales
_PROBE = 1e-7  # a point this far inside each bound shows whether the bound is a maximum
_STENCIL = np.array([[-1.0], [0.0], [1.0]])
_STENCIL_WIDTH = 1e-4
_WIDE_STENCIL = np.arange(-2.0, 3.0)[:, None]
_WIDE_STENCIL_WIDTH = 1e-2
# The first four derivatives from the wide stencil, in units of its width.
_DERIVATIVES = (
    np.array(
        [[1, -8, 0, 8, -1], [-1, 16, -30, 16, -1], [-6, 12, 0, -12, 6], [12, -48, 72, -48, 12]]
    )
    / 12
)
_NARROWEST = 1e-13
MOST_STEPS = 120
_POINTS_AT_ONCE = 25_000  # so that a formula's temporary arrays stay in the processor's cache


def between(values: Array, low: Array | float, high: Array | float) -> Array:
    """Clip, with `low` winning over `high` and standing in for NaN."""
    clipped: Array = np.fmax(np.minimum(values, high), low)
    return clipped


def maximise(
    objective: Objective, items: Items, low: Array, high: Array, guess: Array, scale: Array
) -> Array:
    """The point of [low, high] where each item's objective is greatest.

    The whole range is scanned, and every peak of the scan is climbed, not just the highest.
    `scale` is the relative change over which the objective changes its shape.
    """
    best, ranges = low.copy(), (low, high, guess, scale)
    wanted = high > low * (1 + _NARROWEST)
    for scan in (COARSE, FINE):
        if wanted.all():
            best = _search(objective, items, scan, *ranges)
        elif wanted.any():
            rows = wanted.nonzero()[0]
            best[rows] = _search(
                objective, items.take(rows), scan, *(column[rows] for column in ranges)
            )
        # Far from the guess the coarse points are too sparse to rule out a narrow peak.
        wanted &= np.abs(np.log(best / guess)) > _FAR * scale
    return best


def _search(
    objective: Objective,
    items: Items,
    scan: Scan,
    low: Array,
    high: Array,
    guess: Array,
    scale: Array,
) -> Array:
    logs = _scan_points(scan, np.log(low), np.log(high), np.log(guess), scale)
    points = np.exp(logs)
    points[0], points[-1] = low, high
    values, at_once = np.empty(points.shape), max(_POINTS_AT_ONCE // items.size, 1)
    for start in range(0, len(points), at_once):
        part = slice(start, start + at_once)
        np.fmax(objective(items, points[part]), -np.inf, out=values[part])
    best = np.where(values[-1] > values[0], high, low)
    best_value = np.maximum(values[0], values[-1])

    inner = values[1:-1]
    peaks = (inner > values[:-2]) & (inner >= values[2:])
    # A probe that beats its bound by rounding alone is no peak.
    for probe, bound in ((0, values[0]), (-1, values[-1])):
        peaks[probe] &= inner[probe] - bound > 2e-15 * np.abs(inner[probe])
    rows, position = peaks.T.nonzero()
    if len(rows):
        around = position + np.arange(3)[:, None], rows
        one_each = len(rows) == items.size and (rows == np.arange(items.size)).all()
        peaked = items if one_each else items.take(rows)
        tops, top_values = _summits(objective, peaked, logs[around], values[around], scale[rows])
        np.maximum.at(best_value, rows, top_values)
        wins = top_values == best_value[rows]
        best[rows[wins]] = np.exp(tops[wins])
    return between(best, low, high)


def _scan_points(scan: Scan, low: Array, high: Array, guess: Array, scale: Array) -> Array:
    reach = np.minimum(high - low, scale)
    centre = between(guess, low + 0.05 * reach, high - 0.05 * reach)
    probe = np.minimum(_PROBE * scale, 1e-3 * reach)
    return np.vstack(
        (
            low,
            low + probe,
            centre - np.minimum(scan.steps_down * scale, scan.parts_down * (centre - low)),
            centre,
            centre + np.minimum(scan.steps_up * scale, scan.parts_up * (high - centre)),
            high - probe,
            high,
        )
    )


def _summits(
    objective: Objective, items: Items, points: Array, values: Array, scale: Array
) -> tuple[Array, Array]:
    """The top of each peak that three points bracket, and its value.

    Most peaks are smooth: one step of third order lands on them, and a second stencil confirms
    it. The others are climbed with care.
    """
    left, middle, right = points
    rise = (values[1] - values[0]) / (middle - left)
    fall = (values[1] - values[2]) / (right - middle)
    vertex = between((left + middle + (right - left) * rise / (rise + fall)) / 2, left, right)
    wide, h = _WIDE_STENCIL_WIDTH * scale, _STENCIL_WIDTH * scale
    far = objective(items, np.exp(between(vertex + _WIDE_STENCIL * wide, left, right)))
    first, second, third, fourth = _DERIVATIVES @ (far - far[2])
    step = -first / second
    for _ in range(2):
        step = -first / (second + step * (third / 2 + step * fourth / 6))
    here = between(vertex + step * wide, left + h, right - h)
    narrowing = _STENCIL_WIDTH / _WIDE_STENCIL_WIDTH
    expected = (second + step * third) * narrowing**2

    before, value, after = objective(items, np.exp(between(here + _STENCIL * h, left, right)))
    slope = (after - before) / 2 - third * (narrowing**3 / 6)
    curvature = (after - value) + (before - value)
    step = -slope / curvature
    smooth = (np.abs(curvature - expected) < -0.05 * curvature) & (np.abs(step) < 0.1)
    smooth &= (value >= values[1]) & (here > left + h) & (here < right - h)
    tops, top_values = here + step * h, value + slope * step / 2
    if not smooth.all():
        rows = (~smooth).nonzero()[0]
        start = np.where(value > values[1], here + np.clip(step, -100, 100) * h, vertex)
        tops[rows], top_values[rows] = _climb(
            objective, items.take(rows), points[:, rows], values[1, rows], start[rows], scale[rows]
        )
    return tops, top_values


def _climb(
    objective: Objective, items: Items, points: Array, best_value: Array, here: Array, scale: Array
) -> tuple[Array, Array]:
    """Newton steps on differences, kept inside the bracket that three points give.

    A peak counts as smooth, and done, when two stencils agree on its curvature. At a kink or
    an edge they never do, and the bracket is halved until nothing is left of it.
    """
    left, best, right = points
    here = np.where((here > left) & (here < right), here, best)
    # What comes here is often a sharp peak, where a wide stencil would cost digits.
    width, moved, last_curvature = _STENCIL_WIDTH / 8 * scale, right - left, items.full(np.nan)
    tops, top_values, rows = best.copy(), best_value.copy(), np.arange(items.size)

    for _ in range(MOST_STEPS):
        h = np.minimum(width, np.minimum(here - left, right - here))
        before, value, after = np.fmax(objective(items, np.exp(here + _STENCIL * h)), -np.inf)
        slope = (after - before) / (2 * h)
        curvature = ((after - value) + (before - value)) / (h * h)
        step = -slope / curvature

        worse = value < best_value - 1e-12 * np.abs(best_value)
        centred = (value >= before) & (value >= after) & ~worse
        go_right = np.where(worse, best > here, after > before)
        left = np.where(centred, here - h, np.where(go_right, here, left))
        right = np.where(centred, here + h, np.where(go_right, right, here))
        size = np.abs(step)
        agree = np.abs(curvature - last_curvature) < -0.05 * curvature
        smooth = centred & agree & (size < 0.001 * h)
        best = np.where(smooth, here + step, np.where(worse, best, here))
        best_value = np.where(smooth, value + slope * step / 2, np.where(worse, best_value, value))

        target = here + step
        trusted = (curvature < 0) & (target > left) & (target < right) & (size < 0.7 * moved)
        target = np.where(trusted, target, (left + right) / 2)
        width = np.where(centred | (size < 4 * h), h / 8, width)
        here, moved, last_curvature = target, np.abs(target - here) + h, curvature

        done = smooth | ~(right - left > _NARROWEST)
        if done.any():
            tops[rows], top_values[rows] = best, best_value
            going = (~done).nonzero()[0]
            if not len(going):
                return tops, top_values
            state = (rows, left, right, here, best, best_value, width, moved, last_curvature)
            rows, left, right, here, best, best_value, width, moved, last_curvature = (
                column[going] for column in state
            )
            items = items.take(going)
    tops[rows], top_values[rows] = best, best_value
    return tops, top_values
