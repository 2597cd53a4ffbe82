"""The columns of a cover meter's sheet that hold the readings, and the one with the zones."""

import re
from dataclasses import dataclass
from statistics import median

from slfem.errors import InputError
from slfem.messages import say
from slfem.sheets.cells import as_text, choices, is_formula, quoted, same_text
from slfem.sheets.cover_cells import (
    is_code,
    is_missing,
    own_words,
    reading,
    role_of,
    zone_name,
)
from slfem.sheets.cover_table import CoverTable, is_series
from slfem.sheets.numbers import is_date
from slfem.sheets.options import NO_COLUMN, SheetOptions
from slfem.sheets.words import means, mentions

_BAR_DIAMETERS = frozenset({6, 8, 10, 12, 14, 16, 20, 25, 28, 32})
_MOST_UNLIKE = 2.5
"""The ratio of the medians of two columns, beyond which they may be different quantities."""


@dataclass(frozen=True)
class CoverColumns:
    """`covers` maps each column of readings to the zone that its heading names, if any."""

    covers: dict[int, str | None]
    zone: int | None


def find_columns(table: CoverTable, options: SheetOptions) -> CoverColumns:
    covers: dict[int, str | None]
    if options.column is not None:
        covers = {_named(table, options.column, "column"): None}
    else:
        covers = _cover_columns(table, options)
    _check_unheaded(table, list(covers))
    if any(covers.values()):
        return CoverColumns(covers, None)
    return CoverColumns(covers, _zone_column(table, list(covers), options))


def _named(table: CoverTable, name: str, key: str) -> int:
    columns = range(len(table.headings))
    found = [i for i in columns if same_text(table.name(i), name)]
    if len(found) != 1:
        flag, offered = say("sheets.key", key=key), choices(map(table.name, columns))
        raise InputError(
            say("sheets.no_such_column", name=quoted(name), flag=flag, choices=offered)
        )
    return found[0]


def _is_numeric(table: CoverTable, column: int) -> bool:
    cells = [row.at(column) for row in table.body if not is_missing(row.at(column))]
    return bool(cells) and 2 * sum(bool(reading(c)) or is_formula(c) for c in cells) >= len(cells)


def _cover_columns(table: CoverTable, options: SheetOptions) -> dict[int, str | None]:
    headings = table.headings
    zone = None
    if options.zone_column not in (None, NO_COLUMN):
        zone = _named(table, str(options.zone_column), "zone_column")
    numeric = [i for i in range(len(headings)) if i != zone and _is_numeric(table, i)]
    if not numeric:
        raise InputError(say("sheets.no_covers"))
    question = InputError(say("sheets.which_cover", choices=choices(map(table.name, numeric))))
    roles = [role_of(heading) for heading in headings]
    stated = [i for i, role in enumerate(roles) if role == "cover" and table.sizes(i)]
    counted = [i for i in numeric if headings[i] and is_code(headings[i]) and roles[i] != "zone"]
    if not any(headings[i].upper() in ("A", "B") for i in counted):
        counted = [i for i in counted if roles[i] not in ("other", "summary")]

    if table.header is None:
        return dict.fromkeys(_checked(table, numeric, numeric))
    if len(stated) == 1 and not (stated[0] in counted and len(counted) > 1):
        if sum(roles[i] == "reading" or mentions(headings[i], "reading") for i in counted) > 1:
            raise question  # The cover may be the mean or the least of those readings.
        return dict.fromkeys(_with_unheaded(table, stated[0], numeric))
    if stated and all(i in counted for i in stated):
        columns = [i for i in counted if i in stated or reading(headings[i])]
        return dict.fromkeys(_in_one_group(table, columns))
    if stated and len({headings[i] for i in stated}) == 1:  # A merged heading.
        if stated != list(range(stated[0], stated[-1] + 1)):
            raise question
        return dict.fromkeys(_checked(table, _in_one_group(table, stated), numeric))

    unknown = [i for i in numeric if roles[i] in ("unknown", "doubtful") and headings[i]]
    plain = [i for i in numeric if roles[i] == "reading" and not _counts(table.sizes(i))]
    if not stated and len(counted) > 1:
        stems = {re.sub(r"[\d\W]|^\w$", "", own_words(headings[i])) for i in counted}
        if len(stems) > 1 or plain or any(i > counted[0] for i in set(unknown) - set(counted)):
            raise question
        columns = _checked(table, _in_one_group(table, counted), numeric)
        # A, B and C are lines of a grid, unless they are asked for as zones.
        are_zones = any(same_text(headings[i], name) for i in columns for name in options.zone)
        return {i: headings[i] if are_zones and "zone" not in roles else None for i in columns}
    if not stated and len(plain) == 1 and not any(roles[i] == "unknown" for i in unknown):
        return dict.fromkeys(_checked(table, _with_unheaded(table, plain[0], numeric), numeric))
    if len(unknown) == len(headings) == 1 and roles[0] == "unknown":
        return dict.fromkeys(_checked(table, unknown, numeric))

    # What is left is one column for each zone. A bar's diameter or a zone in each row speaks against it.
    columns = stated or unknown
    names = [zone_name(headings[i]) for i in columns]
    is_one_reading_a_row = (
        zone is not None or "zone" in roles or "other" in (roles[i] for i in numeric)
    )
    if (
        len(columns) < 2
        or is_one_reading_a_row
        or (unknown if stated else plain)
        or (not stated and sum(means(name, "axis") for name in names) == 2 < len(names) < 4)
        or len(set(names) - {""}) < len(names)
        or any(mentions(name, "raw", "corrected", "survey", "nominal", "mean") for name in names)
    ):
        raise question
    _in_one_group(table, columns)
    if not stated and not all(mentions(name, "zone") for name in names):
        columns = _checked(table, columns, numeric)
    return {
        i: None if options.zone_column == NO_COLUMN else zone_name(headings[i]) for i in columns
    }


