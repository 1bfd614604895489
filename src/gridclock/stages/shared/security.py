"""The security analysis, which the filter needs at T-10 and the `security` stage in full."""

from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.solvers.security.snapshots import MEASURED, snapshots
from gridclock.stages.shared.grid import GRID_READS, INJECTION_READS, REMEDY_READS, remedied
from gridclock.stages.stage import Context, Read
from gridclock.tables import TABLES
from gridclock.tables.frames import concat, conform

RESULTS = ("violations", "overloads")


def analysis_reads(before: timedelta, after: timedelta = timedelta()) -> tuple[Read, ...]:
    """None is required: a TSO with an analysis of its own supplies only `overloads`."""
    reads = (
        *GRID_READS,
        *INJECTION_READS,
        *REMEDY_READS,
        Read("availability"),
        *map(Read, MEASURED),
        Read("overloads", supplied_only=True),
    )
    return tuple(replace(read, required=False, before=before, after=after) for read in reads)


class Analysis(NamedTuple):
    violations: pd.DataFrame
    overloads: pd.DataFrame
    missed: pd.DatetimeIndex
    """The marks that have measurements, but lack something else that their analysis needs."""


def as_measured(context: Context) -> Context:
    """With the measurements of each 5-minute mark, and the remedies in the schedules."""
    return replace(context, tables={**remedied(context).tables, **snapshots(context.tables)})


def analysed(context: Context, wanted: pd.Series | None = None) -> Analysis:
    """Violations and overloads at every 5-minute mark that has measurements, or those wanted."""
    measured = context if all(context[name].empty for name in MEASURED) else as_measured(context)
    marks = pd.DatetimeIndex(pd.concat(measured[name]["time"] for name in MEASURED).unique())
    marks = marks if wanted is None else marks[marks.isin(wanted)]
    usable = analysable(measured, marks.sort_values()) if len(marks) else marks
    found: dict[str, pd.DataFrame] = {}
    if len(usable):
        from gridclock.solvers.security.analysis import analyse

        found = analyse(measured.tables, usable, context.settings)
    violations, overloads = (conform(TABLES[n], found.get(n, pd.DataFrame())) for n in RESULTS)
    return Analysis(violations, overloads, marks.difference(usable))


def with_supplied(context: Context, overloads: pd.DataFrame) -> pd.DataFrame:
    table = TABLES["overloads"]
    both = concat(table, [overloads, context["overloads"]])
    return both.drop_duplicates(list(table.key), keep="last")


def analysable(context: Context, marks: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The marks at which both production and consumption are known, by plan or by measurement."""
    if absent := [r.table for r in GRID_READS if r.required and context[r.table].empty]:
        context.warn(f"Measurements were not analysed: {', '.join(absent)} are missing.")
        return marks[:0]
    for planned, measured in (("schedules", "measurements"), ("loads", "load_measurements")):
        is_planned = marks.floor(HOUR).isin(context[planned]["time"].dt.floor(HOUR))
        is_known = is_planned | marks.isin(context[measured]["time"])
        if not is_known.all():
            context.warn(f"Some measurements were not analysed: their hour has no {planned}.")
        marks = marks[is_known]
    return marks
