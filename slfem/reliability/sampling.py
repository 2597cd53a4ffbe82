"""Counting failures over scrambled Sobol samples, in memory that does not grow with their number."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from slfem.arrays import Array, Indices
from slfem.reliability.limit_state import LimitState
from slfem.reliability.passage import first_passage, time_at
from slfem.reliability.sobol import CHUNK, normal_chunks, normal_points
from slfem.threads import map_in_order

REPLICATES = 16
"""Independently scrambled streams, whose spread gives the confidence interval."""
CONFIDENCE = 0.95
_BINS = 32
"""Per interval between two times, for the distribution of the time to failure."""
_MOST_VALUES = 2**19
"""Times by samples in one chunk."""
_ENOUGH = 10 * REPLICATES


@dataclass(frozen=True)
class Tally:
    """The counts of each replicate (first axis).

    `failed` is cumulative over the bins, `failing` counts point-in-time failures at each time, and
    `pull` is the sum of the draws that have failed by the time in `row`.
    """

    times: Array
    row: int
    samples: Indices
    failed: Indices
    failing: Indices
    pull: Array
    correlated: bool = False

    def about(self, centre: Array) -> "Tally":
        """For draws whose mean is not the origin."""
        return replace(self, pull=self.pull - self.failed[:, self.row * _BINS, None] * centre)

    @property
    def total(self) -> int:
        return int(self.samples.sum())

    @property
    def failures(self) -> int:
        return int(self.failed[:, self.row * _BINS].sum())

    @property
    def first_passage(self) -> Array:
        """p_f at each time."""
        return np.asarray(self.failed[:, ::_BINS].sum(axis=0) / self.total)

    @property
    def point_in_time(self) -> Array:
        return np.asarray(self.failing.sum(axis=0) / self.total)

    def interval(self) -> tuple[float, float]:
        """For p_f at the time in `row`."""
        failures, survivors = self.failures, self.total - self.failures
        tail = (1 - CONFIDENCE) / 2
        each = self.failed[:, self.row * _BINS] / self.samples
        # In one dimension all replicates can agree, but a count is only good to half a sample.
        spread = max(each.std(ddof=1), 0.5 / self.samples[0])
        half = special.stdtrit(REPLICATES - 1, 1 - tail) * spread / np.sqrt(REPLICATES)
        student = max(failures / self.total - half, 0.0), min(failures / self.total + half, 1.0)
        if min(failures, survivors) >= _ENOUGH:
            return student
        # Too few for a t interval alone. Clopper and Pearson's holds for independent samples, errs
        # on the wide side for Sobol points, and may be too narrow for correlated ones.
        low = special.betaincinv(failures, survivors + 1, tail) if failures else 0.0
        high = special.betaincinv(failures + 1, survivors, 1 - tail) if survivors else 1.0
        if self.correlated:
            low, high = min(low, student[0]), max(high, student[1])
        return float(low), float(high)

    def time_when(self, probability: float) -> float | None:
        """When p_f first exceeds `probability`, or None if it never does."""
        reached = self.failed.sum(axis=0) / self.total
        after = int(np.searchsorted(reached, probability, side="right"))
        if after == len(reached):
            return None
        if after == 0:
            return 0.0
        excess = (reached[after] - probability) / (reached[after] - reached[after - 1])
        return float(time_at(np.asarray((after - excess) / _BINS), self.times))


def sample(
    state: LimitState,
    at: float,
    count: int,
    seed: int,
    task: str | None = None,
    chains: Callable[[int, int], Iterable[Array]] | None = None,
) -> Tally:
    """`at` is one of the limit state's times. A seed gives every limit state the same draws.

    `chains` takes the place of Sobol points: it gives a replicate's draws, which may be correlated.
    """
    row = int(np.flatnonzero(state.times == at)[-1])
    bins = (len(state.times) - 1) * _BINS + 1
    sizes = _sizes(count)
    chunk = min(CHUNK, max(_MOST_VALUES // len(state.times), 1))
    abandoned = threading.Event()

    def replicate(stream: int) -> tuple[Indices, Indices, Array]:
        crossed, failing = np.zeros(bins, np.intp), np.zeros(len(state.times), np.intp)
        pull = np.zeros(len(state.names))
        sobol = normal_chunks(len(state.names), sizes[stream], seed, stream, chunk)
        for z in chains(stream, sizes[stream]) if chains else sobol:
            if abandoned.is_set():
                break
            position, failing_now = first_passage(*state.respond(z))
            crossings = np.ceil(position[position < np.inf] * _BINS).astype(np.intp)
            crossed += np.bincount(crossings, minlength=bins)
            failing += failing_now
            pull += z[:, position <= row].sum(axis=1)
        return np.cumsum(crossed), failing, pull

    try:
        counts = map_in_order(replicate, range(REPLICATES), task)
    finally:
        abandoned.set()
    failed, failing, pull = (np.array(part) for part in zip(*counts, strict=True))
    return Tally(state.times, row, np.array(sizes), failed, failing, pull, chains is not None)


def first_draws(dimensions: int, count: int, seed: int) -> Array:
    """The draws that `sample` makes for this `count`, which begin those of any larger one."""
    sizes = _sizes(count)
    return np.hstack([normal_points(dimensions, n, seed, stream) for stream, n in enumerate(sizes)])


def _sizes(count: int) -> list[int]:
    return [(count + stream) // REPLICATES for stream in reversed(range(REPLICATES))]
