"""What a stage reads to know the grid and its state."""

from gridclock.stages.stage import Read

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
