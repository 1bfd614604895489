"""Notify providers of what a new CRI changes for their points and contracted bids."""

from collections.abc import Iterator

from gridclock.core.calendar import MINUTE, QUARTER_HOUR
from gridclock.expectations.congestion import notice_results, usable_cri
from gridclock.formats.csv_writer import to_csv
from gridclock.solvers.cri.notices import notices, threats
from gridclock.solvers.cri.risks import risks_by_quarter_hour
from gridclock.solvers.filtering.bids import bids_by_quarter_hour
from gridclock.stages.shared.bids import bid_reads, received_bids
from gridclock.stages.stage import Context, Document, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    points, lead = context["points"], context.settings.bids.gate_closure_min * MINUTE
    bids = bids_by_quarter_hour(received_bids(context).accepted, points)
    found = threats(context.period, risks_by_quarter_hour(context["cri"]), bids, points)
    return {"cri_notices": notices(found, context["cri_notices"], context.moment, lead)}


def documents(context: Context) -> Iterator[Document]:
    told, moment = context["cri_notices"], context.moment
    name = f"{moment or context.period.start:%Y%m%dT%H%M%SZ}.csv"
    for provider, rows in told[told["notified_at"].isin([moment])].groupby("provider"):
        yield Document(("cri_notices", provider, name), to_csv(rows))


STAGE = Stage(
    name="notices",
    summary="Tell providers which points and contracted bids a new level puts at risk.",
    subject=("cri",),
    reads=(
        Read("cri"),
        Read("points"),
        *bid_reads(before=QUARTER_HOUR),
        Read("cri_notices", own=True),
    ),
    writes=("cri_notices",),
    calculate=calculate,
    settings=("bids",),
    input_suites=usable_cri,
    result_suites=notice_results,
    documents=documents,
)
