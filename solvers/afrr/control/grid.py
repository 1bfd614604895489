"""The controller's arrays: by quarter-hour, cycle within it, and provider in an area."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gridclock.solvers.afrr.arrays import CYCLE_US, QUARTER_HOUR_US, microseconds, positions
from gridclock.solvers.arrays import Floats, Ints

CYCLES = QUARTER_HOUR_US // CYCLE_US
UNIT = ["provider", "area"]


@dataclass(frozen=True)
class Grid:
    starts: Ints
    """Of the quarter-hours, which need not adjoin."""
    units: pd.DataFrame
    """Each provider in each of its areas, in order."""

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.starts), CYCLES, len(self.units)

    @cached_property
    def times(self) -> Ints:
        return (self.starts[:, None] + np.arange(CYCLES) * CYCLE_US).ravel()

    def unit_of(self, rows: pd.DataFrame) -> Ints:
        """Each row's unit, or -1."""
        providers, areas = (pd.Index(self.units[name].unique()) for name in UNIT)
        unit = np.full((len(providers) + 1, len(areas) + 1), -1)

        def cell(frame: pd.DataFrame) -> tuple[Ints, Ints]:
            return positions(frame["provider"], providers), positions(frame["area"], areas)

        unit[cell(self.units)] = np.arange(len(self.units))
        return unit[cell(rows)]

    def means(self, times: pd.Series, column: Ints, count: int, values: pd.Series) -> Floats:
        """The mean of the values in each cycle and column; NaN where there is none."""
        time = microseconds(times)
        cycle = pd.Index(self.times).get_indexer(time - time % CYCLE_US)
        is_known = (cycle >= 0) & (column >= 0) & values.notna().to_numpy()
        cell, cells = (cycle * count + column)[is_known], len(self.times) * count
        total = np.bincount(cell, values.to_numpy()[is_known], cells)
        rows = np.bincount(cell, minlength=cells)
        mean: Floats = np.divide(total, rows, out=np.full(cells, np.nan), where=rows > 0)
        return mean.reshape(len(self.starts), CYCLES, count)

    def by_unit(self, rows: pd.DataFrame, name: str) -> Floats:
        return self.means(rows["time"], self.unit_of(rows), len(self.units), rows[name])

    def with_lead_in(self, values: Floats, idle: float) -> Floats:
        """Each quarter-hour's cycles behind those of the one before, which is idle if absent."""
        earlier = np.full_like(values, idle)
        adjoins = np.flatnonzero(np.diff(self.starts) == QUARTER_HOUR_US)
        earlier[adjoins + 1] = values[adjoins]
        return np.concatenate([earlier, values], axis=1)


def grid_of(times: pd.Series, units: pd.DataFrame) -> Grid:
    time = pd.unique(microseconds(times))
    ordered = units[UNIT].dropna().drop_duplicates().sort_values(UNIT, ignore_index=True)
    return Grid(np.unique(time - time % QUARTER_HOUR_US), ordered)
