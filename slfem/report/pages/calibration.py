"""The page of `slfem calibrate`."""

from slfem.messages import say
from slfem.messages.names import heading_of
from slfem.report.figures.design import draw_beta_by_case
from slfem.report.finishing import finish_page, without_presentation
from slfem.report.page import Chart, Page, PageSection, PageTable, dataclass_rows, format_number
from slfem.report.pages.inputs import factor_table
from slfem.studies.calibrate.calibration import CalibratedCase, CalibrationResult
from slfem.studies.common.unknowns import describe


def calibration_page(result: CalibrationResult) -> Page:
    key = result.inputs["find"]
    is_length = not key.endswith("coefficient")
    rows = [
        (
            str(n),
            row.title,
            describe(row.value, is_length),
            format_number(row.beta_simplified),
            format_number(row.beta_fe),
        )
        for n, row in enumerate(result.cases, 1)
    ]
    betas = say("design.head_beta_simplified"), say("calibration.head_beta_fe")
    header = (
        "",
        say("calibration.head_case"),
        heading_of(key),
        *betas,
    )
    chart = Chart(
        "calibration", say("calibration.caption"), lambda f: draw_beta_by_case(f, result), 2.8
    )
    use = say("calibration.how_to_use")
    page = Page(
        title=say("calibration.title"),
        subject=say("calibration.subject", count=len(rows)),
        verdict=result.verdict,
        passes=None,
        sections=[
            PageSection(
                say("calibration.factors_title"),
                [factor_table(result.factors), use],
                in_terminal=True,
                part="finding",
            ),
            PageSection(
                say("calibration.designs_title"),
                [say("calibration.method"), chart, PageTable(header, rows, (0, 2, 3, 4))],
            ),
        ],
        warnings=result.warnings,
        sheets={"cases": lambda: dataclass_rows(CalibratedCase, result.cases)},
    )
    cases = [without_presentation(case) for case in result.inputs["cases"]]
    return finish_page(page, result.first_case, result.inputs | {"cases": cases})
