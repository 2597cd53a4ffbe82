"""The sheets of a plan's workbook: the bill of quantities, all options and the locations.

They are for people, and so are in the units of the report.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from slfem.messages import Message, Text, by_unit_system, for_reader, in_units, say
from slfem.messages.unit_systems import US_UNITS, rounded_up
from slfem.messages.wording import millimetres
from slfem.report.page import Cell
from slfem.report.plan_options import (
    chosen_options,
    column_heading,
    has_costs,
    prices_of,
    yes_or_no,
)
from slfem.report.shown_units import units_of
from slfem.studies.plan.results import OptionResult, PlanResult, ZoneResult


class _Item(NamedTuple):
    description: Text
    quantity: float
    unit: str
    year: float
    price: float | None


def bill_of_quantities(result: PlanResult) -> Iterator[list[Cell]]:
    """A row for each item of work. The present values of a zone add up to the cost of its works.

    Every zone has a row, so that one without a decision is not taken for one that needs no work.
    """
    columns = ["zone", "option", "status", "item", "quantity", "unit", "year"]
    if has_costs(result):
        columns += ["price", "amount", "present"]
    yield _header(result, columns)
    for zone in result.zones:
        for row in _zone_bill(result, zone):
            yield row + [None] * (len(columns) - len(row))


def _header(result: PlanResult, columns: Sequence[str]) -> list[Cell]:
    return [
        in_units(column_heading(result, column), units_of(result.zones[0].case))
        for column in columns
    ]


def _in_report_units(zone: ZoneResult, value: float, unit: str) -> float:
    return US_UNITS[unit].from_si(value) if units_of(zone.case) == "us" else value


def _item_in_units(item: _Item, units: str) -> _Item:
    if units == "si":
        return item
    unit = US_UNITS[item.unit]
    price = None if item.price is None else item.price * unit.size
    return _Item(
        in_units(item.description, units), unit.from_si(item.quantity), unit.name, item.year, price
    )


def _item_description(code: str, length: float, cut: float = 0.0) -> Message:
    """An item with its depth as it is built, and as computed where 1/8 in makes those differ."""
    built = say(code, length=millimetres(length, cut))
    is_exact = all(math.isclose(rounded_up(each, us=True), each) for each in (length, cut))
    us = built if is_exact else say("plan_page.item_computed", item=built, length=length)
    return by_unit_system(built, in_units(us, "us"))


def _zone_bill(result: PlanResult, zone: ZoneResult) -> Iterator[list[Cell]]:
    if not chosen_options(zone):
        yield [zone.name, None, None, say("plan_page.item_open")]
    status = "recommended" if zone.recommended else "alternative"
    for option in chosen_options(zone):
        names: list[Cell] = [zone.name, option.name, say(f"plan_page.status_{status}")]
        items = [
            _item_in_units(item, units_of(zone.case))
            for item in _items(zone, option, prices_of(result, option.name))
        ]
        if not items:
            yield [*names, say("plan_page.item_none")]
        for item in items:
            row = [*names, item.description, item.quantity, item.unit, item.year]
            if item.price is not None:
                amount, rate = item.quantity * item.price, result.inputs["costs"]["discount_rate"]
                row += [item.price, amount, amount * (1 + rate) ** -item.year]
            yield row


def _items(zone: ZoneResult, option: OptionResult, prices: dict[str, float]) -> Iterator[_Item]:
    """The items of work that fall within the service life."""
    start = option.start
    if start >= zone.case.criteria.service_life:
        return
    if prices.get("per_area"):
        yield _Item(say("plan_page.item_per_area"), zone.area, "m²", start, prices["per_area"])
    if option.removed_volume:
        removal = _item_description("plan_page.item_removal", option.removal_depth)
        yield _Item(removal, option.removed_volume, "m³", start, prices.get("removal"))
    if option.placed_volume:
        material = _item_description(
            "plan_page.item_material", option.thickness, option.removal_depth
        )
        yield _Item(material, option.placed_volume, "m³", start, prices.get("material"))
    for earlier in range(option.coatings):
        coating = say("plan_page.item_coating", number=earlier + 1, count=option.coatings)
        year = start + earlier * _renewal_interval(option) if earlier else start
        yield _Item(coating, zone.area, "m²", year, prices.get("coating"))


def _renewal_interval(option: OptionResult) -> float:
    """The years between coatings, from the option's case, as the plan may state other units."""
    assert option.inputs
    renewed = [stage for stage in option.inputs["stage"] if "coating_renewed_every" in stage]
    return renewed[-1]["coating_renewed_every"]


def option_rows(result: PlanResult) -> Iterator[list[Cell]]:
    columns = ["zone", "area", "option", "recommended", "meets", "buildable", "year", "depth"]
    columns += ["thickness", "coatings", "removed", "placed", "beta", "beta_low", "beta_high"]
    columns += ["pf", "lasts", *(["works", "damage", "total"] if has_costs(result) else []), "note"]
    yield _header(result, columns)
    for zone in result.zones:
        for option in zone.options:
            cells = _option_cells(zone, option)
            yield [cells.get(column) for column in columns]


def _option_cells(zone: ZoneResult, option: OptionResult) -> dict[str, Cell]:
    cells: dict[str, Cell] = {
        "zone": zone.name,
        "area": _in_report_units(zone, zone.area, "m²"),
        "option": option.name,
        "recommended": yes_or_no(option.name == zone.recommended),
        "meets": yes_or_no(option.meets_target),
        "buildable": yes_or_no(option.can_be_built),
        "note": for_reader(in_units(option.note, units_of(zone.case))) or None,
    }
    if option.pf is None:
        return cells
    horizon = zone.case.analysis.horizon
    cells |= {
        "year": option.start,
        "depth": _in_report_units(zone, option.removal_depth, "mm"),
        "thickness": _in_report_units(zone, option.thickness, "mm"),
        "coatings": option.coatings,
        "removed": _in_report_units(zone, option.removed_volume, "m³"),
        "placed": _in_report_units(zone, option.placed_volume, "m³"),
        "beta": _finite(option.beta),
        "beta_low": _finite(option.beta_interval[0]),
        "beta_high": _finite(option.beta_interval[1]),
        "pf": option.pf,
        "lasts": f"> {horizon:g}" if option.service_life is None else option.service_life,
    }
    if cost := option.cost:
        cells |= {"works": cost.works, "damage": cost.damage, "total": cost.total}
    return cells


def _finite(value: float | None) -> float | None:
    """The value, or None for infinity, which a workbook cannot hold."""
    return value if value is not None and math.isfinite(value) else None


def location_rows(result: PlanResult) -> Iterator[list[Cell]]:
    columns = ("zone", "location", "cover", "at_bars", "threshold", "critical", "reaches")
    yield _header(result, columns)
    for zone in result.zones:
        threshold = zone.case.criteria.critical_chloride.mean
        cover = _in_report_units(zone, zone.cover.mean, "mm")
        for each in zone.locations:
            answers = yes_or_no(each.critical), yes_or_no(each.measured)
            yield [zone.name, each.name, cover, each.at_bars, threshold, *answers]
