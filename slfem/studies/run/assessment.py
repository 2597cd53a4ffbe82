"""`slfem run`: when the chloride at the steel becomes critical, and how reliably."""

from dataclasses import dataclass

from slfem.case.compatibility import beyond_formulas, why_not_simplified
from slfem.case.schema import Case, ChlorideCase
from slfem.errors import InputError
from slfem.messages import Text, joined, say
from slfem.models import chloride as at_means
from slfem.models.beam.life import StructureResult
from slfem.models.beam.propagation import CorrosionResult
from slfem.models.chloride import Deterministic, Discretisation, SampledCase, case_times
from slfem.models.section.at_means import SectionResult
from slfem.models.section.surrogate import NOTABLE_BETA
from slfem.reliability.estimate import Reliability
from slfem.studies.carbonation_reliability import (
    CarbonationReliability,
    carbonation_of,
    carbonation_warnings,
)
from slfem.studies.common.judgement import passed, start_passes
from slfem.studies.common.likelihood import require_random_profile
from slfem.studies.common.reliabilities import Reliabilities
from slfem.studies.common.survey_uncertainty import MoreCores, spanning_sentence
from slfem.studies.result import CaseResult
from slfem.studies.run import verdict as verdicts
from slfem.studies.run.after_initiation import after_initiation
from slfem.studies.run.comparison import ModelDifference, compare
from slfem.studies.run.cross_checks import CrossCheck, check_times, check_warnings, cross_checks
from slfem.studies.run.figure_data import Curves, curves_of
from slfem.studies.run.findings import (
    Findings,
    can_run_simplified,
    is_compared,
    sample_models,
    uncracked_sentence,
    with_section,
    with_survey_interval,
    with_uncracked,
)
from slfem.studies.run.initiation import initiation_of
from slfem.studies.run.inspections import UpdatedReliability, update_reliability, updating_warnings
from slfem.studies.run.remaining_life import RemainingLife, remaining_life
from slfem.studies.warnings.inputs import input_warnings, unused_factors
from slfem.studies.warnings.simplified import simplified_limits
from slfem.studies.warnings.what_if import what_if_warnings
from slfem.support import progress
from slfem.support.json_fields import if_present, internal


@dataclass(frozen=True, kw_only=True)
class RunResult(CaseResult):
    """The result of `run`. Times are in years, and contents in the case's chloride unit.

    A part that the case does not call for is None, and is left out of the JSON.

    Attributes:
        verdict: The finding, in a few sentences.
        passed: Whether the case meets its criteria. None where the samples are too few to tell,
            a cross-check has failed, a section's surrogate is too poor, or the life is already over.
        deterministic: The chloride at the steel and the time to critical, in one dimension with
            every value at its mean.
        cross_checks: How far the finite elements are from the closed forms and from DOLFINx.
        section: The same as `deterministic` on the bars of a [section], and the hot spot (mm).
            With cracks, its `uncracked` has the results without them.
        reliability: β, p_f and the service life against chloride, by each model.
        carbonation: The same against carbonation, and the depth of its front (mm).
        initiation: The same against the earlier of chloride and carbonation.
        updated: The reliability against chloride, given the inspections.
        inspect_by: With several cores, the years from the last survey until it no longer shows that
            the target is met. None past the horizon.
        more_cores: With several cores, the chance that more of them would change the verdict.
        remaining_life: That of an unrepaired member by partial factors, from a measured profile.
        corrosion: The loss of steel section over time, with [corrosion].
        structure: The reliability of the corroding beam, with [beam].
        sampled_discretisation: The elements and time steps of the samples, and their error.
        differences: Why the simplified approach and the finite elements differ, effect by effect.
        warnings: What limits the result, each with a stable code.
    """

    verdict: str
    passed: bool | None
    deterministic: Deterministic | None = if_present()
    cross_checks: tuple[CrossCheck, ...] = ()
    section: SectionResult | None = if_present()
    reliability: Reliabilities | None = if_present()
    carbonation: CarbonationReliability | None = if_present()
    initiation: Reliability | None = if_present()
    updated: UpdatedReliability | None = if_present()
    inspect_by: float | None = None
    more_cores: tuple[MoreCores, ...] = ()
    remaining_life: RemainingLife | None = if_present()
    corrosion: CorrosionResult | None = if_present()
    structure: StructureResult | None = if_present()
    sampled_discretisation: Discretisation | None = if_present()
    differences: tuple[ModelDifference, ...] = ()
    curves: Curves | None = internal(None)


def run(case: Case) -> RunResult:
    """Assess a case at its mean values and, where any value is random, by its reliability.

    The finite elements are checked against closed forms, and against DOLFINx if it is installed.

    Args:
        case: The member, its exposure and the criteria, from `load_case`.

    Returns:
        The verdict and the numbers behind it. Times are in years, and contents in the case's
        chloride unit.

    Raises:
        InputError: The case asks for something that its models cannot give.
        ComputationError: The finite elements or the reliability method did not converge, or a
            [section] needs DOLFINx and it is missing.

    Example:
        >>> import slfem
        >>> case = slfem.load_case("cases/quay-wall.toml", {"analysis.samples": 4096})
        >>> result = slfem.run(case)
        >>> round(result.reliability.fe.beta, 1), result.passed
        (1.3, False)
    """
    return assess(case, with_dolfinx=True, with_curves=True)


