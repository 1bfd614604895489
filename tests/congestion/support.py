"""Made-up grids and bids, and a slow power flow that shares no code with the product."""

from collections import defaultdict

import numpy as np
import pandas as pd

from gridclock.core.calendar import ALWAYS
from gridclock.settings import Settings
from gridclock.stages import stage_named
from gridclock.stages.stage import Context
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, empty
from tests.support import rows, utc

NOTHING = {name: empty(table) for name, table in TABLES.items()}
NINE = utc("2026-03-10 09:00")


def at(minutes):
    return NINE + pd.Timedelta(minutes=minutes)


def typed(**tables):
    """Frames from CSV text, records or frames."""
    return {
        name: rows(name, given)
        if isinstance(given, str)
        else conform(TABLES[name], pd.DataFrame(given))
        for name, given in tables.items()
    }


def everything(tables):
    return NOTHING | tables


def calculated(stage, tables, **settings):
    """A stage's results without its gates, which cost more than small cases do."""
    stage, tables = stage_named(stage), everything(tables)
    context = Context(ALWAYS, Settings(**settings), {r.table: tables[r.table] for r in stage.reads})
    results = stage.calculate(context)
    found = {
        name: conform(TABLES[name], results.get(name, pd.DataFrame())) for name in stage.writes
    }
    return found | {"warnings": [text for text, _ in context.warnings]}


def bid(name, volume_mw, points="P", minute=0, **more):
    defaults = {"product": "mfrr", "provider": "BSP", "area": "BE", "direction": "up"}
    own = {"time": at(minute), "bid": name, "volume_mw": volume_mw, "points": points}
    return defaults | own | {"price_eur_mwh": 50.0, "activation": "sa"} | more


def level(level, cap_mw=None, zone="North", minute=0, direction="up"):
    row = {"time": at(minute), "cri_zone": zone, "direction": direction}
    return row | {"level": level, "cap_mw": cap_mw}


def two_zones(north_mw=60, hours=(0,)):
    """North sends to South over two lines of 100 MW, so under N-1 all of it is on one."""
    return typed(
        buses="bus,zone,cri_zone\nN,BE,North\nS,BE,South",
        branches="branch,from_bus,to_bus,x_pu,limit_mw\nL1,N,S,0.1,100\nL2,S,N,0.1,100",
        units="unit,bus,kind,max_mw,cost_eur_mwh\nGN,N,thermal,200,1\nGS,S,thermal,1800,2",
        points="point,cri_zone,kind,max_mw,bus\nP,North,su,100,N\nQ,South,su,100,S",
        loads=[{"time": at(60 * hour), "bus": "S", "mw": 400} for hour in hours],
        schedules=[
            {"time": at(60 * hour), "unit": unit, "mw": mw}
            for hour in hours
            for unit, mw in (("GN", north_mw), ("GS", 400 - north_mw))
        ],
    )


