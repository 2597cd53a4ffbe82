"""The case of each zone, and of each option in it, with the part of [section] that applies."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from slfem.case.compatibility import NOT_IN_A_PLAN, check_command
from slfem.case.cores import add_cores_to_tables, points_of
from slfem.case.cover_file import cover_from, unused_readings_warnings
from slfem.case.document import assign, document_of
from slfem.case.loading import stated_basis
from slfem.case.plan_file import Option, PlanFile, Zone
from slfem.case.provenance import Provenance, Provenances
from slfem.case.schema import (
    Case,
    ChlorideCase,
    bar_diameter_of,
    replace_unchecked,
    with_provenance,
)
from slfem.case.section import Section
from slfem.errors import InputError
from slfem.messages import ResultWarning, Text, say
from slfem.models.loading import load_case
from slfem.sheets.cores import Core
from slfem.studies.plan.survey_sheets import SurveySheets

_SAMPLES = 2**15
_FIRST_GUESS = 1.0
_OF_A_SLAB = ("bar_diameter", "bar_spacing", "refinement", "solves")
ANY_REPAIR = {
    "start": 0,
    "removal_depth": 1,
    "diffusion_coefficient": 1e-12,
    "ageing_exponent": 0,
}
"""A stage under which all of a section's keys count, so that they can be checked."""


@dataclass(frozen=True)
class SurveyedZone:
    """A zone with its `settings`, stated and from the survey, and its `case` with nothing done.

    `described` is that case with the section as it was stated, although that may need a repair.
    """

    zone: Zone
    settings: dict[str, Any]
    case: ChlorideCase
    described: ChlorideCase
    warnings: tuple[ResultWarning, ...]


def surveyed_zones(plan: PlanFile) -> tuple[list[SurveyedZone], list[str]]:
    """The zones, and the notes on how the sheets were read. Raises InputError for all problems."""
    survey = SurveySheets(plan.survey, plan.folder, stated_basis(plan.base))
    if found := list(survey.problems(plan.zones)):
        raise InputError(*found)
    zones: list[SurveyedZone] = []
    places: dict[str, list[str]] = {}
    for zone in plan.zones:
        try:
            zones.append(_load_zone(plan, zone, survey))
        except InputError as error:
            for problem in error.args:
                places.setdefault(problem, []).append(zone.name)
    if places:
        raise InputError(
            *(_name_zones_of_problem(each, names, plan) for each, names in places.items())
        )
    return zones, survey.notes


def _name_zones_of_problem(problem: str, zones: list[str], plan: PlanFile) -> Text:
    """The problem with the names of its zones, or without them if every zone has it."""
    if len(zones) == len(plan.zones) > 1:
        return problem
    return say("plan.in_zones", names=zones, problem=problem)


