"""The inputs of a plan in its report. Those that all zones share are given once."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from slfem.case.cores import POINT_KEYS
from slfem.case.cover_file import COVER
from slfem.case.loading import read_case
from slfem.case.schema import Case, table_of
from slfem.messages import Message, Text, by_unit_system, say
from slfem.messages.unit_systems import US_UNITS
from slfem.report.page import PageSection, PageTable
from slfem.report.pages.calculation import model_equations
from slfem.report.pages.case_page import assumptions_of
from slfem.report.pages.inputs import (
    InputRow,
    QuantityRow,
    input_header,
    input_rows,
    quantities_by_key,
    quantity_table,
)
from slfem.report.plan_options import PRICED_PER, option_named, prices_of, stated_option
from slfem.studies.plan.results import PlanResult, ZoneResult

_Line = TypeVar("_Line")
_MEASURED_POINT_KEYS = tuple(f"residual.{key}" for key in POINT_KEYS)


def zone_quantities(zone: ZoneResult) -> list[QuantityRow]:
    rows = quantities_by_key(zone.case)
    if count := zone.cover.readings:
        rows[COVER] = (*rows[COVER][:-1], say("plan_page.from_readings", count=count))
    return [*rows.values()]


def shared_quantities(result: PlanResult) -> list[QuantityRow]:
    return _common_lines([zone_quantities(zone) for zone in result.zones])


def plan_basis(result: PlanResult) -> Iterator[PageSection]:
    """The shared quantities, the options, the model and the assumptions, for the main part."""
    shared = quantity_table(shared_quantities(result))
    yield PageSection(say("plan_page.shared_quantities"), [shared], part="basis")
    for number, option in enumerate(result.zones[0].options, 1):
        title = say("plan_page.option", number=number, name=option.name)
        yield PageSection(title, list(_option_blocks(result, option.name)), part="basis")
    yield PageSection(
        say("basis.model"), [*model_equations(result.zones[0].case)], part="calculation"
    )
    assumptions = [[*assumptions_of(zone.case)] for zone in result.zones]
    blocks = list(common := _common_lines(assumptions))
    for zone, own in zip(result.zones, assumptions, strict=True):
        lines = (line for line in own if line not in common)
        blocks += [say("plan_page.option_note", name=zone.name, note=line) for line in lines]
    yield PageSection(say("assumptions.title"), blocks, part="limits")


def plan_appendix(result: PlanResult) -> Iterator[PageSection]:
    if result.notes:
        yield PageSection(say("plan_page.survey_notes"), result.notes)
    tables = [_inputs_without_points(zone.case) for zone in result.zones]
    shared = _common_lines(tables)
    blocks = say("appendix.inputs_are"), PageTable(input_header(), shared)
    yield PageSection(say("plan_page.shared_inputs"), blocks)
    for number, (zone, table) in enumerate(zip(result.zones, tables, strict=True), 1):
        if rows := [row for row in table if row not in shared]:
            title = say("plan_page.own_inputs", number=number, name=zone.name)
            yield PageSection(title, [PageTable(input_header(), rows)])
    for number, option in enumerate(result.zones[0].options, 1):
        if case := _case_of(result, option.name):
            works = [
                row[:-1]
                for row in _inputs_without_points(case)
                if _is_of_option(result, option.name, row[0])
            ]
            title = say("plan_page.option_inputs", number=number, name=option.name)
            if works:
                yield PageSection(title, [PageTable(input_header()[:-1], works)])


def price_text(result: PlanResult, price: float, per: str) -> Message:
    """A price that is given `per` m² or m³, with its currency."""
    amounts = f"{price:,.10g}", f"{float(f'{price * US_UNITS[per].size:.6g}'):,.10g}"
    in_cents = (each + "0" if each[-2:-1] == "." else each for each in amounts)
    return by_unit_system(*(f"{each} {result.currency}".rstrip() for each in in_cents))


def _inputs_without_points(case: Case) -> list[InputRow]:
    return [row for row in input_rows(case) if row[0] not in _MEASURED_POINT_KEYS]


def _common_lines(lists: Sequence[Sequence[_Line]]) -> list[_Line]:
    return [line for line in lists[0] if all(line in other for other in lists)]


def _option_blocks(result: PlanResult, name: str) -> Iterator[Text | PageTable]:
    stated = stated_option(result, name)
    if stated.keys() <= {"name", "price"}:
        yield say("plan_page.nothing_done")
    elif case := _case_of(result, name):
        named = quantities_by_key(case, str(say("plan_page.the_option"))).items()
        table = quantity_table([row for key, row in named if _is_of_option(result, name, key)])
        # The sources are lost in the option's case, where every value stands as if it were given.
        yield PageTable(table.header[:-1], [row[:-1] for row in table.rows])
        if stated.get("removal_depth") == "least":
            yield say("plan_page.least_depth")
    else:
        yield say("plan_page.never_stated")
    prices = [
        say(f"plan_page.price_{key}", price=price_text(result, price, PRICED_PER[key]))
        for key, price in prices_of(result, name).items()
    ]
    if prices:
        yield say("plan_page.prices", prices=prices)


def _case_of(result: PlanResult, name: str) -> Case | None:
    """A zone's case with the option, and with the values that its presets stand for."""
    options = (option_named(zone, name) for zone in result.zones)
    cases = [option.inputs for option in options if option and option.inputs]
    if not cases:
        return None
    # A search that ends at no depth leaves the material out of that zone's case.
    return read_case(max(cases, key=lambda case: len(str([case.get("repair"), case.get("stage")]))))


def _is_of_option(result: PlanResult, name: str, key: str) -> bool:
    """Whether the key belongs to the option's work, and is the same in every zone."""
    stated = stated_option(result, name)
    by_zone = {"removal_depth"} if stated.get("removal_depth") == "least" else set()
    if "thickness" not in stated:
        by_zone.add("thickness")
    return table_of(key) in ("repair", "stage") and key.partition(".")[2] not in by_zone
