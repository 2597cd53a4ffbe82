"""Full solves of a section, one member at a time, with the chloride carried from stage to stage."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from types import TracebackType
from typing import Self

import numpy as np
from mpi4py import MPI
from scipy.spatial import KDTree

from slfem.case.section import Section
from slfem.messages import say
from slfem.numerics.arrays import Array, Indices, Mask
from slfem.physics.member import Member
from slfem.physics.timeline import Leg, leg_edges, legs, past_legs
from slfem.solvers.dolfinx.discretised import DiscretisedDomain
from slfem.solvers.dolfinx.imported import ImportedMesh, import_mesh
from slfem.solvers.dolfinx.parametric import parametric_model
from slfem.solvers.dolfinx.plot_data import Field, Fields
from slfem.solvers.dolfinx.runtime import on_first_rank
from slfem.solvers.dolfinx.section_mesh import MeshedSection, residual_at
from slfem.solvers.dolfinx.transient import Stepper, conditions_of, crack_clocks
from slfem.solvers.time_steps import Steps, find_time_scale, plan_steps
from slfem.support import progress

_FEWEST_STEPS, _FEWEST_LATER_STEPS = 10, 5
_ONSET = 0.2


@dataclass(frozen=True)
class CarriedChloride:
    """The chloride at the end of one domain, kept for the next domain on the same mesh.

    Each material's node names and totals, and the content of the convection zone.
    """

    names: list[Indices]
    totals: list[Array]
    in_zone: float

    def onto(self, system: DiscretisedDomain) -> Array:
        """The totals by material and node of a later domain. A new layer has none."""
        totals = np.zeros(system.touches.shape)
        # A stage adds its layer in front, so the earlier materials are the last ones.
        for own, names, before in zip(
            totals[::-1], self.names[::-1], self.totals[::-1], strict=False
        ):
            own[:] = self.in_zone
            found = np.isin(system.names, names)
            own[found] = before[np.searchsorted(names, system.names[found])]
        return totals


def carried_chloride(system: DiscretisedDomain, totals: Array, in_zone: float) -> CarriedChloride:
    """Collect a domain's chloride from all ranks, by node name.

    `totals` has a row for each material, or one for all.
    """
    names, contents = [], []
    for touches, own in zip(
        system.touches, np.broadcast_to(totals, system.touches.shape), strict=True
    ):
        every, values = gather_from_ranks(system.names[touches]), gather_from_ranks(own[touches])
        order = np.argsort(every)
        names.append(every[order])
        contents.append(values[order])
    return CarriedChloride(names, contents, in_zone)


def gather_from_ranks(own: np.ndarray) -> np.ndarray:
    """The arrays of all MPI ranks, joined in rank order."""
    return np.concatenate(MPI.COMM_WORLD.allgather(own))


"""The √τ at which the content at the steel first changes, over its distance from the nearest face."""
_CRACK_ONSET = 0.02
"""The same over the final √τ, where a crack brings chloride in from the start."""
_NEWTON_TOLERANCE = 1e-4


@dataclass(frozen=True)
class SectionSolution:
    """The content `at_steel`: a row for each of `times`, and a column for each of `points`.

    `points` are the nodes on the steel. Each belongs to the zone of the nearest of `markers`.
    `in_repair` has the shape of `at_steel`.
    """

    times: Array
    markers: Array
    points: Array
    in_repair: Mask
    at_steel: Array
    unknowns: int
    fields: Fields | None

    def by_zone(self) -> Array:
        """The highest content in each zone (columns). A zone without steel has none: -inf."""
        zones = KDTree(self.markers).query(self.points)[1]
        each = (self.at_steel[:, zones == zone] for zone in range(len(self.markers)))
        return np.column_stack([part.max(axis=1, initial=-np.inf) for part in each])


def solve_life(
    model: MeshedSection,
    past: Sequence[Leg],
    each_leg: Sequence[Leg],
    discretise: Callable[[Leg], DiscretisedDomain],
    times: Array,
    step: float,
    shown: Array | None,
) -> SectionSolution:
    """The solution at `times`, which rise from 0, and at the earlier ones that each leg adds.

    `past` are the legs before t = 0, if the cracks are old. `discretise` may close what it gave
    before. `step` is in stretched time.
    """
    excess = _excess_of_cracks(past, discretise, step) if past else None
    carried: CarriedChloride | None = None
    unknowns = 0
    all_times, rows, in_repair, fields = [], [], [], []
    for leg, following in zip(each_leg, [*each_leg[1:], None], strict=True):
        member, first = leg.member, int(leg.start > 0)
        if leg.needs_mesh:
            system = discretise(leg)
            totals = carried.onto(system) if carried else _initial_totals(system, member, excess)
            stepper = Stepper(system, system.stored(totals), member.isotherms, _NEWTON_TOLERANCE)
            unknowns = max(unknowns, system.space.dofmap.index_map.size_global)
        system.set_member(member)
        asked = np.union1d(times[(times > leg.start) & (times < leg.end)], [leg.end])
        steps = _steps(leg, asked - leg.start, step)
        # Early times stay distinct in floating point, however late the leg starts.
        early = steps.times[1 : -len(asked)]
        apart = 4 * np.spacing(leg.start) * np.arange(1, len(early) + 1)
        own_times = np.concatenate([[leg.start], leg.start + np.maximum(early, apart), asked])
        kept = first + np.flatnonzero(np.isin(own_times[first:], [] if shown is None else shown))
        at_steps, values = _march(system, stepper, leg, steps, system.highest(totals), kept)
        if leg.needs_mesh:
            most = system.largest(system.highest(totals))
            _steady_early_steps(at_steps, system, member, steps, model.finest(leg), most)
        points, contents, is_new = _on_steel(system, member, steps.read(at_steps)[first:])
        all_times.append(own_times[first:])
        rows.append(contents)
        in_repair.append(np.broadcast_to(is_new, contents.shape))
        if len(kept):
            fields += system.fields(own_times[kept], values)
        totals = stepper.totals
        if following and following.needs_mesh:
            carried = carried_chloride(system, totals, _in_convection_zone(leg))
    return SectionSolution(
        np.concatenate(all_times),
        model.markers,
        points,
        np.vstack(in_repair),
        np.vstack(rows),
        unknowns,
        Fields(tuple[Field, ...](fields)) if fields else None,
    )


def _steps(leg: Leg, asked: Array, size: float) -> Steps:
    member = leg.member
    longest = math.sqrt(max(clock.tau(leg.years).item() for clock in member.clocks))
    # The nearest thing whose effect must reach the steel: the face, or the cut.
    near = max(np.abs(member.steel - member.fronts).min(), 5.0)
    cracks, fewest = crack_clocks(member), _FEWEST_STEPS
    if leg.needs_mesh:
        onset = min(_ONSET * near / longest, _CRACK_ONSET if cracks else _ONSET)
    else:  # The profile has no jump. At most the face changes.
        onset, fewest = min(_ONSET * near / longest, _ONSET if cracks else 1), _FEWEST_LATER_STEPS
    clocks, tapered = member.clocks + cracks, leg.coating_wears_out
    scale = find_time_scale(clocks, np.array([onset]), leg.years, tapered=tapered)
    count = max(math.ceil(scale.total / size), fewest)
    return plan_steps(scale, count, np.append(0.0, asked))


def _march(
    system: DiscretisedDomain,
    stepper: Stepper,
    leg: Leg,
    steps: Steps,
    initial: Array,
    kept: Indices,
) -> tuple[Array, Array]:
    """The content on this rank's steel at each step, and at all its nodes at the outputs `kept`."""
    member = leg.member
    conditions = conditions_of(member, steps.log_times, system.at_face, crack_clocks(member))
    if leg.needs_mesh and math.isinf(conditions[0].robin):
        initial = initial.copy()
        initial[system.inlet] = conditions[0].front
    states = (system.highest(stepper.totals) for _ in stepper.march(conditions))
    rows, values = [], np.zeros((len(kept), len(initial)))
    for row, state in enumerate(chain([initial], states)):
        rows.append(state[system.steel])
        if len(kept):
            values += np.outer(steps.weights_of(row)[kept], state)
            progress.report(str(say("solver.solving_section")), row / len(steps.log_times))
    return np.array(rows), values


