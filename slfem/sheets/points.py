"""The measured points in the rows of a table."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.sheets import headers, scales
from slfem.sheets.cells import Cell, CellError, Row, is_formula, quoted
from slfem.sheets.depths import read_depth
from slfem.sheets.layout import Layout
from slfem.sheets.numbers import Numerals, decimal_marks, split_unit
from slfem.sheets.options import SheetOptions, option
from slfem.sheets.record import Record
from slfem.sheets.table import Column
from slfem.sheets.unit_names import (
    MILLIMETRES,
    YEARS,
    ContentUnit,
    content_unit,
    hints_at_unit,
    is_percentage,
    time_unit,
)
from slfem.units.conversion import ChlorideBasis
from slfem.units.kinds import CHLORIDE, DEPTH

Value = TypeVar("Value")
MAX_AGE = 500
_PPM = 1e-4
_NOT_DETECTED = re.compile(
    r"n\.? ?[dn]\.?|b\.?d\.?l\.?|not detected|nicht nachweisbar|< ?(lod|loq|dl|nwg|bg)", re.I
)
_NOT_MEASURED = re.compile(r"[-–—]*|#?n[./]? ?a\.?|n\.? ?b\.?|k\.? ?a\.?|nan|null", re.I)
_LIMIT_SHARES = {"half": 0.5, "zero": 0.0, "limit": 1.0}


@dataclass(frozen=True, slots=True)
class Point:
    """In mm and in the file's unit, with % of concrete for ppm. `doubtful` marks an "n.d.".

    `depth` is the middle of an increment of that `width`, which is 0 where the sheet gives none.
    `limit` is the detection limit of a value such as "<0.02", and else 0.
    """

    core: str
    zone: str | None
    age: float | None
    depth: float
    content: float
    sd: float | None
    row: int
    doubtful: bool
    width: float
    limit: float


class PointReader:
    """`deepest` is the greatest depth that was read, in mm."""

    def __init__(
        self,
        layout: Layout,
        options: SheetOptions,
        depth_unit: str,
        unit: ContentUnit,
        record: Record,
    ) -> None:
        self._layout, self._options, self._record = layout, options, record
        self._depth_unit, self._unit = depth_unit, unit
        self.basis = ChlorideBasis("% of concrete" if unit == "ppm" else unit)
        numeric = [*layout.depths, *layout.contents, *filter(None, (layout.age, layout.sd))]
        marks = decimal_marks(cell for column in numeric for cell in layout.table.cells(column))
        self._numerals = Numerals(options.decimal, frozenset(marks))
        self._time_unit = layout.age and scales.age_unit(layout.age)
        self._assumed_years = False
        self.deepest = 0.0

    def notes(self) -> Iterator[Text]:
        if "comma" in self._numerals.seen:
            yield say("sheets.decimal_commas")
        if self._time_unit:
            yield say(f"sheets.ages_in_{self._time_unit}")
        elif self._assumed_years:
            yield say("sheets.ages_assumed")

    def points(self, named_by_heading: bool) -> Iterator[Point]:
        layout, labels = self._layout, self._layout.labels
        titles = headers.names_and_ages([column.heading for column in layout.contents])
        before, age = None, None
        for row, name, zone in zip(layout.table.rows, labels.names, labels.zones, strict=True):
            depth, width = self._increment(row)
            age = self._age(row, age if name == before else None)
            before = name
            for column, (title, own_age) in zip(layout.contents, titles, strict=True):
                content = self._read(row, column, self._content)
                if content is None:
                    continue
                sd = self._read(row, layout.sd, self._amount) if layout.sd else None
                is_named = named_by_heading and not labels.name_columns
                core = f"{title} {name}".strip() if is_named else name
                doubtful = bool(_NOT_DETECTED.fullmatch(str(row.at(column.index))))
                source = row.source(column.index)
                limit = self._read(row, column, self._limit)
                yield Point(
                    core, zone, own_age or age, depth, content, sd, source, doubtful, width, limit
                )

    def _read(self, row: Row, column: Column, read: Callable[[Cell, int], Value]) -> Value:
        cell, number = row.at(column.index), row.source(column.index)
        try:
            return read(cell, number)
        except CellError as error:
            fault = CellError("sheets.empty_cell") if cell == "" else error
            place = column.heading
            if self._layout.table.across and column.role == "chloride":
                place = str(row.at(self._layout.depths[0].index))
            raise InputError(fault.sentence(number, quoted(place or cell), cell)) from None

    def _increment(self, row: Row) -> tuple[float, float]:
        """The middle depth of the row's sample, and its width."""
        ends = [end for c in self._layout.depths for end in self._read(row, c, self._ends)]
        source = row.source(self._layout.depths[0].index)
        if len(ends) > 2 or (len(ends) == 2 and ends[0] >= ends[1]):
            raise InputError(say("sheets.interval_falls", row=source, text=quoted(row.text)))
        self.deepest = max(self.deepest, ends[-1])
        if len(ends) == 2:
            self._record.add("sheets.midpoint", source)
        return round(sum(ends) / len(ends), 9), round(ends[-1] - ends[0], 9)

    def _ends(self, cell: Cell, _: int) -> list[float]:
        ends = read_depth(cell, self._depth_unit, self._numerals)
        in_mm = [end * MILLIMETRES[self._depth_unit] for end in ends]
        if not all(DEPTH.low <= end <= DEPTH.high for end in in_mm):
            raise CellError("sheets.depth_out_of_range", most=DEPTH.high)
        return in_mm

    def _age(self, row: Row, above: float | None) -> float | None:
        column = self._layout.age
        if column is None:
            return None
        if row.at(column.index) == "" and above is not None:
            self._record.add("sheets.age_from_above", row.source(column.index))
            return above
        return self._read(row, column, self._years)

    def _years(self, cell: Cell, _: int) -> float:
        number, written = split_unit(cell)
        if written and not time_unit(written):
            raise CellError("sheets.not_an_age", most=MAX_AGE)
        unit = time_unit(written) if written else self._time_unit
        self._assumed_years |= unit is None
        years = self._numerals.number(number, large=unit in ("days", "hours"))
        years *= YEARS[unit or "years"]
        if not 0 < years <= MAX_AGE:
            raise CellError("sheets.not_an_age", most=MAX_AGE)
        return years

    def _content(self, cell: Cell, row: int) -> float | None:
        if not isinstance(cell, str):
            return self._amount(cell, row)
        rule = self._options.below_detection or "half"
        if _NOT_MEASURED.fullmatch(cell):
            self._record.add("sheets.without_value", row)
            return None
        share = _LIMIT_SHARES.get(rule, 0.0)
        if _NOT_DETECTED.fullmatch(cell):
            content, code = 0.0, "sheets.not_detected"
        elif cell.startswith(("<", "≤")):
            content, code = share * self._limit(cell, row), "sheets.below_limit"
        else:
            return self._amount(cell, row)
        self._record.add("sheets.below_limit_omitted" if rule == "omit" else code, row, cell, share)
        return None if rule == "omit" else content

    def _limit(self, cell: Cell, row: int) -> float:
        """The number in a cell such as "<0.02", and 0 for any other cell."""
        text = str(cell)
        is_bound = text.startswith(("<", "≤")) and not _NOT_DETECTED.fullmatch(text)
        return self._amount(text.lstrip("<≤= "), row) if is_bound else 0.0

    def _amount(self, cell: Cell, row: int) -> float:
        if is_formula(cell):
            raise CellError("sheets.cell_is_formula")
        if isinstance(cell, str):
            if cell.endswith(("*", "†")):
                self._record.add("sheets.footnote_mark", row)
            cell = cell.rstrip("*† ").replace("−", "-")
        number, written = split_unit(cell)
        if written and not self._is_own_unit(written):
            code = "sheets.other_chloride_unit" if hints_at_unit(written) else "sheets.not_a_number"
            raise CellError(code, unit=self._unit)
        amount = self._numerals.number(number, large=self._unit == "ppm")
        amount = round(amount * _PPM, 12) if self._unit == "ppm" else amount
        most = CHLORIDE.most(self.basis)
        if not 0 <= amount <= most:
            flag = option("chloride_unit")
            raise CellError(
                "sheets.content_out_of_range", most=most, unit=self.basis.unit, flag=flag
            )
        return amount

    def _is_own_unit(self, written: str) -> bool:
        if unit := content_unit(written):
            return unit == self._unit
        return is_percentage(written) and self._unit.startswith("%")
