"""The root of a rising function on arrays, found in the logarithm of a positive variable."""

from collections.abc import Callable

import numpy as np

from jelxl.records import Floats, between
from jelxl.search.peaks import MOST_STEPS


def rising_root(
    log_ratio: Callable[..., Floats],
    start: Floats,
    high: Floats,
    power: float,
    *terms: Floats,
    error: float = 1e-9,
) -> Floats:
    """Where `log_ratio(x, *terms)` rises through zero, or `high` if that comes first.

    Secant steps inside a bracket. Near `start` the ratio should grow about as x to `power`.
    The usual `error` suits the root of a slope, where the peak's height is off by its square.
    """
    shape = start.shape
    top, *flat = (np.broadcast_to(column, shape).ravel() for column in (np.log(high), *terms))
    here = np.minimum(np.log(start).ravel(), top)
    roots, rows = here.copy(), np.arange(here.size)
    left, right = np.full(here.size, -np.inf), np.full(here.size, np.inf)
    slope, last, last_value = np.full(here.size, power), here, here
    for count in range(MOST_STEPS):
        value = log_ratio(np.exp(here), *flat)
        below = value < 0
        left, right = np.where(below, here, left), np.where(below, right, here)
        if count:
            slope = (value - last_value) / (here - last)
        target = here - value / slope
        astray = ~((target >= left) & (target <= right) & (np.abs(target - here) < 8))
        if astray.any():
            target = np.where(astray, between((left + right) / 2, here - 2, here + 2), target)
        # The error that a secant step leaves is about the product of the last two steps.
        earlier = np.abs(here - last) if count else 1.0
        last, last_value, here = here, value, np.minimum(target, top)
        step = np.abs(here - last)
        done = ~((step > 1e-9) & ((step * earlier > error) | astray))
        if done.any():
            roots[rows] = here
            going = (~done).nonzero()[0]
            if not len(going):
                break
            rows, here, last, last_value, left, right, top, *flat = (
                column[going] for column in (rows, here, last, last_value, left, right, top, *flat)
            )
    found: Floats = np.exp(roots).reshape(shape)
    return found
