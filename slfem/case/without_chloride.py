"""Telling a case with carbonation alone from one with chloride."""

from collections.abc import Iterator
from typing import Any

from slfem.case.presentation import PRESENTATION_TABLES
from slfem.case.schema import TABLES, keys_of
from slfem.messages import say

_CARBONATION_KEYS = {
    "concrete": {"cover", "bar_diameter", "age"},
    "repair": {"removal_depth", "thickness", "clearance"},
    "criteria": {"service_life", "target_beta"},
    "analysis": {*keys_of(TABLES["analysis"])} - {"models", "ageing_model", "credit_age"},
    "carbonation": {*keys_of(TABLES["carbonation"])},
    "section": {*keys_of(TABLES["section"])},  # Refused as a conflict, with its reason.
    **{name: {*keys_of(TABLES[name])} for name in PRESENTATION_TABLES},
}


def serves_carbonation(path: str) -> bool:
    """Whether the key "table.key" has a meaning without chloride."""
    table, _, key = path.partition(".")
    return key in _CARBONATION_KEYS.get(table, ())


def is_without_chloride(document: dict[str, Any]) -> bool:
    return "carbonation" in document and not any(_chloride_keys(document))


def why_chloride(document: dict[str, Any]) -> Iterator[str]:
    """A hint for a faulty case that may have been meant for carbonation alone."""
    keys = list(_chloride_keys(document))
    if keys and "carbonation" in document and "exposure" not in document:
        yield say("case.why_chloride", keys=keys)


def _chloride_keys(document: dict[str, Any]) -> Iterator[str]:
    """The keys and tables that only chloride needs. An unknown key is not among them."""
    for name, table in document.items():
        if name in _CARBONATION_KEYS and isinstance(table, dict):
            own = {*keys_of(TABLES[name])} - _CARBONATION_KEYS[name]
            yield from (f"{name}.{key}" for key in table if key in own)
        elif name == "chloride_unit":
            yield name
        elif name in TABLES and name not in _CARBONATION_KEYS:
            yield f"[{name}]"
