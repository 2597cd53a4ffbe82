"""The reliability that a tally of samples shows."""

import math
from dataclasses import dataclass

import numpy as np

from slfem.arrays import Array
from slfem.reliability.limit_state import LimitState, failure_probability, reliability_index
from slfem.reliability.sampling import Tally

_ENOUGH_FOR_DIRECTION = 50
_QUANTILES = (5, 10, 25, 50, 75, 90, 95)


@dataclass(frozen=True)
class ReliabilityCurve:
    """First-passage and point-in-time values over time. β is None where p_f is 0 or 1."""

    times: tuple[float, ...]
    pf: tuple[float, ...]
    beta: tuple[float | None, ...]
    pf_point_in_time: tuple[float, ...]
    beta_point_in_time: tuple[float | None, ...]


@dataclass(frozen=True)
class Reliability:
    """At the service life, and by first passage unless a name says otherwise.

    `beta` is None where no sample fails or all do; `beta_interval` (95 %) then has one end.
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
    pf_at_start: float
    pf_later: float
    time_to_critical_percentiles: dict[str, float | None]
    curve: ReliabilityCurve


def finite_beta(probability: float) -> float | None:
    beta = float(reliability_index(probability))
    return beta if math.isfinite(beta) else None


def beta_interval(tally: Tally) -> tuple[float | None, float | None]:
    low, high = tally.interval()
    return finite_beta(high), finite_beta(low)


def meets(tally: Tally, target: float) -> bool | None:
    allowed, (low, high) = failure_probability(target), tally.interval()
    if tally.failures in (0, tally.total) and low <= allowed < high:
        return None
    return tally.failures / tally.total <= allowed


def estimate(
    state: LimitState, tally: Tally, target: float, shown: Array, spare: Array
) -> Reliability:
    """`shown` are the times for the curve, and `spare` draws for when too few samples fail."""
    passage, now = tally.first_passage, tally.point_in_time
    rows = np.searchsorted(tally.times, shown)
    pf = float(passage[tally.row])
    return Reliability(
        beta=finite_beta(pf),
        pf=pf,
        beta_interval=beta_interval(tally),
        beta_point_in_time=finite_beta(now[tally.row]),
        service_life=tally.time_when(failure_probability(target)),
        meets_target=meets(tally, target),
        method="sampling",
        evaluations=tally.total,
        sensitivities=_sensitivities(state, tally, spare),
        pf_at_start=float(passage[0]),
        pf_later=pf - float(passage[0]),
        time_to_critical_percentiles={str(q): tally.time_when(q / 100) for q in _QUANTILES},
        curve=ReliabilityCurve(
            times=tuple(shown.tolist()),
            pf=tuple(passage[rows].tolist()),
            beta=tuple(map(finite_beta, passage[rows])),
            pf_point_in_time=tuple(now[rows].tolist()),
            beta_point_in_time=tuple(map(finite_beta, now[rows])),
        ),
    )


def _sensitivities(state: LimitState, tally: Tally, spare: Array) -> dict[str, float]:
    """The direction from the origin to the centre of the failures: FORM's α for a plane."""
    pull = tally.pull.sum(axis=0)
    if min(tally.failures, tally.total - tally.failures) < _ENOUGH_FOR_DIRECTION:
        load, resistance = state.respond(spare)
        margin = resistance - load[: tally.row + 1].max(axis=0)
        side = 1 if 2 * tally.failures < tally.total else -1
        nearest = side * margin < np.quantile(side * margin, 0.02)
        pull = side * (spare - spare.mean(axis=1, keepdims=True))[:, nearest].sum(axis=1)
    size = np.linalg.norm(pull)
    return dict(zip(state.names, (-pull / size if size else pull).tolist(), strict=True))
