"""Choosing a method, and going on until its result is precise enough."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from slfem.messages import Text
from slfem.numerics.arrays import Array
from slfem.reliability.design_points import DesignPoints, NoDesignPointError
from slfem.reliability.estimate import Reliability, beta_interval, estimate, finite_beta
from slfem.reliability.form import approximate_reliability, describe_design_points
from slfem.reliability.importance import ImportanceSampler
from slfem.reliability.limit_state import LimitState, failure_probability
from slfem.reliability.method_names import Method
from slfem.reliability.sampling import sample
from slfem.reliability.subset import subset_sample
from slfem.reliability.tally import Tally

_FIRST_ROUND = 2**14
_MOST_GROWTH = 16
_ROUGH = 0.25
"""A p_f whose interval is wider than this share of it cannot time the service life."""
_MOST_RETRIES = 6
_CHECK, _CLEARLY = 8192, 1.1


@dataclass(frozen=True)
class Settings:
    """The reliability method, its number of samples and its seed.

    With a `precision` (half the interval of β), `samples` is the most that may be drawn.
    """

    method: Method
    samples: int
    seed: int
    precision: float | None = None
    task: Text | None = None


class Simulation(NamedTuple):
    """A tally, the method that gave it, and the design points if it was sampled about them."""

    tally: Tally
    method: Method
    points: DesignPoints | None = None


def reliability(
    state: LimitState, at: float, target: float, settings: Settings, shown: Array, spare: Array
) -> Reliability:
    """The reliability at the time `at`, by the method of the `settings`.

    `shown` are the times for the curve. The `spare` draws give the sensitivities if too few samples
    fail. FORM and SORM are checked by importance sampling. That searches anew, up to `at` alone, so
    that it gives the same β as when it is the method: its design points can differ slightly.
    """
    if settings.method in ("form", "sorm"):
        searched = DesignPoints(state, at, complete=True)
        found = approximate_reliability(
            state, searched, target, shown, second_order=settings.method == "sorm"
        )
        check = simulate(state, at, replace(settings, method="importance")).tally
        beta, interval = finite_beta(check.pf), beta_interval(check)
        return replace(found, beta_by_sampling=beta, sampled_interval=interval)
    tally, method, points = simulate(state, at, settings)
    if method != "sampling":
        tally = _resampled(state, tally, target, replace(settings, method=method))
    found = replace(estimate(state, tally, target, shown, spare), method=method)
    if points:
        with suppress(NoDesignPointError):
            return replace(
                found, design_points=describe_design_points(state, points, points.at_goal())
            )
    return found


def simulate(state: LimitState, at: float, settings: Settings) -> Simulation:
    """The tally at the time `at`, by one of the three methods that draw samples.

    Subset simulation can be led past a failure mode. Importance sampling checks it, and takes over
    if it finds clearly more failures.
    """
    if settings.method == "sampling":
        return Simulation(_converged(partial(sample, state, at), settings), "sampling")
    points = DesignPoints(state, at, complete=False)
    sampler = ImportanceSampler(state, at, points)
    if settings.method == "subset":
        tally = _converged(partial(subset_sample, state, at), settings)
        if sampler.sample(_CHECK, settings.seed).interval()[0] <= _CLEARLY * tally.interval()[1]:
            return Simulation(tally, "subset")
    return Simulation(_converged(sampler.sample, settings), "importance", points)


def _converged(attempt: Callable[[int, int, Text | None], Tally], settings: Settings) -> Tally:
    """The tally of `attempt`, repeated with more samples until β is precise enough."""
    count = min(settings.samples, _FIRST_ROUND) if settings.precision else settings.samples
    tally = attempt(count, settings.seed, settings.task)
    while settings.precision and count < settings.samples:
        shortfall = half_interval(beta_interval(tally)) / settings.precision
        # Stop also where even the most samples would fall far short.
        if shortfall <= 1 or _MOST_GROWTH * settings.samples < count * shortfall**2 < math.inf:
            break
        growth = 2 ** math.ceil(math.log2(min(shortfall**2, _MOST_GROWTH)))
        count = min(count * growth, settings.samples)
        tally = attempt(count, settings.seed, settings.task)
    return tally


def half_interval(interval: tuple[float | None, float | None]) -> float:
    """Half the width of an interval, or infinity if an end is open."""
    low, high = interval
    return math.inf if low is None or high is None else (high - low) / 2


def _resampled(state: LimitState, tally: Tally, target: float, settings: Settings) -> Tally:
    """The tally, sampled again at an earlier time if β falls to `target` there.

    Draws that are centred on the failures at one time say little of much rarer ones before it.
    """
    sampled_row, allowed = tally.row, failure_probability(target)
    for _ in range(_MOST_RETRIES):
        row = int(np.searchsorted(tally.first_passage, allowed, side="right"))
        if row >= sampled_row or tally.half_width(row) < _ROUGH * tally.first_passage[row]:
            break
        earlier = simulate(state, float(state.times[row]), settings).tally
        tally, sampled_row = tally.beginning_with(earlier), row
    return tally
