"""A zone's [section] under each option. Some of its keys describe a repair, which not all make."""

from collections.abc import Mapping
from typing import Any

from slfem.case.schema import Case, ChlorideCase, bar_diameter_of, replace_unchecked
from slfem.case.section import Section

_OF_A_SLAB = ("bar_diameter", "bar_spacing", "refinement", "solves")
ANY_REPAIR = {
    "start": 0,
    "removal_depth": 1,
    "diffusion_coefficient": 1e-12,
    "ageing_exponent": 0,
}
"""A stage under which all of a section's keys count, so that they can be checked."""


def section_under(case: Case, section: Mapping[str, Any]) -> dict[str, Any] | None:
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
    """Put `section_under` in the place of the document's section."""
    stated = document.pop("section")
    if (section := section_under(without_section, stated)) is not None:
        document["section"] = section
    elif bar := stated.get("bar_diameter"):
        document["concrete"].setdefault("bar_diameter", bar)


def with_fitting_section(case: ChlorideCase) -> ChlorideCase:
    """As `fit_section`, for a loaded case whose stage a search has changed."""
    if case.section is None:
        return case
    section = section_under(case, {key: value for key, value in case.section if value is not None})
    if section is not None:
        return replace_unchecked(
            case, {f"section.{key}": section.get(key) for key in Section.model_fields}
        )
    with_bar = replace_unchecked(case, {"concrete.bar_diameter": bar_diameter_of(case)})
    return with_bar.model_copy(update={"section": None})
