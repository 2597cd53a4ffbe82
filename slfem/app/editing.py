"""Writing what the user types into the draft. The schema validates it later, on loading."""

import math
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from slfem.app.draft import Draft, KeyPath, key_of, remove_value, set_value, value_at
from slfem.app.fields import (
    REPEATED_TABLES,
    FormField,
    InputKind,
    all_fields,
    allowed_tables,
    table_fields,
)
from slfem.errors import InputError
from slfem.messages import Text, say

SCATTER_PARTS = ("dist", "sd", "cov", "min", "max", "correlation", "correlation_length")
"""The keys of a random value other than its mean."""
_COEFFICIENT_DETAILS = ("reference_age", "reference_temperature", "coefficient_type", "binding")
_COEFFICIENTS = ("diffusion_coefficient", "migration_coefficient", "mix")
_KEYS_OVERRIDING_PRESET = {
    "material": (*_COEFFICIENTS, *_COEFFICIENT_DETAILS, "ageing_exponent", "cement"),
    "cement": ("ageing_exponent",),
}
"""By preset, the keys that would win over it. Choosing the preset removes them."""


def with_values(draft: Draft, typed: Mapping[str, str]) -> tuple[Draft, Text]:
    """The draft with what was `typed`, by key, and a notice of the keys that a preset replaced.

    The key of a random value stands for its mean, and one such as "concrete.cover.sd" for that part.
    """
    document, replaced = draft.document(), []
    for key, text in typed.items():
        fields, (whole, _, part) = all_fields(document), key.rpartition(".")
        if key in fields:
            _set_field(document, fields[key], text.strip())
            replaced += (
                _remove_keys_overriding_preset(document, fields[key].place) if text.strip() else []
            )
        elif whole in fields and fields[whole].spec.may_be_random and part in SCATTER_PARTS:
            _set_distribution_part(document, fields[whole].place, part, text.strip())
        else:
            raise InputError(say("app.no_field", key=key))
    return draft.with_document(document), say("app.replaced", keys=replaced) if replaced else ""


def with_table(draft: Draft, name: str) -> tuple[Draft, str]:
    """The draft with an empty table added to a list of tables, such as [[zone]]."""
    document = draft.document()
    is_offered = name in REPEATED_TABLES and name in allowed_tables(document)
    if not (is_offered and isinstance(document.setdefault(name, []), list)):
        raise InputError(say("app.no_field", key=name))
    document[name].append({})
    return draft.with_document(document), ""


def without_key(draft: Draft, key: str) -> tuple[Draft, str]:
    """The draft without a table, or without a value and its scatter."""
    document = draft.document()
    places = [*table_fields(document), *(field.place for field in all_fields(document).values())]
    place = next((each for each in places if each and key_of(each) == key), None)
    if place is None:
        raise InputError(say("app.no_field", key=key))
    remove_value(document, place)
    return draft.with_document(document), ""


def _set_field(document: dict[str, Any], field: FormField, text: str) -> None:
    place = field.place
    is_mean = field.spec.may_be_random and not isinstance(_parse_input(text, "value"), dict)
    if is_mean and isinstance(value_at(document, place), dict):
        _set_distribution_part(document, place, "mean", text)
    elif text:
        name = value_at(document, place[:-1])
        if place[:-1] == ("survey", "cover") and isinstance(name, str):
            set_value(document, place[:-1], {"file": name})  # A bare name has no room for options.
        set_value(document, place, _parse_input(text, field.kind))
    else:
        remove_value(document, place)


def _set_distribution_part(document: dict[str, Any], place: KeyPath, part: str, text: str) -> None:
    """Set or clear one part of a random value, such as its mean or its sd.

    Clearing the mean keeps the scatter, so that retyping the mean does not lose it unnoticed.
    """
    stated = value_at(document, place)
    parts = dict(stated) if isinstance(stated, dict) else {} if stated is None else {"mean": stated}
    if text:
        parts.pop({"sd": "cov", "cov": "sd"}.get(part, ""), None)
        parts[part] = _parse_input(text, "value")
    else:
        parts.pop(part, None)
    if parts:
        set_value(document, place, parts["mean"] if parts.keys() == {"mean"} else parts)
    else:
        remove_value(document, place)


def _remove_keys_overriding_preset(document: dict[str, Any], place: KeyPath) -> list[str]:
    """Remove the keys that the preset at `place` is to supply, and return them."""
    if place[-2:-1] == ("price",):
        return []
    others = [(*place[:-1], key) for key in _KEYS_OVERRIDING_PRESET.get(str(place[-1]), ())]
    stated = [other for other in others if value_at(document, other) is not None]
    for other in stated:
        remove_value(document, other)
    return [key_of(other) for other in stated]


def _parse_input(text: str, kind: InputKind) -> Any:
    """The value that the text of a field stands for.

    What is not TOML stays text, which the schema reads as a number with a unit, or refuses.
    """
    if kind == "text":
        return text
    is_bare_list = kind in ("names", "numbers") and not text.startswith("[")
    if is_bare_list:
        # A comma within a number may be a decimal one, and must not split it into two.
        items = re.split(r"[,;]" if kind == "names" else r",\s+|[;\t]", text)
        each: InputKind = "text" if kind == "names" else "value"
        return [_parse_input(item.strip(), each) for item in items if item.strip()]
    with suppress(ValueError, RecursionError):
        document = tomllib.loads(f"value = {text}")
        value = document["value"]
        if len(document) == 1 and not (isinstance(value, float) and math.isnan(value)):
            return value
    return text
