"""The probability of failing in each year, given survival so far, under a yearly maximum load.

The loads of different years are independent, so for one sample of everything else they are
integrated in closed form: it fails in year i with P(load > capacity_i) times the probability of
having survived each year before.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slfem.messages import Text, say
from slfem.numerics.arrays import Array, Indices
from slfem.numerics.threads import map_in_order, until_abandoned
from slfem.reliability.distributions import exceedance, from_standard_normal
from slfem.reliability.importance import failure_centres, mixture_weights
from slfem.reliability.limit_state import reliability_index
from slfem.reliability.quantity import Quantity
from slfem.reliability.sobol import normal_chunks
from slfem.reliability.tally import REPLICATES, TAIL, student_half_width

_CENTRED_YEARS = (0.15, 0.27, 0.42, 0.65, 1)
"""The years on whose failures a sampling density is centred, as shares of the last."""
_PILOT_ROUND = (512, 2048)
_PILOT_PARTS = 4
_ENOUGH = 30
"""Effective samples, for the spread of the replicates to be trusted."""


@dataclass(frozen=True)
class SeriesSystem:
    """A system that fails in the first year whose load exceeds its weakest component's capacity.

    `respond` takes at most `chunk` columns of independent standard normal draws, and rising years.
    It gives that capacity and the number of that component, both as (samples, years).
    """

    dimensions: int
    components: int
    load: Quantity
    respond: Callable[[Array, Array], tuple[Array, Indices]]
    chunk: int


@dataclass(frozen=True)
class Hazard:
    """Each year's p_f given survival, and its interval, from year 1. NaN where too few survive.

    `shares` are those of the components (second axis) in each year's failures. `effective` is the
    number of equally weighted samples that each year's failures are worth.
    """

    pf: Array
    low: Array
    high: Array
    shares: Array
    effective: Array
    evaluations: int


def annual_hazard(
    system: SeriesSystem, last: int, wanted: int, count: int, seed: int, task: Text
) -> Hazard:
    """The hazard up to the year `last`, by importance sampling with about `count` samples.

    One of the sampling densities is centred on the failures of the year `wanted`.
    """
    years = np.arange(1.0, last + 1)
    if system.dimensions == 0:
        failing, alive, _ = _sums(system, np.empty((0, 1)), np.ones(1), years)
        pf = _ratio(failing.sum(axis=1), alive)
        return Hazard(pf, pf, pf, _shares(failing), np.full(last, np.inf), 1)
    centred = np.sort([1.0, wanted, *(math.ceil(share * last) for share in _CENTRED_YEARS)])
    size = int(np.clip(count // REPLICATES, *_PILOT_ROUND))
    # The plain density among them keeps every weight below their number.
    centres = np.vstack([np.zeros(system.dimensions), _centres(system, centred, size, seed, task)])
    each = math.ceil(count / REPLICATES / len(centres))

    def replicate(stream: int) -> list[Array]:
        totals, done = [np.zeros((last, system.components)), np.zeros(last), np.zeros(last)], 0
        chunks = normal_chunks(system.dimensions, each * len(centres), seed, stream, system.chunk)
        for z in until_abandoned(chunks):
            z += centres[np.arange(done, done + z.shape[1]) // each].T
            done += z.shape[1]
            parts = _sums(system, z, mixture_weights(z, centres), years)
            totals = [total + part for total, part in zip(totals, parts, strict=True)]
        return totals

    found = map_in_order(replicate, range(REPLICATES), task)
    failing, alive, squares = (np.array(part) for part in zip(*found, strict=True))
    return _estimate(failing, alive, squares, len(centres), each * len(centres) * REPLICATES)


def year_when(pf: Array, beta: float) -> float | None:
    """The interpolated year at which the annual β first falls below `beta`, or None."""
    index = reliability_index(pf)
    below = np.flatnonzero(~(index >= beta))
    if len(below) == 0:
        return None
    sound = int(below[0])
    if sound == 0 or not np.isfinite(index[sound - 1 : sound + 1]).all():
        return float(sound)
    return float(sound + (index[sound - 1] - beta) / (index[sound - 1] - index[sound]))


def _centres(system: SeriesSystem, years: Array, size: int, seed: int, task: Text) -> Array:
    """The centres of the failures in the first of the `years`, and of those that each later adds.

    The search draws the load too, which gives it a margin to follow for any distribution. A later
    margin counts in the capacity lost by then. Else the search would follow a high load on a sound
    system, and miss a rare and severe weakening.
    """

    def part(z: Array) -> Array:
        margin = system.respond(z[1:], years)[0].T - from_standard_normal(system.load, z[0])
        first, later = margin[0], margin[1:]
        guided = (first > 0) & (later < first)
        later = np.divide(later, first - later, out=np.full(later.shape, np.inf), where=guided)
        return np.vstack([first, later])

    def margins(z: Array) -> Array:
        parts = max(math.ceil(z.shape[1] / system.chunk), _PILOT_PARTS)
        return np.hstack(map_in_order(part, np.array_split(z, parts, axis=1)))

    search = say("methods.task_search", task=task)
    return failure_centres(margins, system.dimensions + 1, size, seed, search)[:, 1:]


def _sums(system: SeriesSystem, z: Array, weights: Array, years: Array) -> list[Array]:
    """For each year: the failures by component, the survivors at its start, and the squared failures."""
    capacity, weakest = system.respond(z, years)
    # A load is never negative.
    exceeded = np.where(capacity < 0, 1.0, exceedance(system.load, capacity))
    alive = np.cumprod(np.column_stack([weights, 1 - exceeded[:, :-1]]), axis=1)
    failing = alive * exceeded
    cells = weakest + system.components * np.arange(len(years))
    by_component = np.bincount(cells.ravel(), failing.ravel(), len(years) * system.components)
    return [by_component.reshape(len(years), -1), alive.sum(axis=0), (failing**2).sum(axis=0)]


def _estimate(failing: Array, alive: Array, squares: Array, heaviest: int, count: int) -> Hazard:
    """The hazard from each replicate's sums (first axis). `heaviest` bounds a sample's weight."""
    failed, entering = failing.sum(axis=2), alive.sum(axis=0)
    # A handful of survivors is too few to estimate their hazard.
    entering[entering < _ENOUGH] = 0
    pf = _ratio(failed.sum(axis=0), entering)
    # The scatter of a ratio over the replicates, to first order.
    half = student_half_width(_ratio((failed - pf * alive).std(0, ddof=1) * REPLICATES, entering))
    effective = np.nan_to_num(_ratio(failed.sum(axis=0) ** 2, squares.sum(axis=0)))
    # Where too few samples fail for a spread, p_f is bounded by the number of samples, and by all
    # failures up to a later year that has enough of them.
    enough = effective >= _ENOUGH
    unseen = pf + half + _ratio(np.full(len(pf), -math.log(TAIL) * heaviest), entering)
    so_far = np.where(enough & (entering > 0), np.cumsum(pf + half), np.inf)
    unseen = np.minimum(unseen, np.minimum.accumulate(so_far[::-1])[::-1])
    low = np.maximum(np.where(enough, pf - half, 0 * pf), 0)  # NaN stays NaN.
    high = np.minimum(np.where(enough, pf + half, unseen), 1)
    return Hazard(pf, low, high, _shares(failing.sum(axis=0)), effective, count)


def _shares(failing: Array) -> Array:
    return np.nan_to_num(_ratio(failing, failing.sum(axis=1, keepdims=True)))


def _ratio(above: Array, below: Array) -> Array:
    return np.divide(above, below, out=np.full(above.shape, np.nan), where=below > 1e-290)
