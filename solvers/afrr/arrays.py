"""Times and names as arrays. An array with a row for each cycle has that axis first."""

import numpy as np
import pandas as pd

from gridclock.core.calendar import CYCLE, INSTANT, QUARTER_HOUR
from gridclock.solvers.arrays import Floats, Ints, Mask

CYCLE_US, QUARTER_HOUR_US = CYCLE // INSTANT, QUARTER_HOUR // INSTANT
"""Times are whole microseconds since 1970."""
NOISE_MW = 1e-9
"""What floating-point sums leave behind."""
DECIMALS = 6
"""Results are given to the watt."""


def microseconds(times: pd.Series) -> Ints:
    """Times as integers. An empty one comes before all others."""
    return np.asarray(times.array.as_unit("us").asi8, np.int64)


def as_times(values: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(values.view("datetime64[us]"), tz="UTC")


def positions(names: pd.Series, known: pd.Index) -> Ints:
    """Where each name stands among the known ones; -1 for any other."""
    if known.empty:
        return np.full(len(names), -1, np.int64)
    codes, distinct = pd.factorize(names)
    return np.asarray(np.append(known.get_indexer(distinct), -1)[codes], np.int64)


def names_at(known: pd.Index, places: Ints) -> pd.api.extensions.ExtensionArray:
    """The inverse of `positions`."""
    return known.array.take(places, allow_fill=True)


def any_along(axis: int, flags: Mask) -> Mask:
    return np.asarray(flags.any(axis=axis))


def rounded(values: Floats) -> Floats:
    """To the watt, and never -0."""
    return np.round(values, DECIMALS) + 0.0


def rows_in_force(series: Ints, since: Ints, count: int, times: Ints) -> Ints:
    """By time and series: the last row that has begun, or -1. The rows are in time order."""
    latest = np.full((len(times) + 1, count), -1, np.int64)
    np.maximum.at(latest, (np.searchsorted(times, since), series), np.arange(len(series)))
    return np.maximum.accumulate(latest[:-1], axis=0)


def during(spells: pd.DataFrame, column: Ints, count: int, times: Ints) -> Mask:
    """By time and column: whether one of that column's spells, `start` up to `end`, covers it."""
    change = np.zeros((len(times) + 1, count), np.int32)
    for edge, step in (("start", 1), ("end", -1)):
        np.add.at(change, (np.searchsorted(times, microseconds(spells[edge])), column), step)
    return np.asarray(np.cumsum(change[:-1], axis=0) > 0)
