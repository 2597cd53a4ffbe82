"""A case at other removal depths."""

import math

import numpy as np

from slfem.case.schema import ChlorideCase, bar_diameter_of, replace_unchecked, start_age
from slfem.case.section import LEAST_GAP
from slfem.errors import InputError
from slfem.messages import say
from slfem.models.coatings import with_same_permeance
from slfem.models.variables import Variables
from slfem.models.zone.of_case import residual_zone
from slfem.numerics.arrays import Array
from slfem.reliability.quantity import Quantity
from slfem.studies.common.bars import bars_of
from slfem.studies.common.later_profiles import core_profiles_at
from slfem.studies.common.likelihood import require_random_profile
from slfem.studies.common.searched_repair import SearchedRepair, searched_repair
from slfem.studies.common.trials import Trials

_GRID_POINTS, _TOLERANCE = 32, 0.05
_SECTION_GRID_POINTS, _SECTION_TOLERANCE = 12, 0.25
_BEHIND_STEEL = (40.0, 150.0)
"""The least and the most that the search goes past the steel, in mm."""
_LEAST_COVER = 1.0


def checked_repair(case: ChlorideCase) -> SearchedRepair:
    """The repair whose depth is searched. Raises InputError where there can be no such search."""
    if (repair := searched_repair(case)) is None:
        raise InputError(say("removal.no_repair"))
    table, life = repair.table, case.criteria.service_life
    if table.thickness is None and not (table.diffusion_coefficient and table.ageing_exponent):
        code = "removal.no_material" if case.repair else "removal.no_stage_material"
        raise InputError(say(code, table=repair.name))
    if repair.start >= life:
        raise InputError(say("removal.past_life", table=repair.name, start=repair.start, life=life))
    made = start_age(case) + repair.start
    if case.repair and (later := [each.age for each in case.inspection if each.age > made]):
        raise InputError(say("removal.inspected_after", age=max(later), made=made))
    if case.inspection:
        require_random_profile(Variables(case))
    if "fe" not in case.analysis.models:
        raise InputError(say("removal.needs_fe"))
    if case.section and case.section.shape == "mesh":
        raise InputError(say("removal.fixed_mesh"))
    return repair


class Cuts:
    """The case at other removal depths, with the finished surface where it was.

    `later_profiles` has each core's name and profile at the time of a repair after t = 0.
    """

    def __init__(self, case: ChlorideCase, repair: SearchedRepair) -> None:
        self.case, self.repair, table = case, repair, repair.table
        self._stated_cut = table.removal_depth or Quantity(0.0)
        self._refilled = table.thickness is None or table.has_layer
        self._proud = table.layer.mean - self._stated_cut.mean
        self.later_profiles = core_profiles_at(case, repair.start) if repair.start else []
        self.trials = Trials(case, self.case_at, "fe", bool(Variables(case, updated=True).names))
        self.bars = bars_of(case)
        self.tolerance = _SECTION_TOLERANCE if case.section else _TOLERANCE
        self.grid = self._grid(_SECTION_GRID_POINTS if case.section else _GRID_POINTS)

    def thickness(self, depth: float) -> float:
        return max(depth + self._proud, 0.0) if self._refilled else 0.0

    def can_be_built(self, depth: float) -> bool:
        return self.bars is None or self.bars.allows(depth)

    def cut(self, depth: float) -> Quantity:
        return self._stated_cut.with_mean(depth)

    def case_at(self, depth: float) -> ChlorideCase:
        name, thickness = self.repair.name, self.repair.table.thickness
        values = {f"{name}.removal_depth": self.cut(depth)}
        if thickness and self._refilled:
            values[f"{name}.thickness"] = thickness.with_mean(self.thickness(depth))
        return with_same_permeance(replace_unchecked(self.case, values), self.case)

    def _grid(self, count: int) -> list[float]:
        """The depths to scan: to behind the steel and the chloride, or short of it without a refill."""
        cover = self.case.concrete.cover.mean
        if not self._refilled:
            return np.unique(np.linspace(0, max(cover - _LEAST_COVER, cover / 2), count)).tolist()
        behind, critical = cover + np.arange(*_BEHIND_STEEL), self.case.criteria.critical_chloride
        contaminated = behind[self._excess(behind) > 0.1 * critical.mean]
        start, end = max(0.0, -self._proud), contaminated.max(initial=behind[0])
        diameter = bar_diameter_of(self.case) or 0
        end = max(end + diameter, math.ceil(self.bars.clear) + 1 if self.bars else 0)
        if section := self.case.section:
            end = min(end, (section.diameter or np.inf) / 2 - LEAST_GAP)
        if depth := self.case.concrete.thickness:
            end = min(end, max(depth.mean - _LEAST_COVER, cover))
        # The content at the steel jumps where the cut passes its back.
        breakpoints = [start, cover, min(cover + diameter, end)]
        return np.union1d(np.linspace(start, end, count).round(2)[1:], breakpoints).tolist()

    def _excess(self, depths: Array) -> Array:
        """The most that any profile holds over its background, at the time of the repair."""
        if self.later_profiles:
            later = (curve for _, curve in self.later_profiles)
            return np.max([np.interp(depths, *curve) - curve[1].min() for curve in later], axis=0)
        residual = Variables(self.case).mean_member().residual
        curves = zone.population.curves if (zone := residual_zone(self.case)) else []
        of_mean = residual.content(depths) - residual.content(np.array([1e4]))
        return np.max([of_mean, *(np.interp(depths, *c) - c[1][-1] for c in curves)], axis=0)
