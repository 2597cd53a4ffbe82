"""From standard normal draws to the values of a quantity."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from slfem.arrays import Array
from slfem.case.quantity import Quantity
from slfem.lookup import Lookup, tabulate

_REACH = 8.5


def from_standard_normal(quantity: Quantity, z: Array) -> Array:
    """The values with the same probabilities as the standard normal `z`."""
    mean, sd = quantity.mean, quantity.sd
    low, high = quantity.bounds
    values: Array
    match quantity.dist:
        case "normal":
            values = mean + sd * z
        case "lognormal":
            variance = math.log1p((sd / mean) ** 2)
            values = np.exp(math.sqrt(variance) * z + (math.log(mean) - variance / 2))
        case "uniform":
            values = low + (high - low) * special.ndtr(z)
        case "gumbel":
            scale = sd * math.sqrt(6) / math.pi
            values = mean - scale * (np.euler_gamma + np.log(-special.log_ndtr(z)))
        case _:
            values = _beta_quantiles(mean, sd, low, high)(z)
    return values


@lru_cache(maxsize=64)
def _beta_quantiles(mean: float, sd: float, low: float, high: float) -> Lookup:
    """Tabulated over z, because the exact inverse costs more than a solve."""
    size = (mean - low) * (high - mean) / sd**2 - 1
    a, b = size * (mean - low) / (high - low), size * (high - mean) / (high - low)

    def exact(z: Array) -> Array:
        if min(a, b) > 1e7:  # The inverse loses its footing here, where beta is normal anyway.
            return mean + sd * z
        lower = special.betaincinv(a, b, special.ndtr(z[z <= 0]))
        upper = special.betainccinv(a, b, special.ndtr(-z[z > 0]))
        return np.asarray(low + (high - low) * np.concatenate([lower, upper]))

    # A U-shaped distribution rises almost in one step.
    return tabulate(exact, -_REACH, _REACH, 512 if size > 1 else 8192)
