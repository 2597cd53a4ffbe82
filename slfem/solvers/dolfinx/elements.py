"""Quadratic elements on lines, triangles and tetrahedra: their weak forms and their nodes.

Facets are taken as meshes of their own. Nodes are named by vertices, so that other ranks and meshes
can find them.
"""

from functools import cache
from typing import Any, Literal

import basix
import basix.ufl
import dolfinx
import numpy as np
import ufl
from dolfinx import fem, la
from mpi4py import MPI
from petsc4py import PETSc
from scipy import sparse

from slfem.numerics.arrays import Array, Indices, Mask
from slfem.solvers.dolfinx.runtime import compile_form
from slfem.solvers.dolfinx.section_mesh import Sides

Term = Literal["mass", "stiffness"]
DEGREE = 2
_CELLS = {1: "interval", 2: "triangle", 3: "tetrahedron"}


def integrands(space: Any) -> dict[Term, Any]:
    """Storage and diffusion. On a facet they are exchange across it, and diffusion along it."""
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    return {"mass": u * v, "stiffness": ufl.dot(ufl.grad(u), ufl.grad(v))}


def space_on(points: Array, cells: Indices, communicator: Any) -> Any:
    """Quadratic Lagrange elements on simplices, which may have fewer dimensions than the points."""
    cell = _coordinates(cells.shape[1] - 1, points.shape[1])
    mesh = dolfinx.mesh.create_mesh(communicator, cells.astype(np.int64), cell, points)
    return fem.functionspace(mesh, ("Lagrange", DEGREE))


def weighted_form(term: Term, space: Any, weights: Any) -> Any:
    """The form of a term, with a weight for each of this rank's cells."""
    mesh = space.mesh
    weight = fem.Function(fem.functionspace(mesh, ("DG", 0)))
    weight.x.array[weight.function_space.dofmap.list[:, 0]] = weights
    compiled, coefficient = _compiled(term, mesh.topology.dim, mesh.geometry.dim)
    return fem.create_form(compiled, [space] * 2, mesh, {}, {coefficient: weight}, {})


def _coordinates(dimension: int, axes: int) -> Any:
    return basix.ufl.element("Lagrange", _CELLS[dimension], 1, shape=(axes,))


@cache
def _compiled(term: Term, dimension: int, axes: int) -> tuple[Any, Any]:
    """A form and its weight, compiled once for any mesh of its kind."""
    domain, cell = ufl.Mesh(_coordinates(dimension, axes)), _CELLS[dimension]
    space = ufl.FunctionSpace(domain, basix.ufl.element("Lagrange", cell, DEGREE))
    weight = ufl.Coefficient(ufl.FunctionSpace(domain, basix.ufl.element("DG", cell, 0)))
    return compile_form(weight * integrands(space)[term] * ufl.dx, MPI.COMM_WORLD), weight


def names_of(ends: Indices) -> Indices:
    """A unique number for each node, from the two vertices that it lies midway between.

    For a node on a vertex, both are that vertex.
    """
    return np.sort(ends).astype(np.int64) @ np.array([2**32, 1])


def ends_of(space: Any) -> Indices:
    """The two vertices of each node of a space, by the numbers that its mesh was given."""
    mesh, index_map = space.mesh, space.dofmap.index_map
    corners = np.asarray(mesh.geometry.input_global_indices)[mesh.geometry.dofmaps[0]]
    vertices, edges = basix.topology(mesh.basix_cell())[:2]
    ends = np.zeros((index_map.size_local + index_map.num_ghosts, 2), np.intp)
    ends[space.dofmap.list] = corners[:, [[vertex[0]] * 2 for vertex in vertices] + edges]
    return ends


class Nodes:
    """The nodes of a function space that this MPI rank owns."""

    def __init__(self, space: Any) -> None:
        self._space, self._map = space, space.dofmap.index_map
        self.count = self._map.size_local
        self.ends = ends_of(space)[: self.count]
        self.points = space.tabulate_dof_coordinates()[: self.count, : space.mesh.geometry.dim]
        self._names = names_of(self.ends)

    def on(self, facets: Indices) -> Indices:
        first, second = np.triu_indices(facets.shape[1])
        wanted = names_of(np.stack([facets[:, first], facets[:, second]], axis=-1))
        return np.flatnonzero(np.isin(self._names, wanted))

    def touching(self, cells: Mask) -> Mask:
        """Whether each node belongs to one of this rank's `cells`, or to those of another rank."""
        counts = la.vector(self._map)
        counts.array[self._space.dofmap.list[cells].ravel()] = 1
        counts.scatter_reverse(la.InsertMode.add)
        return np.asarray(counts.array[: self.count] > 0)

    def numbers(self, ends: Indices) -> Indices:
        """The rows of the matrices for the nodes with these ends, whichever rank has them."""
        wanted = names_of(ends)
        own = np.flatnonzero(np.isin(self._names, wanted))
        found = np.array([self._names[own], own + self._map.local_range[0]])
        names, numbers = np.hstack(MPI.COMM_WORLD.allgather(found))
        order = np.argsort(names)
        return np.asarray(numbers[order[np.searchsorted(names, wanted, sorter=order)]])

    def facet_matrix(
        self, term: Term, sides: Sides, weights: Array, behind: Indices | None = None
    ) -> Any:
        """The matrix of a term on facets. With the facets `behind`, it acts on the jump to those.

        The facets are assembled as a mesh of their own, with no vertex shared, since they may
        lie within the domain, and may branch.
        """
        count, corners, axes = sides.corners.shape
        apart = np.arange(count * corners).reshape(count, corners)
        space = space_on(sides.corners.reshape(-1, axes), apart, MPI.COMM_SELF)
        form = weighted_form(term, space, weights[space.mesh.topology.original_cell_index])
        ends = ends_of(space)

        def spread(facets: Indices) -> Any:
            places = np.arange(len(ends)), self.numbers(facets.ravel()[ends])
            return sparse.csr_array(
                (np.ones(len(ends)), places), (len(ends), self._map.size_global)
            )

        reading = spread(sides.facets) if behind is None else spread(sides.facets) - spread(behind)
        whole = sparse.csr_array(reading.T @ fem.assemble_matrix(form).to_scipy() @ reading)
        return _as_petsc(whole[slice(*self._map.local_range)], self.count)

    def from_linear(self) -> Any:
        """The matrix that interpolates from the vertices to all nodes."""
        own = self.ends[self.ends[:, 0] == self.ends[:, 1], 0]
        vertices = np.concatenate(MPI.COMM_WORLD.allgather(own))
        columns = np.argsort(vertices)[self.ends.ravel()]
        entries = np.full(len(columns), 0.5), (np.repeat(np.arange(self.count), 2), columns)
        return _as_petsc(sparse.csr_array(entries, (self.count, len(vertices))), len(own))


def _as_petsc(own_rows: Any, own_columns: int) -> Any:
    """A distributed matrix, from each rank's rows as a SciPy matrix."""
    rows = own_rows.sorted_indices()
    size = (rows.shape[0], PETSc.DECIDE), (own_columns, rows.shape[1])
    starts, columns = (each.astype(PETSc.IntType) for each in (rows.indptr, rows.indices))
    return PETSc.Mat().createAIJ(size, csr=(starts, columns, rows.data), comm=PETSc.COMM_WORLD)
