"""The loss of steel and the life of a beam, in sentences."""

import math
from collections.abc import Iterator

import numpy as np

from slfem.case.schema import Case
from slfem.messages import say, wording
from slfem.messages.catalogue import reworded
from slfem.models.beam.life import GoverningFailure, StructureResult
from slfem.models.beam.propagation import CorrosionResult


def loss_sentence(case: Case, found: CorrosionResult) -> str:
    """How much section the bars have lost at the service life."""
    life = case.criteria.service_life
    row = found.times.index(life)
    mean, high = found.mean_loss[row], found.loss_percentiles["95"][row]
    code = "beam.loss_random" if found.evaluations > 1 else "beam.loss_fixed"
    return say(code, life=life, mean=mean, high=high)


def beam_verdict(case: Case, found: StructureResult, is_random: bool) -> Iterator[str]:
    """Whether the beam carries its loads, for how long, where it fails, and what a repair gains."""
    assert case.beam
    required, life = case.criteria.service_life, found.service_life
    target = case.beam.target_annual_beta
    facts = {"required": required, "life": life, "horizon": found.years[-1], "target": target}
    if found.meets_target is None:
        beta = annual_beta(found, math.ceil(required))
        yield say("beam.undecided", samples=found.evaluations, beta=beta, **facts)
        return
    if is_random:
        beta = annual_beta(found, int(np.nanargmax(found.hazard.pf[: math.ceil(required)])) + 1)
        yield say("beam.reliable" if found.meets_target else "beam.unreliable", beta=beta, **facts)
    if life is None:
        yield say("beam.holds_past_horizon" if is_random else "beam.stands_past_horizon", **facts)
    elif life == 0:
        yield say("beam.missed_at_once" if is_random else "beam.fails_at_once", **facts)
    elif is_random:
        yield say("beam.holds_for", life=life)
    else:
        yield say("beam.stands" if found.meets_target else "beam.fails_early", **facts)
    if found.governing:
        yield say(
            "beam.governs", place=reworded(place(found.governing, case.beam.span), str.capitalize)
        )
    yield from _gain(found)


def _gain(found: StructureResult) -> Iterator[str]:
    """The years that the repair gains, or a bound on them where a life is past the horizon."""
    gained, (low, high) = found.years_gained, found.years_gained_interval or (None, None)
    if gained is not None and round(gained):
        yield say("beam.gains" if gained > 0 else "beam.loses", years=round(abs(gained)))
    elif gained is not None:
        yield say("beam.gains_little" if gained >= 0 else "beam.loses_little")
    elif low is not None and low >= 1:
        yield say("beam.gains_at_least", years=math.floor(low))
    elif high is not None and high <= -1:
        yield say("beam.loses_at_least", years=math.floor(-high))


def annual_beta(found: StructureResult, year: int, equals: str = "= ") -> str:
    """What follows the symbol β: "= 4.48", or a bound where no sample fails or none survives."""
    beta, (low, _) = found.annual_beta[year - 1], found.annual_beta_interval[year - 1]
    pf, high = found.hazard.pf[year - 1], found.hazard.high[year - 1]
    if beta is not None:
        return f"{equals}{beta:.2f}"
    if low is None and (pf >= 1 or high == 0):
        return f"{equals}−∞" if pf >= 1 else f"{equals}∞"
    return wording.beta(None, (low, None))


def place(governing: GoverningFailure, span: float) -> str:
    """The governing failure mode and its section, as in "bending at midspan"."""
    mode, metres = say(f"beam.mode_{governing.mode}"), governing.position / 1000
    if math.isclose(governing.position, span / 2):
        return say("beam.at_midspan", mode=mode)
    return say("beam.from_support" if metres else "beam.at_support", mode=mode, metres=metres)
