"""Check the filter against the full grid: could the bids left available still overload it?"""

from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import HOUR, local_text
from gridclock.core.errors import RowError
from gridclock.expectations.filtering import exposure_results
from gridclock.solvers.filtering.bids import bids_by_quarter_hour, may_be_activated
from gridclock.solvers.ties import ascending
from gridclock.stages.shared.bids import BID_READS, received_bids
from gridclock.stages.shared.grid import GRID_READS, INJECTION_READS, REMEDY_READS, remedied
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames

STATE_READS = (*GRID_READS, *INJECTION_READS, *REMEDY_READS, Read("availability"))


def calculate(context: Context) -> Frames:
    absent = [read.table for read in STATE_READS if read.required and context[read.table].empty]
    if context["points"]["bus"].isna().all():
        return {}
    if absent:
        context.warn(f"The exposure was not checked: there are no {' or '.join(absent)}.")
        return {}
    from gridclock.solvers.security.exposure import exposures

    _check_buses(context)
    placed = {
        time: located
        for time, bids in bids_by_quarter_hour(_left_available(context), context["points"]).items()
        if (located := [bid for bid in bids if any(point.bus for point in bid.points)])
    }
    found = exposures(remedied(context).tables, placed) if placed else pd.DataFrame()
    _warn(context, found)
    return {"exposures": found}


def _left_available(context: Context) -> pd.DataFrame:
    """Of the hours that have schedules. A bid that the filter never saw keeps its own status."""
    bids = received_bids(context).accepted
    verdicts = bids[["time", "bid"]].merge(context["bid_availability"], how="left")
    bids = bids.assign(status=verdicts["status"].fillna(bids["status"]))
    is_scheduled = bids["time"].dt.floor(HOUR).isin(context["schedules"]["time"].dt.floor(HOUR))
    return bids[is_scheduled & may_be_activated(bids)]


def _check_buses(context: Context) -> None:
    points = context["points"]
    is_unknown = points["bus"].notna() & ~points["bus"].isin(context["buses"]["bus"])
    for row in points[is_unknown].itertuples():
        problem = f'Bus "{row.bus}" is not listed in buses.'
        raise RowError(
            problem, "Correct it or leave it empty.", "points", {"point": row.point}, "bus"
        )
    if count := points["bus"].isna().sum():
        context.warn(f"The exposure leaves out what points with no bus deliver ({count} of them).")


def _warn(context: Context, found: pd.DataFrame) -> None:
    """Once an hour, for the worst overload that the schedules alone do not have."""
    if found.empty:
        return
    caused = found[found["scheduled_flow_mw"].abs() <= found["limit_mw"]]
    ranked = caused.iloc[ascending(-caused["overload_mw"])]
    for row in ranked[~ranked["time"].dt.floor(HOUR).duplicated()].sort_values("time").itertuples():
        context.warn(
            f"The bids left available at {local_text(row.time, context.settings.zone)} could "
            f"overload branch {row.branch} by {row.overload_mw:.1f} MW. See exposures.",
            row.time,
        )


STAGE = Stage(
    name="exposure",
    summary="Find the N-1 overloads that the bids left available could still cause.",
    subject=("loads",),
    reads=(
        *(replace(read, required=False) for read in STATE_READS),
        *BID_READS,
        Read("points"),
        Read("bid_availability"),
    ),
    writes=("exposures",),
    calculate=calculate,
    settings=("bids",),
    result_suites=exposure_results,
    batch=25,
)
