"""The pages of a case with carbonation: alone, or in front of that for chloride."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from slfem.case.schema import Case
from slfem.messages import Text, say, wording
from slfem.messages.names import heading_of
from slfem.reliability.estimate import Reliability
from slfem.report.figures.run import draw_beta_over_time, draw_carbonation_depth, draw_sensitivities
from slfem.report.page import Cell, Chart, Page, PageSection, PageTable, Rows, format_number
from slfem.report.pages.case_page import finish_case_page
from slfem.report.pages.reliability import (
    curve_columns,
    finding_section,
    method_sections,
    reliability_section,
    time_to_critical_row,
)
from slfem.report.shown_units import rounding_notes
from slfem.studies.carbonation_reliability import CarbonationReliability
from slfem.studies.common.reliabilities import BAND, MODEL_NAMES
from slfem.studies.common.unknowns import describe
from slfem.studies.design.sizing import DesignResult
from slfem.studies.run.assessment import RunResult

_MOST_TIME_ROWS = 12


def carbonation_page(result: RunResult) -> Page:
    """The page of a run with carbonation alone."""
    case, found = result.case, result.carbonation
    assert found
    page = Page(
        title=case.title,
        subject=say("carbonation.subject"),
        verdict=result.verdict,
        passes=result.passed,
        sections=_sections(result, found, {"carbonation": found}),
        warnings=result.warnings,
        sheets={"carbonation": lambda: _curves(found, None)},
    )
    return finish_case_page(page, case)


def with_carbonation(chloride: Page, result: RunResult) -> Page:
    """The page for `chloride`, with the sections on both causes in front of its own."""
    found, together = result.carbonation, result.initiation
    assert found
    models = result.reliability
    alone = (models.fe or models.simplified) if models else None
    causes = {"initiation": together, "chloride": alone, "carbonation": found}
    columns = {name: each for name, each in causes.items() if each}
    own = [
        replace(s, title=str(say("carbonation.chloride_alone", title=s.title)))
        for s in chloride.sections
    ]
    return replace(
        chloride,
        subject=str(say("carbonation.subject_with_chloride")),
        sections=[*_sections(result, found, columns), *own],
        sheets=chloride.sheets | {"carbonation": lambda: _curves(found, together)},
    )


def cover_page(result: DesignResult) -> Page:
    """The page of a design of the cover against carbonation alone."""
    answer = result.carbonation
    assert answer
    value = "–" if answer.value is None else describe(answer.value, True)
    header = say("carbonation.against"), say("appendix.head_value"), say("design.head_beta")
    table = PageTable(
        header, [(say("carbonation.name"), value, format_number(answer.beta))], (1, 2)
    )
    page = Page(
        title=result.case.title,
        subject=say("carbonation.subject_design"),
        verdict=result.verdict,
        passes=answer.value is not None,
        sections=[PageSection(heading_of(result.key), [table], in_terminal=True, part="finding")],
        key_notes=rounding_notes(result.case),
        warnings=result.warnings,
        sheets={"design": lambda: [("value", "beta"), (answer.value, answer.beta)]},
    )
    return finish_case_page(page, result.case, replaced=[result.key])


def _sections(
    result: RunResult, found: CarbonationReliability, columns: dict[str, Reliability]
) -> list[PageSection]:
    """The sections on the start of corrosion. The first random one of the `columns` leads."""
    random = {name: each for name, each in columns.items() if each.sensitivities}
    case = result.case
    life = wording.life(found.deterministic.time_to_steel, case.analysis.horizon)
    at_means: list[tuple[Text, Text]] = (
        [time_to_critical_row(result)] if result.deterministic else []
    )
    at_means.append((say("carbonation.steel_at_means"), life))
    main_numbers = finding_section(result, next(iter(random.values()), None), at_means)
    if not random:
        return [main_numbers, _front(case, found)]
    model, leading = next(iter(random.items()))
    caption = say("carbonation.caption_beta")
    beta = Chart(
        "initiation-beta", caption, lambda figure: draw_beta_over_time(figure, case, random)
    )
    caption, height = say("run_page.alpha_caption"), 1.2 + 0.24 * len(leading.sensitivities)
    drivers = Chart(
        "initiation-sensitivities",
        caption,
        lambda f: draw_sensitivities(f, {model: leading}),
        height,
    )
    methods = method_sections(case, leading, MODEL_NAMES[model])
    over_time = PageSection(say("carbonation.title_start"), [beta, drivers])
    return [
        main_numbers,
        reliability_section(case, random),
        *methods,
        _front(case, found),
        over_time,
    ]


def _front(case: Case, found: CarbonationReliability) -> PageSection:
    means, horizon = found.deterministic, case.analysis.horizon
    rows: list[tuple[Text, Text]] = [
        (say("carbonation.time_to_steel"), wording.life(means.time_to_steel, horizon))
    ]
    shown = list(zip(means.times, means.depths, strict=True))
    for time, depth in shown[:: (len(shown) - 1) // _MOST_TIME_ROWS + 1]:
        label = say("carbonation.depth_after" if time else "carbonation.depth_at_start", time=time)
        rows.append((label, wording.amount(depth, "mm", ".1f")))
    caption = say("carbonation.caption_repaired" if case.repair else "carbonation.caption")
    chart = Chart("carbonation", caption, partial(draw_carbonation_depth, case=case, found=found))
    table = PageTable(("", say("carbonation.at_means")), rows, (1,))
    return PageSection(say("carbonation.title_front"), [table, *_cover(case, found), chart])


def _cover(case: Case, found: CarbonationReliability) -> Iterator[Text]:
    target, life = case.criteria.target_beta, case.criteria.service_life
    if found.required_cover is not None:
        code = "carbonation.cover_random" if found.sensitivities else "carbonation.cover_fixed"
        yield say(code, target=target, life=life, cover=describe(found.required_cover, True))
    elif not case.repair:
        yield say("carbonation.no_cover", target=target, life=life)


def _curves(found: CarbonationReliability, together: Reliability | None) -> Rows:
    names = ["depth_at_means", *(f"depth_p{q}" for q in BAND)]
    times = found.depth_times.tolist()
    columns: dict[str, Sequence[Cell]] = {"time": times}
    columns |= dict(zip(names, found.depth_curves.tolist(), strict=False))
    for name, each in (("carbonation", found), ("initiation", together)):
        if each:
            own = curve_columns(each, times)
            columns |= {f"{name}_pf": own["pf"], f"{name}_beta": own["beta"]}
    return [list(columns), *zip(*columns.values(), strict=True)]
