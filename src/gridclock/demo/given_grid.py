"""Fit a user's grid for the demo: move its series to the day, and make up what it lacks."""

from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from gridclock.core.calendar import HOUR, day_of
from gridclock.core.errors import InputError, Place
from gridclock.demo.weather import hours_of, load_forecast
from gridclock.engine.gates import check_inputs, layout_of
from gridclock.formats import combine, read_paths
from gridclock.settings import Settings
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames
from gridclock.tables.spec import Timing

NEEDED = ("buses", "branches", "units", "loads")
ELECTRICAL_ZONES = 10
SHORTEST_DAY_HOURS = 23


def read_grid(path: Path, settings: Settings) -> Frames:
    tables = {name: f for name, f in combine(read_paths([path], settings)).items() if len(f)}
    if absent := [name for name in NEEDED if name not in tables]:
        problem = f"This grid has no {' and no '.join(absent)}."
        raise InputError(problem, f"Add {layout_of(absent[0])}.", Place(str(path)))
    check_inputs(tables, [])
    if tables["buses"]["cri_zone"].isna().all():
        tables["buses"] = tables["buses"].assign(cri_zone=_electrical_zones(tables))
    return tables


def own_day(grid: Frames, zone: ZoneInfo) -> date:
    """The day on which the grid's series begin."""
    return day_of(grid["loads"]["time"].min(), zone)


def home_of(buses: pd.DataFrame) -> str:
    """The bidding zone that plays the TSO's own: the largest of those with electrical zones."""
    zoned = buses.dropna(subset="cri_zone")
    return str((zoned if len(zoned) else buses)["zone"].mode().iloc[0])


def series_for(grid: Frames, day: date, zone: ZoneInfo) -> Frames:
    """The first day of the grid's series, hour by hour. One state gets a made-up load curve."""
    loads = grid["loads"]
    theirs = pd.DatetimeIndex(loads["time"].dt.floor(HOUR).unique()).sort_values()
    ours = hours_of(day, zone)
    hours = pd.DataFrame(
        {"ours": ours, "hour": theirs[np.minimum(range(len(ours)), len(theirs) - 1)]}
    )
    series = {
        name: _moved(frame, hours)
        for name, frame in grid.items()
        if TABLES[name].timing is Timing.PERIODIC
    }
    if len(theirs) >= SHORTEST_DAY_HOURS:
        return series
    peaks = loads[loads["time"] == loads["time"].min()].set_index("bus")["mw"]
    unscheduled = {name: frame for name, frame in series.items() if "schedules" not in name}
    return unscheduled | {"loads": load_forecast(peaks, day, zone)}


def _moved(frame: pd.DataFrame, hours: pd.DataFrame) -> pd.DataFrame:
    rows = frame.assign(hour=frame["time"].dt.floor(HOUR)).merge(hours)
    return rows.assign(time=rows["ours"] + (rows["time"] - rows["hour"]))


def _electrical_zones(grid: Frames) -> pd.Series:
    """Gather the home zone's buses round centres that lie far apart, counted in branches."""
    buses, branches = grid["buses"], grid["branches"]
    names = pd.Index(buses["bus"])
    ends = (names.get_indexer(branches["from_bus"]), names.get_indexer(branches["to_bus"]))
    graph = sparse.csr_array((np.ones(len(branches)), ends), shape=(len(names), len(names)))
    at_home = (buses["zone"] == home_of(buses)).to_numpy()
    candidates = np.flatnonzero(at_home & names.isin(grid["units"]["bus"]))
    if not len(candidates):
        candidates = np.flatnonzero(at_home)
    centres = [candidates[0]]
    for _ in range(min(ELECTRICAL_ZONES, len(candidates)) - 1):
        nearest = dijkstra(graph, directed=False, indices=centres, unweighted=True, min_only=True)
        centres.append(candidates[nearest[candidates].argmax()])
    closest = dijkstra(graph, directed=False, indices=centres, unweighted=True).argmin(axis=0)
    return pd.Series([f"Zone {number + 1}" for number in closest], index=buses.index).where(at_home)
