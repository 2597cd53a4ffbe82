"""Uniform steps in a stretched time s that suits every sample, and interpolation to output times."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slfem.numerics.arrays import Array, Indices, Mask, Numbers
from slfem.numerics.compiling import compiled
from slfem.numerics.elementary import asinh
from slfem.physics.ageing import Clock, Seasons
from slfem.solvers.falling_spline import FallingSpline, falling_spline

_U_GRID = np.linspace(11, 0, 200)

_STENCIL = 4


"""The u at which s is tabulated: early enough for an ageing exponent of 0.999."""


@dataclass(frozen=True)
class TimeScale:
    """The map between t and the stretched time s, which runs from 0 to `total` at the horizon.

    For one material, s = asinh(√(τ / τ_horizon) / onset). That is proportional to √τ until chloride
    can reach the steel, and linear in ln τ from then on. Of several materials, the one with the
    highest ds/dt counts at each time.
    """

    total: float
    _log_horizon: float
    _seasons: Seasons | None
    """With seasons, t here is their weighted time."""
    _spline: FallingSpline
    """u as a function of ln s, where ln t = ln horizon - sinh(u) / 2."""
    tapered: bool = False
    """The steps also shrink towards the horizon, for a face that changes ever faster there."""

    def log_times(self, s: Array) -> Array:
        """ln t at stretched times above 0, with t in years."""
        if self.tapered:
            s = self.total / 2 * (1 - (1 - s / self.total) ** 2)
        u = self._spline(np.log(s))
        return _log_times(self._log_horizon, u, self._seasons)

    def stretched_times(self, times: Array) -> Array:
        """s at times above 0: the inverse of `log_times`."""
        wanted = np.arcsinh(2 * (self._log_horizon - _weighted(np.log(times), self._seasons)))
        s = np.exp(self._spline.inverse(wanted))
        if self.tapered:
            return self.total * (1 - np.sqrt(np.maximum(1 - 2 * s / self.total, 0)))
        return s


def find_time_scale(
    clocks: tuple[Clock, ...], onset: Array, horizon: float, *, tapered: bool = False
) -> TimeScale:
    """The stretched time for these materials, up to the `horizon` in years.

    `onset` is, for each sample, the share of the final √τ at which the content at the steel can
    first change.
    """
    seasons = clocks[-1].seasons
    log_horizon = float(_weighted(np.log([horizon]), seasons)[0])
    log_times = _log_times(log_horizon, _U_GRID, seasons)
    increments = np.full((len(log_times), len(onset)), 1e-30)
    for clock in clocks:
        _raise_increments(clock.tau_at_log(log_times[:, None]), onset, increments)
    # The cubic mean over the samples leans towards those that need the smallest steps.
    s = np.cumsum(np.cbrt(np.einsum("tn,tn,tn->t", *[increments] * 3) / len(onset)))
    kept = s > 1e-7 * s[-1]
    kept &= np.diff(s, prepend=0.0) > 1e-9 * s
    spline = falling_spline(np.log(s[kept]), _U_GRID[kept])
    # A taper takes twice the steps, so that the first ones stay as small as they were.
    total = float(s[kept][-1]) * (2 if tapered else 1)
    return TimeScale(total, log_horizon, seasons, spline, tapered)


def bisect(
    is_below_root: Callable[[Array], Mask], low: Array, width: Numbers, halvings: int
) -> tuple[Array, Numbers]:
    """Narrow many brackets [low, low + width] at once, and return their lower ends and widths."""
    for _ in range(halvings):
        width = width / 2
        low = low + width * is_below_root(low + width)
    return low, width


def _weighted(log_times: Array, seasons: Seasons | None) -> Array:
    return seasons.to_weighted_time(log_times) if seasons else log_times


def _log_times(log_horizon: float, u: Array, seasons: Seasons | None) -> Array:
    weighted = log_horizon - np.sinh(u) / 2
    return seasons.from_weighted_time(weighted) if seasons else weighted


@compiled
def _raise_increments(taus: Array, onset: Array, increments: Array) -> None:
    """Raise the `increments` of s, by time and sample, to those of one material with these `taus`."""
    scale, before, now = 1 / (taus[-1] * onset * onset), np.zeros(len(onset)), np.empty(len(onset))
    for row in range(len(taus)):
        tau, increment = taus[row], increments[row]
        for at in range(len(tau)):
            now[at] = asinh(np.sqrt(tau[at] * scale[at]))
        for at in range(len(tau)):
            increment[at], before[at] = max(increment[at], now[at] - before[at]), now[at]


@dataclass(frozen=True)
class Steps:
    """Uniform steps in stretched time, with the weights that interpolate to the output `times`.

    Row 0 of a solution is t = 0, and row i is at `log_times[i - 1]`. Output j is the sum of
    `weights[j]` times the four rows from `first[j]` on.
    """

    log_times: Array
    times: Array
    first: Indices
    weights: Array

    def read(self, rows: Array) -> Array:
        """The solution at the output times, from its `rows` at the steps."""
        outputs = np.empty((len(self.first), rows.shape[1]), rows.dtype)
        _interpolate(rows, self.first, self.weights.astype(rows.dtype), outputs)
        return outputs

    def weights_of(self, row: int) -> Array:
        """The weight of one row in each output, for rows too large to keep."""
        return (self.weights * (self.first[:, None] + np.arange(_STENCIL) == row)).sum(axis=1)


def plan_steps(scale: TimeScale, count: int, times: Array) -> Steps:
    """`count` steps, with cubic Lagrange interpolation to `times`, which rise from 0.

    The steps before the first time above 0 are output too, since a peak may lie there.
    """
    size = scale.total / count
    log_times = scale.log_times(size * np.arange(1, count + 1))
    position = scale.stretched_times(times[1:]) / size
    early = np.flatnonzero(np.arange(1, count + 1) < position[0] - 0.25)
    early_times = np.maximum(np.exp(log_times[early]), 1e-300)
    position = np.concatenate([[0.0], early + 1.0, position])

    first, weights = np.empty(len(position), np.intp), np.empty((len(position), _STENCIL))
    _fill_stencils(position, count, first, weights)
    return Steps(log_times, np.concatenate([[0.0], early_times, times[1:]]), first, weights)


@compiled
def _fill_stencils(positions: Array, count: int, first: Indices, weights: Array) -> None:
    """The rows and Lagrange weights for each position, which counts the `count` steps."""
    for at, position in enumerate(positions):
        if position < 1:
            first[at], weights[at] = 0, 0.0
            weights[at, 0], weights[at, 1] = 1 - position**2, position**2  # τ grows with s² here.
            continue
        # Cubics that leave out row 0: the content jumps there when the steel is on an interface.
        first[at], weights[at] = min(max(int(position) - 1, 1), count + 1 - _STENCIL), 1.0
        for own in range(_STENCIL):
            for other in range(_STENCIL):
                if other != own:
                    weights[at, own] *= (position - first[at] - other) / (own - other)


@compiled
def _interpolate(rows: Array, first: Indices, weights: Array, outputs: Array) -> None:
    for output in range(len(first)):
        a, b, c, d = weights[output]
        row = first[output]
        p, q, r, s, out = rows[row], rows[row + 1], rows[row + 2], rows[row + 3], outputs[output]
        for sample in range(len(out)):
            out[sample] = a * p[sample] + b * q[sample] + c * r[sample] + d * s[sample]
