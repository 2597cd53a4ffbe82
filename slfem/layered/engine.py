"""The chloride at the steel by one-dimensional finite elements."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slfem.arrays import Array, Precision
from slfem.layered.kernel import FIXED_VALUE, march
from slfem.layered.mesh import Extent, Mesh, build_mesh, grade, project
from slfem.physics.member import Member, take
from slfem.physics.pace import Pace, find_pace
from slfem.physics.steps import Steps, plan_steps

# At a fineness of 1: the step of η, the step of progress, and the onset over the focus.
_ELEMENT = 0.6
_STEP = 0.16
_ONSET = 0.3
_FEWEST_STEPS = 8
UNIT_TIME = np.array([0.0, 1.0])
_MOST_VALUES = 2**19
"""Steps times samples in one call of the kernel, which bounds its memory."""


@dataclass(frozen=True)
class Fineness:
    """How many times the usual number of elements and of steps."""

    space: float
    time: float


@dataclass(frozen=True)
class Solution:
    mesh: Mesh
    state: Array
    at_steel: Array


@dataclass(frozen=True)
class Plan:
    """What a set of samples needs of mesh and steps up to the last of `times`, at any fineness."""

    typical: Member
    times: Array
    extent: Extent
    precision: Precision = np.float64

    @cached_property
    def _needs(self) -> tuple[Array, Pace]:
        horizon = float(self.times[-1])
        taus = np.array([clock.tau(horizon) for clock in self.typical.clocks])
        grading = grade(self.typical, taus, self.extent)
        low, high = grading.span
        pace = find_pace(self.typical.clocks, _ONSET * grading.focus, horizon)
        return np.quantile(high - low, 0.9, axis=1), pace

    def steps(self, fineness: float) -> Steps:
        pace = self._needs[1]
        count = math.ceil(fineness * max(pace.total / _STEP, _FEWEST_STEPS))
        return plan_steps(pace, count, self.times)

    def incremental(self, fineness: Fineness) -> "LayeredEngine":
        counts = np.ceil(fineness.space * np.maximum(self._needs[0] / _ELEMENT, 2)).astype(int)
        return LayeredEngine(
            tuple(counts.tolist()), self.steps(fineness.time), self.extent, self.precision
        )

    def engine(self, fineness: Fineness) -> "LayeredEngine | FrozenEngine":
        if not self.typical.frozen:
            return self.incremental(fineness)
        steps = self.steps(fineness.time)
        late = self.typical.frozen_at(np.log(self.times[-1:]))
        return FrozenEngine(
            replace(self, typical=late, times=UNIT_TIME).incremental(fineness), steps
        )


@dataclass(frozen=True)
class LayeredEngine:
    """`counts` is the number of elements in each material."""

    counts: tuple[int, ...]
    steps: Steps
    extent: Extent
    precision: Precision

    @property
    def times(self) -> Array:
        return self.steps.times

    @property
    def size(self) -> tuple[int, int]:
        """Elements and steps."""
        return sum(self.counts), len(self.steps.log_times)

    def at_steel(self, member: Member) -> Array:
        return self.steps.read(self.at_steps(member))

    def at_steps(self, member: Member) -> Array:
        batch = max(_MOST_VALUES // self.size[1] // 32, 1) * 32
        if len(member) <= batch:
            return self.solve(member).at_steel
        parts = (take(member, slice(at, at + batch)) for at in range(0, len(member), batch))
        return np.hstack([self.solve(part).at_steel for part in parts])

    def solve(self, member: Member) -> Solution:
        """The steel at every step, and the whole profile at the last."""
        log_times: Array = np.asarray(self.steps.log_times[:, None], self.precision)
        taus = np.zeros((len(self.counts), len(log_times) + 1, len(member)), self.precision)
        for tau, clock in zip(taus, member.clocks, strict=True):
            tau[1:] = clock.rounded(self.precision).tau_at_log(log_times)
        mesh = build_mesh(grade(member, taus[:, -1].astype(float), self.extent), self.counts)
        state = project(member, mesh)
        at_steel = np.empty(taus.shape[1:])
        at_steel[0] = member.initial_at_steel
        leak, surface = (
            (0.0, at_steel[0]) if member.surface is None else (FIXED_VALUE, member.surface)
        )
        surface = np.ascontiguousarray(surface)
        march(mesh.widths, mesh.ends, state, taus, leak, surface, mesh.steel, at_steel)
        return Solution(mesh, state, at_steel)


@dataclass(frozen=True)
class FrozenEngine:
    """One solve without ageing for each of `steps`."""

    single: LayeredEngine
    steps: Steps

    @property
    def times(self) -> Array:
        return self.steps.times

    @property
    def size(self) -> tuple[int, int]:
        return self.single.size

    def at_steel(self, member: Member) -> Array:
        log_times = self.steps.log_times
        rows = [member.initial_at_steel[None]]
        for part in np.array_split(log_times, min(len(member) // 64 + 1, len(log_times))):
            rows.append(self.single.at_steps(member.frozen_at(part))[-1].reshape(len(part), -1))
        return self.steps.read(np.vstack(rows))
