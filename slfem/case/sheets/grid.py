"""A CSV, TSV or XLSX file as a grid of cells. Its content tells the format, not its name."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from slfem.case.sheets.cells import Grid
from slfem.case.sheets.delimited import read_delimited
from slfem.case.sheets.options import option
from slfem.case.sheets.workbook import read_workbook
from slfem.case.text import decode, read_bytes
from slfem.errors import InputError

MAX_BYTES = 20_000_000
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_grid(path: Path, sheet: str | None = None) -> Grid:
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"{path} is an old or encrypted workbook. Save it as plain XLSX or CSV.")
    if data.startswith(_ZIP):
        with naming(path):
            return read_workbook(data, sheet)
    if sheet is not None:
        raise InputError(f"{path} is not a workbook. Leave out {option('sheet')}.")
    text, encoding = decode(data, str(path))
    with naming(path):
        return read_delimited(text, encoding)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before a problem that is found in it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
