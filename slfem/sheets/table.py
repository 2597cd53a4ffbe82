"""A table that was found in a grid, with its depths running down whichever way they were written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.sheets.cells import Cell, Row, as_text, choices, is_formula, quoted, same_text, some
from slfem.sheets.headers import DEPTH_ROLES, Role, interval_end, role_of
from slfem.sheets.options import option
from slfem.sheets.words import mentions


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    role: Role


@dataclass(frozen=True)
class Table:
    """`header_row` is a row number. In a table that ran `across`, each row was one profile."""

    header_row: int
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    titles: tuple[Row, ...] = ()
    footnotes: tuple[Row, ...] = ()
    across: bool = False

    def with_role(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def cells(self, column: Column) -> list[Cell]:
        return [row.at(column.index) for row in self.rows]

    def named(self, heading: str, key: str) -> Column:
        """The column that the option `key` names."""
        found = [column for column in self.columns if same_text(column.heading, heading)]
        if len(found) != 1:
            offered = choices(column.heading for column in self.columns if column.heading)
            raise InputError(
                say(
                    "sheets.no_such_column", name=quoted(heading), flag=option(key), choices=offered
                )
            )
        return found[0]


def headings(columns: Iterable[Column]) -> Text:
    return some(quoted(column.heading) for column in columns)


def joined_headings(header: Sequence[Row]) -> list[str]:
    """One heading for each column of a header of one or more rows."""
    joined, above = [], ""
    for index in range(max(len(row.cells) for row in header)):
        for row in header:
            if is_formula(cell := row.at(index)):
                place = {"row": row.number, "column": index + 1, "cell": quoted(cell)}
                raise InputError(say("sheets.cell_is_formula", **place))
        top, *lower = (as_text(row.at(index)) for row in header)
        # A heading that spans several columns stands in the first of them only.
        above = top or (above if any(lower) else "")
        joined.append(" ".join(dict.fromkeys(part for part in (above, *lower) if part)))
    return joined


def columns_of(texts: Sequence[str]) -> list[Column]:
    columns = [Column(index, text, role_of(text)) for index, text in enumerate(texts)]
    for before, column in pairwise(columns):
        if before.role == "from" and interval_end(column.heading) == "a":
            columns[column.index] = replace(column, role="to")
    roles = {column.role for column in columns}
    if {"from", "to"} <= roles:
        return columns
    # On its own, "Top" is the name of a core.
    return [
        replace(column, role="unknown")
        if column.role in DEPTH_ROLES[1:] and not mentions(column.heading, "depth")
        else column
        for column in columns
    ]


def check_headed(rows: Iterable[Row], texts: Sequence[str], start: int) -> None:
    """From the column `start` on, a value needs a heading."""
    for row in rows:
        for index, cell in enumerate(row.cells[start:], start):
            if cell != "" and (index >= len(texts) or not texts[index]):
                raise InputError(say("sheets.no_heading", row=row.number, cell=quoted(cell)))
