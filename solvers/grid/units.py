"""What the units can give and take, where their table leaves it open."""

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import Floats
from gridclock.solvers.grid.periods import held_values
from gridclock.tables.frames import Frames


def available_mw(tables: Frames, times: pd.DatetimeIndex) -> Floats:
    """By unit and time. A unit with no row of `availability` has its `max_mw`."""
    units = tables["units"]
    if "availability" not in tables:
        return np.repeat(units[["max_mw"]].to_numpy(float), len(times), axis=1)
    given = held_values(tables["availability"], "unit", pd.Index(units["unit"]), times)
    return np.where(np.isnan(given), units[["max_mw"]].to_numpy(float), given)


def charging_mw(units: pd.DataFrame) -> Floats:
    """The most that each can take: what a negative `min_mw` says, and for storage `charge_mw`.

    Storage that states neither can take its `max_mw`.
    """
    stated = -units["min_mw"].where(units["min_mw"] < 0)
    of_storage = units["charge_mw"].fillna(stated).fillna(units["max_mw"])
    return np.asarray(of_storage.where(units["kind"] == "storage", stated.fillna(0.0)), float)
