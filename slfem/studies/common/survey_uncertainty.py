"""What a survey leaves unknown of β, when to inspect again, and what more cores would be worth.

p_f is a mean over the zones that the survey allows. Here each of some of those zones gets samples of
its own, and so a p_f of its own. What the cover readings leave unknown comes by weighting them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from slfem.case.schema import Case, start_age
from slfem.messages import Text, say
from slfem.models.variables import Variables
from slfem.models.zone.places import ZONE
from slfem.numerics.arrays import Array
from slfem.numerics.threads import map_in_order
from slfem.reliability.estimate import Reliability, finite_beta
from slfem.reliability.limit_state import LimitState, failure_probability, reliability_index
from slfem.reliability.readings import plausible_weights
from slfem.reliability.sobol import normal_points
from slfem.reliability.tally import first_passage, time_at

Interval = tuple[float | None, float | None]
MORE_CORES = (3, 6, 12)
_TAIL = 0.05
_ZONES, _SAMPLES_EACH, _COVERS = 128, 256, 1024
_FEW_SAMPLES = 4096
"""A case with fewer samples wants a quick answer, and gets an eighth of the solves."""
_STREAM = 3000
_SHIFT, _MOST_SHIFT = 0.6, 1.5
"""The samples are moved towards failure by this share of β, so that the better zones have some."""
_PRIOR_CORES = 1
"""How many cores the priors are worth."""
_SURE_BETA = 4.5


@dataclass(frozen=True)
class MoreCores:
    """The `chance` that so many more `cores` would turn a pass into a fail, or a fail into a pass."""

    cores: int
    chance: float


@dataclass(frozen=True)
class SurveyUncertainty:
    """The 90 % `interval` of β at the service life. An end is None where no sample fails, or all do.

    `inspect_by` is when its lower end falls to the target, in years from the last survey. It is None
    past the horizon. It and `more_cores` need cores.
    """

    interval: Interval
    inspect_by: float | None = None
    more_cores: tuple[MoreCores, ...] = ()


def survey_uncertainty(
    variables: Variables, state: LimitState, found: Reliability
) -> SurveyUncertainty | None:
    """What the survey leaves unknown of β. None unless that rests on a zone or on cover readings.

    A single profile cannot show what it leaves unknown, so the readings' part would mislead.
    """
    case, zone = variables.case, variables.zone
    if not zone and (case.residual or case.inspection or not case.concrete.cover.readings):
        return None
    times, life = np.array(found.curve.times), case.criteria.service_life
    by_zone, with_covers = _failure_probabilities(variables, state, found, np.append(times, life))
    best, worst = np.quantile(with_covers, [_TAIL, 1 - _TAIL], axis=1)
    # Where a few very bad zones make up p_f, the mean can lie beyond the quantile.
    interval = finite_beta(max(worst[-1], found.pf)), finite_beta(min(best[-1], found.pf))
    if (
        interval == (None, None) and 0 < found.pf < 1
    ):  # Each zone either fails whole, or not at all.
        interval = -_SURE_BETA, _SURE_BETA
    if zone is None:
        return SurveyUncertainty(interval)
    due = _time_when(times, np.maximum(worst[:-1], found.curve.pf), case.criteria.target_beta)
    if found.service_life is not None:
        due = found.service_life if due is None else min(due, found.service_life)
    surveyed = max([0.0, *(each.age - start_age(case) for each in case.inspection)])
    chances = _chances_of_change(by_zone[-1], found.pf, len(zone.survey.cores), case)
    more = tuple(map(MoreCores, MORE_CORES, chances))
    return SurveyUncertainty(interval, None if due is None else max(due - surveyed, 0.0), more)


def spans_target(interval: Interval | None, target: float) -> bool:
    """Whether the survey allows a β on either side of the target."""
    if interval is None or interval == (None, None):
        return False
    low, high = interval
    return (low is None or low < target) and (high is None or target <= high)


def spanning_sentence(interval: Interval | None, target: float) -> Text:
    """A sentence for a verdict whose survey allows a β on either side of the target, or else ""."""
    if interval and spans_target(interval, target):
        return say("zone.spans", interval=interval_words(interval))
    return ""


def interval_words(interval: Interval) -> Text:
    low, high = interval
    if low is None:
        return "–" if high is None else say("zone.up_to", high=high)
    return (
        say("zone.at_least", low=low) if high is None else say("zone.between", low=low, high=high)
    )


def _failure_probabilities(
    variables: Variables, state: LimitState, found: Reliability, times: Array
) -> tuple[Array, Array]:
    """p_f at the `times` (rows): for each zone, and for each pair of a zone and a cover."""
    zones, each = _ZONES, _SAMPLES_EACH
    if variables.case.analysis.samples < _FEW_SAMPLES:
        zones, each = zones // 2, each // 4
    if variables.zone is None:
        zones, each = 1, zones * each // 4
    towards_failure = -np.array([found.sensitivities.get(name, 0.0) for name in state.names])
    beta = np.clip(reliability_index(found.pf), -_SURE_BETA, _SURE_BETA)
    shift = towards_failure * np.clip(_SHIFT * beta, -_MOST_SHIFT, _MOST_SHIFT)
    z = normal_points(len(shift), zones * each, 0, _STREAM, state.width) + shift[:, None]
    own_zone = np.repeat(np.arange(zones), each)
    if variables.zone:
        row = state.names.index(ZONE)
        z[row], shift[row] = special.ndtri((own_zone + 0.5) / zones), 0.0
    weights = np.exp(-np.einsum("d,dn->n", shift, z))

    def times_to_failure(part: Array) -> Array:
        position, _ = first_passage(*state.respond(part))
        reached = time_at(np.minimum(position, len(state.times)), state.times)
        return np.where(position < np.inf, reached, np.inf)

    parts = np.array_split(z, -(-z.shape[1] // state.chunk), axis=1)
    failed_at = np.concatenate(map_in_order(times_to_failure, parts, say("zone.weighing")))
    group, cover_weights = np.zeros(len(weights), np.intp), np.ones((zones, 1))
    if readings := variables.case.concrete.cover.readings:
        covers = variables.drawn(z)["concrete.cover"]
        group, cover_weights = plausible_weights(readings, covers, _COVERS)
    # The weight that has failed by each time, and lastly all of it, by zone and group of covers.
    cell, shape = own_zone * cover_weights.shape[1] + group, (zones, cover_weights.shape[1])
    sums = np.array(
        [
            np.bincount(cell, weights * (failed_at <= time), shape[0] * shape[1]).reshape(shape)
            for time in (*times * (1 + 1e-9), np.inf)
        ]
    )
    of_each_zone = cover_weights.reshape(zones, -1, shape[1])
    paired = np.einsum("tzg,zcg->tzc", sums, of_each_zone).reshape(len(sums), -1)
    by_zone = sums.sum(axis=2)
    return by_zone[:-1] / by_zone[-1], np.minimum(paired[:-1] / paired[-1], 1)


def _time_when(times: Array, pf: Array, target: float) -> float | None:
    """When a rising `pf` first passes that of the target, or None if it never does."""
    allowed = failure_probability(target)
    if pf[-1] <= allowed:
        return None
    after = int(np.argmax(pf > allowed))
    within = slice(max(after - 1, 0), after + 1)
    return float(np.interp(allowed, pf[within], times[within]))


def _chances_of_change(by_zone: Array, pf: float, cores: int, case: Case) -> list[float]:
    """For each of `MORE_CORES`, the chance that the verdict would be another.

    After m cores more than n, the estimate has moved towards the true zone by a share √(m / (m + n))
    of the way, and the rest of the variance is still unknown. That is exact for a normal mean.
    """
    betas = np.clip(reliability_index(by_zone), -_SURE_BETA, _SURE_BETA)
    deviations, allowed = betas - betas.mean(), failure_probability(case.criteria.target_beta)
    own = np.clip(reliability_index(pf), -_SURE_BETA, _SURE_BETA)
    # The few samples of each zone give the spread, and the run's many give the level.
    centre = betas.mean() + own - reliability_index(special.ndtr(-betas).mean())
    chances = []
    for more in MORE_CORES:
        learnt = more / (more + cores + _PRIOR_CORES)
        moved = np.sqrt(learnt) * deviations[:, None] + np.sqrt(1 - learnt) * deviations
        later = special.ndtr(-(centre + moved)).mean(axis=1)
        chances.append(np.mean((later <= allowed) != (pf <= allowed)))
    # The cores of a smaller survey are among those of a larger one.
    return np.maximum.accumulate(chances).round(2).tolist()
