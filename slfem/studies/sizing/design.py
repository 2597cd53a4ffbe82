"""`slfem design`: the least cover or thickness, or the highest coefficient."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import cache

from slfem.analytic.simplified import SimplifiedApproach
from slfem.case.research import why_not_simplified
from slfem.case.schema import Case, Model, changed
from slfem.case.without_chloride import has_chloride
from slfem.choices import Find
from slfem.layered.refinement import TOLERANCE
from slfem.marks import if_present
from slfem.physics.variables import Variables
from slfem.studies import wording
from slfem.studies.carbonation.assessment import (
    carbonation_cautions,
    reliability_with,
    required_cover,
)
from slfem.studies.cautions import input_cautions, simplified_limits, thin_layer_caution
from slfem.studies.probabilistic import refuse_in_search
from slfem.studies.result import CaseResult, Caution
from slfem.studies.running.unsafe_side import territory_cautions
from slfem.studies.sizing.factor_design import (
    NoAnswerError,
    NoLimitError,
    factor_cautions,
    factors_for,
    has_two_layers,
    layered_span,
    residual_too_high,
    solve_by_factors,
)
from slfem.studies.sizing.factor_steps import Step, factor_steps
from slfem.studies.sizing.search import search
from slfem.studies.sizing.trials import Trial, peak_at_means, sampled_trial, scan_samples
from slfem.studies.sizing.unknowns import Unknown, describe, unknown_of

METHODS = {
    "partial_factors": "partial factors",
    "simplified": "the simplified approach",
    "fe": "finite elements",
}
_TOLERANCE = 0.02
_NOTABLE_BETA = 0.05
_GOALS = {
    "cover": "least nominal cover",
    "thickness": "least nominal repair thickness",
    "diffusion_coefficient": "highest mean diffusion coefficient",
}


@dataclass(frozen=True)
class Answer:
    """The nominal `value` in mm or m²/s, or None with the reason in `note`.

    `beta` is what that value really reaches, by finite elements.
    """

    value: float | None
    note: str = ""
    beta: float | None = None
    beta_interval: tuple[float | None, float | None] | None = None
    beta_simplified: float | None = None
    sensitivities: dict[str, float] | None = None
    factors: dict[str, float] | None = if_present()
    steps: tuple[Step, ...] | None = if_present()


@dataclass(frozen=True, kw_only=True)
class DesignResult(CaseResult):
    """`key` is the value of the case that was looked for."""

    verdict: str
    find: Find
    key: str
    partial_factors: Answer
    simplified: Answer
    fe: Answer
    carbonation: Answer | None = if_present()


def design(case: Case, find: Find) -> DesignResult:
    """Find one value by partial factors, by the simplified approach and by finite elements."""
    if find == "cover" and not has_chloride(case) and not case.repair:
        return _against_carbonation(case)
    unknown = unknown_of(case, find)
    trials = _Trials(unknown)
    answers: dict[str, Answer] = {}
    warnings: list[Caution] = []
    advised = case
    for method in METHODS:
        try:
            if method == "partial_factors":
                position, answer = _by_factors(unknown)
                warnings += factor_cautions(case, has_two_layers(unknown.case_at(position)))
            else:
                position, answer = _by_search(trials, "fe" if method == "fe" else "simplified")
        except NoAnswerError as reason:
            answers[method] = Answer(None, str(reason))
        else:
            answers[method], advised = trials.judged(answer, position), unknown.case_at(position)
            if method != "fe" and "fe" in case.analysis.models:
                warnings += _unsafe_caution(trials, method, position)
    thin = [
        caution
        for method, answer in answers.items()
        if answer.value and unknown.is_length
        for caution in thin_layer_caution(answer.value, f" by {METHODS[method]}")
    ]
    warnings += thin[-1:]
    if answers["simplified"].value is not None or answers["partial_factors"].value is not None:
        warnings += simplified_limits(advised)
        if "fe" not in case.analysis.models:
            warnings += territory_cautions(Variables(advised).mean_member())
    return DesignResult(
        case=case,
        verdict=_verdict(unknown, find, answers),
        find=find,
        key=unknown.key,
        warnings=(*warnings, *input_cautions(advised, uses_factors=True)),
        **answers,
    )


def _against_carbonation(case: Case) -> DesignResult:
    refuse_in_search(case)
    cover, criteria = required_cover(case), case.criteria
    found = None if cover is None else reliability_with(case, cover)
    answer = (
        Answer(cover, "", found.beta, found.beta_interval, None, found.sensitivities)
        if found
        else Answer(cover)
    )
    target = f"β = {criteria.target_beta:g} at " * (cover is None or found is not None)
    goal = f"{_GOALS['cover']} for {target}{wording.years(criteria.service_life)}"
    if cover is None:
        answer = Answer(None, "The cover scatters too much, or analysis.samples is too few.")
        verdict = f"No {goal} was found against carbonation. {answer.note}"
    else:
        verdict = f"The {goal} is {describe(cover, True)}, against carbonation."
    return DesignResult(
        case=case,
        verdict=verdict,
        find="cover",
        key="concrete.cover",
        carbonation=answer,
        warnings=(*carbonation_cautions(case, "carbonation", None), *input_cautions(case)),
        **dict.fromkeys(METHODS, Answer(None, "The case has no chloride.")),
    )


class _Trials:
    def __init__(self, unknown: Unknown) -> None:
        self.unknown, self.case = unknown, unknown.case
        random = Variables(unknown.case_at(unknown.grid[1])).names
        self.scan = scan_samples(self.case) if random else None
        self.sampled = cache(self._sampled)

    def _sampled(self, model: Model, position: float, samples: int | None = None) -> Trial:
        return sampled_trial(self.unknown.case_at(position), model, samples)

    def margin(self, model: Model, position: float) -> float:
        criteria = self.case.criteria
        if self.scan:
            return self.sampled(model, position).assured - criteria.target_beta
        return criteria.critical_chloride.mean - peak_at_means(
            self.unknown.case_at(position), model
        )

    def rough(self, model: Model, position: float) -> float:
        if not self.scan:
            return self.margin(model, position)
        return self.sampled(model, position, self.scan).index - self.case.criteria.target_beta

    def judged(self, answer: Answer, position: float) -> Answer:
        models = self.case.analysis.models if self.scan else ()
        if "fe" in models:
            trial = self.sampled("fe", position)
            answer = replace(
                answer,
                beta=trial.beta,
                beta_interval=trial.beta_interval,
                sensitivities=trial.sensitivities,
            )
        if "simplified" in models and not why_not_simplified(self.case):
            answer = replace(answer, beta_simplified=self.sampled("simplified", position).beta)
        return answer


def _by_factors(unknown: Unknown) -> tuple[float, Answer]:
    sides, repair = [unknown], unknown.case.repair
    if unknown.key == "concrete.cover" and repair and repair.has_layer:
        # The formula and its factors change where the cover equals the cut: try the deeper side first.
        cut = repair.removal_depth.mean
        sides = [
            replace(unknown, case=unknown.case_at(x)) for x in (cut + 1, cut) if x > unknown.grid[0]
        ] or sides
    for side in sides:
        try:
            factors, source = factors_for(side.case, layered_span(side)[2])
            position = solve_by_factors(side, factors)
            break
        except NoLimitError:
            if side is sides[-1]:
                raise
    steps = tuple(factor_steps(unknown.case_at(position), factors))
    note = f"Factors: {source}."
    return position, Answer(unknown.value(position), note, factors=asdict(factors), steps=steps)


def _by_search(trials: _Trials, model: Model) -> tuple[float, Answer]:
    unknown, case = trials.unknown, trials.case
    if model not in case.analysis.models:
        raise NoAnswerError("It is not among analysis.models.")
    if model == "simplified" and (reason := why_not_simplified(case)):
        raise NoAnswerError(reason)
    found = search(
        unknown.grid,
        lambda x: trials.margin(model, x),
        _TOLERANCE,
        f"By {METHODS[model]}",
        rough=lambda x: trials.rough(model, x),
    )
    if not found.ranges:
        raise NoAnswerError(_why_none(trials, model, found.best))
    # The range towards the safe end is the one to build in. Others are narrow windows.
    position, end = found.ranges[-1]
    notes = [] if trials.scan else ["At the mean values, as nothing is random."]
    shown = [" to ".join(unknown.describe(unknown.value(x)) for x in each) for each in found.ranges]
    if end < unknown.grid[-1]:
        notes.append(f"Only {shown[-1]} passes: beyond that it fails again.")
    if len(shown) > 1:
        notes.append(f"Apart from this, {' and '.join(shown[:-1])} passes.")
    if position == 0 and unknown.is_length:
        notes.append("No layer is needed.")
    elif position == unknown.grid[0]:
        notes.insert(
            0,
            f"Even {unknown.describe(unknown.value(position))} passes: no limit on that side.",
        )
        raise NoAnswerError(" ".join(notes))
    return position, Answer(unknown.value(position), " ".join(notes))


def _why_none(trials: _Trials, model: Model, best: float) -> str:
    unknown = trials.unknown
    member = Variables(unknown.case_at(best)).mean_member()
    residual, critical = SimplifiedApproach(member).residual_at_steel, member.critical.item()
    if residual >= critical:
        return residual_too_high(residual, critical)
    ends = sorted(map(unknown.value, (unknown.grid[0], unknown.grid[-1])))
    reason = f"Nothing from {' to '.join(map(unknown.describe, ends))} passes."
    if trials.scan:
        trial = trials.sampled(model, best)
        reason += f" The best is β {wording.beta(trial.beta, trial.beta_interval)}."
    sealed = changed(unknown.case_at(best), {"exposure.sealed": True})
    if unknown.case.residual and _Trials(replace(unknown, case=sealed)).rough("fe", best) < 0:
        reason += " The residual chloride decides: see slfem removal."
    return reason


def _verdict(unknown: Unknown, find: Find, answers: dict[str, Answer]) -> str:
    method = "fe" if "fe" in unknown.case.analysis.models else "simplified"
    answer, criteria = answers[method], unknown.case.criteria
    if answer.value is None:
        return f"There is no {_GOALS[find]} by {METHODS[method]}. {answer.note}"
    target = f"β = {criteria.target_beta:g} at " * bool(Variables(unknown.case).names)
    return (
        f"The {_GOALS[find]} for {target}{wording.years(criteria.service_life)} is "
        f"{unknown.describe(answer.value)}, by {METHODS[method]}. {answer.note}"
    ).strip()


def check_by_elements(unknown: Unknown, position: float) -> list[Caution]:
    """Of a value that partial factors have given."""
    by_sampling = changed(
        unknown.case, {"analysis.method": "sampling", "analysis.sobol_indices": None}
    )
    trials = _Trials(replace(unknown, case=by_sampling))
    return list(_unsafe_caution(trials, "partial_factors", position))


def _unsafe_caution(trials: _Trials, method: str, position: float) -> Iterator[Caution]:
    unknown, criteria = trials.unknown, trials.case.criteria
    if trials.scan:
        trial = trials.sampled("fe", position)
        highest, slack = trial.beta_interval[1], _NOTABLE_BETA * (method == "partial_factors")
        unsafe = highest is not None and highest < criteria.target_beta - slack
        index = wording.beta(trial.beta, trial.beta_interval)
        reached = f"β {index}, against a target of {criteria.target_beta:g}"
    else:
        peak, critical = peak_at_means(unknown.case_at(position)), criteria.critical_chloride.mean
        unsafe = peak > (1 + TOLERANCE) * critical
        reached = f"{peak:.3g} at the steel, against a critical {critical:g}"
    if unsafe:
        yield Caution(
            "design_unsafe",
            f"By {METHODS[method]}, {unknown.describe(unknown.value(position))} would do. By finite "
            f"elements that reaches {reached}.",
        )
