"""A table as it stands in a file, before anything is made of it."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from slfem.errors import InputError

MAX_CELLS = 2_000_000

Cell = str | float
"""A number only where a workbook stores one. An empty cell is ""."""


@dataclass(frozen=True, slots=True)
class Row:
    """`number` is the one that an editor or a spreadsheet shows."""

    number: int
    cells: tuple[Cell, ...]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def text(self) -> str:
        return " ".join(as_text(cell) for cell in self.cells if cell != "")


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, and `notes` on how the file was read."""

    rows: tuple[Row, ...]
    notes: tuple[str, ...]


def tidy_rows(numbered: Iterable[tuple[int, Sequence[Cell]]]) -> tuple[Row, ...]:
    """Without blank rows, trailing empty cells and stray spaces."""
    rows, count = [], 0
    for number, raw in numbered:
        count += max(len(raw), 1)
        if count > MAX_CELLS:
            raise InputError(f"It has more than the limit of {MAX_CELLS:,} cells. Split it.")
        cells = [_tidy(cell) if isinstance(cell, str) else cell for cell in raw]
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


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def some(items: Iterable[object], most: int = 6) -> str:
    """The first few, and a count of the others."""
    distinct = [str(item) for item in dict.fromkeys(items)]
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more
