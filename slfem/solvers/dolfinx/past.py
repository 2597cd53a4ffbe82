"""The time before t = 0 of a member with old cracks, as legs."""

from dataclasses import replace

from slfem.physics.member import Member
from slfem.physics.surface import SAME_TIME
from slfem.physics.timeline import Leg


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
