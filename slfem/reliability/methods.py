"""Choosing a method, and going on until its result is precise enough."""

import math
from dataclasses import dataclass, replace

import numpy as np

from slfem.arrays import Array
from slfem.case.schema import Method
from slfem.reliability.design_points import DesignPoints, NoDesignPointError
from slfem.reliability.estimate import DesignPoint, Reliability, beta_interval, estimate
from slfem.reliability.form import approximate, described
from slfem.reliability.importance import importance_sample
from slfem.reliability.limit_state import LimitState, failure_probability
from slfem.reliability.sampling import sample
from slfem.reliability.subset import subset_sample
from slfem.reliability.tally import Tally

_FIRST_ROUND = 2**14
_MOST_GROWTH = 16
_ROUGH = 0.25
"""A p_f whose interval is wider than this share of it cannot time the service life."""
_MOST_RETRIES = 6


@dataclass(frozen=True)
class Settings:
    """With a `precision` (half the interval of β), `samples` is the most that may be drawn."""

    method: Method
    samples: int
    seed: int
    precision: float | None = None
    task: str | None = None


def reliability(
    state: LimitState, at: float, target: float, settings: Settings, shown: Array, spare: Array
) -> Reliability:
    """`shown` are the times for the curve, and `spare` draws for when too few samples fail."""
    if settings.method in ("form", "sorm"):
        found = approximate(state, at, target, shown, second_order=settings.method == "sorm")
        check, _ = simulate(state, at, replace(settings, method="subset"))
        return replace(
            found,
            beta_by_sampling=estimate(state, check, target, shown, spare).beta,
            _sampled_interval=beta_interval(check),
        )
    tally, points = simulate(state, at, settings)
    if settings.method != "sampling":
        tally = _timed(state, tally, failure_probability(target), settings)
    found = estimate(state, tally, target, shown, spare)
    return replace(found, method=settings.method, design_points=points)


def simulate(
    state: LimitState, at: float, settings: Settings
) -> tuple[Tally, tuple[DesignPoint, ...] | None]:
    """By one of the three methods that draw samples."""
    points = DesignPoints(state, at, complete=False) if settings.method == "importance" else None
    ways = points.at_goal() if points else None

    def attempt(count: int) -> Tally:
        if points and ways:
            tally = importance_sample(state, ways, at, count, settings.seed, settings.task)
            return replace(tally, solves=tally.solves + points.solves)
        method = subset_sample if settings.method == "subset" else sample
        return method(state, at, count, settings.seed, settings.task)

    count = min(settings.samples, _FIRST_ROUND) if settings.precision else settings.samples
    tally = attempt(count)
    while settings.precision and count < settings.samples:
        shortfall = half_interval(beta_interval(tally)) / settings.precision
        # Stop also where even the most samples would fall far short.
        if shortfall <= 1 or _MOST_GROWTH * settings.samples < count * shortfall**2 < math.inf:
            break
        growth = 2 ** math.ceil(math.log2(min(shortfall**2, _MOST_GROWTH)))
        count = min(count * growth, settings.samples)
        tally = attempt(count)
    return tally, described(state, points, ways) if points and ways else None


def simulate_anywhere(state: LimitState, at: float, settings: Settings) -> Tally:
    """For trials that may be far from the target, where no design point is within reach."""
    try:
        return simulate(state, at, settings)[0]
    except NoDesignPointError:
        return simulate(state, at, replace(settings, method="subset"))[0]


def half_interval(interval: tuple[float | None, float | None]) -> float:
    low, high = interval
    return math.inf if low is None or high is None else (high - low) / 2


def _timed(state: LimitState, tally: Tally, allowed: float, settings: Settings) -> Tally:
    """Draws that are aimed at one time say little of a much rarer failure before it."""
    aimed = tally.row
    for _ in range(_MOST_RETRIES):
        row = int(np.searchsorted(tally.first_passage, allowed, side="right"))
        if row >= aimed or tally.half_width(row) < _ROUGH * tally.first_passage[row]:
            break
        earlier = simulate_anywhere(state, float(state.times[row]), settings)
        tally, aimed = tally.beginning_with(earlier), row
    return tally