def assess(case: Case, *, with_dolfinx: bool, with_curves: bool = False) -> RunResult:
    """Run a case, with the DOLFINx check and the curves for a report only if asked."""
    if not isinstance(case, ChlorideCase):
        return _carbonation_alone(case)
    if "fe" not in case.analysis.models and (reason := why_not_simplified(case)):
        raise InputError(say("run.needs_fe", reason=reason))
    sampled, times = SampledCase(case), case_times(case)
    if case.inspection:
        require_random_profile(sampled.variables)
    after = after_initiation(case)
    member = sampled.variables.mean_member()
    progress.report(str(say("run.solving")), 0)
    history, single = at_means.solve_history(member, times)
    simple = at_means.simplified_history(member, times) if can_run_simplified(case) else None
    deterministic = at_means.deterministic_of(case, member, history, single, simple)
    progress.report(str(say("run.checking")), 0)
    checks = cross_checks(member, check_times(case), beyond_formulas(case), with_dolfinx)
    found = sample_models(sampled, times) if sampled.variables.names else Findings()
    section = posterior = carbonation = initiation = None
    if case.section:
        section, found = with_section(sampled, times, history, found)
        section = with_uncracked(case, section, times, history, found)
    differences, foremost = compare(sampled, deterministic, single, section, found, times)
    if case.inspection:
        posterior = update_reliability(case, times, with_curves)
        foremost += updating_warnings(case, posterior)
        uncertainty = posterior.uncertainty
    else:
        found, uncertainty = with_survey_interval(sampled, times, found)
    if case.carbonation:
        carbonation = carbonation_of(case)
        initiation = initiation_of(case, found, carbonation, times)
        foremost += carbonation_warnings(case, "initiation", initiation)
    remaining, of_checks = remaining_life(case), list(check_warnings(checks, history.critical))
    warnings = (
        *(each for each in of_checks if each.code == "check_failed"),
        *foremost,
        *(simplified_limits(case) if is_compared(case) else ()),
        *found.warnings,
        *after.warnings,
        *what_if_warnings(case),
        *input_warnings(case, "run"),
        *([] if remaining else unused_factors(case)),
        *(each for each in of_checks if each.code != "check_failed"),
    )
    time = (section or history).time_to_critical
    if simple and "fe" not in case.analysis.models:
        time = simple.time_to_critical
    chloride = (found.reliability.fe or found.reliability.simplified) if found.reliability else None
    starts = [time, carbonation.service_life if carbonation else None]
    lasts = start_passes(case, initiation or posterior or chloride, starts)
    if carbonation:
        verdict: Text = verdicts.joint_verdict(case, lasts, time, chloride, carbonation, initiation)
    else:
        verdict = verdicts.chloride_verdict(case, lasts, time, posterior or chloride)
    verdict = joined([verdict, _survey_sentence(case, posterior or chloride)])
    verdict = joined([verdict, uncracked_sentence(case, section)])
    if lasts and _is_in_doubt(case, section, chloride):
        lasts, verdict = None, joined([verdict, say("section_solve.in_doubt")])
    carries = after.structure.meets_target if after.structure else True
    return RunResult(
        case=case,
        verdict=str(joined([verdicts.qualify_verdict(verdict, lasts, warnings), after.sentence])),
        passed=passed([lasts, carries], warnings),
        deterministic=deterministic,
        cross_checks=checks,
        section=section,
        carbonation=carbonation,
        initiation=initiation,
        updated=posterior,
        inspect_by=uncertainty.inspect_by if uncertainty else None,
        more_cores=uncertainty.more_cores if uncertainty else (),
        remaining_life=remaining,
        corrosion=after.corrosion,
        structure=after.structure,
        reliability=found.reliability,
        sampled_discretisation=found.discretisation,
        differences=differences,
        warnings=warnings,
        curves=curves_of(sampled, times, history, simple, found) if with_curves else None,
    )


def _survey_sentence(case: Case, found: Reliability | None) -> Text:
    target = case.criteria.target_beta
    return spanning_sentence(found.beta_survey_interval, target) if found else ""


def _is_in_doubt(case: Case, section: SectionResult | None, found: Reliability | None) -> bool:
    """Whether a section's surrogate is poor, by enough for the true β to miss the target."""
    if not (section and section.model_error and found) or section.model_error.beta <= NOTABLE_BETA:
        return False
    low = found.beta_interval[0]
    return low is None or low < case.criteria.target_beta


def _carbonation_alone(case: Case) -> RunResult:
    found = carbonation_of(case)
    lasts = start_passes(case, found, ())
    warnings = *carbonation_warnings(case, "carbonation", found), *input_warnings(case, "run")
    return RunResult(
        case=case,
        verdict=str(
            verdicts.qualify_verdict(
                verdicts.carbonation_verdict(case, lasts, found), lasts, warnings
            )
        ),
        passed=passed([lasts], warnings),
        carbonation=found,
        warnings=warnings,
    )
