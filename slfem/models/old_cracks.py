"""How long the cracks of a [section] have been open at t = 0, and what they let in until then."""

from dataclasses import replace

import numpy as np

from slfem.case.provenance import Provenance
from slfem.case.schema import (
    AnyCase,
    Case,
    ChlorideCase,
    replace_unchecked,
    start_age,
    with_provenance,
)
from slfem.errors import InputError
from slfem.messages import Message, say
from slfem.numerics.arrays import Array
from slfem.physics.member import CrackPast, Member
from slfem.physics.residual import UniformProfile


def has_old_cracks(case: Case) -> bool:
    """Whether the cracks opened before t = 0. In a user's mesh, those that reach old concrete did."""
    if not (case.section and case.section.is_cracked and start_age(case)):
        return False
    if case.section.crack_age is not None:
        return case.section.crack_age > 0
    return may_reach_old_concrete(case)


def may_reach_old_concrete(case: Case) -> bool:
    """Whether the cracks may be deeper than the new layers at their means. Always, in a mesh.

    A stage does not count, even at t = 0: the member has its cracks before the stage is built.
    """
    assert case.section
    new = [each for each in (case.repair, *case.layer) if not getattr(each, "existing", False)]
    laid = sum(each.layer.mean for each in new if each)
    return case.section.shape == "mesh" or (case.section.crack_depth or 0) > laid


def ends_within_new_layer(case: Case) -> bool:
    """Whether cracks in an old member count as new only because their depth is within the layer."""
    section = case.section
    if not (section and section.is_cracked and section.crack_depth and section.crack_age is None):
        return False
    return bool(start_age(case) or case.residual) and not may_reach_old_concrete(case)


def with_dated_cracks(case: AnyCase) -> AnyCase:
    """The case with cracks of a stated depth as old as the member, for a search on the layer.

    Otherwise their past would vanish as soon as the layer is as thick as they are deep, and the
    search would stop at that thickness.
    """
    section, age = case.section, case.concrete.age
    if not (section and section.crack_depth and section.crack_age is None):
        return case
    if not (age and section.is_cracked and start_age(case)):
        return case
    source = {"section.crack_age": Provenance(say("crack.dated_for_search"))}
    return with_provenance(replace_unchecked(case, {"section.crack_age": age.mean}), source)


def crack_age_sentence(case: Case) -> Message:
    """How old the cracks are taken to be, for the assumptions of a report."""
    assert case.section
    if not has_old_cracks(case):
        return say("crack.taken_as_new")
    code = "crack.taken_as_old_in_mesh" if case.section.shape == "mesh" else "crack.taken_as_old"
    age = start_age(case)
    return say(code, years=case.section.crack_age or age, age=age, depth=case.section.crack_depth)


def crack_past(case: ChlorideCase, values: dict[str, Array], as_built: Member) -> CrackPast | None:
    """The past of each sample's cracks, or None if they are new. `as_built` is unrepaired.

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
