"""The probability that a quantity exceeds a value."""

import math

import numpy as np
from scipy import special

from slfem.arrays import Array
from slfem.case.quantity import Quantity

_FAR = 40.0


def exceedance(quantity: Quantity, x: Array) -> Array:
    """P(X > x), accurate far into the upper tail."""
    mean, sd = quantity.mean, quantity.sd
    low, high = quantity.bounds
    if not quantity.is_random:
        return (x < mean).astype(float)
    match quantity.dist:
        case "normal":
            return special.ndtr((mean - x) / sd)
        case "lognormal":
            variance = math.log1p((sd / mean) ** 2)
            logs = np.log(np.maximum(x, 1e-300) / mean)
            return special.ndtr(-(logs + variance / 2) / math.sqrt(variance))
        case "uniform":
            return np.clip((high - x) / (high - low), 0, 1)
        case "gumbel":
            reduced = (x - mean) * (math.pi / math.sqrt(6) / sd) + np.euler_gamma
            return -np.expm1(-np.exp(np.minimum(-reduced, _FAR)))
        case _:
            size = (mean - low) * (high - mean) / sd**2 - 1
            a, b = size * (mean - low) / (high - low), size * (high - mean) / (high - low)
            return special.betainc(b, a, np.clip((high - x) / (high - low), 0, 1))
