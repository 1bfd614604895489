"""The yearly summary of what exchange and netting were worth."""

from datetime import date, time
from pathlib import Path

import pandas as pd

from gridclock.core.calendar import Period, at
from gridclock.core.errors import InputError
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot
from gridclock.stages import stage_named
from gridclock.store.workspace import Workspace


def summarise_year(workspace: Workspace, year: int) -> tuple[pd.DataFrame, Path]:
    """Publish the summary of the days that have results; return it and its outbox folder."""
    zone = workspace.settings.zone
    period = Period(at(date(year, 1, 1), time(), zone), at(date(year + 1, 1, 1), time(), zone))
    run_stage(workspace, stage_named("yearly_summary"), [Slot(period, period.end, hindsight=True)])
    summary = workspace.snapshot().read("yearly_summary", period)
    if summary.empty:
        raise InputError(f"No day of {year} has been published.", "Run the flow matching first.")
    return summary, workspace.outbox / "publication" / str(year)
