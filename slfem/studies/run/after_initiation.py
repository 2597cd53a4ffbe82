"""What [corrosion] and [beam] add to a run: the loss of steel and the life of the beam."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slfem.case.correlation import Correlation
from slfem.case.materials import Repair, Stage
from slfem.case.schema import Case, ChlorideCase, replace_unchecked
from slfem.errors import InputError
from slfem.messages import Message, ResultWarning, Text, joined, say, wording
from slfem.models.beam.life import GoverningFailure, StructureResult, beam_life, with_gain
from slfem.models.beam.propagation import CorrosionModel, CorrosionResult, section_loss
from slfem.models.beam.system import MODES, Beams
from slfem.physics.closed_forms.beam_resistance import compression_zone, yielding_zone
from slfem.reliability.quantity import Quantity
from slfem.studies.warnings.structure import beam_warnings, life_warnings, option_warnings

_NOTABLE_SHARE = 0.01
_FEW_SAMPLES = 2048


@dataclass(frozen=True)
class AfterInitiation:
    """The loss of steel and the life of the beam. `sentence` follows the verdict on initiation."""

    corrosion: CorrosionResult | None = None
    structure: StructureResult | None = None
    sentence: str = ""
    warnings: tuple[ResultWarning, ...] = ()


def after_initiation(case: ChlorideCase) -> AfterInitiation:
    """The loss of steel and, with a [beam], its reliability. Empty without [corrosion]."""
    if case.corrosion is None:
        return AfterInitiation()
    corroding = CorrosionModel(case)
    beams = Beams(corroding, case.beam) if case.beam else None
    if beams:
        _require_sound(beams)
    loss, warnings = section_loss(corroding), [*_past_corrosion(case), *option_warnings(case)]
    if beams is None:
        return AfterInitiation(loss, None, str(loss_sentence(case, loss)), tuple(warnings))
    found = beam_life(beams, say("beam.task_beam"))
    warnings += [*beam_warnings(beams), *life_warnings(case, found)]
    if _is_treated(case) and case.exposure.surface_chloride:
        unrepaired = Beams(CorrosionModel(_unrepaired(case)), beams.beam)
        found = with_gain(found, beam_life(unrepaired, say("beam.task_unrepaired")))
    warnings += _gain_warnings(case, found)
    sentence = joined(beam_verdict(case, found, bool(corroding.variables.names)))
    return AfterInitiation(loss, found, str(sentence), tuple(warnings))


def _is_treated(case: Case) -> bool:
    """Whether the case has a repair, a seal, a coating or a new layer."""
    acts = (stage.is_repair or stage.sealed or stage.coating_resistance for stage in case.stage)
    return bool(case.repair) or any(acts) or any(not layer.existing for layer in case.layer)


def _unrepaired(case: ChlorideCase) -> ChlorideCase:
    """The case without its repairs, at the same age and exposure.

    A seal counts as part of the repair, if the exposure of the bare face is given.
    """
    # A repair of nothing keeps t = 0 at the member's age.
    nothing = Repair.model_construct(removal_depth=Quantity(0.0), thickness=Quantity(0.0))
    kept, new = ("start", "surface_chloride"), sum(not layer.existing for layer in case.layer)
    stages = (Stage.model_construct(**{key: getattr(s, key) for key in kept}) for s in case.stage)
    update = {
        "repair": case.repair and nothing,
        "layer": case.layer[new:],
        "correlation": tuple(_renumber_layers(each, new) for each in case.correlation),
        "stage": tuple(stages),
    }
    bare = case.model_copy(update=update)
    if case.repair and case.exposure.surface_chloride:
        return replace_unchecked(bare, {"exposure.sealed": False})
    return bare


def _renumber_layers(pair: Correlation, dropped: int) -> Correlation:
    """A correlated pair of keys once the outer layers are `dropped`. Theirs match nothing."""
    between = (
        re.sub(r"^layer\[(\d+)", lambda found: f"layer[{int(found[1]) - dropped}", key)
        for key in pair.between
    )
    return pair.model_copy(update={"between": tuple(between)})


def _require_sound(beams: Beams) -> None:
    """Raise `InputError` if the beam of mean values is over-reinforced, or cannot stand."""
    at_means, permanent = beams.at_means(), beams.beam.permanent_load.mean
    sections, area = at_means.sections, at_means.steel_area
    force = area * sections.yield_strength
    zone = compression_zone(force, sections.concrete_strength, sections.width)
    most = yielding_zone(sections.depth, sections.yield_strength)
    if zone[0] > most[0]:
        raise InputError(say("beam.over_reinforced", area=area[0], zone=zone[0], most=most[0]))
    load, mode = min((float(at_means.failure_load(mode, 0.0).min()), mode) for mode in MODES)
    if load <= permanent:
        name = say(f"beam.mode_{mode}")
        raise InputError(say("beam.overloaded", load=load, mode=name, permanent=permanent))


def _past_corrosion(case: ChlorideCase) -> Iterator[ResultWarning]:
    """Warn if the steel is critical at t = 0: one profile cannot tell how much it has lost."""
    if "corrosion.initial_loss" not in case.provenance or not (case.repair or case.residual):
        return
    before = CorrosionModel(_unrepaired(case))
    values = before.variables.drawn(before.draws(_FEW_SAMPLES))
    share = float(np.mean(before.initiation(values) == 0))
    if share >= _NOTABLE_SHARE:
        code = "beam.critical_before_repair" if case.repair else "beam.critical_at_start"
        yield ResultWarning("past_corrosion", say(code, share=share))


def _gain_warnings(case: Case, found: StructureResult) -> Iterator[ResultWarning]:
    if _is_treated(case) and found.unrepaired is None:
        yield ResultWarning("gain_unknown", say("beam.gain_needs_surface"))
    elif found.unrepaired:
        yield from life_warnings(case, found.unrepaired, repaired=False)
        if found.years_gained is None:
            yield ResultWarning("gain_unknown", say("beam.gain_needs_horizon"))
        if case.residual is None and case.repair:
            yield ResultWarning("unusual_input", say("beam.gain_needs_residual"))


def loss_sentence(case: Case, found: CorrosionResult) -> Message:
    """How much section the bars have lost at the service life."""
    life = case.criteria.service_life
    row = found.times.index(life)
    mean, high = found.mean_loss[row], found.loss_percentiles["95"][row]
    code = "beam.loss_random" if found.evaluations > 1 else "beam.loss_fixed"
    return say(code, life=life, mean=mean, high=high)


def beam_verdict(case: Case, found: StructureResult, is_random: bool) -> Iterator[Text]:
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
            "beam.governs",
            place=describe_governing_failure(found.governing, case.beam.span),
        )
    yield from _gain(found)


def _gain(found: StructureResult) -> Iterator[Text]:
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


def annual_beta(found: StructureResult, year: int, equals: str = "= ") -> Text:
    """The annual β as text after its symbol: "= 4.48", or a bound where no sample fails or all do."""
    beta, (low, _) = found.annual_beta[year - 1], found.annual_beta_interval[year - 1]
    pf, high = found.hazard.pf[year - 1], found.hazard.high[year - 1]
    if beta is not None:
        return f"{equals}{beta:.2f}"
    if low is None and (pf >= 1 or high == 0):
        return f"{equals}−∞" if pf >= 1 else f"{equals}∞"
    return wording.beta(None, (low, None))


def describe_governing_failure(governing: GoverningFailure, span: float) -> Message:
    """The governing failure mode and its section, as in "bending at midspan"."""
    mode, metres = say(f"beam.mode_{governing.mode}"), governing.position / 1000
    if math.isclose(governing.position, span / 2):
        return say("beam.at_midspan", mode=mode)
    return say("beam.from_support" if metres else "beam.at_support", mode=mode, metres=metres)
