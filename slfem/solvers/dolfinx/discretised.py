"""The matrices of a section's domain and their linear solver, on one MPI rank or many."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc

from slfem.errors import ComputationError
from slfem.messages import say
from slfem.numerics.arrays import Array, Indices
from slfem.physics.member import Member
from slfem.physics.timeline import Leg
from slfem.solvers.dolfinx.elements import Nodes, Term, names_of, space_on, weighted_form
from slfem.solvers.dolfinx.plot_data import Field
from slfem.solvers.dolfinx.runtime import on_first_rank
from slfem.solvers.dolfinx.section_mesh import MeshedSection, Sides, cut_open, unrepaired_member
from slfem.solvers.dolfinx.transient import Conditions, Tangent, crack_clocks, free_content

_PREFIX = "slfem_"

# From the order of the nodes in Basix to that in VTK.
_TO_VTK = {2: [0, 1, 2, 5, 3, 4], 3: [0, 1, 2, 3, 9, 6, 8, 7, 5, 4]}
_FULL_CONTACT = 1e-4


"""Users tune the iterative solver with PETSC_OPTIONS="-slfem_..."."""
_MULTIGRID = {
    "pc_mg_galerkin": "both",
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": 1,
    "mg_levels_pc_type": "sor",
    "mg_coarse_ksp_type": "preonly",
    "mg_coarse_pc_type": "gamg",
    "mg_coarse_pc_mg_cycle_type": "w",
    "mg_coarse_pc_gamg_reuse_interpolation": True,
    "mg_coarse_mg_levels_ksp_type": "richardson",
    "mg_coarse_mg_levels_ksp_max_it": 1,
    "mg_coarse_mg_levels_pc_type": "sor",
}
_STALE = 2.0
"""The coarse levels are set up again once the step has grown or shrunk by this factor."""


class LinearSolver:
    """A PETSc solver: direct in two dimensions, and by multigrid in three.

    The entries of its matrix may change, but not their pattern.
    With `from_linear`, the interpolation from linear elements to quadratic ones, it is a Krylov
    method with multigrid: first to those linear elements, and algebraic below them.
    """

    def __init__(self, matrix: Any, from_linear: Any, *, symmetric: bool) -> None:
        self._solver = solver = PETSc.KSP().create(matrix.comm)
        self._from_linear = from_linear
        self._set_up_for: Array | None = None
        # With binding the matrix is not symmetric, and Newton's iterations follow no pattern.
        self._extrapolates = symmetric and from_linear is not None
        self._changes: deque[Array] = deque(maxlen=6)
        solver.setOperators(matrix)
        preconditioner = solver.getPC()
        if from_linear is not None:
            solver.setType("cg" if symmetric else "gmres")
            solver.setTolerances(rtol=1e-7, max_it=2000)
            solver.setInitialGuessNonzero(True)
            solver.setOptionsPrefix(_PREFIX)
            preconditioner.setType("mg")
            preconditioner.setMGLevels(2)
            preconditioner.setMGInterpolation(1, from_linear)
            options = PETSc.Options(_PREFIX)
            for name, value in _MULTIGRID.items():
                if not options.hasName(name):
                    options.setValue(name, value)
            solver.setFromOptions()
        else:
            solver.setType("preonly")
            preconditioner.setType("cholesky" if symmetric else "lu")
            if matrix.comm.size > 1:
                preconditioner.setFactorSolverType("mumps")
            else:
                preconditioner.setFactorOrdering("nd")
        solver.setErrorIfNotConverged(True)

    def solve(self, rhs: Any, state: Any, scales: Array) -> None:
        """Solve into `state`, which holds a guess.

        `scales` are the factors on the matrix's terms, which tell how far it has changed.
        """
        if self._from_linear is not None:
            last = self._set_up_for
            is_fresh = last is not None and bool(
                np.all((scales <= _STALE * last) & (last <= _STALE * scales))
            )
            self._solver.getPC().setReusePreconditioner(is_fresh)
            self._set_up_for = last if is_fresh else scales
        if self._extrapolates:
            self._solve_from_extrapolation(rhs, state)
        else:
            self._solve(rhs, state)

    def _solve_from_extrapolation(self, rhs: Any, state: Any) -> None:
        """Solve from a guess that is extrapolated from the earlier steps.

        A step has two stages. What each of them adds changes smoothly from step to step.
        """
        before, changes = state.array_r.copy(), self._changes
        if len(changes) == changes.maxlen:
            state.array_w[:] = before + 3 * (changes[-2] - changes[-4]) + changes[-6]
        self._solve(rhs, state)
        changes.append(state.array_r - before)

    def _solve(self, rhs: Any, state: Any) -> None:
        try:
            self._solver.solve(rhs, state)
        except PETSc.Error:
            code, iterations = self._solver.getConvergedReason(), self._solver.getIterationNumber()
            name = next((k for k, v in vars(PETSc.KSP.ConvergedReason).items() if v == code), code)
            raise ComputationError(
                say("solver.linear_not_converged", reason=name, iterations=iterations)
            ) from None

    def close(self) -> None:
        self._solver.destroy()
        if self._from_linear is not None:
            self._from_linear.destroy()


"""In mm: the resistance of a joint that was opened for a film, where there is none."""
_SAME, _SUBSET = (
    getattr(PETSc.Mat.Structure, f"{name}_NONZERO_PATTERN") for name in ("SAME", "SUBSET")
)


class DiscretisedDomain:
    """Quadratic elements on the domain of a leg, with each term of each material assembled once.

    They serve any member with the same materials, films and cracks: `set_member` says which.
    Vectors are each rank's own part. Close it after use.
    """

    def __init__(self, model: MeshedSection, leg: Leg) -> None:
        self._member = member = leg.member
        world, dimension = MPI.COMM_WORLD, model.markers.shape[1]
        films, cracked = member.films(), bool(crack_clocks(member))
        nothing = np.empty((0, dimension)), np.empty((0, dimension + 1), np.intp), None
        points, cells, parts = (
            on_first_rank(lambda: cut_open(model.domain(leg), films, cracked)) or nothing
        )
        parts = world.bcast(parts)
        self.space = space_on(points, cells, world)
        self.nodes = nodes = Nodes(self.space)
        self.names = names_of(parts.origins[nodes.ends])
        """The same for a node in each of a member's domains, and on both sides of a film."""
        self._materials = parts.materials[self.space.mesh.topology.original_cell_index]
        own = [self._materials == number for number in range(len(member.clocks))]
        self.touches = np.array([nodes.touching(cells) for cells in own])
        """By material and node."""
        self.at_face, self._crack = parts.at_face, parts.crack.corners
        self.steel, self.on_crack = nodes.on(parts.steel.facets), nodes.on(parts.crack.facets)
        self.inlet, self._back = nodes.on(parts.inlet.facets), nodes.on(parts.back.facets)
        if model.in_convection_zone and not member.is_coated:
            self.inlet = np.union1d(
                self.inlet, np.flatnonzero(model.in_convection_zone(nodes.points))
            )
        self.depths = model.depths(nodes.points)
        self._is_beside = model.is_unrepaired(nodes.points[self.inlet])

        weights = [binder * cells for binder, cells in zip(member.binders, own, strict=True)]
        self._mass = petsc.assemble_matrix(weighted_form("mass", self.space, weights[0]))
        self._mass.assemble()
        self._masses = [self._mass.copy(), *(self._assemble("mass", each) for each in weights[1:])]
        for each in self._masses[1:]:
            self._mass.axpy(1.0, each, _SAME)
        self._stiffnesses = [self._assemble("stiffness", each) for each in weights]
        # Each wall stands for half of the crack's width.
        self._cracks = dict(self._by_material("stiffness", parts.crack, 0.5))
        self._films = dict(self._by_material("mass", parts.film, 1.0, parts.behind_film))
        self._coating = None
        if member.is_coated:
            self._coating = nodes.facet_matrix(
                "mass", parts.inlet, np.ones(len(parts.inlet.facets))
            )

        self._system = self._mass.copy()
        for film in self._films.values():
            self._system.axpy(1.0, film)
        self._system.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
        self._state, self._rhs, self._vector = (self._mass.createVecLeft() for _ in range(3))
        from_linear = nodes.from_linear() if dimension == 3 else None
        self._solver = LinearSolver(self._system, from_linear, symmetric=not member.isotherms)
        self.set_member(member)

    def _assemble(self, term: Term, weights: Array) -> Any:
        matrix = self._mass.duplicate()  # Finding the pattern again would take longer than this.
        petsc.assemble_matrix(matrix, weighted_form(term, self.space, weights))
        matrix.assemble()
        return matrix

    def _by_material(
        self, term: Term, sides: Sides, weight: float, behind: Indices | None = None
    ) -> Iterator[tuple[int, Any]]:
        for number in np.unique(sides.materials).tolist():
            weights = weight * self._member.binders[number] * (sides.materials == number)
            yield number, self.nodes.facet_matrix(term, sides, weights, behind)

    def set_member(self, member: Member) -> None:
        self._member = member
        self._resistances = {number: film.item() for number, film in member.films().items()}
        self._surface_beside = None
        if (
            member.surface is not None
            and member.build_up
            and not unrepaired_member(member).build_up
        ):
            self._surface_beside = member.surface.item()

    def stored(self, totals: Array) -> Array:
        if len(totals) == 1:
            return self._product(self._mass, totals[0])
        return np.sum(list(map(self._product, self._masses, totals)), axis=0)

    def largest(self, values: Array) -> float:
        return float(MPI.COMM_WORLD.allreduce(values.max(initial=-np.inf), MPI.MAX))

    def solve(self, conditions: Conditions, load: Array, tangent: Tangent | None) -> Array:
        """As `TransientSystem.solve`. A crack carries the total content, and a film the free one."""
        system, rhs = self._system, load.copy()
        pattern = _SUBSET if self._films else _SAME
        system.zeroEntries()
        along_cracks = [(m, conditions.crack, each, _SUBSET) for m, each in self._cracks.items()]
        if tangent:
            masses = [(m, 1.0, each, pattern) for m, each in enumerate(self._masses)]
            for number, factor, matrix, fit in masses + along_cracks:
                rhs -= factor * self._product(matrix, tangent.offsets[number])
                self._vector.array_w[:] = tangent.slopes[number]
                scaled = matrix.copy()
                scaled.diagonalScale(R=self._vector)
                system.axpy(factor, scaled, fit)
                scaled.destroy()
        else:
            for _, factor, matrix, fit in [(0, 1.0, self._mass, pattern), *along_cracks]:
                system.axpy(factor, matrix, fit)
        for d_tau, stiffness in zip(conditions.d_tau, self._stiffnesses, strict=True):
            system.axpy(d_tau, stiffness, pattern)
        for number, film in self._films.items():
            resistance = max(self._resistances.get(number, 0.0), _FULL_CONTACT)
            system.axpy(conditions.d_tau[number] / resistance, film, _SUBSET)
        self._add_faces(conditions, rhs)
        scales = np.append(conditions.d_tau, [conditions.crack, conditions.robin])
        self._solver.solve(self._rhs, self._state, scales)
        return np.array(self._state.array_r)

    def _add_faces(self, conditions: Conditions, rhs: Array) -> None:
        """Put a coating and the Dirichlet rows into the system, and set its right-hand side."""
        outside, held = np.zeros(len(rhs)), [self.inlet[:0]]
        if conditions.robin:
            outside[self.inlet] = self._free(self.inlet, conditions.front)
            if self._surface_beside is not None:
                beside = self.inlet[self._is_beside]
                outside[beside] = self._free(beside, self._surface_beside)
            if math.isinf(conditions.robin):
                held.append(self.inlet)
            else:
                self._system.axpy(conditions.robin, self._coating, _SUBSET)
                rhs = rhs + conditions.robin * self._product(self._coating, outside)
        if not math.isnan(conditions.back):
            outside[self._back] = self._free(self._back, conditions.back)
            held.append(self._back)
        fixed = np.unique(np.concatenate(held))
        self._state.array_w[fixed], self._rhs.array_w[:] = outside[fixed], rhs
        rows = (fixed + self._mass.getOwnershipRange()[0]).astype(PETSc.IntType)
        self._system.zeroRowsColumns(rows, 1.0, self._state, self._rhs)

    def _free(self, nodes: Indices, total: float) -> Array | float:
        """The free content of nodes on a face, by the isotherm of their deepest material."""
        if not (isotherms := self._member.isotherms):
            return total
        deepest = len(isotherms) - 1 - self.touches[::-1, nodes].argmax(axis=0)
        return np.array([free_content(each, total) for each in isotherms])[deepest]

    def _product(self, matrix: Any, values: Array) -> Array:
        self._vector.array_w[:] = values
        matrix.mult(self._vector, self._rhs)
        return np.array(self._rhs.array_r)

    def highest(self, totals: Array) -> Array:
        """At each node, the highest total of the materials that meet there."""
        return (
            totals[0] if len(totals) == 1 else np.where(self.touches, totals, -np.inf).max(axis=0)
        )

    def fields(self, times: Array, values: Array) -> list[Field]:
        """The rows of `values` from all ranks, as a field for each time. Empty but on the first."""
        dofmap, topology = self.space.dofmap, self.space.mesh.topology
        own = topology.index_map(topology.dim).size_local
        local = dofmap.list[:own][:, _TO_VTK[topology.dim]]
        cells = dofmap.index_map.local_to_global(local.ravel()).reshape(local.shape)
        parts = MPI.COMM_WORLD.gather((self.nodes.points, cells, self._materials[:own], values.T))
        if parts is None:
            return []
        points, cells, materials, values = map(np.concatenate, zip(*parts, strict=True))
        laid = len(self._member.layers) - len(self._member.as_built)
        return [
            Field(points, cells, materials, materials < laid, time, each, self._crack)
            for time, each in zip(times.tolist(), values.T, strict=True)
        ]

    def close(self) -> None:
        """Free the matrices: each mesh holds MPI communicators, of which there are few."""
        self._solver.close()
        on_facets = (*self._cracks.values(), *self._films.values(), self._coating)
        vectors = (self._state, self._rhs, self._vector)
        for each in (
            self._system,
            self._mass,
            *self._masses,
            *self._stiffnesses,
            *on_facets,
            *vectors,
        ):
            if each is not None:
                each.destroy()
        PETSc.garbage_cleanup()
