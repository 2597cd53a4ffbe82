"""How long the cracks of a [section] have been open at t = 0."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from slfem.case.schema import AnyCase, Case, changed, start_age
from slfem.messages import say


def has_old_cracks(case: Case) -> bool:
    """Whether the cracks opened before t = 0. In a user's mesh, those that reach old concrete did."""
    if not (case.section and case.section.is_cracked and start_age(case)):
        return False
    if case.section.crack_age is not None:
        return case.section.crack_age > 0
    return may_reach_old_concrete(case)


def may_reach_old_concrete(case: Case) -> bool:
    """Whether the cracks pass what [repair] and [[layer]] lay, at the means. A mesh may have such.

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
    defaults = case.defaults | {"section.crack_age": say("crack.dated_for_search")}
    return changed(case, {"section.crack_age": age.mean}).model_copy(update={"defaults": defaults})


def crack_age_conflicts(tables: Mapping[str, Any], stated: Collection[str]) -> Iterator[str]:
    """The faults of section.crack_age. `tables` are the valid ones among those `stated`."""
    section, concrete, analysis = tables["section"], tables.get("concrete"), tables.get("analysis")
    if not (section.crack_age and concrete and analysis):
        return
    if section.shape == "crack" and not section.crack_depth:
        yield say("crack.age_without_depth")
    if concrete.age is None:
        yield say("crack.age_without_concrete_age")
    elif section.crack_age > concrete.age.mean:
        yield say("crack.older_than_concrete", crack=section.crack_age, age=concrete.age.mean)
    elif not ("repair" in stated or "residual" in stated or analysis.credit_age):
        yield say("crack.age_in_new_member")


def crack_age_sentence(case: Case) -> str:
    """How old the cracks are taken to be, for the assumptions of a report."""
    assert case.section
    if not has_old_cracks(case):
        return say("crack.taken_as_new")
    code = "crack.taken_as_old_in_mesh" if case.section.shape == "mesh" else "crack.taken_as_old"
    age = start_age(case)
    return say(code, years=case.section.crack_age or age, age=age, depth=case.section.crack_depth)
