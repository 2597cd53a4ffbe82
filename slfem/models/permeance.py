"""A coating's permeance, as a thickness of the material beneath it that would resist as much.

In the model, a coating passes (dτ/dt) / R and so tightens as the material beneath it ages. A real one
does not. R is therefore set by the lowest rate, that at the end of the coating's use.
"""

from dataclasses import replace

import numpy as np

from slfem.case.materials import Stage
from slfem.case.schema import ChlorideCase, quantities
from slfem.models.member_builder import MemberBuilder, Values, in_range
from slfem.numerics.arrays import Array
from slfem.physics.member import Member
from slfem.physics.residual import UniformProfile
from slfem.physics.timeline import leg_edges, legs
from slfem.units import kinds

_LAST_SHARE = 1e-3
"""The share of a leg over which the rate at its end is taken."""


def resistances_by_permeance(case: ChlorideCase, values: Values) -> Values:
    """Each sample's own resistance in mm, for the coatings that keep their permeance."""
    found = {}
    for number, stage in enumerate(case.stage, 1):
        if stage.coating_keeps_permeance and stage.coating_resistance:
            means = {key: in_range(key, np.array([x.mean])) for key, x in quantities(case).items()}
            own, at_means = (_rate_at_end_of_use(case, stage, each) for each in (values, means))
            key = f"stage[{number}].coating_resistance"
            found[key] = np.minimum(values[key] * own / at_means, kinds.RESISTANCE.high)
    return found


def _rate_at_end_of_use(case: ChlorideCase, stage: Stage, values: Values) -> Array:
    member = MemberBuilder(case, values).member(UniformProfile(values["concrete.initial_chloride"]))
    return rate_beneath(member, end_of_use(case, stage))[1]


def end_of_use(case: ChlorideCase, stage: Stage) -> float:
    """When the coating is gone or replaced, or else when the service life ends."""
    ends = [case.criteria.service_life, case.analysis.horizon]
    ends += [each.start for each in case.stage if each.is_repair or each.coating_resistance]
    if stage.coating_life and not stage.coating_renewed_every:
        ends.append(stage.start + stage.coating_life)
    return min(end for end in ends if end > stage.start)


def rate_beneath(member: Member, time: float) -> tuple[str, Array]:
    """The table of the material under the coating just before `time`, and its dτ/dt by sample.

    The rate is the mean over the year.
    """
    *_, leg = legs(member, leg_edges(member, time))
    names, outermost = (
        [*(layer.name for layer in leg.member.layers), "concrete"],
        leg.member.outermost,
    )
    clocks, step = (
        [replace(each, seasons=None) for each in leg.member.clocks],
        _LAST_SHARE * leg.years,
    )
    gains = np.array([clock.tau(leg.years + step) - clock.tau(leg.years) for clock in clocks])
    return names[outermost[0]], gains[outermost, np.arange(len(member))] / step