def _with_unheaded(table: CoverTable, first: int, numeric: list[int]) -> list[int]:
    """One heading may stand for the columns after it. A single one may be a decimal's tail."""
    last = first
    while last + 1 in numeric and not table.headings[last + 1]:
        last += 1
    return _checked(table, list(range(first, last + 1)), numeric) if last > first + 1 else [first]


def _in_one_group(table: CoverTable, columns: list[int]) -> list[int]:
    if upper := table.upper:
        groups = {as_text(upper.at(i)) for i in range(columns[0], columns[-1] + 1)} - {""}
        if len(groups) > 1 or any(role_of(group) == "other" for group in groups):
            raise InputError(say("sheets.two_headers", row=upper.number))
    return columns


def _check_unheaded(table: CoverTable, covers: list[int]) -> None:
    after = covers[-1] + 1
    if table.header and after < len(table.headings) and not table.headings[after]:
        for row in table.body:
            if reading(row.at(after)):
                raise InputError(
                    say("sheets.no_heading", row=row.number, cell=quoted(row.at(after)))
                )


def _counts(sizes: list[float]) -> bool:
    return len(sizes) > 2 and is_series(sizes) and sizes[0] in (0, 1)


def _checked(table: CoverTable, columns: list[int], numeric: list[int]) -> list[int]:
    """No heading vouches for these columns, so their numbers must look like readings."""
    if len(columns) > 1 and _counts(table.sizes(columns[0])):
        columns = columns[1:]
    sizes = {i: table.sizes(i) for i in columns if table.sizes(i)}
    if not sizes:
        return columns
    typical = median(map(median, sizes.values()))
    least, most = min(map(median, sizes.values())), max(map(median, sizes.values()))
    has_decimals = {any(size % 1 for size in own) for own in sizes.values() if len(own) > 7}
    for column, own in sizes.items():
        is_unlike = len(own) > 2 and most > _MOST_UNLIKE * least and median(own) == least
        if table.header is None and len(columns) in (2, 3) and not _is_grid_of_zones(table):
            # So few columns are as likely x, y and the cover.
            is_unlike = is_unlike or not all(typical / 1.6 < size < 1.6 * typical for size in own)
        if is_unlike or len(has_decimals) > 1 or _is_regular(own):
            name, offered = quoted(table.name(column)), choices(map(table.name, numeric))
            raise InputError(say("sheets.may_not_be_cover", column=name, choices=offered))
    return columns


def _is_grid_of_zones(table: CoverTable) -> bool:
    labels = [as_text(row.at(0)) for row in table.body]
    return len(set(labels)) == len(labels) and not any(map(is_code, labels))


def _is_regular(sizes: list[float]) -> bool:
    """Whether they run, repeat or keep to a few values, as positions and diameters do."""
    count, distinct = len(sizes), sorted(set(sizes))
    return (
        (count > 2 and set(sizes) <= _BAR_DIAMETERS)
        or (count > 3 and (is_series(sizes) or len(distinct) == 1))
        or (count > 2 and is_series(sizes) and (sizes[1] - sizes[0]) % 5 == 0)
        or (count > 5 and sizes in (sorted(sizes), sorted(sizes, reverse=True)))
        or (count > 5 and any(sizes[n:] == sizes[:-n] for n in range(2, min(count // 2, 50) + 1)))
        or (
            count >= 2 * len(distinct)
            and is_series(distinct)
            and distinct[0] in (0, 1)
            and count > 5
        )
    )


def _zone_column(table: CoverTable, covers: list[int], options: SheetOptions) -> int | None:
    if options.zone_column is not None:
        is_named = options.zone_column != NO_COLUMN
        return _named(table, options.zone_column, "zone_column") if is_named else None
    others = [i for i in range(len(table.headings)) if i not in covers]
    others = [i for i in others if any(row.at(i) != "" for row in table.body)]
    found = [i for i in others if role_of(table.headings[i]) == "zone"]
    if not found:
        found = [i for i in others if _may_name_zones(table, i, covers, options)]
        if found and (table.headings[found[0]] or found[0] > covers[0]):
            raise InputError(say("sheets.may_name_zones", column=choices([table.name(found[0])])))
    if len(found) > 1:
        flag, offered = say("sheets.key", key="zone_column"), choices(map(table.name, found))
        raise InputError(say("sheets.several_zones", flag=flag, choices=offered))
    return found[0] if found else None


def _may_name_zones(
    table: CoverTable, column: int, covers: list[int], options: SheetOptions
) -> bool:
    cells = [row.at(column) for row in table.body if row.at(column) != ""]
    labels, role = set(map(as_text, cells)), role_of(table.headings[column])
    if role in ("other", "summary") or any(map(is_date, cells)):
        return False
    if labels & set(options.zone):
        return True
    if _is_numeric(table, column) or len(labels) < 2:
        return False
    repeats = 2 * len(labels) <= len(table.body)
    if all(map(is_code, labels)):
        return repeats and role != "place"
    return repeats or (len(covers) > 1 and role != "place")
