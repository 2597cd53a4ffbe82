"""The trials of a search: β, or the peak content at the steel, within the service life."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from slfem.case.schema import Case, ChlorideCase, Model
from slfem.errors import InputError
from slfem.messages import say
from slfem.models.chloride import SampledCase, simplified_history, time_grid
from slfem.models.section.at_means import (
    full_solve_counts,
    section_peak,
    solver_for,
    surrogate_builder,
)
from slfem.numerics.arrays import Array
from slfem.reliability.estimate import (
    beta_interval,
    beta_less_standard_error,
    bounded_beta,
    estimate,
    finite_beta,
    sensitivities,
)
from slfem.reliability.limit_state import LimitState, failure_probability
from slfem.reliability.methods import simulate
from slfem.reliability.sampling import sample
from slfem.reliability.tally import Tally
from slfem.solvers.layered.refinement import refine_sampled, refine_single
from slfem.studies.common.likelihood import PILOT_SAMPLES, updated_draws, updated_member
from slfem.studies.common.reliabilities import settings_of, spare_draws
from slfem.studies.common.survey_uncertainty import Interval, survey_uncertainty

CaseAt = Callable[[float], ChlorideCase]
_FAILURES_TO_SCAN = 100
_FEWEST_FAILURES = 10
_RARE_EVENT_SCAN_SAMPLES = 4096
_SOLVES_TO_SCAN = 9
_BEYOND_DOUBT = 0.05
"""In β, past the end of a rough trial's 95 % interval."""
_TIME_RATIO = 1.1
"""Between successive times at the means. It misses a peak by less than 1e-4 of it."""


@dataclass(frozen=True)
class Trial:
    """The reliability of a case at its service life.

    `beta` is None where no sample fails or all do. `beta_clipped` stays finite there, and
    `beta_minus_se` is that less one standard error. `sensitivities` computes the α of each variable,
    and `survey_interval` the interval of β for the survey, which both cost more solves.
    `service_life` is when β falls to the target, if it does by then.
    """

    beta: float | None
    beta_interval: tuple[float | None, float | None]
    beta_clipped: float
    beta_minus_se: float
    sensitivities: Callable[[], dict[str, float] | None] = lambda: None
    service_life: float | None = None
    survey_interval: Callable[[], Interval | None] = lambda: None


def sampled_trial(case: ChlorideCase, model: Model, samples: int | None = None) -> Trial:
    """Estimate β at the service life, from `samples` or else from as many as the case states.

    With inspections it is the updated β, on the same draws as that of `run`.
    """
    sampled, life = SampledCase(case, updated=True), case.criteria.service_life
    if not case.inspection or sampled.variables.zone or not sampled.variables.names:
        return _plain_trial(sampled, model, samples)
    draws, times = updated_draws(case), time_grid(life)
    z = draws.particles
    if model == "fe":
        refined = refine_sampled(sampled.members(z[:, :PILOT_SAMPLES]), times)
        state = sampled.by_engine(refined.engine)
    else:
        state = sampled.simplified(times)
    tally = sample(state, life, samples or case.analysis.samples, 0, chains=draws.chains)
    return _trial(sampled, state, tally.about(z.mean(axis=1)), lambda: draws.particles)


def prior_trial(case: ChlorideCase, model: Model, samples: int | None = None) -> Trial:
    """Estimate β at the service life, without updating on any inspections."""
    return _plain_trial(SampledCase(case), model, samples)


def _plain_trial(sampled: SampledCase, model: Model, samples: int | None) -> Trial:
    case, life = sampled.case, sampled.case.criteria.service_life
    times, is_scan = time_grid(life), samples not in (None, case.analysis.samples)
    if not sampled.variables.names:  # The only scatter was a CoV, of a mean that is now 0.
        margin = case.criteria.critical_chloride.mean - peak_at_means(case, model)
        index = math.copysign(9.0, margin)
        return Trial(None, (None, None), index, index)
    if model == "fe" and case.section:
        with solver_for(case) as solver:
            solves = _SOLVES_TO_SCAN if is_scan else full_solve_counts(solver)[0]
            state = sampled.by_engine(surrogate_builder(sampled, solver, times).build(solves))
    elif model == "fe":
        state = sampled.by_engine(sampled.engine_of(sampled.refined(times)))
    else:
        state = sampled.simplified(times)
    settings = settings_of(case)
    if is_scan:
        settings = replace(settings, samples=samples or 0, precision=None)
    tally = simulate(state, life, settings).tally
    return _trial(sampled, state, tally, lambda: spare_draws(sampled.variables))


