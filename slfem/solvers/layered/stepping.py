"""Time stepping through one leg: from a member and its system to the arrays of the kernels.

The kernels are imported late. That tries out their lanes, which a command that solves nothing need
not wait for.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from slfem.errors import ComputationError
from slfem.messages import say
from slfem.numerics.arrays import Array, Indices
from slfem.numerics.compiling import compiled
from slfem.physics.binding import Isotherm, invert
from slfem.physics.member import Member
from slfem.solvers.layered.assembly import LumpedSystem
from slfem.solvers.layered.graded_mesh import LEAST_WIDTH

_NEWTON_TOLERANCE = 2e-5


@dataclass(frozen=True)
class ComputedProfile:
    """A parabola in each element, by depth from the original surface, with the end values held.

    `nodal` is (3, elements, samples): the total content at the front, in the middle and at the back.
    """

    vertices: Array
    nodal: Array

    @cached_property
    def _widths(self) -> Array:
        return np.maximum(np.diff(self.vertices, axis=0), LEAST_WIDTH)

    @cached_property
    def amounts(self) -> Array:
        """The chloride in each element, as content times mm."""
        front, middle, back = self.nodal
        return self._widths * (front + 4 * middle + back) / 6

    def _locate(self, depth: Array) -> tuple[tuple[Indices, Indices], Array]:
        """The element of each depth, and how far through it that lies."""
        samples = self.vertices.shape[1]
        depth = np.ascontiguousarray(np.broadcast_to(depth, (len(depth), samples)))
        at = _elements(self.vertices, depth), np.arange(samples)
        return at, np.clip((depth - self.vertices[at]) / self._widths[at], 0, 1)

    def content(self, depth: Array) -> Array:
        at, s = self._locate(depth)
        front, middle, back = (nodes[at] for nodes in self.nodal)
        return (1 - s) * (1 - 2 * s) * front + 4 * s * (1 - s) * middle + s * (2 * s - 1) * back

    def integral(self, depth: Array) -> Array:
        at, s = self._locate(depth)
        front, middle, back = (nodes[at] for nodes in self.nodal)
        linear, quadratic = 4 * middle - 3 * front - back, 2 * (front + back) - 4 * middle
        within = self._widths[at] * s * (front + s * (linear / 2 + s * quadratic / 3))
        outside = np.minimum(depth - self.vertices[0], 0) * self.nodal[0, 0]
        outside += np.maximum(depth - self.vertices[-1], 0) * self.nodal[2, -1]
        return (np.cumsum(self.amounts, axis=0) - self.amounts)[at] + within + outside


@compiled
def _elements(vertices: Array, depth: Array) -> Indices:
    """The index of the element that holds each depth, by binary search."""
    found = np.empty(depth.shape, np.intp)
    for sample in range(depth.shape[1]):
        inner = vertices[1:-1, sample].copy()
        for row in range(len(depth)):
            low, high = 0, len(inner)
            while low < high:
                half = (low + high) // 2
                low, high = (half + 1, high) if inner[half] <= depth[row, sample] else (low, half)
            found[row, sample] = low
    return found


"""The largest residual at any node at which Newton's method ends, over the highest content."""


@dataclass(frozen=True)
class StepTables:
    """The diffusion times and boundary values at each step, as `kernel.march` describes them.

    `taus` is (materials, steps + 1, samples).
    """

    taus: Array
    face_taus: Array
    surface: Array
    surface_resistance: Array
    back: Array

    @property
    def boundary(self) -> tuple[Array, Array, Array]:
        return self.surface, self.surface_resistance, self.back


def step_tables(member: Member, taus: Array, log_times: Array) -> StepTables:
    """The tables for steps at `log_times`. With binding, the boundary values are free contents."""
    column = np.append(log_times[0], log_times)[:, None]
    nothing, isotherms = np.zeros((1, len(member))), member.isotherms
    front, back = (
        nothing if content is None else member.surface_content(content, column)
        for content in (member.surface, member.back_surface)
    )
    if isotherms:
        at_inlet = member.material_at(member.inlet)
        by_material = ((at_inlet == n) * each.free(front) for n, each in enumerate(isotherms))
        front = nothing + sum(by_material)
        back = isotherms[-1].free(back)
    face_taus = taus[0]
    if member.coating:
        face_taus, outermost = member.binders[0] * face_taus, member.outermost
        for material in range(1, outermost.max() + 1):
            np.copyto(
                face_taus, member.binders[material] * taus[material], where=outermost == material
            )
    if member.back_surface is None:
        back = back[:0]
    arrays = face_taus, front, member.surface_resistance(column), back
    return StepTables(taus, *(np.ascontiguousarray(each, taus.dtype) for each in arrays))


