"""The search for the least removal depth, which `removal` and `plan` share.

`Cuts` decides which depths may be tried, and `least_passing_depth` chooses among them. A further
limit on the depth belongs in `Cuts.whole_depths`, with its name in `Limit` and `governing_limit`.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Literal

import numpy as np

from slfem.case.schema import ChlorideCase, bar_diameter_of, replace_unchecked
from slfem.case.section import LEAST_GAP
from slfem.models.coatings import with_same_permeance
from slfem.models.variables import Variables
from slfem.models.zone.of_case import residual_zone
from slfem.numerics.arrays import Array
from slfem.reliability.quantity import Quantity
from slfem.studies.common.bars import bars_of
from slfem.studies.common.removal_rule import SearchedRepair, core_profiles_at, rule_depths
from slfem.studies.common.trials import Trials

Ranges = tuple[tuple[float, float], ...]
"""Intervals of depth in mm, with their ends included."""
Limit = Literal["no_cut", "surface", "target", "clearance", "rule", "means"]
"""Why 1 mm less is not chosen: there is no less, it would end above the finished surface, miss the
target, end beside the bars, break the rule on residual chloride, or fail at the mean values."""

_BEHIND_STEEL = (40.0, 150.0)
"""The least and the most that the search goes past the steel, in mm."""
_LEAST_COVER = 1.0
_STRIDE = 15
"""The distance in mm between the first trials of a search that has no scan."""


class Cuts:
    """A case at other removal depths of one repair, from `shallowest` to `deepest` mm.

    The finished surface stays where the case has it, so a deeper cut gets a thicker layer. Where the
    stated thickness is 0, or with `fixed_thickness`, that thickness stays and the surface moves.
    `later_profiles` has each core's name and profile at the time of a repair after t = 0.
    """

    def __init__(
        self, case: ChlorideCase, repair: SearchedRepair, *, fixed_thickness: bool = False
    ) -> None:
        self.case, self.repair, table = case, repair, repair.table
        self._stated_cut = table.removal_depth or Quantity(0.0)
        self._proud = table.layer.mean - self._stated_cut.mean
        self.keeps_surface = table.thickness is None or (table.has_layer and not fixed_thickness)
        self.later_profiles = core_profiles_at(case, repair.start) if repair.start else []
        self.trials = Trials(case, self.case_at, "fe", bool(Variables(case, updated=True).names))
        self.bars, self.rule = bars_of(case), rule_depths(case)
        self.shallowest = max(0.0, -self._proud) if self.keeps_surface else 0.0
        self.deepest = min(self._deepest_useful(), self._deepest_in_member())

    @cached_property
    def whole_depths(self) -> list[int]:
        """The depths in whole mm that can be built, in rising order."""
        depths = range(math.ceil(self.shallowest), math.floor(max(self.deepest, 0)) + 1)
        return [x for x in depths if self.can_be_built(x) and x < self._depth_of_axis()]

    def can_be_built(self, depth: float) -> bool:
        """Whether the cut ends in front of the bars or clear of them."""
        return self.bars is None or self.bars.allows(depth)

    def meets_rule(self, depth: float) -> bool:
        """Whether the rule on residual chloride can be applied, and allows this depth."""
        return self.rule is not None and self.rule.allows(depth)

    def thickness(self, depth: float) -> float:
        """The mean thickness in mm of the layer that goes back on."""
        return max(depth + self._proud, 0.0) if self.keeps_surface else self.repair.table.layer.mean

    def cut(self, depth: float) -> Quantity:
        """The removal depth with this mean, and the scatter that the case states."""
        return self._stated_cut.with_mean(float(depth))

    def case_at(self, depth: float) -> ChlorideCase:
        name, thickness = self.repair.name, self.repair.table.thickness
        values = {f"{name}.removal_depth": self.cut(depth)}
        if thickness and self.keeps_surface:
            values[f"{name}.thickness"] = thickness.with_mean(self.thickness(depth))
        return with_same_permeance(replace_unchecked(self.case, values), self.case)

    def _deepest_useful(self) -> float:
        """The depth past the steel and the chloride or, if the surface moves, that leaves a cover."""
        cover = self.case.concrete.cover.mean
        if not self.keeps_surface:
            return max(cover + self.repair.table.layer.mean - _LEAST_COVER, cover / 2)
        behind, critical = cover + np.arange(*_BEHIND_STEEL), self.case.criteria.critical_chloride
        contaminated = behind[self._excess(behind) > 0.1 * critical.mean]
        end = float(contaminated.max(initial=behind[0])) + (bar_diameter_of(self.case) or 0)
        return max(end, math.ceil(self.bars.clear) + 1 if self.bars else 0)

    def _deepest_in_member(self) -> float:
        concrete = self.case.concrete
        back = concrete.thickness.mean - _LEAST_COVER if concrete.thickness else math.inf
        return min(self._depth_of_axis(), max(back, concrete.cover.mean))

    def _depth_of_axis(self) -> float:
        """The depth at which a cut would leave nothing of a round section."""
        section = self.case.section
        return section.diameter / 2 - LEAST_GAP if section and section.diameter else math.inf

    def _excess(self, depths: Array) -> Array:
        """The most that any profile holds over its background, at the time of the repair."""
        if self.later_profiles:
            later = (curve for _, curve in self.later_profiles)
            return np.max([np.interp(depths, *curve) - curve[1].min() for curve in later], axis=0)
        residual = Variables(self.case).mean_member().residual
        curves = zone.population.curves if (zone := residual_zone(self.case)) else []
        of_mean = residual.content(depths) - residual.content(np.array([1e4]))
        return np.max([of_mean, *(np.interp(depths, *c) - c[1][-1] for c in curves)], axis=0)


@dataclass(frozen=True)
class ScannedRanges:
    """What a full scan has found: the depths `passing` the target, with ends known to `tolerance` mm.

    `at_means` are those that also pass at the mean values. They are preferred, after the rule.
    """

    passing: Ranges
    tolerance: float
    at_means: Ranges = ()

    def may_pass(self, depth: float) -> bool:
        return any(low - self.tolerance <= depth <= high for low, high in self.passing)


@dataclass(frozen=True)
class LeastDepth:
    """A depth in whole mm that passes and can be built, and the limit that rules out 1 mm less."""

    depth: int
    limit: Limit


def is_within(ranges: Ranges, depth: float) -> bool:
    return any(low <= depth <= high for low, high in ranges)


def least_passing_depth(cuts: Cuts, scan: ScannedRanges | None = None) -> LeastDepth | None:
    """The least whole depth that can be built and meets the target, or None if there is none.

    The rule on residual chloride comes first: a depth that breaks it is chosen only if no depth
    that meets it passes, however much deeper those are. Without a `scan`, few depths are tried.
    """
    for depths in _in_order_of_preference(cuts, scan.at_means if scan else ()):
        if scan:
            passing = (x for x in depths if scan.may_pass(x) and cuts.trials.exact_margin(x) >= 0)
            depth = next(passing, None)
        else:
            depth = _least_by_strides(depths, cuts.trials)
        if depth is not None:
            return LeastDepth(depth, governing_limit(cuts, depth, scan))
    # The fewer samples of the strides may just have missed a pass.
    if scan is None and cuts.trials.exact_margin(closest := closest_depth(cuts)) >= 0:
        stretch = next(each for each in _stretches(cuts.whole_depths) if closest in each)
        depth = _walk_down(stretch, stretch.index(closest), cuts.trials)
        return LeastDepth(depth, governing_limit(cuts, depth, None))
    return None


def closest_depth(cuts: Cuts) -> int:
    """The depth that comes nearest to the target, of those that a search without a scan tries first."""
    tried = (
        stretch[at]
        for depths in _in_order_of_preference(cuts, ())
        for stretch in _stretches(depths)
        for at in _strides(stretch)
    )
    return max(tried, key=lambda depth: round(cuts.trials.rough_margin(depth), 2))


def governing_limit(cuts: Cuts, depth: int, scan: ScannedRanges | None) -> Limit:
    """Why 1 mm less than a chosen depth is not chosen. It costs no trial.

    Where both the target and another limit rule it out, only a `scan` can know, and names the target.
    """
    less = depth - 1
    if depth == 0:
        return "no_cut"
    if less < cuts.shallowest:
        return "surface"
    if scan and not is_within(scan.passing, less):
        return "target"
    if not cuts.can_be_built(less):
        return "clearance"
    if cuts.meets_rule(depth) and not cuts.meets_rule(less):
        return "rule"
    if scan and is_within(scan.at_means, depth) and not is_within(scan.at_means, less):
        return "means"
    return "target"


def _in_order_of_preference(cuts: Cuts, at_means: Ranges) -> list[list[int]]:
    """The whole depths in groups: first by whether they meet the rule, then by the mean values."""

    def shortfalls(depth: int) -> tuple[bool, bool]:
        return not cuts.meets_rule(depth), not is_within(at_means, depth)

    ordered = sorted(cuts.whole_depths, key=shortfalls)
    return [list(group) for _, group in groupby(ordered, shortfalls)]


def _least_by_strides(depths: list[int], trials: Trials) -> int | None:
    """The least of the depths that passes. β need not rise with depth, so stride before bisecting."""
    for stretch in _stretches(depths):
        strides = _strides(stretch)
        for before, at in zip([-1, *strides], strides, strict=False):
            if trials.rough_margin(stretch[at]) < 0:
                continue
            if (depth := _least_in(stretch, before + 1, at, trials)) is not None:
                return depth
    return None


def _strides(stretch: list[int]) -> list[int]:
    """The positions in a stretch that are tried first, with both of its ends."""
    return [*range(0, len(stretch) - 1, _STRIDE), len(stretch) - 1]


def _least_in(stretch: list[int], low: int, high: int, trials: Trials) -> int | None:
    """The least depth that passes with all samples, near the first that passes with fewer."""
    at = bisect_left(stretch, True, low, high, key=lambda depth: trials.rough_margin(depth) >= 0)
    step, failed = 1, None
    while trials.exact_margin(stretch[at]) < 0:
        if at == len(stretch) - 1 or step > _STRIDE:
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


def _stretches(depths: list[int]) -> list[list[int]]:
    """The runs of consecutive depths."""
    gaps = np.flatnonzero(np.diff(depths) > 1) + 1
    return [part.tolist() for part in np.split(np.array(depths), gaps) if len(part)]
