"""Chloride binding isotherms. Free and total contents are in the case's chloride unit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from slfem.numerics.arrays import Array
from slfem.numerics.compiling import compiled
from slfem.numerics.elementary import exp, log

_LINEAR_BELOW = 1e-5
"""The free content under which Freundlich's curve, which is vertical at 0, gives way to its chord."""


@dataclass(frozen=True)
class Isotherm:
    """The relation between free and bound chloride in one material.

    Langmuir binds α c / (1 + β c), and Freundlich α c^β. With α = 0 all chloride is free.
    """

    alpha: float = 0.0
    beta: float = 0.0
    freundlich: bool = False

    @property
    def parameters(self) -> Array:
        return np.array([self.alpha, self.beta, self.freundlich], float)

    def total(self, free: Array) -> tuple[Array, Array]:
        """The total content C at a free content c, and the binding capacity dC/dc."""
        free = np.array(free, np.result_type(free, 1.0), order="C")
        total, slope = np.empty_like(free), np.empty_like(free)
        fill_totals(self.parameters, free.reshape(-1), total.reshape(-1), slope.reshape(-1))
        return total, slope

    def free(self, total: Array) -> Array:
        """The free content at a total one."""
        return invert(self.total, total)


@compiled
def fill_totals(parameters: Array, free: Array, total: Array, slope: Array) -> None:
    """`Isotherm.total` for flat arrays. Below c = 0 the tangent goes on, so the curve stays concave."""
    real = free.dtype.type
    alpha, beta, one, least = real(parameters[0]), real(parameters[1]), real(1), real(_LINEAR_BELOW)
    if parameters[2]:
        for at in range(len(free)):
            total[at] = (beta - one) * log(max(free[at], least))
        for at in range(len(free)):
            ratio = alpha * exp(total[at])
            total[at] = free[at] * (one + ratio)
            slope[at] = one + (beta * ratio if free[at] > least else ratio)
    else:
        for at in range(len(free)):
            vacant = one / (one + beta * max(free[at], real(0)))
            total[at], slope[at] = free[at] * (one + alpha * vacant), one + alpha * vacant * vacant


def invert(curve: Callable[[Array], Any], total: Array) -> Array:
    """The free content at which `curve`, which returns a value and its slope, equals `total`.

    Newton's method from 0 converges monotonically, since the curve is concave.
    """
    free = np.zeros_like(total)
    for _ in range(60):
        found, slope = curve(free)
        if np.all(np.abs(total - found) <= 8 * np.finfo(total.dtype).eps * np.abs(total)):
            break
        free = free + (total - found) / slope
    return free
