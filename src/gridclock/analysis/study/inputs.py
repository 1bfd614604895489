"""The input of a study."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import Period
from gridclock.stages import stage_named
from gridclock.store.snapshot import Query
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames
from gridclock.tables.spec import Timing


def market_inputs() -> Iterator[str]:
    """What the market reads, less the domain: a study makes its own for each minimum RAM."""
    return (read.table for read in stage_named("couple").reads if read.table != "fb_domain")


def workspace_inputs(workspace: Workspace, period: Period) -> dict[str, pd.DataFrame]:
    snapshot = workspace.snapshot()
    return {n: snapshot.trace(Query(n, period, supplied_only=True)) for n in market_inputs()}


def on_day(tables: Frames, day: Period) -> dict[str, pd.DataFrame]:
    return {
        name: frame[frame["time"].between(day.start, day.end, inclusive="left")]
        if TABLES[name].timing is Timing.PERIODIC
        else frame
        for name, frame in tables.items()
    }


def ntc_from_ties(tables: Frames, share: float) -> pd.DataFrame:
    """For each border, a share of its AC branches' limits, and all of its DC links'.

    A branch that is not monitored can carry all the power there is.
    """
    unlimited = tables["units"]["max_mw"].sum()
    zones = tables["buses"].set_index("bus")["zone"]

    def limits(name: str, start: str) -> pd.Series:
        rows = tables[name]
        is_reverse = name == "dc_links" and start == "to_bus"
        return rows["reverse_limit_mw"].fillna(rows["limit_mw"]) if is_reverse else rows["limit_mw"]

    ties = pd.concat(
        pd.DataFrame(
            {
                "from_zone": tables[name][start].map(zones),
                "to_zone": tables[name][end].map(zones),
                "limit_mw": (limits(name, start) * weight).fillna(unlimited),
            }
        )
        for name, weight in (("branches", share), ("dc_links", 1.0))
        if name in tables
        for start, end in (("from_bus", "to_bus"), ("to_bus", "from_bus"))
    )
    ties = ties[ties["from_zone"] != ties["to_zone"]]
    return ties.groupby(["from_zone", "to_zone"], as_index=False)["limit_mw"].sum()
