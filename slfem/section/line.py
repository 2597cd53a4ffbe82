"""The one-dimensional problem in DOLFINx: a second discretisation to check the kernel with."""

from functools import lru_cache

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI

from slfem.arrays import Array
from slfem.physics.member import Member
from slfem.physics.pace import find_pace
from slfem.section.runtime import compile_form
from slfem.section.transient import Stepper, stage_advances

_CELLS = 240
_STEP = 0.025
_CLOSEST = 1e-6


class Line:
    """Quadratic Lagrange elements with a consistent mass matrix, on vertices that can be moved."""

    def __init__(self, cells: int, materials: int) -> None:
        self._mesh = mesh.create_interval(MPI.COMM_SELF, cells, (0.0, float(cells)))
        space = fem.functionspace(self._mesh, ("Lagrange", 2))
        rule = basix.ufl.quadrature_element("interval", degree=5)
        self._initial = fem.Function(fem.functionspace(self._mesh, rule))
        self._inside = fem.Function(fem.functionspace(self._mesh, ("DG", 0)))
        # Positions on this first mesh are vertex numbers, which is how moved ones are found.
        self._vertex_numbers = self._mesh.geometry.x[:, 0].round().astype(int)
        self._dof_numbers = space.tabulate_dof_coordinates()[:, 0].round(1)
        self._point_numbers = self._initial.function_space.tabulate_dof_coordinates()[:, 0]
        self._cell_numbers = self._inside.function_space.tabulate_dof_coordinates()[:, 0]
        u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
        self._mass_form = compile_form(u * v * ufl.dx)
        self._stiffness_form = compile_form(
            self._inside * ufl.dot(ufl.grad(u), ufl.grad(v)) * ufl.dx
        )
        self._load_form = compile_form(self._initial * v * ufl.dx(degree=5))
        self._matrices = [petsc.create_matrix(self._mass_form) for _ in range(materials + 1)]

    def solve(self, member: Member, vertices: Array, log_times: Array) -> Array:
        """The content at the steel of one member after each step. The steel is on a vertex."""

        def moved(numbers: Array) -> Array:
            return np.asarray(np.interp(numbers, np.arange(len(vertices)), vertices))

        self._mesh.geometry.x[:, 0] = vertices[self._vertex_numbers]
        self._initial.x.array[:] = member.initial(moved(self._point_numbers))
        material = np.searchsorted(member.fronts[1:, 0], moved(self._cell_numbers))
        for number, matrix in enumerate(self._matrices, -1):
            self._inside.x.array[:] = material == number
            matrix.zeroEntries()
            petsc.assemble_matrix(matrix, self._mass_form if number < 0 else self._stiffness_form)
            matrix.assemble()
        load = fem.assemble_vector(self._load_form).array
        held = np.flatnonzero((self._dof_numbers == 0) & (member.surface is not None))
        surface = 0.0 if member.surface is None else float(member.surface[0])
        steel = np.argmin(np.abs(moved(self._dof_numbers) - member.steel[0]))
        stepper = Stepper(self._matrices[0], self._matrices[1:])
        states = stepper.march(load, held, surface, stage_advances(member.clocks, log_times))
        try:
            return np.array([state[steel] for state in states])
        finally:
            stepper.close()


def at_steel(member: Member, times: Array) -> Array:
    """The content at the steel of one member, at rising times above 0."""
    if member.frozen:
        copies = (member.frozen_at(np.log([time])) for time in times)
        return np.concatenate([at_steel(copy, np.ones(1)) for copy in copies])
    first, last = (np.array([clock.tau(t)[0] for clock in member.clocks]) for t in times[[0, -1]])
    onset = np.sqrt(np.min(first / last, keepdims=True)) / 4
    pace = find_pace(member.clocks, onset, float(times[-1]))
    steps = pace.log_times(np.arange(_STEP, pace.total - _STEP / 2, _STEP))
    log_times = np.union1d(steps, np.log(times))
    vertices = _vertices(member, np.sqrt(first.min()), np.sqrt(last[-1]))
    contents = _line(len(vertices) - 1, len(member.clocks)).solve(member, vertices, log_times)
    return contents[np.searchsorted(log_times, np.log(times))]


@lru_cache(maxsize=2)  # Each mesh takes up MPI communicators, of which there are few.
def _line(cells: int, materials: int) -> Line:
    return Line(cells, materials)


def _vertices(member: Member, finest: float, longest: float) -> Array:
    """Graded towards every face, interface and the steel, with the profile's kinks as vertices."""
    fronts, steel = member.fronts[:, 0], max(member.steel[0], member.face[0])
    far = max(steel, fronts[-1]) + 10 * longest
    marks = np.unique([*fronts, steel, far])
    offsets = np.geomspace(finest / 1000, far, 400)
    x = np.unique(np.clip(marks[:, None] + np.concatenate([-offsets, offsets]), marks[0], far))
    density = 1 / (finest / 2 + np.abs(x[:, None] - marks[:-1]).min(axis=1))
    count = np.append(0.0, np.cumsum(np.diff(x) * (density[1:] + density[:-1]) / 2))
    kinks = np.array(member.residual.kinks) - member.original_depth(np.zeros(1))
    graded = np.interp(np.linspace(0, count[-1], _CELLS), count, x)
    others = np.union1d(graded, kinks[(kinks > fronts[-1]) & (kinks < far)])
    others = others[np.abs(others[:, None] - marks).min(axis=1) > _CLOSEST]
    vertices = np.union1d(marks, others)
    return vertices[np.diff(vertices, prepend=-1.0) > _CLOSEST / 2]
