"""Small inputs for the replay, and seeded ones that are made to be awkward."""

from itertools import combinations

import numpy as np
import pandas as pd

from gridclock.core.calendar import CYCLE, QUARTER_HOUR
from gridclock.engine.standalone import span_of
from gridclock.settings.replay import ReplaySettings
from gridclock.solvers.afrr.replay import replay
from gridclock.stages import stage_named
from gridclock.stages.stage import Context
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, empty, in_key_order
from tests.support import utc

START = utc("2026-03-10 09:00")


def typed(table, data):
    return in_key_order(TABLES[table], conform(TABLES[table], pd.DataFrame(data)))


def frame(table, **columns):
    return typed(table, columns)


def series(table, column, values, **constants):
    """One row for each cycle from `START`."""
    times = pd.date_range(START, periods=len(values), freq=CYCLE)
    return frame(table, time=times, **{column: np.array(values, float)}, **constants)


def completed(stage, tables):
    return {read.table: empty(TABLES[read.table]) for read in stage_named(stage).reads} | tables


def context_for(stage, tables, settings):
    period = span_of({name: tables[name] for name in stage_named(stage).subject if name in tables})
    return Context(period, settings, completed(stage, tables), frozenset(tables))


def replayed(tables, solver=None, **rules):
    tables = completed("replay", tables)
    return replay(tables, tables["bids"], ReplaySettings(**rules), solver)


def awkward_system(seed, areas, cycles, quarter_hours=1):
    """Few distinct numbers, so that prices tie and limits are met exactly. It has zero limits,
    shortages, negative prices, regions, profiles of every form, gaps and elastic demand."""
    random = np.random.default_rng(seed)
    names = [f"Z{n}" for n in range(areas)]
    starts = pd.date_range(START, periods=quarter_hours, freq=QUARTER_HOUR)
    times = [start + n * CYCLE for start in starts for n in range(cycles)]
    pairs = [pair for pair in combinations(names, 2) if random.random() < 3.5 / areas]
    borders = pairs + [pair[::-1] for pair in pairs] or [tuple(names[:2])]
    members = random.choice([1, 0.7, 0.5, 0], p=[0.4, 0.3, 0.2, 0.1])

    def some(count, **choices):
        return {name: random.choice(np.array(values), count) for name, values in choices.items()}

    def ends(borders):
        return {"from_area": [b[0] for b in borders], "to_area": [b[1] for b in borders]}

    def profile(number, time):
        area, side = random.choice(names), random.integers(2)
        own = [border for border in borders if border[side] == area and random.random() < 0.9]
        anywhere = [border for border in borders if random.random() < 3 / len(borders)]
        form = some(1, kind=["net", "directed"], applies_to=["both", "both", "afrr", "netting"])
        return pd.DataFrame(ends(own if random.random() < 0.6 else anywhere)).assign(
            time=time,
            profile=f"P{number}",
            limit_mw=random.choice([0, 5, 10, 20]),
            **{name: value.item() for name, value in form.items()},
        )

    limits = [0, 5, 10, 10, 20, 40, np.nan]
    bids = 5 * areas * quarter_hours
    demand = pd.MultiIndex.from_product([times, names], names=["time", "area"]).to_frame()
    sizes = random.choice([2, 5, 5, 20], len(times)).repeat(areas)
    demand["mw"] = random.integers(-4, 5, len(demand)) * sizes
    editions = [(n, time) for n in range(random.integers(4)) for time in (None, times[cycles // 2])]
    tables = {
        "areas": {"area": names, "picasso": random.random(areas) < members}
        | some(areas, igcc=[True] * 5 + [False], region=[None, "north", "south"]),
        "borders": pd.concat(
            pd.DataFrame(ends(borders) | some(len(borders), limit_mw=limits)).assign(time=time)
            for time in (START, times[cycles // 3] + CYCLE / 2)
        ),
        "profiles": pd.concat([pd.DataFrame(), *(profile(*edition) for edition in editions)]),
        "demand": demand.assign(mw=demand["mw"].where(random.random(len(demand)) > 0.02)),
        "bids": {"time": starts.repeat(5 * areas), "bid": [f"b{n}" for n in range(bids)]}
        | some(bids, product=["afrr"], provider=["P", "Q", "R"], area=names)
        | some(bids, direction=["up", "down"], volume_mw=[5, 10, 15])
        | some(bids, price_eur_mwh=[-20, 0, 10, 30, 30, 80]),
        "elastic_demand": {"area": [names[0], names[0], names[1]]}
        | {"direction": ["up", "down", "up"]}
        | some(3, threshold_mw=[0, 10], price_eur_mwh=[np.nan, np.nan, 20, 30]),
    }
    return {name: typed(name, data) for name, data in tables.items()}
