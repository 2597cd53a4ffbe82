"""The chloride in the old concrete at t = 0, by depth from the original surface."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy import integrate, special

from slfem.numerics.arrays import Array, Indices, Numbers
from slfem.numerics.compiling import compiled, inlined
from slfem.numerics.elementary import exp, horner

_ERFC_REACH = 6.0
"""erfc is 2e-17 here, and is taken to stay so."""
_ERFCX = tuple(
    np.polynomial.Chebyshev.interpolate(lambda s: special.erfcx(3 / s - 3), 13, [1 / 3, 1])
    .convert(kind=np.polynomial.Polynomial)
    .coef[::-1]
    .tolist()
)
"""exp(u²) erfc(u) up to the reach, as a polynomial in 3 / (3 + u). It is accurate to 1e-11."""
_MOST_CELLS, _MOST_IN_INDEX = 4096, 2**20
"""Of the index into `Polylines`: for each curve, and for all together."""


class Contents(Protocol):
    """A chloride profile, measured or computed. Depths are in mm, with a column for each sample."""

    def content(self, depth: Array) -> Array: ...

    def integral(self, depth: Array) -> Array:
        """An antiderivative of `content`, for exact masses."""


@dataclass(frozen=True)
class UniformProfile:
    """The content `background` at every depth."""

    background: Array

    @property
    def kinks(self) -> tuple[float, ...]:
        """The depths at which the slope of the profile jumps."""
        return ()

    @property
    def reach(self) -> float:
        """The depth past which the profile is constant."""
        return 0.0

    def content(self, depth: Array) -> Array:
        return self.background + np.zeros_like(depth)

    def integral(self, depth: Array) -> Array:
        return self.background * depth

    def content_and_integral(self, depth: Array) -> tuple[Array, Array]:
        return self.content(depth), self.integral(depth)

    def highest(self, front: Array, back: Array) -> Array:
        """The highest content between two depths of each sample."""
        return self.content(front)


@dataclass(frozen=True)
class ErfcProfile:
    """C0 + (C_s - C0) erfc((y - Δx) / length) at the depth y, and C_s in front of Δx."""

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
        return self.content_and_integral(depth)[0]

    def integral(self, depth: Array) -> Array:
        return self.content_and_integral(depth)[1]

    def content_and_integral(self, depth: Array) -> tuple[Array, Array]:
        shape, rows, (background, surface) = _as_table(depth, self.background, self.surface)
        origin, length = float(self.convection_depth), float(self.length)
        contents, integrals = _erfc_profile(background, surface, origin, length, rows)
        return contents.reshape(shape), integrals.reshape(shape)

    def highest(self, front: Array, back: Array) -> Array:
        return np.maximum(self.content(front), self.content(back))


def _as_table(depth: Array, *values: Array) -> tuple[tuple[int, ...], Array, list[Array]]:
    """The shape of the result, the depths as a table, and the `values` for each of its columns."""
    shape = np.broadcast(depth, *values).shape
    columns = shape[-1] if shape else 1
    rows = depth if np.shape(depth) == shape else np.broadcast_to(depth, shape).copy()
    each = [
        np.ascontiguousarray(value if np.size(value) == columns else np.repeat(value, columns))
        for value in values
    ]
    return shape, np.ascontiguousarray(rows, float).reshape(-1, columns), each


@compiled
def _erfc_profile(
    background: Array, surface: Array, origin: float, length: float, depths: Array
) -> tuple[Array, Array]:
    """The contents and integrals of an `ErfcProfile`."""
    contents, integrals = np.empty_like(depths), np.empty_like(depths)
    for row in range(len(depths)):
        depth, content, integral = depths[row], contents[row], integrals[row]
        for at in range(len(depth)):
            u = min(max((depth[at] - origin) * (1 / length), 0.0), _ERFC_REACH)
            content[at], integral[at] = u, exp(-u * u)
        for at in range(len(depth)):
            u, bell, excess = content[at], integral[at], surface[at] - background[at]
            erfc = bell * horner(_ERFCX, 3 / (3 + u)) if u > 0 else 1.0
            beyond = length * (bell * (1 / math.sqrt(math.pi)) - u * erfc)
            content[at] = background[at] + excess * erfc
            integral[at] = background[at] * depth[at] + excess * (
                min(depth[at] - origin, 0) - beyond
            )
    return contents, integrals


class Polylines:
    """A piecewise linear profile for each core, constant beyond its first and last points.

    `points` has a row (depth, content, integral of the content, slope behind) for each point of each
    curve. Curve i begins at row `starts[i]`. `index` has, for each curve and each multiple of the
    `cell` in mm, the row of the last point that is not deeper, or else the curve's first row.
    """

    def __init__(self, curves: Sequence[tuple[Array, Array]], kinks: Iterable[float]) -> None:
        """Each curve is its rising depths and its contents. `kinks` are the measured depths."""
        self.curves, self.kinks = curves, tuple(sorted(set(kinks)))
        self.starts = np.cumsum([0, *(len(depths) for depths, _ in curves)])
        areas = [integrate.cumulative_trapezoid(c, x, initial=0) for x, c in curves]
        slopes = [np.append(np.diff(c) / np.maximum(np.diff(x), 1e-300), 0) for x, c in curves]
        self.points = np.column_stack([*np.hstack(curves), *map(np.concatenate, (areas, slopes))])
        cells = min(_MOST_CELLS, _MOST_IN_INDEX // len(curves) + 2)
        self.cell = max(float(self.points[:, 0].max()), 1.0) / (cells - 1)
        edges = np.concatenate([[-np.inf], self.cell * np.arange(1, cells), [np.inf]])
        within = [np.maximum(np.searchsorted(x, edges, side="right") - 1, 0) for x, _ in curves]
        self.index = self.starts[:-1, None] + np.array(within)


@dataclass(frozen=True)
class TabulatedProfile:
    """Measured profiles with scatter. Each sample follows the curve `core` of `polylines`.

    The content above the `background` is multiplied by `height`, and the depth past the `origin` by
    `stretch`. The curves' depths count from the original depth `surface`.
    """

    polylines: Polylines
    core: Indices
    height: Array
    stretch: Array
    origin: Numbers = 0.0
    background: Numbers = 0.0
    surface: Numbers = 0.0

    @property
    def kinks(self) -> tuple[float, ...]:
        return self.polylines.kinks

    @property
    def reach(self) -> float:
        return float(self.polylines.points[self.polylines.starts[self.core + 1] - 1, 0].max())

    def content(self, depth: Array) -> Array:
        return self.content_and_integral(depth)[0]

    def integral(self, depth: Array) -> Array:
        return self.content_and_integral(depth)[1]

    def content_and_integral(self, depth: Array) -> tuple[Array, Array]:
        origin, background = np.asarray(self.origin, float), np.asarray(self.background, float)
        shape, rows, each = _as_table(
            depth - self.surface, self.core, self.height, self.stretch, origin, background
        )
        curves = self.polylines.points, self.polylines.index, self.polylines.cell
        found = _tabulated_profile(curves, each[0], each[1], each[2], each[3], each[4], rows)
        return found[0].reshape(shape), found[1].reshape(shape)

    def highest(self, front: Array, back: Array) -> Array:
        ends, lines = np.array([front, back]), self.polylines
        peaks, zeros = np.empty(len(self.core)), np.zeros(len(self.core))
        span = _unstretched(ends - self.surface, self.origin + zeros, 1 / self.stretch)
        _fill_peaks(lines.points, lines.index, lines.cell, self.core, span, peaks)
        between = _scaled(peaks, self.height, self.background + zeros)
        return np.fmax(np.maximum(*self.content(ends)), between)


@compiled
def _unstretched(depth: Any, origin: Any, shrink: Any) -> Any:
    """The depth on the measured curve that corresponds to a depth of the sample."""
    return depth + np.maximum(depth - origin, 0.0) * (shrink - 1)


@compiled
def _scaled(content: Any, height: Any, background: Any) -> Any:
    """The sample's content, from that of the measured curve."""
    return np.maximum(background + height * (content - background), 0.0)


