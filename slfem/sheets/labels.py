"""The core and the zone of each row of a table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.sheets.cells import CellError, as_text, choices, is_formula, quoted, some
from slfem.sheets.numbers import is_reading
from slfem.sheets.options import NO_COLUMN, SheetOptions, option
from slfem.sheets.runs import LEAST_POINTS, Runs
from slfem.sheets.table import Column, Table

# What follows the core in the label of a slice, as in K1-2 or K1b.
_SLICE = re.compile(r"(?<=\w)[-_./ ]\w{1,2}$|(?<=\d)[a-zA-Z]$|(?<=[a-zA-Z])\d$")
_Texts = dict[Column, list[str]]


@dataclass(frozen=True)
class Labels:
    """`names` and `zones` have an entry for each row. A name is "" if the table is one core."""

    names: Sequence[str]
    zones: Sequence[str | None]
    name_columns: tuple[Column, ...]
    zone_column: Column | None
    notes: tuple[str, ...]


def find_labels(table: Table, runs: Runs, free: Sequence[Column], options: SheetOptions) -> Labels:
    """`runs` has the rows grouped by age, and `free` are the columns that may hold labels."""
    texts = {column: _filled_down(table, column) for column in free}
    zone = _stated_zone(table, runs, texts, options)
    if options.core_column is None:
        naming = _name_columns(table, runs, texts, zone)
    elif options.core_column == NO_COLUMN:
        naming = {}
    else:
        column = table.named(options.core_column, "core_column")
        naming = {column: _filled_down(table, column)}
    for labels in naming.values():
        runs = runs.by(labels)
    if zone is None and options.zone_column is None and naming:
        zone = _coarser(runs, {c: labels for c, labels in texts.items() if c not in naming})
    zones = _filled_down(table, zone) if zone else None
    if zone and zones and (runs.changes(zones) or (not naming and len(set(zones)) > 1)):
        naming = {zone: zones} | naming  # Each zone has its own core 1.
        runs = runs.by(zones)

    used = dict.fromkeys((*naming, *filter(None, [zone])))
    notes: list[Text] = _check_filled(table, list(used))
    names = [" ".join(parts) for parts in zip(*naming.values(), strict=True)] or [""] * len(
        runs.keys
    )
    if set(naming) <= {zone} and options.core_column is None and runs.restarts:
        numbers = _run_numbers(table, runs, in_zones=bool(naming))
        if numbers:
            names = [
                f"{name} {number}".strip() for name, number in zip(names, numbers, strict=True)
            ]
            notes.append(say("sheets.runs_numbered"))
    return Labels(names, zones or [None] * len(names), tuple(naming), zone, tuple(map(str, notes)))


def _filled_down(table: Table, column: Column) -> list[str]:
    labels, last = [], ""
    for cell in table.cells(column):
        last = as_text(cell) or last
        labels.append(last)
    return labels


def _stated_zone(table: Table, runs: Runs, texts: _Texts, options: SheetOptions) -> Column | None:
    if options.zone_column is not None:
        named = options.zone_column != NO_COLUMN
        return table.named(options.zone_column, "zone_column") if named else None
    # A "Zone" that changes with the depth is a layer, such as the convection zone.
    found = [
        column
        for column, labels in texts.items()
        if column.role == "zone" and labels[-1]
        if table.across or not runs.changes(labels) or runs.interleaves(labels, 1)
        if not _follows_depth(runs, labels)
    ]
    if len(found) > 1:
        offered = choices(column.heading for column in found)
        raise InputError(say("sheets.several_zones", flag=option("zone_column"), choices=offered))
    return found[0] if found else None


def _follows_depth(runs: Runs, labels: list[str]) -> bool:
    """Whether each depth has a label of its own in all cores."""
    depths = set(runs.depths)
    pairs = set(zip(runs.depths, labels, strict=True))
    return len(set(labels)) > 1 and len(pairs) == len(depths) < len(labels)


def _name_columns(table: Table, runs: Runs, texts: _Texts, zone: Column | None) -> _Texts:
    """Those that are headed as such, and then any that splits the rows further."""
    others = {c: labels for c, labels in texts.items() if c != zone and labels[0]}
    naming = {column: labels for column, labels in texts.items() if column.role == "core"}
    # A label that stays at one depth names the powder sample, not the core.
    naming = naming or {
        column: labels
        for column, labels in others.items()
        if column.role == "sample"
        and len(set(zip(labels, runs.depths, strict=True))) > len(set(labels))
    }
    if table.across and not naming and others:
        named = [c for c in others if c.role in ("unknown", "sample")]
        if column := max(named, key=lambda c: len(set(others[c])), default=None):
            naming = {column: others[column]}
    is_named = bool(naming)
    for labels in naming.values():
        runs = runs.by(labels)
    others = {c: labels for c, labels in others.items() if c not in naming}
    in_zones = runs.by(texts[zone]) if zone in texts else runs
    while split := _splitting(in_zones, others):
        column, labels = split
        naming[column] = labels
        in_zones = in_zones.by(labels)
        del others[column]
    if not (is_named or naming):
        for column, labels in others.items():
            if column.role == "unknown" and _is_text(labels) and in_zones.interleaves(labels):
                heading, flag = choices([column.heading]), option("core_column")
                raise InputError(say("sheets.may_name_cores", column=heading, flag=flag))
    return dict(sorted(naming.items(), key=lambda item: item[0].index))


def _is_text(labels: list[str]) -> bool:
    return not all(map(is_reading, set(labels)))


def _splitting(runs: Runs, texts: _Texts) -> tuple[Column, list[str]] | None:
    """The column that splits the rows best, with its labels."""
    if not runs.restarts:
        return None
    found = [(column, labels) for column, labels in texts.items() if runs.starts_runs(labels)]
    plain = {c: t for c, t in texts.items() if c.role in ("unknown", "sample") and _is_text(t)}
    found = found or [(c, labels) for c, labels in plain.items() if runs.separates_repeats(labels)]
    stems = ((c, [_SLICE.sub("", label) for label in labels]) for c, labels in plain.items())
    found = found or [(column, labels) for column, labels in stems if runs.starts_runs(labels)]

    def merit(candidate: tuple[Column, list[str]]) -> tuple[bool, int, bool]:
        column, labels = candidate
        return column.role != "other", len(runs.changes(labels)), _is_text(labels)

    return max(found, key=merit, default=None)


def _coarser(runs: Runs, texts: _Texts) -> Column | None:
    """The one column of text that sorts whole cores into fewer groups, if there is just one."""
    found = [
        column
        for column, labels in texts.items()
        if column.role == "unknown" and labels[0] and _is_text(labels)
        if 1 < len(set(labels)) < len(runs.groups) and not runs.changes(labels)
    ]
    return found[0] if len(found) == 1 else None


def _run_numbers(table: Table, runs: Runs, in_zones: bool) -> list[int] | None:
    """Numbers for the cores that nothing names. None if the rows are one core all the same."""
    numbers = runs.numbered()
    sizes = Counter(zip(runs.keys, numbers, strict=True)).values()
    if table.across or (in_zones and min(sizes) >= 2):
        return numbers
    if min(sizes) >= LEAST_POINTS and not runs.repeats:
        row = table.rows[min(runs.restarts)].number
        raise InputError(say("sheets.depths_start_again", row=row, flag=option("core_column")))
    return None


def _check_filled(table: Table, columns: list[Column]) -> list[Text]:
    continued = []
    for column in columns:
        for position, row in enumerate(table.rows):
            cell = row.at(column.index)
            if cell == "" and position > 0:
                continued.append(row.number)
            elif cell == "" or is_formula(cell) or "\ufffd" in str(cell):
                code = "sheets.cell_is_formula" if is_formula(cell) else "sheets.garbled_name"
                error = CellError(code if cell else "sheets.empty_cell", flag=option("encoding"))
                raise InputError(error.sentence(row.number, quoted(column.heading), cell))
    count = len(set(continued))
    return [say("sheets.name_from_above", count=count, rows=some(continued))] if continued else []
