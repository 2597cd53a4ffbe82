"""A table with one member or scenario in each row, and a key of the case over each column."""

import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from slfem.case.schema import ARRAYS, TABLES, keys_of
from slfem.case.sheets.cells import Cell, Row, as_text, quoted, some
from slfem.case.sheets.grid import naming, read_grid
from slfem.case.sheets.numbers import Numerals, decimal_marks, is_number
from slfem.errors import InputError
from slfem.studies.sweeps.plan import Plan, Variation, check_size

_HEADING = re.compile(
    r"(chloride_unit|[a-z_]{2,}(?:\[\d+\])?(?:\.[a-z_]{2,}(?:\[\d+\])?)+) ?(?:[(\[](.+)[)\]])?",
    re.I,
)
_NAMES = ("name", "member", "scenario", "case", "id", "label", "title", "no", "no.", "row")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_TRUTHS = {"true": True, "yes": True, "wahr": True, "false": False, "no": False, "falsch": False}
_UNIT = re.compile(
    r"[(\[]?(mm|cm|m|in|inch(es)?|ft|years?|°[CF]|deg[CF]|%.*|(mm|cm|m|in|kg|lb)\^?[2²]?/\w+\^?[3³]?)[)\]]?"
)
_TABLES = (*TABLES, *ARRAYS)
_MOST_KEYS = 200


@dataclass(frozen=True)
class _Header:
    """By column: the `keys` and their `units`, the one with the names, and those `passed_over`."""

    keys: dict[int, str]
    units: dict[int, str]
    name: int | None
    passed_over: frozenset[int]


def table_plan(path: Path, sheet: str | None) -> Plan:
    grid = read_grid(path, sheet)
    with naming(path):
        start = _header_position(grid.rows)
        rows = grid.rows[start + 1 :]
        header = _header(grid.rows[start], rows)
        if not rows:
            raise InputError("It has no rows below its headings. Add one for each member.")
        if units := [at for at in header.keys if _UNIT.fullmatch(str(rows[0].at(at)))]:
            unit = str(rows[0].at(units[0])).strip("()[]")
            raise InputError(
                f"Row {rows[0].number} holds units. Put each into its heading, as in "
                f'"{header.keys[units[0]]} ({unit})".'
            )
        check_size(len(rows), "The table", "split it")
    numbers = (cell for row in rows for at in header.keys if is_number(cell := row.at(at)))
    numerals = Numerals(None, frozenset(decimal_marks(numbers)))
    has_percentages = any(note.startswith("Percentages") for note in grid.notes)

    def variations() -> Iterator[Variation]:
        return (_variation(row, header, numerals, has_percentages) for row in rows)

    first: dict[str, Any] = dict.fromkeys(header.keys.values())
    for variation in variations():
        first |= {key: value for key, value in variation.values.items() if first[key] is None}
    notes = list(grid.notes)
    if start:
        notes.append(
            f"The rows above the headings, in row {grid.rows[start].number}, are not read."
        )
    if remarks := [quoted(grid.rows[start].at(at)) for at in sorted(header.passed_over)]:
        notes.append(f"Not read: {some(remarks)}.")
    return Plan(len(rows), variations, first, notes=tuple(notes))


def _header_position(rows: tuple[Row, ...]) -> int:
    """A title may hold a file name, so the row with a known table goes first."""
    found = [
        (not any(re.split(r"[.\[]", key)[0].lower() in _TABLES for key in keys), position)
        for position, row in enumerate(rows[:50])
        if (keys := [str(cell) for cell in row.cells if _HEADING.fullmatch(str(cell))])
    ]
    if not found:
        raise InputError(
            "It has no row of headings. Put keys such as concrete.cover over the columns."
        )
    return min(found)[1]


def _header(row: Row, below: tuple[Row, ...]) -> _Header:
    keys: dict[int, str] = {}
    names: list[int] = []
    units, passed_over = {}, set()
    if len(row.cells) > _MOST_KEYS:
        raise InputError(f"It has more than the limit of {_MOST_KEYS} columns.")
    for at, heading in enumerate(map(as_text, row.cells)):
        if match := _HEADING.fullmatch(heading):
            if match[1].lower() in keys.values():
                raise InputError(f"It has two columns for {match[1]}. Keep one.")
            keys[at], units[at] = match[1].lower(), "" if match[2] in (None, "-") else match[2]
        elif heading.lower() in _REMARKS or heading.startswith("#"):
            passed_over.add(at)
        elif heading:
            meant = _meant_key(heading)
            has_text = any(not is_number(each.at(at)) for each in below if each.at(at) != "")
            if names or not (heading.lower() in _NAMES or (has_text and not meant)):
                raise InputError(
                    f"The heading {quoted(heading)} is not a key such as {meant or 'concrete.cover'}"
                    ". One column may hold names. Put # before the heading of any other."
                )
            names.append(at)
    return _Header(keys, units, names[0] if names else None, frozenset(passed_over))


def _meant_key(heading: str) -> str | None:
    known = {}
    for table, model in reversed(TABLES.items()):
        for key in keys_of(model):
            known[key] = known[f"{table}.{key}"] = f"{table}.{key}"
    close = get_close_matches(heading.lower()[:100], known, n=1, cutoff=0.8)
    return known[close[0]] if close else None


def _variation(row: Row, header: _Header, numerals: Numerals, has_percentages: bool) -> Variation:
    """An empty cell leaves the value of the case as it is."""
    values, problems = {}, []
    for at, cell in enumerate(row.cells):
        if cell == "" or at == header.name or at in header.passed_over:
            continue
        try:
            if at not in header.keys:
                raise ValueError("has no heading. Add one, or check the row for a stray separator.")
            key, unit = header.keys[at], header.units[at]
            value = _value(cell, numerals)
            if has_percentages and key.endswith(".cov") and not isinstance(cell, str) and cell > 1:
                raise ValueError("may be a percentage. Format the cell as a plain number.")
            values[key] = f"{value} {unit}" if unit and is_number(cell) else value
        except ValueError as error:
            problems.append(f"Row {row.number}, column {at + 1}: {quoted(cell)} {error}")
    name = "" if header.name is None else as_text(row.at(header.name))
    return Variation(values, name or f"row {row.number}", "\n".join(problems) or None)


def _value(cell: Cell, numerals: Numerals) -> Any:
    if is_number(cell):
        try:
            number = numerals.number(cell, large="," in str(cell) or "comma" in numerals.seen)
        except ValueError:
            raise ValueError(
                "is not clear as a number. Use one decimal mark throughout, and no thousands mark."
            ) from None
        if not abs(number) < 2**53:
            raise ValueError("is too large a number. Correct it.")
        return int(number) if number.is_integer() else number
    text = str(cell)
    if not text.startswith(("[", "{")):
        return _TRUTHS.get(text.lower(), text)
    try:
        value = tomllib.loads(f"value = {text}")["value"]
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        raise ValueError("is not a list or a distribution as in a case file. Check it.") from None
    return value