def _initial_totals(
    system: DiscretisedDomain, member: Member, excess: CarriedChloride | None
) -> Array:
    """The total content by material and node: the residual chloride, and any `excess` at cracks."""
    totals = excess.onto(system) if excess else np.zeros(system.touches.shape)
    totals[member.fresh :] += residual_at(member, system.depths)
    return totals


def _excess_of_cracks(
    past: Sequence[Leg], discretise: Callable[[Leg], DiscretisedDomain], step: float
) -> CarriedChloride:
    """What the member as built holds at t = 0 with its cracks, less what it holds without them.

    Both solves take the same steps, so that their errors cancel away from the cracks. Each has its
    own matrices, since a crack also opens any film that it passes.
    """
    steps = [_steps(replace(leg, needs_mesh=True), np.array([leg.years]), step) for leg in past]

    def at_end(each_leg: Sequence[Leg]) -> CarriedChloride:
        system, when_new = discretise(each_leg[-1]), each_leg[0].member
        load = system.stored(_initial_totals(system, when_new, None))
        stepper = Stepper(system, load, when_new.isotherms, _NEWTON_TOLERANCE)
        for leg, own in zip(each_leg, steps, strict=True):
            system.set_member(leg.member)
            cracks = crack_clocks(leg.member)
            for _ in stepper.march(
                conditions_of(leg.member, own.log_times, system.at_face, cracks)
            ):
                pass
        return carried_chloride(system, stepper.totals, in_zone=0.0)

    cracked = at_end(past)
    sound = at_end(
        [replace(leg, member=replace(leg.member, crack_conductance=None)) for leg in past]
    )
    return replace(cracked, totals=list(map(np.subtract, cracked.totals, sound.totals)))


def _in_convection_zone(leg: Leg) -> float:
    """The content of the convection zone at the end of the leg."""
    member, end = leg.member, np.log([[leg.years]])
    return 0.0 if member.surface is None else member.surface_content(member.surface, end).item()