@inlined
def _point_before(points: Array, index: Indices, cell: float, curve: int, depth: float) -> int:
    """The row of the curve's last point that is not deeper, or else of its first."""
    column = int(min(depth * (1 / cell), index.shape[1] - 2)) if depth > 0 else 0
    low, high = index[curve, column], index[curve, column + 1]
    while high - low > 1:
        half = (low + high) // 2
        low, high = (half, high) if points[half, 0] <= depth else (low, half)
    return high if points[high, 0] <= depth else low


@inlined
def _on_curve(points: Array, row: int, depth: float) -> tuple[float, float]:
    """The content and its integral at a depth, from the `row` of the point before."""
    past = depth - points[row, 0]
    content = points[row, 1] + points[row, 3] * max(past, 0.0)
    return content, points[row, 2] + past * (points[row, 1] + content) / 2


@compiled
def _tabulated_profile(
    curves: tuple[Array, Indices, float],
    core: Indices,
    height: Array,
    stretch: Array,
    origin: Array,
    background: Array,
    depths: Array,
) -> tuple[Array, Array]:
    """The contents and integrals of a `TabulatedProfile`."""
    contents, integrals = np.empty_like(depths), np.empty_like(depths)
    points, index, cell = curves
    shrink, at_origin = 1 / stretch, np.empty(len(core))
    for at in range(len(core)):
        before = _point_before(points, index, cell, core[at], origin[at])
        at_origin[at] = _on_curve(points, before, origin[at])[1]
    for row in range(len(depths)):
        depth, content, integral = depths[row], contents[row], integrals[row]
        for at in range(len(depth)):
            content[at] = _unstretched(depth[at], origin[at], shrink[at])
        for at in range(len(depth)):
            before = _point_before(points, index, cell, core[at], content[at])
            content[at], area = _on_curve(points, before, content[at])
            integral[at] = area - at_origin[at]
        for at in range(len(depth)):
            area = integral[at] * (stretch[at] if depth[at] > origin[at] else 1.0)
            integral[at] = height[at] * area + (1 - height[at]) * background[at] * depth[at]
            content[at] = _scaled(content[at], height[at], background[at])
    return contents, integrals


@compiled
def _fill_peaks(
    points: Array, index: Indices, cell: float, core: Indices, span: Array, peaks: Array
) -> None:
    """The highest point of each sample's curve within its `span` of depths, or NaN if none is."""
    for at in range(len(core)):
        front, back, highest = span[0, at], span[1, at], -np.inf
        first = _point_before(points, index, cell, core[at], front)
        for row in range(first, _point_before(points, index, cell, core[at], back) + 1):
            if front <= points[row, 0] <= back:
                highest = max(highest, points[row, 1])
        peaks[at] = highest if highest > -np.inf else np.nan


Profile = UniformProfile | ErfcProfile | TabulatedProfile
