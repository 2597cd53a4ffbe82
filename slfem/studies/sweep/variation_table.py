"""A table with one member or scenario in each row, and a key of the case over each column."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from slfem.case.schema import ARRAYS, TABLES, keys_of
from slfem.errors import InputError
from slfem.messages import Text, on_lines, say
from slfem.sheets.cells import CellError, Grid, Row, as_text, is_formula, quoted, some
from slfem.sheets.grid import hidden_question, naming, read_grid
from slfem.sheets.headers import is_summary, role_of
from slfem.sheets.numbers import Numerals, decimal_marks, is_number
from slfem.sheets.options import SheetOptions
from slfem.sheets.values import case_value
from slfem.sheets.words import means, mentions, words
from slfem.studies.sweep.variations import MAX_ROWS, Variation, Variations

_HEADING = re.compile(
    r"(chloride_unit|[a-z_]{2,}(?:\[\d+\])?(?:\.[a-z_]{2,}(?:\[\d+\])?)+) ?(?:[(\[](.+)[)\]])?",
    re.I,
)
_NAMES = ("name", "member", "scenario", "case", "id", "label", "title", "no", "no.", "row")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_UNIT = re.compile(
    r"[(\[]?(mm|cm|m|in|inch(es)?|ft|years?|°[CF]|deg[CF]|%.*|(mm|cm|m|in|kg|lb)\^?[2²]?/\w+\^?[3³]?)[)\]]?"
)
_FOOTNOTE = re.compile(r"[*†#¹²³]|\(?\w\) |\w+: ")
_TABLES = (*TABLES, *ARRAYS)
_MOST_KEYS = 200


@dataclass(frozen=True)
class _Header:
    """The header row, with the key and the unit of each column that has one, by its position.

    `names` are the columns that name a row. The `remarks` are not read.
    """

    row: Row
    keys: dict[int, str]
    units: dict[int, str]
    names: tuple[int, ...]
    remarks: frozenset[int]


def table_variations(path: Path, options: SheetOptions | None = None) -> Variations:
    grid = read_grid(path, options, _holds_table)
    with naming(path, grid.doubt):
        start = _header_position(grid.rows)
        below = grid.rows[start + 1 :]
        if len(below) > MAX_ROWS:
            raise InputError(say("sheets.too_many_members", rows=len(below), limit=MAX_ROWS))
        header = _header(grid.rows[start], below)
        rows, others = _members(below, header)
        _check(grid, header, rows)
    numbers = (cell for row in rows for at in header.keys if is_number(cell := row.at(at)))
    numerals = Numerals(None, frozenset(decimal_marks(numbers)))

    def variations() -> Iterator[Variation]:
        return (_variation(row, header, numerals) for row in rows)

    first: dict[str, Any] = dict.fromkeys(header.keys.values())
    for variation in variations():
        first |= {key: value for key, value in variation.values.items() if first[key] is None}
    notes: list[Text] = list(grid.notes)
    if start:
        notes.append(say("sheets.rows_above", row=header.row.number))
    if remarks := [quoted(header.row.at(at)) for at in sorted(header.remarks)]:
        notes.append(say("sheets.columns_not_read", columns=some(remarks)))
    if others:
        shown = some(f"{row.number} ({quoted(row.text)})" for row in others)
        notes.append(say("sheets.rows_not_members", rows=shown))
    return Variations(len(rows), variations, first, notes=tuple(map(str, notes)))


def _keys_in(row: Row) -> list[str]:
    return [match[1].lower() for cell in row.cells if (match := _HEADING.fullmatch(str(cell)))]


def _has_known_table(row: Row) -> bool:
    return any(re.split(r"[.\[]", key)[0] in _TABLES for key in _keys_in(row))


def _holds_table(grid: Grid) -> bool:
    """Whether a sheet has a header of keys. A "Read me" lists keys too, but below each other."""
    found = [at for at, row in enumerate(grid.rows[:50]) if _has_known_table(row)]
    return bool(found) and any(
        not _has_known_table(row) for row in grid.rows[found[0] + 1 : found[0] + 2]
    )


def _header_position(rows: tuple[Row, ...]) -> int:
    """The index of the header. A file name in a title looks like a key, so known tables go first."""
    found = [(not _has_known_table(row), at) for at, row in enumerate(rows[:50]) if _keys_in(row)]
    if not found:
        raise InputError(say("sheets.no_keys"))
    return min(found)[1]


def _header(row: Row, below: Sequence[Row]) -> _Header:
    keys: dict[int, str] = {}
    names: list[int] = []
    units, remarks = {}, set()
    if len(row.cells) > _MOST_KEYS:
        raise InputError(say("sheets.too_many_columns", limit=_MOST_KEYS))
    for at, heading in enumerate(map(as_text, row.cells)):
        if match := _HEADING.fullmatch(heading):
            if match[1].lower() in keys.values():
                raise InputError(say("sheets.key_twice", key=match[1]))
            keys[at], units[at] = match[1].lower(), "" if match[2] in (None, "-") else match[2]
        elif heading.lower() in _REMARKS or heading.startswith("#"):
            remarks.add(at)
        elif heading.lower() in _NAMES or role_of(heading) in ("core", "zone", "sample"):
            names.append(at)
        elif heading:
            close = get_close_matches(heading.lower()[:100], _known_keys(), n=1, cutoff=0.8)
            has_text = any(not is_number(each.at(at)) for each in below if each.at(at) != "")
            if names or close or not has_text:
                key = _known_keys()[close[0]] if close else "concrete.cover"
                raise InputError(say("sheets.not_a_key", heading=quoted(heading), key=key))
            names.append(at)
    return _Header(row, keys, units, tuple(names), frozenset(remarks))


@cache
def _known_keys() -> dict[str, str]:
    """Each key in full, by itself and by its last part."""
    known = {}
    for table, model in reversed(TABLES.items()):
        for key in keys_of(model):
            known[key] = known[f"{table}.{key}"] = f"{table}.{key}"
    return known


def _members(below: Sequence[Row], header: _Header) -> tuple[list[Row], list[Row]]:
    """Split the rows into members and others, such as footnotes and totals."""
    members: list[Row] = []
    others: list[Row] = []
    labels = [as_text(row.filled[0]) for row in below]
    named = [at for at, label in enumerate(labels) if not is_summary(label)]
    has_extremes = any(means(label, "extreme", "limit") for label in labels)
    for position, (row, label) in enumerate(zip(below, labels, strict=True)):
        is_note = len(row.filled) == 1 and bool(_FOOTNOTE.match(label))
        # A "Minimum" is a scenario, and so is a "Mean" unless it closes a list of members.
        closes = len(named) > 1 and position > named[-1] and not has_extremes
        is_derived = is_summary(label) and (mentions(label, "sum") or closes)
        is_rule = not words(row.text)  # Dashes in place of units, or a drawn line.
        if is_note or is_derived or is_rule or row.cells == header.row.cells:
            others.append(row)
        elif any(key in _known_keys() or key in header.keys.values() for key in _keys_in(row)):
            raise InputError(say("sheets.second_header", row=row.number))
        else:
            members.append(row)
    return members, others


def _check(grid: Grid, header: _Header, rows: list[Row]) -> None:
    """Refuse what makes the table as a whole untrustworthy."""
    if not rows:
        raise InputError(say("sheets.no_members"))
    if units := [at for at in header.keys if _UNIT.fullmatch(str(rows[0].at(at)))]:
        key, unit = header.keys[units[0]], str(rows[0].at(units[0])).strip("()[]")
        raise InputError(say("sheets.row_of_units", row=rows[0].number, key=key, unit=unit))
    hidden_rows = grid.hidden_rows & {row.number for row in rows}
    hidden_columns = grid.hidden_columns & set(header.keys)
    if hidden_rows or hidden_columns:
        raise hidden_question(Grid((), (), hidden_rows, hidden_columns))
    for row in (header.row, *rows):
        for at in (*header.names, *header.keys):
            if is_formula(cell := row.at(at)):
                place = {"row": row.number, "column": at + 1, "cell": quoted(cell)}
                raise InputError(say("sheets.cell_is_formula", **place))


def _variation(row: Row, header: _Header, numerals: Numerals) -> Variation:
    """The values in a row. An empty cell leaves the value of the case as it is."""
    values, problems = {}, []
    for at, cell in enumerate(row.cells):
        if cell == "" or at in header.names or at in header.remarks:
            continue
        try:
            if at not in header.keys:
                raise CellError("sheets.unheaded_cell")
            values[header.keys[at]] = case_value(cell, header.keys[at], header.units[at], numerals)
        except CellError as error:
            problems.append(error.sentence(row.number, at + 1, cell))
    name = " ".join(as_text(row.at(at)) for at in header.names if row.at(at) != "")
    unnamed = str(say("sheets.unnamed_row", row=row.number))
    return Variation(values, name or unnamed, str(on_lines(problems)) or None)
