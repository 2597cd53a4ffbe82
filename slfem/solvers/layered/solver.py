"""The chloride at the steel by one-dimensional finite elements."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from slfem.numerics.arrays import Array, Precision
from slfem.physics.member import Member, take_samples
from slfem.physics.timeline import Leg, legs
from slfem.solvers.layered.assembly import LumpedSystem, assemble
from slfem.solvers.layered.graded_mesh import Extent, Grading, build_mesh, far_end, grade
from slfem.solvers.layered.stepping import ComputedProfile, advance, profile_of, step_tables
from slfem.solvers.time_steps import Steps

_MOST_VALUES = 2**19
"""Steps or elements times samples in one call of the kernel, which bounds its memory."""


@dataclass(frozen=True)
class LayeredSolution:
    """The content at the steel at the engine's times, and the last leg with its final state."""

    at_steel: Array
    leg: Leg
    system: LumpedSystem

    @cached_property
    def profile(self) -> ComputedProfile:
        return profile_of(self.system, self.leg.member)


@dataclass(frozen=True)
class GradedLegs:
    """A member's `legs`, each with the grading of its mesh. Neither depends on the fineness."""

    member: Member
    legs: list[Leg]
    gradings: list[Grading]


@dataclass(frozen=True)
class LayeredEngine:
    """The solver at a fixed discretisation, with each material ageing by its own τ.

    Each leg between `edges` has its time `steps`, and the `counts` of elements in its materials.
    `typical` is the member that they were chosen for, which is often solved at several finenesses.
    """

    times: Array
    edges: tuple[float, ...]
    steps: tuple[Steps, ...]
    counts: tuple[tuple[int, ...], ...]
    extent: Extent
    precision: Precision
    typical: GradedLegs

    @property
    def size(self) -> tuple[int, int]:
        """The numbers of elements and of time steps."""
        return max(map(sum, self.counts)), sum(len(steps.log_times) for steps in self.steps)

    def at_steel(self, member: Member) -> Array:
        rows = max(self.size[0], *(len(steps.log_times) for steps in self.steps))
        batch = max(_MOST_VALUES // rows // 32, 1) * 32
        if len(member) <= batch:
            return self.solve(member).at_steel
        parts = (take_samples(member, slice(at, at + batch)) for at in range(0, len(member), batch))
        return np.hstack([self.solve(part).at_steel for part in parts])

    def solve(self, member: Member) -> LayeredSolution:
        """Solve leg by leg, and carry the profile over to each new mesh."""
        is_typical = member is self.typical.member
        life = self.typical if is_typical else grade_legs(member, self.edges, self.extent)
        rows: list[Array] = []
        solved: LayeredSolution | None = None
        for leg, grading, steps, counts in zip(
            life.legs, life.gradings, self.steps, self.counts, strict=True
        ):
            now, is_carried_over = leg.member, leg.needs_mesh and not leg.is_measured
            before = solved.profile if solved and is_carried_over else None
            if leg.needs_mesh:
                system = assemble(now, build_mesh(now, grading, counts), before, self.precision)
            at_steps = np.empty((len(steps.log_times) + 1, len(now)), self.precision)
            if solved is None:
                at_steps[0] = now.initial_at_steel
            else:
                at_steps[0] = now.initial_on_bar(before) if leg.needs_mesh else solved.at_steel[-1]
            tables = step_tables(now, self._taus(now, steps), steps.log_times)
            advance(system, now, tables, at_steps)
            solved = LayeredSolution(steps.read(at_steps), leg, system)
            rows.append(solved.at_steel[1:] if leg.start else solved.at_steel)
        return LayeredSolution(rows[0] if len(rows) == 1 else np.vstack(rows), leg, system)

    def _taus(self, member: Member, steps: Steps) -> Array:
        """τ in mm² by (material, step, sample), with t = 0 as step 0."""
        log_times: Array = np.asarray(steps.log_times[:, None], self.precision)
        taus = np.empty((len(member.clocks), len(log_times) + 1, len(member)), self.precision)
        for tau, clock in zip(taus, member.clocks, strict=True):
            tau[0], tau[1:] = 0, clock.rounded(self.precision).tau_at_log(log_times)
        return taus


def grade_legs(member: Member, edges: Sequence[float], extent: Extent) -> GradedLegs:
    """The legs between the `edges`, with meshes that all have the same far end.

    A leg that needs no new mesh has the grading of the one before.
    """
    each_leg = list(legs(member, edges))
    meshed, horizon = [leg for leg in each_leg if leg.needs_mesh], each_leg[-1].end
    ends = [*(leg.start for leg in meshed[1:]), horizon]
    taus = [
        np.array([clock.tau(end - leg.start) for clock in leg.member.clocks])
        for leg, end in zip(meshed, ends, strict=True)
    ]
    far = far_end(meshed[-1].member, np.sum([tau[-1] for tau in taus], axis=0), extent)
    own = [grade(leg.member, tau, extent, far) for leg, tau in zip(meshed, taus, strict=True)]
    meshes_so_far = accumulate(leg.needs_mesh for leg in each_leg)
    return GradedLegs(member, each_leg, [own[count - 1] for count in meshes_so_far])


@dataclass(frozen=True)
class FrozenEngine:
    """The solver for frozen ageing: a solve at constant coefficients for each of `steps`."""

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
        rows = [member.initial_at_steel[None].astype(self.single.precision)]
        for part in np.array_split(log_times, min(len(member) // 64 + 1, len(log_times))):
            rows.append(self.single.at_steel(member.frozen_at(part))[-1].reshape(len(part), -1))
        return self.steps.read(np.vstack(rows))
