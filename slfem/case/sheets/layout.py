"""Finding the table in a grid: its header, its rows, and the columns that matter."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from slfem.case.sheets import headers
from slfem.case.sheets.cells import Row, as_text, quoted, some
from slfem.case.sheets.headers import Column, Role
from slfem.case.sheets.numbers import is_depth, is_number
from slfem.case.sheets.options import SheetOptions, option
from slfem.errors import InputError

_MOST_TITLE_ROWS = 200
_FOOTNOTE = re.compile(r"[*†#¹²³]|\(?\w\) ")
_TOTALS = ("total", "sum", "summe", "gesamt")
_SUMMARY = re.compile(r"(mean|average|total|sum|summe|gesamt|mittel\w*|min\w*|max\w*)\b")


@dataclass(frozen=True)
class Layout:
    """`depths` is one column, or from and to. `remarks` are the titles and footnotes."""

    depths: tuple[Column, ...]
    contents: tuple[Column, ...]
    names: tuple[Column, ...]
    age: Column | None
    sd: Column | None
    rows: tuple[Row, ...]
    remarks: tuple[Row, ...]
    notes: tuple[str, ...]


def find_layout(rows: tuple[Row, ...], options: SheetOptions) -> Layout:
    start, end, columns = _header(rows)
    depths = _depth_columns(columns)
    data, footnotes = _split(rows[end:], rows[start:end], depths[0])
    _check_headed(data, columns)
    names = _name_columns(columns, data)
    contents = _content_columns(columns, data, bool(names), options.column)
    age = _only(columns, "age")
    sd = _only(columns, "sd") if len(contents) == 1 else None
    if sd and not headers.is_mean(contents[0].heading) and _has_mean(columns):
        sd = None  # It belongs to the mean, not to the one core that was chosen.

    used: dict[str, Sequence[Column | None]] = {
        "Depth": depths,
        "chloride": contents,
        "core": names,
        "age": [age],
        "sd": [sd],
    }
    parts = [f"{what}: {_headings(c)}" for what, c in used.items() if any(c)]
    notes = [f"The header is in row {rows[start].number}. {'; '.join(parts)}."]
    taken = {column for group in used.values() for column in group}
    if unused := [column for column in columns if column not in taken and column.heading]:
        notes.append(f"Columns not used: {_headings(unused)}.")
    if remarks := (*rows[:start], *footnotes):
        shown = some(f"{row.number} ({quoted(row.text)})" for row in remarks)
        notes.append(f"Rows not used, as titles or footnotes: {shown}.")
    return Layout(depths, contents, names, age, sd, data, remarks, tuple(notes))


def _headings(columns: Iterable[Column | None]) -> str:
    return some(quoted(column.heading) for column in columns if column)


def _header(rows: tuple[Row, ...]) -> tuple[int, int, list[Column]]:
    """The lowest row that names a depth and has depths below it: a title may name one too."""
    found = None
    for start, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        roles = [headers.role_of(as_text(cell)) for cell in row.cells]
        at = next((i for i, role in enumerate(roles) if role in ("depth", "from")), None)
        if at is None or len(row.cells) < 2:
            continue
        below = rows[start + 1 : start + 5]
        gap = next((i for i, each in enumerate(below) if is_depth(each.at(at))), None)
        if gap is not None:
            # "Depth" above "from" and "to" is one header of two rows.
            continues = found is not None and found[0] == start - 1 and "from" in roles
            if not (continues and "depth" not in roles):
                found = start, at
            if gap == 0:
                break
    if found is None:
        raise InputError(
            'No column is headed "Depth" or "Tiefe" (or "from" and "to") with depths below it. '
            "Add a header such as: Depth (mm), Chloride (% of binder). Depths must run down."
        )
    start, at = found
    end = start + 1
    while not is_depth(rows[end].at(at)) and not any(map(is_number, rows[end].cells)):
        end += 1
    return start, end, _columns(rows[start:end])


def _columns(header: tuple[Row, ...]) -> list[Column]:
    columns, above = [], ""
    for index in range(max(len(row.cells) for row in header)):
        top, *lower = (as_text(row.at(index)) for row in header)
        # A heading that spans several columns stands in the first of them only.
        above = top or (above if any(lower) else "")
        heading = " ".join(part for part in (above, *lower) if part)
        columns.append(Column(index, heading, headers.role_of(heading)))
    return columns


def _only(columns: list[Column], role: Role) -> Column | None:
    found = [column for column in columns if column.role == role]
    if len(found) > 1:
        raise InputError(f"Several columns give the {role}: {_headings(found)}. Keep one.")
    return found[0] if found else None


def _depth_columns(columns: list[Column]) -> tuple[Column, ...]:
    start, end = _only(columns, "from"), _only(columns, "to")
    if start and end:
        return start, end
    if depth := _only(columns, "depth"):
        return (depth,)
    raise InputError('The depth needs one column, or both "from" and "to". Add what is missing.')


def _split(
    rows: tuple[Row, ...], header: tuple[Row, ...], depth: Column
) -> tuple[tuple[Row, ...], list[Row]]:
    """Measurements and footnotes. A doubtful row counts as measured, to be refused later."""
    last = max(i for i, row in enumerate(rows) if is_depth(row.at(depth.index)))
    data: list[Row] = []
    footnotes: list[Row] = []
    for position, row in enumerate(rows):
        if is_depth(row.at(depth.index)):
            total = position == last and headers.words(as_text(row.at(0))) in _TOTALS
            (footnotes if total else data).append(row)
            continue
        repeats = any(row.cells == each.cells for each in header)
        comment = row.text.startswith("#") and not any(map(is_number, row.cells))
        measured = any(is_number(str(cell).lstrip("< ")) for cell in row.cells[depth.index + 1 :])
        measured = measured and not _FOOTNOTE.match(row.text)
        closing = position > last and (not measured or _SUMMARY.match(headers.words(row.text)))
        (footnotes if repeats or comment or closing else data).append(row)
    return tuple(data), footnotes


def _check_headed(data: tuple[Row, ...], columns: list[Column]) -> None:
    first = next(column.index for column in columns if column.heading)
    for row in data:
        for index, cell in enumerate(row.cells[first:], first):
            if (index >= len(columns) or not columns[index].heading) and cell != "":
                raise InputError(
                    f"Row {row.number} has {quoted(cell)} in a column without a heading. Add the "
                    "heading or, if the numbers have decimal commas, separate cells by semicolons."
                )


def _name_columns(columns: list[Column], data: tuple[Row, ...]) -> tuple[Column, ...]:
    if cores := [column for column in columns if column.role == "core"]:
        return tuple(cores)
    # A label that differs in every row names the powder sample, not the core.
    samples = (column for column in columns if column.role == "sample")
    return tuple(c for c in samples if len({row.at(c.index) for row in data}) < len(data))


def _has_mean(columns: list[Column]) -> bool:
    return any(c.role in ("chloride", "unknown") and headers.is_mean(c.heading) for c in columns)


def _content_columns(
    columns: list[Column], data: tuple[Row, ...], has_names: bool, asked: str | None
) -> tuple[Column, ...]:
    if asked is not None:
        chosen = [c for c in columns if c.heading.casefold() == " ".join(asked.casefold().split())]
        if len(chosen) != 1:
            raise InputError(
                f"{quoted(asked)} is not the heading of exactly one column. Give "
                f"{option('column')}, as one of: {_headings(columns)}."
            )
        return (chosen[0],)
    found = [column for column in columns if column.role == "chloride"] or [
        column
        for column in columns
        if column.role == "unknown" and any(re.search(r"\d", str(r.at(column.index))) for r in data)
    ]
    # A mean beside its cores would count them twice. Beside one column, either may be meant.
    if len(single := [column for column in found if not headers.is_mean(column.heading)]) > 1:
        found = single
    if not found:
        raise InputError(f'No column is headed "Chloride". Name one, or give {option("column")}.')
    titles = [column.heading for column in found]
    by_age = all(headers.name_and_age(title)[1] for title in titles)
    if len(found) > 1 and (
        (has_names and not by_age)
        or 0 < sum(map(headers.is_mean, titles)) < len(titles)
        or any(map(headers.is_fraction, titles))
        or len({headers.content_unit(title) for title in titles} - {None}) > 1
    ):
        raise InputError(
            f"Several columns may hold the chloride of the same samples. Give {option('column')}, "
            f"as one of: {_headings(found)}."
        )
    if len(set(map(headers.name_and_age, titles))) < len(titles):
        raise InputError(f"Two columns name the same core, among {_headings(found)}. Rename one.")
    return tuple(found)
