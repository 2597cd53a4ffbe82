"""A plan's options as its page, figures and workbook show them: choices, prices, rounding and cells."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from slfem.case.plan_file import Price
from slfem.messages import Message, Text, by_unit_system, say, wording
from slfem.messages.amounts import at_least
from slfem.messages.unit_systems import US_UNITS, rounded_layer, rounded_up
from slfem.report.page import PageTable
from slfem.report.shown_units import units_of
from slfem.studies.plan.costs import Works, works_cost
from slfem.studies.plan.results import OptionResult, PlanResult, ZoneResult

PRICED_PER = {"per_area": "m²", "coating": "m²", "removal": "m³", "material": "m³"}
EMPTY_CELL = "–"
_LEFT_ALIGNED = (
    "zone",
    "decision",
    "option",
    "when",
    "coatings",
    "meets",
)
"""The left-aligned columns: words, and the coatings, whose dash would read as a minus before β."""


def has_costs(result: PlanResult) -> bool:
    return bool(result.inputs.get("costs"))


def option_named(zone: ZoneResult, name: str | None) -> OptionResult | None:
    return next((option for option in zone.options if option.name == name), None)


def chosen_options(zone: ZoneResult) -> list[OptionResult]:
    """The recommended option, or else all that meet the target, as in a plan without costs."""
    if recommended := option_named(zone, zone.recommended):
        return [recommended]
    return [option for option in zone.options if option.meets_target]


def stated_option(result: PlanResult, name: str) -> dict[str, Any]:
    """The option's table in the plan."""
    return next((each for each in result.inputs["option"] if each["name"] == name), {})


def prices_of(result: PlanResult, name: str) -> dict[str, float]:
    """The option's prices per m² and per m³. Without costs, none is used."""
    stated = stated_option(result, name).get("price") if has_costs(result) else None
    return {key: price for key, price in (stated or {}).items() if price is not None}


def column_heading(result: PlanResult, column: str, gap: str = " ") -> Message:
    """A column's heading, with the plan's own unit of money or of chloride after the `gap`."""
    return say(
        f"plan_page.head_{column}",
        gap=gap,
        currency=currency_suffix(result, gap),
        unit=result.chloride_unit,
    )


def currency_suffix(result: PlanResult, gap: str = " ") -> str:
    """What follows a label: " (EUR)", or nothing where the plan names no currency."""
    return f"{gap}({result.currency})" if result.currency else ""


def yes_or_no(answer: bool | None) -> Message:
    if answer is None:
        return say("plan_page.undecided")
    return say("plan_page.yes" if answer else "plan_page.no")


def rounding_cost(result: PlanResult, zone: ZoneResult, option: OptionResult) -> float:
    """The present value of what the rounding adds to the cut and the layer. It is 0 in SI."""
    if units_of(zone.case) != "us" or option.cost is None:
        return 0.0
    cut, layer = option.removal_depth, option.thickness
    deeper = rounded_up(cut, us=True) - cut
    thicker = rounded_layer(layer, cut, us=True) - layer if layer else 0.0
    prices = prices_of(result, option.name)
    by_volume = Price.model_construct(
        removal=prices.get("removal"), material=prices.get("material")
    )
    added = Works(option.start, deeper, thicker)
    rate, life = result.inputs["costs"]["discount_rate"], zone.case.criteria.service_life
    return zone.area * works_cost(added, by_volume, rate, life)


def total_rounding_cost(result: PlanResult) -> float:
    chosen = ((zone, option_named(zone, zone.recommended)) for zone in result.zones)
    return sum(rounding_cost(result, zone, option) for zone, option in chosen if option)


def rounding_decision_notes(result: PlanResult, zone: ZoneResult) -> Iterator[Text]:
    """A sentence if another option is the cheapest at the rounded depths."""
    totals = {
        option.name: option.cost.total + rounding_cost(result, zone, option)
        for option in zone.options
        if option.meets_target and option.cost
    }
    if zone.recommended:
        other = min(totals, key=totals.__getitem__)
        if (gap := totals[zone.recommended] - totals[other]) >= 1:
            facts = {"chosen": zone.recommended, "other": other, "currency": result.currency}
            yield say("plan_page.cheaper_as_built", zone=zone.name, gap=gap, **facts)


def plan_table(
    result: PlanResult,
    columns: Sequence[str],
    rows: Iterable[Mapping[str, Text]],
    *,
    bold: Sequence[int] = (),
    alarming: Sequence[int] = (),
) -> PageTable:
    """A table of the given columns, from rows that hold their cells by column."""
    return PageTable(
        # With the unit on a second line, the terminal has more room for the names.
        [column_heading(result, column, gap="\n") for column in columns],
        [[row.get(column, "") for column in columns] for row in rows],
        [at for at, column in enumerate(columns) if column not in _LEFT_ALIGNED],
        bold=bold,
        alarming=alarming,
    )


def option_cells(zone: ZoneResult, option: OptionResult) -> dict[str, Text]:
    """An option's cells, by column. An option whose case cannot be stated has none."""
    if option.pf is None:
        return {}
    life, horizon = option.service_life, zone.case.analysis.horizon
    cells = {
        "when": _start_cell(option),
        "depth": _length_cell(option.removal_depth),
        "thickness": _length_cell(option.thickness, option.removal_depth),
        "coatings": str(option.coatings or EMPTY_CELL),
        "removed": _volume_cell(option.removed_volume),
        "placed": _volume_cell(option.placed_volume),
        "beta": _beta_cell(option, zone.case.criteria.target_beta),
        "lasts": f"> {horizon:g}" if life is None else format_life(life),
    }
    if cost := option.cost:
        cells |= {
            "works": format_money(cost.works),
            "damage": format_money(cost.damage),
            "total": format_money(cost.total),
        }
    return cells


def format_money(amount: float) -> str:
    return f"{amount:,.0f}"


def format_area(square_metres: float) -> Message:
    si = f"{square_metres:,.2f}".rstrip("0").rstrip(".")
    return by_unit_system(si, f"{US_UNITS['m²'].from_si(square_metres):,.1f}".removesuffix(".0"))


def format_life(life: float) -> str:
    """A life in years, rounded down so that an option which falls just short does not seem to last."""
    return f"{math.floor(10 * life + 1e-6) / 10:.1f}"


def _start_cell(option: OptionResult) -> Text:
    if option.start:
        return say("plan_page.later", start=option.start)
    has_work = option.removal_depth or option.thickness or option.coatings
    return say("plan_page.now") if has_work else EMPTY_CELL


def _length_cell(millimetres: float, cut: float = 0.0) -> Text:
    return at_least(millimetres, cut) if millimetres else EMPTY_CELL


def _volume_cell(cubic_metres: float) -> Text:
    if not cubic_metres:
        return EMPTY_CELL
    volumes = cubic_metres, US_UNITS["m³"].from_si(cubic_metres)
    return by_unit_system(*(f"{each:,.1f}" if each >= 1 else f"{each:.2g}" for each in volumes))


def _beta_cell(option: OptionResult, target: float) -> Text:
    beta, low, high = (
        value if value is not None and math.isfinite(value) else None
        for value in (option.beta, *option.beta_interval)
    )
    if beta is not None:
        return wording.beta_cell(beta, (low, high), target)
    if low is None and high is None:
        return say("plan_page.all_fail" if option.pf else "plan_page.none_fail")
    return wording.beta(None, (low, high))
