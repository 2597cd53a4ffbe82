"""Smooth functions that are too slow to call for every sample, as tables of cubics."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from slfem.numerics.arrays import Array
from slfem.numerics.compiling import compiled


@dataclass(frozen=True)
class Lookup:
    """A cubic spline on a uniform grid from `low` to `high`, constant beyond its ends."""

    low: float
    high: float
    cubics: Array

    def __call__(self, x: Array) -> Array:
        values = np.empty(np.shape(x))
        _evaluate(
            self.cubics,
            self.low,
            self.high,
            np.ravel(x).astype(float, copy=False),
            values.reshape(-1),
        )
        return values


def tabulate(function: Callable[[Array], Array], low: float, high: float, intervals: int) -> Lookup:
    """Interpolate `function` on that many equal intervals."""
    values = function(np.linspace(low, high, intervals + 1))
    cubics = CubicSpline(np.arange(intervals + 1), values).c.T
    return Lookup(low, high, np.ascontiguousarray(np.vstack([cubics, [0, 0, 0, values[-1]]])))


@compiled
def _evaluate(cubics: Array, low: float, high: float, x: Array, values: Array) -> None:
    last = len(cubics) - 1
    density = last / (high - low)
    # The first loop runs in SIMD lanes, which the second cannot.
    rows = np.empty(len(x), np.uint32)
    for at in range(len(x)):
        position = (x[at] - low) * density
        position = min(position, last) if position > 0 else 0.0
        rows[at], values[at] = np.int32(position), position - np.floor(position)
    for at in range(len(x)):
        t, row = values[at], rows[at]
        a, b, c, d = cubics[row, 0], cubics[row, 1], cubics[row, 2], cubics[row, 3]
        values[at] = ((a * t + b) * t + c) * t + d
