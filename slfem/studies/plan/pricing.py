"""An option's quantities and costs in a zone."""

from collections.abc import Iterator

import numpy as np

from slfem.case.materials import Stage
from slfem.case.plan_file import Costs, Option, PlanFile, Price
from slfem.errors import InputError
from slfem.messages import say
from slfem.messages.warning import ResultWarning
from slfem.studies.plan.costs import Works, coating_times, damage_cost, works_cost
from slfem.studies.plan.results import Cost, FailureCurve


def is_coated(stage: Stage) -> bool:
    return bool(stage.coating_resistance or stage.sealed)


def works_of(stage: Stage | None, removal_depth: float, thickness: float, life: float) -> Works:
    if stage is None:
        return Works()
    coatings = (
        coating_times(stage.start, stage.coating_renewed_every, life) if is_coated(stage) else ()
    )
    return Works(stage.start, removal_depth, thickness, coatings)


def cost_of(
    works: Works, price: Price | None, curve: FailureCurve, costs: Costs, area: float, life: float
) -> Cost:
    own = area * works_cost(works, price or Price(), costs.discount_rate, life)
    damage = area * damage_cost(np.array(curve.times), np.array(curve.pf), costs, life)
    return Cost(own, damage, own + damage)


def price_warnings(plan: PlanFile, stages: dict[str, Stage | None]) -> list[ResultWarning]:
    """Raises InputError for work that no price covers, since it would win by costing nothing."""
    if plan.costs is None:
        priced = [option.name for option in plan.options if option.price]
        return [ResultWarning("unused_input", say("plan.no_costs", names=priced))] if priced else []
    problems, warnings = [], []
    for option in plan.options:
        price, stage = option.price or Price(), stages[option.name]
        if option.stage and stage is None:  # It cannot be built anywhere.
            continue
        needed = list(_needed_prices(option, stage))
        missing = [key for key in needed if getattr(price, key) is None]
        # A price for each m² may well be all in, but it is paid once and cannot cover renewals.
        is_renewed = "coating" in missing and stage and stage.coating_renewed_every
        if missing and (price.per_area is None or is_renewed):
            problems.append(say("plan.price_missing", name=option.name, keys=missing))
        elif missing:
            message = say("plan.price_all_in", name=option.name, keys=missing)
            warnings.append(ResultWarning("price_missing", message))
        elif stage and not needed and price.per_area is None:
            problems.append(say("plan.price_missing", name=option.name, keys=["per_area"]))
        if idle := [
            key
            for key in ("coating", "removal", "material")
            if getattr(price, key) and key not in needed
        ]:
            warnings.append(
                ResultWarning("unused_input", say("plan.price_unused", name=option.name, keys=idle))
            )
    if problems:
        raise InputError(*problems)
    if plan.costs.damage is None:
        warnings.append(ResultWarning("price_missing", say("plan.no_damage")))
    return warnings


def _needed_prices(option: Option, stage: Stage | None) -> Iterator[str]:
    if stage is None:
        return
    if option.is_searched or (stage.removal_depth and stage.removal_depth.mean > 0):
        yield "removal"
    if stage.has_layer:
        yield "material"
    if is_coated(stage):
        yield "coating"
