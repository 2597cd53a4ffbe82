"""`slfem run`: when the chloride at the steel becomes critical, and how reliably."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from slfem import progress
from slfem.analytic.simplified import SimplifiedApproach
from slfem.arrays import Array
from slfem.case.schema import Case
from slfem.errors import InputError
from slfem.layered.refinement import refine_single
from slfem.physics.engine import Engine
from slfem.physics.member import Member
from slfem.studies import comparison, probabilistic, sections, wording
from slfem.studies.at_means import Discretisation, History, simplified_history, solve_history
from slfem.studies.cautions import input_cautions, simplified_limits
from slfem.studies.comparison import Difference
from slfem.studies.cross_checks import CrossCheck, check_cautions, cross_checks
from slfem.studies.limit_states import Sampled, case_times
from slfem.studies.pictures import Pictures
from slfem.studies.probabilistic import Reliabilities
from slfem.studies.remaining_life import RemainingLife, remaining_life
from slfem.studies.result import CaseResult, Caution, figure_data, if_present
from slfem.studies.sections import SectionResult
from slfem.studies.updating import Updated, updated, updating_cautions
from slfem.studies.verdict import verdict

_MOST_CHECK_TIMES = 24


@dataclass(frozen=True)
class SimplifiedAtMeans:
    """`residual_at_steel` is C_r, and `at_steel` includes it."""

    time_to_critical: float | None
    peak_at_steel: float
    at_steel: tuple[float, ...]
    residual_at_steel: float


@dataclass(frozen=True)
class Deterministic:
    """By finite elements at the mean values, within the horizon. None means never."""

    time_to_critical: float | None
    peak_at_steel: float
    times: tuple[float, ...]
    at_steel: tuple[float, ...]
    discretisation: Discretisation
    simplified: SimplifiedAtMeans | None = if_present()


@dataclass(frozen=True, kw_only=True)
class RunResult(CaseResult):
    """Times are in years, and contents in the case's chloride unit."""

    verdict: str
    deterministic: Deterministic
    cross_checks: tuple[CrossCheck, ...]
    section: SectionResult | None = if_present()
    reliability: Reliabilities | None = if_present()
    updated: Updated | None = if_present()
    remaining_life: RemainingLife | None = if_present()
    sampled_discretisation: Discretisation | None = if_present()
    differences: tuple[Difference, ...]
    _pictures: Pictures = figure_data()


@dataclass(frozen=True)
class _Findings:
    """What the samples add to the means."""

    reliability: Reliabilities | None = None
    discretisation: Discretisation | None = None
    engine: Engine | None = None
    draws: Array | None = None
    section_model: Engine | None = None
    warnings: tuple[Caution, ...] = ()


def run(case: Case) -> RunResult:
    """Assess a case at its mean values and, where any value is random, by sampling."""
    if case.exposure.sealed and "fe" not in case.analysis.models:
        raise InputError(
            'analysis.models = ["simplified"] has nothing to say about a sealed face. Add "fe".'
        )
    sampled, times = Sampled(case), case_times(case)
    if case.inspection and not sampled.variables.names:
        raise InputError(
            "inspection has nothing to update, because no value is random. Add scatter."
        )
    member = sampled.variables.mean_member()
    progress.report("Solving at the means", 0)
    history, discretisation = solve_history(member, times)
    simple = simplified_history(member, times) if _simplified_runs(case) else None
    deterministic = _deterministic(case, member, history, discretisation, simple)
    progress.report("Cross-checking", 0)
    checks = cross_checks(member, _check_times(case))
    found = _sample(sampled, times) if sampled.variables.names else _Findings()
    section = None
    if case.section:
        section, found = _with_section(sampled, times, history, found)
    differences, unsafe = _compare(sampled, deterministic, section, found, times)
    posterior = None
    if case.inspection and found.draws is not None:
        posterior = updated(sampled, times, found.draws)
        unsafe += [
            *updating_cautions(case, posterior),
            *probabilistic.sampling_cautions(case, "updated", posterior),
        ]
    remaining = remaining_life(case)
    warnings = (
        *check_cautions(checks, history.critical),
        *unsafe,
        *(simplified_limits(case) if "simplified" in case.analysis.models else ()),
        *found.warnings,
        *input_cautions(case, uses_factors=remaining is not None),
    )
    judged = section._history if section else history
    if simple and "fe" not in case.analysis.models:
        judged = simple
    return RunResult(
        case=case,
        verdict=verdict(case, judged, found.reliability, posterior, warnings),
        deterministic=deterministic,
        cross_checks=checks,
        section=section,
        updated=posterior,
        remaining_life=remaining,
        reliability=found.reliability,
        sampled_discretisation=found.discretisation,
        differences=differences,
        warnings=warnings,
        _pictures=Pictures(
            sampled, times, history, simple, found.section_model or found.engine, found.draws
        ),
    )


def _simplified_runs(case: Case) -> bool:
    return "simplified" in case.analysis.models and not case.exposure.sealed


