"""Short names for array types."""

import numpy as np
from numpy.typing import NDArray

Vector = tuple[float, float, float]
Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
ExactSums = NDArray[np.object_]  # Python's integers: at the stated limits, sums need 128 bits
