"""The page of `slfem nomogram`."""

from dataclasses import replace
from functools import partial

from slfem.messages import Text, say
from slfem.messages.wording import amount, millimetres
from slfem.report.figures.nomogram import draw_nomogram
from slfem.report.finishing import finish_page
from slfem.report.page import Chart, Page, PageSection, PageTable
from slfem.report.pages.case_page import finish_case_page
from slfem.report.pages.inputs import factor_table
from slfem.report.shown_units import rounding_notes
from slfem.studies.nomogram import ChartReading, NomogramResult


def nomogram_page(result: NomogramResult) -> Page:
    case, source = result.case, say("nomogram.source", source=result.factors_source)
    draw = partial(draw_nomogram, result=result)
    figure = Chart("nomogram", say("nomogram.caption"), draw, 6.2, as_pdf=True)
    chart = PageSection(say("nomogram.chart_title"), [figure], part="finding")
    blocks = factor_table(result.factors), source
    factors = PageSection(
        say("nomogram.factors_title"), blocks, in_terminal=not result.path, part="finding"
    )
    page = Page(
        title=case.title,
        subject=say("nomogram.subject"),
        verdict=result.verdict,
        passes=None,
        sections=[chart, factors],
        warnings=result.warnings,
    )
    if result.path is None:
        return finish_page(page, case, case)
    path = [_reading(result, result.path)]
    reading = PageSection(say("nomogram.reading_title"), path, in_terminal=True, part="finding")
    page = replace(page, sections=[reading, factors, chart], key_notes=rounding_notes(case))
    return finish_case_page(page, case, with_model=False)


def _reading(result: NomogramResult, path: ChartReading) -> PageTable:
    rows: list[tuple[Text, Text]] = [
        (say("nomogram.coefficient"), amount(path.coefficient, "m²/s", ".3g")),
        (say("nomogram.exponent"), f"{path.exponent:g}"),
        ("d_R", amount(path.length, "mm", ".1f")),
    ]
    if result.layers == 2:
        rows += [("k_D", f"{path.ray.parameter:.3f}"), ("d_c", amount(path.reading, "mm", ".1f"))]
    rows += [
        (say("nomogram.minimum"), millimetres(path.minimum)),
        (say("nomogram.nominal"), millimetres(path.nominal)),
    ]
    return PageTable((say("nomogram.reading_path"), ""), rows, (1,), equations=(0,))
