"""The page of `slfem design`."""

from collections.abc import Iterator
from functools import partial

from slfem.messages import Message, Text, joined, say, wording
from slfem.messages.names import heading_of, name_of
from slfem.report.figures.design import draw_design_scan
from slfem.report.page import Chart, Page, PageSection, PageTable, dataclass_rows, format_number
from slfem.report.pages.calculation import residual_steps, step_table
from slfem.report.pages.carbonation import cover_page
from slfem.report.pages.case_page import finish_case_page
from slfem.report.pages.inputs import factor_table
from slfem.report.pages.reliability import sensitivity_notes
from slfem.report.shown_units import rounding_notes
from slfem.studies.common.unknowns import LENGTHS, describe_beside_beta, describe_found
from slfem.studies.design.factor_checks import FactorCheck, Step
from slfem.studies.design.searched_design import METHODS, Answer, method_name
from slfem.studies.design.sizing import DesignResult


def design_page(result: DesignResult) -> Page:
    if result.carbonation:
        return cover_page(result)
    answers: dict[str, Answer] = {method: getattr(result, method) for method in METHODS}
    steps = result.partial_factors.steps or ()
    values = [(name, a.value, a.beta, a.beta_simplified, a.note) for name, a in answers.items()]
    page = Page(
        title=result.case.title,
        subject=say("design.subject"),
        verdict=joined([result.verdict, *_stated_value_note(result)]),
        passes=result.passed,
        key_notes=rounding_notes(result.case) if _is_length(result) else (),
        sections=[
            _finding(result, answers),
            *_checks(result),
            *_figure(result),
            _comparison(result, answers),
        ],
        warnings=result.warnings,
        sheets={
            "design": lambda: [("method", "value", "beta", "beta_simplified", "note"), *values],
            "steps": lambda: dataclass_rows(Step, steps),
        },
    )
    return finish_case_page(
        page, result.case, replaced=[result.key], with_residual=not result.stated_check
    )


def _stated_value_note(result: DesignResult) -> Iterator[Text]:
    """A sentence if the case's own value fails, since the verdict's colour does not show that."""
    if (own := result.stated_check) and not own.passed:
        yield say(
            "design.own_fails_short", name=name_of(result.key), value=_stated_value(result, own)
        )


def _is_length(result: DesignResult) -> bool:
    return result.find in LENGTHS


def _answer_text(result: DesignResult, answer: Answer) -> Text:
    return "–" if answer.value is None else describe_found(answer.value, result.find)


def _answer_cell(result: DesignResult, answer: Answer) -> Text:
    return "–" if answer.value is None else describe_beside_beta(answer.value, result.find)


def _finding(result: DesignResult, answers: dict[str, Answer]) -> PageSection:
    rows = [
        (method_name(method), _answer_cell(result, answer), format_number(answer.beta), answer.note)
        for method, answer in reversed(answers.items())
    ]
    name = name_of(result.key)
    header = say("design.head_method"), say("design.head_value"), say("design.head_beta"), ""
    blocks: list[Text | PageTable] = [PageTable(header, rows, (1, 2))]
    if any(answer.beta is not None for answer in answers.values()):
        blocks.append(say("design.beta_note"))
    if own := result.stated_check:
        code = "design.own_passes" if own.passed else "design.own_fails"
        blocks.append(
            say(code, name=name, value=_stated_value(result, own), **_check_facts(result, own))
        )
    blocks += sensitivity_notes(result.fe.sensitivities)
    return PageSection(heading_of(result.key), blocks, in_terminal=True, part="finding")


def _stated_value(result: DesignResult, check: FactorCheck) -> Message:
    return wording.amount(check.value, "mm" if _is_length(result) else "m²/s")


def _check_facts(result: DesignResult, check: FactorCheck) -> dict[str, str]:
    """Both sides of the check, with as many figures as it takes to tell them apart."""
    sides = check.design_content, check.design_critical
    digits = next((n for n in range(3, 9) if len({f"{side:.{n}g}" for side in sides}) == 2), 3)
    content, critical = (f"{side:.{digits}g}" for side in sides)
    return {"content": content, "critical": critical, "unit": str(result.case.chloride_unit)}


def _checks(result: DesignResult) -> Iterator[PageSection]:
    """The check by partial factors, written out at the case's own value and at the one found."""
    found, own = result.found_check, result.stated_check
    if own:
        title = say("design.own_title", value=_stated_value(result, own))
        code = "design.own_holds" if own.passed else "design.own_does_not_hold"
        yield _check(result, own, title, say(code, **_check_facts(result, own)), with_factors=True)
    if found:
        title, is_new = say("design.steps_title"), own is None or own.factors != found.factors
        note = say("design.steps_note", value=_answer_text(result, result.partial_factors))
        yield _check(result, found, title, note, with_factors=is_new)


def _check(
    result: DesignResult, check: FactorCheck, title: Text, conclusion: Text, *, with_factors: bool
) -> PageSection:
    blocks: list[Text | PageTable] = []
    if with_factors:
        blocks += [factor_table(check.factors), say("design.factors_source", source=check.source)]
    has_two_layers = any(step.symbol == "k_D" for step in check.steps)
    equation = "4.16" if has_two_layers else "2.34"
    steps = [*residual_steps(check.case), *check.steps]
    blocks += [step_table(check.case, steps, {"u": equation, "C_d": equation}), conclusion]
    return PageSection(title, blocks, part="calculation")


def _figure(result: DesignResult) -> Iterator[PageSection]:
    if (scan := result.scan) is None:
        return
    draw = partial(draw_design_scan, result=result)
    code = "design.beta_caption" if scan.is_beta else "design.peak_caption"
    caption = say(code, name=name_of(result.key), method=method_name(scan.model))
    yield PageSection(say("design.figure_title"), [Chart("design", caption, draw, 3.0)])


def _comparison(result: DesignResult, answers: dict[str, Answer]) -> PageSection:
    rows = [
        (
            method_name(method),
            _answer_cell(result, a),
            format_number(a.beta),
            format_number(a.beta_simplified),
        )
        for method, a in answers.items()
    ]
    header = [say(f"design.head_{name}") for name in ("method", "value", "beta", "beta_simplified")]
    has_both = any(answer.beta_simplified is not None for answer in answers.values())
    blocks = [PageTable(header, rows, (1, 2, 3))] if has_both else []
    return PageSection(say("design.comparison"), blocks, part="checks")
