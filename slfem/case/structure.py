"""The [corrosion] and [beam] tables: what happens once the steel has begun to corrode."""

import math
from collections.abc import Collection, Iterator
from typing import Annotated, Any

from slfem.case.fields import CaseTable, Fixed, Random, Whole
from slfem.case.section import LEAST_GAP
from slfem.messages import Text, say
from slfem.reliability.quantity import Quantity
from slfem.units import kinds
from slfem.units.kinds import Kind, metres_fix

STRUCTURE_TABLES = ("corrosion", "beam")
STRUCTURE_DEFAULTS = {"corrosion.initial_loss": 0, "beam.sections": 21}
MAX_BEAM_YEARS = 1000
_LEAST_SLENDERNESS = 3
"""Span over height, below which EN 1992-1-1, 5.3.1, speaks of a deep beam."""


_SIZE = Kind("mm", 50, 20_000, likely_fix=metres_fix)
_LOAD = Kind("kN/m", 0, 5000)


class Corrosion(CaseTable):
    """The corrosion of the bars. `initial_loss` is the share of their area that is gone at t = 0."""

    rate: Annotated[Quantity, Random(Kind("µA/cm²", 0, 200))]
    pitting_factor: Annotated[Quantity, Random(Kind("", 1, 20))]
    bond_factor: Annotated[Quantity | None, Random(Kind("", 0.05, 1))] = None
    bar_diameter: Annotated[Quantity | None, Random(kinds.BAR)] = None
    initial_loss: Annotated[Quantity, Random(Kind("", 0, 0.9, likely_fix=kinds.SHARE.likely_fix))]


class Beam(CaseTable):
    """A simply supported beam, with one row of bars and no stirrups."""

    span: Annotated[float, Fixed(Kind("mm", 300, 100_000, likely_fix=metres_fix))]
    width: Annotated[Quantity, Random(_SIZE)]
    height: Annotated[Quantity, Random(_SIZE)]
    sections: Annotated[int, Whole(3, 201)]
    bars: Annotated[int, Whole(1, 1000)]
    steel_area: Annotated[Quantity, Random(Kind("mm²", 7, 1e6))]
    yield_strength: Annotated[Quantity, Random(Kind("MPa", 100, 1000))]
    concrete_strength: Annotated[Quantity, Random(Kind("MPa", 5, 150))]
    aggregate_size: Annotated[Quantity, Random(Kind("mm", 1, 100, True, metres_fix))]
    permanent_load: Annotated[Quantity, Random(_LOAD)]
    variable_load: Annotated[Quantity, Random(_LOAD)]
    target_annual_beta: Annotated[float, Fixed(Kind("", 0, 7))]

    @property
    def bar_diameter(self) -> float:
        """The diameter of one bar in mm, at the mean steel area."""
        return bar_diameter(self.steel_area.mean, self.bars)


def bar_diameter(steel_area: Any, bars: int) -> Any:
    """The diameter in mm of equal bars with a total area in mm² (TNO 2025, Eq. 6.13)."""
    return (4 * steel_area / (math.pi * bars)) ** 0.5


def structure_conflicts(tables: dict[str, Any], stated: Collection[str]) -> Iterator[Text]:
    """The faults of [corrosion] and [beam]. `tables` are the valid ones among those `stated`."""
    if "beam" in stated and "corrosion" not in stated:
        yield say("table_faults.beam_without_corrosion")
    if corrosion := tables.get("corrosion"):
        if "beam" in stated and corrosion.bond_factor is None:
            yield say("table_faults.no_bond_factor")
        if "beam" in stated and corrosion.bar_diameter:
            yield say("table_faults.bar_diameter_with_beam")
        if "beam" not in stated and corrosion.bar_diameter is None:
            yield say("table_faults.no_bar_diameter")
    if beam := tables.get("beam"):
        yield from _beam_conflicts(beam, tables)


def _beam_conflicts(beam: Beam, tables: dict[str, Any]) -> Iterator[Text]:
    """The faults of the beam at its mean values: first its own, then those with other tables."""
    bar, width, height = beam.bar_diameter, beam.width.mean, beam.height.mean
    if not kinds.BAR.low <= bar <= kinds.BAR.high:
        area, usual = beam.steel_area.mean, kinds.BAR
        yield say("table_faults.steel_area", area=area, bars=beam.bars, bar=bar, usual=usual)
    elif beam.bars * (bar + LEAST_GAP) > width:
        yield say("table_faults.beam_too_narrow", bars=beam.bars, bar=bar, width=width)
    if beam.span < _LEAST_SLENDERNESS * height:
        yield say("table_faults.deep_beam", span=beam.span, ratio=_LEAST_SLENDERNESS, height=height)
    for key in ("permanent_load", "variable_load"):
        if getattr(beam, key).correlation:
            yield say("table_faults.load_as_field", key=key)
    concrete, repair, analysis = (tables.get(name) for name in ("concrete", "repair", "analysis"))
    if concrete and concrete.cover.mean + bar >= height:
        yield say("table_faults.bars_outside", cover=concrete.cover.mean, bar=bar, height=height)
    if concrete and concrete.thickness and abs(concrete.thickness.mean - height) > 1:
        yield say("table_faults.two_heights", thickness=concrete.thickness.mean, height=height)
    if repair and repair.removal_depth.mean >= height:
        yield say("table_faults.cut_through_beam", depth=repair.removal_depth.mean, height=height)
    if analysis and analysis.horizon > MAX_BEAM_YEARS:
        yield say("table_faults.beam_horizon", horizon=analysis.horizon, limit=MAX_BEAM_YEARS)
