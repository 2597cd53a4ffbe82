"""What every reliability method works on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from slfem.arrays import Array, Numbers

Response = tuple[Array, Array]
"""The load (times, samples) and the resistance (samples)."""


@dataclass(frozen=True)
class LimitState:
    """Fails when the load first reaches the resistance.

    `respond` takes independent standard normal draws, a row for each of `names`. `times` rise
    from 0 and must resolve any peak of the load.
    """

    names: list[str]
    times: Array
    respond: Callable[[Array], Response]


def reliability_index(probability: Numbers) -> Array:
    """β = -Φ⁻¹(p_f)."""
    return np.asarray(0.0 - special.ndtri(probability))


def failure_probability(beta: float) -> float:
    return float(special.ndtr(-beta))
