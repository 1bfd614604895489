"""The loadings of the branches, in the schedules behind the CRI."""

from collections.abc import Iterator
from datetime import datetime

import pandas as pd

from gridclock.analysis.report.content import Content, Finding, Urgency
from gridclock.analysis.report.drawings.grid_map import CASES, FULL_PCT, grid_map, peaks_of
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import number
from gridclock.analysis.report.source import Source
from gridclock.core.calendar import HOUR, QUARTER_HOUR, Period
from gridclock.core.wording import counted
from gridclock.solvers.reasons import case_text
from gridclock.solvers.records import records
from gridclock.store.manifest import Version

STATES = ("branch_loadings", "remaining_overloads")
"""The tables that tell of overloads in the schedules, before redispatch and after it."""


def content(source: Source) -> Content:
    loadings = pd.concat(_peaks_by_step(source), ignore_index=True)
    if loadings.empty:
        return Content("There are no loadings of monitored branches for this period.")
    peaks = peaks_of(loadings, "n_1_loading_pct")
    over = peaks[peaks["n_1_loading_pct"] > FULL_PCT]
    top = records(peaks.head(1))[0]
    worst = (
        f"The most loaded is {case_text(top.branch, top.outage)}: "
        f"{number(top.n_1_loading_pct)}% at {source.times.at(top.time)}."
    )
    overloaded = f"The schedules overload {counted(len(over), 'branch', 'branches')} under N-1."
    columns = {
        "branch": "Branch",
        "time": "Worst hour",
        "outage": "If this trips",
        "limit_mw": "Limit",
        "n_1_flow_mw": "Flow then",
        "n_1_loading_pct": "Loading then",
        "loading_pct": "Intact",
    }
    return Content(
        f"{overloaded} {worst}",
        [
            grid_map(source, loadings),
            listing(source, "Peak loadings", peaks, columns, export="branch_loadings"),
        ],
        [_finding(source, loadings, overloaded, worst)] if len(over) else [],
    )


def _finding(source: Source, loadings: pd.DataFrame, headline: str, worst: str) -> Finding:
    """Where redispatch has answered, the security section tells what it left."""
    hours = loadings.loc[loadings["n_1_loading_pct"] > FULL_PCT, "time"].drop_duplicates()
    starts = {start for hour in hours for start in Period(hour, hour + HOUR).starts(QUARTER_HOUR)}
    if unanswered := sorted(starts - _redispatched(source)):
        detail = f"{worst} No redispatch has answered this from {source.times.spells(unanswered)}."
        return Finding(Urgency.ACT, headline, detail)
    return Finding(Urgency.LOOK, headline, worst)


def _redispatched(source: Source) -> set[datetime]:
    """The quarter-hours whose remaining overloads are on record, and not older than their CRI."""
    latest: dict[datetime, Version] = {}
    for run in sorted(source.versions, key=lambda run: run.rank):
        if not run.skipped and any(part.table in STATES for part in run.parts):
            latest |= dict.fromkeys(run.period.starts(QUARTER_HOUR), run)
    return {start for start, run in latest.items() if run.stage == "redispatch"}


def _peaks_by_step(source: Source) -> Iterator[pd.DataFrame]:
    """Every hour of a day; of a month, only the hours in which a branch peaks for its day."""
    for day in source.by_day():
        rows = day["branch_loadings"].dropna(subset=list(CASES.values()))
        peaks = (peaks_of(rows, case) for case in CASES.values())
        yield rows if source.times.is_day else pd.concat(peaks).drop_duplicates(["time", "branch"])
