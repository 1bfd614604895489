"""What a stage reads to know the grid and its state."""

from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import local_text
from gridclock.stages.stage import Context, Read

GRID_READS = (
    Read("buses", required=True),
    Read("branches", required=True),
    Read("units", required=True),
    Read("dc_links"),
    Read("outages"),
)
"""The grid, what is connected to it, and its planned outages."""

INJECTION_READS = (
    Read("schedules", required=True),
    Read("loads", required=True),
    Read("dc_schedules"),
    Read("shift_schedules"),
)
"""With `GRID_READS`, all that decides the scheduled flows."""

REMEDY_READS = (
    Read("flex_awards"),
    Read("redispatch_moves"),
    Read("redispatch_links"),
    Read("redispatch_shifts"),
)
"""What has been bought at T-45 to relieve the grid."""


def remedied(context: Context) -> Context:
    """The context with those of `REMEDY_READS` that the stage reads worked into its schedules."""
    if not any(len(context.tables.get(read.table, ())) for read in REMEDY_READS):
        return context
    from gridclock.solvers.grid.remedial import with_remedies

    return replace(context, tables=with_remedies(context.tables))


def warn_of_dead_ends(context: Context, links: pd.DataFrame) -> None:
    """`links` has each link's `scheduled_mw` and the `mw` that it can carry, by time."""
    cut = links[links["mw"] != links["scheduled_mw"]]
    for row in cut.drop_duplicates(["time", "link"] if context.starts else "link").itertuples():
        context.warn(
            f"At {local_text(row.time, context.settings.zone)} link {row.link} can carry "
            f"{row.mw:g} of its {row.scheduled_mw:g} MW: the islands at its ends can give and "
            "take no more.",
            row.time,
        )
