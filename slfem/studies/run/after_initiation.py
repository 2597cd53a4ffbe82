"""What [corrosion] and [beam] add to a run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slfem.case.correlation import Correlation
from slfem.case.materials import Repair, Stage
from slfem.case.schema import Case, ChlorideCase, replace_unchecked
from slfem.errors import InputError
from slfem.messages import joined, say
from slfem.messages.warning import ResultWarning
from slfem.models.beam.life import StructureResult, beam_life, with_gain
from slfem.models.beam.propagation import CorrosionModel, CorrosionResult, section_loss
from slfem.models.beam.system import MODES, Beams
from slfem.physics.closed_forms.beam_resistance import compression_zone, yielding_zone
from slfem.reliability.quantity import Quantity
from slfem.studies.run.beam_sentences import beam_verdict, loss_sentence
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
        return AfterInitiation(loss, None, loss_sentence(case, loss), tuple(warnings))
    found = beam_life(beams, say("beam.task_beam"))
    warnings += [*beam_warnings(beams), *life_warnings(case, found)]
    if _is_treated(case) and case.exposure.surface_chloride:
        unrepaired = Beams(CorrosionModel(_unrepaired(case)), beams.beam)
        found = with_gain(found, beam_life(unrepaired, say("beam.task_unrepaired")))
    warnings += _gain_warnings(case, found)
    sentence = joined(beam_verdict(case, found, bool(corroding.variables.names)))
    return AfterInitiation(loss, found, sentence, tuple(warnings))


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
        "correlation": tuple(_renumbered(each, new) for each in case.correlation),
        "stage": tuple(stages),
    }
    bare = case.model_copy(update=update)
    if case.repair and case.exposure.surface_chloride:
        return replace_unchecked(bare, {"exposure.sealed": False})
    return bare


def _renumbered(pair: Correlation, dropped: int) -> Correlation:
    """The pair once the outer layers are `dropped`. If it names one of them, it matches nothing."""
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
