"""Finding when each sample first fails, and counting the failures over time.

The memory does not grow with the number of samples.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from slfem.errors import ComputationError
from slfem.messages import Text, say
from slfem.numerics.arrays import Array, Indices, Numbers
from slfem.numerics.compiling import compiled
from slfem.numerics.threads import map_in_order, until_abandoned
from slfem.reliability.limit_state import LimitState

REPLICATES = 16


def first_passage(load: Array, resistance: Array) -> tuple[Array, Indices]:
    """Each sample's crossing as a fractional row (inf for none), and the failures in each row."""
    position, failing = first_passages(load, resistance, np.array([0, load.shape[1]]))
    return position, failing[0]


def first_passages(load: Array, resistance: Array, edges: Indices) -> tuple[Array, Indices]:
    """As `first_passage`, with the failures counted apart for the samples between two `edges`."""
    position = np.empty(load.shape[1])
    failing = np.zeros((len(edges) - 1, len(load)), np.intp)
    if not _scan(load, np.ascontiguousarray(resistance, load.dtype), edges, position, failing):
        raise ComputationError(say("methods.not_finite"))
    return position, failing


def time_at(position: Array, times: Array) -> Array:
    """The time of a fractional row. Loads are nearer to linear in ln t than in t."""
    rows = np.arange(1, len(times))
    later = np.exp(np.interp(position, rows, np.log(times[1:])))
    return np.where(position < 1, position * times[1], later)


@compiled
def _scan(
    load: Array, resistance: Array, edges: Indices, position: Array, failing: Indices
) -> bool:
    """Fill `position` and `failing`, and return whether every margin is finite."""
    rows, samples = load.shape
    # Counting in the load's own precision keeps all lanes of the inner loop alike.
    real = load.dtype.type
    first, not_finite = np.full(samples, np.inf, load.dtype), 0
    for part in range(len(failing)):
        own = slice(edges[part], edges[part + 1])
        limits, earliest = resistance[own], first[own]
        for row in range(rows - 1, -1, -1):
            count, faults, loads = np.int32(0), np.int32(0), load[row, own]
            for at in range(len(loads)):
                margin = limits[at] - loads[at]
                faults = np.int32(faults + (margin - margin != 0))
                count = np.int32(count + (margin <= 0))
                earliest[at] = min(earliest[at], real(row) if margin <= 0 else real(np.inf))
            failing[part, row] = count
            not_finite += int(faults)
    for sample in range(samples):
        position[sample] = first[sample]
        if 0 < position[sample] < rows:
            row = int(position[sample])
            after, before = load[row, sample], load[row - 1, sample]
            position[sample] -= min((after - resistance[sample]) / (after - before), 1 - 1e-9)
    return not_finite == 0


"""Independent streams, whose spread gives the confidence interval."""
TAIL = (1 - 0.95) / 2
"""The probability beyond each end of a 95 % interval."""
_BINS = 32
"""Per interval between two times, for the distribution of the time to failure."""
_ENOUGH = 10 * REPLICATES


class Batch(NamedTuple):
    """Draws with their loads and resistances. Each counts as one sample, or as its weight."""

    z: Array
    load: Array
    resistance: Array
    weights: Array | None = None


