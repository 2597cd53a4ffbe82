"""A coefficient that follows the months."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slfem.arrays import Array, Numbers

MONTHS = 12
_SUMMED_YEARS = 6
"""From then on, ageing is so slow within a year that the months act as a small shift in time."""
_TINY = 1e-9


@dataclass(frozen=True)
class Seasons:
    """`factors` has a row for each month, with a mean of 1. t = 0 is `start` years into the first."""

    factors: Array
    start: float = 0.0

    def later(self, years: float) -> "Seasons":
        return replace(self, start=(self.start + years) % 1)

    def weighted(self, tau_at_log: Callable[[Numbers], Array], log_time: Numbers) -> Array:
        """∫ factor dτ up to each time, for a τ that knows no seasons."""
        months = np.arange(_SUMMED_YEARS * MONTHS + 1) + int(self.start * MONTHS + _TINY)
        ends = (months + 1) / MONTHS - self.start
        factors, at_ends = self.factors[months % MONTHS], tau_at_log(np.log(ends)[:, None])
        gains = np.diff(at_ends, axis=0, prepend=0.0)
        sums = np.cumsum(factors * gains, axis=0)
        time, plain = np.exp(np.asarray(log_time, float)), tau_at_log(log_time)
        month = np.minimum(np.searchsorted(ends, time), len(ends) - 1)
        offsets = np.vstack([0 * sums[:1], sums[:-1] - factors[1:] * at_ends[:-1]])
        early = _rows(offsets, month) + _rows(factors, month) * plain
        shifted, at_handover = (
            tau_at_log(np.log(t + self._lead(t))) for t in (np.maximum(time, ends[-1]), ends[-1])
        )
        return np.where(time <= ends[-1], early, sums[-1] + shifted - at_handover)

    def _lead(self, time: Array) -> Array:
        """The integral of (factor - 1) that has a mean of 0 over the year."""
        leads = np.cumsum(self.factors - 1, axis=0) / MONTHS
        position = (time + self.start) % 1 * MONTHS
        month = np.minimum(position.astype(np.intp), MONTHS - 1)
        rest = (month + 1 - position) * (_rows(self.factors, month) - 1) / MONTHS
        return _rows(leads - leads.mean(axis=0), month) - rest

    def _first_year(self) -> tuple[Array, Array]:
        """Times, and the mean sample's integral of the factor up to them."""
        edges = np.union1d((np.arange(MONTHS) / MONTHS - self.start) % 1, [0.0, 1.0])
        edges = edges[np.diff(edges, prepend=-1.0) > _TINY]
        months = (((edges[1:] + edges[:-1]) / 2 + self.start) * MONTHS).astype(np.intp) % MONTHS
        gains = self.factors.mean(axis=1)[months] * np.diff(edges)
        return edges, np.append(0.0, np.cumsum(gains))

    def to_even(self, log_times: Array) -> Array:
        """ln of a time that runs quickly in summer, so that τ is smooth in it."""
        return _mapped(log_times, *self._first_year())

    def from_even(self, log_times: Array) -> Array:
        return _mapped(log_times, *self._first_year()[::-1])


def _mapped(log_times: Array, source: Array, target: Array) -> Array:
    years, share = np.divmod(np.exp(np.maximum(log_times, np.log(source[1]))), 1)
    later = np.log(years + np.interp(share, source, target))
    return later + np.minimum(log_times - np.log(source[1]), 0)


def _rows(table: Array, rows: Array) -> Array:
    """For each sample (column), the entry in the row that goes with it."""
    return table[rows, np.arange(table.shape[1])]
