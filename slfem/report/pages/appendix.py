"""The case as its file would state it, key by key, for the appendix."""

from collections.abc import Iterator
from typing import Any

from slfem.case.fields import Table as CaseTable
from slfem.case.problems import as_toml
from slfem.case.schema import PRESENTATION_TABLES, Case, entries, table_of
from slfem.messages import say
from slfem.models.variables import unused_keys
from slfem.reliability.quantity import Quantity
from slfem.report.page import Section, Table

InputRow = tuple[str, str, str, str]
"""A key, with its value, its unit and its source."""


def inputs_by_key(case: Case) -> Section:
    blocks = say("appendix.inputs_are"), Table(input_header(), input_rows(case))
    return Section(say("appendix.inputs"), blocks)


def input_header() -> tuple[str, ...]:
    return tuple(say(f"appendix.head_{column}") for column in ("key", "value", "unit", "source"))


def input_rows(case: Case) -> list[InputRow]:
    """Every value of the case, as text."""
    unused = [key for key in unused_keys(case) if key in case.defaults and "temperature" in key]
    notes = case.defaults | dict.fromkeys(unused, say("appendix.not_used"))
    rows = [
        (key, _value(value), unit, notes.get(key, ""))
        for key, value, unit in entries(case)
        if table_of(key) not in PRESENTATION_TABLES
    ]
    if case.repair and case.repair.thickness is None:
        rows.append(("repair.thickness", notes["repair.thickness"], "mm", say("appendix.default")))
    if "residual.file" in case.defaults:
        rows.append(("residual.file", case.defaults["residual.file"], "", ""))
    for number, each in enumerate(case.inspection, 1):
        name = f"inspection[{number}]"
        rows.append((name, _value(each), f"year, mm, {case.chloride_unit}", notes.get(name, "")))
    return rows


def _value(value: Any) -> str:
    if isinstance(value, Quantity):
        return ", ".join(_distribution(value)) if value.is_random else f"{value.mean:.6g}"
    if isinstance(value, CaseTable):
        return "; ".join(f"{key} {_value(part)}" for key, part in value if part is not None)
    if isinstance(value, tuple):
        return ", ".join(map(_value, value))
    return f"{value:.6g}" if isinstance(value, float) else as_toml(value, 300).strip('"')


def _distribution(value: Quantity) -> Iterator[str]:
    """Labels for a random value: its moments, its bounds and its correlation along a beam."""
    yield say("appendix.with_sd" if value.cov is None else "appendix.with_cov", value=value)
    if value.min is not None:
        yield say("appendix.from" if value.max is None else "appendix.from_to", value=value)
    elif value.max is not None:
        yield say("appendix.up_to", value=value)
    if value.correlation:
        yield say("appendix.random_field", value=value)