@dataclass(frozen=True)
class Tally:
    """The failure counts of each replicate (first axis), out of its `samples`.

    `failed` is cumulative over the bins, and `failing` counts point-in-time failures at each time.
    `hits` draws have failed by the time in `row`, and `z_sum` is the sum of those draws, which points
    towards failure. Weighted counts have a `ceiling`: the upper bound on p_f if no draw fails.
    """

    times: Array
    row: int
    samples: Indices
    failed: Array
    failing: Array
    z_sum: Array
    hits: int
    solves: int
    correlated: bool = False
    ceiling: float | None = None

    def about(self, centre: Array) -> "Tally":
        """The tally with `z_sum` taken from `centre`, for draws whose mean is not the origin."""
        return replace(self, z_sum=self.z_sum - self.failed[:, self.row * _BINS, None] * centre)

    def beginning_with(self, other: "Tally") -> "Tally":
        """The tally with the counts of `other` up to its earlier time, where they are better."""
        failed, failing, bins = self.failed.copy(), self.failing.copy(), other.row * _BINS + 1
        scale = (self.samples / other.samples)[:, None]
        failed[:, :bins] = scale * other.failed[:, :bins]
        failing[:, : other.row + 1] = scale * other.failing[:, : other.row + 1]
        return replace(self, failed=failed, failing=failing)

    @cached_property
    def _cumulative_pf(self) -> Array:
        """p_f at the end of each bin. It never falls, also where two estimates meet."""
        reached = np.minimum(self.failed.sum(axis=0) / self.samples.sum(), 1)
        edge = self.row * _BINS
        reached[:edge] = np.minimum(np.maximum.accumulate(reached[:edge]), reached[edge])
        return np.asarray(reached)

    @property
    def first_passage(self) -> Array:
        """p_f at each time."""
        return self._cumulative_pf[::_BINS]

    @property
    def point_in_time(self) -> Array:
        return np.asarray(np.minimum(self.failing.sum(axis=0) / self.samples.sum(), 1))

    @property
    def pf(self) -> float:
        """The first-passage probability at the time in `row`."""
        return float(self.first_passage[self.row])

    def half_width(self, row: int) -> float:
        """Half of Student's interval for p_f at the time in `row`."""
        spread = (self.failed[:, row * _BINS] / self.samples).std(ddof=1)
        if self.ceiling is None:
            # In one dimension all replicates can agree, but a count is only good to half a sample.
            spread = max(spread, 0.5 / self.samples[0])
        return float(student_half_width(spread))

    def interval(self) -> tuple[float, float]:
        """The 95 % confidence interval of `pf`."""
        pf, half = self.pf, self.half_width(self.row)
        if self.ceiling is not None:  # Weighted counts are skewed, and their logarithm less so.
            factor = float(np.exp(half / pf)) if pf else np.inf
            return pf / factor, min(pf * factor if pf else self.ceiling, 1.0)
        failures, survivors = self.hits, int(self.samples.sum()) - self.hits
        student = max(pf - half, 0.0), min(pf + half, 1.0)
        if min(failures, survivors) >= _ENOUGH:
            return student
        # Too few for a t interval alone. Clopper and Pearson's holds for independent samples, errs
        # on the wide side for Sobol points, and may be too narrow for correlated ones.
        low = special.betaincinv(failures, survivors + 1, TAIL) if failures else 0.0
        high = special.betaincinv(failures + 1, survivors, 1 - TAIL) if survivors else 1.0
        if self.correlated:
            low, high = min(low, student[0]), max(high, student[1])
        return float(low), float(high)

    def time_when(self, probability: float) -> float | None:
        """When p_f first exceeds `probability`, or None if it never does."""
        reached = self._cumulative_pf
        after = int(np.searchsorted(reached, probability, side="right"))
        if after == len(reached):
            return None
        if after == 0:
            return 0.0
        excess = (reached[after] - probability) / (reached[after] - reached[after - 1])
        return float(time_at(np.asarray((after - excess) / _BINS), self.times))


def count_failures(
    state: LimitState,
    at: float,
    samples: list[int],
    batches: Callable[[int], Iterable[Batch]],
    task: Text | None,
    together: int = 1,
) -> Tally:
    """The tally of all replicates, for `at`, which is one of the limit state's times.

    `batches` takes the number of a replicate, and gives its solved draws. If several are solved
    `together`, it takes the first, and gives one batch in which they lie side by side.
    """
    row, bins = state.row_of(at), (len(state.times) - 1) * _BINS + 1

    def replicates(first: int) -> tuple[Array, Array, Array, int]:
        starts = np.cumsum([0, *samples[first : first + together][:-1]])
        crossed, failing = np.zeros((len(starts), bins)), np.zeros((len(starts), len(state.times)))
        z_sum, hits = np.zeros((len(starts), len(state.names))), 0
        for z, load, resistance, weights in until_abandoned(batches(first)):
            edges = np.append(starts, z.shape[1])
            position, failing_now = first_passages(load, resistance, edges)
            counts = np.ones(len(position)) if weights is None else weights
            z = np.require(z, float, ["C", "W"])  # One array type, so that one version is compiled.
            hits += _add_crossings(position, counts, edges, row, z, crossed, z_sum)
            # einsum, because a threaded BLAS would make the sums depend on the number of cores.
            if weights is not None:
                failing_now = np.einsum("tn,n->t", load >= resistance.astype(load.dtype), weights)
            failing += failing_now
        return np.cumsum(crossed, axis=1), failing, z_sum, hits

    *counts, hits = zip(
        *map_in_order(replicates, range(0, REPLICATES, together), task), strict=True
    )
    failed, failing, z_sum = map(np.vstack, counts)
    sizes = np.array(samples)
    return Tally(state.times, row, sizes, failed, failing, z_sum, sum(hits), sum(samples))


@compiled
def _add_crossings(
    position: Array, counts: Array, edges: Indices, row: int, z: Array, crossed: Array, z_sum: Array
) -> int:
    """Add each crossing to its bin, and the draws that have failed by `row` to `z_sum`.

    The samples between two `edges` belong to one replicate. Returns the number of those draws.
    """
    hits = 0
    for replicate in range(len(edges) - 1):
        for at in range(edges[replicate], edges[replicate + 1]):
            if position[at] < np.inf:
                crossed[replicate, math.ceil(position[at] * _BINS)] += counts[at]
            if position[at] <= row:
                hits += 1
                for dimension in range(len(z)):
                    z_sum[replicate, dimension] += counts[at] * z[dimension, at]
    return hits


def student_half_width(sd: Numbers) -> Array:
    """Half the 95 % interval of a mean over the replicates, whose own values scatter by `sd`."""
    return special.stdtrit(REPLICATES - 1, 1 - TAIL) * sd / np.sqrt(REPLICATES)


def replicate_sizes(count: int) -> list[int]:
    """The number of samples in each replicate, out of `count`."""
    return [(count + stream) // REPLICATES for stream in reversed(range(REPLICATES))]
