"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from collections.abc import Iterator

from slfem.case.sheets.cells import Grid, tidy_rows
from slfem.errors import InputError

# The comma is last, because it also stands inside the numbers of the others.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_NUMERIC = re.compile(r"""[\s"']*[<+-]?\s*[.,]?\d[\d.,eE+\-–\s]*["']?\s*""")
_SAMPLE_LINES = 500


def read_delimited(text: str, encoding: str) -> Grid:
    if declared := re.match(r'"?sep=([\t;|,])"?[;,]*(?=\n)', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    note = f"Text in {encoding.removesuffix('-sig')}, separated by {_DELIMITERS[delimiter]}."
    if encoding == "cp1252":
        note += " That encoding is assumed: if names look wrong, save the file as UTF-8."
    return Grid(tidy_rows(_records(text, delimiter)), (note,))


def _delimiter(text: str) -> str:
    """Judged by the lines that it splits into numbers, so that titles have no say."""
    lines = text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]

    def score(mark: str) -> int:
        split = ([cell[:50] for cell in line.split(mark, 50) if cell.strip()] for line in lines)
        return sum(len(cells) > 1 and any(map(_NUMERIC.fullmatch, cells)) for cells in split)

    scores = {mark: score(mark) for mark in _DELIMITERS}
    if best := max(scores.values()):
        return next(mark for mark in scores if 2 * scores[mark] >= best)
    return next((mark for mark in _DELIMITERS if 2 * text.count(mark) >= text.count("\n")), ",")


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # Strict, or a quote that is never closed would swallow the rows after it.
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    start = 1
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Row {start} cannot be split: {error}. Check its quotes.") from None