def random_grid(seed, size=14, hours=3):
    """Two islands with a DC link, parallel lines, radial ends, phase shifters and an outage."""
    rng = np.random.default_rng(seed)
    names, split = [f"b{n:02}" for n in range(size)], size - 4
    ends = [(rng.integers(0 if n < split else split, n), n) for n in range(1, size) if n != split]
    ends += [tuple(rng.choice(split, 2, replace=False)) for _ in range(size // 2)]
    ends += [ends[0][::-1], (split, size - 1)]
    times, count = [at(60 * hour) for hour in range(hours)], len(ends)
    homes = [*rng.choice(names, size), names[0], names[-1]]
    max_mw = rng.uniform(40, 200, len(homes))
    units = [f"g{n:02}" for n in range(len(homes))]
    return typed(
        buses={"bus": names, "zone": "BE", "cri_zone": [f"Z{n % 4}" for n in range(size)]},
        branches={
            "branch": [f"l{n:02}" for n in range(count)],
            "from_bus": [names[a] for a, _ in ends],
            "to_bus": [names[b] for _, b in ends],
            "x_pu": rng.uniform(0.02, 0.3, count),
            "limit_mw": np.where(rng.random(count) < 0.15, np.nan, rng.uniform(130, 330, count)),
            "shift_deg": np.where(rng.random(count) < 0.15, rng.uniform(-4, 4, count), 0),
            "contingency": rng.random(count) < 0.9,
        },
        units={"unit": units, "bus": homes, "kind": "thermal", "max_mw": max_mw, "cost_eur_mwh": 1},
        dc_links=[{"link": "dc", "from_bus": names[1], "to_bus": names[-2], "limit_mw": 50}],
        dc_schedules={"time": times, "link": "dc", "mw": rng.uniform(-40, 40, hours)},
        outages=[{"branch": f"l{count - 3:02}", "start": at(60), "end": at(120)}],
        loads=[{"time": t, "bus": b, "mw": rng.uniform(10, 90)} for t in times for b in names],
        schedules=[
            {"time": time, "unit": unit, "mw": rng.uniform(0, 0.8 * most)}
            for time in times
            for unit, most in zip(units, max_mw, strict=True)
        ],
    )


class SlowGrid:
    """One hour of a grid, with a fresh dense power flow for every outage."""

    def __init__(self, tables, time):
        tables = everything(tables)
        planned = tables["outages"].query("start <= @time < end")["branch"]
        self.branches = [b for b in tables["branches"].itertuples() if b.branch not in set(planned)]
        self.buses, self.units = tables["buses"]["bus"].tolist(), list(tables["units"].itertuples())
        self.islands = self._islands(None)
        self.outages = [None] + [
            b.branch
            for b in self.branches
            if b.contingency and self._islands(b.branch) == self.islands
        ]
        self.injections = defaultdict(float)
        for row in tables["schedules"].query("time == @time").merge(tables["units"]).itertuples():
            self.injections[row.bus] += row.mw
        for row in tables["loads"].query("time == @time").itertuples():
            self.injections[row.bus] -= row.mw
        for row in (
            tables["dc_schedules"].query("time == @time").merge(tables["dc_links"]).itertuples()
        ):
            sender = row.from_bus if row.mw > 0 else row.to_bus
            (island,) = (buses for buses in self.islands if sender in buses)
            load = tables["loads"].query("time == @time and bus in @island")["mw"].sum()
            spare = max(sum(unit.max_mw for unit in self.units if unit.bus in island) - load, 0)
            self.injections[row.from_bus] -= np.clip(row.mw, -spare, spare)
            self.injections[row.to_bus] += np.clip(row.mw, -spare, spare)

    def flows(self, outage=None, extra=()):
        """By branch, with the `extra` pairs of bus and MW on top of the schedules."""
        power = np.array([self.injections[bus] for bus in self.buses])
        for bus, mw in extra:
            power[self.buses.index(bus)] += mw
        for island in self.islands:
            gap = sum(power[self.buses.index(bus)] for bus in island)
            units = [unit for unit in self.units if unit.bus in island]
            for unit in units:
                power[self.buses.index(unit.bus)] -= (
                    gap * unit.max_mw / sum(u.max_mw for u in units)
                )
        live = [branch for branch in self.branches if branch.branch != outage]
        ends = np.array(
            [[(bus == b.from_bus) - (bus == b.to_bus) for bus in self.buses] for b in live]
        )
        strength = np.array([100 / branch.x_pu for branch in live])
        shift = np.radians([branch.shift_deg for branch in live])
        matrix = ends.T @ (strength[:, None] * ends)
        angles = np.linalg.lstsq(matrix, power + ends.T @ (strength * shift), rcond=1e-12)[0]
        return dict(zip((b.branch for b in live), strength * (ends @ angles - shift), strict=True))

    def _islands(self, outage):
        islands = {bus: frozenset([bus]) for bus in self.buses}
        for branch in self.branches:
            if branch.branch != outage:
                joined = islands[branch.from_bus] | islands[branch.to_bus]
                islands.update(dict.fromkeys(joined, joined))
        return set(islands.values())
