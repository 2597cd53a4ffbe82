"""A text file or a workbook as a grid of cells. Its content tells the format, not its name."""

import codecs
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from slfem.errors import InputError
from slfem.messages import Text, on_lines, say
from slfem.sheets.cells import Grid, some
from slfem.sheets.delimited import read_delimited
from slfem.sheets.options import SheetOptions, option
from slfem.sheets.text import MIXED, decode, marked_encoding, read_bytes
from slfem.sheets.workbook import is_workbook, read_workbook

MAX_BYTES = 20_000_000


def read_grid(
    path: Path,
    options: SheetOptions | None = None,
    holds_table: Callable[[Grid], bool] = lambda grid: True,
) -> Grid:
    """Among the sheets of a workbook, `holds_table` tells the data from a "Read me"."""
    options = options or SheetOptions()
    data = read_bytes(path, MAX_BYTES)
    with naming(path):
        if is_workbook(data):
            if options.encoding is not None:
                raise InputError(say("sheets.only_for_text", flag=option("encoding")))
            return _settle_hidden(read_workbook(data, options.sheet, holds_table), options.hidden)
        if options.sheet is not None:
            raise InputError(say("sheets.only_for_workbooks", flag=option("sheet")))
        return _read_text(data, options.encoding)


@contextmanager
def naming(path: Path, doubt: str | None = None) -> Iterator[None]:
    """Put the file's name before a problem that is found in it, and the `doubt` below."""
    try:
        yield
    except InputError as error:
        problem = say("sheets.in_file", path=path, problem=error.args[0])
        raise InputError(on_lines([problem, doubt]) if doubt else problem) from None


def hidden_question(grid: Grid) -> InputError:
    flag = option("hidden")
    if grid.hidden_rows:
        rows = sorted(grid.hidden_rows)
        return InputError(say("sheets.hidden_rows", count=len(rows), rows=some(rows), flag=flag))
    columns = sorted(index + 1 for index in grid.hidden_columns)
    return InputError(
        say("sheets.hidden_columns", count=len(columns), columns=some(columns), flag=flag)
    )


def _settle_hidden(grid: Grid, rule: str | None) -> Grid:
    if rule is None or not (grid.hidden_rows or grid.hidden_columns):
        return grid
    note = say("sheets.hidden_omitted" if rule == "omit" else "sheets.hidden_read")
    settled = grid.without_hidden() if rule == "omit" else Grid(grid.rows, ())
    return replace(settled, notes=(*grid.notes, str(note)))


def _read_text(data: bytes, given: str | None) -> Grid:
    flag = option("encoding")
    marked = marked_encoding(data)
    if given and marked and not codecs.lookup(given).name.startswith(marked.removesuffix("-sig")):
        raise InputError(say("sheets.marked_otherwise", encoding=marked, flag=flag))
    try:
        text, encoding = decode(data, "", None if marked else given)
    except InputError:
        code = "sheets.wrong_encoding" if given else "sheets.unknown_encoding"
        raise InputError(say(code, encoding=given, flag=flag)) from None
    rows, separator = read_delimited(text)
    shown = "utf-8" if encoding == MIXED else encoding.removesuffix("-sig")
    notes: list[Text] = [say(f"sheets.text_with_{separator}", encoding=shown)]
    doubt = None
    if encoding == MIXED:
        notes.append(say("sheets.stray_bytes", flag=flag))
    elif encoding == "cp1252" and not given:
        doubt = str(say("sheets.encoding_assumed", flag=flag))
        notes.append(doubt)
    return Grid(rows, tuple(map(str, notes)), doubt=doubt)
