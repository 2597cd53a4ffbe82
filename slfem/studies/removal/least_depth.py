"""`slfem removal`: how much concrete must come off."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slfem.case.compatibility import chloride_case_for
from slfem.case.cores import is_inspected_zone
from slfem.case.schema import Case, ChlorideCase, tables_of
from slfem.messages import joined, say, wording
from slfem.messages.warning import ResultWarning
from slfem.models.chloride import time_grid
from slfem.models.old_cracks import with_dated_cracks
from slfem.models.section.at_means import SECTION_CODES
from slfem.models.variables import Variables
from slfem.models.zone.of_case import residual_population
from slfem.numerics.arrays import Array
from slfem.studies.common.bars import share_laid_bare
from slfem.studies.common.judgement import passed, with_reservations
from slfem.studies.common.later_profiles import mean_profile_at
from slfem.studies.common.removal_rule import rule_depths
from slfem.studies.common.search import search
from slfem.studies.common.survey_uncertainty import spanning_sentence
from slfem.studies.common.updated_draws import updated_draws
from slfem.studies.removal.cuts import Cuts, checked_repair
from slfem.studies.removal.remedies import Remedy, remedies, remedy_clause
from slfem.studies.removal.waiting import wait_until
from slfem.studies.result import ChlorideResult
from slfem.studies.run.assessment import assess
from slfem.studies.run.updating import updated, updating_warnings
from slfem.studies.warnings.cores import MeasuredPoint, critical_points_left
from slfem.studies.warnings.inputs import PRACTICAL_MINIMUM, input_warnings, thin_layer_warning
from slfem.studies.warnings.what_if import what_if_warnings
from slfem.support.json_fields import if_present, internal


@dataclass(frozen=True)
class Depths:
    """The removal depths in mm that meet one requirement.

    `depth` is the least of the `ranges` that pass. Where none does it is None, and `closest` is the
    depth that does best.
    """

    depth: float | None
    ranges: tuple[tuple[float, float], ...]
    closest: float | None
    note: str

    def allows(self, depth: float) -> bool:
        return any(low <= depth <= high for low, high in self.ranges)


@dataclass(frozen=True)
class Recommendation:
    """The depth to remove in whole mm, the `thickness` that goes back on, and what they reach.

    `bars_exposed` is the share of the bars that the cut lays bare. `critical_left` has the measured
    values that stay although they reach the mean critical content. For a later repair it has
    the highest computed value of each core instead. Where no depth passes, `remedies` has the other
    measures that were tried, or `repair_before` the time in years that a later repair has missed.
    """

    depth: int | None
    reason: str
    thickness: float | None = None
    beta: float | None = None
    beta_interval: tuple[float | None, float | None] | None = None
    peak_at_steel: float | None = None
    sensitivities: dict[str, float] | None = None
    bars_exposed: float | None = None
    critical_left: tuple[MeasuredPoint, ...] | None = None
    beta_survey_interval: tuple[float | None, float | None] | None = if_present()
    repair_before: float | None = if_present()
    remedies: tuple[Remedy, ...] = internal(())


@dataclass(frozen=True)
class RemovalCurve:
    """The scan: the peak at the means within the service life, and β from fewer samples."""

    depths: tuple[float, ...]
    peak_at_steel: tuple[float, ...]
    beta: tuple[float | None, ...]


@dataclass(frozen=True)
class ChlorideProfile:
    """The contents before the repair at `depths` in mm: their `mean`, and those of each core."""

    depths: Array
    mean: Array
    cores: tuple[Array, ...]


@dataclass(frozen=True, kw_only=True)
class RemovalResult(ChlorideResult):
    """The result of `removal`. Depths are in mm, and contents in the case's chloride unit.

    Attributes:
        verdict: The finding, in words.
        passed: Whether a depth can be recommended. None where a check has put the numbers in doubt.
        searched: The table whose depth was searched: "repair", or such as "stage[1]".
        start: When that repair is made, in years.
        recommended: The whole depth to remove, the thickness to put back, and the β that they reach.
        rule: The depths that meet the limits on residual chloride of Rahimi (2020), 4.2.4.2.
        means: The depths that keep the steel under the critical content, at the mean values.
        reliability: The depths that reach the target β at the service life.
        curve: The peak content at the steel, and a rough β, at each depth that was scanned.
        warnings: What limits the result, each with a stable code.
    """

    verdict: str
    passed: bool | None
    searched: str
    start: float
    recommended: Recommendation
    rule: Depths
    means: Depths
    reliability: Depths
    curve: RemovalCurve
    profile: ChlorideProfile = internal()


def removal(case: Case) -> RemovalResult:
    """Find the least depth of concrete to remove, so that a repair lasts its service life.

    Depths are judged by the rule of Rahimi (2020), 4.2.4.2, by finite elements at the mean values, and
    by the reliability index. The finished surface stays where the case has it, so a deeper cut gets a
    thicker repair. With inspections, β and the mean values are the updated ones.

    Args:
        case: A case with a [repair], or else a [[stage]] that repairs, of which the first is
            searched. Its `removal_depth` in mm is only a first guess.

    Returns:
        The recommended depth in mm, or None with the reason, and the depths that meet each requirement.

    Raises:
        InputError: If the case has no repair to search, an inspection after that repair, or too
            few samples for its target β.

    Example:
        >>> import slfem
        >>> case = slfem.load_case("cases/quay-wall.toml", {"analysis.samples": 256})
        >>> round(slfem.removal(case).rule.depth, 1)
        21.5
    """
    case = with_dated_cracks(chloride_case_for(case, "removal"))
    cuts = Cuts(case, checked_repair(case))
    trials = cuts.trials
    rule, means, reliability = _by_rule(cuts), _by_means(cuts), _by_reliability(cuts)
    governing = reliability if trials.scan_size else means
    recommended = _recommend(cuts, rule, means, governing)
    betas = tuple(trials.rough(x).beta if trials.scan_size else None for x in cuts.grid)
    advised = case if recommended.depth is None else cuts.case_at(recommended.depth)
    warnings = (
        *_warnings(cuts, rule, governing, recommended.depth),
        *_of_updating(advised),
        *_of_section(advised),
        *what_if_warnings(advised),
        *input_warnings(advised, "removal"),
    )
    return RemovalResult(
        case=case,
        verdict=with_reservations(joined(_verdict(cuts, recommended)), warnings),
        passed=passed([recommended.depth is not None], warnings),
        searched=cuts.repair.name,
        start=cuts.repair.start,
        recommended=recommended,
        rule=rule,
        means=means,
        reliability=reliability,
        curve=RemovalCurve(tuple(cuts.grid), tuple(map(trials.peak, cuts.grid)), betas),
        profile=_profile(cuts),
        warnings=warnings,
    )


def _of_updating(case: ChlorideCase) -> Iterator[ResultWarning]:
    """The warnings that `run` gives on the updating of this case."""
    if case.inspection:
        known = None if is_inspected_zone(case) else updated_draws(case).posterior
        found = updated(case, time_grid(case.criteria.service_life), False, known)
        yield from updating_warnings(case, found)


def _of_section(case: ChlorideCase) -> Iterator[ResultWarning]:
    """The warnings that `run` gives on the section: the search does not check its surrogate."""
    if case.section:
        warnings = assess(case, with_dolfinx=False).warnings
        yield from (each for each in warnings if each.code in SECTION_CODES)


def _profile(cuts: Cuts) -> ChlorideProfile:
    case, deepest_cut = cuts.case, cuts.grid[-1]
    measured = case.residual.depths if case.residual else ()
    depths = np.linspace(0, max(deepest_cut, case.concrete.cover.mean + 20, *measured), 400)
    if cuts.later_profiles:
        mean = np.interp(depths, *mean_profile_at(case, cuts.repair.start))
        later = tuple(np.interp(depths, *curve) for _, curve in cuts.later_profiles)
        return ChlorideProfile(depths, mean, later)
    curves = residual_population(case).curves if case.residual else []
    cores = tuple(np.interp(depths, *curve) for curve in curves)
    return ChlorideProfile(depths, Variables(case).mean_member().residual.content(depths), cores)


def _verdict(cuts: Cuts, cut: Recommendation) -> Iterator[str]:
    """What to do, why, and what the cut lays bare and leaves."""
    if cut.depth is None or cut.bars_exposed is None:
        yield cut.reason
        yield from _basis(cuts)
        return
    action = "cut" if not cut.thickness else "refill" if cut.depth else "overlay"
    yield say(f"removal.action_{action}", depth=cut.depth, thickness=cut.thickness)
    yield cut.reason
    yield spanning_sentence(cut.beta_survey_interval, cuts.case.criteria.target_beta)
    yield from _basis(cuts)
    if cuts.bars and cut.depth >= cuts.bars.clear:
        yield say("removal.behind_bars", share=cut.bars_exposed)
    elif cut.bars_exposed >= 0.0005:
        yield say("removal.lays_bare", share=cut.bars_exposed)
    if left := cut.critical_left:
        code = "removal.critical_left_later" if cuts.repair.start else "removal.critical_left"
        yield say(code, count=len(left), point=left[0], unit=cuts.case.chloride_unit)


def _basis(cuts: Cuts) -> Iterator[str]:
    """Whether β is updated, when the cut is made, and which of several repairs it is."""
    case, start = cuts.case, cuts.repair.start
    if case.inspection:
        yield say("removal.given_inspections")
    if case.stage:
        yield say("removal.made_later" if start else "removal.made_at_once", start=start)
    if (count := sum(stage.is_repair for stage in case.stage) + bool(case.repair)) > 1:
        yield say("removal.first_of_several", repairs=count, table=cuts.repair.name)


def _critical_left(cuts: Cuts, depth: float) -> tuple[MeasuredPoint, ...]:
    """The critical values that the cut leaves, at the time of the repair. The highest is first."""
    if not cuts.later_profiles:
        return critical_points_left(cuts.case_at(depth))
    points = []
    for name, curve in cuts.later_profiles:
        behind = np.append(depth, curve[0][curve[0] > depth])
        contents = np.interp(behind, *curve)
        if (most := float(contents.max())) >= cuts.case.criteria.critical_chloride.mean:
            points.append(MeasuredPoint(name, float(behind[contents.argmax()]), most))
    return tuple(sorted(points, key=lambda point: -point.chloride))


def _by_rule(cuts: Cuts) -> Depths:
    rule, (start, *_, end) = rule_depths(cuts.case), cuts.grid
    if rule is None:
        return Depths(None, (), None, say("rule.needs_unit"))
    figures = {"most": rule.most_left, "level": rule.level, "unit": cuts.case.chloride_unit}
    if rule.least > end:
        return Depths(None, (), None, say("rule.never_cleared", end=end, **figures))
    if not rule.has_clearance:
        note = say("rule.level_cleared", distance=rule.distance, **figures)
    else:
        note = say("rule.partial" if rule.least > 0 else "rule.nothing_to_remove", **figures)
    return Depths(rule.least, ((max(start, rule.least), end),), None, note)


def _by_means(cuts: Cuts) -> Depths:
    trials, criteria = cuts.trials, cuts.case.criteria
    found = search(cuts.grid, trials.margin_at_means, cuts.tolerance / 2, say("removal.by_means"))
    critical, unit = criteria.critical_chloride.mean, cuts.case.chloride_unit
    facts = {"critical": critical, "unit": unit, "life": criteria.service_life}
    if found.ranges:
        return Depths(found.ranges[0][0], found.ranges, None, say("removal.means_pass", **facts))
    code = "removal.means_fail_at_end" if found.best == cuts.grid[-1] else "removal.means_fail"
    note = say(code, peak=trials.peak(found.best), depth=found.best, **facts)
    return Depths(None, (), found.best, note)


def _by_reliability(cuts: Cuts) -> Depths:
    trials, criteria, task = cuts.trials, cuts.case.criteria, say("removal.task_reliability")
    if not trials.scan_size:
        return Depths(None, (), None, say("verdict.not_random"))
    found = search(cuts.grid, trials.sure_margin, cuts.tolerance, task, trials.rough_margin)
    facts = {"target": criteria.target_beta, "life": criteria.service_life}
    if found.ranges:
        return Depths(found.ranges[0][0], found.ranges, None, say("removal.beta_passes", **facts))
    if (beta := trials.exact(found.best).beta) is None:
        return Depths(None, (), found.best, say("removal.beta_fails", **facts))
    code = "removal.closest_at_end" if found.best == cuts.grid[-1] else "removal.closest"
    return Depths(None, (), found.best, say(code, beta=beta, depth=found.best, **facts))


def _recommend(cuts: Cuts, rule: Depths, means: Depths, governing: Depths) -> Recommendation:
    """The least whole depth that meets `governing`, and as many of the other two as it can."""
    if governing.closest is not None:
        return _no_depth(cuts, governing.closest, governing.note)
    # An edge is known to the tolerance only, so try a whole depth just under it too.
    whole = [
        depth
        for low, high in governing.ranges
        for depth in range(math.ceil(max(low - cuts.tolerance, cuts.grid[0])), math.floor(high) + 1)
        if cuts.can_be_built(depth)
    ]
    others = [each for each in (rule, means) if each is not governing and each.ranges]
    for depth in sorted(whole, key=lambda x: sum(not each.allows(x) for each in others)):
        if cuts.trials.exact_margin(depth) >= 0:
            trial = cuts.trials.exact(depth) if cuts.trials.scan_size else None
            return Recommendation(
                depth,
                _reason(cuts, depth, rule, means, governing),
                cuts.thickness(depth),
                trial.beta if trial else None,
                trial.beta_interval if trial else None,
                cuts.trials.peak(depth),
                trial.sensitivities() if trial else None,
                share_laid_bare(cuts.case.concrete.cover, cuts.cut(depth)),
                _critical_left(cuts, depth),
                trial.survey_interval() if trial else None,
            )
    is_narrow = any(cuts.can_be_built(depth) for each in governing.ranges for depth in each)
    reason = say("removal.too_narrow" if is_narrow else "removal.only_beside_bars")
    return _no_depth(cuts, governing.ranges[0][0], reason)


def _no_depth(cuts: Cuts, best_depth: float, reason: str) -> Recommendation:
    """Recommend no depth, and say what other measures would reach at the best one."""
    case, sentences = cuts.case_at(best_depth), [reason]
    if cuts.repair.start:
        wait = wait_until(case, cuts.repair.start, random=bool(cuts.trials.scan_size))
        if wait.deadline is not None:
            return Recommendation(None, wait.note, repair_before=wait.deadline)
        sentences += [wait.note] if wait.note else []
    if tried := remedies(case, cuts.trials.scan_size):
        sentences.append(say("removal.would_help", clauses=[*map(remedy_clause, tried)]))
    if not tables_of(case)[cuts.repair.name].has_layer:
        sentences.append(say("removal.layer_would_help"))
    return Recommendation(None, joined(sentences), remedies=tried)


def _reason(cuts: Cuts, depth: int, rule: Depths, means: Depths, governing: Depths) -> str:
    """Why 1 mm less is not recommended, and what this depth reaches."""
    if depth == 0:
        limit = "no_cut"
    elif depth - 1 < cuts.grid[0]:
        limit = "surface"
    elif not governing.allows(depth - 1):
        limit = "governing"
    elif not cuts.can_be_built(depth - 1):
        limit = "clearance"
    elif rule.ranges and not rule.allows(depth - 1):
        limit = "rule"
    elif means.ranges and not means.allows(depth - 1):
        limit = "means"
    else:  # 1 mm less lies in the range that the search found, but failed when it was tried.
        limit = "governing"
    target, life = cuts.case.criteria.target_beta, cuts.case.criteria.service_life
    if not cuts.trials.scan_size:
        return say(f"removal.reason_peak_{limit}", life=life)
    trial = cuts.trials.exact(depth)
    beta = wording.beta(trial.beta, trial.beta_interval)
    return say(f"removal.reason_beta_{limit}", target=target, life=life, beta=beta)


def _warnings(
    cuts: Cuts, rule: Depths, governing: Depths, depth: int | None
) -> Iterator[ResultWarning]:
    case = cuts.case
    has_salt = bool(case.residual or cuts.repair.start)
    if not has_salt:
        yield ResultWarning("nothing_to_remove", say("removal.no_residual"))
    if rule.depth is not None and not governing.allows(max(rule.depth, cuts.grid[0])):
        yield ResultWarning("rule_unsafe", say("rule.unsafe", depth=rule.depth))
    if depth is None:
        return
    if has_salt and not rule.allows(depth):
        yield ResultWarning("rule_not_met", say("rule.not_met", depth=depth, note=rule.note))
    limit = next((high for _, high in governing.ranges if depth <= high < cuts.grid[-1]), None)
    if limit is not None:
        message = say("removal.deeper_is_worse", depth=math.floor(10 * limit) / 10)
        yield ResultWarning("deeper_is_worse", message)
    yield from thin_layer_warning(cuts.thickness(depth), cut=depth)
    cover = case.concrete.cover.mean - depth + cuts.thickness(depth)
    if cover < PRACTICAL_MINIMUM and depth > 0:
        yield ResultWarning("practical_minimum", say("removal.little_cover", cover=cover))
