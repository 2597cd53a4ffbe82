"""The page of `slfem nomogram`."""

from dataclasses import replace
from functools import partial

from slfem.messages import say
from slfem.messages.wording import amount, millimetres
from slfem.report.figures.nomogram import design_chart
from slfem.report.finishing import finished
from slfem.report.page import Chart, Page, Section, Table
from slfem.report.pages.case_page import on_case
from slfem.report.pages.quantities import factor_table
from slfem.report.rounding import rounding_notes
from slfem.studies.nomogram import ChartReading, NomogramResult


def nomogram_page(result: NomogramResult) -> Page:
    case, source = result.case, say("nomogram.source", source=result.factors_source)
    draw = partial(design_chart, result=result)
    figure = Chart("nomogram", say("nomogram.caption"), draw, 6.2, as_pdf=True)
    chart = Section(say("nomogram.chart_title"), [figure], part="finding")
    blocks = factor_table(result.factors), source
    factors = Section(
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
        return finished(page, case, case)
    path = [_reading(result, result.path)]
    reading = Section(say("nomogram.reading_title"), path, in_terminal=True, part="finding")
    page = replace(page, sections=[reading, factors, chart], key_notes=rounding_notes(case))
    return on_case(page, case, with_model=False)


def _reading(result: NomogramResult, path: ChartReading) -> Table:
    two = result.layers == 2
    rows = [
        (say("nomogram.coefficient"), amount(path.coefficient, "m²/s", ".3g")),
        (say("nomogram.exponent"), f"{path.exponent:g}"),
        ("d_R", amount(path.length, "mm", ".1f")),
        *(
            [("k_D", f"{path.ray.parameter:.3f}"), ("d_c", amount(path.reading, "mm", ".1f"))]
            if two
            else []
        ),
        (say("nomogram.minimum"), millimetres(path.minimum)),
        (say("nomogram.nominal"), millimetres(path.nominal)),
    ]
    return Table((say("nomogram.reading_path"), ""), rows, (1,), equations=(0,))
