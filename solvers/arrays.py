"""Names for NumPy arrays, and what counts as no power at all."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

NOISE_MW = 1e-6
