"""`slfem removal`: how much concrete must come off."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slfem.case.compatibility import chloride_case_for
from slfem.case.cores import is_inspected_zone
from slfem.case.schema import Case, ChlorideCase, bar_diameter_of, start_age, tables_of
from slfem.errors import InputError
from slfem.messages import Message, ResultWarning, Text, joined, say, wording
from slfem.models.chloride import time_grid
from slfem.models.old_cracks import with_dated_cracks
from slfem.models.section.at_means import SECTION_CODES
from slfem.models.variables import Variables
from slfem.models.zone.of_case import residual_population
from slfem.numerics.arrays import Array
from slfem.studies.common.bars import share_laid_bare
from slfem.studies.common.judgement import passed, with_reservations
from slfem.studies.common.likelihood import require_random_profile, updated_draws
from slfem.studies.common.removal_rule import SearchedRepair, mean_profile_at, searched_repair
from slfem.studies.common.removal_search import (
    Cuts,
    LeastDepth,
    ScannedRanges,
    is_within,
    least_passing_depth,
)
from slfem.studies.common.search import search
from slfem.studies.common.survey_uncertainty import spanning_sentence
from slfem.studies.removal.remedies import Remedy, remedies, remedy_clause, wait_until
from slfem.studies.result import ChlorideResult
from slfem.studies.run.assessment import assess
from slfem.studies.run.inspections import update_reliability, updating_warnings
from slfem.studies.warnings.cores import MeasuredPoint, critical_points_left
from slfem.studies.warnings.inputs import PRACTICAL_MINIMUM, input_warnings, thin_layer_warning
from slfem.studies.warnings.what_if import what_if_warnings
from slfem.support.json_fields import if_present, internal

_GRID_POINTS, _TOLERANCE = 32, 0.05
_SECTION_GRID_POINTS, _SECTION_TOLERANCE = 12, 0.25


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
        return is_within(self.ranges, depth)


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
    trials, grid = cuts.trials, _scanned_depths(cuts)
    rule = _by_rule(cuts, grid)
    means, reliability = _by_means(cuts, grid), _by_reliability(cuts, grid)
    governing = reliability if trials.scan_size else means
    recommended = _recommend(cuts, means, governing)
    betas = tuple(trials.rough(x).beta if trials.scan_size else None for x in grid)
    advised = case if recommended.depth is None else cuts.case_at(recommended.depth)
    warnings = (
        *_warnings(cuts, grid, rule, governing, recommended.depth),
        *_updating_warnings(advised),
        *_section_warnings(advised),
        *what_if_warnings(advised),
        *input_warnings(advised, "removal"),
    )
    return RemovalResult(
        case=case,
        verdict=str(with_reservations(joined(_verdict(cuts, recommended)), warnings)),
        passed=passed([recommended.depth is not None], warnings),
        searched=cuts.repair.name,
        start=cuts.repair.start,
        recommended=recommended,
        rule=rule,
        means=means,
        reliability=reliability,
        curve=RemovalCurve(tuple(grid), tuple(map(trials.peak, grid)), betas),
        profile=_profile(cuts, grid[-1]),
        warnings=warnings,
    )


def checked_repair(case: ChlorideCase) -> SearchedRepair:
    """The repair whose depth is searched. Raises InputError where there can be no such search."""
    if (repair := searched_repair(case)) is None:
        raise InputError(say("removal.no_repair"))
    table, life = repair.table, case.criteria.service_life
    if table.thickness is None and not (table.diffusion_coefficient and table.ageing_exponent):
        code = "removal.no_material" if case.repair else "removal.no_stage_material"
        raise InputError(say(code, table=repair.name))
    if repair.start >= life:
        raise InputError(say("removal.past_life", table=repair.name, start=repair.start, life=life))
    made = start_age(case) + repair.start
    if case.repair and (later := [each.age for each in case.inspection if each.age > made]):
        raise InputError(say("removal.inspected_after", age=max(later), made=made))
    if case.inspection:
        require_random_profile(Variables(case))
    if "fe" not in case.analysis.models:
        raise InputError(say("removal.needs_fe"))
    if case.section and case.section.shape == "mesh":
        raise InputError(say("removal.fixed_mesh"))
    return repair


def _scanned_depths(cuts: Cuts) -> list[float]:
    """The depths in mm of the full scan, which spans the range of the search."""
    case, start, end = cuts.case, cuts.shallowest, cuts.deepest
    count = _SECTION_GRID_POINTS if case.section else _GRID_POINTS
    if not cuts.keeps_surface:
        return np.unique(np.linspace(start, end, count)).tolist()
    # The content at the steel jumps where the cut passes its back.
    cover = case.concrete.cover.mean
    breakpoints = [start, cover, min(cover + (bar_diameter_of(case) or 0), end)]
    return np.union1d(np.linspace(start, end, count).round(2)[1:], breakpoints).tolist()


def _tolerance(cuts: Cuts) -> float:
    """The precision in mm to which the scan finds the ends of a range."""
    return _SECTION_TOLERANCE if cuts.case.section else _TOLERANCE


def _updating_warnings(case: ChlorideCase) -> Iterator[ResultWarning]:
    """The warnings that `run` gives on the updating of this case."""
    if case.inspection:
        known = None if is_inspected_zone(case) else updated_draws(case).posterior
        found = update_reliability(case, time_grid(case.criteria.service_life), False, known)
        yield from updating_warnings(case, found)


def _section_warnings(case: ChlorideCase) -> Iterator[ResultWarning]:
    """The warnings that `run` gives on the section: the search does not check its surrogate."""
    if case.section:
        warnings = assess(case, with_dolfinx=False).warnings
        yield from (each for each in warnings if each.code in SECTION_CODES)


def _profile(cuts: Cuts, deepest_cut: float) -> ChlorideProfile:
    case = cuts.case
    measured = case.residual.depths if case.residual else ()
    depths = np.linspace(0, max(deepest_cut, case.concrete.cover.mean + 20, *measured), 400)
    if cuts.later_profiles:
        mean = np.interp(depths, *mean_profile_at(case, cuts.repair.start))
        later = tuple(np.interp(depths, *curve) for _, curve in cuts.later_profiles)
        return ChlorideProfile(depths, mean, later)
    curves = residual_population(case).curves if case.residual else []
    cores = tuple(np.interp(depths, *curve) for curve in curves)
    return ChlorideProfile(depths, Variables(case).mean_member().residual.content(depths), cores)


def _verdict(cuts: Cuts, cut: Recommendation) -> Iterator[Text]:
    """The sentences of the verdict: what to do, why, and what the cut lays bare and leaves."""
    if cut.depth is None or cut.bars_exposed is None:
        yield cut.reason
        yield from _basis_sentences(cuts)
        return
    action = "cut" if not cut.thickness else "refill" if cut.depth else "overlay"
    yield say(f"removal.action_{action}", depth=cut.depth, thickness=cut.thickness)
    yield cut.reason
    yield spanning_sentence(cut.beta_survey_interval, cuts.case.criteria.target_beta)
    yield from _basis_sentences(cuts)
    if cuts.bars and cut.depth >= cuts.bars.clear:
        yield say("removal.behind_bars", share=cut.bars_exposed)
    elif cut.bars_exposed >= 0.0005:
        yield say("removal.lays_bare", share=cut.bars_exposed)
    if left := cut.critical_left:
        code = "removal.critical_left_later" if cuts.repair.start else "removal.critical_left"
        yield say(code, count=len(left), point=left[0], unit=cuts.case.chloride_unit)


def _basis_sentences(cuts: Cuts) -> Iterator[Text]:
    """Sentences on whether β is updated, when the cut is made, and which repair it is."""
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


def _by_rule(cuts: Cuts, grid: list[float]) -> Depths:
    rule, (start, *_, end) = cuts.rule, grid
    if rule is None:
        return Depths(None, (), None, str(say("rule.needs_unit")))
    figures = {"most": rule.most_left, "level": rule.level, "unit": cuts.case.chloride_unit}
    if rule.least > end:
        return Depths(None, (), None, str(say("rule.never_cleared", end=end, **figures)))
    if not rule.has_clearance:
        note = say("rule.level_cleared", distance=rule.distance, **figures)
    else:
        note = say("rule.partial" if rule.least > 0 else "rule.nothing_to_remove", **figures)
    return Depths(rule.least, ((max(start, rule.least), end),), None, str(note))


def _by_means(cuts: Cuts, grid: list[float]) -> Depths:
    trials, criteria = cuts.trials, cuts.case.criteria
    found = search(grid, trials.margin_at_means, _tolerance(cuts) / 2, say("removal.by_means"))
    critical, unit = criteria.critical_chloride.mean, cuts.case.chloride_unit
    facts = {"critical": critical, "unit": unit, "life": criteria.service_life}
    if found.ranges:
        return Depths(
            found.ranges[0][0], found.ranges, None, str(say("removal.means_pass", **facts))
        )
    code = "removal.means_fail_at_end" if found.best == grid[-1] else "removal.means_fail"
    note = say(code, peak=trials.peak(found.best), depth=found.best, **facts)
    return Depths(None, (), found.best, str(note))


def _by_reliability(cuts: Cuts, grid: list[float]) -> Depths:
    trials, criteria, task = cuts.trials, cuts.case.criteria, say("removal.task_reliability")
    if not trials.scan_size:
        return Depths(None, (), None, str(say("verdict.not_random")))
    found = search(grid, trials.sure_margin, _tolerance(cuts), task, trials.rough_margin)
    facts = {"target": criteria.target_beta, "life": criteria.service_life}
    if found.ranges:
        return Depths(
            found.ranges[0][0], found.ranges, None, str(say("removal.beta_passes", **facts))
        )
    if (beta := trials.exact(found.best).beta) is None:
        return Depths(None, (), found.best, str(say("removal.beta_fails", **facts)))
    code = "removal.closest_at_end" if found.best == grid[-1] else "removal.closest"
    return Depths(None, (), found.best, str(say(code, beta=beta, depth=found.best, **facts)))


def _recommend(cuts: Cuts, means: Depths, governing: Depths) -> Recommendation:
    """The depth that the search chooses among those that pass `governing`, and what it reaches."""
    if governing.closest is not None:
        return _no_depth(cuts, governing.closest, governing.note)
    at_means = () if governing is means else means.ranges
    least = least_passing_depth(cuts, ScannedRanges(governing.ranges, _tolerance(cuts), at_means))
    if least is None:
        is_narrow = any(cuts.can_be_built(depth) for each in governing.ranges for depth in each)
        reason = say("removal.too_narrow" if is_narrow else "removal.only_beside_bars")
        return _no_depth(cuts, governing.ranges[0][0], reason)
    depth = least.depth
    trial = cuts.trials.exact(depth) if cuts.trials.scan_size else None
    return Recommendation(
        depth,
        str(_reason(cuts, least)),
        cuts.thickness(depth),
        trial.beta if trial else None,
        trial.beta_interval if trial else None,
        cuts.trials.peak(depth),
        trial.sensitivities() if trial else None,
        share_laid_bare(cuts.case.concrete.cover, cuts.cut(depth)),
        _critical_left(cuts, depth),
        trial.survey_interval() if trial else None,
    )


def _no_depth(cuts: Cuts, best_depth: float, reason: Text) -> Recommendation:
    """Recommend no depth, and say what other measures would reach at the best one."""
    case, sentences = cuts.case_at(best_depth), [reason]
    if cuts.repair.start:
        wait = wait_until(case, cuts.repair.start, random=bool(cuts.trials.scan_size))
        if wait.deadline is not None:
            return Recommendation(None, str(wait.note), repair_before=wait.deadline)
        sentences += [wait.note] if wait.note else []
    if tried := remedies(case, cuts.trials.scan_size):
        sentences.append(say("removal.would_help", clauses=[*map(remedy_clause, tried)]))
    if not tables_of(case)[cuts.repair.name].has_layer:
        sentences.append(say("removal.layer_would_help"))
    return Recommendation(None, str(joined(sentences)), remedies=tried)


def _reason(cuts: Cuts, least: LeastDepth) -> Message:
    """Why 1 mm less is not recommended, and what this depth reaches."""
    limit = "governing" if least.limit == "target" else least.limit
    target, life = cuts.case.criteria.target_beta, cuts.case.criteria.service_life
    if not cuts.trials.scan_size:
        return say(f"removal.reason_peak_{limit}", life=life)
    trial = cuts.trials.exact(least.depth)
    beta = wording.beta(trial.beta, trial.beta_interval)
    return say(f"removal.reason_beta_{limit}", target=target, life=life, beta=beta)


def _warnings(
    cuts: Cuts, grid: list[float], rule: Depths, governing: Depths, depth: int | None
) -> Iterator[ResultWarning]:
    case = cuts.case
    has_salt = bool(case.residual or cuts.repair.start)
    if not has_salt:
        yield ResultWarning("nothing_to_remove", say("removal.no_residual"))
    if rule.depth is not None and not governing.allows(max(rule.depth, grid[0])):
        yield ResultWarning("rule_unsafe", say("rule.unsafe", depth=rule.depth))
    if depth is None:
        return
    if has_salt and not cuts.meets_rule(depth):
        yield ResultWarning("rule_not_met", say("rule.not_met", depth=depth, note=rule.note))
    limit = next((high for _, high in governing.ranges if depth <= high < grid[-1]), None)
    if limit is not None:
        message = say("removal.deeper_is_worse", depth=math.floor(10 * limit) / 10)
        yield ResultWarning("deeper_is_worse", message)
    yield from thin_layer_warning(cuts.thickness(depth), cut=depth)
    cover = case.concrete.cover.mean - depth + cuts.thickness(depth)
    if cover < PRACTICAL_MINIMUM and depth > 0:
        yield ResultWarning("practical_minimum", say("removal.little_cover", cover=cover))
