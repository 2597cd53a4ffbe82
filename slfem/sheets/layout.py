"""The use of each column of a table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.sheets import headers
from slfem.sheets.cells import as_text, choices, quoted, some
from slfem.sheets.contents import content_columns
from slfem.sheets.depth_columns import depth_columns
from slfem.sheets.depths import rough_depth
from slfem.sheets.labels import Labels, find_labels
from slfem.sheets.numbers import is_reading, split_unit
from slfem.sheets.options import NO_COLUMN, SheetOptions, option
from slfem.sheets.runs import Runs
from slfem.sheets.table import Column, Table, headings
from slfem.sheets.unit_names import YEARS, hints_at_unit, time_unit
from slfem.sheets.words import apart_from, means, mentions


@dataclass(frozen=True)
class Layout:
    """`depths` is one column, or from and to."""

    table: Table
    depths: tuple[Column, ...]
    contents: tuple[Column, ...]
    labels: Labels
    age: Column | None
    sd: Column | None

    def notes(self) -> Iterator[Text]:
        table, labels = self.table, self.labels
        if table.rows[0].sources:
            yield say("sheets.header_across", row=table.header_row)
        else:
            yield say("sheets.header", row=table.header_row)
        uses = {
            "sheets.depth_from": self.depths,
            "sheets.chloride_from": self.contents,
            "sheets.core_from": labels.name_columns,
            "sheets.zone_from": (labels.zone_column,),
            "sheets.age_from": (self.age,),
            "sheets.sd_from": (self.sd,),
        }
        taken = {column for columns in uses.values() for column in columns}
        uses["sheets.columns_not_used"] = tuple(c for c in table.columns if c not in taken)
        for code, columns in uses.items():
            if headed := [column for column in columns if column and column.heading]:
                yield say(code, columns=headings(headed))
        yield from labels.notes


def find_layout(table: Table, options: SheetOptions) -> Layout:
    table = replace(table, columns=tuple(_by_content(table, column) for column in table.columns))
    depths = depth_columns(table, options)
    table = _without_summaries(table, depths)
    if not table.rows:
        raise InputError(say("sheets.no_values"))
    age = _age_column(table, options)
    chosen = table.named(options.column, "column") if options.column is not None else None
    may_label = table.with_role("core", "zone", "sample", "other", "unknown")
    free = [column for column in may_label if column not in (*depths, age, chosen)]
    labels = find_labels(table, _runs(table, depths[0], age), free, options)
    taken = [*depths, *labels.name_columns, *filter(None, (labels.zone_column, age))]
    contents = content_columns(table, taken, bool(labels.name_columns), options)
    return Layout(table, depths, contents, labels, age, _sd_column(table, contents))


def _by_content(table: Table, column: Column) -> Column:
    """The column with its role corrected, where its cells contradict its heading."""
    if column.heading == "N" and any(
        re.search(r"\d[.,]\d*[1-9]", str(c)) for c in table.cells(column)
    ):
        return replace(column, role="unknown")  # A north face, and not a count.
    # A "Chloride profile" or an "Age group" that holds only names is no quantity.
    if column.role not in ("chloride", "age") or (table.across and column.role == "chloride"):
        return column
    cells = [str(cell) for cell in table.cells(column)]
    only_names = all(re.match(r"[^\W\d_]|$", cell) for cell in cells) and any(cells)
    says_more = apart_from(column.heading, column.role) and not hints_at_unit(column.heading)
    return replace(column, role="unknown") if only_names and says_more else column


def _without_summaries(table: Table, depths: tuple[Column, ...]) -> Table:
    """A "Mean" or a "Total" among the cores is no core. On its own, it is the profile."""
    columns = [c for c in table.columns if c.index < depths[0].index and c.role != "chloride"]
    columns = [c for c in columns if c.role in ("core", "zone", "sample")] or columns[:1]
    # Without a mean, "SD" may as well be the south deck.
    has_mean = any(headers.is_mean(str(cell)) for c in columns for cell in set(table.cells(c)))
    kept, derived = [], {}
    is_derived = False
    for row in table.rows:
        if labels := [as_text(row.at(c.index)) for c in columns if row.at(c.index) != ""]:
            is_derived = any(headers.is_summary(t) and (has_mean or t != "SD") for t in labels)
        if is_derived:
            derived[row.number] = row
        else:
            kept.append(row)
    if not (kept and derived):
        return table
    return replace(table, rows=tuple(kept), footnotes=(*table.footnotes, *derived.values()))


def _runs(table: Table, depth: Column, age: Column | None) -> Runs:
    # A depth that cannot be read is refused later, with its cause.
    depths = [rough_depth(cell) or 0.0 for cell in table.cells(depth)]
    ages, last = [], ""
    for row in table.rows:
        last = (as_text(row.at(age.index)) if age else "") or last
        ages.append(last)
    return Runs(depths, ages)


def _age_column(table: Table, options: SheetOptions) -> Column | None:
    if options.age_column is not None:
        named = options.age_column != NO_COLUMN
        return table.named(options.age_column, "age_column") if named else None
    found = table.with_role("age") or [
        c for c in table.with_role("unknown") if _has_times(table, c)
    ]
    doubtful = [c for c in table.with_role("unknown") if not found and _may_be_age(table, c)]
    if len(found) > 1 or doubtful:
        offered = choices(column.heading for column in found or doubtful)
        raise InputError(say("sheets.which_age", flag=option("age_column"), choices=offered))
    return found[0] if found else None


def _has_times(table: Table, column: Column) -> bool:
    """Whether its cells are such as "28 days"."""
    units = {split_unit(cell)[1] for cell in table.cells(column) if cell != ""}
    if mentions(column.heading, "time"):
        return bool(units) and all(map(time_unit, units))
    return bool(units) and all(means(unit, *YEARS) for unit in units)


def _may_be_age(table: Table, column: Column) -> bool:
    ((_, own_age),) = headers.names_and_ages([column.heading])
    has_unit = mentions(column.heading, *YEARS) or column.heading.endswith(("(d)", "[d]"))
    is_time = has_unit or means(column.heading, "time")
    is_rate = re.search(r"[/2²]", column.heading)  # Such as a coefficient in mm²/year.
    cells = table.cells(column)
    stays = 2 * len(set(cells)) <= len(cells) + 1
    return is_time and stays and not is_rate and own_age is None and is_reading(cells[0])


def _sd_column(table: Table, contents: tuple[Column, ...]) -> Column | None:
    found = table.with_role("sd")
    if len(contents) > 1 or not found:
        return None
    if len(found) > 1:
        raise InputError(say("sheets.several_sd", columns=headings(found)))
    has_mean = any(headers.is_mean(c.heading) for c in table.with_role("chloride", "unknown"))
    # Beside a mean, it belongs to that, and not to the one core that was chosen.
    return None if has_mean and not headers.is_mean(contents[0].heading) else found[0]


def unused_rows(tables: list[Table]) -> Iterator[Text]:
    rows = {(r.number, r.text) for table in tables for r in (*table.titles, *table.footnotes)}
    if rows:
        shown = some(f"{number} ({quoted(text)})" for number, text in sorted(rows))
        yield say("sheets.rows_not_used", rows=shown)
