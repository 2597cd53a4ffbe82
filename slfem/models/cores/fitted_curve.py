"""The error function through one profile, with confidence intervals."""

import math
from dataclasses import asdict, dataclass

import numpy as np
from scipy import special

from slfem.messages import say
from slfem.models.cores.intervals import interval_factors, variance_patterns
from slfem.numerics.arrays import Array
from slfem.physics.erfc_fit import LEAST_FALL, ErfcFit, UnfitProfileError, fit_erfc
from slfem.units.conversion import MM2_PER_YEAR

Interval = tuple[float, float]

_LEAST_DEPTHS = 3  # Rahimi (2020), 3.2
_LEAST_R_SQUARED = 0.5
_LEAST_SD = 0.1
"""The floor on a point's sd, as a share of the core's second largest. No point fits the model as
closely as a tiny sd would claim."""


@dataclass(frozen=True)
class Curve(ErfcFit):
    """A fit with the confidence intervals of C_s and of the length."""

    surface_interval: Interval
    length_interval: Interval


def apparent_coefficient(length: float, age: float) -> float:
    """D_app in m²/s, from the length 2√(D_app·t) in mm and the age in years."""
    return length**2 / (4 * age * MM2_PER_YEAR)


def fit_curve(
    depths: Array, contents: Array, origin: float, background: float, sd: Array | None = None
) -> Curve:
    """Fit the error function to points at or below `origin`. Raises `UnfitProfileError`.

    With the points' standard deviations `sd`, the weights are 1/sd². Only their ratios count: the
    size of the errors is taken from the residuals.
    """
    if (count := len(set(depths.tolist()))) < _LEAST_DEPTHS:
        raise UnfitProfileError(say("fit.problem_short", least=_LEAST_DEPTHS, count=count))
    sd = _without_zeros(depths, sd)
    weights = np.ones(len(depths)) if sd is None else _weights(sd)
    points = tuple(depths.tolist()), tuple(contents.tolist())
    fit = fit_erfc(*points, origin, background, tuple(weights.tolist()))
    if fit.is_nearly_flat(depths):
        raise UnfitProfileError(say("fit.problem_flat", least=LEAST_FALL))
    if fit.r_squared < _LEAST_R_SQUARED:
        raise UnfitProfileError(say("fit.problem_shape", r_squared=fit.r_squared))
    u, height = (depths - origin) / fit.length, fit.surface - background
    # The derivatives of the curve by ln(C_s - C0) and by ln L.
    by_height = height * special.erfc(u)
    by_length = height * 2 / math.sqrt(math.pi) * u * np.exp(-u * u)
    fitted = fit.content(depths)
    jacobian, patterns = np.array([by_height, by_length]).T, variance_patterns(fitted, sd)
    on_height, on_length = interval_factors(jacobian, contents - fitted, weights, patterns)
    return Curve(
        **asdict(fit),
        surface_interval=(background + height / on_height, background + height * on_height),
        length_interval=(fit.length / on_length, fit.length * on_length),
    )


def _without_zeros(depths: Array, sd: Array | None) -> Array | None:
    """`sd` with each 0 interpolated from the depths beside it, or None if all are 0.

    A laboratory writes 0 for a single analysis or for replicates that round alike, so it means
    unknown rather than exact.
    """
    if sd is None or not sd.any():
        return None
    known = np.flatnonzero(sd)
    known = known[np.argsort(depths[known])]
    return np.where(sd > 0, sd, np.interp(depths, depths[known], sd[known]))


def _weights(sd: Array) -> Array:
    """Weights in proportion to 1/sd², limited so that a tiny sd cannot decide the fit."""
    # With the largest as the reference, one doubtful point would level the weights of the others.
    reference = np.sort(sd)[-2]
    return 1 / np.maximum(sd / reference, _LEAST_SD) ** 2
