"""The content beside one deep crack in a material that does not age (Whipple 1954).

This is the model of `shape = "crack"` in closed form. A test checks that the two agree.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from slfem.numerics.arrays import Array

MM2_PER_YEAR = 1e6 * 365.25 * 86400
"""A diffusion coefficient of 1 m²/s, in mm² per year."""
_ALONG, _ALONG_WEIGHTS = special.roots_legendre(200)
_ACROSS, _ACROSS_WEIGHTS = special.roots_chebyu(100)


@dataclass(frozen=True)
class SoundConcrete:
    """The error-function profile of the concrete away from a crack.

    Contents are in kg/m³, the apparent `coefficient` in m²/s, and the `age` in years.
    """

    surface: float
    background: float
    coefficient: float
    age: float

    @property
    def length(self) -> float:
        """The diffusion length √(D t), in mm."""
        return np.sqrt(self.coefficient * MM2_PER_YEAR * self.age)


def content_near_crack(
    concrete: SoundConcrete,
    width: float,
    crack_coefficient: float,
    depth: float,
    distance: float | Array,
) -> Array:
    """Chloride at a `depth` and at each `distance` from a crack of that `width`, all in mm."""
    eta, xi = depth / concrete.length, np.abs(distance)[..., None] / concrete.length
    share = special.erfc(eta / 2) + np.zeros(np.shape(distance))
    if beta := width / 2 * crack_coefficient / concrete.coefficient / concrete.length:
        # Whipple's integral runs over σ from 1 on. Its erfc has died out by σ = 1 + 12 β.
        half = np.log1p(12 * beta) / 2
        sigma = np.exp(half * (_ALONG + 1))
        along = np.exp(-(eta**2) / (4 * sigma)) / np.sqrt(sigma)
        across = special.erfc((xi + (sigma - 1) / beta) / 2)
        share += eta / (2 * np.sqrt(np.pi)) * half * ((along * across) @ _ALONG_WEIGHTS)
    return concrete.background + (concrete.surface - concrete.background) * share


def slice_mean(
    concrete: SoundConcrete, width: float, crack_coefficient: float, depth: float, diameter: float
) -> float:
    """The mean content of a round slice of a core that is centred on the crack."""
    contents = content_near_crack(concrete, width, crack_coefficient, depth, _ACROSS * diameter / 2)
    return float(np.average(contents, weights=_ACROSS_WEIGHTS))
