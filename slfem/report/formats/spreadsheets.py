"""Rows as a CSV file or a workbook, which a spreadsheet opens safely.

Unlike a CSV file, a workbook keeps names such as 007 and 1-2 as text.
"""

import csv
import io
import math
import re
from collections.abc import Callable
from itertools import islice
from typing import Any

from slfem.messages import Text
from slfem.report.page import Cell, Rows, printable

# An Excel that splits at semicolons or tabs ignores the quotes around a field in mid-line. For it,
# a cell also starts after each of those, and after a line break.
_FORMULA_START = re.compile(r'(?:^|(?<=[;\t\n]))(?=[\s"]*[-=+@])')
_NARROWEST, _WIDEST, _ROWS_MEASURED = 12, 50, 200


def as_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(cell) for cell in row] for row in rows)
    # Excel needs the mark to read UTF-8. Plain ASCII goes without, for simpler readers.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _cell(cell: Cell) -> str:
    if isinstance(cell, Text):
        return _FORMULA_START.sub("'", printable(str(cell)))
    return "" if cell is None or math.isnan(cell) else f"{cell:.8g}"


def as_xlsx(sheets: dict[str, Callable[[], Rows]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def typed(sheet: Any, value: Cell) -> Any:
        if not isinstance(value, Text):
            return value
        cell = WriteOnlyCell(sheet, printable(str(value)))
        cell.data_type = "s"  # Or a leading = would make a formula.
        return cell

    book, file = Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for column, width in _widths(rows()).items():
            sheet.column_dimensions[get_column_letter(column)].width = width
        for row in rows():
            sheet.append([typed(sheet, value) for value in row])
    book.save(file)
    return file.getvalue()


def _widths(rows: Rows) -> dict[int, int]:
    """The width in characters that shows the text of each column, counted from 1."""
    widths: dict[int, int] = {}
    for row in islice(rows, _ROWS_MEASURED):
        for column, cell in enumerate(row, 1):
            needed = min(len(str(cell)) + 2, _WIDEST) if isinstance(cell, Text) else 0
            widths[column] = max(widths.get(column, _NARROWEST), needed)
    return widths
