"""The reliability given the inspections, and the measurements against the updated model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from slfem.case.schema import ChlorideCase, earlier_inspections, start_age
from slfem.messages import ResultWarning, say
from slfem.models.chloride import SampledCase
from slfem.models.member_builder import Values
from slfem.models.zone.members import InspectedZone
from slfem.numerics.arrays import Array
from slfem.reliability.estimate import Reliability, estimate
from slfem.reliability.sampling import sample
from slfem.reliability.updating import ParticlePosterior
from slfem.solvers.layered.refinement import refine_sampled
from slfem.studies.common.likelihood import PILOT_SAMPLES, Likelihood, Observation
from slfem.studies.common.reliabilities import BAND, reliability_of, spare_draws
from slfem.studies.common.survey_uncertainty import SurveyUncertainty, survey_uncertainty
from slfem.studies.warnings.reliability import sampling_warnings
from slfem.support.json_fields import internal

_BAND_SAMPLES = 2048
_LEAST_P_VALUE, _LEAST_EFFECTIVE_SIZE, _MOST_SHARED_ERROR = 0.01, 400, 1.0


@dataclass(frozen=True)
class Band:
    """The 5, 50 and 95 % values of the model at each depth."""

    low: tuple[float, ...]
    median: tuple[float, ...]
    high: tuple[float, ...]


@dataclass(frozen=True)
class InspectionComparison:
    """The measurements, against the model before and after the updating.

    `curves` has the same two bands over closely spaced depths, for a figure: depths, before, after.
    """

    age: float
    depths: tuple[float, ...]
    chloride: tuple[float, ...]
    before: Band
    after: Band
    sd: tuple[float, ...] = internal()
    curves: tuple[Array, Band, Band] | None = internal(None)


@dataclass(frozen=True, kw_only=True)
class UpdatedReliability(Reliability):
    """The reliability given the inspections.

    `remaining_life` is the service life less the time of the last inspection, in years.
    `prior_p_value` is about the chance that the prior model gives data as far off as these.
    """

    remaining_life: float | None
    effective_sample_size: float
    prior_p_value: float
    inspections: tuple[InspectionComparison, ...]
    shared_error: float = internal(0.0)
    """The largest shared model error of a single profile, in standard deviations."""
    uncertainty: SurveyUncertainty | None = internal(None)
    """What several cores leave unknown."""


Predict = Callable[[Observation], Array]
"""The contents that samples give at the depths of an observation (rows)."""


def update_reliability(
    case: ChlorideCase, times: Array, with_curves: bool, known: ParticlePosterior | None = None
) -> UpdatedReliability:
    """The reliability given the inspections. That of single profiles may use a `known` posterior."""
    sampled, likelihood = SampledCase(case, updated=True), Likelihood(case)
    if zone := sampled.variables.inspected:
        return _of_zone(sampled, zone, likelihood, times, with_curves)
    variables, posterior = sampled.variables, known or likelihood.posterior()
    count = len(variables.names)

    def chains(stream: int, size: int) -> Iterator[Array]:
        return (chunk[:count] for chunk in posterior.chunks(stream, size))

    pooled, life = posterior.pooled, case.criteria.service_life
    z = pooled[:count]
    state = sampled.by_engine(refine_sampled(sampled.members(z[:, :PILOT_SAMPLES]), times).engine)
    tally = sample(state, life, case.analysis.samples, 0, say("run.sampling_updated"), chains)
    found = estimate(
        state, tally.about(z.mean(axis=1)), case.criteria.target_beta, times, z[:, :_BAND_SAMPLES]
    )
    # For a linear model, the least of this sum is χ² with one degree of freedom for each point.
    distance = (likelihood.misfits(pooled)[0] + (pooled**2).sum(axis=0)).min()
    points = sum(len(each.measured.depths) for each in likelihood.observations)
    after = variables.drawn(z[:, :_BAND_SAMPLES])
    return UpdatedReliability(
        **vars(replace(found, method="sequential Monte Carlo")),
        remaining_life=_remaining_life(case, found),
        effective_sample_size=posterior.effective_size,
        prior_p_value=float(special.chdtrc(points, distance)),
        shared_error=float(pooled[count:].mean(axis=1).max()),
        inspections=_against_model(likelihood, lambda seen: seen.predicted(after), with_curves),
    )


def _of_zone(
    sampled: SampledCase,
    inspected: InspectedZone,
    likelihood: Likelihood,
    times: Array,
    with_curves: bool,
) -> UpdatedReliability:
    case, variables, zone = sampled.case, sampled.variables, inspected.zone
    state, z = sampled.by_engine(sampled.refined(times).engine), spare_draws(variables)
    found = reliability_of(case, state, "updated", times, z)
    uncertainty = survey_uncertainty(variables, state, found)
    assert uncertainty
    drawn = variables.drawn(z[:, :_BAND_SAMPLES])
    places, member = zone.places(drawn), variables.member(drawn)

    def after(seen: Observation) -> Array:
        if seen.age <= start_age(case) and zone.survey.overlay:  # The zone is the repaired member.
            return seen.predicted(likelihood.pilot)
        profile = inspected.profile_at(seen.age, places, drawn, member)
        return profile.content(seen.depths[:, None] + profile.surface)

    return UpdatedReliability(
        **vars(replace(found, beta_survey_interval=uncertainty.interval)),
        remaining_life=_remaining_life(case, found),
        effective_sample_size=zone.posterior.effective_size,
        prior_p_value=zone.prior_p_value,
        inspections=_against_model(likelihood, after, with_curves),
        uncertainty=uncertainty,
    )


def _remaining_life(case: ChlorideCase, found: Reliability) -> float | None:
    latest = max(max(each.age for each in case.inspection) - start_age(case), 0)
    return None if found.service_life is None else max(found.service_life - latest, 0.0)


def _against_model(
    likelihood: Likelihood, after: Predict, with_curves: bool
) -> tuple[InspectionComparison, ...]:
    """Each inspection, with the bands of the model before and `after` the updating."""
    variables = likelihood.variables
    before: Values = variables.drawn(likelihood.prior[:, :_BAND_SAMPLES])

    def bands(seen: Observation) -> tuple[Band, Band]:
        return _band(seen.predicted(before)), _band(after(seen))

    def inspected(seen: Observation) -> InspectionComparison:
        measured, curves = seen.measured, None
        if with_curves:
            deepest = 1.15 * max(*measured.depths, variables.case.concrete.cover.mean)
            depths = np.linspace(0, deepest, 60)
            dense = Observation(variables, seen.age, measured, likelihood.pilot, depths)
            curves = (depths, *bands(dense))
        shown = measured.depths, measured.chloride
        return InspectionComparison(seen.age, *shown, *bands(seen), measured.sd, curves)

    return tuple(map(inspected, likelihood.observations))


def _band(contents: Array) -> Band:
    return Band(*map(tuple, np.percentile(contents, BAND, axis=1).tolist()))


def updating_warnings(case: ChlorideCase, found: UpdatedReliability) -> Iterator[ResultWarning]:
    if found.prior_p_value < _LEAST_P_VALUE:
        yield ResultWarning(
            "data_contradict_prior", say("run.unlikely_data", p=found.prior_p_value)
        )
    elif found.shared_error > _MOST_SHARED_ERROR:
        yield ResultWarning("data_contradict_prior", say("run.deeper_than_prior"))
    if found.uncertainty is None:
        if (size := found.effective_sample_size) < _LEAST_EFFECTIVE_SIZE:
            yield ResultWarning("few_effective_samples", say("run.few_effective", size=size))
        yield from _residual_not_updated(case)
    yield from sampling_warnings(case, "updated", found)


def _residual_not_updated(case: ChlorideCase) -> Iterator[ResultWarning]:
    if source := case.defaults.get("residual.chloride"):
        is_older = max(each.age for each in earlier_inspections(case)) < start_age(case)
        code = "cores.residual_is_older" if is_older else "cores.residual_as_inspected"
        yield ResultWarning("residual_not_updated", say(code, source=source, age=start_age(case)))
    elif earlier_inspections(case):
        yield ResultWarning("residual_not_updated", say("run.counted_twice"))
