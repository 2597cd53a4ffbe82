"""The values of a case: as named quantities for the reader, and key by key for the appendix."""

from collections.abc import Iterator, Sequence
from typing import Any

from slfem.case.cores import has_zone
from slfem.case.fields import CaseTable as CaseTable
from slfem.case.problems import as_toml
from slfem.case.provenance import Origin
from slfem.case.schema import PRESENTATION_TABLES, Case, entries, origin_of, per_core_keys, table_of
from slfem.messages import Message, Text, joined, message_of, say, wording
from slfem.messages.amounts import amount, number_in
from slfem.messages.contents import cited_sources
from slfem.messages.message import VOICES, Voice, by_voice, render
from slfem.messages.names import heading_of, is_key, name_of, symbol_of
from slfem.models.variables import unused_keys
from slfem.reliability.quantity import Quantity
from slfem.report.page import PageSection, PageTable

QuantityRow = tuple[str, str, Text, Text, Text]
"""A name, with its symbol, its value, its scatter and its source."""
_SHOWN_ELSEWHERE = ("analysis", "residual", *PRESENTATION_TABLES)
_SOLVER_KEYS = ("file", "unit", "groups", "refinement", "solves")
_MIX_KEYS = ("binder_content", "density")
InputRow = tuple[str, Text, Text, Text]
"""A key, with its value, its unit and its source."""


def quantity_table(rows: Sequence[QuantityRow]) -> PageTable:
    heads = ("quantity", "symbol", "value", "scatter", "source")
    return PageTable([say(f"basis.head_{head}") for head in heads], rows)


def quantities_by_key(case: Case, owner: str | None = None) -> dict[str, QuantityRow]:
    """The physical values that have an effect. `owner` names their table in place of its own name."""
    unused, by_place = unused_keys(case), per_core_keys(case).values() if has_zone(case) else ()
    rows: dict[str, QuantityRow] = {}
    for key, value, unit in entries(case):
        table, field = table_of(key), key.partition(".")[2]
        is_shown_elsewhere = table in _SHOWN_ELSEWHERE and key != "residual.factor"
        is_unused_default = key in unused and key in case.provenance
        is_shown_elsewhere |= origin_of(case, key) is Origin.OTHER_KEY
        if (
            is_shown_elsewhere
            or is_unused_default
            or (table == "section" and field in _SOLVER_KEYS)
        ):
            continue
        # A content keeps the case's unit, even where that is kg/m³.
        is_content = unit == case.chloride_unit and field not in _MIX_KEYS
        shown = (
            say("units.amount", number=_quantity_cell(value, ""), unit=unit)
            if is_content
            else _quantity_cell(value, unit)
        )
        parts: list[Text] = (
            [*_scatter(value, "" if is_content else unit)] if isinstance(value, Quantity) else []
        )
        parts += [say("zone.by_place")] if key in by_place else []
        scatter = say("basis.list", parts=parts)
        rows[key] = heading_of(key, owner), symbol_of(key), shown, scatter, _source_cell(case, key)
    return rows


def factor_table(factors: dict[str, float]) -> PageTable:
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
    return PageTable(
        [say(f"basis.head_{head}") for head in ("quantity", "symbol", "factor")], rows, (2,)
    )


def _quantity_cell(value: Any, unit: str) -> Text:
    if isinstance(value, bool):
        return say("run_page.yes" if value else "run_page.no")
    if isinstance(value, Quantity | float | int):
        mean = value.mean if isinstance(value, Quantity) else value
        return wording.life(mean, 0) if unit == "year" else amount(mean, unit)
    if isinstance(value, CaseTable):
        parts = [joined([key, _quantity_cell(part, "")]) for key, part in value if part is not None]
        return say("basis.clauses", parts=parts)
    if isinstance(value, tuple):
        return say("basis.list", parts=[_quantity_cell(part, unit) for part in value])
    if value == "site":
        return say("basis.at_site")
    return name_of(value) if is_key(value) else value


def _scatter(value: Quantity, unit: str) -> Iterator[Text]:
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


def _source_cell(case: Case, key: str) -> Message:
    """Where a value comes from, in the reader's words. The appendix has the operator's."""
    if (provenance := case.provenance.get(key)) is None:
        return say("basis.stated")
    if message_of(source := provenance.note):
        texts = (render(source, Voice(voice.us, reader=True)) for voice in VOICES)
        return by_voice(*texts, cites=tuple(cited_sources(source)))
    return say("basis.see_appendix")


def inputs_section(case: Case) -> PageSection:
    blocks = say("appendix.inputs_are"), PageTable(input_header(), input_rows(case))
    return PageSection(say("appendix.inputs"), blocks)


def input_header() -> tuple[Text, ...]:
    return tuple(say(f"appendix.head_{column}") for column in ("key", "value", "unit", "source"))


def input_rows(case: Case) -> list[InputRow]:
    """Every value of the case, as text."""
    defaults = case.defaults
    unused = [key for key in unused_keys(case) if key in defaults and "temperature" in key]
    notes = defaults | dict.fromkeys(unused, say("appendix.not_used"))
    rows: list[InputRow] = [
        (key, _input_cell(value), unit, notes.get(key, ""))
        for key, value, unit in entries(case)
        if table_of(key) not in PRESENTATION_TABLES
    ]
    if case.repair and case.repair.thickness is None:
        rows.append(("repair.thickness", notes["repair.thickness"], "mm", say("appendix.default")))
    if "residual.file" in defaults:
        rows.append(("residual.file", defaults["residual.file"], "", ""))
    for number, each in enumerate(case.inspection, 1):
        name = f"inspection[{number}]"
        rows.append(
            (name, _input_cell(each), f"year, mm, {case.chloride_unit}", notes.get(name, ""))
        )
    return rows


def _input_cell(value: Any) -> Text:
    if isinstance(value, Quantity):
        return (
            say("basis.list", parts=_distribution(value))
            if value.is_random
            else f"{value.mean:.6g}"
        )
    if isinstance(value, CaseTable):
        return say(
            "basis.clauses",
            parts=(joined([key, _input_cell(part)]) for key, part in value if part is not None),
        )
    if isinstance(value, tuple):
        return say("basis.list", parts=map(_input_cell, value))
    return f"{value:.6g}" if isinstance(value, float) else as_toml(value, 300).strip('"')


def _distribution(value: Quantity) -> Iterator[Text]:
    """Labels for a random value: its moments, its bounds and its correlation along a beam."""
    yield say("appendix.with_sd" if value.cov is None else "appendix.with_cov", value=value)
    if value.min is not None:
        yield say("appendix.from" if value.max is None else "appendix.from_to", value=value)
    elif value.max is not None:
        yield say("appendix.up_to", value=value)
    if value.correlation:
        yield say("appendix.random_field", value=value)