def advance(system: LumpedSystem, member: Member, tables: StepTables, at_steel: Array) -> None:
    """Advance `system.totals` in place, and fill `at_steel` from its second row on."""
    if member.isotherms:
        _advance_with_binding(system, member, member.isotherms, tables, at_steel)
        return
    from slfem.solvers.layered.kernel import march

    march(system.mesh.ends, at_steel, *_kernel_tables(system, system.totals, tables))


def profile_of(system: LumpedSystem, member: Member) -> ComputedProfile:
    """The total content over the depth. Each element keeps its mass where two isotherms meet."""
    totals = system.totals
    nodal = np.array([totals[:-1:2], totals[1::2], totals[2::2]], float)
    if member.isotherms:
        free = invert(partial(_nodal_totals, system, member.isotherms), totals)
        for part, isotherm in zip(system.mesh.parts, member.isotherms, strict=True):
            nodal[0, part.start] = isotherm.total(free[2 * part.start])[0]
            nodal[2, part.stop - 1] = isotherm.total(free[2 * part.stop])[0]
        # The first value is held over the convection zone, in which a whole layer may lie.
        at_face = [isotherm.total(free[0])[0] for isotherm in member.isotherms]
        nodal[0, 0] = np.array(at_face)[member.outermost, np.arange(len(member))]
    return ComputedProfile(member.original_depth(system.mesh.vertices), nodal)


def _kernel_tables(system: LumpedSystem, state: Array, tables: StepTables) -> tuple[Array, ...]:
    """The arguments of `kernel.march`, from `masses` on."""
    mesh, taus = system.mesh, tables.taus.reshape(-1, state.shape[1])
    steel, inlet = (
        np.array([row for row in rows if row is not None], state.dtype).reshape(-1, state.shape[1])
        for rows in ((mesh.steel, mesh.steel_back), (mesh.inlet,))
    )
    faces = tables.face_taus, *tables.boundary
    return system.masses, system.resistances, state, taus, *faces, steel, inlet


def _nodal_totals(
    system: LumpedSystem, isotherms: tuple[Isotherm, ...], free: Array
) -> tuple[Array, Array]:
    """Each node's total content, and its derivative by the `free` one."""
    from slfem.solvers.layered.binding_kernel import fill_nodal_totals

    total, slope = np.empty_like(free), np.empty_like(free)
    parameters = np.array([isotherm.parameters for isotherm in isotherms])
    fill_nodal_totals(parameters, system.mesh.ends, system.masses, free, total, slope)
    return total, slope


def _advance_with_binding(
    system: LumpedSystem,
    member: Member,
    isotherms: tuple[Isotherm, ...],
    tables: StepTables,
    at_steel: Array,
) -> None:
    from slfem.solvers.layered.binding_kernel import march_with_binding

    mesh, totals, curve = system.mesh, system.totals, partial(_nodal_totals, system, isotherms)
    highest = max(totals.max(), curve(totals * 0 + tables.surface.max())[0].max(), 1e-9)
    films = np.array([material in member.films() for material in range(len(isotherms))], np.intp)
    at_front = np.zeros_like(at_steel)
    on_bar = np.zeros((0 if mesh.steel_back is None else len(films), *at_steel.shape), totals.dtype)
    if not march_with_binding(
        np.array([isotherm.parameters for isotherm in isotherms]),
        _NEWTON_TOLERANCE * float(highest),
        mesh.ends,
        films,
        _kernel_tables(system, invert(curve, totals), tables),
        totals,
        at_front,
        on_bar,
    ):
        raise ComputationError(say("solver.binding_not_converged"))
    # The bar meets the highest total content, which is not always where the free one is highest.
    material, found = member.material_at(np.maximum(member.steel, member.face)), at_steel[1:]
    for number, isotherm in enumerate(isotherms):
        np.copyto(found, isotherm.total(at_front[1:])[0], where=material == number)
    for part, isotherm, free in zip(mesh.parts, isotherms, on_bar, strict=False):
        has_width = mesh.vertices[part.stop] - mesh.vertices[part.start] > LEAST_WIDTH
        np.maximum(found, has_width * isotherm.total(free[1:])[0], out=found)
