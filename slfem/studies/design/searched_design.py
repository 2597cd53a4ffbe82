"""A design value by search, what any value reaches by finite elements, and the scan for a figure."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from slfem.case.compatibility import why_not_simplified
from slfem.case.schema import Model, replace_unchecked
from slfem.messages import Message, ResultWarning, Text, joined, say, wording
from slfem.models.variables import Variables
from slfem.physics.closed_forms.ingress import SimplifiedApproach
from slfem.solvers.layered.refinement import TOLERANCE
from slfem.studies.common.factor_design import NoAnswerError
from slfem.studies.common.search import PassingRanges, search
from slfem.studies.common.unknowns import Unknown, describe_beside_beta
from slfem.studies.design.factor_checks import Step
from slfem.support.json_fields import if_present

METHODS = ("partial_factors", "simplified", "fe")
_NOTABLE_BETA = 0.05
_POINTS_BEYOND = 3


@dataclass(frozen=True)
class Answer:
    """What one method finds: the nominal `value` in mm or m²/s, or None with the reason in `note`.

    `beta` is what that value really reaches, by finite elements. With it, the `finished_surface` stands
    that many mm proud of the original one (below 0, recessed), over a `finished_cover`.
    """

    value: float | None
    note: str = ""
    beta: float | None = None
    beta_interval: tuple[float | None, float | None] | None = None
    beta_simplified: float | None = None
    sensitivities: dict[str, float] | None = None
    finished_surface: float | None = None
    finished_cover: float | None = None
    factors: dict[str, float] | None = if_present()
    steps: tuple[Step, ...] | None = if_present()


def method_name(method: str) -> Message:
    return say(f"design.method_{method}")


def with_reliability(answer: Answer, unknown: Unknown, position: float) -> Answer:
    """The answer with the β that it reaches by each of the case's models."""
    models = unknown.case.analysis.models if unknown.trials["fe"].scan_size else ()
    if "fe" in models:
        trial = unknown.trials["fe"].exact(position)
        answer = replace(answer, beta=trial.beta, beta_interval=trial.beta_interval)
        answer = replace(answer, sensitivities=trial.sensitivities())
    if "simplified" in models and not why_not_simplified(unknown.case):
        answer = replace(answer, beta_simplified=unknown.trials["simplified"].exact(position).beta)
    return answer


def passing_ranges(unknown: Unknown, model: Model) -> PassingRanges:
    trials, task = unknown.trials[model], say("design.task", method=method_name(model))

    def scanned(position: float) -> float:
        """The rough margin, confirmed where it says that everything passes, or nothing."""
        margin = trials.rough_margin(position)
        is_surprise = position == unknown.grid[0 if margin >= 0 else -1]
        return trials.exact_margin(position) if unknown.case.section and is_surprise else margin

    return search(unknown.grid, trials.exact_margin, unknown.tolerance, task, scanned)


def design_by_search(unknown: Unknown, model: Model) -> tuple[float, Answer]:
    """The position at which a model just passes, and its answer. Raises NoAnswerError if none does."""
    trials = unknown.trials[model]
    if model not in unknown.case.analysis.models:
        raise NoAnswerError(say("design.model_not_chosen"))
    if model == "simplified" and (reason := why_not_simplified(unknown.case)):
        raise NoAnswerError(reason)
    found = passing_ranges(unknown, model)
    if not found.ranges:
        raise NoAnswerError(joined(_why_none_passes(unknown, model, found.best)))
    # The range towards the safe end is the one to build in. Others are narrow windows.
    position, end = found.ranges[-1]
    notes = [] if trials.scan_size else [say("design.at_means")]
    *others, last = [
        say("run_page.range", low=unknown.describe(low), high=unknown.describe(high))
        for low, high in found.ranges
    ]
    if end < unknown.grid[-1]:
        notes.append(say("design.fails_again", range=last))
    if others:
        notes.append(say("design.other_ranges", ranges=others))
    if position == 0 and unknown.is_length:
        notes.append(say("design.no_layer_needed"))
    elif position == unknown.grid[0]:
        no_limit = say("design.no_limit", value=unknown.describe(position))
        raise NoAnswerError(joined([no_limit, *notes]))
    return position, Answer(unknown.value(position), str(joined(notes)))


def _why_none_passes(unknown: Unknown, model: Model, best: float) -> Iterator[Text]:
    member = Variables(unknown.case_at(best)).mean_member()
    residual, critical = SimplifiedApproach(member).residual_at_steel, member.critical.item()
    if residual >= critical:
        yield say("factors.residual_too_high", residual=residual, critical=critical)
        return
    low, high = sorted((unknown.grid[0], unknown.grid[-1]), key=unknown.value)
    yield say("design.nothing_passes", low=unknown.describe(low), high=unknown.describe(high))
    if unknown.trials[model].scan_size:
        trial = unknown.trials[model].exact(best)
        yield say("design.best_beta", beta=wording.beta(trial.beta, trial.beta_interval))
    sealed = replace(
        unknown, case=replace_unchecked(unknown.case_at(best), {"exposure.sealed": True})
    )
    if unknown.case.residual and sealed.trials["fe"].rough_margin(best) < 0:
        yield say("design.residual_decides")


def unsafe_warning(unknown: Unknown, method: str, position: float) -> Iterator[ResultWarning]:
    """Warn if the value that another `method` has found fails by finite elements."""
    trials, criteria = unknown.trials["fe"], unknown.case.criteria
    value = describe_beside_beta(unknown.value(position), unknown.find)
    facts = {"method": method_name(method), "value": value}
    if trials.scan_size:
        trial, target = trials.exact(position), criteria.target_beta
        slack = _NOTABLE_BETA if method == "partial_factors" else 0.0
        unsafe = trial.beta_interval[1] is not None and trial.beta_interval[1] < target - slack
        beta = wording.beta(trial.beta, trial.beta_interval)
        message = say("design.unsafe_beta", beta=beta, target=target, **facts)
    else:
        peak, critical = trials.peak(position), criteria.critical_chloride.mean
        unsafe = peak > (1 + TOLERANCE) * critical
        message = say("design.unsafe_peak", peak=peak, critical=critical, **facts)
    if unsafe:
        yield ResultWarning("design_unsafe", message)


@dataclass(frozen=True)
class Scan:
    """At each of the `values`, β from the scan's fewer samples, or else the peak at the steel."""

    model: Model
    is_beta: bool
    values: tuple[float, ...]
    results: tuple[float | None, ...]


def scan_of(unknown: Unknown, model: Model, answers: Collection[float]) -> Scan:
    """The trials that the search has made around the positions of the `answers`, or else all."""
    grid, trials = unknown.grid, unknown.trials[model]
    if answers:
        before = [x for x in grid if x < min(answers)][-_POINTS_BEYOND:]
        after = [x for x in grid if x > max(answers)][:_POINTS_BEYOND]
        grid = (*before, *(x for x in grid if min(answers) <= x <= max(answers)), *after)
    is_beta = bool(trials.scan_size)
    results = (trials.rough(x).beta if is_beta else trials.peak(x) for x in grid)
    return Scan(model, is_beta, tuple(map(unknown.value, grid)), tuple(results))
