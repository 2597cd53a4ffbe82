"""The sheet of a workbook that holds the table."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from slfem.errors import InputError
from slfem.messages import say
from slfem.sheets import ods, xls, xlsx
from slfem.sheets.cells import Grid, choices, quoted, same_text
from slfem.sheets.options import option
from slfem.sheets.worksheet import Worksheet, as_grid

MAX_UNPACKED_BYTES = 100_000_000
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(data: bytes, name: str | None, holds_table: Callable[[Grid], bool]) -> Grid:
    with _reading():
        sheets = _worksheets(data)
    if name is not None:
        for sheet in sheets:
            if same_text(sheet.title, name):
                return _grid(sheet)
        titles = choices(sheet.title for sheet in sheets)
        raise InputError(
            say("sheets.no_such_sheet", name=quoted(name), flag=option("sheet"), choices=titles)
        )
    shown = {s.title: grid for s in sheets if not s.hidden and (grid := _grid(s)).rows}
    hidden = [sheet.title for sheet in sheets if sheet.hidden]
    if len(shown) <= 1 and not hidden:
        return next(iter(shown.values()), Grid((), ()))
    found = [title for title, grid in shown.items() if holds_table(grid)]
    if len(found) != 1:
        code = "sheets.several_sheets" if found else "sheets.no_sheet_with_table"
        titles = choices(found or [*shown, *hidden])
        raise InputError(say(code, flag=option("sheet"), choices=titles))
    grid = shown.pop(found[0])
    note = say("sheets.other_sheets", titles=choices([*shown, *hidden]))
    return replace(grid, notes=(*grid.notes, str(note)))


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions.
            yield
    except (InputError, MemoryError):
        raise
    except Exception:  # The libraries let through whatever a damaged part causes.
        raise InputError(say("sheets.damaged")) from None


def _worksheets(data: bytes) -> list[Worksheet]:
    if data.startswith(_OLD_OFFICE):
        return xls.worksheets(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than a part declares.
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(say("sheets.unpacks_too_large", megabytes=MAX_UNPACKED_BYTES / 1e6))
        if "content.xml" in archive.namelist():
            return ods.worksheets(archive)
        return xlsx.worksheets(archive)


def _grid(sheet: Worksheet) -> Grid:
    with _reading():
        stored = sheet.read()
    return as_grid(sheet.title, stored)
