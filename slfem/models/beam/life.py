"""The annual β of a beam, how long it stays above its target, and what a repair adds to that."""

import math
from dataclasses import dataclass, replace

import numpy as np

from slfem.messages import Text
from slfem.models.beam.system import MODES, Beams
from slfem.numerics.arrays import Array
from slfem.reliability.annual import Hazard, annual_hazard, year_when
from slfem.reliability.estimate import finite_beta
from slfem.reliability.limit_state import failure_probability
from slfem.support.json_fields import if_present, internal

SAMPLES_PER_BEAM = 4
"""One beam is drawn for this many of `analysis.samples`, since each takes many solves."""

Interval = tuple[float | None, float | None]


@dataclass(frozen=True)
class GoverningFailure:
    """Among the failures of `year`: the likeliest `mode`, its `share`, and its likeliest section.

    `position` is in mm from the nearer support.
    """

    year: int
    mode: str
    share: float
    position: float


@dataclass(frozen=True, kw_only=True)
class StructureResult:
    """The reliability of a beam, year by year.

    β is that of failing in each of the `years`, given survival so far. Intervals are 95 %.
    β is None where no sample fails in that year or too few are left. `service_life` is when β falls
    below the target, or None if not within the horizon; `governing` is at that time, or else at the
    horizon. `years_gained` over the beam left `unrepaired` needs both lives. An end of an interval
    is None where it is open.
    """

    years: tuple[int, ...]
    annual_beta: tuple[float | None, ...]
    annual_beta_interval: tuple[Interval, ...]
    service_life: float | None
    service_life_interval: Interval
    meets_target: bool | None
    governing: GoverningFailure | None
    evaluations: int
    years_gained: float | None = None
    years_gained_interval: Interval | None = None
    unrepaired: "StructureResult | None" = if_present()
    hazard: Hazard = internal()


def beam_life(beams: Beams, task: Text) -> StructureResult:
    """The annual β up to the horizon, and the service life. `task` names the progress."""
    case, target = beams.corroding.case, beams.beam.target_annual_beta
    last, required = beams.corroding.last_year, case.criteria.service_life
    count, seed = case.analysis.samples // SAMPLES_PER_BEAM, case.analysis.seed
    hazard = annual_hazard(beams.system(), last, math.ceil(required), count, seed, task)
    lowest, highest = map(finite_beta, hazard.high), map(finite_beta, hazard.low)
    life = year_when(hazard.pf, target)
    year = last if life is None else math.floor(life) + 1
    return StructureResult(
        years=tuple(range(1, last + 1)),
        annual_beta=tuple(map(finite_beta, hazard.pf)),
        annual_beta_interval=tuple(zip(lowest, highest, strict=True)),
        service_life=life,
        service_life_interval=(year_when(hazard.high, target), year_when(hazard.low, target)),
        meets_target=_meets(hazard, life, required, target),
        governing=_governing(year, hazard.shares[year - 1], beams.positions),
        evaluations=hazard.evaluations,
        hazard=hazard,
    )


def with_gain(repaired: StructureResult, left: StructureResult) -> StructureResult:
    """The `repaired` result, with the years that it gains over the beam `left` unrepaired.

    The interval joins the opposite ends of the two, so it errs on the wide side.
    """

    def gain(longer: float | None, shorter: float | None) -> float | None:
        return None if longer is None or shorter is None else longer - shorter

    # A life past the horizon is at least that long.
    (low, high), (left_low, left_high) = (each.service_life_interval for each in (repaired, left))
    low, left_low = (float(left.years[-1]) if end is None else end for end in (low, left_low))
    return replace(
        repaired,
        years_gained=gain(repaired.service_life, left.service_life),
        years_gained_interval=(gain(low, left_high), gain(high, left_low)),
        unrepaired=left,
    )


def _meets(hazard: Hazard, life: float | None, required: float, target: float) -> bool | None:
    """Whether the life is long enough. None where no sample fails, but there are too few."""
    if life is not None and life < required:
        return False
    pf, high = hazard.pf[: math.ceil(required)], hazard.high[: math.ceil(required)]
    return True if pf.any() or high.max() <= failure_probability(target) else None


def _governing(year: int, shares: Array, positions: Array) -> GoverningFailure | None:
    if not shares.any():
        return None
    by_mode = shares.reshape(len(MODES), -1)
    mode = int(by_mode.sum(axis=1).argmax())
    # The beam is symmetric, so only noise tells a section from its mirror image.
    mirrored = (by_mode[mode] + by_mode[mode, ::-1])[: (len(positions) + 1) // 2]
    share = min(float(by_mode[mode].sum()), 1.0)
    return GoverningFailure(year, MODES[mode], share, float(positions[np.argmax(mirrored)]))