def _check_times(case: Case) -> Array:
    horizon = case.analysis.horizon
    asked = np.unique([time for time in case.analysis.times if time > 0])
    asked = asked[:: len(asked) // _MOST_CHECK_TIMES + 1]
    return np.union1d(asked, [case.criteria.service_life, *np.geomspace(1e-3, 1, 10) * horizon])


def _deterministic(
    case: Case, member: Member, history: History, mesh: Discretisation, simple: History | None
) -> Deterministic:
    times = np.array(case.analysis.times)
    simplified = None
    if simple:
        contents, residual = simple.at(times).tolist(), SimplifiedApproach(member).residual_at_steel
        simplified = SimplifiedAtMeans(
            simple.time_to_critical, simple.peak, tuple(contents), residual
        )
    at_steel = tuple(history.at(times).tolist())
    return Deterministic(
        history.time_to_critical, history.peak, case.analysis.times, at_steel, mesh, simplified
    )


def _sample(sampled: Sampled, times: Array) -> _Findings:
    case, z = sampled.case, probabilistic.spare_draws(sampled)
    refined = sampled.refined(times) if "fe" in case.analysis.models else None
    states = {"fe": sampled.by_engine(refined.engine)} if refined else {}
    if _simplified_runs(case):
        states["simplified"] = sampled.simplified(times)
    found = {
        model: probabilistic.reliability_of(case, state, model, times, z)
        for model, state in states.items()
    }
    warnings = list(probabilistic.sampling_cautions(case, *next(iter(found.items()))))
    if refined is None:
        return _Findings(Reliabilities(**found), warnings=tuple(warnings))
    warnings += probabilistic.start_caution(case, found["fe"])
    warnings += probabilistic.discretisation_cautions(sampled, refined, z)
    discretisation = Discretisation(*refined.engine.size, refined.error)
    return _Findings(
        Reliabilities(**found), discretisation, refined.engine, z, None, tuple(warnings)
    )


def _with_section(
    sampled: Sampled, times: Array, flat: History, found: _Findings
) -> tuple[SectionResult, _Findings]:
    """The section's reliability takes the place of the one-dimensional one, which stays beside it."""
    case = sampled.case
    with sections.solver_for(case) as solver:
        section = sections.section_at_means(case, solver, times, flat)
        if found.reliability and found.draws is not None:
            builder, (built, checked) = (
                sections.builder_for(sampled, solver, times),
                sections.solves_for(solver),
            )
            model = builder.build(built)
            error = builder.check(model, built, checked, section.error)
            fe = probabilistic.reliability_of(
                case, sampled.by_engine(model), "fe", times, found.draws
            )
            fe = probabilistic.widened(fe, error.beta)
            section = replace(section, model_error=error)
            found = replace(
                found,
                reliability=replace(found.reliability, fe=fe, fe_1d=found.reliability.fe),
                section_model=model,
                warnings=(
                    *probabilistic.sampling_cautions(case, "fe", fe),
                    *probabilistic.start_caution(case, fe),
                ),
            )
        cautions = tuple(sections.section_cautions(case, solver, section))
    return section, replace(found, warnings=(*found.warnings, *cautions))


def _compare(
    sampled: Sampled,
    means: Deterministic,
    section: SectionResult | None,
    found: _Findings,
    times: Array,
) -> tuple[tuple[Difference, ...], list[Caution]]:
    """Explain the difference at the service life, and at any time where a claim is unsafe."""
    case = sampled.case
    if means.simplified is None:
        return (), []
    claims = [
        (float(times[max(int(np.searchsorted(times, time)), 1)]), claim)
        for time, claim in _unsafe_claims(
            case, (section or means).time_to_critical, means.simplified, found.reliability
        )
    ]
    life = case.criteria.service_life
    at = np.unique([life, *(time for time, _ in claims)])
    single = refine_single(sampled.variables.mean_member(), times).finer
    in_content = comparison.differences(
        sampled, single, None, at, section._history if section else None
    )
    at_means = {each.time: each for each in in_content}
    explained = at_means
    if found.engine:
        in_pf = comparison.differences(sampled, found.engine, found.draws, at, found.section_model)
        explained = {each.time: each for each in in_pf}
    by_cause: dict[str, list[tuple[float, str]]] = {}
    for time, claim in claims:
        by_cause.setdefault(explained[time].cause, []).append((time, claim))
    cautions = [
        comparison.unsafe_caution(", and ".join(text for _, text in group), explained[group[0][0]])
        for group in by_cause.values()
    ]
    cautions += comparison.ageing_caution(at_means[life], case.criteria.critical_chloride.mean)
    return tuple(explained.values()), cautions


def _unsafe_claims(
    case: Case, fe: float | None, simple: SimplifiedAtMeans, found: Reliabilities | None
) -> Iterator[tuple[float, str]]:
    horizon = case.analysis.horizon
    what, simplified = "a time to critical", simple.time_to_critical
    if found and found.fe and found.simplified:
        what, fe, simplified = (
            "a service life",
            found.fe.service_life,
            found.simplified.service_life,
        )
        if comparison.is_unsafe_in_beta(found.fe, found.simplified):
            low, high = (
                wording.beta(r.beta, r.beta_interval) for r in (found.fe, found.simplified)
            )
            yield case.criteria.service_life, f"β {high} against β {low}"
    if fe is not None and comparison.is_unsafe_in_time(fe, simplified, horizon):
        lives = wording.life(simplified, horizon), wording.life(fe, horizon)
        yield fe, f"{what} of {lives[0]} against {lives[1]}"
