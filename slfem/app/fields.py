"""The fields of the form, from the schema: where each stands in a document, and what it takes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, get_args, get_origin

from slfem.app.draft import KeyPath, NamedFile, is_plan, key_of, named_files
from slfem.case.compatibility import NOT_IN_A_PLAN
from slfem.case.fields import CaseTable, Key, describe_keys, inner_tables, type_parts
from slfem.case.loading import stated_basis
from slfem.case.materials import Stage
from slfem.case.plan_file import Costs, Option, PerUnit, Zone
from slfem.case.schema import ARRAYS, Case
from slfem.messages import say
from slfem.messages.catalogue import entries
from slfem.sheets.options import CHOICES, KEYS
from slfem.sheets.unit_names import CONTENT_UNITS
from slfem.units.conversion import ChlorideBasis

InputKind = Literal["value", "text", "flag", "numbers", "names"]
"""How the text of a field is parsed. "value" is any TOML value, and the last two are lists."""

REPEATED_TABLES = ("zone", "option", "inspection", *ARRAYS)
_COVER_SHEET_OPTIONS = (
    "sheet", "column", "zone", "zone_column", "depth_unit", "decimal", "hidden", "encoding",
)  # fmt: skip


@dataclass(frozen=True)
class FormField:
    """One input of the form: the `place` of its value, and the schema's `spec` of that key."""

    place: KeyPath
    spec: Key
    kind: InputKind = "value"

    @property
    def key(self) -> str:
        return key_of(self.place)


def allowed_tables(document: dict[str, Any]) -> dict[str, type[CaseTable]]:
    """The tables that the document may have, by name. They differ between a case and a plan."""
    tables = inner_tables(Case)
    if not is_plan(document):
        return tables
    kept = {name: table for name, table in tables.items() if name not in NOT_IN_A_PLAN}
    return {"zone": Zone, "option": Option, "costs": Costs, **kept}


def table_fields(document: dict[str, Any]) -> dict[KeyPath, list[FormField]]:
    """The form's fields by the place of their table. Top-level keys have the place ()."""
    basis = stated_basis(document)
    found: dict[KeyPath, list[FormField]] = {
        (): [f for f in _schema_fields(Case, basis) if len(f.place) == 1]
    }
    for name, table in allowed_tables(document).items():
        own, stated = _schema_fields(table, basis), document.get(name)
        if table is Option:  # In the file, the keys of its stage stand beside its name.
            own = (
                own[0],
                *_schema_fields(Stage, basis),
                *(f for f in own if f.place[0] == "price"),
            )
        places: list[KeyPath] = [(name,)]
        if name in REPEATED_TABLES:
            places = [(name, at) for at in range(len(stated) if isinstance(stated, list) else 0)]
        for place in places:
            found[place] = [_field_in_table(place, field) for field in own]
    return found


def sheet_option_fields(named: NamedFile) -> list[FormField]:
    """The fields for the options with which a sheet is read."""
    fields = []
    for option in {"chloride": KEYS, "cover": _COVER_SHEET_OPTIONS, "mesh": ()}[named.role]:
        choices = CONTENT_UNITS if option == "chloride_unit" else CHOICES.get(option, ())
        spec = Key(str(say(f"app_help.reading_{option}")), choices)
        kind: InputKind = "names" if option in ("core", "zone") else "text"
        fields.append(FormField(named.option_place(option), spec, kind))
    return fields


def all_fields(document: dict[str, Any]) -> dict[str, FormField]:
    groups = [*table_fields(document).values(), *map(sheet_option_fields, named_files(document))]
    return {field.key: field for group in groups for field in group}


def _field_in_table(place: KeyPath, field: FormField) -> FormField:
    """The field moved into the table at `place`, with the app's own help text if it has one."""
    spec, code = field.spec, "_".join(map(str, (place[0], *field.place)))
    if code in entries("app_help"):
        spec = replace(spec, description=str(say(f"app_help.{code}")))
    return FormField((*place, *field.place), spec, field.kind)


@cache
def _schema_fields(table: type[CaseTable], basis: ChlorideBasis) -> tuple[FormField, ...]:
    return tuple(_walk_schema(table, describe_keys(basis, table), ()))


def _walk_schema(
    table: type[CaseTable], keys: dict[str, Key], parents: KeyPath
) -> Iterator[FormField]:
    for name, info in table.model_fields.items():
        place = (*parents, info.alias or name)
        if inner := inner_tables(table).get(name):
            yield from _walk_schema(inner, keys, place)
        elif spec := keys.get(key_of(place)):
            for mark in info.metadata:
                if isinstance(mark, PerUnit):
                    spec = replace(spec, unit=str(say("app.per_unit", unit=mark.unit)))
            yield FormField(place, spec, _input_kind(info.annotation, spec))


def _input_kind(annotation: Any, spec: Key) -> InputKind:
    parts = set(type_parts(annotation)) - {type(None), Ellipsis}
    is_text = spec.limits is None and all(part is str or isinstance(part, str) for part in parts)
    if _is_list(annotation):
        return "names" if is_text else "numbers"
    return "text" if is_text else "flag" if parts == {bool} else "value"


def _is_list(annotation: Any) -> bool:
    return get_origin(annotation) is tuple or any(map(_is_list, get_args(annotation)))
