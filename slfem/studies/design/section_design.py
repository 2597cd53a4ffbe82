"""A design value on a section: searched by finite elements, and confirmed as `run` would assess it.

A search and a run each fit their own surrogate of the section, so their β differ a little. The value
and the β that are reported are those of the run.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from slfem.case.compatibility import ignored_options
from slfem.case.schema import ChlorideCase, quantities, replace_unchecked
from slfem.messages import Message, ResultWarning, Text, joined, say, wording
from slfem.models.section.at_means import crack_warnings
from slfem.studies.common.factor_design import NoAnswerError
from slfem.studies.common.unknowns import CRACK_WIDTH, Unknown, describe_found
from slfem.studies.design.searched_design import Answer, design_by_search, passing_ranges
from slfem.studies.run.assessment import RunResult, assess
from slfem.studies.warnings.inputs import input_warnings, thin_layer_warning, unused_factors

_FINEST_CRACK = 0.05
"""mm. A limit below this cannot well be checked on site."""


@dataclass(frozen=True)
class SectionDesign:
    """The `answer` by finite elements, and the case that is `advised` with it.

    `can_pass` is also true without a value, where cracks of any width pass. Only a crack's width has
    a `verdict` of its own.
    """

    answer: Answer
    advised: ChlorideCase
    can_pass: bool
    warnings: tuple[ResultWarning, ...]
    verdict: str = ""


def one_dimensional_answer() -> Answer:
    """The answer of a method that cannot see a section."""
    return Answer(None, str(say("section_design.one_dimensional")))


def section_design(unknown: Unknown) -> SectionDesign:
    if unknown.key == CRACK_WIDTH:
        return _widest_crack(unknown)
    try:
        position, found = design_by_search(unknown, "fe")
        value, run = _confirm_by_run(unknown, position)
    except NoAnswerError as reason:
        warnings = *crack_warnings(unknown.case), *input_warnings(unknown.case, "design")
        return SectionDesign(Answer(None, str(reason)), unknown.case, False, warnings)
    advised = unknown.case_with(value)
    warnings = (*_warnings(advised, run), *(thin_layer_warning(value) if unknown.is_length else ()))
    return SectionDesign(_with_beta(replace(found, value=value), run), advised, True, warnings)


def _widest_crack(unknown: Unknown) -> SectionDesign:
    """The widest crack that passes, such that every narrower crack passes too."""
    ranges = passing_ranges(unknown, "fe").ranges
    if not ranges or ranges[-1][1] < unknown.grid[-1]:
        return _no_crack_passes(unknown)
    try:
        width, run = _confirm_by_run(unknown, ranges[-1][0])
    except NoAnswerError:
        return _no_crack_passes(unknown)
    advised, shown = unknown.case_with(width), describe_found(width, "crack_width")
    warnings = _warnings(advised, run)
    if width >= unknown.shown(unknown.grid[0]):
        note = say(
            "section_design.any_width", width=shown, goal=_goal(run), reach=_finding_clause(run)
        )
        return SectionDesign(Answer(None, str(note)), advised, True, warnings, str(note))
    notes = list(_notes_on(advised))
    verdict = joined([say("section_design.widest", width=shown, goal=_goal(run)), *notes])
    answer = _with_beta(Answer(width, str(joined(notes))), run)
    warnings += (ResultWarning("crack_model", say("section_design.width_unproven")),)
    return SectionDesign(answer, advised, True, warnings, str(verdict))


def _no_crack_passes(unknown: Unknown) -> SectionDesign:
    """The design where no width passes, which says whether the cracks are to blame."""
    uncracked = _run(unknown.case_with(0.0))
    code = "section_design.only_uncracked" if uncracked.passed else "section_design.not_uncracked"
    width = unknown.describe(unknown.grid[-1])
    note = say(code, width=width, goal=_goal(uncracked), reach=_finding_clause(uncracked))
    of_cracks = crack_warnings(unknown.case_at(unknown.grid[-1]))
    warnings = tuple(dict.fromkeys([*_warnings(unknown.case, uncracked), *of_cracks]))
    return SectionDesign(Answer(None, str(note)), unknown.case, False, warnings, str(note))


def _notes_on(advised: ChlorideCase) -> Iterator[Text]:
    width = quantities(advised)[CRACK_WIDTH]
    if width.is_random:
        yield say("section_design.mean_width", share=100 * width.sd / width.mean)
    if width.mean < _FINEST_CRACK:
        yield say("section_design.too_fine")


def _confirm_by_run(unknown: Unknown, position: float) -> tuple[float, RunResult]:
    """The first value from `position` towards safety that passes a run as it is shown, and that run."""
    end, step, tried = unknown.grid[-1], unknown.tolerance, None
    while tried != unknown.shown(end):
        if (value := unknown.shown(min(position, end))) != tried:
            run, tried = _run(unknown.case_with(value)), value
            if run.passed:
                return value, run
        position, step = position + step, 2 * step
    raise NoAnswerError(say("section_design.not_confirmed"))


def _run(case: ChlorideCase) -> RunResult:
    """The run of the chloride by finite elements, which is all that a design judges."""
    chloride = replace_unchecked(case, {"analysis.models": ("fe",)})
    left_out = dict.fromkeys(("corrosion", "beam", "partial_factors"))
    return assess(chloride.model_copy(update=left_out), with_dolfinx=False)


def _warnings(case: ChlorideCase, run: RunResult) -> tuple[ResultWarning, ...]:
    return *run.warnings, *ignored_options(case, "design"), *unused_factors(case)


def _with_beta(answer: Answer, run: RunResult) -> Answer:
    if not (found := run.reliability and run.reliability.fe):
        return answer
    answer = replace(answer, beta=found.beta, beta_interval=found.beta_interval)
    return replace(answer, sensitivities=found.sensitivities)


def _goal(run: RunResult) -> Message:
    code = "section_design.goal_beta" if run.reliability else "section_design.goal_life"
    return say(code, target=run.case.criteria.target_beta, life=run.case.criteria.service_life)


def _finding_clause(run: RunResult) -> Message:
    """What the run finds, as a clause."""
    if found := run.reliability and run.reliability.fe:
        return say("section_design.reach_beta", beta=wording.beta(found.beta, found.beta_interval))
    assert run.section
    life = wording.life(run.section.time_to_critical, run.case.analysis.horizon)
    return say("section_design.reach_life", life=life)
