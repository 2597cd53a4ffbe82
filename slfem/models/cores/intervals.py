"""Confidence intervals of a least-squares fit whose errors may grow with the content.

A few points cannot show whether their errors are constant, proportional or mixed. So the standard
error is averaged over these variance patterns, each weighted by its restricted likelihood (REML).
That alone is too wide for constant errors and too narrow for proportional ones. Its multiplier is
therefore calibrated by a parametric bootstrap of the linearised fit, at the profile's own depths.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from slfem.messages import say
from slfem.numerics.arrays import Array
from slfem.physics.erfc_fit import UnfitProfileError

CONFIDENCE = 0.9
_WIDEST = math.log(1000)
"""An interval that reaches further than this factor to each side says nothing."""
_LEAST_ERROR = 0.001
"""The floor on a point's error, as a share of the largest. Without it, points with no chloride
would decide the likelihood."""
_CONSTANT_PART = 0.12
"""The constant part of mixed errors, over the largest value of their proportional part."""
_LOG_PRIOR = np.log([[1], [2], [1]])
"""The middle pattern counts double, as it stands for all that lie between the other two."""
_DRAWS = 1000
_COVERAGE_TOLERANCE = 0.015
"""Calibration stops within this. Where patterns look alike, going on makes the widths erratic."""
_MOST_STEPS = 30
"""Three or four points hardly tell the patterns apart, and end here at a compromise."""
_OVER_RELAXATION = 1.5
_MOST_WIDENING = 2
"""The most by which calibration widens the mean Student interval. More adds little coverage."""
_MOST_CALIBRATED = 100
"""More points than this show their pattern, and the bootstrap would only cost memory."""


def variance_patterns(fitted: Array, sd: Array | None) -> Array:
    """Three rows of the points' relative variances: proportional, mixed and constant errors.

    Standard deviations `sd` replace the first two. From a few replicates they scatter widely, so
    they enter both as stated and smoothed by a straight line over the fitted content.
    """
    content = fitted / fitted.max()
    if sd is None:
        first, middle = content, np.hypot(content, _CONSTANT_PART)
    else:
        first = sd / sd.max()
        middle = np.maximum(np.polyval(np.polyfit(content, first, 1), content), first.min())
    return np.array([first, middle, np.ones_like(content)]) ** 2


def interval_factors(
    jacobian: Array, residuals: Array, weights: Array, patterns: Array
) -> list[float]:
    """The factor by which each parameter's interval reaches to either side of its estimate.

    `jacobian` has a column of derivatives by the logarithm of each parameter: in logarithms the
    problem is nearer to linear, and no bound can be negative. `weights` are those that the fit
    gave to the squared residuals, and `patterns` come from `variance_patterns`.
    """
    weighted = jacobian.T * weights
    normal = weighted @ jacobian
    if np.linalg.det(normal) <= 1e-12 * normal.diagonal().prod():
        raise UnfitProfileError(say("fit.problem_open"))
    influence = np.linalg.solve(normal, weighted)
    probability, log_scale = (each[:, 0] for each in _reml(jacobian, patterns, residuals[:, None]))
    student = special.stdtrit(len(residuals) - len(normal), (1 + CONFIDENCE) / 2)
    log_multipliers = np.log(student * np.sqrt(influence**2 @ patterns.T))
    student_widths = np.exp(log_multipliers + log_scale)
    # Only if every pattern agrees: doubt about the errors is no reason to withhold the estimate.
    if student_widths.min(1).max() > _WIDEST:
        raise UnfitProfileError(say("fit.problem_open"))
    # Equal sds leave one pattern, for which Student's interval is exact.
    if len(residuals) <= _MOST_CALIBRATED and not np.allclose(patterns, patterns[0]):
        log_multipliers = _calibrate(log_multipliers, jacobian, influence, patterns)
    half_widths = np.exp((log_multipliers + log_scale) @ probability)
    half_widths = np.minimum(half_widths, _MOST_WIDENING * student_widths @ probability)
    return np.exp(np.minimum(half_widths, _WIDEST)).tolist()


def _reml(jacobian: Array, patterns: Array, residuals: Array) -> tuple[Array, Array]:
    """Each pattern's probability by restricted likelihood, and the logarithm of its scale σ.

    A point's variance is σ² times the pattern. `residuals` has a column for each profile, and
    both results have a row for each pattern in place of a row for each point.
    """
    points, parameters = jacobian.shape
    patterns = patterns + _LEAST_ERROR**2
    dof, sds = points - parameters, np.sqrt(patterns)[..., None]
    basis, triangle = np.linalg.qr(jacobian / sds)
    projections = (basis / sds).swapaxes(1, 2).reshape(-1, points) @ residuals
    squares = (1 / patterns) @ residuals**2
    squares -= (projections**2).reshape(*squares.shape[:-1], parameters, -1).sum(-2)
    log_scales = np.log(np.maximum(squares / dof, 1e-300)) / 2  # Exact points have no scale.
    log_determinants = np.log(sds).sum(1) + np.linalg.slogdet(triangle)[1][:, None]
    log_posterior = _LOG_PRIOR - log_determinants - dof * log_scales
    posterior = np.exp(log_posterior - log_posterior.max(-2, keepdims=True))
    return posterior / posterior.sum(-2, keepdims=True), log_scales


def _calibrate(log_multipliers: Array, jacobian: Array, influence: Array, patterns: Array) -> Array:
    """Log-multipliers of σ, by parameter and pattern, that cover nearly alike under each pattern.

    Each step moves a pattern's multiplier by what the intervals of profiles drawn with that
    pattern lack for the stated confidence. `influence` takes errors to those of the parameters.
    """
    # Axes: the pattern that is drawn from, the point, the draw.
    errors = np.sqrt(patterns)[..., None] * _standard_normals(len(jacobian))
    probabilities, log_scales = _reml(jacobian, patterns, errors)
    # The log-multiplier with which each draw's interval would just hold the truth.
    needed = np.log(np.abs(influence @ errors)) - (probabilities * log_scales).sum(1, keepdims=True)
    rank = round(CONFIDENCE * _DRAWS)
    for _ in range(_MOST_STEPS):
        shortfalls = needed - log_multipliers @ probabilities
        if np.abs((shortfalls < 0).mean(-1) - CONFIDENCE).max() < _COVERAGE_TOLERANCE:
            break
        shortfalls.partition(rank)
        log_multipliers = log_multipliers + _OVER_RELAXATION * shortfalls[..., rank].T
    return log_multipliers


@cache
def _standard_normals(points: int) -> Array:
    """Richtmyer's quasi-random sequence, so that a profile always gets the same intervals."""
    primes = [k for k in range(2, 6 * points) if all(k % j for j in range(2, k))][:points]
    return special.ndtri(np.outer(np.sqrt(primes), np.arange(1, _DRAWS + 1)) % 1)
