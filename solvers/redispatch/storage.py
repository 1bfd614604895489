"""Storage in redispatch: it may give or take less than scheduled, as far as its level allows.

Giving or taking less never empties or overfills a store in that period, but it may in a later one.
The level is therefore followed through the day, and the schedule is cut when that moment comes.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import NOISE_MW, Floats
from gridclock.solvers.dispatch.frames import by_period
from gridclock.solvers.dispatch.model import DispatchBounds
from gridclock.solvers.dispatch.state import State
from gridclock.solvers.dispatch.storage import resting_levels
from gridclock.tables.frames import local_days

LEVELS = ["scheduled_level_mwh", "level_mwh"]


class Levels:
    """The content of each store under its schedule and under redispatch, period by period."""

    def __init__(self, before: State, earlier: pd.DataFrame) -> None:
        """`earlier` holds the rows of `redispatch_storage` that earlier runs have left."""
        case = self._case = before.case
        is_store = case.is_kind("storage") & (case.unit_column("storage_mwh") > 0)
        self._stores = stores = np.flatnonzero(is_store)
        self._scheduled = before.output[stores]
        self._size = case.unit_column("storage_mwh")[stores]
        self._efficiency = case.unit_column("efficiency", 1.0)[stores]
        self._inflow = np.nan_to_num(case.series("inflows", "unit", case.units[stores]))
        self._resting = np.tile(resting_levels(case)[stores], (2, 1))
        self._days = case.times.tz_convert(case.settings.zone).date
        self._ends = np.zeros((2, len(stores), len(case.times)))
        is_today = local_days(earlier, case.settings.zone) == self._days[0]
        last = earlier[is_today].drop_duplicates("unit", keep="last").set_index("unit")
        left = last[LEVELS].reindex(case.units[stores]).to_numpy(float).T
        self._first = np.where(np.isnan(left), self._resting, left)

    def limit(self, bounds: DispatchBounds, t: int) -> DispatchBounds:
        """The bounds, without the part of a schedule that earlier moves have made impossible.

        What the schedule could not have done in any case is its owner's affair.
        """
        levels, scheduled, hours = self._start(t), self._scheduled[:, t], self._case.hours[t]
        too_low = (scheduled - self._inflow[:, t] - levels / hours).clip(min=0)
        room = (self._size - levels) / (hours * self._efficiency.clip(min=NOISE_MW))
        too_full = (-scheduled - room).clip(min=0)
        give_less, take_less = ((mw[1] - mw[0]).clip(min=0) for mw in (too_low, too_full))
        if not (give_less + take_less > NOISE_MW).any():
            return bounds
        lower, upper = bounds.lower.copy(), bounds.upper.copy()
        upper[self._stores, t] -= give_less
        lower[self._stores, t] += take_less
        return replace(bounds, lower=lower, upper=upper)

    def advance(self, t: int, output: Floats) -> None:
        """Take note of a period's output by unit. What a full store cannot hold is spilled."""
        mw = np.array([self._scheduled[:, t], output[self._stores]])
        gained = self._inflow[:, t] - np.where(mw > 0, mw, self._efficiency * mw)
        self._ends[:, :, t] = (self._start(t) + self._case.hours[t] * gained).clip(0, self._size)

    def frame(self) -> pd.DataFrame:
        columns = dict(zip(LEVELS, self._ends, strict=True))
        return by_period(self._case, "unit", self._case.units[self._stores], **columns)

    def _start(self, t: int) -> Floats:
        if t == 0:
            return self._first
        return self._ends[:, :, t - 1] if self._days[t] == self._days[t - 1] else self._resting
