"""A member's life as time intervals (legs) with smooth coefficients and boundary conditions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from slfem.physics.member import Member, MemberLayer, MemberStage
from slfem.physics.surface import SAME_TIME


@dataclass(frozen=True)
class Leg:
    """A time interval in years. Its `member` counts time from `start`.

    The first leg `needs_mesh`, and so does any that begins with a stage. One that `is_measured`
    starts from its member's residual chloride, and any other from the computed profile.
    """

    start: float
    end: float
    member: Member
    needs_mesh: bool
    is_measured: bool = False

    @property
    def years(self) -> float:
        return self.end - self.start

    @property
    def coating_wears_out(self) -> bool:
        """Whether the coating's resistance falls to nothing at the end of the leg, or nearly so."""
        coating = self.member.coating
        if coating is None or not self.member.is_coated:
            return False
        return SAME_TIME < coating.life - coating.elapsed < 1.25 * self.years


def leg_edges(member: Member, horizon: float) -> tuple[float, ...]:
    """The times that bound the legs, from 0 to the horizon: every stage and every kink.

    They are fixed beforehand, so that all samples have the same time steps.
    """
    starts, edges = [stage.start for stage in member.stages if stage.start < horizon], [0.0]
    for end in (*starts, horizon):
        while edges[-1] < end:
            now = edges[-1]
            kinks = [now + kink for kink in member.kinks if kink > SAME_TIME]
            edges.append(min([end, *(kink for kink in kinks if kink < end - SAME_TIME)]))
            member = _after_stages(member.later(edges[-1] - now), edges[-1])
    return tuple(edges)


def legs(member: Member, edges: Sequence[float]) -> Iterator[Leg]:
    """The legs between the `edges`."""
    needs_mesh = is_measured = True
    for start, end in pairwise(edges):
        yield Leg(start, end, replace(member, stages=()), needs_mesh, is_measured)
        if end < edges[-1]:
            stages = [stage for stage in member.stages if stage.start == end]
            needs_mesh, is_measured = bool(stages), any(stage.measured for stage in stages)
            member = _after_stages(member.later(end - start), end)


def _after_stages(member: Member, time: float) -> Member:
    """The member after any stage that starts at `time`. Its earlier layers then hold chloride."""
    for stage in member.stages:
        if stage.start == time:
            salted = tuple(replace(layer, salted=True) for layer in member.layers)
            member = with_stage(replace(member, layers=salted), stage)
    return member


def with_stage(member: Member, stage: MemberStage) -> Member:
    """The member after the stage's removal, with its new layer, coating and exposure."""
    layers: list[MemberLayer] = list(member.layers)
    removal = member.removal
    if stage.removal is not None:
        back, removal = member.removal, np.maximum(member.removal, stage.removal)
        for number, layer in reversed(list(enumerate(layers))):
            left = np.clip(back - stage.removal, 0, layer.thickness)
            layers[number], back = replace(layer, thickness=left), back - layer.thickness
    return replace(
        member,
        layers=(*([stage.layer] if stage.layer else []), *layers),
        removal=removal,
        residual=stage.measured or member.residual,
        surface=stage.surface,
        back_surface=stage.back_surface,
        coating=stage.coating
        or (None if stage.layer or stage.removal is not None else member.coating),
    )


def past_legs(member: Member) -> list[Leg]:
    """The legs of one member up to t = 0: any while it was still sound, and one with its cracks.

    There are none if its cracks are new or closed.
    """
    past, conductance = member.crack_past, member.crack_conductance
    if past is None or conductance is None or not conductance.any():
        return []
    age, years_open = past.age.item(), past.years_open.item()
    if years_open < SAME_TIME:
        return []
    if age - years_open < SAME_TIME:
        return [Leg(-age, 0.0, past.when_new, needs_mesh=True)]
    sound = replace(past.when_new, crack_conductance=None)
    cracked = past.when_new.later(age - years_open)
    # Both are solved on the domain of the cracked leg.
    return [
        Leg(-age, -years_open, sound, needs_mesh=False),
        Leg(-years_open, 0.0, cracked, needs_mesh=True),
    ]
