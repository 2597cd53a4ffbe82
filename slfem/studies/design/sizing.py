"""`slfem design`: the least cover or thickness, or the highest coefficient."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from slfem.case.compatibility import check_command, chloride_case_for, why_not_simplified
from slfem.case.schema import Case, ChlorideCase, Model, tables_of
from slfem.choices import Find
from slfem.messages import ResultWarning, Text, by_unit_system, in_units, joined, say
from slfem.messages.unit_systems import rounded_up
from slfem.models.old_cracks import with_dated_cracks
from slfem.models.variables import Variables
from slfem.studies.carbonation_reliability import (
    carbonation_warnings,
    reliability_with,
    required_cover,
)
from slfem.studies.common import factor_design
from slfem.studies.common.judgement import passed, with_reservations
from slfem.studies.common.unknowns import Unknown, describe, unknown_of
from slfem.studies.design.factor_checks import FactorCheck, check_as_stated, factor_check
from slfem.studies.design.searched_design import (
    METHODS,
    Answer,
    Scan,
    design_by_search,
    method_name,
    scan_of,
    unsafe_warning,
    with_reliability,
)
from slfem.studies.design.section_design import one_dimensional_answer, section_design
from slfem.studies.result import CaseResult
from slfem.studies.warnings.inputs import input_warnings, thin_layer_warning
from slfem.studies.warnings.simplified import simplified_limits, unchecked_simplified_warnings
from slfem.studies.warnings.what_if import what_if_warnings
from slfem.support.json_fields import if_present, internal

_FLUSH_TOLERANCE = 0.05
"""mm: a smaller step would be shown as 0.0."""


@dataclass(frozen=True, kw_only=True)
class DesignResult(CaseResult):
    """The result of `design`.

    Each method's answer has a nominal `value` in mm or m²/s, or None with the reason in its `note`,
    and the `beta` that this value reaches by finite elements.

    Attributes:
        verdict: The finding in words, by finite elements unless the case leaves them out.
        passed: Whether a value was found, or cracks of any width pass. None where a check has put
            the numbers in doubt.
        find: What was asked for.
        key: The key of the case that this stands for, such as "repair.thickness".
        partial_factors: The answer by partial factors, with each step of the check.
        simplified: The answer by the simplified approach of Rahimi (2020).
        fe: The answer by finite elements.
        carbonation: The answer for a case with carbonation alone, and else None.
        stated_check: The case's own value, verified by partial factors: its `value`, whether it has
            `passed`, the `design_content` against the `design_critical`, and the `steps`. None
            where no factors hold for the case.
        warnings: What limits the result, each with a stable code.
    """

    verdict: str
    passed: bool | None
    find: Find
    key: str
    partial_factors: Answer
    simplified: Answer
    fe: Answer
    carbonation: Answer | None = if_present()
    stated_check: FactorCheck | None = if_present()
    found_check: FactorCheck | None = internal(None)
    scan: Scan | None = internal(None)


def design(case: Case, find: Find) -> DesignResult:
    """Find the least cover or repair thickness, or the highest diffusion coefficient, that passes.

    A value passes if it reaches the target β at the service life or, where nothing is random, keeps
    the steel under the critical content. It is found by partial factors, by the simplified approach
    and by finite elements. With a [section], finite elements alone find it.

    Args:
        case: The case. The mean of the value to find is replaced, and its scatter is kept.
        find: "cover" or "thickness", in mm, or "diffusion_coefficient", in m²/s. That is the repair's
            coefficient where there is a repair, and else the concrete's. Or "crack_width": the widest
            crack of a [section], in mm.

    Returns:
        The value by each method, with the β that it reaches.

    Raises:
        InputError: If the case has no such value to find, or too few samples for its target β.

    Example:
        >>> import slfem
        >>> case = slfem.load_case("cases/us-partial-factors.toml", {"analysis.samples": 256})
        >>> round(slfem.design(case, "cover").partial_factors.value)
        50
    """
    if find == "cover" and not isinstance(case, ChlorideCase) and not case.repair:
        return _against_carbonation(case)
    case = chloride_case_for(case, "design")
    unknown = unknown_of(with_dated_cracks(case) if find == "thickness" else case, find)
    if case.section:
        return _on_section(unknown)
    answers: dict[str, Answer] = {}
    warnings: list[ResultWarning] = []
    thin_layer: list[ResultWarning] = []
    positions: list[float] = []
    advised, found_check = case, None
    for method in METHODS:
        try:
            if method == "partial_factors":
                position, found_check = _by_factors(unknown)
                answer = _answer_of(found_check)
                two_layers = factor_design.has_two_layers(unknown.case_at(position))
                warnings += factor_design.factor_warnings(case, two_layers)
            else:
                position, answer = design_by_search(
                    unknown, "fe" if method == "fe" else "simplified"
                )
        except factor_design.NoAnswerError as reason:
            answers[method] = Answer(None, str(reason))
        else:
            advised = unknown.case_at(position)
            positions.append(position)
            surface, cover = _geometry(advised)
            answer = replace(answer, finished_surface=surface, finished_cover=cover)
            answers[method] = with_reliability(answer, unknown, position)
            if method != "fe" and "fe" in case.analysis.models:
                warnings += unsafe_warning(unknown, method, position)
            if answer.value and unknown.is_length:
                thin_layer += thin_layer_warning(answer.value, method_name(method))
    warnings += thin_layer[-1:]
    if answers["simplified"].value is not None or answers["partial_factors"].value is not None:
        warnings += simplified_limits(advised)
        if "fe" not in case.analysis.models:
            warnings += unchecked_simplified_warnings(Variables(advised).mean_member())
    warnings += [*what_if_warnings(advised), *input_warnings(advised, "design")]
    deciding: Model = "fe" if "fe" in case.analysis.models else "simplified"
    by_factors = _more_by_factors(unknown, answers["partial_factors"], answers[deciding])
    verdict = joined([*_verdict(unknown, find, deciding, answers[deciding]), *by_factors])
    was_searched = deciding == "fe" or not why_not_simplified(case)
    return DesignResult(
        case=case,
        verdict=str(with_reservations(verdict, warnings)),
        passed=passed([answers[deciding].value is not None], warnings),
        find=find,
        key=unknown.key,
        warnings=tuple(warnings),
        stated_check=check_as_stated(case, unknown.key),
        found_check=found_check,
        scan=scan_of(unknown, deciding, positions) if was_searched else None,
        **answers,
    )


def _on_section(unknown: Unknown) -> DesignResult:
    found = section_design(unknown)
    answer = found.answer
    if answer.value is not None:
        surface, cover = _geometry(found.advised)
        answer = replace(answer, finished_surface=surface, finished_cover=cover)
    verdict = found.verdict or joined(_verdict(unknown, unknown.find, "fe", answer))
    return DesignResult(
        case=unknown.case,
        verdict=str(with_reservations(verdict, found.warnings)),
        passed=passed([found.can_pass], found.warnings),
        find=unknown.find,
        key=unknown.key,
        warnings=found.warnings,
        partial_factors=one_dimensional_answer(),
        simplified=one_dimensional_answer(),
        fe=answer,
        scan=scan_of(unknown, "fe", []),
    )


def _geometry(case: Case) -> tuple[float, float]:
    """How far the finished surface stands proud of the original one, and the cover under it."""
    member = Variables(case).mean_member()
    return 0.0 - member.original_depth(np.zeros(1)).item(), member.steel.item()


def _against_carbonation(case: Case) -> DesignResult:
    check_command(case, "design")
    cover, criteria = required_cover(case), case.criteria
    facts = {"target": criteria.target_beta, "life": criteria.service_life}
    if cover is None:
        answer = Answer(None, str(say("design.cover_scatters")))
        verdict = say("design.carbonation_none", note=answer.note, **facts)
    elif found := reliability_with(case, cover):
        answer = Answer(cover, "", found.beta, found.beta_interval, None, found.sensitivities)
        verdict = say("design.carbonation_for_beta", cover=cover, **facts)
    else:
        answer, verdict = Answer(cover), say("design.carbonation_at_means", cover=cover, **facts)
    no_chloride = Answer(None, str(say("design.no_chloride")))
    warnings = *carbonation_warnings(case, "carbonation", None), *input_warnings(case, "design")
    return DesignResult(
        case=case,
        verdict=str(verdict),
        passed=cover is not None,
        find="cover",
        key="concrete.cover",
        carbonation=answer,
        warnings=warnings,
        partial_factors=no_chloride,
        simplified=no_chloride,
        fe=no_chloride,
    )


def _by_factors(unknown: Unknown) -> tuple[float, FactorCheck]:
    sides, repair = [unknown], unknown.case.repair
    if unknown.key == "concrete.cover" and repair and repair.has_layer:
        # The formula and its factors change where the cover equals the cut: try the deeper side first.
        cut = repair.removal_depth.mean
        covers = [cover for cover in (cut + 1, cut) if cover > unknown.grid[0]]
        sides = [replace(unknown, case=unknown.case_at(cover)) for cover in covers] or sides
    for side in sides:
        try:
            factors, source = factor_design.factors_for(
                side.case, factor_design.layered_span(side)[2]
            )
            position = factor_design.solve_by_factors(side, factors)
            break
        except factor_design.NoLimitError:
            if side is sides[-1]:
                raise
    return position, factor_check(
        unknown.case_at(position), unknown.value(position), factors, source
    )


def _answer_of(check: FactorCheck) -> Answer:
    note = say("design.factors_source", source=check.source)
    return Answer(check.value, str(note), factors=check.factors, steps=check.steps)


def _more_by_factors(unknown: Unknown, by_factors: Answer, deciding: Answer) -> Iterator[Text]:
    """A sentence on the value by partial factors, if that is stricter: a checker may hold to it."""
    if by_factors.value is None or deciding.value is None:
        return
    shown, other = (
        describe(each, unknown.is_length) for each in (by_factors.value, deciding.value)
    )
    if shown != other and (by_factors.value > deciding.value) == unknown.is_length:
        yield say("design.stricter_by_factors", value=shown)


def _verdict(unknown: Unknown, find: Find, method: str, answer: Answer) -> Iterator[Text]:
    """The value, and the surface and cover that it leaves once it is rounded as it is shown."""
    case, names = unknown.case, {"goal": say(f"design.goal_{find}"), "method": method_name(method)}
    if answer.value is None:
        yield say("design.none_found", note=answer.note, **names)
        return
    code = "design.found_for_beta" if Variables(case).names else "design.found_at_means"
    value, criteria = describe(answer.value, unknown.is_length), case.criteria
    yield say(code, target=criteria.target_beta, life=criteria.service_life, value=value, **names)
    if answer.note:
        yield answer.note
    si, us = (
        unknown.case_at(rounded_up(answer.value, us)) if unknown.is_length else case
        for us in (False, True)
    )
    yield by_unit_system(_surface(si), in_units(_surface(us), "us"))
    material = tables_of(case)[unknown.key.partition(".")[0]]
    has_reference = material.reference_age or material.reference_temperature is not None
    if has_reference and not unknown.is_length:
        yield say("design.at_reference")


def _surface(case: Case) -> Text:
    surface, cover = _geometry(case)
    is_level = abs(surface) < _FLUSH_TOLERANCE
    if is_level and not case.repair:
        return ""
    side = "level" if is_level else "proud" if surface > 0 else "recessed"
    return say(f"surface.{side}", offset=abs(surface), cover=cover)
