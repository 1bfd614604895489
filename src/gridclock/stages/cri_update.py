"""At T-45: publish a new CRI where schedules, outages or remedies have changed a level or cap."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import HOUR, MINUTE, QUARTER_HOUR, day_of
from gridclock.expectations.congestion import update_results, zoned_grid
from gridclock.formats.csv_writer import to_csv
from gridclock.formats.published.elia import cri_csv
from gridclock.solvers.bids.reception import KEY
from gridclock.solvers.cri.notices import update_notices
from gridclock.solvers.cri.risks import risks_by_quarter_hour
from gridclock.solvers.filtering.bids import bids_by_quarter_hour
from gridclock.solvers.redispatch import REDISPATCH_LEAD
from gridclock.stages.cri import electrical_zones, offered_mw
from gridclock.stages.shared.bids import received_bids
from gridclock.stages.shared.grid import GRID_READS, INJECTION_READS, REMEDY_READS, remedied
from gridclock.stages.stage import Context, Document, Read, Stage
from gridclock.tables.frames import Frames

REST_OF_HOUR = HOUR - QUARTER_HOUR
ZONE = ["time", "cri_zone"]


def calculate(context: Context) -> Frames:
    """A zone that changes in one direction gets a new row in both."""
    buses = context["buses"].assign(cri_zone=electrical_zones(context["buses"]))
    due = _due(context, buses["cri_zone"].dropna().unique())
    if due.empty:
        return {}
    from gridclock.solvers.cri.updates import changes, redetermine

    context = replace(context, tables={**context.tables, "buses": buses})
    submitted, forwarded = _bids(context)
    quarter_hours, points = pd.DatetimeIndex(due["time"].unique()), context["points"]
    bids = bids_by_quarter_hour(submitted, points)
    own = offered_mw(bids)
    both = pd.concat([own, offered_mw(bids_by_quarter_hour(forwarded, points))])
    offered = own, both.groupby([*ZONE, "direction"], as_index=False).sum()
    found = redetermine(
        context.tables, remedied(context).tables, offered, quarter_hours, context.settings.cri
    ).merge(due)
    found["issued_at"] = found["time"] - REDISPATCH_LEAD
    earlier = context["cri_updates"][context["cri_updates"]["time"] < context.period.start]
    if (updates := changes(found, risks_by_quarter_hour(context["cri"]), earlier)).empty:
        return {}
    lead = context.settings.bids.gate_closure_min * MINUTE
    return {
        "cri": found.merge(updates[ZONE].drop_duplicates()),
        "cri_updates": updates,
        "cri_notices": update_notices(updates, bids, points, lead),
    }


def _due(context: Context, zones: pd.Series) -> pd.DataFrame:
    """The quarter-hours and zones whose CRI is gridclock's to keep up to date.

    One that is supplied is not. Where there is none yet, the buses must name electrical zones.
    """
    from gridclock.solvers.grid.periods import is_covered

    times = pd.DatetimeIndex(context.period.starts(QUARTER_HOUR)).as_unit("us")
    times = times[is_covered(context["schedules"], times) & is_covered(context["loads"], times)]
    due = pd.MultiIndex.from_product([times, zones], names=ZONE).to_frame(index=False)
    if "cri" not in context.supplied and context["buses"]["cri_zone"].notna().any():
        return due
    computed = context["cri"].dropna(subset="movable_mw")
    places = pd.MultiIndex.from_arrays([computed["time"].dt.floor(HOUR), computed["cri_zone"]])
    return due[
        pd.MultiIndex.from_arrays([due["time"].dt.floor(HOUR), due["cri_zone"]]).isin(places)
    ]


def _bids(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The providers' own bids that name points, and those of the flexibility market."""
    bids = received_bids(context).accepted.dropna(how="all", subset=["points", "backup_points"])
    forwarded = pd.MultiIndex.from_frame(context["forwarded_bids"][KEY])
    is_forwarded = pd.MultiIndex.from_frame(bids[KEY]).isin(forwarded)
    return bids[~is_forwarded], bids[is_forwarded]


def documents(context: Context) -> Iterator[Document]:
    told = context["cri_notices"]
    for time, rows in context["cri"].groupby("time"):
        day = day_of(time, context.settings.zone).isoformat()
        name = f"{time - REDISPATCH_LEAD:%Y%m%dT%H%M%SZ}-update.csv"
        yield Document(("cri", day, name), cri_csv(rows), time)
        for provider, own in told[told["time"] == time].groupby("provider"):
            yield Document(("cri_notices", provider, name), to_csv(own), time)


STAGE = Stage(
    name="cri_update",
    summary="Update the CRI where the grid's state has changed since it was determined.",
    subject=("schedules",),
    reads=(
        *(
            replace(read, before=REST_OF_HOUR, after=REST_OF_HOUR, without="redispatch")
            for read in (*GRID_READS, *INJECTION_READS, Read("availability"), Read("bids"))
        ),
        *(replace(read, before=REST_OF_HOUR) for read in (*REMEDY_READS, Read("forwarded_bids"))),
        *map(Read, ("cri", "cri_shift_keys", "points", "providers")),
        Read("cri_updates", before=REST_OF_HOUR, after=-QUARTER_HOUR, own=True),
    ),
    writes=("cri", "cri_updates", "cri_notices"),
    calculate=calculate,
    settings=("cri", "bids"),
    input_suites=zoned_grid,
    result_suites=update_results,
    documents=documents,
    batch=100,
)