def _load_zone(plan: PlanFile, zone: Zone, survey: SurveySheets) -> SurveyedZone:
    settings = dict(_flattened(zone.set or {}))
    document = _document(plan, settings)
    if tables := [name for name in NOT_IN_A_PLAN if name in document]:
        is_works = tables[0] in ("repair", "stage")
        raise InputError(
            say("plan.works_in_base" if is_works else "plan.not_in_plan", table=tables[0])
        )
    concrete, residual = document.get("concrete", {}), document.get("residual", {})
    if not (isinstance(concrete, dict) and isinstance(residual, dict)):
        load_case(document)  # Raises, with the usual words for a value in the place of a table.
    warnings, basis = [], stated_basis(document)
    if keys := [key for key in plan.overridden if key in settings]:
        warnings.append(ResultWarning("unused_input", say("plan.zone_sets_too", keys=keys)))

    cores = survey.cores(zone, len(plan.zones) == 1, basis)
    if residual.keys() & {"depths", "file"}:
        if cores:
            warnings.append(ResultWarning("unused_input", say("plan.cores_unused")))
    elif cores:
        cores, earlier = _latest_and_earlier(cores)
        if earlier and isinstance(stated := document.get("inspection", []), list):
            settings["inspection"] = [*stated, *earlier]
        points: dict[str, Any] = {"cores": [cores[0].name] * len(cores[0].depths)}  # Also for one.
        add_cores_to_tables(cores, points, concrete, str(survey.chloride_file), basis)
        settings |= {f"residual.{key}": value for key, value in points.items()}
        settings |= {"concrete.age": concrete["age"]} if "age" in concrete else {}
    elif survey.chloride_file and zone.cores != ():
        raise InputError(say("plan.zone_without_cores", file=survey.chloride_file))

    readings = survey.readings(zone)
    is_overruled = "cover" in concrete
    if readings and not is_overruled:
        settings["concrete.cover"] = cover_from(readings)
        if len(plan.zones) > 1 and not survey.has_cover_zones:
            message = say("plan.covers_pooled", file=survey.cover_file)
            warnings.append(ResultWarning("zones_pooled", message))
    elif survey.cover_file and not is_overruled:
        raise InputError(say("plan.zone_without_readings", file=survey.cover_file))
    case = _load_zone_case(plan, settings, None)
    if readings and is_overruled:
        warnings += unused_readings_warnings(case.concrete.cover, readings)
    described = _with_stated_section(plan, settings, case)
    return SurveyedZone(zone, settings, case, described, tuple(warnings))


def _latest_and_earlier(cores: tuple[Core, ...]) -> tuple[tuple[Core, ...], list[dict[str, Any]]]:
    """The cores of a zone's latest age, and an [[inspection]] table for each earlier one."""
    if any(core.age is None for core in cores):
        return cores, []
    *earlier, latest = sorted({core.age or 0.0 for core in cores})
    tables = [
        {"age": age, **points_of([core for core in cores if core.age == age])} for age in earlier
    ]
    return tuple(core for core in cores if core.age == latest), tables


def _document(plan: PlanFile, settings: dict[str, Any]) -> dict[str, Any]:
    """The zone's tables. A zone that names another shape starts its section afresh."""
    base, shared = plan.base, plan.base.get("section")
    shape = settings.get("section.shape")
    if shape and isinstance(shared, dict) and shape != shared.get("shape"):
        base = base | {"section": {}}
    return document_of(base, settings)


def _with_stated_section(
    plan: PlanFile, settings: dict[str, Any], case: ChlorideCase
) -> ChlorideCase:
    """The case with its section as it was stated, including the keys that need a repair."""
    stated = _document(plan, settings).get("section")
    if stated is None or stated == applicable_section(case, stated):
        return case
    repaired = _load_zone_case(plan, settings, ANY_REPAIR)
    sources = {key: why for key, why in repaired.provenance.items() if key.startswith("section.")}
    return with_provenance(case.model_copy(update={"section": repaired.section}), sources)


