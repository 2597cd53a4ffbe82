"""Sampling a case by each of its models, and by its section with and without cracks."""

from dataclasses import dataclass, replace

from slfem.case.compatibility import why_not_simplified
from slfem.case.schema import ChlorideCase, replace_unchecked
from slfem.case.section import WATER_COEFFICIENT
from slfem.messages import ResultWarning, Text, say, wording
from slfem.models import chloride as at_means
from slfem.models.chloride import Discretisation, SampledCase, SteelHistory
from slfem.models.section import at_means as sections
from slfem.models.section.at_means import SectionResult, Uncracked
from slfem.numerics.arrays import Array
from slfem.reliability.design_points import NoDesignPointError
from slfem.reliability.estimate import Reliability
from slfem.reliability.quantity import Quantity
from slfem.solvers.engine import Engine
from slfem.studies.common.reliabilities import (
    Reliabilities,
    reliability_of,
    spare_draws,
    widen_interval,
)
from slfem.studies.common.survey_uncertainty import SurveyUncertainty, survey_uncertainty
from slfem.studies.warnings import reliability as checks

_CRACK_KEYS = ("crack_width", "crack_depth", "crack_spacing", "crack_coefficient", "crack_age")


@dataclass(frozen=True)
class Findings:
    """What sampling gives to the rest of a run. It holds engines, so no result keeps it.

    `draws` are the first samples, in standard normal space. `contents` is their chloride at the
    steel by the section's model or else by `engine`, where the run has solved for it anyway.
    """

    reliability: Reliabilities | None = None
    discretisation: Discretisation | None = None
    engine: Engine | None = None
    draws: Array | None = None
    contents: Array | None = None
    section_model: Engine | None = None
    warnings: tuple[ResultWarning, ...] = ()


def is_compared(case: ChlorideCase) -> bool:
    """Whether the case asks for the simplified approach, and is a member that it was made for.

    That approach is for new and for repaired members. A surveyed one that is left as it is gets it
    only where the case asks for nothing else.
    """
    is_left_alone = case.residual and not (case.repair or case.stage or case.exposure.sealed)
    models = case.analysis.models
    return "simplified" in models and not (is_left_alone and "fe" in models)


def can_run_simplified(case: ChlorideCase) -> bool:
    return is_compared(case) and not why_not_simplified(case)


def with_survey_interval(
    sampled: SampledCase, times: Array, found: Findings
) -> tuple[Findings, SurveyUncertainty | None]:
    """The findings with the survey's interval on the reliability that governs."""
    if found.reliability is None:
        return found, None
    engine, models = found.section_model or found.engine, found.reliability
    name, governing = next(iter(models.by_model().items()))
    state = sampled.by_engine(engine) if engine else sampled.simplified(times)
    if (uncertainty := survey_uncertainty(sampled.variables, state, governing)) is None:
        return found, None
    governing = replace(governing, beta_survey_interval=uncertainty.interval)
    return replace(found, reliability=replace(models, **{name: governing})), uncertainty


def sample_models(sampled: SampledCase, times: Array) -> Findings:
    case, z = sampled.case, spare_draws(sampled.variables)
    refined = sampled.refined(times) if "fe" in case.analysis.models else None
    states = {"fe": sampled.by_engine(sampled.engine_of(refined))} if refined else {}
    if can_run_simplified(case):
        states["simplified"] = sampled.simplified(times)
    found: dict[str, Reliability] = {}
    warnings: list[ResultWarning] = []
    for model, state in states.items():
        try:
            found[model] = reliability_of(case, state, model, times, z)
        except NoDesignPointError as error:
            if not found:
                raise
            warnings.append(ResultWarning("simplified_not_applicable", str(error)))
        else:
            governs = len(found) == 1
            check = checks.sampling_warnings if governs else checks.approximation_warning
            warnings += check(case, model, found[model])
    if refined is None:
        return Findings(Reliabilities(**found), warnings=tuple(warnings))
    warnings += checks.start_warning(case, found["fe"])
    engine, contents = sampled.engine_of(refined), None
    if engine is refined.engine:
        members = sampled.members(z)
        contents = engine.at_steel(members)
        warnings += checks.discretisation_warning(case, refined, members, contents)
    mesh = Discretisation(*engine.size, refined.error)
    return Findings(Reliabilities(**found), mesh, engine, z, contents, warnings=tuple(warnings))


