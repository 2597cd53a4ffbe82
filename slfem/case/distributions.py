"""From standard normal draws to the values of a quantity."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from slfem.arrays import Array
from slfem.case.quantity import Quantity

_REACH = 8.5
_INTERVALS = 2048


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
            table, slopes = _beta_table((mean - low) / (high - low), sd / (high - low))
            position = (np.clip(z, -_REACH, _REACH) + _REACH) * (_INTERVALS / (2 * _REACH))
            index = position.astype(np.intp)
            values = low + (high - low) * (table[index] + (position - index) * slopes[index])
    return values


@lru_cache(maxsize=64)
def _beta_table(mean: float, sd: float) -> tuple[Array, Array]:
    """Quantiles on [0, 1] at even steps of z: the exact inverse costs more than a solve."""
    size = mean * (1 - mean) / sd**2 - 1
    a, b = mean * size, (1 - mean) * size
    z = np.linspace(-_REACH, _REACH, _INTERVALS + 1)
    if min(a, b) > 1e7:  # The inverse loses its footing here, where beta is normal anyway.
        table = mean + sd * z
    else:
        lower = special.betaincinv(a, b, special.ndtr(z[z <= 0]))
        upper = special.betainccinv(a, b, special.ndtr(-z[z > 0]))
        table = np.concatenate([lower, upper])
    return table, np.append(np.diff(table), 0.0)
