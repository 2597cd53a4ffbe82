"""The measured points in the rows of a table."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from slfem.case import kinds
from slfem.case.sheets import headers
from slfem.case.sheets.cells import Cell, Row, as_text, quoted, some
from slfem.case.sheets.headers import MILLIMETRES, YEARS, Column, ContentUnit
from slfem.case.sheets.layout import Layout
from slfem.case.sheets.numbers import Numerals, decimal_marks
from slfem.case.sheets.options import SheetOptions, option
from slfem.case.units import ChlorideBasis
from slfem.errors import InputError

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
    """In mm and in the file's unit, with % of concrete for ppm. `doubtful` marks an "n.d."."""

    core: str
    age: float | None
    depth: float
    content: float
    sd: float | None
    row: int
    doubtful: bool


class PointReader:
    """Keeps a record of every row in which it took something other than a plain number."""

    def __init__(
        self, layout: Layout, options: SheetOptions, depth_unit: str, unit: ContentUnit
    ) -> None:
        self._layout, self._options, self._depth_unit = layout, options, depth_unit
        self._in_ppm = unit == "ppm"
        self.basis = ChlorideBasis("% of concrete" if unit == "ppm" else unit)
        numeric = [*layout.depths, *layout.contents, *filter(None, (layout.age, layout.sd))]
        marks = decimal_marks(row.at(column.index) for row in layout.rows for column in numeric)
        self._numerals = Numerals(options.decimal, frozenset(marks))
        self._time_unit = layout.age and headers.time_unit(layout.age.heading)
        self.deepest = 0.0
        self._events: dict[str, list[int]] = defaultdict(list)

    def notes(self) -> Iterator[str]:
        if "comma" in self._numerals.seen:
            yield "Numbers have decimal commas."
        if self._layout.age:
            yield f"Ages are in {self._time_unit or 'years, as the heading has no unit'}."
        for event, rows in self._events.items():
            yield f"{event}: row{'s' * (len(set(rows)) > 1)} {some(rows)}."

    def points(self) -> Iterator[Point]:
        layout = self._layout
        titled = [(column, *headers.name_and_age(column.heading)) for column in layout.contents]
        names, age = [""] * len(layout.names), None
        for row in layout.rows:
            depth = self._depth(row)
            before, names = names, self._names(row, names)
            age = self._age(row, age if names == before else None)
            for column, title, own_age in titled:
                content = self._read(row, column, self._content)
                if content is None:
                    continue
                sd = self._read(row, layout.sd, self._amount) if layout.sd else None
                name = " ".join(names) or (title if len(titled) > 1 else "")
                doubtful = bool(_NOT_DETECTED.fullmatch(str(row.at(column.index))))
                yield Point(name, own_age or age, depth, content, sd, row.number, doubtful)

    def _read(self, row: Row, column: Column, read: Callable[[Cell, int], Value]) -> Value:
        cell = row.at(column.index)
        try:
            return read(cell, row.number)
        except ValueError as error:
            where = f"Row {row.number}, column {quoted(column.heading)}"
            fault = "The cell is empty. Fill it in." if cell == "" else f"{quoted(cell)} {error}"
            raise InputError(f"{where}: {fault}") from None

    def _depth(self, row: Row) -> float:
        ends = [end for c in self._layout.depths for end in self._read(row, c, self._ends)]
        if len(ends) > 2 or (len(ends) == 2 and ends[0] >= ends[1]):
            raise InputError(
                f"Row {row.number}: the depth interval does not rise: {quoted(row.text)}. Write it "
                "as from and to, and check that it has not been turned into a date."
            )
        self.deepest = max(self.deepest, ends[-1])
        if len(ends) == 2:
            self._events["A depth interval is read as its midpoint"].append(row.number)
        return round(sum(ends) / len(ends), 9)

    def _ends(self, cell: Cell, _: int) -> list[float]:
        ends = self._numerals.depth(cell, self._depth_unit)
        return [kinds.DEPTH.read(end * MILLIMETRES[self._depth_unit], self.basis) for end in ends]

    def _names(self, row: Row, above: list[str]) -> list[str]:
        names = []
        for column, last in zip(self._layout.names, above, strict=True):
            name = as_text(row.at(column.index))
            if not (name or last):
                raise InputError(f"Row {row.number} has no {quoted(column.heading)}. Fill it in.")
            if not name:
                self._events["An empty name is taken from the row above"].append(row.number)
            names.append(name or last)
        return names

    def _age(self, row: Row, above: float | None) -> float | None:
        column = self._layout.age
        if column is None:
            return None
        if row.at(column.index) == "" and above is not None:
            self._events["An empty age is taken from the row above"].append(row.number)
            return above
        return self._read(row, column, self._years)

    def _years(self, cell: Cell, _: int) -> float:
        unit = self._time_unit or "years"
        years = self._numerals.number(cell, large=unit in ("days", "hours")) * YEARS[unit]
        if not 0 < years <= MAX_AGE:
            raise ValueError(
                f"is not an age of up to {MAX_AGE} years. Give the time since exposure began, "
                "with its unit in the heading."
            )
        return years

    def _content(self, cell: Cell, row: int) -> float | None:
        if not isinstance(cell, str):
            return self._amount(cell, row)
        rule = self._options.below_detection or "half"
        if _NOT_MEASURED.fullmatch(cell):
            self._events["A cell without a value is left out"].append(row)
            return None
        if _NOT_DETECTED.fullmatch(cell):
            content, taken = 0.0, "as not detected, and so as 0"
        elif cell.startswith(("<", "≤")):
            share = _LIMIT_SHARES.get(rule, 0.0)
            content = share * self._amount(cell.lstrip("<≤= "), row)
            taken = f"as {share:g} times its limit"
        else:
            return self._amount(cell, row)
        done = "is left out" if rule == "omit" else f"is read {taken}"
        self._events[f"{quoted(cell)} {done}, which {option('below_detection')} sets"].append(row)
        return None if rule == "omit" else content

    def _amount(self, cell: Cell, row: int) -> float:
        if isinstance(cell, str):
            if cell.endswith(("*", "†")):
                self._events["A value with a footnote mark is used as it is"].append(row)
            cell = cell.rstrip("*† ").replace("−", "-")
            if self.basis.unit.startswith("%") and not self._in_ppm:
                cell = cell.removesuffix("%").rstrip()
        amount = self._numerals.number(cell, large=self._in_ppm)
        amount = round(amount * _PPM, 12) if self._in_ppm else amount
        most = kinds.CHLORIDE.most(self.basis)
        if not 0 <= amount <= most:
            raise ValueError(
                f"is not within 0 to {most:g} {self.basis.unit}. Correct it, or give "
                f"{option('chloride_unit')}."
            )
        return amount
