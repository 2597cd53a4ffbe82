"""A table as it stands in a file, before anything is made of it."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from slfem.errors import InputError
from slfem.messages import Message, Text, say

MAX_CELLS = 2_000_000

Cell = str | float
"""A number only where a workbook stores one. An empty cell is ""."""


class Formula(str):
    """The text of a formula for which a workbook stores no value."""


class Percent(float):
    """A number that a workbook shows as a percentage: 2.1 for the stored 0.021."""


class CellError(ValueError):
    """What is wrong with a cell, as the code of a sentence that still lacks the cell's place."""

    def __init__(self, code: str, **facts: object) -> None:
        self.code, self.facts = code, facts

    def sentence(self, row: int, column: str | int, cell: Cell) -> Message:
        return say(self.code, row=row, column=column, cell=quoted(cell), **self.facts)


@dataclass(frozen=True, slots=True)
class Row:
    """`number` is the one that an editor or a spreadsheet shows.

    A row that was put together from several has the number of each cell's own row in `sources`.
    """

    number: int
    cells: tuple[Cell, ...]
    sources: tuple[int, ...] = ()

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def source(self, column: int) -> int:
        return self.sources[column] if column < len(self.sources) else self.number

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def text(self) -> str:
        return " ".join(map(as_text, self.filled))


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, and `notes` on how the file was read.

    `hidden_rows` (numbers) and `hidden_columns` (indices) are those with content about which the
    user has said nothing. `doubt` is a sentence that may explain why the cells make no sense.
    """

    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    doubt: str | None = None

    def without_hidden(self) -> "Grid":
        shown = (
            (row.number, ["" if i in self.hidden_columns else c for i, c in enumerate(row.cells)])
            for row in self.rows
            if row.number not in self.hidden_rows
        )
        return replace(
            self, rows=tidy_rows(shown), hidden_rows=frozenset(), hidden_columns=frozenset()
        )


def check_count(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(say("sheets.too_many_cells", limit=MAX_CELLS))


def tidy_rows(numbered: Iterable[tuple[int, Sequence[Cell]]]) -> tuple[Row, ...]:
    """Without blank rows, trailing empty cells and stray spaces."""
    rows, count = [], 0
    for number, raw in numbered:
        count += max(len(raw), 1)
        check_count(count)
        cells = [_tidy(cell) if type(cell) is str else cell for cell in raw]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(number, tuple(cells)))
    return tuple(rows)


def _tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
        text = "".join(c for c in text if unicodedata.category(c) != "Cf")
    return " ".join(text.split())


def is_formula(cell: Cell) -> bool:
    return isinstance(cell, Formula)


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def same_text(one: str, other: str) -> bool:
    """Apart from case and spacing. Case folding also makes the Greek μ of the micro sign."""
    return _tidy(one).casefold() == _tidy(other).casefold()


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def some(items: Iterable[object], most: int = 6) -> Text:
    """The first few, and a count of the others."""
    distinct = [str(item) for item in dict.fromkeys(items)]
    if len(distinct) > most:
        return say("units.some_of", first=distinct[:most], more=len(distinct) - most)
    return ", ".join(distinct)


def choices(names: Iterable[str]) -> Message:
    """Names to choose from, in quotes. The fact `names` holds them for a form to offer."""
    distinct = [*dict.fromkeys(names)]
    return say("sheets.choices", listed=some(map(quoted, distinct), 20), names=distinct[:20])
