"""A section's chloride fields and mesh groups as plain arrays, for figures and for ParaView."""

import tempfile
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from slfem.numerics.arrays import Array, Indices, Mask
from slfem.solvers.dolfinx.section_mesh import CHILDREN, SectionMesh
from slfem.solvers.dolfinx.simplices import among, boundary_of


@dataclass(frozen=True)
class Field:
    """The total content at one time, on quadratic cells in VTK's order.

    `crack` has the coordinates of the cracks' facets, by facet, corner and axis.
    """

    points: Array
    cells: Indices
    materials: Indices
    is_repair: Mask
    time: float
    values: Array
    crack: Array

    def flat(self, z: float) -> "Field":
        """The field on linear triangles, for drawing. A solid is cut by the plane at `z`."""
        dimension = self.points.shape[1]
        cells = self.cells[:, CHILDREN[dimension]].reshape(-1, dimension + 1)
        parents = np.repeat(np.arange(len(self.cells)), 2**dimension)
        if dimension == 2:
            return self._on(self.points, cells, parents, self.values)
        low, high = self.points[:, 2].min(), self.points[:, 2].max()
        height = self.points[:, 2] - np.clip(z + 1e-5, low + 1e-5, high - 1e-5)
        cells = np.take_along_axis(cells, np.argsort(height[cells], axis=1), axis=1)
        below = (height[cells] < 0).sum(axis=1)
        # With its corners sorted, the edges that a plane cuts depend only on how many lie below.
        cuts = {
            1: [[(0, 1), (0, 2), (0, 3)]],
            2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
            3: [[(0, 3), (1, 3), (2, 3)]],
        }
        pieces = [(below == count, edges) for count, each in cuts.items() for edges in each]
        ends = np.concatenate([cells[chosen][:, edges] for chosen, edges in pieces]).reshape(-1, 2)
        edges, triangles = np.unique(ends, axis=0, return_inverse=True)
        share = height[edges[:, 0]] / (height[edges[:, 0]] - height[edges[:, 1]])
        table = np.vstack([self.points[:, :2].T, self.values])
        cut = table[:, edges[:, 0]] * (1 - share) + table[:, edges[:, 1]] * share
        parents = np.concatenate([parents[chosen] for chosen, _ in pieces])
        return self._on(cut[:2].T, triangles.reshape(-1, 3), parents, cut[2])

    def _on(self, points: Array, cells: Indices, parents: Indices, values: Array) -> "Field":
        materials, is_repair = self.materials[parents], self.is_repair[parents]
        return Field(points, cells, materials, is_repair, self.time, values, self.crack)

    def outlines(self) -> Array:
        """The segments that bound each material, for a field that is `flat`."""
        segments = []
        for material in np.unique(self.materials):
            part = self.cells[self.materials == material]
            pairs = np.vstack([part[:, pair] for pair in combinations(range(3), 2)])
            edges = np.sort(pairs, axis=1)
            edges, counts = np.unique(edges, axis=0, return_counts=True)
            segments.append(self.points[edges[counts == 1]])
        return np.concatenate(segments)


@dataclass(frozen=True)
class Fields:
    """The field at several times. A stage may change the cells from one to the next."""

    each: tuple[Field, ...]

    def paraview_files(self) -> dict[str, bytes]:
        """A VTU file for each time, and the collection that ParaView opens."""
        import meshio

        files, listed = {}, []
        with tempfile.TemporaryDirectory() as folder:
            for number, field in enumerate(self.each):
                path, axes = Path(folder, f"chloride-{number:03}.vtu"), field.points.shape[1]
                points = np.pad(field.points, ((0, 0), (0, 3 - axes)))
                cells = [("triangle6" if axes == 2 else "tetra10", field.cells)]
                material = {"repair": [field.is_repair.astype(np.int8)]}
                meshio.Mesh(points, cells, {"chloride": field.values}, material).write(path)
                files[path.name] = path.read_bytes()
                listed.append(f'<DataSet timestep="{field.time:g}" file="{path.name}"/>')
        lines = [
            '<VTKFile type="Collection" version="0.1"><Collection>',
            *listed,
            "</Collection></VTKFile>\n",
        ]
        return files | {"chloride.pvd": "\n".join(lines).encode()}


@dataclass(frozen=True)
class GroupShapes:
    """The groups of a mesh as shapes, for a figure that shows how the file was understood.

    Coordinates in mm, by simplex, corner and axis.
    `concrete` and `repair` are triangles: the cells in 2D, and each material's surface in 3D. The
    others are facets, and `sealed` is all the boundary that is neither exposed nor steel.
    """

    concrete: Array
    repair: Array
    exposed: Array
    steel: Array
    sealed: Array
    crack: Array


def group_shapes(mesh: SectionMesh) -> GroupShapes:
    """The shapes of a mesh's materials, faces and steel."""

    def unnamed(facets: Indices) -> Array:
        return mesh.points[facets[~among(facets, np.vstack([mesh.exposed, mesh.steel]))]]

    def triangles(cells: Indices) -> Array:
        return mesh.points[cells] if cells.shape[1] == 3 else unnamed(boundary_of(cells))

    return GroupShapes(
        concrete=triangles(mesh.cells[~mesh.is_repair]),
        repair=triangles(mesh.cells[mesh.is_repair]),
        exposed=mesh.points[mesh.exposed],
        steel=mesh.points[mesh.steel],
        sealed=unnamed(boundary_of(mesh.cells)),
        crack=mesh.points[mesh.crack],
    )
