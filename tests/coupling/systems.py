"""Small made-up systems, and a way to run a stage on them without its gates."""

import numpy as np
import pandas as pd

from gridclock.engine.standalone import span_of
from gridclock.settings import Settings
from gridclock.settings.loading import with_changes
from gridclock.stages import stage_named
from gridclock.stages.stage import Context
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, empty, in_key_order
from tests.support import rows, utc

T = "2026-03-10T09:00Z"
NOON = utc("2026-03-10 09:00")


def system(**tables):
    """Tables from CSV text, in which `@` stands for the usual hour."""
    return {name: rows(name, text.replace("@", T)) for name, text in tables.items()}


def two_zones(**changes):
    """Cheap power in A and 300 MW of load in B, joined by one line of 100 MW."""
    tables = {
        "buses": "bus,zone\n a,A\n b,B",
        "branches": "branch,from_bus,to_bus,x_pu,limit_mw\n ab,a,b,0.1,100",
        "units": """unit,bus,kind,max_mw,cost_eur_mwh
            cheap,a,thermal,500,10
            dear,b,thermal,500,50""",
        "loads": "time,bus,mw\n @,a,50\n @,b,300",
    }
    return system(**{name: text for name, text in (tables | changes).items() if text})


def meshed(seed, shifter=False, link=False, hours=2):
    """Twelve buses in three zones: a ring with chords, a twin written backwards, and a spur."""
    random = np.random.default_rng(seed)
    buses = [f"n{n:02}" for n in range(12)]
    ends = [(n, (n + 1) % 11) for n in range(11)] + [(0, 5), (2, 8), (3, 9), (1, 0), (10, 11)]
    branches = pd.DataFrame(
        {
            "branch": [f"l{n:02}" for n in range(len(ends))],
            "from_bus": [buses[a] for a, _ in ends],
            "to_bus": [buses[b] for _, b in ends],
            "x_pu": random.uniform(0.02, 0.2, len(ends)),
            "limit_mw": random.uniform(90, 220, len(ends)),
            "shift_deg": np.r_[np.zeros(12), 1.5, np.zeros(3)],
        }
    )
    if shifter:
        branches.loc[12, ["min_shift_deg", "max_shift_deg"]] = -4.0, 6.0
    units = pd.DataFrame({"unit": [f"g{bus}" for bus in buses], "bus": buses}).assign(
        kind=np.where(np.arange(12) % 4 == 1, "renewable", "thermal"),
        max_mw=random.uniform(150, 400, 12),
        cost_eur_mwh=np.arange(12) * 6 + random.uniform(0, 9, 12),
    )
    times = pd.date_range(NOON, periods=hours, freq="h")
    loads = pd.MultiIndex.from_product([times, buses], names=["time", "bus"]).to_frame()
    tables = {
        "buses": pd.DataFrame({"bus": buses, "zone": np.repeat(list("ABC"), 4)}),
        "branches": branches,
        "units": units,
        "loads": loads.assign(mw=random.uniform(40, 140, len(loads))),
    }
    typed = {name: conform(TABLES[name], frame) for name, frame in tables.items()}
    return typed | (
        system(dc_links="link,from_bus,to_bus,limit_mw\n dc,n02,n09,60") if link else {}
    )


def settings_with(**changes):
    """Keys of [coupling], or `section__key`."""
    paths = {k.replace("__", ".") if "__" in k else f"coupling.{k}": v for k, v in changes.items()}
    return with_changes(Settings(), paths)


def run(name, tables, **changes):
    """The stage's typed results, with its `warnings`."""
    stage = stage_named(name)
    given = {
        read.table: in_key_order(table, tables.get(read.table, empty(table)))
        for read in stage.reads
        for table in [TABLES[read.table]]
    }
    period = span_of({table: given[table] for table in stage.subject})
    context = Context(period, settings_with(**changes), given, frozenset(tables))
    results = stage.calculate(context)
    typed = {
        table.name: in_key_order(table, conform(table, results.get(table.name, empty(table))))
        for table in map(TABLES.get, stage.writes)
    }
    return typed | {"warnings": [text for text, _ in context.warnings]}


def first(frame, key, column="mw"):
    """A column by key, in the frame's first period."""
    return frame[frame["time"] == frame["time"].min()].set_index(key)[column].to_dict()
