"""One stage on frames or files, with no workspace."""

from os import PathLike
from pathlib import Path

import pandas as pd

from gridclock.api.arguments import Changes, Data, readings_of, warn
from gridclock.engine import standalone
from gridclock.formats import combine
from gridclock.settings import Settings
from gridclock.settings.loading import read_settings, with_changes


def compute(stage: str, data: Data, *, settings: Changes | None = None) -> dict[str, pd.DataFrame]:
    """Run one stage for the periods in its input, and return its results by table.

    A folder's `gridclock.toml` is read, and `settings` go on top of it.
    """
    found = read_settings(Path(data)) if isinstance(data, str | PathLike) else Settings()
    chosen = with_changes(found, settings or {})
    readings = readings_of(data, chosen, subfolders=False)
    warn(note for reading in readings for note in reading.notes)
    computed = standalone.compute(stage, combine(readings), chosen)
    warn(computed.warnings)
    return computed.tables
