"""A measure of time in which diffusion goes at an even pace, for every sample and material."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from slfem.arrays import Array
from slfem.physics.ageing import Clock

# Far enough back in ln t for an ageing exponent of 0.999, and closest near the horizon.
_BACK = np.sinh(np.linspace(10.5, 0, 160)) / 2
_POWER = 4


@dataclass(frozen=True)
class Pace:
    """Progress runs from 0 at t = 0 to `total` at the horizon.

    For one clock it is asinh(√τ / onset): even in √τ while nothing can have arrived yet, and even
    in ln τ from then on. Of several clocks, the fastest sets the pace at each time.
    """

    total: float
    _log_time: Any
    _log_progress: Any

    def log_times(self, progress: Array) -> Array:
        return np.asarray(self._log_time(np.log(progress)))

    def progress(self, times: Array) -> Array:
        """At times above 0."""
        log_time, known = np.log(times), self._log_progress.x
        guess = self._log_progress(np.clip(log_time, known[0], known[-1]))
        # Two interpolants are not quite each other's inverse.
        for _ in range(2):
            step = (self._log_time(guess) - log_time) / self._log_time(guess, 1)
            guess = guess - np.where(log_time > known[0], step, 0)
        return np.asarray(np.exp(guess))


def find_pace(clocks: tuple[Clock, ...], onset: Array, horizon: float) -> Pace:
    """`onset` is, for each sample, the share of the final √τ at which change can first arrive."""
    log_times = np.log(horizon) - _BACK
    taus = np.array([clock.tau_at_log(log_times[:, None]) for clock in clocks])
    each = np.arcsinh(np.sqrt(taus / taus[:, -1:]) / onset)
    gains = np.diff(each, axis=1, prepend=0.0).max(axis=0)
    progress = np.cumsum(np.mean(np.maximum(gains, 1e-30) ** _POWER, axis=1) ** (1 / _POWER))
    kept = progress > 1e-7 * progress[-1]
    kept &= np.diff(progress, prepend=0.0) > 1e-9 * progress
    log_progress, log_times = np.log(progress[kept]), log_times[kept]
    return Pace(
        float(progress[-1]),
        CubicSpline(log_progress, log_times),
        PchipInterpolator(log_times, log_progress),
    )
