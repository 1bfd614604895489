"""The grid through time: series of mixed resolution, and planned outages."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.grid.network import Network


def period_starts(series: Iterable[pd.DataFrame]) -> pd.DatetimeIndex:
    """Every `time` at which one of the frames has a row, in order."""
    times = pd.concat([frame["time"].drop_duplicates() for frame in series])
    return pd.DatetimeIndex(times.drop_duplicates().sort_values())


def holding(stamps: pd.DatetimeIndex, times: pd.DatetimeIndex) -> Ints:
    """For each time, the last of the ordered stamps up to it in the same hour; -1 if none."""
    last = stamps.searchsorted(times, side="right") - 1
    return np.where(last >= stamps.searchsorted(times.floor(HOUR)), last, -1)


def is_covered(frame: pd.DataFrame, times: pd.DatetimeIndex) -> Mask:
    """For each time, whether any row of the frame holds."""
    return holding(period_starts([frame]), times) >= 0


def held_values(
    frame: pd.DataFrame, key: str, names: pd.Index, times: pd.DatetimeIndex, column: str = "mw"
) -> Floats:
    """A series' values by name and time; NaN where no row holds.

    A row holds until its own series' next row or the end of its hour, so hourly and
    quarter-hourly series mix without anything being counted twice.
    """
    stamps = pd.DatetimeIndex(frame["time"].drop_duplicates()).union(times).sort_values()
    rows = names.get_indexer(frame[key])
    known = rows >= 0
    values = np.full((len(stamps), len(names)), np.nan)
    values[stamps.get_indexer(frame["time"])[known], rows[known]] = frame[column].to_numpy()[known]
    hours = stamps.floor(HOUR).asi8
    for later in np.flatnonzero(hours[1:] == hours[:-1]) + 1:
        np.copyto(values[later], values[later - 1], where=np.isnan(values[later]))
    return np.asarray(values[stamps.get_indexer(times)].T)


def scheduled_turns(network: Network, schedules: pd.DataFrame, times: pd.DatetimeIndex) -> Floats:
    """By branch and time: how many radians `shift_schedules` turns it from its `shift_deg`."""
    angles = held_values(schedules, "branch", network.branches, times, "shift_deg")
    return np.asarray(np.nan_to_num(np.radians(angles) - network.shift_rad[:, None]))


def topologies(
    network: Network,
    outages: pd.DataFrame,
    starts: pd.DatetimeIndex,
    ends: pd.DatetimeIndex | None = None,
) -> Iterator[tuple[Network, Ints]]:
    """Each topology that planned outages give, with the positions of its periods.

    With `ends`, a branch is out for any period that its outage touches; otherwise the grid is
    taken as it stands at each start.
    """
    out = np.zeros((len(starts), len(network.branches)), bool)
    outages = outages[outages["branch"].isin(network.branches)]  # A zonal market may have none.
    positions = network.branches.get_indexer(outages["branch"])
    for branch, start, end in zip(positions, outages["start"], outages["end"], strict=True):
        begun = starts >= start if ends is None else ends > start
        out[begun & (starts < end), branch] = True
    periods: dict[bytes, list[int]] = {}
    for period, state in enumerate(out):
        periods.setdefault(state.tobytes(), []).append(period)
    for alike in periods.values():
        state = out[alike[0]]
        yield network.without(state) if state.any() else network, np.array(alike)
