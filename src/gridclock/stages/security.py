"""The 5-minute security analysis, real-time aFRR filtering, and returns to schedule."""

from collections.abc import Iterator

from gridclock.core.calendar import HOUR, QUARTER_HOUR, floor, local_text
from gridclock.expectations.congestion import usable_cri
from gridclock.expectations.security import security_results
from gridclock.formats.csv_writer import to_csv
from gridclock.solvers.cri.risks import Risks, risks_by_quarter_hour
from gridclock.solvers.filtering.bids import bids_by_quarter_hour
from gridclock.solvers.security.overloads import Overloads
from gridclock.solvers.security.snapshots import MEASURED
from gridclock.solvers.security.suspensions import suspensions
from gridclock.stages.shared.bids import available_afrr_bids, bid_reads, received_bids
from gridclock.stages.shared.grid import remedied
from gridclock.stages.shared.security import analysed, analysis_reads, with_supplied
from gridclock.stages.stage import Context, Document, Read, Stage
from gridclock.tables.frames import Frames

LOOK_BACK = HOUR
"""Enough to know whether a provider is already held, and what the filter saw before that."""


def calculate(context: Context) -> Frames:
    risks = _risks_at_t_10(context)
    found = analysed(context)
    results = {"violations": found.violations, "overloads": found.overloads}
    overloads = Overloads(with_supplied(context, found.overloads))
    for start in (floor(row.start, QUARTER_HOUR) for row in overloads.rows if row.urgent):
        if start not in risks:
            when = local_text(start, context.settings.zone)
            context.warn(f"At {when} no CRI was in force, so no overload suspended aFRR.", start)
    if overloads.rows and context.settings.filtering.enabled:
        available = available_afrr_bids(context, received_bids(context).accepted)
        bids = bids_by_quarter_hour(available, context["points"])
        results["afrr_suspensions"] = suspensions(overloads, bids, risks, context.settings.zone)
    if len(context["measurements"]):
        from gridclock.solvers.security.returns import return_requests

        tables = remedied(context).tables
        results["return_requests"] = return_requests(tables, risks, context.settings)
    return results


def _risks_at_t_10(context: Context) -> Risks:
    """An update later in the hour must not undo what was done on the level that the filter knew."""
    caps = context["effective_caps"].dropna(subset="level")
    risks, known = risks_by_quarter_hour(context["cri"]), risks_by_quarter_hour(caps)
    return risks | {time: risks.get(time, {}) | known[time] for time in caps["time"].unique()}


def documents(context: Context) -> Iterator[Document]:
    """The justification owed to each provider, and the request to each unit."""
    kinds = {"afrr_suspensions": ["start", "provider"], "return_requests": ["time", "unit"]}
    found = [
        (start, table, party, rows)
        for table, key in kinds.items()
        for (start, party), rows in context[table].groupby(key)
    ]
    for start, table, party, rows in sorted(found, key=lambda entry: entry[0]):
        yield Document((table, party, f"{start:%Y%m%dT%H%M%SZ}.csv"), to_csv(rows), start)


STAGE = Stage(
    name="security",
    summary="Find overloads on measurements, suspend aFRR and ask units back to schedule.",
    subject=(*MEASURED, "overloads"),
    reads=(
        *analysis_reads(before=LOOK_BACK),
        *bid_reads(before=LOOK_BACK),
        Read("bid_availability", before=LOOK_BACK),
        Read("points"),
        Read("firm_schedules"),
        Read("cri", before=LOOK_BACK),
        Read("effective_caps", before=LOOK_BACK),
    ),
    writes=("overloads", "violations", "afrr_suspensions", "return_requests"),
    calculate=calculate,
    settings=("security", "filtering", "cri", "bids"),
    input_suites=usable_cri,
    result_suites=security_results,
    documents=documents,
    batch=25,
)
