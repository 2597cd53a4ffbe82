"""What is wrong with a case, in lines that name the key, the value and the fix."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from slfem.case.fields import CaseTable
from slfem.case.materials import Binding, BuildUp, CoatingFilm, CoatingTest, Material, Mix
from slfem.case.quantity import suggest_nearest
from slfem.case.schema import ARRAYS, TABLES, keys_of
from slfem.messages import Message, Text, say

_INLINE: dict[str, type[CaseTable]] = {
    "binding": Binding,
    "build_up": BuildUp,
    "mix": Mix,
    "coating_film": CoatingFilm,
    "coating_test": CoatingTest,
}


def as_toml(value: Any, most: int = 90) -> str:
    """A value much as the user wrote it, cut to fit a message."""
    if isinstance(value, Mapping):
        text = "{ " + ", ".join(f"{key} = {as_toml(part)}" for key, part in value.items()) + " }"
    elif isinstance(value, list | tuple):
        text = "[" + ", ".join(as_toml(part) for part in value[:20]) + "]"
    elif isinstance(value, bool):
        text = str(value).lower()
    else:
        text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= most else text[: most - 3] + "..."


def key_problem(key: str, value: Any, fault: Text) -> Message:
    """The key and its value, followed by a `fault` such as "is out of range. ..."."""
    return say("case.fault", key=key, value=as_toml(value), fault=fault)


def missing_key_problem(path: str) -> Message:
    """The problem that "table.key" is missing, with what to add."""
    table, _, key = path.rpartition(".")
    if key in ("ageing_exponent", "diffusion_coefficient", "removal_depth"):
        return say(f"case.missing_{key}", key=path)
    if key in ("depths", "chloride"):
        return say("case.missing_points", key=path)
    return say("case.missing_under" if table in TABLES else "case.missing", key=path, table=table)


def fix_for_unknown(key: str, known: list[str]) -> Message:
    """Where a key belongs that is not among those `known`, or else the nearest of them."""
    if key in ("title", "chloride_unit"):
        return say("case.belongs_on_top")
    models = {**TABLES, **{f"[{name}]": model for name, (model, _) in ARRAYS.items()}}
    homes = [name for name, model in models.items() if key in keys_of(model)]
    if homes and f"{key}s" not in known:
        return say("case.belongs_under", table=homes[0])
    return suggest_nearest(key, known)


def validation_problems(
    table: str, model: type[CaseTable], error: ValidationError
) -> Iterator[Message]:
    """The problems that pydantic found in one table."""
    for problem in error.errors():
        key = ".".join(part for part in problem["loc"] if isinstance(part, str))
        value, context = problem["input"], problem.get("ctx", {})
        match kind := problem["type"]:
            case "missing":
                yield missing_key_problem(f"{table}.{key}")
                continue
            case "extra_forbidden":
                inline = _INLINE.get(key.partition(".")[0]) if "." in key else None
                fault = say("case.unknown_key", fix=fix_for_unknown(key, keys_of(inline or model)))
            case "value_error":
                fault = context["error"].args[0]
            case "literal_error":
                options = re.findall(r"'(.*?)'", context["expected"])
                fault = say("case.not_offered", fix=suggest_nearest(value, options))
            case "model_type" | "bool_type" | "tuple_type" | "too_short" | "string_type":
                fault = say(f"case.pydantic_{kind}")
            case _:
                fault = say("case.not_valid", reason=problem["msg"])
        if issubclass(model, Material):
            fault = what_to_ask_for(key, value, is_known=kind != "extra_forbidden") or fault
        yield key_problem(f"{table}.{key}", value, fault)


_CHARGE_KEY = re.compile(r"coulomb|rcp|c_?1202|t_?277|charge", re.I)
_CHARGE_VALUE = re.compile(r"coulomb|rcpt|c ?1202|t ?277|\d{3} ?C$", re.I)
_STRENGTH_KEY = re.compile(r"strength|grade|^f_?c[kmu]?$", re.I)
_STRENGTH_VALUE = re.compile(r"^L?C ?\d{2,3}(/\d{2,3})?$|\bR[1-4]$|\d ?(MPa|[pk]si|N/mm)", re.I)
_ON_RESISTANCE = ("diffusion_coefficient", "migration_coefficient", "material", "mix")


def what_to_ask_for(key: str, value: object, *, is_known: bool) -> Message | None:
    """The explanation for a refused key of a material, if it gives coulombs or a strength."""
    if is_known and key not in _ON_RESISTANCE:
        return None
    value = value.get("mean") if isinstance(value, dict) else value
    text = value.strip()[:100] if isinstance(value, str) else ""
    if _CHARGE_KEY.search(key) or _CHARGE_VALUE.search(text):
        return say("materials.coulombs", request=say("materials.request"))
    if _STRENGTH_KEY.search(key) or _STRENGTH_VALUE.search(text):
        return say("materials.strength", request=say("materials.request"))
    return None
