"""A case with carbonation alone.

It is checked with stand-ins for the chloride values, and these are then set to None, whatever their
annotation says. So a study asks `has_chloride` first, and none can compute with a stand-in.
"""

from collections.abc import Iterator
from typing import Any

from slfem.case.schema import TABLES, Case, keys_of

_KEPT = {
    "concrete": {"cover", "age"},
    "repair": {"removal_depth", "thickness"},
    "criteria": {"service_life", "target_beta"},
    "analysis": {*keys_of(TABLES["analysis"])} - {"models", "ageing_model", "credit_age"},
    "carbonation": {*keys_of(TABLES["carbonation"])},
    "section": {*keys_of(TABLES["section"])},  # Refused by the rules, with its own reason.
}
_MATERIAL = {"diffusion_coefficient": 1e-12, "ageing_exponent": 0}
_STAND_INS: dict[str, dict[str, float]] = {
    "concrete": _MATERIAL,
    "repair": _MATERIAL,
    "exposure": {"surface_chloride": 1},
    "criteria": {"critical_chloride": 1},
}


def has_chloride(case: Case) -> bool:
    return case.exposure is not None


def is_without_chloride(document: dict[str, Any]) -> bool:
    return "carbonation" in document and not any(_chloride_keys(document))


def why_chloride(document: dict[str, Any]) -> Iterator[str]:
    """For a faulty case that may have been meant for carbonation alone."""
    keys = " and ".join(_chloride_keys(document))
    if keys and "carbonation" in document and "exposure" not in document:
        yield f"The chloride keys are needed because of {keys}. For carbonation alone, leave that out."


def with_stand_ins(document: dict[str, Any]) -> dict[str, Any]:
    filled = dict(document)
    for name, values in _STAND_INS.items():
        table = document.get(name, None if name == "repair" else {})
        if isinstance(table, dict):
            filled[name] = values | table
    return filled


def without_stand_ins(case: Case) -> Case:
    """The defaults of the chloride keys go too."""
    update: dict[str, Any] = {"chloride_unit": None, "exposure": None}
    for name, kept in _KEPT.items():
        if table := getattr(case, name):
            update[name] = table.model_copy(
                update={key: None for key, _ in table if key not in kept}
            )
    paths = {f"{name}.{key}" for name, kept in _KEPT.items() for key in kept}
    update["defaults"] = {path: source for path, source in case.defaults.items() if path in paths}
    return case.model_copy(update=update)


def _chloride_keys(document: dict[str, Any]) -> Iterator[str]:
    """An unknown key says nothing either way."""
    for name, table in document.items():
        if name in _KEPT and isinstance(table, dict):
            own = {*keys_of(TABLES[name])} - _KEPT[name]
            yield from (f"{name}.{key}" for key in table if key in own)
        elif name == "chloride_unit":
            yield name
        elif name in TABLES and name not in _KEPT:
            yield f"[{name}]"
