"""The Congestion Risk Indicator of each electrical zone, from the latest schedules."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

import pandas as pd

from gridclock.core.calendar import HOUR, day_of, local_text
from gridclock.expectations.congestion import cri_results, zoned_grid
from gridclock.formats.published.elia import cri_csv
from gridclock.solvers.filtering.bids import Bid, bids_by_quarter_hour, volume_by_zone
from gridclock.stages.shared.bids import BID_READS, received_bids
from gridclock.stages.shared.grid import GRID_READS, INJECTION_READS, REMEDY_READS, remedied
from gridclock.stages.stage import Context, Document, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    from gridclock.solvers.cri.determination import determine
    from gridclock.solvers.grid.states import scheduled_starts

    buses = context["buses"]
    if buses["cri_zone"].isna().all():
        context.warn("No bus has a `cri_zone`, so each bidding zone is taken as one.")
    tables = {**remedied(context).tables, "buses": buses.assign(cri_zone=electrical_zones(buses))}
    offered = offered_mw(bids_by_quarter_hour(received_bids(context).accepted, context["points"]))
    result = determine(tables, offered, scheduled_starts(tables), context.settings.cri)
    _warn_of_gaps(context, result.gap_pct)
    return {
        "cri": _over_updates(result.cri, context["cri_updates"]).assign(issued_at=context.moment),
        "branch_loadings": result.branch_loadings,
        "skipped_outages": result.skipped_outages,
    }


def _over_updates(cri: pd.DataFrame, updates: pd.DataFrame) -> pd.DataFrame:
    """Repeat an hour's rows at each earlier update within it, which would otherwise hold on."""
    places = updates[["time", "cri_zone"]].drop_duplicates().rename(columns={"time": "since"})
    places = places.assign(time=places["since"].dt.floor(HOUR))
    repeated = cri.merge(places[places["since"] > places["time"]])
    return pd.concat([cri, repeated.assign(time=repeated["since"])[cri.columns]])


def documents(context: Context) -> Iterator[Document]:
    """Each version for publication, in the layout of Elia's open data."""
    if len(cri := context["cri"]):
        name = f"{context.moment or context.period.start:%Y%m%dT%H%M%SZ}.csv"
        day = day_of(context.period.start, context.settings.zone)
        yield Document(("cri", day.isoformat(), name), cri_csv(cri))


def electrical_zones(buses: pd.DataFrame) -> pd.Series:
    """Each bus's `cri_zone`; its bidding zone if no bus has one."""
    return buses["zone" if buses["cri_zone"].isna().all() else "cri_zone"]


def offered_mw(bids: Mapping[datetime, Sequence[Bid]]) -> pd.DataFrame:
    """The reference volume on offer, by time, zone and direction."""
    rows = [
        (time, zone, direction, mw)
        for time, some in bids.items()
        for (zone, direction), mw in volume_by_zone(b for b in some if b.is_on_offer).items()
    ]
    return pd.DataFrame(rows, columns=["time", "cri_zone", "direction", "mw"])


def _warn_of_gaps(context: Context, gap_pct: pd.Series) -> None:
    zone = context.settings.zone
    if len(wide := gap_pct[gap_pct > context.settings.cri.gap_warning_pct]):
        context.warn(
            f"Schedules and loads differ by up to {wide.max():.0f}%, first at "
            f"{local_text(wide.index[0], zone)}. The gap was spread over the units."
        )
    loaded = pd.DatetimeIndex(context["loads"]["time"].dt.floor(HOUR).unique())
    if len(missing := loaded.difference(gap_pct.index.floor(HOUR))):
        context.warn(
            f"Hours with loads but no schedules get no CRI: {len(missing)}, "
            f"the first at {local_text(missing[0], zone)}."
        )


STAGE = Stage(
    name="cri",
    summary="Determine each electrical zone's congestion risk and cap.",
    subject=("schedules", "loads"),
    reads=(
        *GRID_READS,
        *INJECTION_READS,
        *REMEDY_READS,
        *BID_READS,
        *map(Read, ("availability", "cri_updates", "cri_shift_keys", "points")),
    ),
    writes=("cri", "branch_loadings", "skipped_outages"),
    calculate=calculate,
    settings=("cri", "bids"),
    input_suites=zoned_grid,
    result_suites=cri_results,
    documents=documents,
)
