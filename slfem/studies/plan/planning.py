"""`slfem plan`: every option in every zone, and the decision."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from os import PathLike
from typing import Any

from slfem.case.cover_file import few_readings_warning
from slfem.case.document import Source
from slfem.case.materials import Stage
from slfem.case.plan_file import Option, PlanFile, read_plan
from slfem.errors import ComputationError, InputError, SlfemError
from slfem.messages import ResultWarning, code_of, one_line, say
from slfem.studies.batch.jobs import Job
from slfem.studies.batch.running import run_batch
from slfem.studies.common.judgement import passed, with_reservations
from slfem.studies.plan import decision
from slfem.studies.plan.condition import condition_warnings, locations_of
from slfem.studies.plan.costs import MM_PER_M, cost_of, price_warnings, works_of
from slfem.studies.plan.option_study import OptionOutcome, OptionStudy
from slfem.studies.plan.results import Cover, OptionResult, PlanResult, ZoneResult
from slfem.studies.plan.zone_cases import (
    SurveyedZone,
    case_with_option,
    resolve_file_paths,
    surveyed_zones,
)
from slfem.studies.result import plain

__all__ = ["PlanResult", "plan"]
_DOES_NOT_FIT = ("case.steel_left_bare", "case.cut_through")


def plan(
    source: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    scheduler: str | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> PlanResult:
    """Try each repair option in each zone of a survey, and recommend the cheapest that is reliable.

    Args:
        source: The plan (docs/plan.md), as the path of its file or as a mapping.
        overrides: Values by keys such as "costs.discount_rate", as in `load_case`.
        scheduler: The address of a Dask scheduler. Without one, the local cores are used.
        checkpoint: A folder in which the solved options are saved. They are reused for as long as
            their cases stay the same, whatever the areas and prices.

    Returns:
        The condition of each zone, and each option's depth (mm), β, volumes (m³) and present value.

    Raises:
        InputError: The plan or a sheet is faulty, the two do not match, or a price is missing.
        ComputationError: An option could not be solved, or the cluster failed.

    Example:
        >>> import slfem
        >>> result = slfem.plan("examples/us-deck.toml", {"analysis.samples": 256})
        >>> [(zone.name, zone.cores) for zone in result.zones]
        [('Lanes', 6), ('Shoulders', 5)]
    """
    stated = read_plan(source, overrides or {})
    zones, notes = surveyed_zones(stated)
    stages = {option.name: _stage_of(stated, zones, option) for option in stated.options}
    warnings = price_warnings(stated, stages)
    options = _with_doing_nothing(stated.options)
    idle = next(at for at, option in enumerate(options) if not option.stage)
    outcomes = _solve_options(stated, zones, options, checkpoint, scheduler)
    results = tuple(
        _zone_result(stated, zone, stages, own, own[idle])
        for zone, own in zip(zones, outcomes, strict=True)
    )
    warnings += decision.gathered_warnings(results)
    chosen = [decision.chosen_in(zone) for zone in results]
    totals = [option.cost.total for option in chosen if option and option.cost]
    total = sum(totals) if len(totals) == len(results) else None
    currency = stated.costs.currency if stated.costs else ""
    return PlanResult(
        inputs=_inputs(stated, zones),
        title=stated.title,
        verdict=str(with_reservations(decision.plan_verdict(results, total, currency), warnings)),
        passed=passed(map(decision.has_answer, results), ()),
        chloride_unit=zones[0].case.chloride_unit,
        currency=currency,
        zones=results,
        total_cost=total,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _with_doing_nothing(options: Sequence[Option]) -> list[Option]:
    """The options, with doing nothing added if it is missing: it gives the condition of a zone."""
    if all(option.stage for option in options):
        return [*options, Option(name=str(say("plan.nothing")), stage={})]
    return list(options)


def _stage_of(stated: PlanFile, zones: list[SurveyedZone], option: Option) -> Stage | None:
    """The option as checked in the first zone that can take it.

    If none can, it is None where its cut does not fit them, and otherwise raises InputError.
    """
    problems: tuple[str, ...] = ()
    for zone in zones:
        try:
            return next(iter(case_with_option(stated, zone, option).stage), None)
        except InputError as error:
            problems = problems or error.args
    if all(code_of(each) in _DOES_NOT_FIT for each in problems):
        return None
    raise InputError(*(say("plan.as_stage", name=option.name, problem=each) for each in problems))


def _solve_options(
    stated: PlanFile,
    zones: list[SurveyedZone],
    options: list[Option],
    checkpoint: str | PathLike[str] | None,
    scheduler: str | None,
) -> list[list[OptionOutcome | SlfemError]]:
    """For each zone, the outcome of each option, or the fault in its input. Other errors are raised."""
    pairs = list(product(zones, options))
    found: dict[int, OptionOutcome | SlfemError] = {}
    jobs = (_job(stated, zone, option) for zone, option in pairs)
    counts = run_batch(jobs, len(pairs), found.__setitem__, checkpoint, scheduler)
    outcomes = [found[at] for at in range(len(pairs))]
    if counts.failed > counts.bad_input:
        problems = (
            say("plan.not_solved", zone=zone.zone.name, name=option.name, problem=str(outcome))
            for (zone, option), outcome in zip(pairs, outcomes, strict=True)
            if isinstance(outcome, SlfemError)
        )
        raise ComputationError(*problems)
    return [outcomes[at : at + len(options)] for at in range(0, len(pairs), len(options))]


def _job(stated: PlanFile, zone: SurveyedZone, option: Option) -> Job[OptionOutcome] | InputError:
    try:
        return Job.of(OptionStudy(option.is_searched), case_with_option(stated, zone, option))
    except InputError as error:
        return error


def _zone_result(
    stated: PlanFile,
    surveyed: SurveyedZone,
    stages: dict[str, Stage | None],
    outcomes: list[OptionOutcome | SlfemError],
    untouched: OptionOutcome | SlfemError,
) -> ZoneResult:
    zone, case, costs = surveyed.zone, surveyed.case, stated.costs
    if isinstance(untouched, SlfemError):
        raise InputError(say("plan.in_zones", names=[zone.name], problem=str(untouched)))

    def options_at(step: float) -> tuple[OptionResult, ...]:
        """All options, at a discount rate that is higher by `step`."""
        moved = costs and costs.model_copy(update={"discount_rate": costs.discount_rate + step})
        return tuple(
            _option_result(replace(stated, costs=moved), surveyed, option, stages[option.name], own)
            for option, own in zip(stated.options, outcomes, strict=False)
        )

    options = options_at(0)
    chosen = decision.recommended(options)
    has_answer = any(option.meets_target for option in options)
    closest = None if has_answer else decision.closest(options)
    warnings = [
        *surveyed.warnings,
        *_unused_section(surveyed, options),
        *condition_warnings(case),
        *few_readings_warning(case.concrete.cover),
        *(
            ResultWarning(
                "cannot_be_built", say("plan.cannot_be_built", name=each.name, note=each.note)
            )
            for each in options
            if not each.can_be_built
        ),
    ]
    if chosen and costs:
        warnings += decision.close_calls(
            chosen, case.criteria.target_beta, costs.discount_rate, options_at
        )
    locations, cover = locations_of(case), case.concrete.cover
    return ZoneResult(
        name=zone.name,
        area=zone.area,
        verdict=str(decision.zone_verdict(case, options, chosen, closest)),
        cores=len(locations),
        cover=Cover(cover.mean, cover.sd, len(cover.readings)),
        locations=locations,
        critical_now=untouched.reliability.curve.pf[0],
        years_left=untouched.reliability.service_life,
        inspect_by=untouched.inspect_by,
        more_cores=untouched.more_cores,
        options=options,
        recommended=chosen.name if chosen else None,
        closest=closest.name if closest else None,
        warnings=tuple(warnings),
        case=surveyed.described,
    )


def _unused_section(
    surveyed: SurveyedZone, options: Iterable[OptionResult]
) -> Iterator[ResultWarning]:
    needs_repair = surveyed.described.section != surveyed.case.section
    if needs_repair and not any(option.thickness for option in options):
        yield ResultWarning("unused_input", say("plan.section_without_repair"))


def _option_result(
    stated: PlanFile,
    surveyed: SurveyedZone,
    option: Option,
    stage: Stage | None,
    outcome: OptionOutcome | SlfemError,
) -> OptionResult:
    if isinstance(outcome, SlfemError):
        return OptionResult(name=option.name, can_be_built=False, note=str(one_line(str(outcome))))
    area, life, costs = surveyed.zone.area, surveyed.case.criteria.service_life, stated.costs
    works = works_of(stage, outcome.removal_depth, outcome.thickness, life)
    warnings = list(outcome.warnings)
    if works.start >= life:
        warnings.insert(0, ResultWarning("unused_input", say("plan.after_life", start=works.start)))
    found = outcome.reliability
    return OptionResult(
        name=option.name,
        start=works.start,
        removal_depth=works.removal_depth,
        thickness=works.thickness,
        coatings=len(works.coatings),
        beta=found.beta,
        beta_interval=found.beta_interval,
        beta_survey_interval=found.beta_survey_interval,
        pf=found.pf,
        service_life=found.service_life,
        meets_target=outcome.meets_target,
        can_be_built=outcome.can_be_built,
        note=outcome.note,
        removed_volume=area * works.removal_depth / MM_PER_M,
        placed_volume=area * works.thickness / MM_PER_M,
        cost=cost_of(works, option.price, found.curve, costs, area, life) if costs else None,
        curve=found.curve,
        inputs=outcome.inputs,
        warnings=tuple(warnings),
    )


def _inputs(stated: PlanFile, zones: list[SurveyedZone]) -> dict[str, Any]:
    """The plan with its survey written into the zones, and areas and prices in m² and m³."""
    tables = stated.base | {
        "title": stated.title,
        "zone": [
            {"name": each.zone.name, "area": each.zone.area, "set": each.settings} for each in zones
        ],
        "option": [
            each.model_dump(exclude_none=True, exclude={"stage"}) | each.stage
            for each in stated.options
        ],
    }
    if stated.costs:
        tables["costs"] = stated.costs.model_dump(exclude_none=True)
    inputs: dict[str, Any] = plain(tables)
    resolve_file_paths(stated.folder, inputs)
    return inputs
