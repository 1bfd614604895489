"""What the units can give and take, where their table leaves it open."""

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import Floats
from gridclock.solvers.grid.periods import held_values
from gridclock.tables.frames import Frames


def available_mw(tables: Frames, times: pd.DatetimeIndex) -> Floats:
    """By unit and time. A unit with no row of `availability` has its `max_mw`."""
    units = tables["units"]
    given = held_values(tables["availability"], "unit", pd.Index(units["unit"]), times)
    return np.where(np.isnan(given), units[["max_mw"]].to_numpy(float), given)
