"""The diffusion coefficient over time: temperature, seasons, ageing, and the diffusion time τ."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slfem.numerics.arrays import Array, Numbers, Precision
from slfem.numerics.compiling import compiled
from slfem.numerics.elementary import exp, expm1, log, log1p

MONTHS = 12
_SUMMED_YEARS = 6

REFERENCE_TIME = 28 / 365.25


"""τ is summed month by month for this long. Later, the seasons act as a small shift in time."""
_TINY = 1e-9


@dataclass(frozen=True)
class Seasons:
    """Monthly factors f on the diffusion coefficient: a row for each month, with a mean of 1.

    t = 0 is `start` years after the beginning of the first month.
    """

    factors: Array
    start: float = 0.0

    def later(self, years: float) -> "Seasons":
        return replace(self, start=(self.start + years) % 1)

    def weighted(self, tau_at_log: Callable[[Numbers], Array], log_time: Numbers) -> Array:
        """∫ f dτ from 0 to each time, where `tau_at_log` gives τ without seasons."""
        months = np.arange(_SUMMED_YEARS * MONTHS + 1) + int(self.start * MONTHS + _TINY)
        ends = (months + 1) / MONTHS - self.start
        factors, at_ends = self.factors[months % MONTHS], tau_at_log(np.log(ends)[:, None])
        increments = np.diff(at_ends, axis=0, prepend=0.0)
        sums = np.cumsum(factors * increments, axis=0)
        time, plain = np.exp(np.asarray(log_time, float)), tau_at_log(log_time)
        month = np.minimum(np.searchsorted(ends, time), len(ends) - 1)
        offsets = np.vstack([0 * sums[:1], sums[:-1] - factors[1:] * at_ends[:-1]])
        early = _rows(offsets, month) + _rows(factors, month) * plain
        shifted, at_handover = (
            tau_at_log(np.log(t + self._time_shift(t)))
            for t in (np.maximum(time, ends[-1]), ends[-1])
        )
        return np.where(time <= ends[-1], early, sums[-1] + shifted - at_handover)

    def _time_shift(self, time: Array) -> Array:
        """The antiderivative of f - 1 that has a mean of 0 over the year, in years."""
        shifts = np.cumsum(self.factors - 1, axis=0) / MONTHS
        position = (time + self.start) % 1 * MONTHS
        month = np.minimum(position.astype(np.intp), MONTHS - 1)
        rest = (month + 1 - position) * (_rows(self.factors, month) - 1) / MONTHS
        return _rows(shifts - shifts.mean(axis=0), month) - rest

    def _first_year(self) -> tuple[Array, Array]:
        """The ends of the months within the first year, and ∫ f dt up to each for the mean sample."""
        edges = np.union1d((np.arange(MONTHS) / MONTHS - self.start) % 1, [0.0, 1.0])
        edges = edges[np.diff(edges, prepend=-1.0) > _TINY]
        months = (((edges[1:] + edges[:-1]) / 2 + self.start) * MONTHS).astype(np.intp) % MONTHS
        increments = self.factors.mean(axis=1)[months] * np.diff(edges)
        return edges, np.append(0.0, np.cumsum(increments))

    def to_weighted_time(self, log_times: Array) -> Array:
        """ln ∫ f dt at ln t. This weighted time runs quickly in summer, and τ is smooth in it."""
        return _map_yearly(log_times, *self._first_year())

    def from_weighted_time(self, log_times: Array) -> Array:
        """ln t at the logarithm of a weighted time."""
        return _map_yearly(log_times, *self._first_year()[::-1])


def _map_yearly(log_times: Array, source: Array, target: Array) -> Array:
    """ln t under the piecewise linear map from `source` to `target`, repeated every year."""
    years, share = np.divmod(np.exp(np.maximum(log_times, np.log(source[1]))), 1)
    later = np.log(years + np.interp(share, source, target))
    return later + np.minimum(log_times - np.log(source[1]), 0)


def _rows(table: Array, rows: Array) -> Array:
    """For each sample (column), the entry in the row that goes with it."""
    return table[rows, np.arange(table.shape[1])]


"""t0, in years."""
ZERO_CELSIUS = 273.15
REFERENCE_TEMPERATURE = 293.15
_LEAST_LOG = -60.0
"""Keeps τ above 0, in single precision too."""


def temperature_factor(celsius: Numbers, coefficient: Numbers) -> Array:
    """Arrhenius factor k_e (Rahimi 2020, Eq. 2.24). The coefficient b_e is in kelvin."""
    inverse = 1 / REFERENCE_TEMPERATURE - 1 / (celsius + ZERO_CELSIUS)
    return np.asarray(np.exp(coefficient * inverse))


def reference_coefficient(
    apparent: Numbers, age: Numbers, exponent: Numbers, k_e: Numbers
) -> Array:
    """D(t0) at 20 °C from the apparent coefficient at an age in years (Rahimi 2020, Eq. 3.1)."""
    return np.asarray(apparent / k_e * (age / REFERENCE_TIME) ** exponent)


@dataclass(frozen=True)
class Clock:
    """A material's diffusion time τ(t) = D_app(t)·t in mm², sample by sample.

    `coefficient` is k_e·D0 in mm²/year. With an `age`, the material has already been ageing for
    that many years at t = 0. The power law of an `instantaneous` coefficient is dτ/dt itself.
    Either type is constant from the age at which it `stops`.
    """

    coefficient: Array
    exponent: Array
    age: Array | None = None
    instantaneous: bool = False
    stops: float | None = None
    seasons: Seasons | None = None

    def rounded(self, precision: Precision) -> "Clock":
        """The same clock in another floating-point precision."""
        return replace(
            self,
            coefficient=self.coefficient.astype(precision),
            exponent=self.exponent.astype(precision),
            age=None if self.age is None else self.age.astype(precision),
        )

    def later(self, years: float) -> "Clock":
        """The same clock, with t and τ counted from then."""
        age = years + (np.zeros_like(self.exponent) if self.age is None else self.age)
        return replace(self, age=age, seasons=self.seasons and self.seasons.later(years))

    @property
    def kinks(self) -> list[float]:
        """The times in years at which the ageing law of the median sample changes."""
        age = 0.0 if self.age is None else float(np.median(self.age))
        return [] if self.stops is None else [self.stops - age]

    def tau(self, time: Numbers) -> Array:
        """τ at times above 0. A column of times gives one row each."""
        return self.tau_at_log(np.log(time))

    def tau_at_log(self, log_time: Numbers) -> Array:
        """τ at ln t. With an exponent near 1, much of τ passes before t leaves underflow."""
        if self.seasons:
            return self.seasons.weighted(self._without_seasons, log_time)
        return self._without_seasons(log_time)

    def _without_seasons(self, log_time: Numbers) -> Array:
        """τ by the power law, and at a constant coefficient once ageing stops."""
        if self.stops is None:
            return self._power_law(log_time)
        left = np.maximum(self.stops - (0.0 if self.age is None else self.age), 1e-20)
        final = self.coefficient * (REFERENCE_TIME / self.stops) ** self.exponent
        since = np.maximum(np.exp(np.maximum(log_time, _LEAST_LOG)) - left, 0)
        return self._power_law(np.minimum(log_time, np.log(left))) + final * since

    def _power_law(self, log_time: Numbers) -> Array:
        """τ = k_e·D0·t0·(t / t0)^(1 - α), over 1 - α if `instantaneous`, less its value at the `age`."""
        power = 1 - self.exponent
        scale = self.coefficient * REFERENCE_TIME / (power if self.instantaneous else 1)
        if self.age is None:
            time, per_sample = log_time - math.log(REFERENCE_TIME), [scale, power]
        else:
            time, per_sample = np.exp(np.maximum(log_time, _LEAST_LOG)), [scale, power, self.age]
        shape = np.broadcast(time, *per_sample).shape
        taus = np.empty(shape, np.result_type(time, *per_sample, 1.0))
        # The times of a single sample are laid along one row, where they fill the SIMD lanes.
        is_single = not shape or shape[-1] == 1
        table = taus.reshape((1, -1) if is_single else (-1, shape[-1]))
        columns = np.empty((len(per_sample), table.shape[1]), taus.dtype)
        for row, values in zip(columns, per_sample, strict=True):
            row[:] = values
        if taus.size:
            _fill_taus(
                np.array(time, taus.dtype, order="C").reshape(len(table), -1), columns, table
            )
        return taus


@compiled
def _fill_taus(times: Array, columns: Array, taus: Array) -> None:
    """The power law of `Clock`. `times` has one column, or one for each sample.

    `columns` has the rows scale and 1 - α, and `times` are then ln(t / t0). With a third row for the
    age, `times` are t.
    """
    real = taus.dtype.type
    scale, power, age, is_aged = columns[0].copy(), columns[1], columns[-1], len(columns) > 2
    if is_aged:
        for at in range(len(scale)):
            scale[at] *= exp(power[at] * log(age[at] / real(REFERENCE_TIME)))
    repeated = np.empty_like(scale)
    for row in range(len(taus)):
        time, tau = times[row], taus[row]
        if len(time) < len(tau):
            repeated[:] = time[0]
            time = repeated
        if is_aged:
            for at in range(len(tau)):
                tau[at] = log1p(time[at] / age[at])
            for at in range(len(tau)):
                tau[at] = scale[at] * expm1(power[at] * tau[at])
        else:
            for at in range(len(tau)):
                tau[at] = scale[at] * exp(max(power[at] * time[at], real(_LEAST_LOG)))
