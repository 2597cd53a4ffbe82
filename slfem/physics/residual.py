"""The chloride in the old concrete at t = 0, by depth from the original surface."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from slfem.arrays import Array, Numbers
from slfem.lookup import tabulate

# Both are good to 1e-10, and are held at their values for 0 below it.
_ERFC = tabulate(special.erfc, 0, 6, 1024)
_INTEGRAL_OF_ERFC = tabulate(
    lambda u: np.exp(-u * u) / math.sqrt(math.pi) - u * special.erfc(u), 0, 6, 1024
)


class Contents(Protocol):
    """Any profile, measured or computed. Depths have a column for each sample."""

    def content(self, depth: Array) -> Array: ...

    def integral(self, depth: Array) -> Array:
        """An antiderivative of `content`, for exact masses."""


@dataclass(frozen=True)
class UniformProfile:
    """`background` throughout."""

    background: Array

    @property
    def kinks(self) -> tuple[float, ...]:
        return ()

    @property
    def reach(self) -> float:
        """The depth past which the profile is level."""
        return 0.0

    def content(self, depth: Array) -> Array:
        return self.background + np.zeros_like(depth)

    def integral(self, depth: Array) -> Array:
        return self.background * depth


@dataclass(frozen=True)
class ErfcProfile:
    """C0 + (C_s - C0) erfc((y - Δx) / length), held at C_s above Δx."""

    background: Array
    surface: Array
    convection_depth: float
    length: float

    @property
    def kinks(self) -> tuple[float, ...]:
        return (self.convection_depth,)

    @property
    def reach(self) -> float:
        return self.convection_depth + 4 * self.length

    def content(self, depth: Array) -> Array:
        shape = _ERFC((depth - self.convection_depth) / self.length)
        return np.asarray(self.background + (self.surface - self.background) * shape)

    def integral(self, depth: Array) -> Array:
        below = depth - self.convection_depth
        excess = np.minimum(below, 0) - self.length * _INTEGRAL_OF_ERFC(below / self.length)
        return np.asarray(self.background * depth + (self.surface - self.background) * excess)


@dataclass(frozen=True)
class InterpolatedProfile:
    """Linear between points of rising depth, with the end values held."""

    depths: tuple[float, ...]
    contents: tuple[float, ...]
    factor: Numbers = 1.0

    @property
    def kinks(self) -> tuple[float, ...]:
        return self.depths

    @property
    def reach(self) -> float:
        return self.depths[-1]

    def content(self, depth: Array) -> Array:
        return self.factor * np.interp(depth, self.depths, self.contents)

    def integral(self, depth: Array) -> Array:
        points, contents = np.array(self.depths), np.array(self.contents)
        areas = np.append(0.0, np.cumsum(np.diff(points) * (contents[1:] + contents[:-1]) / 2))
        before = np.maximum(np.searchsorted(points, depth) - 1, 0)
        # Past the last point, the trapezium from that point is a rectangle.
        rest = (
            (depth - points[before]) * (contents[before] + np.interp(depth, points, contents)) / 2
        )
        return self.factor * (areas[before] + rest)


Profile = UniformProfile | ErfcProfile | InterpolatedProfile
