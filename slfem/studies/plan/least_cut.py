"""The least whole removal depth of an option, from few trials: a plan has many to search."""

import math
from bisect import bisect_left

import numpy as np

from slfem.case.materials import MATERIAL_KEYS
from slfem.case.schema import ChlorideCase, replace_unchecked
from slfem.case.section import LEAST_GAP
from slfem.models.coatings import with_same_permeance
from slfem.models.variables import Variables
from slfem.reliability.quantity import Quantity
from slfem.studies.common.bars import bars_of
from slfem.studies.common.removal_rule import rule_depths
from slfem.studies.common.trials import Trials
from slfem.studies.plan.zone_sections import with_fitting_section

_PAST_STEEL = 150
"""The deepest cut that is tried, in mm behind the front of the bars."""
_LEAST_COVER = 1
_SCAN_STEP = 15


def cut_to(case: ChlorideCase, depth: float) -> ChlorideCase:
    """The case with its stage at that depth. With nothing to cut or put back, its material goes."""
    stage = case.stage[0]
    if depth > 0 or stage.thickness:
        return replace_unchecked(case, {"stage[1].removal_depth": Quantity(float(depth))})
    if not (stage.coating_resistance or stage.surface_chloride or stage.sealed is not None):
        return with_fitting_section(case.model_copy(update={"stage": ()}))
    uncut = replace_unchecked(
        case, {f"stage[1].{key}": None for key in ("removal_depth", *MATERIAL_KEYS)}
    )
    return with_fitting_section(with_same_permeance(uncut, case))


def least_cut(case: ChlorideCase) -> tuple[int, bool]:
    """The least depth in mm that meets the target and True, or the best that was tried and False.

    As in `removal`, a depth that meets the rule on residual chloride goes before one that does not.
    """
    is_random = bool(Variables(case, updated=True).names)
    trials = Trials(case, lambda depth: cut_to(case, depth), "fe", is_random)
    depths, rule = buildable_depths(case), rule_depths(case)
    within_rule = [depth for depth in depths if rule is None or rule.allows(depth)]
    tried: list[int] = []
    for candidates in (within_rule, depths[: len(depths) - len(within_rule)]):
        for stretch in _stretches(candidates):
            # β need not rise with the depth, so scan before closing in.
            steps = [*range(0, len(stretch) - 1, _SCAN_STEP), len(stretch) - 1]
            for before, at in zip([-1, *steps], steps, strict=False):
                tried.append(stretch[at])
                if trials.rough_margin(stretch[at]) < 0:
                    continue
                if (depth := _least_in(stretch, before + 1, at, trials)) is not None:
                    return depth, True
    best = max(tried, key=lambda depth: round(trials.rough_margin(depth), 2))
    if trials.exact_margin(best) >= 0:  # The scan's fewer samples just missed it.
        stretch = next(each for each in _stretches(depths) if best in each)
        return _walk_down(stretch, stretch.index(best), trials), True
    return best, False


def _least_in(stretch: list[int], low: int, high: int, trials: Trials) -> int | None:
    """The least depth that passes with all samples, near where the scan's first does."""
    at = bisect_left(stretch, True, low, high, key=lambda depth: trials.rough_margin(depth) >= 0)
    step, failed = 1, None
    while trials.exact_margin(stretch[at]) < 0:
        if at == len(stretch) - 1 or step > _SCAN_STEP:
            return None
        failed, at, step = at, min(at + step, len(stretch) - 1), 2 * step
    if failed is None:
        return _walk_down(stretch, at, trials)
    return stretch[
        bisect_left(
            stretch, True, failed + 1, at, key=lambda depth: trials.exact_margin(depth) >= 0
        )
    ]


def _walk_down(stretch: list[int], at: int, trials: Trials) -> int:
    while at > 0 and trials.exact_margin(stretch[at - 1]) >= 0:
        at -= 1
    return stretch[at]


def buildable_depths(case: ChlorideCase) -> list[int]:
    """The whole depths that end in front of the bars or clear of them, and leave them a cover."""
    cover, bars, stage = case.concrete.cover.mean, bars_of(case), case.stage[0]
    deepest = cover + _PAST_STEEL
    if stage.thickness is not None:
        deepest = cover + stage.thickness.mean - _LEAST_COVER
    if case.concrete.thickness:
        deepest = min(deepest, case.concrete.thickness.mean - _LEAST_COVER)
    if case.section and case.section.diameter:
        deepest = min(deepest, math.ceil(case.section.diameter / 2 - LEAST_GAP) - 1)
    depths = range(max(math.floor(deepest), 0) + 1)
    return [depth for depth in depths if bars is None or bars.allows(depth)]


def _stretches(depths: list[int]) -> list[list[int]]:
    """The runs of consecutive depths."""
    gaps = np.flatnonzero(np.diff(depths) > 1) + 1
    return [part.tolist() for part in np.split(np.array(depths), gaps) if len(part)]
