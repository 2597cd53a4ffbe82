"""The first- and second-order reliability methods, over time."""

from contextlib import suppress

import numpy as np
from scipy import linalg, special

from slfem.messages import say
from slfem.numerics.arrays import Array
from slfem.reliability.design_points import (
    DesignPoints,
    NoDesignPointError,
    Searches,
    margins_around,
)
from slfem.reliability.estimate import (
    PERCENTILES,
    DesignPoint,
    Reliability,
    finite_beta,
    reliability_curve,
)
from slfem.reliability.limit_state import LimitState, failure_probability, reliability_index
from slfem.reliability.series import series_probability
from slfem.reliability.tally import time_at

_STEP = 0.15
_AT_ONCE = 1e-3
_LEAST_FACTOR = 0.15
"""A factor 1 + ψκ below this means that the parabola no longer describes the surface."""


class _Approximation:
    """First- or second-order probabilities. The curvatures of each point are computed once."""

    def __init__(self, points: DesignPoints, second_order: bool) -> None:
        self._points, self._second_order = points, second_order
        self._known: dict[tuple[int, float], float] = {}

    def betas(self, modes: Searches) -> Array:
        if not self._second_order:
            return modes.beta
        keys = list(zip(modes.state.tolist(), modes.beta.tolist(), strict=True))
        for number, key in enumerate(keys):
            if key not in self._known:
                self._known[key] = _second_order(self._points, modes[np.array([number])])
        betas = np.array([self._known[key] for key in keys])
        if np.isnan(betas[:1]).any():
            raise NoDesignPointError(say("methods.too_curved"))
        # A minor failure mode curves that much where it merges into another. It stays first-order.
        return np.where(np.isnan(betas), modes.beta, betas)

    def pf(self, last: int, first: int = 0) -> float:
        """The probability of failing between two of the times, or NaN where a search has failed."""
        with suppress(NoDesignPointError):
            modes = self._points.failure_modes(last, first)
            return series_probability(self.betas(modes), modes.alpha)
        return np.nan


def approximate_reliability(
    state: LimitState, points: DesignPoints, target: float, shown: Array, *, second_order: bool
) -> Reliability:
    """The reliability by FORM or SORM, from a complete set of design `points`.

    Raises `NoDesignPointError` unless β and the service life rest on converged searches.
    """
    modes, approximation = points.at_goal(), _Approximation(points, second_order)
    betas, times, goal = approximation.betas(modes), points.times, points.goal
    pf, solves = series_probability(betas, modes.alpha), points.solves
    if pf >= 1:
        raise NoDesignPointError(say("methods.nothing_safe"))
    passage = np.array([approximation.pf(last) for last in range(len(times))])
    passage[:goal] = np.minimum(passage[:goal], pf)
    passage = np.where(np.isnan(passage), np.nan, np.fmax.accumulate(passage))
    now = np.array([approximation.pf(last, last) for last in range(len(times))])
    kept = np.isin(times, shown) & ~np.isnan(passage + now)
    direction = np.einsum("dk,k->d", modes.alpha, np.exp(-(np.maximum(betas, 0) ** 2) / 2))
    percentiles: dict[str, float | None] = {}
    for share in PERCENTILES:
        with suppress(NoDesignPointError):
            percentiles[str(share)] = _time_when(times, passage, share / 100)
    at_start = None if np.isnan(passage[0]) else float(passage[0])
    return Reliability(
        beta=finite_beta(pf),
        pf=pf,
        beta_interval=(None, None),
        beta_point_in_time=finite_beta(now[goal]),
        service_life=_time_when(times, passage, failure_probability(target)),
        meets_target=pf <= failure_probability(target),
        method="sorm" if second_order else "form",
        evaluations=solves,
        sensitivities=_by_name(state, -direction / np.linalg.norm(direction)),
        pf_at_start=at_start,
        pf_later=None if at_start is None else pf - at_start,
        time_to_critical_percentiles=percentiles,
        curve=reliability_curve(times[kept], passage[kept], now[kept]),
        design_points=describe_design_points(state, points, modes),
    )


def describe_design_points(
    state: LimitState, points: DesignPoints, modes: Searches
) -> tuple[DesignPoint, ...]:
    """The failure modes as a result reports them, with the values of the variables."""
    values = state.values(modes.z) if state.values else dict(zip(state.names, modes.z, strict=True))
    return tuple(
        DesignPoint(
            time=float(points.times[modes.state[number]]),
            beta=float(modes.beta[number]),
            values={name: float(values[name][number]) for name in state.names},
            importance_factors=_by_name(state, modes.alpha[:, number] ** 2),
        )
        for number in range(len(modes))
    )


def _by_name(state: LimitState, numbers: Array) -> dict[str, float]:
    return dict(zip(state.names, (numbers + 0.0).tolist(), strict=True))


def _time_when(times: Array, pf: Array, probability: float) -> float | None:
    """When p_f first exceeds `probability`, with β taken as linear in ln t between two times."""
    exceeded = np.flatnonzero(pf > probability)
    after = int(exceeded[0]) if len(exceeded) else len(pf)
    if after and np.isnan(pf[after - 1]):
        if after < len(pf) and times[after] < _AT_ONCE:
            return 0.0
        raise NoDesignPointError(say("methods.life_unknown", time=times[after - 1]))
    if after in (0, len(pf)):
        return 0.0 if after == 0 else None
    clipped = np.clip([pf[after - 1], probability, pf[after]], 1e-19, 1 - 1e-15)
    before, wanted, then = reliability_index(clipped)
    return float(time_at(np.asarray(after - (wanted - then) / (before - then)), times))


def _second_order(points: DesignPoints, mode: Searches) -> float:
    """The equivalent β by Hohenbichler and Rackwitz (1988), or NaN where that does not hold."""
    tangents = linalg.null_space(mode.alpha.T)
    first, second = np.triu_indices(tangents.shape[1])
    directions = _STEP * (tangents[:, first] + np.where(first == second, 0, tangents[:, second]))
    offsets = np.hstack([0 * mode.alpha, directions, -directions])
    g = margins_around(points.margins, mode.z, mode.state, offsets[:, None])[0]
    curvatures = (g[1:].reshape(2, -1).sum(axis=0) - 2 * g[0]) / (_STEP**2 * mode.slope)
    diagonal = curvatures[first == second]
    hessian = np.zeros((len(diagonal), len(diagonal)))
    mixed = (curvatures - diagonal[first] - diagonal[second]) / 2
    hessian[first, second] = np.where(first == second, curvatures, mixed)
    # Where the medians fail, it is the safe domain that lies beyond the surface.
    side, distance = np.copysign(1, mode.beta[0]), abs(mode.beta[0])
    mills = np.sqrt(2 / np.pi) / special.erfcx(distance / np.sqrt(2))
    factors = 1 + side * mills * np.linalg.eigvalsh(hessian, "U")
    beyond = special.ndtr(-distance) / np.sqrt(np.prod(np.maximum(factors, _LEAST_FACTOR)))
    if np.any(factors < _LEAST_FACTOR) or beyond >= 1:
        return np.nan
    return float(side * reliability_index(beyond))
