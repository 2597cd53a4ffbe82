"""Warnings on [corrosion], [beam] and random fields."""

import math
from collections.abc import Iterator

from slfem.case.schema import Case, quantities
from slfem.case.structure import STRUCTURE_TABLES
from slfem.messages import ResultWarning, say
from slfem.models.beam.life import StructureResult
from slfem.models.beam.system import Beams

_ROUGH = 100
"""The effective sample size below which an annual β is called rough."""
_LIGHTEST = 22e-6
"""Reinforced concrete of normal weight is not lighter, in N/mm³."""


def unused_structure(case: Case, *, used: bool) -> Iterator[ResultWarning]:
    """Warn of inputs without effect. `used`: whether the command goes on past initiation."""
    if used and case.corrosion and case.corrosion.bond_factor and not case.beam:
        yield ResultWarning("unused_input", say("beam.bond_unused"))
    for key, value in quantities(case).items():
        if value.correlation is None or (not used and key.startswith(STRUCTURE_TABLES)):
            continue
        if not case.beam:
            yield ResultWarning("unused_input", say("beam.field_without_beam", key=key))
        elif not used:
            yield ResultWarning("unused_input", say("beam.field_unused_by_command", key=key))
        elif not value.is_random:
            yield ResultWarning("unused_input", say("beam.field_without_scatter", key=key))


def option_warnings(case: Case) -> Iterator[ResultWarning]:
    """Warn of options that act on the initiation, but not on the corrosion after it."""
    if case.analysis.method != "sampling" or case.analysis.beta_precision:
        yield ResultWarning("unused_input", say("beam.method_unused"))
    if case.stage:
        yield ResultWarning("unusual_input", say("beam.stages"))


def beam_warnings(beams: Beams) -> Iterator[ResultWarning]:
    """Warn where the model of the beam is on the unsafe side."""
    beam, case = beams.beam, beams.corroding.case
    spacing, variables = beam.span / (beam.sections - 1), beams.corroding.variables
    lengths = [variables.stated[key].correlation_length or math.inf for key in variables.names]
    most = min([beam.span / 10, beam.height.mean, *(length / 2 for length in lengths)])
    if spacing > most * (1 + 1e-9) or beam.sections % 2 == 0:
        needed = max(2 * math.ceil(beam.span / most / 2 - 1e-9) + 1, beam.sections | 1)
        message = say("beam.few_sections", sections=beam.sections, most=most, needed=needed)
        yield ResultWarning("discretisation", message)
    weight, cover = _LIGHTEST * beam.width.mean * beam.height.mean, case.concrete.cover.mean
    if beam.permanent_load.mean < weight:
        yield ResultWarning("unusual_input", say("beam.own_weight", weight=weight))
    if beam.width.mean - beam.bars * beam.bar_diameter < 2 * cover:
        yield ResultWarning("unusual_input", say("beam.side_cover", cover=cover))
    back = cover + beam.bar_diameter
    if case.repair and case.residual and cover < case.repair.removal_depth.mean < back:
        yield ResultWarning("unusual_input", say("beam.cut_beside_bars", back=back))


def life_warnings(
    case: Case, found: StructureResult, *, repaired: bool = True
) -> Iterator[ResultWarning]:
    """Warn where the samples are too few. Of an unrepaired beam, only the end of life counts."""
    required, life = case.criteria.service_life, found.service_life
    years = {math.ceil(required)} if repaired else set()
    years.add(found.years[-1] if life is None else math.floor(life) + 1)
    for year in sorted(years):
        size = found.hazard.effective[year - 1]
        if size < _ROUGH and not math.isnan(found.hazard.pf[year - 1]):
            code = "beam.rough" if repaired else "beam.rough_unrepaired"
            yield ResultWarning("few_failures", say(code, year=year, size=size))
            break
    low, high = found.service_life_interval
    if repaired and low is not None and low < required and (high is None or required < high):
        yield ResultWarning("too_close_to_call", say("beam.too_close"))
