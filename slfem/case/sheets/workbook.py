"""One sheet of an XLSX workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from slfem.case.sheets.cells import Cell, Grid, quoted, some, tidy_rows
from slfem.case.sheets.options import option
from slfem.errors import InputError

MAX_UNPACKED_BYTES = 100_000_000


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    try:
        _check_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions.
            return _read(data, sheet)
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever a damaged part causes.
        raise InputError(
            "It is damaged, or not an XLSX workbook. Save it as XLSX or CSV."
        ) from None


def _check_size(data: bytes) -> None:
    # zipfile never unpacks more than a part declares.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB. "
                "Save the sheet with the profiles on its own."
            )


def _read(data: bytes, name: str | None) -> Grid:
    import openpyxl

    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs declare too few rows.
        sheet = _choose(book.worksheets, name)
        percentages: list[int] = []
        rows = tidy_rows(_records(sheet, percentages))
    notes = [f"Sheet {quoted(sheet.title)} of a workbook."]
    if percentages:
        notes.append(f"Percentages are read as they are shown, in rows {some(percentages)}.")
    return Grid(rows, tuple(notes))


def _choose(sheets: list[Any], name: str | None) -> Any:
    if name is None:
        found = [s for s in sheets if any(v is not None for row in s.values for v in row)]
        if len(found) <= 1:
            return (found or sheets)[0]
        fault = "It has several sheets"
    else:
        for sheet in sheets:
            if sheet.title.strip().casefold() == name.strip().casefold():
                return sheet
        found, fault = sheets, f"It has no sheet {quoted(name)}"
    titles = some((quoted(sheet.title) for sheet in found), 20)
    raise InputError(f"{fault}. Give {option('sheet')}, as one of: {titles}.")


def _records(sheet: Any, percentages: list[int]) -> Iterator[tuple[int, list[Cell]]]:
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells: list[Cell] = []
        for cell in row:
            value = cell.value
            if isinstance(value, datetime.date):
                cells.append(f"{value:%Y-%m-%d}")
            elif isinstance(value, bool) or not isinstance(value, int | float):
                cells.append("" if value is None else str(value))
            elif "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format):
                # A typed "2.1%" is stored as 0.021.
                cells.append(float(f"{100 * value:.15g}"))
                percentages.append(number)
            else:
                cells.append(float(value))
        yield number, cells
