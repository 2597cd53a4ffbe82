"""`slfem plan`: every option in every zone, and the decision."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from slfem.case.cover_file import few_readings_warning
from slfem.case.document import Source
from slfem.case.materials import Stage
from slfem.case.plan_file import Option, PlanFile, read_plan
from slfem.case.schema import ChlorideCase
from slfem.errors import ComputationError, InputError
from slfem.messages import one_line, say
from slfem.messages.warning import ResultWarning
from slfem.studies.common.judgement import passed, with_reservations
from slfem.studies.common.survey_uncertainty import MoreCores
from slfem.studies.plan import decision, verdicts
from slfem.studies.plan.assessing import assess_option
from slfem.studies.plan.condition import condition_warnings, locations_of
from slfem.studies.plan.costs import MM_PER_M
from slfem.studies.plan.pricing import cost_of, price_warnings, works_of
from slfem.studies.plan.results import Cover, FailureCurve, OptionResult, PlanResult, ZoneResult
from slfem.studies.plan.zones import SurveyedZone, case_with, name_files_from, surveyed_zones
from slfem.studies.result import plain
from slfem.studies.sweep.computing import compute
from slfem.studies.sweep.jobs import Study
from slfem.studies.sweep.plan import Plan, Variation
from slfem.studies.sweep.spool import Row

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
    cases = _Cases(stated, zones)
    stages = {option.name: cases.stage_of(option) for option in stated.options}
    warnings = price_warnings(stated, stages)
    folder = None if checkpoint is None else Path(checkpoint)
    computed = compute(cases, cases.rows, Study("plan", assess_option), folder, scheduler)
    if computed.failed > computed.bad_input:
        raise ComputationError(*cases.failures(computed.rows))
    count = len(cases.options)
    results = tuple(
        _zone_result(stated, zone, stages, computed.rows[at * count : (at + 1) * count], cases.idle)
        for at, zone in enumerate(zones)
    )
    warnings += verdicts.gathered_warnings(results)
    chosen = [verdicts.chosen_in(zone) for zone in results]
    totals = [option.cost.total for option in chosen if option and option.cost]
    total = sum(totals) if len(totals) == len(results) else None
    currency = stated.costs.currency if stated.costs else ""
    return PlanResult(
        inputs=_inputs(stated, zones),
        title=stated.title,
        verdict=with_reservations(verdicts.of_plan(results, total, currency), warnings),
        passed=passed(map(verdicts.has_answer, results), ()),
        chloride_unit=zones[0].case.chloride_unit,
        currency=currency,
        zones=results,
        total_cost=total,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


class _Cases:
    """The options of all zones as the rows of a sweep.

    Doing nothing is always among them, at the position `idle`, since it gives the condition.
    """

    def __init__(self, stated: PlanFile, zones: list[SurveyedZone]) -> None:
        self._plan, self._zones = stated, zones
        self.options = list(stated.options)
        if all(option.stage for option in self.options):
            self.options.append(Option(name=say("plan.nothing"), stage={}))
        self.idle = next(at for at, option in enumerate(self.options) if not option.stage)
        self.rows = Plan(len(zones) * len(self.options), self._variations, {})

    def _variations(self) -> Iterator[Variation]:
        for zone in range(len(self._zones)):
            yield from (Variation({"zone": zone, "option": at}) for at in range(len(self.options)))

    def load(self, values: Mapping[str, Any]) -> ChlorideCase:
        return case_with(self._plan, self._zones[values["zone"]], self.options[values["option"]])

    def check_unchanged(self) -> None:
        """The plan and its survey were read once, so an edit cannot reach some rows alone."""

    def stage_of(self, option: Option) -> Stage | None:
        """The option as checked in the first zone that can take it.

        If none can, it is None where its cut does not fit them, and otherwise raises InputError.
        """
        problems: tuple[str, ...] = ()
        for zone in self._zones:
            try:
                return next(iter(case_with(self._plan, zone, option).stage), None)
            except InputError as error:
                problems = problems or error.args
        if all(getattr(each, "code", None) in _DOES_NOT_FIT for each in problems):
            return None
        raise InputError(
            *(say("plan.as_stage", name=option.name, problem=each) for each in problems)
        )

    def failures(self, rows: Iterable[Row]) -> Iterator[str]:
        for row in (row for row in rows if "error" in row):
            zone, option = self._zones[row["values"]["zone"]], self.options[row["values"]["option"]]
            yield say(
                "plan.not_solved", zone=zone.zone.name, name=option.name, problem=row["error"]
            )


def _zone_result(
    stated: PlanFile,
    surveyed: SurveyedZone,
    stages: dict[str, Stage | None],
    rows: list[Row],
    idle: int,
) -> ZoneResult:
    zone, case, costs = surveyed.zone, surveyed.case, stated.costs
    if "error" in (untouched := rows[idle]):
        raise InputError(say("plan.in_zones", names=[zone.name], problem=untouched["error"]))

    def options_at(step: float) -> tuple[OptionResult, ...]:
        """All options, at a discount rate that is higher by `step`."""
        moved = costs and costs.model_copy(update={"discount_rate": costs.discount_rate + step})
        return tuple(
            _option_result(replace(stated, costs=moved), surveyed, option, stages[option.name], row)
            for option, row in zip(stated.options, rows, strict=False)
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
        verdict=verdicts.of_zone(case, options, chosen, closest),
        cores=len(locations),
        cover=Cover(cover.mean, cover.sd, len(cover.readings)),
        locations=locations,
        critical_now=untouched["history"][1][0],
        years_left=untouched["service_life"],
        inspect_by=untouched["inspect_by"],
        more_cores=tuple(MoreCores(**each) for each in untouched["more_cores"]),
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
    stated: PlanFile, surveyed: SurveyedZone, option: Option, stage: Stage | None, row: Row
) -> OptionResult:
    if "error" in row:
        return OptionResult(name=option.name, can_be_built=False, note=one_line(row["error"]))
    area, life, costs = surveyed.zone.area, surveyed.case.criteria.service_life, stated.costs
    works = works_of(stage, row["removal_depth"], row["thickness"], life)
    warnings = [ResultWarning(**each) for each in row["warnings"]]
    if works.start >= life:
        warnings.insert(0, ResultWarning("unused_input", say("plan.after_life", start=works.start)))
    curve = FailureCurve(*map(tuple, row["history"]))
    return OptionResult(
        name=option.name,
        start=works.start,
        removal_depth=works.removal_depth,
        thickness=works.thickness,
        coatings=len(works.coatings),
        beta=row["beta"],
        beta_interval=tuple(row["beta_interval"]),
        beta_survey_interval=row["beta_survey_interval"] and tuple(row["beta_survey_interval"]),
        pf=row["pf"],
        service_life=row["service_life"],
        meets_target=row["meets_target"],
        can_be_built=row["can_be_built"],
        note=row["note"],
        removed_volume=area * works.removal_depth / MM_PER_M,
        placed_volume=area * works.thickness / MM_PER_M,
        cost=cost_of(works, option.price, curve, costs, area, life) if costs else None,
        curve=curve,
        inputs=row["inputs"],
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
    name_files_from(stated.folder, inputs)
    return inputs
