"""Present values, per m² of a zone. Only what falls due before the end of the service life counts."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from slfem.case.plan_file import Costs, Price
from slfem.numerics.arrays import Array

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
