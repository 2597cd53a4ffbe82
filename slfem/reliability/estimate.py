"""The reliability and the sensitivities that samples show."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from slfem.messages import say
from slfem.numerics.arrays import Array
from slfem.numerics.threads import map_in_order
from slfem.reliability.limit_state import LimitState, failure_probability, reliability_index
from slfem.reliability.tally import Tally
from slfem.support.json_fields import if_present, internal

_ENOUGH_FOR_DIRECTION = 8
_LEAST_WEIGHTED = 1e-17
PERCENTILES = (5, 10, 25, 50, 75, 90, 95)

_BASE = 2**14


@dataclass(frozen=True)
class ReliabilityCurve:
    """First-passage and point-in-time values over time. β is None where p_f is 0 or 1."""

    times: tuple[float, ...]
    pf: tuple[float, ...]
    beta: tuple[float | None, ...]
    pf_point_in_time: tuple[float, ...]
    beta_point_in_time: tuple[float | None, ...]


@dataclass(frozen=True)
class DesignPoint:
    """The likeliest point of one failure mode, with its first-order β. The factors sum to 1."""

    time: float
    beta: float
    values: dict[str, float]
    importance_factors: dict[str, float]


@dataclass(frozen=True)
class SobolIndices:
    """Each variable's share of the variance of the margin: alone, and with its interactions."""

    first_order: dict[str, float]
    total: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Reliability:
    """The reliability at the service life, by first passage unless a name says otherwise.

    `beta` is None where no sample fails or all do; `beta_interval` (95 %) then has one end. FORM and
    SORM have no interval, but `beta_by_sampling` to set against them. `beta_survey_interval` (90 %)
    is for what cores and cover readings leave unknown, and `beta_interval` for the sampling alone.
    `service_life` is when β falls to the target, or None if not within the horizon.
    `meets_target` is None where there were too few samples to tell. `sensitivities` are direction
    cosines: their squares sum to 1, and a positive one marks a value of which more is safer.
    """

    beta: float | None
    pf: float
    beta_interval: tuple[float | None, float | None]
    beta_point_in_time: float | None
    service_life: float | None
    meets_target: bool | None
    method: str
    evaluations: int
    sensitivities: dict[str, float]
    pf_at_start: float | None
    pf_later: float | None
    time_to_critical_percentiles: dict[str, float | None]
    curve: ReliabilityCurve
    beta_survey_interval: tuple[float | None, float | None] | None = if_present()
    design_points: tuple[DesignPoint, ...] | None = if_present()
    beta_by_sampling: float | None = if_present()
    sobol_indices: SobolIndices | None = if_present()
    sampled_interval: tuple[float | None, float | None] | None = internal(default=None)


def finite_beta(probability: float) -> float | None:
    """β, or None where `probability` is 0 or 1."""
    beta = float(reliability_index(probability))
    return beta if math.isfinite(beta) else None


def beta_interval(tally: Tally) -> tuple[float | None, float | None]:
    """The 95 % confidence interval of β. An end is None where p_f is 0 or 1 there."""
    low, high = tally.interval()
    return finite_beta(high), finite_beta(low)


def bounded_beta(tally: Tally, probability: float) -> float:
    """β of `probability`, kept finite: a plain count is taken to be off 0 and 1 by half a sample."""
    half = 0.5 / tally.solves
    least = half if tally.ceiling is None else _LEAST_WEIGHTED
    return float(reliability_index(np.clip(probability, least, 1 - half)))


def beta_less_standard_error(tally: Tally) -> float:
    """β less one standard error: halfway to the lower end of its 95 % interval. Always finite.

    A search asks this to reach the target, so that its answer still holds with another seed.
    """
    return (bounded_beta(tally, tally.pf) + bounded_beta(tally, tally.interval()[1])) / 2


def reaches_target(tally: Tally, target: float) -> bool | None:
    """Whether β reaches `target`. None where no sample fails, or all do, and that cannot tell."""
    allowed, (low, high) = failure_probability(target), tally.interval()
    if tally.pf in (0, 1) and low <= allowed < high:
        return None
    return tally.pf <= allowed


def estimate(
    state: LimitState, tally: Tally, target: float, shown: Array, spare: Array
) -> Reliability:
    """The reliability that the tally shows, with its curve at the times `shown`.

    The `spare` draws give the sensitivities if too few samples fail.
    """
    passage, now = tally.first_passage, tally.point_in_time
    rows = np.searchsorted(tally.times, shown)
    pf = tally.pf
    return Reliability(
        beta=finite_beta(pf),
        pf=pf,
        beta_interval=beta_interval(tally),
        beta_point_in_time=finite_beta(now[tally.row]),
        service_life=tally.time_when(failure_probability(target)),
        meets_target=reaches_target(tally, target),
        method="sampling",
        evaluations=tally.solves,
        sensitivities=sensitivities(state, tally, spare),
        pf_at_start=float(passage[0]),
        pf_later=pf - float(passage[0]),
        time_to_critical_percentiles={str(q): tally.time_when(q / 100) for q in PERCENTILES},
        curve=reliability_curve(shown, passage[rows], now[rows]),
    )


def reliability_curve(times: Array, passage: Array, now: Array) -> ReliabilityCurve:
    """The curves of p_f and β, from the first-passage and point-in-time probabilities."""
    return ReliabilityCurve(
        times=tuple(times.tolist()),
        pf=tuple(passage.tolist()),
        beta=tuple(map(finite_beta, passage)),
        pf_point_in_time=tuple(now.tolist()),
        beta_point_in_time=tuple(map(finite_beta, now)),
    )


def sensitivities(state: LimitState, tally: Tally, spare: Array) -> dict[str, float]:
    """The direction from the origin to the centre of the failures: FORM's α for a plane."""
    direction = tally.z_sum.sum(axis=0)
    if min(tally.hits, tally.solves - tally.hits) < _ENOUGH_FOR_DIRECTION:
        load, resistance = state.respond(spare)
        # As a ratio. Far from failure, a difference would show the resistance alone.
        margin = -load[: tally.row + 1].max(axis=0) / np.where(resistance > 0, resistance, 1.0)
        side = 1 if tally.pf < 0.5 else -1
        nearest = side * margin < np.quantile(side * margin, 0.02)
        direction = side * (spare - spare.mean(axis=1, keepdims=True))[:, nearest].sum(axis=1)
    size = np.linalg.norm(direction)
    return dict(zip(state.names, (-direction / size if size else direction).tolist(), strict=True))


def sobol_indices(state: LimitState, at: float, seed: int) -> SobolIndices:
    """The indices of resistance less peak load up to `at`, from (variables + 2) · _BASE solves."""
    row, size = state.row_of(at), len(state.names)

    def margin(z: Array) -> Array:
        load, resistance = state.respond(z[:size])
        return np.asarray(resistance - load[: row + 1].max(axis=0))

    def margins(z: Array) -> Array:
        parts = np.array_split(z, -(-z.shape[1] // state.chunk), axis=1)
        return np.concatenate(map_in_order(margin, parts, say("methods.task_sobol")))[None]

    # SciPy needs two variables. The second is then idle.
    normals, random = [stats.norm()] * max(size, 2), np.random.default_rng(seed)
    found = stats.sobol_indices(func=margins, n=_BASE, dists=normals, rng=random)
    first = dict(zip(state.names, np.ravel(found.first_order).tolist(), strict=False))
    total = dict(zip(state.names, np.ravel(found.total_order).tolist(), strict=False))
    return SobolIndices(first, total)
