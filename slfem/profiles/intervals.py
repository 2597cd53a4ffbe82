"""Confidence intervals of an unweighted least-squares fit, from its linearisation."""

import math

import numpy as np
from scipy import special

from slfem.arrays import Array
from slfem.physics.erfc_fit import UnfitProfileError

CONFIDENCE = 0.9
_WIDEST = math.log(1000)
"""An interval that reaches further than this factor to each side says nothing."""
_FLOOR = 0.03
"""Of the highest content: below this, the error of an analysis no longer shrinks."""
_ODDS = 1.5
"""By which the residuals must favour growing errors. At 1, even errors get intervals of 93 %."""
_OPEN = "the points leave the curve open: too few lie where it falls"


def interval_factors(slopes: Array, fitted: Array, measured: Array) -> list[float]:
    """Student's interval of each parameter as a factor, from a column of slopes by its logarithm.

    In logarithms the problem is nearer to linear, and no bound can be negative. Errors often grow
    with the content. Taken to be of one size, they would then leave the truth outside half the
    intervals of C_s, so the residuals choose between the two.
    """
    normal = slopes.T @ slopes
    if np.linalg.det(normal) <= 1e-12 * normal.diagonal().prod():
        raise UnfitProfileError(_OPEN)
    residuals = measured - fitted
    even, even_fit = _variances(slopes, residuals, np.ones_like(fitted))
    growing, growing_fit = _variances(slopes, residuals, (fitted / fitted.max()) ** 2 + _FLOOR**2)
    variances = growing if growing_fit - even_fit > math.log(_ODDS) else even
    student = special.stdtrit(len(residuals) - len(normal), (1 + CONFIDENCE) / 2)
    reach = student * np.sqrt(np.linalg.solve(normal, slopes.T) ** 2 @ variances)
    if reach.max() > _WIDEST:
        raise UnfitProfileError(_OPEN)
    return np.exp(reach).tolist()


def _variances(slopes: Array, residuals: Array, pattern: Array) -> tuple[Array, float]:
    """The points' variances if they follow `pattern`, and the restricted log-likelihood of that."""
    weighted = slopes.T / pattern
    normal, freedom = weighted @ slopes, len(residuals) - slopes.shape[1]
    left = residuals - slopes @ np.linalg.solve(normal, weighted @ residuals)
    scale = max(left**2 @ (1 / pattern) / freedom, 1e-300)  # Exact points have none.
    penalty = np.log(pattern).sum() + np.linalg.slogdet(normal)[1] + freedom * math.log(scale)
    return scale * pattern, -penalty / 2
