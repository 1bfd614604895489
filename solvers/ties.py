"""Choose among floats so that rounding noise never decides: within a tolerance, then by order.

Two calculations of one quantity differ in their last bits, and differently on each processor. Use
these wherever the largest or smallest value names a row, a branch, an outage or a bid.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridclock.solvers.arrays import Floats

ABSOLUTE = 1e-7
RELATIVE = 1e-10


def first_max(values: ArrayLike, axis: int | None = None, tolerance: float = ABSOLUTE) -> Any:
    """As `argmax`, but the first of the values that tie with the largest. NaN comes last."""
    numbers = np.asarray(values, float)
    best = np.fmax.reduce(numbers, axis=axis, keepdims=True)
    return (numbers >= best - slack(best, tolerance)).argmax(axis=axis)


def first_min(values: ArrayLike, axis: int | None = None, tolerance: float = ABSOLUTE) -> Any:
    return first_max(-np.asarray(values, float), axis, tolerance)


def ranks(values: ArrayLike, tolerance: float = ABSOLUTE) -> Floats:
    """Each value's rank, shared by those that tie; NaN stays NaN. A `key` for `sort_values`."""
    numbers = np.asarray(values, float)
    order = np.argsort(numbers)
    rising, found = numbers[order], np.zeros(len(numbers))
    found[order[1:]] = np.cumsum(rising[1:] > rising[:-1] + slack(rising[:-1], tolerance))
    return np.where(np.isnan(numbers), np.nan, found)


def ascending(values: ArrayLike, tolerance: float = ABSOLUTE) -> Any:
    """As `argsort`, with the values that tie left in their order."""
    return np.argsort(ranks(values, tolerance), kind="stable")


def slack(values: ArrayLike, tolerance: float = ABSOLUTE) -> Floats:
    """How far another value may lie from each of these and still tie with it."""
    size = abs(np.asarray(values, float))
    return np.where(np.isfinite(size), tolerance + RELATIVE * size, 0.0)
