"""A cubic spline through falling values, and its inverse.

SciPy's splines check their input for longer than it takes to solve a small case.
"""

from dataclasses import dataclass

import numpy as np

from slfem.numerics.arrays import Array
from slfem.numerics.compiling import compiled, inlined
from slfem.numerics.elementary import horner

_HALVINGS = 40


@dataclass(frozen=True)
class FallingSpline:
    """The cubic Hermite spline with the values `y` and the `slopes` at `x`, constant beyond them."""

    x: Array
    y: Array
    slopes: Array

    def __call__(self, x: Array) -> Array:
        return _evaluate(self.x, self.y, self.slopes, x, False)

    def inverse(self, y: Array) -> Array:
        return _evaluate(self.x, self.y, self.slopes, y, True)


def falling_spline(x: Array, y: Array) -> FallingSpline:
    """The not-a-knot spline through four points or more, with its slopes limited to keep it falling.

    High-order time steps need a smooth map. A plain spline would overshoot where s stalls between
    the very different time scales of the samples.
    """
    return FallingSpline(x, y, _slopes(x, y))


@compiled
def _slopes(x: Array, y: Array) -> Array:
    """From the continuity of the second derivative, by the Thomas algorithm."""
    count = len(x)
    h, secants = x[1:] - x[:-1], y[1:] - y[:-1]
    secants /= h
    diagonal, upper, slopes = np.empty(count), np.empty(count), np.empty(count)
    diagonal[0], upper[0] = h[1], h[0] + h[1]
    slopes[0] = _not_a_knot(h[0], h[1], secants[0], secants[1])
    for at in range(1, count):
        if at < count - 1:
            lower, own, upper[at] = h[at], 2 * (h[at - 1] + h[at]), h[at - 1]
            rhs = 3 * (h[at] * secants[at - 1] + h[at - 1] * secants[at])
        else:
            lower, own = h[-1] + h[-2], h[-2]
            rhs = _not_a_knot(h[-1], h[-2], secants[-1], secants[-2])
        factor = lower / diagonal[at - 1]
        diagonal[at], slopes[at] = own - factor * upper[at - 1], rhs - factor * slopes[at - 1]
    behind = 0.0
    for at in range(count - 1, -1, -1):
        behind = (slopes[at] - (upper[at] * behind if at < count - 1 else 0.0)) / diagonal[at]
        steepest = 3 * max(secants[max(at - 1, 0)], secants[min(at, count - 2)])
        slopes[at] = min(max(behind, steepest), 0.0)
    return slopes


@inlined
def _not_a_knot(outer: float, inner: float, outer_secant: float, inner_secant: float) -> float:
    """The right-hand side at an end, from the widths and secants of the two pieces there."""
    weighted = (3 * outer + 2 * inner) * inner * outer_secant + outer * outer * inner_secant
    return weighted / (outer + inner)


@compiled
def _evaluate(x: Array, y: Array, slopes: Array, given: Array, inverse: bool) -> Array:
    """y at each `given` x, or for the `inverse` x at each given y, by bisection within its piece."""
    found = np.empty(len(given))
    for at, value in enumerate(given):
        piece, last = 0, len(x) - 2
        while piece < last:
            half = (piece + last + 1) // 2
            is_reached = y[half] >= value if inverse else x[half] <= value
            piece, last = (half, last) if is_reached else (piece, half - 1)
        width, fall = x[piece + 1] - x[piece], y[piece + 1] - y[piece]
        first, second = width * slopes[piece], width * slopes[piece + 1]
        cubic = (first + second - 2 * fall, 3 * fall - 2 * first - second, first, y[piece])
        if inverse:
            share, step = 0.0, 1.0
            for _ in range(_HALVINGS):
                step /= 2
                share += step * (horner(cubic, share + step) > value)
            found[at] = x[piece] + width * (share + step)
        else:
            found[at] = horner(cubic, min(max((value - x[piece]) / width, 0.0), 1.0))
    return found
