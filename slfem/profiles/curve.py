"""The error function through one profile, with confidence intervals."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from slfem.arrays import Array
from slfem.case.units import MM2_PER_YEAR
from slfem.physics.erfc_fit import UnfitProfileError, fit_erfc
from slfem.profiles.intervals import interval_factors

Interval = tuple[float, float]

_LEAST_DEPTHS = 3  # Rahimi (2020), 3.2
_LEAST_FALL = 0.2
"""Of the curve, between the first and the last point. With less, scatter decides the length."""
_LEAST_R_SQUARED = 0.5


@dataclass(frozen=True)
class Curve:
    """C0 + (C_s - C0) erfc((y - origin) / length), held at C_s above the origin. Lengths in mm."""

    origin: float
    background: float
    surface: float
    surface_interval: Interval
    length: float
    length_interval: Interval
    r_squared: float

    def content(self, depths: Array) -> Array:
        shape = special.erfc(np.maximum(depths - self.origin, 0) / self.length)
        return self.background + (self.surface - self.background) * shape


def apparent_coefficient(length: float, age: float) -> float:
    """D_app in m²/s, from the length 2√(D_app·t) in mm and the age in years."""
    return length**2 / (4 * age * MM2_PER_YEAR)


def fit_curve(depths: Array, contents: Array, origin: float, background: float) -> Curve:
    """Unweighted least squares of points at or below `origin`. Raises `UnfitProfileError`."""
    if (count := len(set(depths.tolist()))) < _LEAST_DEPTHS:
        raise UnfitProfileError(f"too short: a fit needs {_LEAST_DEPTHS} depths, and has {count}")
    fit = fit_erfc(tuple(depths.tolist()), tuple(contents.tolist()), origin, background)
    u, height = (depths - origin) / fit.length, fit.surface - background
    excess = height * special.erfc(u)
    if excess.min() > (1 - _LEAST_FALL) * excess.max():
        raise UnfitProfileError(f"nearly flat: the curve falls by less than {_LEAST_FALL:.0%}")
    if fit.r_squared < _LEAST_R_SQUARED:
        raise UnfitProfileError(f"not the shape of diffusion: R² is only {fit.r_squared:.2f}")
    by_length = height * 2 / math.sqrt(math.pi) * u * np.exp(-u * u)
    fitted = background + excess
    on_height, on_length = interval_factors(np.array([excess, by_length]).T, fitted, contents)
    return Curve(
        origin,
        background,
        fit.surface,
        (background + height / on_height, background + height * on_height),
        fit.length,
        (fit.length / on_length, fit.length * on_length),
        fit.r_squared,
    )
