"""The chloride that a later repair meets: the profiles at t = 0, carried on to its time.

With inspections, the mean values are the updated ones.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from slfem.case.cores import cores_of
from slfem.case.schema import ChlorideCase
from slfem.models.cores.curves import Polyline
from slfem.models.cores.population import fit_each_core
from slfem.models.residual_profile import residual_fit
from slfem.models.variables import Variables
from slfem.physics.member import Member, take_samples
from slfem.solvers.layered.depth_profiles import solution_at
from slfem.studies.common.updated_draws import updated_member

_BEHIND_STEEL = 200.0
"""How far a profile is followed past the steel, in mm. No search goes as deep."""
_POINTS = 4001


def mean_profile_at(case: ChlorideCase, time: float) -> Polyline:
    """The profile at the mean values by original depth, just before any stage at `time` > 0."""
    return _carried_on(updated_member(case), time)


def core_profiles_at(case: ChlorideCase, time: float) -> list[tuple[str, Polyline]]:
    """The same at the place of each core, with its name. Without several, it is the mean alone."""
    found = [(name, _carried_on(member, time)) for name, member in _places(case)]
    return found or [("", mean_profile_at(case, time))]


def _places(case: ChlorideCase) -> Iterator[tuple[str, Member]]:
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


def _carried_on(member: Member, time: float) -> Polyline:
    end = member.cover.item() + _BEHIND_STEEL
    depths = np.linspace(0, end if member.depth is None else min(end, member.depth.item()), _POINTS)
    profile = solution_at(member, time, float(depths[-1])).profile
    return depths, profile.content(depths[:, None])[:, 0]
