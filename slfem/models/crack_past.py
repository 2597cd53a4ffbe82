"""From a case to the past of its cracks, and what that needs the case to state."""

from dataclasses import replace

import numpy as np

from slfem.arrays import Array
from slfem.case.crack_age import has_old_cracks, may_reach_old_concrete
from slfem.case.schema import ChlorideCase
from slfem.errors import InputError
from slfem.messages import say
from slfem.physics.member import CrackPast, Member
from slfem.physics.residual import UniformProfile


def crack_past(case: ChlorideCase, values: dict[str, Array], as_built: Member) -> CrackPast | None:
    """The past of each sample's cracks, or None if they are new. `as_built` has had no works.

    The face was bare and exposed, whatever is put on it at t = 0.
    """
    if not (case.section and has_old_cracks(case) and "exposure.surface_chloride" in values):
        return None
    age, stated = values["concrete.age"], case.section.crack_age
    when_new = replace(
        as_built,
        concrete=replace(as_built.concrete, age=None),
        residual=UniformProfile(values["concrete.initial_chloride"]),
        surface=values["exposure.surface_chloride"],
    )
    return CrackPast(when_new, age, age if stated is None else np.minimum(stated, age))


def check_crack_past(case: ChlorideCase, reach_old_concrete: bool | None) -> None:
    """Raise InputError where cracks have a past that the case does not describe.

    `reach_old_concrete` is what a user's mesh shows, and None for a parametric section.
    """
    section = case.section
    if not (section and section.is_cracked) or section.crack_age == 0:
        return
    if reach_old_concrete is False:
        if section.crack_age:
            raise InputError(say("crack.age_without_old_crack"))
        return
    if case.residual and case.concrete.age is None and may_reach_old_concrete(case):
        raise InputError(say("crack.needs_concrete_age"))
    if has_old_cracks(case) and case.exposure.surface_chloride is None:
        raise InputError(say("crack.needs_surface_chloride"))