def _on_steel(system: DiscretisedDomain, member: Member, rows: Array) -> tuple[Array, Array, Mask]:
    """The nodes of the steel on all ranks, their contents, and whether they lie in a repair.

    The order is the same in every leg. The two sides of a film count as one, with the higher content.
    """
    names = gather_from_ranks(system.names[system.steel])
    order = np.argsort(names, kind="stable")
    starts = np.flatnonzero(np.diff(names[order], prepend=-1))
    laid = len(member.layers) - len(member.as_built)
    in_old = gather_from_ranks(system.touches[laid:, system.steel].any(axis=0))
    return (
        gather_from_ranks(system.nodes.points[system.steel])[order[starts]],
        np.maximum.reduceat(gather_from_ranks(rows.T)[order], starts).T,
        ~np.logical_or.reduceat(in_old[order], starts),
    )


def _steady_early_steps(
    at_steps: Array,
    system: DiscretisedDomain,
    member: Member,
    steps: Steps,
    finest: float,
    most: float,
) -> None:
    """Remove the overshoot that a consistent mass matrix causes in the first steps after a jump.

    Until chloride arrives from outside, nothing can pass the `most` that was left in the concrete.
    It arrives at once along a crack.
    """
    lengths = np.sqrt([clock.tau_at_log(steps.log_times) for clock in member.clocks])
    old, longest = lengths[-1], lengths.max(axis=0)
    # Beside a patch or on a face that was left as it was, the path is the original cover.
    path = np.minimum(member.steel, member.cover) - member.inlet
    if member.back_surface is not None:
        path = np.minimum(path, member.back - member.steel_back)
    unresolved = (longest < (member.steel - member.inlet) / 8) & (old < finest / 3)
    sound, later = ~np.isin(system.steel, system.on_crack), at_steps[1:]
    later[np.ix_(unresolved, sound)] = at_steps[0, sound]
    nothing_arrived = np.ix_(longest < path / 8, sound)
    later[nothing_arrived] = np.minimum(later[nothing_arrived], most)


@dataclass(frozen=True)
class Resolution:
    """A resolution: `refinement` divides the cell sizes, and `step` is in stretched time.

    A user's mesh has no refinement, but its cells can be `halved`.
    """

    refinement: float
    step: float
    halved: bool = False


FINE = Resolution(1.1, 0.06)
COARSE = Resolution(0.7, 0.12)
HALVED = Resolution(COARSE.refinement, COARSE.step, halved=True)


class SectionSolver:
    """Solves a section for one member at a time. `nominal` is the member at its means.

    Use it in a `with` block, on every MPI rank alike.
    """

    def __init__(self, section: Section, nominal: Member) -> None:
        self.section, self._nominal = section, nominal
        self._kept: dict[tuple[bool, bool, bool], DiscretisedDomain] = {}
        self._current: DiscretisedDomain | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: object, trace: TracebackType | None) -> None:
        while self._kept:
            self._kept.popitem()[1].close()

    @cached_property
    def imported(self) -> ImportedMesh | None:
        if self.section.shape != "mesh":
            return None
        return MPI.COMM_WORLD.bcast(on_first_rank(lambda: import_mesh(self.section, self._nominal)))

    @property
    def old_crack_depth(self) -> float | None:
        """How deep the cracks were before t = 0, in mm. None if they are all new."""
        if self._nominal.crack_past is None:
            return None
        return self.imported.old_crack_depth if self.imported else self.section.crack_depth

    @cached_property
    def _fixed(self) -> MeshedSection | None:
        return self.imported.model() if self.imported else None

    def solve(
        self, member: Member, times: Array, level: Resolution, shown: Array | None = None
    ) -> SectionSolution:
        """The solution at `times`, which rise from 0, and at some others.

        The whole field is kept at those of them that are `shown`.
        """
        each_leg = list(legs(member, leg_edges(member, float(times[-1]))))
        past = past_legs(member) if self.old_crack_depth else []
        if (fixed := self._fixed) and not level.halved:
            return solve_life(fixed, past, each_leg, self._on_fixed_mesh, times, level.step, shown)
        if self.imported:
            model = self.imported.model(halved=True)
        else:
            refinement = level.refinement * (self.section.refinement or 1)
            cover = self._nominal.cover.item()
            model = parametric_model(self.section, past, each_leg, cover, refinement)
        try:
            return solve_life(
                model, past, each_leg, lambda leg: self._anew(model, leg), times, level.step, shown
            )
        finally:
            self._close_current()

    def _on_fixed_mesh(self, leg: Leg) -> DiscretisedDomain:
        assert self._fixed
        terms = leg.member.is_coated, bool(crack_clocks(leg.member)), leg.start < 0
        if terms not in self._kept:
            self._kept[terms] = DiscretisedDomain(self._fixed, leg)
        return self._kept[terms]

    def _anew(self, model: MeshedSection, leg: Leg) -> DiscretisedDomain:
        self._close_current()
        self._current = DiscretisedDomain(model, leg)
        return self._current

    def _close_current(self) -> None:
        if self._current:
            self._current.close()
        self._current = None
