"""The rule for the least removal depth (Rahimi 2020, section 4.2.4.2), at the mean values.

It applies to the first repair of a case, and to the chloride at the time of that repair.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from slfem.case.cores import cores_of
from slfem.case.materials import Applied
from slfem.case.schema import Case, ChlorideCase, RemovalRule, basis_of
from slfem.models.cores.curves import Polyline
from slfem.models.cores.population import fit_each_core
from slfem.models.residual_profile import residual_fit
from slfem.models.variables import Variables
from slfem.models.zone.of_case import residual_population
from slfem.physics.member import Member, take_samples
from slfem.solvers.layered.depth_profiles import solution_at
from slfem.studies.common.likelihood import updated_member

MOST_LEFT = 2.0
CRITICAL_LEVEL = 0.5
"""Both in % of binder."""
DISTANCE = 10.0
"""mm between the critical level and the steel."""
_ROUNDING = 1e-4
_BEHIND_STEEL = 200.0
"""How far a profile is followed past the steel, in mm. No search goes as deep."""
_POINTS = 4001


@dataclass(frozen=True)
class SearchedRepair:
    """The `table` with the `name` "repair" or such as "stage[2]". It is made at `start` years."""

    name: str
    table: Applied
    start: float


def searched_repair(case: Case) -> SearchedRepair | None:
    """The repair whose depth is searched: [repair], or else the first stage that repairs."""
    if case.repair:
        return SearchedRepair("repair", case.repair, 0.0)
    for number, stage in enumerate(case.stage, 1):
        if stage.is_repair:
            return SearchedRepair(f"stage[{number}]", stage, stage.start)
    return None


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


def mean_profile_at(case: ChlorideCase, time: float) -> Polyline:
    """The profile at the mean values by original depth, just before any stage at `time` > 0."""
    return _profiles_at(updated_member(case), time)


def core_profiles_at(case: ChlorideCase, time: float) -> list[tuple[str, Polyline]]:
    """The name and profile of each core just before `time`. Without several, the mean alone."""
    found = [(name, _profiles_at(member, time)) for name, member in _members_at_cores(case)]
    return found or [("", mean_profile_at(case, time))]


def _members_at_cores(case: ChlorideCase) -> Iterator[tuple[str, Member]]:
    """The member at the mean values, but for what each of several cores shows."""
    variables = Variables(case, updated=True)
    if zone := variables.zone:
        for at, core in enumerate(zone.survey.cores):
            place = take_samples(zone.measured_places, slice(at, at + 1))
            yield core.name, variables.member(variables.means(), place)
    elif case.residual and len(cores := cores_of(case.residual)) > 1 and not residual_fit(case):
        # A stated factor pools the cores, but the rule is for each of them.
        member, factor = updated_member(case), variables.means()["residual.factor"]
        for core in cores:
            alone = fit_each_core(case, (core,), case.residual.shape)
            yield core.name, replace(member, residual=alone.mean_profile(factor))


def _profiles_at(member: Member, time: float) -> Polyline:
    end = member.cover.item() + _BEHIND_STEEL
    depths = np.linspace(0, end if member.depth is None else min(end, member.depth.item()), _POINTS)
    profile = solution_at(member, time, float(depths[-1])).profile
    return depths, profile.content(depths[:, None])[:, 0]
