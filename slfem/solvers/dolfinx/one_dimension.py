"""The one-dimensional problem in DOLFINx: a second discretisation to check the kernel with.

DOLFINx assembles the matrices, the steps are SDIRK, and LAPACK solves the banded systems.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from scipy import interpolate, linalg, sparse

from slfem.errors import ComputationError
from slfem.messages import say
from slfem.numerics.arrays import Array
from slfem.physics.binding import Isotherm
from slfem.physics.member import Member
from slfem.physics.residual import Contents
from slfem.physics.timeline import Leg, leg_edges, legs
from slfem.solvers.dolfinx.elements import DEGREE, Term, integrands
from slfem.solvers.dolfinx.runtime import compile_form
from slfem.solvers.dolfinx.transient import (
    Conditions,
    Stepper,
    Tangent,
    conditions_of,
    free_content,
)
from slfem.solvers.time_steps import find_time_scale

_PENALTY = 1e40

_CELLS = 240
_STEP = 0.025


class IntervalAssembler:
    """Quadratic Lagrange elements with a consistent mass matrix, on vertices that can be moved.

    A position is counted in cells: `nodes` and `points` (of the quadrature) are in DOLFINx's order.
    """

    def __init__(self, cells: int) -> None:
        self._mesh = mesh.create_interval(MPI.COMM_SELF, cells, (0.0, float(cells)))
        space = fem.functionspace(self._mesh, ("Lagrange", DEGREE))
        rule = basix.ufl.quadrature_element("interval", degree=5)
        self._density = fem.Function(fem.functionspace(self._mesh, rule))
        self._weight = fem.Function(fem.functionspace(self._mesh, ("DG", 0)))
        self._vertices = self._mesh.geometry.x[:, 0].round().astype(int)
        self._cells = self._weight.function_space.tabulate_dof_coordinates()[:, 0].astype(int)
        self.nodes = space.tabulate_dof_coordinates()[:, 0].round(1)
        self.points = self._density.function_space.tabulate_dof_coordinates()[:, 0]
        self._forms = {
            name: compile_form(self._weight * each * ufl.dx)
            for name, each in integrands(space).items()
        }
        self._load = compile_form(self._density * ufl.TestFunction(space) * ufl.dx(degree=5))

    def move(self, vertices: Array) -> None:
        """Put the vertices at these coordinates, in mm."""
        self._mesh.geometry.x[:, 0] = vertices[self._vertices]

    def matrix(self, form: Term, weights: Array, into: Any = None) -> Any:
        """The PETSc matrix of "mass" or "stiffness", with a weight for each cell."""
        matrix = into or petsc.create_matrix(self._forms[form])
        self._weight.x.array[:] = weights[self._cells]
        matrix.zeroEntries()
        petsc.assemble_matrix(matrix, self._forms[form])
        matrix.assemble()
        return matrix

    def load(self, density: Array) -> Array:
        """The load vector ∫ f v dx, from the values of f at the quadrature `points`."""
        self._density.x.array[:] = density
        return np.array(fem.assemble_vector(self._load).array)


@lru_cache(maxsize=2)  # Each mesh takes up MPI communicators, of which there are few.
def assembler_for(cells: int) -> IntervalAssembler:
    return IntervalAssembler(cells)


"""A Robin coefficient so large that it imposes the surface content as a Dirichlet condition."""


@dataclass(frozen=True)
class _QuadraticProfile:
    """A piecewise quadratic profile of one sample, constant beyond its ends."""

    curve: interpolate.BPoly

    def content(self, depth: Array) -> Array:
        return np.asarray(self.curve(np.clip(depth, *self.curve.x[[0, -1]])))

    def integral(self, depth: Array) -> Array:
        inside = np.clip(depth, *self.curve.x[[0, -1]])
        beyond = (depth - inside) * self.content(depth)
        return np.asarray(self.curve.antiderivative()(inside) + beyond)


class IntervalSolver:
    """The state of one member on one mesh, from the profile `before` or its residual chloride.

    The `vertices` include every face, interface, inlet and side of the bar. Nodes are in order of
    depth. A contact resistance (film) is a cell without mass, as wide as that resistance.
    """

    def __init__(self, member: Member, vertices: Array, before: Contents | None) -> None:
        self._member, fronts = member, member.fronts[1:, 0]
        material = np.searchsorted(fronts, (vertices[1:] + vertices[:-1]) / 2)
        widths = np.diff(vertices)
        for layer, film in member.films().items():
            if film[0] > 0:
                at = np.searchsorted(material, layer, side="right")
                vertices = np.insert(vertices, at, vertices[at])
                material, widths = np.insert(material, at, layer), np.insert(widths, at, film)
        self._vertices, self._material, self._has_mass = vertices, material, np.diff(vertices) > 0
        interval, binders = assembler_for(len(widths)), np.array(member.binders)[material]
        interval.move(np.append(0.0, np.cumsum(widths)))
        parts = [binders * (material == number) for number in range(len(member.clocks))]
        self._masses = np.array([_bands(interval, "mass", part * self._has_mass) for part in parts])
        self._mass = np.asfortranarray(self._masses.sum(axis=0))
        stiffnesses = [_bands(interval, "stiffness", part) for part in parts]
        self._stiffnesses = np.array([bands.T.ravel() for bands in stiffnesses])
        x = np.interp(interval.points, np.arange(len(vertices)), vertices)
        cells = interval.points.astype(int)
        density = member.initial(x, before) * (binders * self._has_mass)[cells]
        load = interval.load(density)[np.argsort(interval.nodes)]
        self._isotherms = member.isotherms or (Isotherm(),) * len(parts)
        self._stepper = Stepper(self, load, member.isotherms)
        self._steel, self._steel_back, self._inlet = (
            max(int(np.searchsorted(vertices, x[0] + 1e-6)) - 1, 0)
            for x in (member.steel, member.steel_back, member.inlet)
        )

    def march(self, member: Member, log_times: Array) -> Array:
        """The content at the steel after each step of a leg."""
        states = self._stepper.march(conditions_of(member, log_times, [self._material[0]]))
        on_bar = slice(2 * self._steel, 2 * self._steel_back + 1)
        return self._highest_total(np.array([free[on_bar] for free in states]))

    def _highest_total(self, free: Array) -> Array:
        """The highest total content on the bar in each step.

        `free` has a column for each node of the bar. Films bind nothing, and do not count.
        """
        behind = self._material[min(self._steel_back, len(self._material) - 1)]
        totals = [self._isotherms[behind].total(free[:, -1:])[0]] + [
            self._isotherms[material].total(free[:, 2 * cell : 2 * cell + 3])[0]
            for cell, material in enumerate(self._material[self._steel : self._steel_back])
            if self._has_mass[self._steel + cell]
        ]
        return np.hstack(totals).max(axis=1)

    def stored(self, totals: Array) -> Array:
        if len(totals) == 1:
            return _product(self._mass, totals[0])
        return np.sum(list(map(_product, self._masses, totals)), axis=0)

    def largest(self, values: Array) -> float:
        return float(values.max())

    def solve(self, conditions: Conditions, load: Array, tangent: Tangent | None) -> Array:
        """As `TransientSystem.solve`: Robin in front and Dirichlet at the back."""
        system = (conditions.d_tau @ self._stiffnesses).reshape(-1, 5).T
        if tangent:
            system += (self._masses * tangent.slopes[:, None]).sum(axis=0)
            rhs = load - self.stored(tangent.offsets)
        else:
            system, rhs = system + self._mass, load.copy()
        for node, cell, robin, total in (
            (2 * self._inlet, self._inlet, min(conditions.robin, _PENALTY), conditions.front),
            (-1, -1, _PENALTY, conditions.back),
        ):
            if not math.isnan(total):
                isotherm = self._isotherms[self._material[cell]]
                system[2, node] += robin
                rhs[node] += robin * (free_content(isotherm, total) if tangent else total)
        if tangent:
            return np.asarray(linalg.solve_banded((2, 2), system, rhs, check_finite=False))
        # Without binding the system is symmetric, which halves the work.
        _, solved, fault = linalg.lapack.dpbsv(system[2:], rhs, lower=True)
        if fault:
            raise ComputationError(say("solver.check_not_positive_definite"))
        return np.asarray(solved)

    def profile(self) -> Contents:
        """The total content now, by original depth."""
        cells = np.flatnonzero(self._has_mass)
        totals = np.broadcast_to(self._stepper.totals, self._masses.shape[::2])
        front, middle, back = (totals[self._material[cells], 2 * cells + n] for n in range(3))
        depths = self._member.original_depth(np.unique(self._vertices))
        bernstein = [front, 2 * middle - (front + back) / 2, back]
        return _QuadraticProfile(interpolate.BPoly(bernstein, depths))


def _bands(interval: IntervalAssembler, form: Term, weights: Array) -> Array:
    """The five diagonals, as `solve_banded` takes them."""
    matrix, place = interval.matrix(form, weights), np.rint(2 * interval.nodes).astype(int)
    entries = sparse.csr_array(matrix.getValuesCSR()[::-1]).tocoo()
    matrix.destroy()
    bands, (rows, columns) = np.zeros((5, len(place))), (place[each] for each in entries.coords)
    bands[2 + rows - columns, columns] = entries.data
    return bands


def _product(bands: Array, vector: Array) -> Array:
    """A banded matrix times a vector."""
    return np.asarray(linalg.blas.dgbmv(len(vector), len(vector), 2, 2, 1.0, bands, vector))


"""In stretched time."""
_CLOSEST = 1e-6


def at_steel(member: Member, times: Array) -> Array:
    """The content at the steel of one member, at rising times above 0."""
    if member.frozen:
        copies = (member.frozen_at(np.log([time])) for time in times)
        return np.concatenate([at_steel(copy, np.ones(1)) for copy in copies])
    each_leg = list(legs(member, leg_edges(member, float(times[-1]))))
    cuts = np.unique(np.vstack([leg.member.original_depth(leg.member.fronts) for leg in each_leg]))
    diffusion_length = np.sqrt(member.concrete.tau(times[-1])[0])
    far = max(member.cover[0] + member.bar_diameter, cuts[-1]) + 10 * diffusion_length
    solver, contents = None, []
    for leg in each_leg:
        asked = times[(times > leg.start) & (times <= leg.end)] - leg.start
        ends = np.append(asked, leg.years)[[0, -1]]
        first, last = (np.array([clock.tau(t)[0] for clock in leg.member.clocks]) for t in ends)
        if solver is None or leg.needs_mesh:
            vertices = _vertices(leg.member, np.sqrt(first.min()), cuts, far)
            solver = IntervalSolver(leg.member, vertices, solver.profile() if solver else None)
        log_times = _log_times(leg, np.sqrt(np.min(first / last, keepdims=True)) / 4, asked)
        at_steps = solver.march(leg.member, log_times)
        contents.append(at_steps[np.searchsorted(log_times, np.log(asked))])
    return np.concatenate(contents)


def _log_times(leg: Leg, onset: Array, asked: Array) -> Array:
    """ln t of the steps of a leg: uniform in stretched time, and at each of the times `asked`."""
    scale = find_time_scale(leg.member.clocks, onset, leg.years, tapered=leg.coating_wears_out)
    steps = scale.log_times(np.arange(_STEP, scale.total - _STEP / 2, _STEP))
    return np.union1d(steps, np.log([*asked, leg.years]))


def _vertices(member: Member, finest: float, cuts: Array, far: float) -> Array:
    """x of the vertices, graded towards every face, interface, inlet and side of the bar.

    The profile's kinks are vertices too. `cuts` and `far` count from the original surface.
    """
    fronts, origin = member.fronts[:, 0], member.original_depth(np.zeros(1))[0]
    end = far - origin if member.back is None else member.back[0]
    places = member.steel[0], member.steel_back[0], member.inlet[0]
    inner = np.clip([*(cuts - origin), *places], fronts[0], end)
    required = np.unique([*fronts, *inner, end])
    fine = required if member.back is not None else required[:-1]
    offsets = np.geomspace(finest / 1000, end, 400)
    around = required[:, None] + np.concatenate([-offsets, offsets])
    x = np.unique(np.clip(around, required[0], end))
    density = 1 / (finest / 2 + np.abs(x[:, None] - fine).min(axis=1))
    count = np.append(0.0, np.cumsum(np.diff(x) * (density[1:] + density[:-1]) / 2))
    kinks = np.array(member.residual.kinks) - origin
    graded = np.interp(np.linspace(0, count[-1], _CELLS), count, x)
    others = np.union1d(graded, kinks[(kinks > fronts[member.fresh]) & (kinks < end)])
    others = others[np.abs(others[:, None] - required).min(axis=1) > _CLOSEST]
    vertices = np.union1d(required, others)
    return vertices[np.diff(vertices, prepend=-1.0) > _CLOSEST / 2]
