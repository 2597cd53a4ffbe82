"""Choosing the numbers of elements and the time steps for a set of samples."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slfem.numerics.arrays import Array, Precision, quantile
from slfem.physics.member import Member
from slfem.physics.timeline import Leg, leg_edges
from slfem.solvers.layered.graded_mesh import Extent
from slfem.solvers.layered.solver import FrozenEngine, GradedLegs, LayeredEngine, grade_legs
from slfem.solvers.time_steps import Steps, TimeScale, find_time_scale, plan_steps

_ELEMENT_SIZE = 0.6
"""The size of an element in the mesh coordinate η, at a fineness of 1."""
_STEP_SIZE = 0.16
"""The size of a step in stretched time, at a fineness of 1."""
_ONSET = 0.3
"""The √τ at which the content at the steel first changes, over its distance from the nearest face."""
_FEWEST_STEPS = 8
_AFTER_A_STAGE = 0.01 * 1.3 ** np.arange(60)
"""The times at which a peak is looked for, counted from the start of a later stage."""
UNIT_TIME = np.array([0.0, 1.0])


@dataclass(frozen=True)
class Fineness:
    """Refinement factors on the usual numbers of elements (`space`) and of steps (`time`)."""

    space: float
    time: float


@dataclass(frozen=True)
class _LegDiscretisation:
    """What sets one leg's mesh and steps at any fineness.

    `spans` is the range of η in each material. `start` and the output `times` are in years.
    """

    spans: Array
    time_scale: TimeScale
    start: float
    times: Array

    def counts(self, fineness: float) -> tuple[int, ...]:
        """The number of elements in each material."""
        counts = np.ceil(fineness * np.maximum(self.spans / _ELEMENT_SIZE, 2))
        return tuple(counts.astype(int).tolist())

    def steps(self, fineness: float) -> Steps:
        count = math.ceil(fineness * max(self.time_scale.total / _STEP_SIZE, _FEWEST_STEPS))
        return plan_steps(self.time_scale, count, np.append(0.0, self.times - self.start))

    def all_times(self, steps: Steps) -> Array:
        """The output times, with the early ones that the steps add.

        Those stay distinct in floating point, however late the leg starts.
        """
        early = steps.times[1 : len(steps.times) - len(self.times)]
        apart = 4 * np.spacing(self.start) * np.arange(1, len(early) + 1)
        return np.concatenate([self.start + np.maximum(early, apart), self.times])


@dataclass(frozen=True)
class Discretiser:
    """Builds solvers of any fineness for samples like `typical`, with output at `times`."""

    typical: Member
    times: Array
    extent: Extent
    precision: Precision = np.float64

    @cached_property
    def _edges(self) -> tuple[float, ...]:
        horizon = float(self.times[-1])
        return (0.0, horizon) if self.typical.frozen else leg_edges(self.typical, horizon)

    @cached_property
    def _graded(self) -> GradedLegs:
        return grade_legs(self.typical, self._edges, self.extent)

    @cached_property
    def _leg_plans(self) -> list[_LegDiscretisation]:
        by_leg = []
        for leg, grading in zip(self._graded.legs, self._graded.gradings, strict=True):
            low, high = grading.span
            onset = _ONSET * grading.focus
            clocks, tapered = leg.member.clocks, leg.coating_wears_out
            time_scale = find_time_scale(clocks, onset, leg.years, tapered=tapered)
            spans = quantile(high - low, 0.9)
            by_leg.append(_LegDiscretisation(spans, time_scale, leg.start, self._times_in(leg)))
        return by_leg

    def _times_in(self, leg: Leg) -> Array:
        """The output times within a leg, and its end."""
        stages = [stage.start for stage in self.typical.stages if stage.start <= leg.start]
        times = np.concatenate([self.times, *(start + _AFTER_A_STAGE for start in stages[-1:])])
        return np.union1d(times[(times > leg.start) & (times < leg.end)], [leg.end])

    def incremental(self, fineness: Fineness) -> LayeredEngine:
        """A solver in which each material advances by its own τ."""
        steps = tuple(leg.steps(fineness.time) for leg in self._leg_plans)
        times = np.concatenate([[0.0], *map(_LegDiscretisation.all_times, self._leg_plans, steps)])
        counts = tuple(leg.counts(fineness.space) for leg in self._leg_plans)
        return LayeredEngine(
            times, self._edges, steps, counts, self.extent, self.precision, self._graded
        )

    def engine(self, fineness: Fineness) -> LayeredEngine | FrozenEngine:
        """A solver for the member's own ageing model, incremental or frozen."""
        if not self.typical.frozen:
            return self.incremental(fineness)
        late = self.typical.frozen_at(np.log(self.times[-1:]))
        single = replace(self, typical=late, times=UNIT_TIME).incremental(fineness)
        return FrozenEngine(single, self._leg_plans[0].steps(fineness.time))
