"""When carbonation reaches the steel, how reliably it does not, and the cover that this takes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from slfem.case.schema import RATIOS, Case, replace_unchecked
from slfem.messages import ResultWarning, say
from slfem.models.carbonation import CarbonationVariables, Front, carbonation_state, front_of
from slfem.models.chloride import case_times, time_grid
from slfem.numerics.arrays import Array
from slfem.physics.closed_forms.carbonation_front import mean_value_beta
from slfem.reliability.estimate import (
    Reliability,
    beta_interval,
    beta_less_standard_error,
    reliability_curve,
)
from slfem.reliability.methods import simulate
from slfem.studies.common.reliabilities import BAND, reliability_of, settings_of, spare_draws
from slfem.studies.common.search import search
from slfem.studies.warnings.reliability import sampling_warnings
from slfem.support.json_fields import internal
from slfem.units import kinds

_FINE = 1.1
"""The ratio of times, between which a crossing is interpolated to 0.1 %."""
_GROWTH, _TOLERANCE = 1.25, 0.005
_CERTAIN = 40.0
"""Stands for an infinite β in the search."""
_TESTED_RATIOS = (0.5, 0.7)


@dataclass(frozen=True)
class FrontAtMeans:
    """The depths in mm at the mean values. `time_to_steel` is None if past the horizon."""

    time_to_steel: float | None
    times: tuple[float, ...]
    depths: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class CarbonationReliability(Reliability):
    """The reliability against carbonation alone. With nothing random, `pf` is 0 or 1.

    `required_cover` is the least nominal cover that meets the target. It is None for a repaired
    member, as is `beta_mean_value`.
    """

    beta_mean_value: float | None
    required_cover: float | None
    deterministic: FrontAtMeans
    depth_times: Array = internal()
    depth_curves: Array = internal()
    """In mm over `depth_times`: at the means, and then the BAND percentiles if anything is random."""
    steel_depth: float = internal()


def carbonation_of(case: Case) -> CarbonationReliability:
    """The front at the mean values, the reliability against it, and the cover that is required."""
    variables, times = CarbonationVariables(case), case_times(case)
    front = front_of(case, variables.means())
    time = front.time_to_steel.item()
    asked = front.depth(np.array(case.analysis.times))[:, 0]
    within = time if time <= case.analysis.horizon else None
    at_means = FrontAtMeans(within, case.analysis.times, tuple(asked.tolist()))
    depths = front.depth(times).T
    if variables.names:
        found = _reliability(case, np.union1d(times, time_grid(times[-1], ratio=_FINE)), times)
        drawn = front_of(case, variables.drawn(spare_draws(variables))).depth(times)
        depths = np.vstack([depths, np.percentile(drawn, BAND, axis=1)])
    else:
        found = _deterministic(case, front, at_means.time_to_steel, times)
    return CarbonationReliability(
        **vars(found),
        beta_mean_value=beta_by_mean_values(case),
        required_cover=None if case.repair else required_cover(case),
        deterministic=at_means,
        depth_times=times,
        depth_curves=depths,
        steel_depth=front.steel.item(),
    )


def beta_by_mean_values(case: Case) -> float | None:
    """β by the mean-value method, which linearises the margin at the means.

    None with a repair or a correlation, which the method cannot see, or with nothing random.
    """
    variables, life = CarbonationVariables(case), np.array([case.criteria.service_life])
    if case.repair or not variables.names or variables.mixing is not None:
        return None
    step, means = 1e-4, variables.means()

    def margin(key: str, sds: float) -> float:
        front = front_of(case, means | {key: means[key] + sds * variables.stated[key].sd})
        return float((front.steel - front.depth(life)).item())

    spreads = np.array([margin(key, step) - margin(key, -step) for key in variables.names])
    return mean_value_beta(margin(variables.names[0], 0), spreads / (2 * step))


def required_cover(case: Case) -> float | None:
    """The least nominal cover in mm that meets the target, with the scatter that the case gives.

    None where no cover can be shown to be enough.
    """
    variables, life = CarbonationVariables(case), np.array([case.criteria.service_life])
    if not variables.names:
        return float(front_of(case, variables.means()).depth(life).item())

    @cache
    def margin(cover: float) -> float:
        return _assured_at(case, cover) - case.criteria.target_beta

    # Step out from the stated cover, so that no method is asked for a β far from the target.
    low = high = case.concrete.cover.mean
    while margin(high) < 0:
        if high == kinds.COVER.high:
            return None
        low, high = high, min(high * _GROWTH, kinds.COVER.high)
    while margin(low) >= 0:
        if low == kinds.COVER.low:
            return low
        low, high = max(low / _GROWTH, kinds.COVER.low), low
    return search((low, high), margin, _TOLERANCE, say("carbonation.task_cover")).ranges[0][0]


def reliability_with(case: Case, cover: float) -> Reliability | None:
    """The reliability at the service life for another nominal cover. None if nothing is random."""
    trial, times = _with_cover(case, cover), np.array([0.0, case.criteria.service_life])
    return _reliability(trial, times, times) if CarbonationVariables(trial).names else None


def carbonation_warnings(
    case: Case, model: str, judged: Reliability | None
) -> Iterator[ResultWarning]:
    """The warnings on [carbonation]. `judged` is the reliability that the verdict follows."""
    if judged and judged.sensitivities:
        yield from sampling_warnings(case, model, judged)
    low, high = _TESTED_RATIOS
    for key in RATIOS:
        if (ratio := getattr(case.carbonation, key)) and not low <= ratio.mean <= high:
            message = say("carbonation.untested_ratio", key=key, low=low, high=high)
            yield ResultWarning("unusual_input", message)
    if case.repair and case.repair.has_layer:
        yield ResultWarning("repair_not_measured", say("carbonation.repair_not_measured"))


def _reliability(case: Case, times: Array, shown: Array) -> Reliability:
    variables = CarbonationVariables(case)
    state = carbonation_state(variables, times)
    return reliability_of(case, state, "carbonation", shown, spare_draws(variables))


def _with_cover(case: Case, cover: float) -> Case:
    moved = case.concrete.cover.with_mean(cover)
    return replace_unchecked(case, {"concrete.cover": moved, "analysis.sobol_indices": False})


def _assured_at(case: Case, cover: float) -> float:
    """The β that a cover is credited with: less one standard error, where it is sampled."""
    trial, times = _with_cover(case, cover), np.array([0.0, case.criteria.service_life])
    if case.analysis.method in ("form", "sorm"):
        found = _reliability(trial, times, times)
        beta, pf = found.beta, found.pf
    else:
        state = carbonation_state(CarbonationVariables(trial), times)
        tally = simulate(state, times[-1], settings_of(trial)).tally
        if 0 < tally.pf < 1:
            return beta_less_standard_error(tally)
        # Without a failure, only the lower bound is shown. Else too few samples would pass a cover.
        beta, pf = beta_interval(tally)[0], tally.pf
    return _CERTAIN * (1 - 2 * pf) if beta is None else beta


def _deterministic(case: Case, front: Front, time: float | None, times: Array) -> Reliability:
    """The one outcome of a case with nothing random, as a reliability whose p_f is 0 or 1."""
    reached = front.time_to_steel.item()
    pf, pf_at_start = float(reached < case.criteria.service_life), float(reached == 0)
    failed = ((times > reached) | (reached == 0)).astype(float)
    return Reliability(
        beta=None,
        pf=pf,
        beta_interval=(None, None),
        beta_point_in_time=None,
        service_life=time,
        meets_target=not pf,
        method="deterministic",
        evaluations=1,
        sensitivities={},
        pf_at_start=pf_at_start,
        pf_later=pf - pf_at_start,
        time_to_critical_percentiles={},
        curve=reliability_curve(times, failed, failed),
    )
