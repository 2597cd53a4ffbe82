"""The rule for the least removal depth (Rahimi 2020, section 4.2.4.2), at the mean values."""

from dataclasses import dataclass

import numpy as np

from slfem.case.schema import ChlorideCase, RemovalRule, basis_of
from slfem.models.cores.curves import Polyline
from slfem.models.residual_profile import residual_fit
from slfem.models.variables import Variables
from slfem.models.zone.of_case import residual_population
from slfem.studies.common.later_profiles import core_profiles_at
from slfem.studies.common.searched_repair import searched_repair

MOST_LEFT = 2.0
CRITICAL_LEVEL = 0.5
"""Both in % of binder."""
DISTANCE = 10.0
"""mm between the critical level and the steel."""
_ROUNDING = 1e-4


@dataclass(frozen=True)
class RuleDepths:
    """The rule's limits on residual chloride, in the case's unit, and the depths that meet them.

    No more than `most_left` may stay, and the critical `level` must end `distance` mm in front of the
    steel. `under_most` and `under_critical` are the depths in mm past which every core stays under
    those two contents, or inf where that never happens.
    """

    most_left: float
    level: float
    distance: float
    cover: float
    under_most: float
    under_critical: float

    @property
    def has_clearance(self) -> bool:
        reach = self.cover - self.distance + _ROUNDING
        return self.under_critical == 0 or self.under_critical <= reach

    @property
    def least(self) -> float:
        """The least removal depth. Without clearance, all above the critical level must go."""
        return self.under_most if self.has_clearance else max(self.under_most, self.under_critical)

    def allows(self, removal: float) -> bool:
        return removal >= self.least - _ROUNDING


def rule_depths(case: ChlorideCase) -> RuleDepths | None:
    """Apply the rule to the chloride at the time of [repair], or else of the first repair stage.

    None where one of its limits in % of binder cannot be put in the case's unit.
    """
    own, basis = case.removal_rule or RemovalRule(), basis_of(case)
    most_left = own.most_left or basis.from_binder(MOST_LEFT)
    level = own.level or basis.from_binder(CRITICAL_LEVEL)
    if most_left is None or level is None:
        return None
    curves = _curves(case)
    depths = (max(_last_depth_above(c, content) for c in curves) for content in (most_left, level))
    distance = DISTANCE if own.distance is None else own.distance
    return RuleDepths(most_left, level, distance, case.concrete.cover.mean, *depths)


def _curves(case: ChlorideCase) -> list[Polyline]:
    """The profile of each core, or the one fit to all of them where the case asks for that."""
    if (repair := searched_repair(case)) and repair.start:
        return [curve for _, curve in core_profiles_at(case, repair.start)]
    if case.residual is None or residual_fit(case):
        profile = Variables(case).mean_member().residual
        depths = np.union1d(np.linspace(0, profile.reach + 1, 20_001), profile.kinks)
        return [(depths, profile.content(depths))]
    population = residual_population(case)
    factor = case.residual.factor.mean if case.residual.factor else 1.0
    base = 0.0 if case.residual.shape == "interpolate" else population.background
    return [(depths, base + factor * (contents - base)) for depths, contents in population.curves]


def _last_depth_above(curve: Polyline, level: float) -> float:
    depths, excess = curve[0], curve[1] - level
    above = np.flatnonzero(excess > 0)
    if len(above) == 0:
        return 0.0
    last = above[-1]
    if last == len(depths) - 1:
        return np.inf
    return float(np.interp(0, -excess[last : last + 2], depths[last : last + 2]))
