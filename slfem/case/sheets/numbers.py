"""The numbers in cells. Each ValueError ends a sentence that starts with the cell."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from slfem.case.sheets.cells import Cell
from slfem.case.sheets.options import option

_DIGITS = r"(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d{1,2})?"
_NUMBER = re.compile(rf"[-+]?{_DIGITS}")
_LENGTH = r'(mm|cm|m|in|")?'
_DEPTH = re.compile(
    rf"\+?({_DIGITS}) ?{_LENGTH}(?: ?(?:[-‐‑–—−]|to|bis|\.\.\.|…) ?({_DIGITS}) ?{_LENGTH})?", re.I
)
_MONTH = r"(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{0,4}}([ T][\d:]+)?|\d+[-./ ]+{_MONTH}[-./ \d]*|{_MONTH}[-./ ]+\d+",
    re.I,
)
_GROUPED = {
    "point": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    "comma": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_AS_DATE = (
    "is a date. A spreadsheet makes one of 10-20 or 2.1 when it is typed. Format the column as "
    "text, and enter the values again."
)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMBER.fullmatch(cell))


def is_depth(cell: Cell) -> bool:
    """Whether it was meant as one, even if it has since become a date."""
    return is_number(cell) or bool(_DEPTH.fullmatch(str(cell)) or _DATE.fullmatch(str(cell)))


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Those that are used in numbers which can be read in only one way."""
    found = (n for cell in cells if isinstance(cell, str) for n in _NUMBER.findall(cell))
    return {mark for n in found if not _EITHER.fullmatch(n) and (mark := _last_mark(n))}


def _last_mark(text: str) -> str | None:
    point, comma = text.rfind("."), text.rfind(",")
    return None if point == comma else "point" if point > comma else "comma"


@dataclass(frozen=True)
class Numerals:
    """`stated` is the decimal mark that the user gave, and `seen` those that the file shows."""

    stated: str | None
    seen: frozenset[str]

    def number(self, cell: Cell, *, large: bool = False) -> float:
        """Only where values can be `large` might 1,234 mean more than a thousand."""
        if not isinstance(cell, str):
            return cell
        if _DATE.fullmatch(cell):
            raise ValueError(_AS_DATE)
        if not _NUMBER.fullmatch(cell):
            raise ValueError("is not a number. Correct it, or empty the cell.")
        text = re.sub("[ '’]", "", cell)
        mark = self.stated or _last_mark(text) or "point"
        if large and not self.stated and _EITHER.fullmatch(text):
            if len(self.seen) != 1:
                raise ValueError(
                    f"may have a decimal mark or a thousands mark. Give {option('decimal')}, as "
                    "point or comma."
                )
            (mark,) = self.seen
        decimal, thousands = (".", ",") if mark == "point" else (",", ".")
        if _GROUPED[mark].fullmatch(text):
            text = text.replace(thousands, "")
        if thousands in text or text.count(decimal) > 1:
            raise ValueError(f"is not a number with a decimal {mark}. Correct it.")
        return float(text.replace(",", "."))

    def depth(self, cell: Cell, unit: str) -> tuple[float, ...]:
        """One depth, or the two ends of an interval."""
        if is_number(cell) or _DATE.fullmatch(str(cell)):
            ends: tuple[float, ...] = (self.number(cell),)
        elif match := _DEPTH.fullmatch(str(cell)):
            if unit_in_cell(cell) not in (None, unit) or len({match[2], match[4]} - {None}) > 1:
                raise ValueError(f"is not in {unit}, as its column is. Use one unit throughout.")
            ends = tuple(self.number(end) for end in (match[1], match[3]) if end)
        else:
            raise ValueError("is not a depth. Write one number, or an interval such as 10-20.")
        if 20_000 < ends[0] < 80_000:  # The day numbers that a spreadsheet stores.
            raise ValueError(_AS_DATE)
        return ends


def unit_in_cell(cell: Cell) -> str | None:
    match = _DEPTH.fullmatch(cell) if isinstance(cell, str) else None
    unit = match and (match[4] or match[2])
    return unit.lower().replace('"', "in") if unit else None
