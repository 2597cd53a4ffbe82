"""One sheet of a workbook, whatever the format, and its cells as a reader sees them."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from slfem.messages import say
from slfem.sheets.cells import Cell, Grid, Percent, check_count, quoted, some, tidy_rows


@dataclass(frozen=True)
class Stored:
    """What a sheet stores, by row and column from 0. Only filled cells are kept."""

    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Worksheet:
    title: str
    hidden: bool
    read: Callable[[], Stored]


def as_shown(value: float, number_format: str) -> float:
    """A typed "2.1%" is stored as 0.021. A % in quotes or after a backslash is only a label."""
    if "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format):
        return Percent(f"{100 * value:.15g}")
    return float(value)


def as_grid(title: str, stored: Stored) -> Grid:
    by_row: dict[int, dict[int, Cell]] = defaultdict(dict)
    for (row, column), cell in stored.cells.items():
        by_row[row][column] = cell
    notes = [say("sheets.worksheet", title=quoted(title))]
    if merged := _fill_merged(by_row, stored.merged):
        notes.append(say("sheets.merged", count=len(set(merged)), rows=some(sorted(merged))))
    rows = tidy_rows(
        (row + 1, [cells.get(column, "") for column in range(max(cells) + 1)])
        for row, cells in sorted(by_row.items())
    )
    if percentages := [r.number for r in rows if any(isinstance(c, Percent) for c in r.cells)]:
        notes.append(say("sheets.percentages", count=len(percentages), rows=some(percentages)))
    filled_columns = {column for cells in by_row.values() for column in cells}
    return Grid(
        rows,
        tuple(map(str, notes)),
        frozenset(row.number for row in rows if row.number - 1 in stored.hidden_rows),
        frozenset(stored.hidden_columns & filled_columns),
    )


def _fill_merged(
    by_row: dict[int, dict[int, Cell]], merged: list[tuple[range, range]]
) -> list[int]:
    """Repeat each merged value in the cells that it covers. Returns the rows where they start."""
    alone = {row for row, cells in by_row.items() if len(cells) == 1}
    starts, count = [], 0
    for rows, columns in merged:
        value = by_row.get(rows[0], {}).get(columns[0])
        # A title that is centred over the table stays one cell.
        if value is None or (isinstance(value, str) and rows[0] in alone and len(columns) > 1):
            continue
        count += len(rows) * len(columns)
        check_count(count)
        starts.append(rows[0] + 1)
        for row in rows:
            if row in by_row:
                by_row[row].update(dict.fromkeys(columns, value))
    return starts
