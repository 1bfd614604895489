"""A made-up quarter-hour on two buses, and ways to take it through several stages."""

import warnings

import pandas as pd

import gridclock
from gridclock.core.calendar import QUARTER_HOUR, Period
from gridclock.stages import stage_named
from gridclock.stages.stage import Context
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, empty, in_key_order
from tests.coupling.systems import NOON, settings_with, system

CONGESTION = "flex redispatch border_limits cri_update"
FLEX_BID = "time,bid,node,direction,volume_mw,min_volume_mw,price_eur_mw"


def minutes(count):
    return NOON + pd.Timedelta(minutes=count)


def two_buses(at_a_mw, limit_mw=100, zones="AA", **changes):
    """Two lines from the cheap unit at a to the load of 300 MW at b."""
    tables = {
        "buses": f"bus,zone,cri_zone\n a,{zones[0]},N\n b,{zones[1]},S",
        "branches": "branch,from_bus,to_bus,x_pu,limit_mw\n"
        f"l1,a,b,0.1,{limit_mw}\n l2,a,b,0.1,{limit_mw}",
        "units": "unit,bus,kind,max_mw,cost_eur_mwh\n ga,a,thermal,500,30\n gb,b,thermal,500,60",
        "loads": "time,bus,mw\n @,b,300",
        "schedules": f"time,unit,mw\n @,ga,{at_a_mw}\n @,gb,{300 - at_a_mw}",
    }
    return system(**(tables | changes))


def flexibility(price, volume=50, least=0):
    """A pair of bids that takes power off the lines, and a band that keeps them in balance."""
    terms = f"{volume},{least},{price}"
    return system(
        flex_bids=f"{FLEX_BID}\n @,down,a,down,{terms}\n @,up,b,up,{terms}",
        flex_needs="time,imbalance_mw,min_mw,max_mw\n @,0,0,0",
    )


def in_turn(names, tables, quarter_hours=1, **changes):
    """The stages as a flow runs them, without gates. Supplied tables hide computed ones."""
    period, found, told = Period(NOON, NOON + quarter_hours * QUARTER_HOUR), {}, []
    starts = tuple(period.starts(QUARTER_HOUR))
    for stage in map(stage_named, names.split()):
        known = found | tables
        read = {r.table: known.get(r.table, empty(TABLES[r.table])) for r in stage.reads}
        context = Context(period, settings_with(**changes), read, starts=starts, warnings=told)
        results = stage.calculate(context)
        for table in map(TABLES.get, stage.writes):
            frame = conform(table, results.get(table.name, empty(table)))
            found[table.name] = in_key_order(table, frame)
    return found | {"warnings": [text for text, _ in told]}


def relief(results):
    """Upward MW bought from the flexibility market, and by redispatch."""
    awards, moves = results["flex_awards"], results["redispatch_moves"]
    return (
        round(awards.loc[awards["direction"] == "up", "mw"].sum(), 3),
        round(moves.loc[moves["direction"] == "up", "volume_mw"].sum(), 3),
    )


class Day:
    """A workspace, driven through the public API."""

    def __init__(self, path, settings=""):
        gridclock.Workspace.create(path)
        (path / "gridclock.toml").write_text(settings)
        self.path, self.workspace = path, gridclock.Workspace(path)

    def __getitem__(self, table):
        return self.workspace.read(table)

    def load(self, tables, known_at=None):
        with warnings.catch_warnings(action="ignore"):
            self.workspace.load(tables, known_at=known_at and known_at.isoformat())

    def run(self, *flows, time=NOON):
        with warnings.catch_warnings(action="ignore"):
            for flow in flows:
                self.workspace.run(flow, time=time.isoformat())
