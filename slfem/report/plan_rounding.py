"""What a plan's works cost once their depths are rounded up to 1/8 in, as they are built."""

from collections.abc import Iterator

from slfem.case.plan_file import Price
from slfem.messages import say
from slfem.messages.amounts import rounded_layer, rounded_up
from slfem.report.plan_choices import option_named, prices_of
from slfem.report.shown_units import units_of
from slfem.studies.plan.costs import Works, works_cost
from slfem.studies.plan.results import OptionResult, PlanResult, ZoneResult


def added_cost(result: PlanResult, zone: ZoneResult, option: OptionResult) -> float:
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


def added_in_all(result: PlanResult) -> float:
    chosen = ((zone, option_named(zone, zone.recommended)) for zone in result.zones)
    return sum(added_cost(result, zone, option) for zone, option in chosen if option)


def changed_decisions(result: PlanResult, zone: ZoneResult) -> Iterator[str]:
    """A sentence if another option is the cheapest at the rounded depths."""
    totals = {
        option.name: option.cost.total + added_cost(result, zone, option)
        for option in zone.options
        if option.meets_target and option.cost
    }
    if zone.recommended:
        other = min(totals, key=totals.__getitem__)
        if (gap := totals[zone.recommended] - totals[other]) >= 1:
            facts = {"chosen": zone.recommended, "other": other, "currency": result.currency}
            yield say("plan_page.cheaper_as_built", zone=zone.name, gap=gap, **facts)
