"""One stage on frames or files, with no workspace."""

from os import PathLike
from pathlib import Path

import pandas as pd

from gridclock.api.arguments import Changes, Data, readings_of, warn
from gridclock.engine import standalone
from gridclock.formats import combine
from gridclock.settings import Settings
from gridclock.settings.loading import read_settings, with_changes
from gridclock.tables.frames import Frames


def compute(stage: str, data: Data, *, settings: Changes | None = None) -> dict[str, pd.DataFrame]:
    """Run one stage for the periods in its input, and return its results by table.

    A folder's `gridclock.toml` is read, and `settings` go on top of it.
    """
    computed = standalone.compute(stage, *read_inputs(data, settings))
    warn(computed.warnings)
    return computed.tables


def read_inputs(data: Data, changes: Changes | None) -> tuple[Frames, Settings]:
    found = read_settings(Path(data)) if isinstance(data, str | PathLike) else Settings()
    settings = with_changes(found, changes or {})
    readings = readings_of(data, settings, subfolders=False)
    warn((note for reading in readings for note in reading.notes), depth=2)
    return combine(readings), settings
