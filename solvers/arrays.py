"""Names for NumPy arrays, sums by group, and what counts as no power at all."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

NOISE_MW = 1e-6
LEAST_OVERLOAD_MW = 0.01
"""A smaller overload is taken for rounding in the schedules or the measurements."""
SIGNS = {"up": 1.0, "down": -1.0}
"""What 1 MW in each direction injects."""


def signs(rows: pd.DataFrame) -> pd.Series:
    """The sign of each row's `direction`. With no rows, a bare `map` would leave it as text."""
    return rows["direction"].map(SIGNS).astype(float)


def totals(groups: Ints, count: int, values: Floats) -> Floats:
    """Rows of values, added up by their group."""
    sums = np.zeros((count, *values.shape[1:]))
    np.add.at(sums, groups, values)
    return sums
