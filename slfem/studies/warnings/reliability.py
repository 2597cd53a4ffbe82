"""Warnings on how far a reliability can be trusted."""

from collections.abc import Iterator

import numpy as np

from slfem.case.schema import Case
from slfem.messages import Message, ResultWarning, Text, say, wording
from slfem.numerics.arrays import Array
from slfem.physics.member import Member, take_samples
from slfem.reliability.estimate import Reliability
from slfem.reliability.limit_state import failure_probability, reliability_index
from slfem.reliability.methods import half_interval
from slfem.solvers.layered.refinement import RefinedSolvers
from slfem.studies.common.reliabilities import MODEL_NAMES

_SOLVED_AGAIN = 512
_FEW_FAILURES = 30
_NOTABLE_BETA = 0.02
_NOTABLE_GAP = 0.1
_RARE = 0.002


def sampling_warnings(case: Case, model: str, found: Reliability) -> Iterator[ResultWarning]:
    """Warn where the samples behind a governing reliability are too few, or its method changed."""
    name, target = MODEL_NAMES[model], case.criteria.target_beta
    if found.sampled_interval:
        yield from approximation_warning(case, model, found)
        return
    if (case.analysis.method, found.method) == ("subset", "importance"):
        yield ResultWarning("differs_from_sampling", say("trust.subset_missed", model=name))
    if case.analysis.method in ("form", "sorm") and found.method == "importance":
        yield ResultWarning("unused_input", say("cores.form_replaced", method=case.analysis.method))
    if few := _few_failures(case, name, found):
        yield ResultWarning("few_failures", few)
    precision, reached = case.analysis.beta_precision, half_interval(found.beta_interval)
    if precision and reached > precision:
        code = "trust.imprecise" if reached < np.inf else "trust.imprecise_bound"
        facts = {"reached": reached, "solves": found.evaluations, "precision": precision}
        message = say(code, model=name, remedy=_remedy(case, found.pf), **facts)
        yield ResultWarning("precision_not_reached", message)
    low, high = found.beta_interval
    if (low is None or low < target) and (high is None or target < high):
        remedy = say("trust.more_solves") if case.section else _remedy(case, found.pf)
        message = say("trust.too_close", model=name, target=target, remedy=remedy)
        yield ResultWarning("too_close_to_call", message)


def _remedy(case: Case, pf: float) -> Message:
    is_rare = case.analysis.method == "sampling" and pf < _RARE and not case.inspection
    return say("trust.use_importance" if is_rare else "trust.more_samples")


def _few_failures(case: Case, name: Text, found: Reliability) -> Text | None:
    count, target = found.evaluations, case.criteria.target_beta
    failures, allowed = round(found.pf * count), failure_probability(target)
    for_rare_events = found.method in ("importance", "subset")
    if for_rare_events and found.pf < 0.1:
        return say("trust.no_failures", model=name) if found.beta is None else None
    if min(failures, count - failures) < _FEW_FAILURES:
        code = "trust.bounded" if found.beta is None else "trust.rough"
        return say(
            code, model=name, failures=failures, samples=count, remedy=_remedy(case, found.pf)
        )
    if allowed * count < _FEW_FAILURES and not for_rare_events:
        remedy = _remedy(case, allowed)
        return say("trust.rough_life", model=name, samples=count, target=target, remedy=remedy)
    return None


def approximation_warning(case: Case, model: str, found: Reliability) -> Iterator[ResultWarning]:
    """Warn where FORM or SORM differs from the importance sampling that checks it."""
    if found.sampled_interval is None:
        return
    (low, high), sampled = found.sampled_interval, found.beta_by_sampling
    own, target = float(reliability_index(found.pf)), case.criteria.target_beta
    nearest = np.clip(own, low or -np.inf, high or np.inf) if sampled is None else sampled
    if abs(own - nearest) > _NOTABLE_GAP or (own >= target) != (nearest >= target):
        name, method = MODEL_NAMES[model], found.method.upper()
        beta = wording.beta(sampled, (low, high))
        message = say("trust.approximation", model=name, method=method, own=own, sampled=beta)
        yield ResultWarning("differs_from_sampling", message)


def discretisation_warning(
    case: Case, refined: RefinedSolvers, members: Member, contents: Array
) -> Iterator[ResultWarning]:
    """Solve the samples nearest to failure again, twice as finely, and warn if β moves.

    `contents` is the chloride at the steel of `members` by `refined.engine`.
    """
    life = case.criteria.service_life
    coarse = members.critical - contents[refined.engine.times <= life].max(axis=0)
    nearest, fine = np.argsort(np.abs(coarse))[:_SOLVED_AGAIN], coarse.copy()
    again = refined.finer.at_steel(take_samples(members, nearest))[refined.finer.times <= life]
    fine[nearest] = members.critical[nearest] - again.max(axis=0)
    counts = np.array([(coarse <= 0).sum(), (fine <= 0).sum()])
    before, after = reliability_index((counts + 0.5) / (len(coarse) + 1))
    if abs(counts[0] - counts[1]) > 3 and abs(after - before) > _NOTABLE_BETA:
        yield ResultWarning("discretisation", say("trust.discretisation", change=after - before))


def start_warning(case: Case, found: Reliability) -> Iterator[ResultWarning]:
    """Warn where failures at t = 0 take up more than 5 % of the p_f that the target allows."""
    at_start = found.pf_at_start or 0.0
    if at_start > 0.05 * failure_probability(case.criteria.target_beta):
        later, life = found.pf - at_start, case.criteria.service_life
        message = say("trust.critical_at_start", at_start=at_start, later=later, life=life)
        yield ResultWarning("critical_at_start", message)
