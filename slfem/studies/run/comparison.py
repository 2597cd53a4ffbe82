"""Where the simplified approach claims more than the finite elements, and why.

The simplifications are undone one after another, on the same samples, so that their effects add
up to the whole difference.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from slfem.case.schema import Case
from slfem.messages import ResultWarning, Text, say, wording
from slfem.models.chloride import Deterministic, SampledCase
from slfem.models.member_builder import layer_thickness
from slfem.models.section.at_means import SectionResult
from slfem.numerics.arrays import Array, Indices
from slfem.physics.closed_forms.ingress import SimplifiedApproach
from slfem.physics.member import ingress_part
from slfem.reliability.estimate import Reliability
from slfem.reliability.limit_state import reliability_index
from slfem.solvers.engine import Engine, at_times
from slfem.solvers.layered.refinement import TOLERANCE, RefinedSolvers
from slfem.studies.run.cross_checks import by_composite_media
from slfem.studies.run.findings import Findings
from slfem.studies.warnings.simplified import unchecked_simplified_warnings

_NOTABLE_BETA, _NOTABLE_AGEING_BETA, _NOTABLE_LIFE_RATIO = 0.02, 0.04, 1.05
_FEWEST_FAILURES, _FEWEST_SAMPLES = 3, 5


@dataclass(frozen=True)
class ModelDifference:
    """What each effect adds at `time`: to p_f, or to the content at the means."""

    time: float
    quantity: str
    simplified: float
    fe: float
    effects: dict[str, float]

    @property
    def cause(self) -> str:
        """The effect that does most to make the simplified approach look safer."""
        return max(self.effects, key=lambda name: self.effects[name])


def compare(
    sampled: SampledCase,
    means: Deterministic,
    single: RefinedSolvers,
    section: SectionResult | None,
    found: Findings,
    times: Array,
) -> tuple[tuple[ModelDifference, ...], list[ResultWarning]]:
    """Explain the difference at the service life, and at any time where a claim is unsafe.

    `single` is the solve at the means.
    """
    if means.simplified is None:
        return (), []
    case, member = sampled.case, sampled.variables.mean_member()
    lives = (section or means).time_to_critical, means.simplified.time_to_critical
    unsafe, facts = _unsafe_claims(case, lives, found)
    # Each is explained at the first of `times` that is not before it, and is above 0.
    claims = {name: float(times[np.searchsorted(times, t).clip(1)]) for name, t in unsafe.items()}
    life = case.criteria.service_life
    at = np.unique([life, *claims.values()])
    of_section = section.history if section else None
    at_means = _differences(sampled, single.finer, None, single.contents, at, of_section)
    explained, samples = at_means, 0 if found.draws is None else found.draws.shape[1]
    if found.engine:
        in_pf = _differences(
            sampled, found.engine, found.draws, found.contents, at, found.section_model
        )
        # So few draws say nothing of a rare failure.
        if max(each.fe for each in in_pf.values()) * samples >= _FEWEST_FAILURES:
            explained = in_pf
    warnings = []
    for cause in dict.fromkeys(explained[time].cause for time in claims.values()):
        names = [name for name, time in claims.items() if explained[time].cause == cause]
        why = {"time": claims[names[0]], "cause": say(f"simplified.cause_{cause}")}
        message = say(f"simplified.unsafe_{'_'.join(names)}", **facts, **why)
        warnings.append(ResultWarning("simplified_unsafe", message))
    critical = case.criteria.critical_chloride.mean
    warnings += _ageing_warning(at_means[life], explained[life], critical, samples)
    if found.reliability and not found.reliability.fe:
        warnings += unchecked_simplified_warnings(member)
    return tuple(explained.values()), warnings


def _differences(
    sampled: SampledCase,
    engine: Engine,
    z: Array | None,
    solved: Array | None,
    times: Array,
    section: Engine | None,
) -> dict[float, ModelDifference]:
    """The effects at `times`, which are above 0 and among the engine's. Without z, at the means.

    `solved` is what the engine gives for these samples, where that is known.
    """
    variables = sampled.variables
    values = variables.means() if z is None else variables.drawn(z)
    member = variables.member(values)
    rows = np.searchsorted(engine.times, times)
    on_bar = engine.at_steel(member) if solved is None else solved
    at_front = engine.at_steel(replace(member, bar_diameter=0.0)) if member.bar_diameter else on_bar
    ingress = at_times(engine, ingress_part(member), times)
    approach = SimplifiedApproach(variables.mean_member())
    residual = approach.residual(member)
    assert member.surface is not None
    series = by_composite_media(member, times)
    # The erfc form lets the residual content give way to the surface content.
    kept = 1.0 if approach.has_two_layers else 1 - series / np.maximum(member.surface, 1e-300)
    # The content at the steel, once each effect and all before it are taken into account.
    steps = {
        "formula": series + kept * residual,
        "unequal_ageing": ingress + kept * residual,
        "cover_scatter": ingress + kept * member.initial(member.steel),
        "redistribution": at_front[rows],
        "first_passage": _peaks(at_front, rows),
    }
    if member.bar_diameter:
        steps["bar_depth"] = _peaks(on_bar, rows)
    if section:
        steps["section"] = _peaks(section.at_steel(member), np.searchsorted(section.times, times))
    contents = [approach.at_steel(member, times, layer_thickness(values)), *steps.values()]
    levels = [(each if z is None else each >= member.critical).mean(axis=1) for each in contents]
    quantity, differences = "content" if z is None else "pf", {}
    for time, level in zip(times.tolist(), np.transpose(levels).tolist(), strict=True):
        effects = dict(zip(steps, np.diff(level).tolist(), strict=True))
        differences[time] = ModelDifference(time, quantity, level[0], level[-1], effects)
    return differences


def _peaks(contents: Array, rows: Indices) -> Array:
    """The highest content of each sample up to each of the `rows`."""
    return np.array([contents[: row + 1].max(axis=0) for row in rows])


def _unsafe_claims(
    case: Case, lives: tuple[float | None, float | None], found: Findings
) -> tuple[dict[str, float], dict[str, Text]]:
    """The time at which each overstated result is to be explained, and the results to quote.

    `lives` are the times to critical at the means, by finite elements and by the simplified
    approach. The service lives take their place where both models have been sampled.
    """
    name, horizon, claims, facts = "time", case.analysis.horizon, {}, {}
    if (models := found.reliability) and (fe := models.fe) and (simple := models.simplified):
        name, lives = "life", (fe.service_life, simple.service_life)
        facts["fe_beta"] = wording.beta(fe.beta, fe.beta_interval)
        facts["beta"] = wording.beta(simple.beta, simple.beta_interval)
        if _overstates_beta(fe, simple):
            claims["beta"] = case.criteria.service_life
    facts["fe_life"], facts["life"] = (wording.life(time, horizon) for time in lives)
    claimed = horizon if lives[1] is None else lives[1]
    if lives[0] is not None and claimed > _NOTABLE_LIFE_RATIO * lives[0] + 0.02:
        claims[name] = lives[0]
    return claims, facts


def _overstates_beta(fe: Reliability, simplified: Reliability) -> bool:
    """Whether the simplified β passes what fails, or is notably too high beyond sampling error."""
    if simplified.meets_target and fe.meets_target is False:
        return True
    lowest, highest = simplified.beta_interval[0], fe.beta_interval[1]
    if fe.beta is not None and simplified.beta is not None and fe.method in ("form", "sorm"):
        return simplified.beta > fe.beta + _NOTABLE_BETA
    if lowest is None or highest is None:
        return False
    if fe.beta is None or simplified.beta is None:
        return lowest > highest
    return lowest > fe.beta and simplified.beta > fe.beta + _NOTABLE_BETA


def _ageing_warning(
    at_means: ModelDifference, explained: ModelDifference, critical: float, samples: int
) -> Iterator[ResultWarning]:
    """Warn where unequal ageing matters at the means, or else in the samples that fail.

    Those have other exponents than the means, where the effect may not show.
    """
    missed, total = at_means.effects["unequal_ageing"], at_means.fe
    if missed > max(0.05 * total, TOLERANCE * critical):
        message = say("simplified.ageing_at_means", missed=missed, total=total, time=at_means.time)
        yield ResultWarning("unequal_ageing", message)
    elif explained.quantity == "pf":
        before = explained.simplified + explained.effects["formula"]
        added = explained.effects["unequal_ageing"]
        if min(before, added, 1 - before - added) * samples < _FEWEST_SAMPLES:
            return
        loss = float(reliability_index(before) - reliability_index(before + added))
        if loss > _NOTABLE_AGEING_BETA:
            yield ResultWarning("unequal_ageing", say("simplified.ageing_in_beta", loss=loss))
