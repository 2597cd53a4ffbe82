"""From a file or a mapping to a checked case."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from slfem.case import compatibility as without_chloride
from slfem.case import problems, rules, schema
from slfem.case.compatibility import option_conflicts
from slfem.case.cores import (
    MAX_INSPECTIONS,
    inspection_conflict,
    point_conflicts,
    read_inspection,
    read_residual_file,
)
from slfem.case.cover_file import read_cover_file
from slfem.case.data_sheets import resolve_data_sheets
from slfem.case.defaults import Defaults, number_or_none
from slfem.case.document import Source, document_of
from slfem.case.plan_file import PLAN_TABLES
from slfem.case.presets import apply_zone
from slfem.case.provenance import Origin, Provenance, Provenances
from slfem.case.schema import ARRAYS, TABLES, Case, ChlorideCase, Inspection, table_of
from slfem.errors import InputError
from slfem.messages import ResultWarning, Text, say
from slfem.units import conversion as units
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis, ChlorideUnit

_MAX_TITLE = 500
_MAX_PROBLEMS = 40
_GIVING_A_COEFFICIENT = {"diffusion_coefficient", "migration_coefficient", "mix", "material"}


def read_case(source: Source, overrides: Mapping[str, Any] | None = None) -> Case:
    """The checked case, before `load_case` completes it from its cores.

    A diffusion coefficient that is to come from the cores holds a placeholder until then, and so
    does the resistance of a coating that is given by its data sheet.
    """
    document = document_of(source, overrides or {})
    path = None if isinstance(source, Mapping) else Path(source)
    folder, title = (path.parent, path.stem) if path else (Path(), str(say("case.untitled")))
    hints = list(without_chloride.why_chloride(document))
    has_chloride = not without_chloride.is_without_chloride(document)

    found: list[Text] = list(_top_level_problems(document))
    raw = {
        table: document.get(table, {})
        for table in TABLES
        if isinstance(document.get(table, None if table in schema.OPTIONAL_TABLES else {}), dict)
    }
    if not has_chloride:
        del raw["exposure"]
    raw |= _repeated(document, found)
    concrete = raw.get("concrete", {})
    basis = stated_basis(document)
    sources: Provenances = {}
    warnings: list[ResultWarning] = []
    try:
        sources, warnings = read_residual_file(raw.get("residual", {}), concrete, folder, basis)
    except InputError as error:
        found.extend(error.args)
        del raw["residual"]
    try:
        sources |= apply_zone(raw.get("exposure", {}), basis)
    except InputError as error:
        found.extend(error.args)
    unread = []
    try:
        sources |= read_cover_file(concrete, folder)
    except InputError as error:
        found.extend(error.args)
        unread.append("concrete")  # The schema would only add that a cover has no key "file".
    if isinstance(mesh := raw.get("section", {}).get("file"), str):
        raw["section"]["file"] = str((folder / mesh).absolute())
    # Also where the sheet could not be read: it is the sheet that needs mending then.
    if "residual" in document or document.get("inspection"):
        sources |= _leave_coefficients_to_cores(raw)
    sources = Defaults(raw, has_chloride=has_chloride).fill() | sources
    if has_chloride:
        found.extend(resolve_data_sheets(raw, sources))
    tables: dict[str, Any] = {}
    for table, keys in raw.items():
        if table in unread:
            continue
        model = TABLES[table] if table in TABLES else ARRAYS[table_of(table)][0]
        model = model if has_chloride else schema.WITHOUT_CHLORIDE.get(table, model)
        try:
            tables[table] = model.model_validate(keys, context=basis)
        except ValidationError as error:
            found.extend(problems.validation_problems(table, model, error))
    inspections = _list_of_tables(document, "inspection", found)
    stated = [*raw, "inspection"] if inspections else [*raw]
    found.extend(option_conflicts({name: tables.get(name) for name in stated}))
    tables["inspection"] = _inspections(inspections, folder, basis, sources, warnings, found)
    found.extend(rules.conflicts(tables, document, basis, has_chloride=has_chloride))
    if found:
        found += hints
        if (more := len(found) - _MAX_PROBLEMS) > 0:
            found[_MAX_PROBLEMS:] = [say("case.more_problems", more=more)]
        raise InputError(*found)
    if "chloride_unit" not in document and has_chloride:
        sources["chloride_unit"] = Provenance(say("defaults.default"))
    for array in ARRAYS:
        tables[array] = tuple(tables.pop(each) for each in raw if table_of(each) == array)
    tables |= {"title": document.get("title", title), "recorded_provenance": sources}
    tables["sheet_warnings"] = tuple(warnings)
    if not has_chloride:
        return Case.model_construct(**tables)
    return ChlorideCase.model_construct(chloride_unit=basis.unit, **tables)


def _leave_coefficients_to_cores(raw: dict[str, Any]) -> Provenances:
    """Put a placeholder for each coefficient that is left out of a cored material with an age.

    Such a coefficient holds at that age, so the material gets credit for it by default.
    """
    sources: Provenances = {}
    for name, table in raw.items():
        is_cored = name == "concrete" or (table_of(name) == "layer" and table.get("existing"))
        if is_cored and "age" in table and not table.keys() & _GIVING_A_COEFFICIENT:
            table["diffusion_coefficient"] = kinds.COEFFICIENT.low
            source = Provenance(say("defaults.coefficient_from_cores"), Origin.CORES)
            sources[f"{name}.diffusion_coefficient"] = source
    if sources and "age" in raw.get("concrete", ()) and "credit_age" not in raw.get("analysis", ()):
        raw.get("analysis", {})["credit_age"] = True
        sources["analysis.credit_age"] = Provenance(say("defaults.credit_with_cores"))
    return sources


def _repeated(document: dict[str, Any], found: list[Text]) -> dict[str, Any]:
    """Each repeated table under its own name, as in "stage[2]". Adds to the problems `found`."""
    named: dict[str, Any] = {}
    for name, (_, limit) in ARRAYS.items():
        if len(stated := _list_of_tables(document, name, found)) > limit:
            found.append(say("case.too_many_tables", table=name, tables=len(stated), limit=limit))
        else:
            named |= {f"{name}[{number}]": table for number, table in enumerate(stated, 1)}
    return named


def _list_of_tables(document: dict[str, Any], name: str, found: list[Text]) -> list[dict[str, Any]]:
    """The tables [[name]]. If they are anything else, there are none, and a problem is `found`."""
    stated = document.get(name, [])
    if isinstance(stated, list | tuple) and all(isinstance(each, dict) for each in stated):
        return list(stated)
    found.append(say("case.not_a_list_of_tables", table=name))
    return []


def _inspections(
    raws: list[Any],
    folder: Path,
    basis: ChlorideBasis,
    sources: Provenances,
    warnings: list[ResultWarning],
    found: list[Text],
) -> tuple[Inspection, ...]:
    """The valid inspections. Adds to the `sources`, the `warnings` and the problems `found`."""
    sound: list[Inspection] = []
    for number, raw in enumerate(raws[: MAX_INSPECTIONS + 1], 1):
        name = f"inspection[{number}]"
        try:
            tables, notes, own_warnings = read_inspection(raw, folder, basis)
            warnings += own_warnings
            for table in tables:
                sound.append(Inspection.model_validate(table, context=basis))
                if faults := list(point_conflicts(name, sound[-1])):
                    found.extend(faults)
                elif conflict := inspection_conflict(sound[-1]):
                    found.append(say("case.table_fault", table=name, fault=conflict))
                if notes:
                    sources[f"inspection[{len(sound)}]"] = Provenance(
                        notes, Origin.FILE if "file" in raw else Origin.DEFAULT
                    )
        except InputError as error:
            found.append(say("case.fault_within", where=name, fault=str(error)))
        except ValidationError as error:
            found.extend(problems.validation_problems(name, Inspection, error))
    if len(sound) > MAX_INSPECTIONS:
        found.append(say("case.too_many_inspections", limit=MAX_INSPECTIONS))
    return tuple(sound)


def _top_level_problems(document: dict[str, Any]) -> Iterator[Text]:
    known = ["title", "chloride_unit", "inspection", *TABLES, *ARRAYS]
    for key, value in document.items():
        if key in PLAN_TABLES:
            yield say("case.is_a_plan", table=key)
        elif key not in known:
            fix = problems.fix_for_unknown(key, known)
            yield problems.key_problem(key, value, say("case.unknown_table", fix=fix))
        elif key in TABLES and not isinstance(value, dict):
            yield problems.key_problem(key, value, say("case.not_a_table", table=key))
        elif key == "title" and not (isinstance(value, str) and len(value) <= _MAX_TITLE):
            yield problems.key_problem(key, value, say("case.not_a_title", limit=_MAX_TITLE))
        elif key == "chloride_unit" and not units.chloride_unit(str(value)):
            yield problems.key_problem(
                key, value, say("case.not_known", known=get_args(ChlorideUnit))
            )


def stated_basis(document: dict[str, Any]) -> ChlorideBasis:
    """The chloride unit and the mix, which are needed before any content can be read."""
    concrete = stated if isinstance(stated := document.get("concrete"), dict) else {}
    unit = units.chloride_unit(str(document.get("chloride_unit"))) or "% of binder"
    binder = number_or_none(kinds.BINDER_CONTENT, concrete.get("binder_content"))
    return ChlorideBasis(unit, binder, number_or_none(kinds.DENSITY, concrete.get("density")))
