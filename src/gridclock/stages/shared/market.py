"""What the stages of capacity calculation, market coupling and redispatch share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from gridclock.core.calendar import local_text
from gridclock.stages.shared.grid import GRID_READS
from gridclock.stages.stage import Context, Read
from gridclock.tables import TABLES
from gridclock.tables.frames import concat

if TYPE_CHECKING:
    from gridclock.solvers.dispatch.case import Case

SYSTEM_READS = (
    *(replace(read, required=read.table in ("buses", "units")) for read in GRID_READS),
    Read("availability"),
    Read("heat_demand"),
)
"""The grid and its units. A zonal market can do without branches."""

BORDER_READS = (
    Read("ntc"),
    Read("allocated_exchanges"),
    Read("reserved_capacity"),
    Read("cnec_adjustments"),
)
DISPATCH_READS = (
    *SYSTEM_READS,
    *BORDER_READS,
    Read("loads", required=True),
    Read("inflows"),
    Read("shift_schedules", supplied_only=True),
)
BORDER_SERIES = tuple(read.table for read in BORDER_READS)
MARKET_SERIES = (
    *BORDER_SERIES,
    "availability",
    "inflows",
    "heat_demand",
    "shift_schedules",
    "base_schedules",
    "fb_domain",
)
SCHEDULE_SERIES = ("dc_schedules", "shift_schedules", "availability", "heat_demand")
CAPACITY_TABLES = (
    "fb_domain",
    "net_position_ranges",
    "base_schedules",
    "base_dc_schedules",
    "skipped_outages",
)


def case_of(
    context: Context, needed: Sequence[str], others: Sequence[str], breaks: Sequence[pd.Series] = ()
) -> Case | None:
    """A period starts with each run and each row of a series, wherever the `needed` ones hold."""
    from gridclock.solvers.dispatch.case import Case
    from gridclock.solvers.dispatch.virtual_hubs import with_hubs_as_links
    from gridclock.solvers.grid.periods import is_covered, period_starts

    period = context.period
    series = [context[name] for name in (*needed, *others)]
    times = period_starts([*series, *(moments.to_frame() for moments in breaks)])
    times = times.union(pd.DatetimeIndex(context.starts, dtype=times.dtype))
    times = times[(times >= period.start) & (times < period.end)]
    for name in needed:
        holds = is_covered(context[name], times)
        for time in times[~holds] if name != needed[0] else ():
            when = local_text(time, context.settings.zone)
            context.warn(f"There are no {name} for {when}, so that period is left out.", time)
        times = times[holds]
    if not len(times):
        return None
    tables = dict(context.tables)
    if "fb_domain" in tables:
        tables["fb_domain"], _ = with_hubs_as_links(tables, context.settings.coupling)
    return Case.of(tables, context.settings, times, period.end)


def domain_tables(context: Context, has_grid: bool = True) -> dict[str, pd.DataFrame]:
    """Presolve a supplied domain, and calculate one for the periods that have none.

    The periods of a domain that an earlier stage has calculated are left alone.
    """
    from gridclock.solvers.capacity.calculation import calculate_capacity
    from gridclock.solvers.capacity.presolve import presolved
    from gridclock.solvers.dispatch.virtual_hubs import with_hubs_as_links

    given, notes = with_hubs_as_links(context.tables, context.settings.coupling)
    for note in notes:
        context.warn(note)
    found = {}
    if "fb_domain" in context.supplied and len(given):
        found["fb_domain"], found["net_position_ranges"] = presolved(given, context.settings.zone)
    if has_grid and (case := case_of(context, ["loads"], MARKET_SERIES)):
        covered = case.rows_by_period(given)
        if missing := [t for t in case.periods if t not in covered]:
            for name, frame in calculate_capacity(case, missing).items():
                found[name] = concat(TABLES[name], [found.get(name, frame.iloc[:0]), frame])
    return found
