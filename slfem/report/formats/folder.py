"""The files of `--out`."""

from typing import Any

from slfem.report.drawing import render_chart
from slfem.report.formats.html import as_html
from slfem.report.formats.json import json_pieces
from slfem.report.formats.spreadsheets import as_csv, as_xlsx
from slfem.report.page import Chart, Page
from slfem.support.files import Content


def report_files(page: Page, result: Any) -> dict[str, Content]:
    blocks = (block for section in (*page.sections, *page.appendix) for block in section.blocks)
    charts = [block for block in blocks if isinstance(block, Chart)]
    figures = {chart.name: render_chart(chart) for chart in charts}
    sheets = page.sheets | {"project": lambda: page.title_block.rows}
    return {
        **{f"{name}.svg": svg for name, svg in figures.items()},
        **{f"{chart.name}.pdf": render_chart(chart, "pdf") for chart in charts if chart.as_pdf},
        **{f"{name}.csv": as_csv(rows()) for name, rows in page.sheets.items()},
        **page.attachments(),
        **({f"{page.workbook}.xlsx": as_xlsx(sheets)} if page.workbook else {}),
        "result.json": map(str.encode, json_pieces(result)),
        "report.html": as_html(page, figures).encode(),
    }
