"""The measurements that each 5-minute analysis works on."""

import numpy as np
import pandas as pd

from gridclock.tables.frames import Frames
from gridclock.tables.security import ANALYSIS_STEP

MEASURED = {"measurements": "unit", "load_measurements": "bus"}
"""The tables of measurements, and what each measures."""


def snapshots(tables: Frames) -> dict[str, pd.DataFrame]:
    """Each series' latest value up to every 5-minute mark, stamped with that mark.

    A value counts for the first mark at or after it, so no analysis sees its future.
    """
    return {
        name: tables[name]
        .sort_values("time", kind="stable")
        .assign(time=lambda frame: frame["time"].dt.ceil(ANALYSIS_STEP))
        .drop_duplicates(["time", key], keep="last")
        for name, key in MEASURED.items()
    }


def by_name_and_mark(
    snapshot: pd.DataFrame, key: str, names: pd.Index, marks: pd.DatetimeIndex, column: str
) -> np.ndarray:
    """NaN where nothing was measured."""
    table = snapshot.pivot(index=key, columns="time", values=column)
    return np.asarray(table.reindex(index=names, columns=marks), float)
