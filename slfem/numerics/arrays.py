"""The array types, and a quick quantile."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Of floating-point numbers, in double precision unless a `Precision` says otherwise."""
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Precision = type[np.float32] | type[np.float64]
Numbers = Array | float


def quantile(values: Array, share: float) -> Array:
    """NumPy's quantile along the last axis, without its checks, which cost more than a small solve."""
    ordered = np.sort(values, axis=-1)
    below, rest = divmod(share * (ordered.shape[-1] - 1), 1)
    low, high = ordered[..., int(below)], ordered[..., int(below) + (rest > 0)]
    return low + rest * (high - low)
