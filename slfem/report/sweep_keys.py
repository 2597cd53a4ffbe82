"""The keys that a sweep varies, as its tables and figures name them."""

from typing import Any

from slfem.case.problems import as_toml
from slfem.case.schema import Case, quantities
from slfem.messages import say
from slfem.messages.amounts import number_in, unit_name
from slfem.messages.names import heading_of
from slfem.studies.sweep.variations import kind_of
from slfem.units.kinds import CHLORIDE_UNIT


def key_heading(case: Case, key: str) -> str:
    kind = kind_of(key)
    if kind is None or not kind.unit:
        return heading_of(key)
    unit = case.chloride_unit if kind.unit == CHLORIDE_UNIT else unit_name(kind.unit)
    return say("basis.with_unit", name=heading_of(key), unit=unit)


def key_cell(case: Case | None, key: str, value: Any) -> str:
    """A row's value in the unit of `key_heading`. `case` is the row's, if it could be loaded."""
    kind = kind_of(key)
    unit = kind.unit if kind else ""
    if isinstance(value, dict):
        loaded = quantities(case).get(key) if case else None
        return number_in(loaded.mean, unit, ".6g") if loaded else say("basis.see_appendix")
    if isinstance(value, str) and kind and case and (loaded := quantities(case).get(key)):
        return number_in(loaded.mean, unit, ".6g")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number_in(value, unit, ".6g", difference=key.endswith(".sd"))
    return as_toml(value, 24).strip('"')
