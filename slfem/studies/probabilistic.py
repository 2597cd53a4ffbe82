"""The reliability of a case by each model, on the same samples."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from slfem.arrays import Array
from slfem.case.schema import Case
from slfem.layered.refinement import Refined
from slfem.reliability.estimate import Reliability, estimate
from slfem.reliability.limit_state import LimitState, failure_probability, reliability_index
from slfem.reliability.sampling import first_draws, sample
from slfem.studies import wording
from slfem.studies.limit_states import Sampled
from slfem.studies.result import Caution, if_present

_REPORTED = ("fe", "fe_1d", "simplified")
MODEL_NAMES = {
    "updated": "the updating",
    "fe": "finite elements",
    "fe_1d": "finite elements in 1D",
    "simplified": "the simplified approach",
    "carbonation": "carbonation",
    "initiation": "chloride and carbonation",
}
_SPARE = 8192
_RESOLVED = 512
_FEW_FAILURES = 30
_NOTABLE_BETA = 0.02


@dataclass(frozen=True)
class Reliabilities:
    """With a [section], `fe` is that of the section and `fe_1d` that without it."""

    fe: Reliability | None = if_present()
    fe_1d: Reliability | None = if_present()
    simplified: Reliability | None = if_present()

    def by_model(self) -> dict[str, Reliability]:
        return {name: found for name in _REPORTED if (found := getattr(self, name))}


def spare_draws(sampled: Sampled) -> Array:
    """The first of the run's own samples, for what needs them in memory."""
    analysis = sampled.case.analysis
    return first_draws(len(sampled.variables.names), min(analysis.samples, _SPARE), analysis.seed)


def reliability_of(
    case: Case, state: LimitState, model: str, times: Array, z: Array
) -> Reliability:
    analysis, criteria = case.analysis, case.criteria
    task = f"Sampling {MODEL_NAMES[model]}"
    tally = sample(state, criteria.service_life, analysis.samples, analysis.seed, task)
    return estimate(state, tally, criteria.target_beta, times, z)


def widened(found: Reliability, error: float) -> Reliability:
    low, high = found.beta_interval
    interval = (None if low is None else low - error, None if high is None else high + error)
    return replace(found, beta_interval=interval)


def sampling_cautions(case: Case, model: str, found: Reliability) -> Iterator[Caution]:
    name, target, count = MODEL_NAMES[model], case.criteria.target_beta, found.evaluations
    low, high = found.beta_interval
    failures = round(found.pf * count)
    if min(failures, count - failures) < _FEW_FAILURES:
        yield Caution(
            "few_failures",
            f"By {name}, {failures:,} of {count:,} samples fail, so β is "
            f"{'only bounded' if found.beta is None else 'rough'}. Raise analysis.samples for more.",
        )
    elif failure_probability(target) * count < _FEW_FAILURES:
        yield Caution(
            "few_failures",
            f"{count:,} samples are too few to time the fall of β to {target:g} by {name}. "
            "Raise analysis.samples.",
        )
    if (low is None or low < target) and (high is None or target < high):
        yield Caution(
            "too_close_to_call",
            f"By {name}, the target β = {target:g} lies within the confidence interval. "
            f"Raise {'section.solves' if case.section else 'analysis.samples'} to settle it.",
        )


def discretisation_cautions(sampled: Sampled, refined: Refined, z: Array) -> Iterator[Caution]:
    """Solve the samples nearest to failure again, twice as finely, and see whether β moves."""

    def margins(state: LimitState, draws: Array) -> Array:
        load, resistance = state.respond(draws)
        life = sampled.case.criteria.service_life
        return np.asarray(resistance - load[state.times <= life].max(axis=0))

    coarse = margins(sampled.by_engine(refined.engine), z)
    nearest = np.argsort(np.abs(coarse))[:_RESOLVED]
    fine = coarse.copy()
    fine[nearest] = margins(sampled.by_engine(refined.finer), z[:, nearest])
    counts = np.array([(coarse <= 0).sum(), (fine <= 0).sum()])
    before, after = reliability_index((counts + 0.5) / (len(coarse) + 1))
    if abs(counts[0] - counts[1]) > 3 and abs(after - before) > _NOTABLE_BETA:
        yield Caution(
            "discretisation",
            f"Halving mesh and steps changes β by {after - before:+.2f}: many samples end very "
            "close to the critical content. Take β as uncertain by that much.",
        )


def start_caution(case: Case, found: Reliability) -> Iterator[Caution]:
    if found.pf_at_start > 0.05 * failure_probability(case.criteria.target_beta):
        yield Caution(
            "critical_at_start",
            f"In {wording.percent(found.pf_at_start)} of the samples the steel is at the critical "
            f"content from the start. Another {wording.percent(found.pf_later)} reach it within "
            f"{wording.years(case.criteria.service_life)}.",
        )
