"""The states that schedules, loads and planned outages put the grid in."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.solvers.arrays import Floats, Ints
from gridclock.solvers.grid.injections import balance, capacity_by_bus
from gridclock.solvers.grid.network import Network
from gridclock.solvers.grid.periods import period_starts, scheduled_turns, topologies
from gridclock.tables.frames import Frames

PERIODS_AT_ONCE = 744


@dataclass(frozen=True)
class States:
    """Periods that share a topology."""

    network: Network
    periods: Ints
    """Their positions among all periods."""
    flows: Floats
    """By branch and period, in the intact grid."""


def scheduled_starts(tables: Frames) -> pd.DatetimeIndex:
    """Each moment at which a series or the topology changes, in the hours that have schedules."""
    names = ("schedules", "loads", "dc_schedules", "shift_schedules", "availability")
    switchings = [tables["outages"][[edge]].set_axis(["time"], axis=1) for edge in ("start", "end")]
    starts = period_starts([tables[name] for name in names if name in tables] + switchings)
    scheduled = period_starts([tables["schedules"]]).to_series()
    first_in_hour = scheduled.groupby(scheduled.dt.floor(HOUR)).min()
    return starts[starts >= first_in_hour.reindex(starts.floor(HOUR)).array]


def states(
    network: Network,
    tables: Frames,
    injections: Floats,
    starts: pd.DatetimeIndex,
    ends: pd.DatetimeIndex | None = None,
) -> Iterator[States]:
    """Balance injections by bus and period, and let them flow through each period's topology."""
    capacity = capacity_by_bus(network, tables["units"])
    turns = scheduled_turns(network, tables["shift_schedules"], starts)
    for grid, alike in topologies(network, tables["outages"], starts, ends):
        for periods in np.split(alike, range(PERIODS_AT_ONCE, len(alike), PERIODS_AT_ONCE)):
            flows = grid.flows(balance(grid, injections[:, periods], capacity))
            if turns[:, periods].any():
                flows += grid.turn_flows(turns[:, periods])
            yield States(grid, periods, np.ascontiguousarray(flows))
