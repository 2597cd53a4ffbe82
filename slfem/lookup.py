"""Smooth functions that are too slow to call for every sample, as tables of cubics."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from slfem.arrays import Array
from slfem.compiling import compiled


@dataclass(frozen=True)
class Lookup:
    """Outside `low` to `high`, the function is held at its end values."""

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
    values = function(np.linspace(low, high, intervals + 1))
    cubics = CubicSpline(np.arange(intervals + 1), values).c.T
    return Lookup(low, high, np.vstack([cubics, [0, 0, 0, values[-1]]]))


@compiled
def _evaluate(cubics: Array, low: float, high: float, x: Array, values: Array) -> None:
    last = len(cubics) - 1
    density = last / (high - low)
    for at in range(len(x)):
        position = (x[at] - low) * density
        position = min(position, last) if position > 0 else 0.0
        row = np.uintp(position)
        t = position - row
        values[at] = ((cubics[row, 0] * t + cubics[row, 1]) * t + cubics[row, 2]) * t + cubics[
            row, 3
        ]
