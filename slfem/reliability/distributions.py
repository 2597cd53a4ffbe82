"""Values of random quantities and fields from standard normal draws, and their upper tails."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from slfem.numerics.arrays import Array
from slfem.numerics.lookup import Lookup, tabulate
from slfem.reliability import readings
from slfem.reliability.quantity import Quantity

_REACH = 8.5
_FAR = 40.0

_POWERS = {"exponential": 1, "gaussian": 2}


def from_standard_normal(quantity: Quantity, z: Array) -> Array:
    """The values with the same probabilities as the standard normal `z`."""
    mean, sd = quantity.mean, quantity.sd
    low, high = quantity.bounds
    values: Array
    if quantity.is_truncated:
        z = _truncated(z, *_score(quantity, np.array([low, high])))
    match quantity.dist:
        case "normal":
            values = mean + sd * z
        case "lognormal":
            variance = math.log1p((sd / mean) ** 2)
            values = np.exp(math.sqrt(variance) * z + (math.log(mean) - variance / 2))
        case "empirical":
            values = readings.quantiles(quantity.readings, z)
        case "uniform":
            values = low + (high - low) * special.ndtr(z)
        case "gumbel":
            scale = sd * math.sqrt(6) / math.pi
            values = mean - scale * (np.euler_gamma + np.log(-special.log_ndtr(z)))
        case _:
            values = _beta_quantiles(mean, sd, low, high)(z)
    return values


def _score(quantity: Quantity, x: Array) -> Array:
    """The standard normal value that goes with x, for a normal or lognormal value before any cut."""
    if quantity.dist == "normal":
        return (x - quantity.mean) / quantity.sd
    variance = math.log1p((quantity.sd / quantity.mean) ** 2)
    return (np.log(np.maximum(x, 1e-300) / quantity.mean) + variance / 2) / math.sqrt(variance)


def _truncated(z: Array, low: float, high: float) -> Array:
    """The same quantiles of a standard normal that is cut at both ends, each from its nearer tail."""
    kept = special.ndtr(high) - special.ndtr(low)
    below = special.ndtr(low) + kept * special.ndtr(z)
    above = special.ndtr(-high) + kept * special.ndtr(-z)
    score = special.ndtri(np.maximum(np.minimum(below, above), 1e-300))
    return np.where(below < above, score, -score)


def _beta_shape(mean: float, sd: float, low: float, high: float) -> tuple[float, float]:
    size = (mean - low) * (high - mean) / sd**2 - 1
    return size * (mean - low) / (high - low), size * (high - mean) / (high - low)


@lru_cache(maxsize=64)
def _beta_quantiles(mean: float, sd: float, low: float, high: float) -> Lookup:
    """Tabulated over z, because the exact inverse costs more than a solve."""
    a, b = _beta_shape(mean, sd, low, high)

    def exact(z: Array) -> Array:
        if min(a, b) > 1e7:  # The inverse is inaccurate here, where beta is normal anyway.
            return mean + sd * z
        lower = special.betaincinv(a, b, special.ndtr(z[z <= 0]))
        upper = special.betainccinv(a, b, special.ndtr(-z[z > 0]))
        return np.asarray(low + (high - low) * np.concatenate([lower, upper]))

    # A U-shaped distribution rises almost in one step.
    return tabulate(exact, -_REACH, _REACH, 512 if a + b > 1 else 8192)


def exceedance(quantity: Quantity, x: Array) -> Array:
    """P(X > x), accurate far into the upper tail."""
    mean, sd = quantity.mean, quantity.sd
    low, high = quantity.bounds
    if not quantity.is_random:
        return (x < mean).astype(float)
    match quantity.dist:
        case "normal" | "lognormal":
            above_low, above_high = special.ndtr(-_score(quantity, np.array([low, high])))
            above = special.ndtr(-_score(quantity, x))
            return np.clip((above - above_high) / (above_low - above_high), 0, 1)
        case "empirical":
            return readings.exceedance(quantity.readings, x)
        case "uniform":
            return np.clip((high - x) / (high - low), 0, 1)
        case "gumbel":
            reduced = (x - mean) * (math.pi / math.sqrt(6) / sd) + np.euler_gamma
            return -np.expm1(-np.exp(np.minimum(-reduced, _FAR)))
        case _:
            a, b = _beta_shape(mean, sd, low, high)
            return special.betainc(b, a, np.clip((high - x) / (high - low), 0, 1))


"""The correlation over a distance d is exp(-d/L) or exp(-(d/L)²) (TNO 2025, Eq. 2.3 and 2.4)."""
_NEGLIGIBLE = 1e-9


def field_modes(model: str, length: float, positions: Array) -> Array:
    """A row for each position, whose product with independent normal draws is the field there.

    The columns are eigenvectors, the largest first. Unlike Cholesky's factor they exist for a
    smooth field, whose matrix is singular, and leave most of the variance to a few draws.
    """
    correlation = np.exp(-((np.abs(positions[:, None] - positions) / length) ** _POWERS[model]))
    variances, shapes = np.linalg.eigh(correlation)
    kept = np.flatnonzero(variances > _NEGLIGIBLE)[::-1]
    # The sign of an eigenvector is the library's choice, and must not change the samples.
    return shapes[:, kept] * np.copysign(np.sqrt(variances[kept]), shapes[0, kept])


def field_values(modes: Array, z: Array) -> Array:
    """The field as (positions, samples). Not by BLAS, whose sums may depend on its threads."""
    return np.einsum("pm,ms->ps", modes, z)
