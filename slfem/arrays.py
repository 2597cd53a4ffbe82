"""The array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Of floating-point numbers, in double precision unless a `Precision` says otherwise."""
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Precision = type[np.float32] | type[np.float64]
Numbers = Array | float
