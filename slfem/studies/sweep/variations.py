"""The variations of a case that a sweep computes, and how a grid of values gives them."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice, product
from typing import Any

from slfem.case.fields import Fixed
from slfem.case.schema import ARRAYS, TABLES, Inspection, table_of
from slfem.errors import InputError
from slfem.messages import say
from slfem.studies.result import plain
from slfem.units.conversion import ChlorideBasis, chloride_unit
from slfem.units.kinds import CHLORIDE_UNIT, Kind

MAX_ROWS = 100_000
_NUMBER = re.compile(
    r"(?P<number>[-+]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d\d?)?)"
    r"\s*(?P<unit>(?![eE][-+]?\d)([^\W\d_]|[°%]).{0,30})?"
)
_PARTS_WITH_THE_UNIT = ("", "mean", "sd", "min", "max")


@dataclass(frozen=True)
class Variation:
    """The values that one row sets. `problem` says why the row could not be read."""

    values: dict[str, Any]
    name: str | None = None
    problem: str | None = None


@dataclass(frozen=True)
class Variations:
    """The rows of a sweep, which `iterate` makes one at a time.

    `first` has the first value of each key. `axes` is empty unless the rows are a grid.
    """

    count: int
    iterate: Callable[[], Iterator[Variation]]
    first: dict[str, Any]
    axes: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def grid_variations(vary: Mapping[str, str | Iterable[Any]]) -> Variations:
    """A row for every combination of the values. The last key changes fastest."""
    counted = {
        key: _range_values(key, given) if isinstance(given, str) else _listed_values(key, given)
        for key, given in vary.items()
    }
    count = math.prod(size for size, _ in counted.values())
    if count > MAX_ROWS:
        raise InputError(say("sweep.grid_too_large", rows=count, limit=MAX_ROWS))
    axes = {key: tuple(values) for key, (_, values) in counted.items()}

    def variations() -> Iterator[Variation]:
        return (Variation(dict(zip(axes, row, strict=True))) for row in product(*axes.values()))

    return Variations(count, variations, next(variations()).values, axes)


def _range_values(key: str, text: str) -> tuple[int, Iterable[float | str]]:
    """The number of values in FROM:TO:STEP, and the values. The last step may be a shorter one.

    They are computed in exact fractions, so that 0.1:0.3:0.1 ends on 0.3. One unit may follow the
    step, or each of the numbers.
    """
    found = [match for part in text.split(":") if (match := _NUMBER.fullmatch(part.strip()))]
    if len(found) != 3 or text.count(":") != 2:
        raise InputError(say("sweep.not_a_range", key=key, text=text))
    parts, units = [each["number"] for each in found], [each["unit"] or "" for each in found]
    if units[:2] not in (["", ""], [units[2]] * 2):
        raise InputError(say("sweep.one_unit", key=key, text=text))
    start, end, step = map(Fraction, parts)
    if step == 0 or (end - start) * step < 0:
        raise InputError(say("sweep.wrong_step", key=key, text=text, start=parts[0], end=parts[1]))
    steps = math.ceil((end - start) / step)
    exact = (end if at == steps else start + at * step for at in range(steps + 1))
    values = (int(value) if value.denominator == 1 else float(value) for value in exact)
    return steps + 1, (_in_own_unit(key, x, units[2], text) for x in values) if units[2] else values


def _in_own_unit(key: str, number: float, unit: str, text: str) -> float | str:
    """The number in the key's own unit. A chloride content keeps its unit, for each row's mix."""
    kind = kind_of(key)
    if kind is None:
        raise InputError(say("sweep.takes_no_unit", key=key, text=text))
    if kind.unit == CHLORIDE_UNIT and chloride_unit(unit):
        return f"{number} {unit}"
    try:
        return kind.convert(f"{number} {unit}", ChlorideBasis(), difference=key.endswith(".sd"))
    except ValueError as error:
        raise InputError(say("sweep.bad_unit", key=key, text=text, fault=error.args[0])) from None


def _listed_values(key: str, given: Iterable[Any]) -> tuple[int, Iterable[Any]]:
    if isinstance(given, range) and given[MAX_ROWS:]:
        return (given[-1] - given[0]) // given.step + 1, given
    try:
        values = plain(list(islice(given, 10 * MAX_ROWS)))
        json.dumps(values, allow_nan=False)
    except (TypeError, ValueError):
        values = []
    if not values:
        raise InputError(say("sweep.not_a_list", key=key))
    return len(values), values


def kind_of(key: str) -> Kind | None:
    """The kind of number at a key such as "stage[1].thickness.sd". None for a CoV, or no number."""
    tables = TABLES | {name: table for name, (table, _) in ARRAYS.items()}
    table = (tables | {"inspection": Inspection}).get(table_of(key))
    name, _, part = key.partition(".")[2].partition(".")
    field = table.model_fields.get(name) if table and part in _PARTS_WITH_THE_UNIT else None
    marks = [mark for mark in field.metadata if isinstance(mark, Fixed)] if field else []
    return marks[0].kind if marks else None
