"""The units of a sheet: from its headings, from the options, or by default with a note."""

import re

from slfem.case.sheets import headers
from slfem.case.sheets.cells import quoted, some
from slfem.case.sheets.headers import MILLIMETRES, ContentUnit
from slfem.case.sheets.layout import Layout
from slfem.case.sheets.numbers import unit_in_cell
from slfem.case.sheets.options import option
from slfem.errors import InputError


def depth_unit(layout: Layout, given: str | None) -> tuple[str, bool]:
    """The unit, and whether it is only assumed."""
    written = {headers.length_unit(column.heading) for column in layout.depths} - {None}
    written = written or {unit_in_cell(row.at(layout.depths[0].index)) for row in layout.rows}
    units = {unit for unit in (*written, given) if unit}
    if len(units) > 1:
        raise InputError(
            f"The depths are said to be in {' and in '.join(sorted(units))}. Correct the sheet, "
            f"or {option('depth_unit')}."
        )
    if units - MILLIMETRES.keys():
        raise InputError(f"The depths are in {units.pop()}. Convert them to mm, cm, m or in.")
    if units:
        return units.pop(), False
    for row in layout.remarks:
        if re.search(r"\b(cm|inch|inches|zoll|metres|meters)\b", headers.words(row.text)):
            raise InputError(
                f"The depth heading has no unit, but row {row.number} names one: "
                f"{quoted(row.text)}. Give {option('depth_unit')}."
            )
    return "mm", True


def chloride_unit(
    layout: Layout, given: str | None, default: ContentUnit
) -> tuple[ContentUnit, bool]:
    """The unit, and whether it is only assumed."""
    titles = [column.heading for column in layout.contents]
    units = {unit for text in (*titles, given or "") if (unit := headers.content_unit(text))}
    ask = f'Give {option("chloride_unit")}, for instance as "% of binder" or "% of concrete".'
    if len(units) > 1:
        raise InputError(
            f"The chloride is said to be in {' and in '.join(sorted(units))}. Correct the heading, "
            f"or {option('chloride_unit')}, which states the unit of the file."
        )
    unclear = [t for t in titles if headers.hints_at_unit(t) and not headers.content_unit(t)]
    if unclear and not given:
        raise InputError(f"The unit of {some(map(quoted, unclear))} is not clear. {ask}")
    if units:
        return units.pop(), False
    for row in layout.remarks:
        if headers.content_unit(row.text) not in (None, default):
            raise InputError(
                f"The chloride heading has no unit, but row {row.number} names one: "
                f"{quoted(row.text)}. {ask}"
            )
    return default, True


def check_sd_unit(layout: Layout, unit: ContentUnit) -> None:
    heading = layout.sd.heading if layout.sd else ""
    if headers.hints_at_unit(heading) and headers.content_unit(heading) != unit:
        raise InputError(
            f"{quoted(heading)} may not be in {unit}, as the chloride is. Give the standard "
            "deviation in that unit, and say so in its heading."
        )
