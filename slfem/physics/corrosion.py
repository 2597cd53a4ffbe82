"""Propagation: how a bar loses section once it corrodes. Equations are those of TNO (2025)."""

from dataclasses import dataclass

import numpy as np

from slfem.numerics.arrays import Array, Numbers

_FARADAY = 0.0116
"""Faraday's law: the mm of iron lost in a year at a corrosion current of 1 µA/cm²."""


def penetration_rate(current: Array, pitting_factor: Array) -> Array:
    """λ, the loss of radius in mm a year (Eq. 4.6, times R). The current is in µA/cm²."""
    return _FARADAY * current * pitting_factor


def remaining_diameter(diameter: Array, penetration: Array, duration: Array) -> Array:
    """The diameter φ - 2 λ t after corroding for t = `duration` years (Eq. 4.8).

    The duration is negative before initiation.
    """
    return np.maximum(diameter - 2 * penetration * np.maximum(duration, 0), 0)


@dataclass(frozen=True)
class CorrodingBars:
    """Corroding bars, sample by sample. Once started, corrosion does not stop.

    Attributes:
        diameter: The original one, in mm.
        initial_loss: The share of the original area that is gone at t = 0.
        penetration: The loss of radius λ, in mm a year.
        initiation: When corrosion starts, in years. Infinite where it does not.
    """

    diameter: Array
    initial_loss: Array
    penetration: Array
    initiation: Array

    def remaining(self, time: Numbers) -> Array:
        """The share of the original area that is left (Eq. 4.7)."""
        at_start, rate = np.sqrt(1 - self.initial_loss), self.penetration / self.diameter
        return remaining_diameter(at_start, rate, time - self.initiation) ** 2

    def have_corroded(self, time: Numbers) -> Array:
        """Whether corrosion has started by that time, or had before t = 0."""
        return time >= np.where(self.initial_loss > 0, 0, self.initiation)
