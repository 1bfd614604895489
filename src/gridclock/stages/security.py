"""The 5-minute security analysis, real-time aFRR filtering, and returns to schedule."""

from collections.abc import Iterator

from gridclock.calendar import HOUR
from gridclock.expectations.congestion import usable_cri
from gridclock.expectations.security import security_results
from gridclock.formats.csv_writer import to_csv
from gridclock.solvers.cri.risks import risks_by_quarter_hour
from gridclock.solvers.filtering.bids import bids_by_quarter_hour
from gridclock.solvers.security.overloads import Overloads
from gridclock.solvers.security.snapshots import MEASURED, snapshots
from gridclock.solvers.security.suspensions import suspensions
from gridclock.stages.shared.bids import bid_reads, received_bids
from gridclock.stages.shared.security import analysed, analysis_reads, with_supplied
from gridclock.stages.stage import Context, Document, Read, Stage
from gridclock.tables.frames import Frames

LOOK_BACK = HOUR
"""Enough to know whether a provider is already held, and what the filter saw before that."""


def calculate(context: Context) -> Frames:
    risks = risks_by_quarter_hour(context["cri"])
    results = analysed(context)
    overloads = Overloads(with_supplied(context, results["overloads"]))
    if overloads.rows and context.settings.filtering.enabled:
        accepted = received_bids(context).accepted
        bids = bids_by_quarter_hour(accepted[accepted["product"] == "afrr"], context["points"])
        results["afrr_suspensions"] = suspensions(overloads, bids, risks, context.settings.zone)
    if len(context["measurements"]):
        from gridclock.solvers.security.returns import return_requests

        measured = {**context.tables, **snapshots(context.tables)}
        results["return_requests"] = return_requests(measured, risks, context.settings)
    return results


def documents(context: Context) -> Iterator[Document]:
    """The justification owed to each provider, and the request to each unit."""
    for table, party, time in (
        ("afrr_suspensions", "provider", "start"),
        ("return_requests", "unit", "time"),
    ):
        for (name, start), rows in context[table].groupby([party, time]):
            yield Document((table, name, f"{start:%Y%m%dT%H%M%SZ}.csv"), to_csv(rows))


STAGE = Stage(
    name="security",
    summary="Find overloads on measurements, suspend aFRR and ask units back to schedule.",
    subject=(*MEASURED, "overloads"),
    reads=(
        *analysis_reads(before=LOOK_BACK),
        *bid_reads(before=LOOK_BACK),
        Read("points"),
        Read("cri", before=LOOK_BACK),
    ),
    writes=("overloads", "violations", "afrr_suspensions", "return_requests"),
    calculate=calculate,
    input_suites=usable_cri,
    result_suites=security_results,
    documents=documents,
    batch=25,
)
