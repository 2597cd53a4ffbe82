"""The points of all the tables in a grid, each with the name of its core."""

from collections import Counter
from dataclasses import dataclass, replace

from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.sheets import scales
from slfem.sheets.cells import Grid, Row
from slfem.sheets.contents import chosen_tables
from slfem.sheets.finding import find_tables
from slfem.sheets.headers import names_nothing
from slfem.sheets.layout import Layout, find_layout, unused_rows
from slfem.sheets.options import SheetOptions, option
from slfem.sheets.points import Point, PointReader
from slfem.sheets.record import Record
from slfem.sheets.titles import Title, read_titles
from slfem.sheets.unit_names import ContentUnit

_LEAST_REACH = 10
"""In mm. Bare depths that all lie under this are more likely in cm or inches."""
_MOST_DESCRIBED = 3
"""The number of tables whose columns the notes list."""


@dataclass(frozen=True)
class Survey:
    """The units are those of the file. A point's core is "" if the sheet is one core."""

    points: list[Point]
    depth_unit: str
    unit: ContentUnit
    unit_is_assumed: bool
    notes: list[str]


def read_survey(grid: Grid, options: SheetOptions, default_unit: ContentUnit) -> Survey:
    found = find_tables(grid.rows, options)
    tables, options = chosen_tables(found, options)
    layouts = [find_layout(table, options) for table in tables]
    # What stands above the first table or below the last may speak for all of them.
    general = (*found[0].titles[:-1], *found[-1].footnotes)
    by_heading = len({c.heading for layout in layouts for c in layout.contents}) > 1

    record = Record()
    notes: list[Text] = [note for layout in layouts[:_MOST_DESCRIBED] for note in layout.notes()]
    if len(found) > 1:
        notes.insert(0, say("sheets.tables", read=len(tables), found=len(found)))
    notes += unused_rows([layout.table for layout in layouts])
    points, units, assumed_reach = [], {}, []
    depth_units: list[str] = []
    for layout in layouts:
        remarks = (*layout.table.titles, *layout.table.footnotes, *general, *tables[0].titles)
        depth_unit, depth_assumed = _depth_unit(layout, remarks, options, depth_units)
        unit, assumed = scales.chloride_unit(layout, remarks, options.chloride_unit, default_unit)
        scales.check_sd_unit(layout, unit)
        reader = PointReader(layout, options, depth_unit, unit, record)
        is_named = len(layout.contents) > 1 or not names_nothing(layout.contents[0].heading)
        points.append(list(reader.points(by_heading and is_named)))
        if depth_assumed:
            assumed_reach.append(reader.deepest)
        depth_units.append(depth_unit)
        units[unit] = assumed
        code = "sheets.depths_assumed" if depth_assumed else "sheets.depths_in"
        notes.append(
            say("sheets.depths_in_inches" if depth_unit == "in" else code, unit=depth_unit)
        )
        notes += reader.notes()
    if len(units) > 1:
        flag = option("chloride_unit")
        raise InputError(say("sheets.chloride_units_differ", units=sorted(units), flag=flag))
    if not any(points):
        raise InputError(say("sheets.no_values"))
    if (deepest := max(assumed_reach, default=_LEAST_REACH)) < _LEAST_REACH:
        raise InputError(say("sheets.shallow_for_mm", deepest=deepest, flag=option("depth_unit")))
    ((unit, assumed),) = units.items()
    named = _with_titles(points, layouts, read_titles(tables)) if len(tables) > 1 else points[0]
    return Survey(
        named, depth_units[0], unit, assumed, [*map(str, (*dict.fromkeys(notes), *record.notes()))]
    )


def _depth_unit(
    layout: Layout, remarks: tuple[Row, ...], options: SheetOptions, before: list[str]
) -> tuple[str, bool]:
    unit, assumed = scales.depth_unit(layout, remarks, options.depth_unit)
    if assumed and set(before) - {unit}:
        row, flag = layout.table.header_row, option("depth_unit")
        raise InputError(say("sheets.depth_unit_missing", row=row, flag=flag))
    return unit, assumed


def _with_titles(
    points: list[list[Point]], layouts: list[Layout], titles: list[Title]
) -> list[Point]:
    """Tell the cores of several tables apart: by their titles, or else by counting."""
    keys = [
        {(p.core, p.age or title.age) for p in own}
        for own, title in zip(points, titles, strict=True)
    ]
    tables_with = Counter(key for own in keys for key in own)
    uses = Counter((title.name, title.age) for title in titles)
    zones = {title.zone for title in titles}
    named = []
    for number, (own, layout, title) in enumerate(zip(points, layouts, titles, strict=True), 1):
        has_names = bool(layout.labels.name_columns)
        mark = title.name
        if uses[title.name, title.age] > 1 and not has_names:
            mark = f"{title.name} {number}".strip()
        elif uses[title.name, title.age] > 1 and len(zones) > 1:
            mark = title.zone or mark
        # Above several named cores, a title is their zone.
        is_zone = has_names and not title.is_core
        zone = title.zone or (title.name if is_zone and title.name else None)
        for point in own:
            age = point.age or title.age
            is_shared = tables_with[point.core, age] > 1
            core = f"{mark} {point.core}".strip() if is_shared or not point.core else point.core
            named.append(replace(point, core=core, zone=point.zone or zone, age=age))
    return named
