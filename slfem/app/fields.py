"""The fields of the form, from the schema: where each stands in a document, and what it takes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, get_args, get_origin

from slfem.app.draft import NamedFile, Place, is_plan, key_of, named_files
from slfem.case.compatibility import NOT_IN_A_PLAN
from slfem.case.fields import Table, inner_tables, type_parts
from slfem.case.keys import Key, describe_keys
from slfem.case.loading import stated_basis
from slfem.case.materials import Stage
from slfem.case.plan_tables import Costs, Option, PerUnit, Zone
from slfem.case.schema import ARRAYS, Case
from slfem.messages.catalogue import entries, say
from slfem.sheets.options import CHOICES, KEYS
from slfem.sheets.unit_names import CONTENT_UNITS
from slfem.units.conversion import ChlorideBasis

Kind = Literal["value", "text", "flag", "numbers", "names"]
"""How what is typed becomes TOML."""

REPEATED = ("zone", "option", "inspection", *ARRAYS)
_FOR_COVER_SHEETS = (
    "sheet", "column", "zone", "zone_column", "depth_unit", "decimal", "hidden", "encoding",
)  # fmt: skip


@dataclass(frozen=True)
class Field:
    place: Place
    about: Key
    kind: Kind = "value"

    @property
    def key(self) -> str:
        return key_of(self.place)


def tables_of(document: dict[str, Any]) -> dict[str, type[Table]]:
    """The tables that such a document may have."""
    tables = inner_tables(Case)
    if not is_plan(document):
        return tables
    kept = {name: table for name, table in tables.items() if name not in NOT_IN_A_PLAN}
    return {"zone": Zone, "option": Option, "costs": Costs, **kept}


def table_fields(document: dict[str, Any]) -> dict[Place, list[Field]]:
    """The fields by the place of their table. Those above the first table have the place ()."""
    basis = stated_basis(document)
    found: dict[Place, list[Field]] = {(): [f for f in _fields(Case, basis) if len(f.place) == 1]}
    for name, table in tables_of(document).items():
        own, stated = _fields(table, basis), document.get(name)
        if table is Option:  # In the file, the keys of its stage stand beside its name.
            own = (own[0], *_fields(Stage, basis), *(f for f in own if f.place[0] == "price"))
        places: list[Place] = [(name,)]
        if name in REPEATED:
            places = [(name, at) for at in range(len(stated) if isinstance(stated, list) else 0)]
        for place in places:
            found[place] = [_within(place, field) for field in own]
    return found


def reading_fields(named: NamedFile) -> list[Field]:
    """The options for reading a sheet."""
    fields = []
    for option in {"chloride": KEYS, "cover": _FOR_COVER_SHEETS, "mesh": ()}[named.role]:
        choices = CONTENT_UNITS if option == "chloride_unit" else CHOICES.get(option, ())
        about = Key(say(f"app_help.reading_{option}"), choices)
        kind: Kind = "names" if option in ("core", "zone") else "text"
        fields.append(Field(named.place_of(option), about, kind))
    return fields


def all_fields(document: dict[str, Any]) -> dict[str, Field]:
    groups = [*table_fields(document).values(), *map(reading_fields, named_files(document))]
    return {field.key: field for group in groups for field in group}


def _within(place: Place, field: Field) -> Field:
    """The field in the table at `place`. The tables of a plan are described by the app."""
    about, code = field.about, "_".join(map(str, (place[0], *field.place)))
    if code in entries("app_help"):
        about = replace(about, description=say(f"app_help.{code}"))
    return Field((*place, *field.place), about, field.kind)


@cache
def _fields(table: type[Table], basis: ChlorideBasis) -> tuple[Field, ...]:
    return tuple(_walk(table, describe_keys(basis, table), ()))


def _walk(table: type[Table], keys: dict[str, Key], parents: Place) -> Iterator[Field]:
    for name, info in table.model_fields.items():
        place = (*parents, info.alias or name)
        if inner := inner_tables(table).get(name):
            yield from _walk(inner, keys, place)
        elif about := keys.get(key_of(place)):
            for mark in info.metadata:
                if isinstance(mark, PerUnit):
                    about = replace(about, unit=say("app.per_unit", unit=mark.unit))
            yield Field(place, about, _kind(info.annotation, about))


def _kind(annotation: Any, about: Key) -> Kind:
    parts = set(type_parts(annotation)) - {type(None), Ellipsis}
    is_text = about.limits is None and all(part is str or isinstance(part, str) for part in parts)
    if _is_list(annotation):
        return "names" if is_text else "numbers"
    return "text" if is_text else "flag" if parts == {bool} else "value"


def _is_list(annotation: Any) -> bool:
    return get_origin(annotation) is tuple or any(map(_is_list, get_args(annotation)))
