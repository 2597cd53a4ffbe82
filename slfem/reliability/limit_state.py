"""What every reliability method works on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from slfem.errors import ComputationError
from slfem.messages import say
from slfem.numerics.arrays import Array, Numbers
from slfem.reliability.sobol import CHUNK

Response = tuple[Array, Array]
"""The load (times, samples) and the resistance (samples)."""
_MOST_VALUES = 2**21
_FLOOR = 1e-3


@dataclass(frozen=True)
class LimitState:
    """A load and a resistance over time: failure is when the load first reaches the resistance.

    Neither is much below 0.

    `respond` takes independent standard normal draws, a row for each of `names`, and `values` says
    what they stand for. `times` rise from 0 and must resolve any peak of the load. Limit states
    of one `width` get the same samples for their first names, however many more each has.
    """

    names: list[str]
    times: Array
    respond: Callable[[Array], Response]
    values: Callable[[Array], dict[str, Array]] | None = None
    width: int = 0

    def row_of(self, time: float) -> int:
        return int(np.flatnonzero(self.times == time)[-1])

    @property
    def chunk(self) -> int:
        """How many draws to solve at a time."""
        return min(CHUNK, max(_MOST_VALUES // len(self.times), 1))

    def median_resistance(self) -> float:
        return float(self.respond(np.zeros((len(self.names), 1)))[1][0])


def log_margin(load: Array, resistance: Array, median: float) -> Array:
    """g = ln(resistance / load). A little is added to both, so that it stays finite at no load."""
    floor = _FLOOR * max(median, 1e-9)
    margin = np.log((resistance + floor) / (np.maximum(load, 0, dtype=float) + floor))
    if not np.isfinite(margin).all():
        raise ComputationError(say("methods.not_finite"))
    return np.asarray(margin)


def reliability_index(probability: Numbers) -> Array:
    """β = -Φ⁻¹(p_f)."""
    return np.asarray(0.0 - special.ndtri(probability))


def failure_probability(beta: float) -> float:
    """p_f = Φ(-β)."""
    return float(special.ndtr(-beta))
