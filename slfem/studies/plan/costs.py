"""The quantities and present cost of an option. Only what falls due in the service life counts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from slfem.case.materials import Stage
from slfem.case.plan_file import Costs, Option, PlanFile, Price
from slfem.errors import InputError
from slfem.messages import ResultWarning, say
from slfem.numerics.arrays import Array
from slfem.studies.plan.results import Cost, FailureCurve

MM_PER_M = 1000.0
_STEPS = 500


@dataclass(frozen=True)
class Works:
    """What an option does to a zone. Lengths are means in mm, and times are in years from now."""

    start: float = 0.0
    removal_depth: float = 0.0
    thickness: float = 0.0
    coatings: tuple[float, ...] = ()
    """When a coating or a seal is put on."""


def coating_times(start: float, every: float | None, life: float) -> tuple[float, ...]:
    """The applications of a coating that fall within the service life."""
    count = math.ceil((life - start) / every - 1e-9) if every else int(start < life)
    return tuple(start + number * (every or 0.0) for number in range(count))


def works_cost(works: Works, price: Price, rate: float, life: float) -> float:
    if works.start >= life:
        return 0.0
    once = (
        (price.per_area or 0.0)
        + (price.removal or 0.0) * works.removal_depth / MM_PER_M
        + (price.material or 0.0) * works.thickness / MM_PER_M
    )
    renewed = (price.coating or 0.0) * sum((1 + rate) ** -time for time in works.coatings)
    return (1 + rate) ** -works.start * once + renewed


def damage_cost(times: Array, pf: Array, costs: Costs, life: float) -> float:
    """The damage times ∫ v^(t + delay) dP(t), with v = 1 / (1 + discount rate).

    P is the first-passage probability, read as the share of the area where corrosion has started.
    The `times` start at 0, where P(0) counts in full. Between them P is a monotone cubic: straight
    lines would bring a steeply rising damage forward, and overstate it by some percent.
    """
    last = life - costs.damage_delay
    if not costs.damage or last <= 0:
        return 0.0
    is_new = np.append(np.diff(times) > 0, True)
    due = np.union1d(times[times < last], np.linspace(0, last, _STEPS + 1))
    shares = PchipInterpolator(times[is_new], pf[is_new])(due)
    middles = np.append(0.0, (due[1:] + due[:-1]) / 2)
    present = (1 + costs.discount_rate) ** -(middles + costs.damage_delay)
    return costs.damage * float(present @ np.diff(shares, prepend=0.0))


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
    """Warn of missing and unused prices. Raise InputError for work that would cost nothing."""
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
