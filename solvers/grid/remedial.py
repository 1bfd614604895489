"""The schedules with the remedial actions that were bought for them: redispatch and flexibility.

Supplied schedules hide the new ones that redispatch publishes, and an award is in no schedule at
all. So every stage that looks at the grid after T-45 takes its series from here.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.solvers.arrays import SIGNS, Floats
from gridclock.solvers.flex.products import ONENET
from gridclock.solvers.grid.periods import held_values, is_covered, period_starts
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, concat, conform, in_key_order

LEAST_MOVE = 1e-5
REACTIVE = [product.product for product in ONENET if product.power == "reactive"]


class Series(NamedTuple):
    table: str
    key: str
    column: str = "mw"
    before: str = "scheduled_mw"
    """The column of a move that holds the value from which it started."""


MOVED = {
    "redispatch_moves": Series("schedules", "unit"),
    "redispatch_links": Series("dc_schedules", "link"),
    "redispatch_shifts": Series("shift_schedules", "branch", "shift_deg", "scheduled_deg"),
}
LOADS = Series("loads", "bus")
REMEDIES = (*MOVED, "flex_awards")


def with_remedies(tables: Frames) -> dict[str, pd.DataFrame]:
    """The tables with the moves in their schedules, and the awards taken off their loads.

    Each lasts until the next period or the end of its quarter-hour. Of `REMEDIES`, any may be
    absent from `tables`.
    """
    found = dict(tables)
    given = {name: tables[name] for name in REMEDIES if len(tables.get(name, ()))}
    if not given:
        return found
    starts = period_starts(given.values())
    inputs = [tables[series.table] for series in (*MOVED.values(), LOADS)]
    times = starts.union(starts.floor(QUARTER_HOUR) + QUARTER_HOUR).union(period_starts(inputs))
    for name in given.keys() & MOVED.keys():
        found[MOVED[name].table] = _moved(tables, MOVED[name], given[name], times)
    if "flex_awards" in given:
        buses = pd.Index(tables["buses"]["bus"])
        load = np.nan_to_num(held_values(tables["loads"], "bus", buses, times))
        awarded = awarded_mw(tables, buses, times) * is_covered(tables["loads"], times)
        found["loads"] = _rewritten(tables["loads"], LOADS, buses, times, load, load - awarded)
    return found


def awarded_mw(tables: Frames, buses: pd.Index, times: pd.DatetimeIndex) -> Floats:
    """By bus and time: the active power that the flexibility market has bought; up is positive."""
    awards = tables["flex_awards"]
    awards = awards[(awards["power"] != "reactive") & ~awards["product"].isin(REACTIVE)]
    signed = awards["mw"] * awards["direction"].map(SIGNS).astype(float)
    sums = signed.groupby([awards["bus"].fillna(awards["node"]), awards["time"]]).sum()
    cells = pd.MultiIndex.from_product([buses, times.floor(QUARTER_HOUR)])
    return np.asarray(sums.reindex(cells, fill_value=0.0), float).reshape(len(buses), len(times))


def delivered_mw(deviation: Floats, awarded: Floats) -> Floats:
    """The part of a deviation from schedule that an award at its bus explains."""
    return deviation.clip(np.minimum(awarded, 0), np.maximum(awarded, 0))


def _moved(
    tables: Frames, series: Series, moves: pd.DataFrame, times: pd.DatetimeIndex
) -> pd.DataFrame:
    """A move counts where the schedule is still the one that it started from."""
    frame, names = tables[series.table], pd.Index(moves[series.key].unique())
    resting = tables["branches"].set_index("branch")["shift_deg"].reindex(names).to_numpy()
    unscheduled = np.nan_to_num(resting)[:, None] if series.key == "branch" else 0.0
    held = held_values(frame, series.key, names, times, series.column)
    scheduled = np.where(np.isnan(held), unscheduled, held)
    place = names.get_indexer(moves[series.key]), times.get_indexer(moves["time"])
    applies = abs(scheduled[place] - moves[series.before].to_numpy()) < LEAST_MOVE
    applies &= is_covered(tables["schedules"], pd.DatetimeIndex(moves["time"]))
    moved = scheduled.copy()
    moved[place] = np.where(applies, moves[series.column], scheduled[place])
    return _rewritten(frame, series, names, times, scheduled, moved)


def _rewritten(
    frame: pd.DataFrame,
    series: Series,
    names: pd.Index,
    times: pd.DatetimeIndex,
    old: Floats,
    new: Floats,
) -> pd.DataFrame:
    """With a row for each value that changes, and for the next, lest the change hold on."""
    is_changed, hours = new != old, times.floor(HOUR)
    if not is_changed.any():
        return frame
    follows = np.roll(is_changed, 1, axis=1) & np.r_[False, hours[1:] == hours[:-1]]
    name, t = np.nonzero(is_changed | follows)
    rows = pd.DataFrame({"time": times[t], series.key: names[name], series.column: new[name, t]})
    table = TABLES[series.table]
    both = concat(table, [frame, conform(table, rows)])
    return in_key_order(table, both.drop_duplicates(list(table.key), keep="last"))
