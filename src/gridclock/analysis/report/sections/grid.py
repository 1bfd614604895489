"""The loadings of the branches, in the schedules behind the CRI."""

from collections.abc import Iterator

import pandas as pd

from gridclock.analysis.report.content import Content, Finding, Urgency
from gridclock.analysis.report.drawings.grid_map import CASES, FULL_PCT, grid_map, peaks_of
from gridclock.analysis.report.listings import listing
from gridclock.analysis.report.phrases import number
from gridclock.analysis.report.source import Source
from gridclock.core.wording import counted
from gridclock.solvers.reasons import case_text
from gridclock.solvers.records import records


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
        [Finding(Urgency.LOOK, overloaded, worst)] if len(over) else [],
    )


def _peaks_by_step(source: Source) -> Iterator[pd.DataFrame]:
    """Every hour of a day; of a month, only the hours in which a branch peaks for its day."""
    for day in source.by_day():
        rows = day["branch_loadings"].dropna(subset=list(CASES.values()))
        peaks = (peaks_of(rows, case) for case in CASES.values())
        yield rows if source.times.is_day else pd.concat(peaks).drop_duplicates(["time", "branch"])
