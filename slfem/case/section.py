"""The [section] table: the shape of a member in two or three dimensions."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator

from slfem.case.fields import CaseTable, Fixed, Random, Whole, as_tuple
from slfem.messages import Text, say
from slfem.reliability.quantity import Quantity
from slfem.units import kinds
from slfem.units.kinds import Kind

Role = Literal["concrete", "repair", "steel", "exposed", "sealed", "crack"]
MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
LEAST_GAP = 2.0
"""The least clear distance between bars, in mm."""
WATER_COEFFICIENT = 2e-9
"""That of chloride in water, in m²/s (Sagüés, Kranc and others 2001)."""


def _micrometres_fix(width: float) -> Text:
    return say("materials.fix_micrometres", number=width) if width > 1 else ""


_BAR_OR_NONE = Kind("mm", 3, 100, may_be_zero=True, likely_fix=kinds.BAR.likely_fix)
_Span = Annotated[float | None, Fixed(Kind("mm", 10, 20_000, likely_fix=kinds.COVER.likely_fix))]
_CRACK_WIDTH = Kind("mm", 0.0001, 5, True, _micrometres_fix)
_CRACK = ("crack_width", "crack_coefficient", "crack_age")
_BARS = ("bar_diameter", "bar_spacing", "refinement")
_TAKES = {
    "slab": _BARS,
    "corner": (*_BARS, "repaired"),
    "circle": (*_BARS, "diameter", "bars"),
    "patch": (*_BARS, "patch_width", "patch_length", "contaminated_width", "contaminated_length"),
    "crack": (*_BARS, *_CRACK, "crack_depth", "crack_spacing"),
    "mesh": ("file", "unit", "groups", *_CRACK),
}
_NEEDS = {
    "slab": ("bar_diameter",),
    "corner": ("bar_diameter",),
    "circle": ("bar_diameter", "diameter"),
    "patch": ("bar_diameter", "patch_width"),
    "crack": ("crack_width", "crack_spacing"),
    "mesh": ("file", "unit"),
}


class Section(CaseTable):
    """A member in two or three dimensions. A `bar_diameter` of 0 leaves the bars out."""

    shape: Literal["slab", "corner", "circle", "patch", "crack", "mesh"]
    bar_diameter: Annotated[float | None, Fixed(_BAR_OR_NONE)] = None
    bar_spacing: _Span = None
    repaired: Annotated[tuple[bool, bool] | None, BeforeValidator(as_tuple)] = None
    diameter: _Span = None
    bars: Annotated[int | None, Whole(3, 1000)] = None
    patch_width: _Span = None
    patch_length: _Span = None
    contaminated_width: _Span = None
    contaminated_length: _Span = None
    crack_width: Annotated[Quantity | None, Random(_CRACK_WIDTH)] = None
    crack_depth: Annotated[float | None, Fixed(kinds.COVER)] = None
    crack_spacing: _Span = None
    crack_age: Annotated[float | None, Fixed(kinds.TIME)] = None
    crack_coefficient: Annotated[Quantity | None, Random(kinds.COEFFICIENT)] = None
    file: str | None = None
    unit: Literal["mm", "cm", "m", "in", "ft"] | None = None
    groups: dict[Role, str | int] | None = None
    refinement: Annotated[float | None, Fixed(Kind("", 0.3, 10))] = None
    solves: Annotated[int | None, Whole(12, 2000)] = None

    @property
    def is_cracked(self) -> bool:
        return bool(self.crack_width and (self.crack_width.mean or self.crack_width.is_random))

    @property
    def has_solid_bars(self) -> bool:
        """Whether bars block the chloride. Those that cross a crack do so only in three dimensions."""
        return bool(self.bar_diameter and (self.shape != "crack" or self.bar_spacing))

    @property
    def is_solid(self) -> bool:
        """Whether a parametric shape has three dimensions."""
        return bool(self.patch_length or (self.shape == "crack" and self.has_solid_bars))

    @property
    def has_bare_face(self) -> bool:
        """Whether some of the exposed face may have been left as it was."""
        return self.shape in ("patch", "mesh") or False in (self.repaired or ())

    def bar_count(self, cover: float) -> int:
        """The number of bars around a circle. A spacing is measured along the bars' centres."""
        assert self.diameter and self.bar_diameter is not None
        circumference = math.pi * (self.diameter - 2 * cover - self.bar_diameter)
        by_spacing = max(round(circumference / self.bar_spacing), 3) if self.bar_spacing else 36
        return self.bars or by_spacing


def section_conflicts(
    section: Section, cover: float | None, removal: float | None, has_layer: bool
) -> Iterator[Text]:
    """The faults of [section] across keys.

    `cover` and the deepest `removal` are means in mm. `cover` is None where it could not be read,
    and `removal` where nothing is ever cut or laid. `has_layer` is whether anything is laid.
    """
    shape, bar, spacing = section.shape, section.bar_diameter, section.bar_spacing
    for key in sorted(section.model_fields_set - {"shape", "solves", *_TAKES[shape]}):
        yield say("table_faults.not_of_shape", key=key, shape=shape, takes=_TAKES[shape])
    needed = list(_NEEDS[shape])
    if shape == "crack" and spacing:
        needed.append("bar_diameter")
    if shape == "mesh" and (section.crack_coefficient or section.crack_age):
        needed.append("crack_width")
    if bar and shape in ("slab", "patch"):
        needed.append("bar_spacing")
    if absent := [key for key in needed if getattr(section, key) is None]:
        yield from (say("table_faults.needed_by_shape", key=key, shape=shape) for key in absent)
        return
    if bar and spacing and spacing < bar + LEAST_GAP:
        yield say("table_faults.bar_spacing", spacing=spacing, bar=bar, least=bar + LEAST_GAP)
    if removal is None and (shape == "patch" or section.repaired):
        yield say("table_faults.needs_repair", key="shape" if shape == "patch" else "repaired")
    if shape == "crack" and not (has_layer or section.crack_depth):
        yield say("crack.needs_depth")
    if section.repaired == (False, False):
        yield say("table_faults.no_face_repaired")
    if section.contaminated_length and not section.patch_length:
        yield say("table_faults.needs_patch_length")
    if shape == "circle" and cover is not None:
        yield from _circle_conflicts(section, cover, removal or 0.0)


def _circle_conflicts(section: Section, cover: float, removal: float) -> Iterator[Text]:
    assert section.diameter and section.bar_diameter is not None
    bar, radius = section.bar_diameter, section.diameter / 2
    if (depth := max(cover + bar, removal)) >= radius - LEAST_GAP:
        yield say("table_faults.circle_too_small", diameter=section.diameter, depth=depth)
    elif bar and (section.bars is None) == (section.bar_spacing is None):
        yield say("table_faults.bars_or_spacing")
    elif bar:
        count = section.bar_count(cover)
        if 2 * (radius - cover - bar / 2) * math.sin(math.pi / count) < bar + LEAST_GAP:
            yield say("table_faults.too_many_bars", bars=count, bar=bar)
