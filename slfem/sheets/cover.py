"""A cover meter's readings, by zone."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import Any

from slfem.errors import InputError
from slfem.messages import Text, code_of, say
from slfem.messages.contents import replace_nested
from slfem.sheets.cells import (
    Cell,
    CellError,
    Grid,
    Row,
    as_text,
    choices,
    is_formula,
    quoted,
    some,
)
from slfem.sheets.cover_cells import has_reading, is_missing, reading, role_of
from slfem.sheets.cover_columns import CoverColumns, find_columns
from slfem.sheets.cover_rows import without_summaries
from slfem.sheets.cover_table import CoverTable, find_table, is_series, row_question
from slfem.sheets.cover_units import cover_unit
from slfem.sheets.depths import read_depth
from slfem.sheets.grid import hidden_question, naming, read_grid
from slfem.sheets.numbers import Numerals, decimal_marks, is_date
from slfem.sheets.options import SheetOptions, option
from slfem.sheets.unit_names import MILLIMETRES
from slfem.sheets.words import mentions

LARGEST_COVER = 200.0
"""In mm. Cover meters reach no deeper."""
_LEAST_MEDIAN = 10.0
"""In mm. Bare readings that are typically smaller are more likely in cm or inches."""

_Remarks = dict[str, list[int]]
"""The code of each note, and the rows that it is about."""


@dataclass(frozen=True)
class CoverSheet:
    """Readings in mm, in the file's order. A sheet without zones has the one key None.

    `notes` say how the file was read.
    """

    by_zone: dict[str | None, tuple[float, ...]]
    notes: tuple[str, ...]


def read_covers(path: Path, options: SheetOptions) -> CoverSheet:
    """The readings in a text file or a workbook. What is not understood is an InputError."""
    try:
        grid = read_grid(path, options, _holds_readings)
        with naming(path, grid.doubt):
            sheet = _read_unless_hidden(grid, options)
    except InputError as error:
        raise InputError(_with_keys(error.args[0])) from None
    return replace(sheet, notes=tuple(map(_with_keys, sheet.notes)))


def _with_keys(text: Text) -> str:
    """The text with each option named by its key alone, as a cover sheet has no flags."""

    def as_key(part: Any) -> Any:
        is_option = code_of(part) == "sheets.option"
        return say("sheets.key", key=part.facts["key"]) if is_option else part

    return str(replace_nested(text, as_key))


def _holds_readings(grid: Grid) -> bool:
    return sum(bool(reading(cell)) for row in grid.rows for cell in row.cells) > 2


def _read_unless_hidden(grid: Grid, options: SheetOptions) -> CoverSheet:
    """What is hidden needs no question if the readings are the same without it."""
    if not (grid.hidden_rows or grid.hidden_columns):
        return _read(grid, options)
    outcomes: list[CoverSheet | InputError] = []
    for each in (grid.without_hidden(), grid):
        try:
            outcomes.append(_read(each, options))
        except InputError as error:
            outcomes.append(error)
    shown, whole = outcomes
    if isinstance(shown, InputError) and isinstance(whole, InputError):
        raise shown
    if (
        isinstance(shown, CoverSheet)
        and isinstance(whole, CoverSheet)
        and shown.by_zone == whole.by_zone
    ):
        return whole
    raise hidden_question(grid)


def _read(grid: Grid, options: SheetOptions) -> CoverSheet:
    table = without_summaries(
        find_table(_with_decimal_commas(grid, options.decimal), options.column)
    )
    columns = find_columns(table, options)
    unit = cover_unit(table, list(columns.covers), options.depth_unit)
    remarks: _Remarks = defaultdict(list)
    by_zone = _by_zone(table, columns, unit or "mm", options.decimal, remarks)
    notes: list[Text] = [*grid.notes, *_layout_notes(table, columns)]
    notes.append(say("sheets.covers_in", unit=unit) if unit else say("sheets.covers_assumed"))
    notes += [say(code, count=len(set(rows)), rows=some(rows)) for code, rows in remarks.items()]
    if options.zone and None not in by_zone:
        total, by_zone = len(by_zone), _chosen(by_zone, options.zone)
        notes.append(say("sheets.zones_chosen", total=total, names=some(by_zone)))
    found = {zone: tuple(covers) for zone, covers in by_zone.items() if covers}
    if not found:
        raise InputError(say("sheets.no_covers"))
    if unit is None and (least := min(map(median, found.values()))) < _LEAST_MEDIAN:
        raise InputError(say("sheets.cover_too_small", median=least))
    return CoverSheet(found, tuple(map(str, notes)))


def _with_decimal_commas(grid: Grid, decimal: str | None) -> tuple[Row, ...]:
    """A single column of numbers such as 45,5 looks like two columns with a comma between."""
    is_split = any(code_of(note) == "sheets.text_with_commas" for note in grid.notes)
    numeric = [row for row in grid.rows if reading(row.at(0))]
    pairs = [row for row in numeric if len(row.cells) > 1]
    texts = [",".join(map(as_text, row.cells)) for row in pairs]
    if not (
        is_split and pairs and all(re.fullmatch(r"[<>]?\d+,\d{1,3}( ?\D+)?", t) for t in texts)
    ):
        return grid.rows
    above = [row for row in grid.rows if row.number < numeric[0].number]
    counts = [as_text(row.at(0)) for row in numeric] == [str(n + 1) for n in range(len(numeric))]
    if decimal == "point" or counts or (above and len(above[-1].cells) > 1):
        return grid.rows
    if decimal is None and not all(re.search(r",\d(?!\d)", text) for text in texts):
        raise InputError(say("sheets.comma_or_columns", row=pairs[0].number))
    if decimal is None and not above:
        raise InputError(say("sheets.comma_or_columns", row=pairs[0].number))
    joined = {row.number: Row(row.number, (text,)) for row, text in zip(pairs, texts, strict=True)}
    return tuple(joined.get(row.number, row) for row in grid.rows)


def _by_zone(
    table: CoverTable, columns: CoverColumns, unit: str, decimal: str | None, remarks: _Remarks
) -> dict[str | None, list[float]]:
    marks = decimal_marks(row.at(i) for row in table.body for i in columns.covers)
    numerals = Numerals(decimal, frozenset(marks))
    by_zone: dict[str | None, list[float]] = {name: [] for name in columns.covers.values() if name}
    for row, zone in _rows_with_zones(table, columns, remarks):
        _check_row(row, table, columns)
        for column, own_zone in columns.covers.items():
            covers, cell = by_zone.setdefault(own_zone or zone, []), row.at(column)
            if is_missing(cell):
                if cell != "" or len(columns.covers) == 1:
                    remarks["sheets.without_value"].append(row.number)
                continue
            try:
                cover, note = _cover(cell, unit, numerals)
            except CellError as error:
                raise InputError(
                    error.sentence(row.number, quoted(table.name(column)), cell)
                ) from None
            covers.append(cover)
            if note:
                remarks[note].append(row.number)
    return by_zone


def _rows_with_zones(
    table: CoverTable, columns: CoverColumns, remarks: _Remarks
) -> Iterator[tuple[Row, str | None]]:
    zone = None
    spellings: dict[str, str] = {}
    for row in table.body:
        if columns.zone is not None:
            name, column = as_text(row.at(columns.zone)), quoted(table.name(columns.zone))
            if "\ufffd" in name:
                flag = option("encoding")
                raise InputError(
                    say(
                        "sheets.garbled_name",
                        row=row.number,
                        column=column,
                        cell=quoted(name),
                        flag=flag,
                    )
                )
            if name not in ("", '"', "〃"):
                zone = spellings.setdefault(name.casefold(), name)
            elif zone is None:
                raise InputError(say("sheets.empty_cell", row=row.number, column=column))
            else:
                remarks["sheets.name_from_above"].append(row.number)
        yield row, zone


def _check_row(row: Row, table: CoverTable, columns: CoverColumns) -> None:
    cells = [row.at(column) for column in columns.covers]
    if not has_reading(row) and not any(cells):
        is_title = len(row.filled) == 1 and (columns.zone is None or row.at(columns.zone) == "")
        is_point = bool(re.fullmatch(r"[A-Za-z]{0,2}\W?\d+", row.text))
        if (is_title and not is_point) or mentions(row.text, "cover"):
            raise row_question("sheets.another_section", row)
    sizes = [found.size for cell in cells if (found := reading(cell))]
    is_vouched = all(role_of(table.headings[column]) == "cover" for column in columns.covers)
    if not is_vouched and is_series(sizes) and len(sizes) > (2 if sizes[0] in (0, 1) else 4):
        raise InputError(say("sheets.may_be_labels", row=row.number))


def _cover(cell: Cell, unit: str, numerals: Numerals) -> tuple[float, str | None]:
    """In mm, and the code of a note. A bound gives the least cover that it allows."""
    found = reading(cell)
    if found is None:
        if is_formula(cell):
            raise CellError("sheets.cell_is_formula")
        raise CellError("sheets.cell_is_date" if is_date(cell) else "sheets.not_a_cover")
    cover = round(read_depth(found.length, unit, numerals)[0] * MILLIMETRES[unit], 9)
    if not 0 <= cover <= LARGEST_COVER:
        raise CellError("sheets.cover_out_of_range", most=LARGEST_COVER, unit=unit)
    if found.bound == "below":
        return 0.0, "sheets.cover_below"
    if found.bound == "above":
        return cover, "sheets.cover_above"
    if cover == 0:
        return cover, "sheets.cover_zero"
    return cover, "sheets.footnote_mark" if found.has_footnote else None


def _chosen(
    by_zone: dict[str | None, list[float]], names: tuple[str, ...]
) -> dict[str | None, list[float]]:
    for name in names:
        if name not in by_zone:
            flag, offered = option("zone"), choices(map(str, by_zone))
            raise InputError(
                say("sheets.no_such_zone", name=quoted(name), flag=flag, choices=offered)
            )
        if not by_zone[name]:
            raise InputError(say("sheets.zone_without_covers", name=quoted(name)))
    return {zone: covers for zone, covers in by_zone.items() if zone in names}


def _layout_notes(table: CoverTable, columns: CoverColumns) -> Iterator[Text]:
    if table.header:
        yield say("sheets.header", row=table.header.number)
    yield say("sheets.covers_from", columns=choices(map(table.name, columns.covers)))
    if columns.zone is not None:
        yield say("sheets.zone_from", columns=quoted(table.name(columns.zone)))
    else:
        yield say(
            "sheets.zones_in_headings" if any(columns.covers.values()) else "sheets.without_zones"
        )
    unused = [i for i in range(len(table.headings)) if i not in (*columns.covers, columns.zone)]
    if unused := [i for i in unused if any(row.at(i) != "" for row in table.body)]:
        yield say("sheets.columns_not_used", columns=choices(map(table.name, unused)))
    if table.titles:
        yield say("sheets.rows_not_used", rows=some(sorted(row.number for row in table.titles)))