def with_section(
    sampled: SampledCase, times: Array, history_1d: SteelHistory, found: Findings
) -> tuple[SectionResult, Findings]:
    """Solve the section. Its reliability becomes `fe`, and the one-dimensional one `fe_1d`."""
    case, warnings = sampled.case, found.warnings
    with sections.solver_for(case) as solver:
        section = sections.section_at_means(case, solver, times, history_1d)
        if found.reliability and found.draws is not None:
            builder = sections.surrogate_builder(sampled, solver, times)
            built, checked = sections.full_solve_counts(solver)
            model = builder.build(built)
            error = builder.check(model, built, checked, section.error)
            fe = reliability_of(case, sampled.by_engine(model), "fe", times, found.draws)
            fe, section = widen_interval(fe, error.beta), replace(section, model_error=error)
            models = replace(found.reliability, fe=fe, fe_1d=found.reliability.fe)
            found = replace(found, reliability=models, contents=None, section_model=model)
            warnings = (*checks.sampling_warnings(case, "fe", fe), *checks.start_warning(case, fe))
        warnings += tuple(sections.section_warnings(case, solver, section))
    return section, replace(found, warnings=warnings)


def with_uncracked(
    case: ChlorideCase, section: SectionResult, times: Array, history: SteelHistory, found: Findings
) -> SectionResult:
    """The section's result, with that of the sound member if it has cracks.

    `history` and `found` are those of the case in one dimension.
    """
    assert case.section
    if not case.section.is_cracked:
        return section
    sound, models = _without_cracks(case), found.reliability or Reliabilities()
    reliability = models.fe_1d
    if sound.section or sound.concrete != case.concrete:
        sampled = SampledCase(sound)
        history, _ = at_means.solve_history(sampled.variables.mean_member(), times)
        found = sample_models(sampled, times) if sampled.variables.names else Findings()
        if sound.section:
            solved, found = with_section(sampled, times, history, found)
            history = solved.history
        reliability = found.reliability.fe if found.reliability else None
    if not SampledCase(sound).variables.names:  # Only the cracks were random.
        reliability = None
    uncracked = Uncracked(history.time_to_critical, history.peak, reliability)
    return replace(section, uncracked=uncracked, reliability=models.fe)


def _without_cracks(case: ChlorideCase) -> ChlorideCase:
    """The cheapest case that is the same member: one-dimensional, a slab, or its mesh closed."""
    assert case.section
    section = case.section
    pairs = tuple(
        each for each in case.correlation if not any("crack_" in key for key in each.between)
    )
    case = case.model_copy(update={"correlation": pairs})
    if section.shape == "mesh":
        closed = {"crack_width": Quantity(0.0), "crack_coefficient": Quantity(WATER_COEFFICIENT)}
        return case.model_copy(update={"section": section.model_copy(update=closed)})
    if section.has_solid_bars:
        slab = section.model_copy(update={"shape": "slab"} | dict.fromkeys(_CRACK_KEYS))
        return case.model_copy(update={"section": slab})
    flat = replace_unchecked(case, {"concrete.bar_diameter": section.bar_diameter or None})
    return flat.model_copy(update={"section": None})


def uncracked_sentence(case: ChlorideCase, section: SectionResult | None) -> Text:
    """A sentence on what the section would reach without its cracks, or "" if it has none."""
    if section is None or (sound := section.uncracked) is None:
        return ""
    if found := sound.reliability:
        beta = wording.beta(found.beta, found.beta_interval, case.criteria.target_beta)
        return say("crack.beta_without", beta=beta)
    if sound.time_to_critical is None:
        return say("crack.never_without", horizon=case.analysis.horizon)
    return say("crack.time_without", time=wording.years(sound.time_to_critical))
