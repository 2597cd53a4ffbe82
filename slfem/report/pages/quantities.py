"""The values of a case as named quantities, for a reader who has not seen its file."""

from collections.abc import Iterator, Sequence
from typing import Any

from slfem.case.cores import has_zone
from slfem.case.fields import Table as CaseTable
from slfem.case.provenance import Origin
from slfem.case.schema import (
    PRESENTATION_TABLES,
    Case,
    entries,
    origin_of,
    per_core_keys,
    table_of,
)
from slfem.messages import Sentence, joined, say, wording
from slfem.messages.amounts import amount, number_in
from slfem.messages.catalogue import retold
from slfem.messages.names import heading_of, key_pattern, name_of, symbol_of
from slfem.messages.sentence import VOICES, Voice, in_versions
from slfem.models.variables import unused_keys
from slfem.reliability.quantity import Quantity
from slfem.report.page import Table

QuantityRow = tuple[str, str, str, str, str]
"""A name, with its symbol, its value, its scatter and its source."""
_TOLD_ELSEWHERE = ("analysis", "residual", *PRESENTATION_TABLES)
_OF_THE_SOLVER = ("file", "unit", "groups", "refinement", "solves")
_BY_VOLUME = ("binder_content", "density")


def quantity_table(rows: Sequence[QuantityRow]) -> Table:
    heads = ("quantity", "symbol", "value", "scatter", "source")
    return Table([say(f"basis.head_{head}") for head in heads], rows)


def quantities_by_key(case: Case, owner: str | None = None) -> dict[str, QuantityRow]:
    """The physical values that have an effect. `owner` names their table in place of its own name."""
    unused, by_place = unused_keys(case), per_core_keys(case).values() if has_zone(case) else ()
    rows: dict[str, QuantityRow] = {}
    for key, value, unit in entries(case):
        table, field = table_of(key), key.partition(".")[2]
        is_told = table in _TOLD_ELSEWHERE and key != "residual.factor"
        is_idle = key in unused and key in case.provenance
        is_told |= origin_of(case, key) is Origin.OTHER_KEY
        if is_told or is_idle or (table == "section" and field in _OF_THE_SOLVER):
            continue
        # A content keeps the case's unit, even where that is kg/m³.
        is_content = unit == case.chloride_unit and field not in _BY_VOLUME
        shown = joined([_value(value, ""), unit]) if is_content else _value(value, unit)
        parts = (
            [*_scatter(value, "" if is_content else unit)] if isinstance(value, Quantity) else []
        )
        parts += [say("zone.by_place")] if key in by_place else []
        scatter = say("basis.list", parts=parts)
        rows[key] = heading_of(key, owner), symbol_of(key), shown, scatter, _source(case, key)
    return rows


def factor_table(factors: dict[str, float]) -> Table:
    """A table of the partial factors, without the neutral ones."""
    rows = [
        (
            heading_of(f"partial_factors.{key}"),
            symbol_of(f"partial_factors.{key}"),
            amount(value, "mm" if key == "allowance" else "", "g"),
        )
        for key, value in factors.items()
        if value != (0 if key == "allowance" else 1)
    ]
    return Table(
        [say(f"basis.head_{head}") for head in ("quantity", "symbol", "factor")], rows, (2,)
    )


def _value(value: Any, unit: str) -> str:
    if isinstance(value, bool):
        return say("run_page.yes" if value else "run_page.no")
    if isinstance(value, Quantity | float | int):
        mean = value.mean if isinstance(value, Quantity) else value
        return wording.life(mean, 0) if unit == "year" else amount(mean, unit)
    if isinstance(value, CaseTable):
        parts = [joined([key, _value(part, "")]) for key, part in value if part is not None]
        return say("basis.clauses", parts=parts)
    if isinstance(value, tuple):
        return say("basis.list", parts=[_value(part, unit) for part in value])
    if value == "site":
        return say("basis.at_site")
    return name_of(value) if key_pattern().fullmatch(value) else value


def _scatter(value: Quantity, unit: str) -> Iterator[str]:
    if not value.is_random:
        return
    sd = number_in(value.sd, unit, difference=True)
    if value.readings:
        yield say("zone.from_readings", count=len(value.readings), sd=sd)
    else:
        yield say("basis.with_sd" if value.cov is None else "basis.with_cov", value=value, sd=sd)
    low, high = (None if end is None else number_in(end, unit) for end in (value.min, value.max))
    if low or high:
        code = "basis.from_to" if low and high else "basis.from" if low else "basis.up_to"
        yield say(code, low=low, high=high)
    if value.correlation:
        yield say("basis.random_field", value=value)


def _source(case: Case, key: str) -> str:
    """Always in the reader's words, as the appendix has the operator's beside the key."""
    source = case.defaults.get(key)
    if source is None:
        return say("basis.stated")
    if isinstance(source, Sentence):
        return in_versions(*(retold(source, Voice(voice.us, reader=True)) for voice in VOICES))
    return say("basis.see_appendix")