def _flattened(settings: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The settings by dotted keys. TOML reads table.key as a table, which would replace a whole one."""
    for key, value in settings.items():
        if "." not in key and isinstance(value, dict):
            yield from ((f"{key}.{inner}", part) for inner, part in value.items())
        else:
            yield key, value


def case_with_option(plan: PlanFile, zone: SurveyedZone, option: Option | None) -> ChlorideCase:
    """The zone with the option as its one stage. Raises InputError if that is not a sound case.

    A depth that is to be searched has a first guess in its place.
    """
    if option is None or not option.stage:
        return zone.case
    stage = {"start": 0} | option.stage
    if option.is_searched:
        stage["removal_depth"] = _FIRST_GUESS
    return _load_zone_case(plan, zone.settings, stage)


def _load_zone_case(
    plan: PlanFile, settings: dict[str, Any], stage: dict[str, Any] | None
) -> ChlorideCase:
    document = _document(plan, settings)
    if stage:
        document["stage"] = [stage]
    filled = _fill_plan_defaults(document)
    resolve_file_paths(plan.folder, document)
    if isinstance(section := document.get("section"), dict):
        if section.get("shape") == "mesh":
            raise InputError(say("plan.fixed_mesh"))
        others = {name: table for name, table in document.items() if name != "section"}
        fit_section(document, load_case(others))
    case = load_case(document)
    if not isinstance(case, ChlorideCase) or "fe" not in case.analysis.models:
        raise InputError(say("plan.needs_fe"))
    check_command(case, "removal")
    # Damage is counted up to this time, so its probability is solved for and not interpolated.
    last = case.criteria.service_life - (plan.costs.damage_delay if plan.costs else 0)
    times = tuple(sorted({*case.analysis.times, last} if last > 0 else case.analysis.times))
    case = replace_unchecked(case, {"analysis.times": times})
    return with_provenance(case.model_copy(update={"title": plan.title}), filled)


def _fill_plan_defaults(document: dict[str, Any]) -> Provenances:
    """Give the analysis the defaults in which a plan differs from a case, and return their sources."""
    analysis, concrete = document.get("analysis", {}), document.get("concrete", {})
    if not isinstance(analysis, dict):
        return {}
    usual: dict[str, Any] = {"models": ["fe"]}
    if analysis.get("method", "sampling") == "sampling":
        if "section" not in document:
            usual["common_draws"] = True
        if "beta_precision" not in analysis:
            usual["samples"] = _SAMPLES
    if "age" in concrete:
        usual["credit_age"] = True
    missing = {f"analysis.{key}": value for key, value in usual.items() if key not in analysis}
    for key, value in missing.items():
        assign(document, key, value)
    return dict.fromkeys(missing, Provenance(say("plan.default")))


def resolve_file_paths(folder: Path, tables: Any) -> None:
    """Make each `file` in the tables a path from the working folder, in place."""
    if isinstance(tables, dict):
        for key, value in tables.items():
            if key.rpartition(".")[2] == "file" and isinstance(value, str):
                tables[key] = str(folder / value)
            else:
                resolve_file_paths(folder, value)
    elif isinstance(tables, list):
        for table in tables:
            resolve_file_paths(folder, table)


def applicable_section(case: Case, section: Mapping[str, Any]) -> dict[str, Any] | None:
    """The stated section, less any patch, repaired faces or cracked layer that the case lacks.

    It is None where that leaves one dimension: cracks in a layer that is not there, and no solid bars.
    """
    shape = section.get("shape")
    laid = (layer for layer in case.layer if not layer.existing)
    has_layer = any(each.has_layer for each in (*case.stage, *laid))
    is_repaired = has_layer or any(stage.is_repair for stage in case.stage)
    lacks_cracks = shape == "crack" and "crack_depth" not in section and not has_layer
    if lacks_cracks and "bar_spacing" not in section:
        return None
    if lacks_cracks or (shape == "patch" and not is_repaired):
        return {"shape": "slab"} | {key: section[key] for key in _OF_A_SLAB if key in section}
    return {key: value for key, value in section.items() if is_repaired or key != "repaired"}


def fit_section(document: dict[str, Any], without_section: Case) -> None:
    """Reduce the document's section, in place, to the part that applies to the case."""
    stated = document.pop("section")
    if (section := applicable_section(without_section, stated)) is not None:
        document["section"] = section
    elif bar := stated.get("bar_diameter"):
        document["concrete"].setdefault("bar_diameter", bar)


def with_fitting_section(case: ChlorideCase) -> ChlorideCase:
    """The loaded case with only the part of its section that applies to its changed stage."""
    if case.section is None:
        return case
    section = applicable_section(
        case, {key: value for key, value in case.section if value is not None}
    )
    if section is not None:
        return replace_unchecked(
            case, {f"section.{key}": section.get(key) for key in Section.model_fields}
        )
    with_bar = replace_unchecked(case, {"concrete.bar_diameter": bar_diameter_of(case)})
    return with_bar.model_copy(update={"section": None})