def _trial(
    sampled: SampledCase, state: LimitState, tally: Tally, spare: Callable[[], Array]
) -> Trial:
    target = sampled.case.criteria.target_beta

    def survey_interval() -> Interval | None:
        found = estimate(state, tally, target, state.times, spare())
        uncertainty = survey_uncertainty(sampled.variables, state, found)
        return uncertainty.interval if uncertainty else None

    return Trial(
        finite_beta(tally.pf),
        beta_interval(tally),
        bounded_beta(tally, tally.pf),
        beta_less_standard_error(tally),
        lambda: sensitivities(state, tally, spare()),
        tally.time_when(failure_probability(target)),
        survey_interval,
    )


def peak_at_means(case: ChlorideCase, model: Model = "fe") -> float:
    """The highest content at the steel within the service life, at the updated means if any."""
    member = updated_member(case)
    times = time_grid(case.criteria.service_life, ratio=_TIME_RATIO)
    if model == "simplified":
        return simplified_history(member, times).peak
    if case.section:
        return section_peak(case, times)
    return float(refine_single(member, times).contents.max())


def scan_samples(case: Case) -> int:
    """The number of samples for a rough scan. Raises InputError if the case has too few to search."""
    target, samples = case.criteria.target_beta, case.analysis.samples
    if case.analysis.method != "sampling" and target > 0:
        return min(samples, _RARE_EVENT_SCAN_SAMPLES)
    tail = failure_probability(abs(target))
    if samples * tail < _FEWEST_FAILURES:
        needed = math.ceil(_FEWEST_FAILURES / tail)
        raise InputError(say("search.too_few", samples=samples, target=target, needed=needed))
    return min(samples, 2 ** math.ceil(math.log2(max(samples / 32, _FAILURES_TO_SCAN / tail))))


class Trials:
    """The state of a search: the trials of one model along one variable, each solved only once.

    `case_at` gives the `case` at a position. A margin is at least 0 where that passes. It is in β, or
    in chloride at the means where nothing is random: `scan_size` is then None.
    """

    def __init__(self, case: ChlorideCase, case_at: CaseAt, model: Model, random: bool) -> None:
        self._case, self.scan_size = case, scan_samples(case) if random else None
        self._sampled = cache(lambda x, samples: sampled_trial(case_at(x), model, samples))
        self.peak = cache(lambda x: peak_at_means(case_at(x), model))

    def exact(self, position: float) -> Trial:
        """The trial with all of the case's samples."""
        return self._sampled(position, self._case.analysis.samples)

    def rough(self, position: float) -> Trial:
        """The trial with the fewer samples of the scan."""
        return self._sampled(position, self.scan_size)

    def margin_at_means(self, position: float) -> float:
        return self._case.criteria.critical_chloride.mean - self.peak(position)

    def exact_margin(self, position: float) -> float:
        if not self.scan_size:
            return self.margin_at_means(position)
        return self.exact(position).beta_minus_se - self._case.criteria.target_beta

    def sure_margin(self, position: float) -> float:
        """A margin with the sign of the exact one. It is the rough one where that is beyond doubt."""
        case = self._case
        # Only plain sampling in one dimension has an interval that holds at few samples too.
        if (
            self.scan_size
            and case.analysis.method == "sampling"
            and not (case.section or case.inspection)
        ):
            (low, high), target = self.rough(position).beta_interval, case.criteria.target_beta
            passes = low is not None and low > target + _BEYOND_DOUBT
            if passes or (high is not None and high < target - _BEYOND_DOUBT):
                return self.rough_margin(position)
        return self.exact_margin(position)

    def rough_margin(self, position: float) -> float:
        if not self.scan_size:
            return self.margin_at_means(position)
        return self.rough(position).beta_clipped - self._case.criteria.target_beta
