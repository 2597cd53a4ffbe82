"""A section's mesh as plain arrays: its domain in each stage, its refinement, and its cuts at films."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.numerics.arrays import Array, Indices, Mask
from slfem.physics.member import Member, MemberStage
from slfem.physics.residual import UniformProfile
from slfem.physics.timeline import Leg
from slfem.solvers.dolfinx.simplices import facets_of, first_of_each, sides_on

MAX_UNKNOWNS = 3_000_000
_UNKNOWNS_PER_CELL = {2: 2.0, 3: 1.5}

MIDDLES = {
    1: [(0, 1)],
    2: [(0, 1), (1, 2), (0, 2)],
    3: [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)],
}


@dataclass(frozen=True)
class SectionMesh:
    """A user's triangles or tetrahedra of concrete, in mm. `exposed`, `steel` and `crack` are facets."""

    points: Array
    cells: Indices
    is_repair: Mask
    exposed: Indices
    steel: Indices
    crack: Indices

    def compact(self) -> "SectionMesh":
        """The mesh without the points that no cell uses."""
        used = np.unique(self.cells)
        cells, *facets = (
            np.searchsorted(used, part)
            for part in (self.cells, self.exposed, self.steel, self.crack)
        )
        return SectionMesh(self.points[used], cells, self.is_repair, *facets)


@dataclass(frozen=True)
class Domain:
    """The concrete that exists between two stages.

    The domains of a member are all parts of one mesh.

    Attributes:
        points: Those of the whole mesh, in mm.
        cells: Triangles or tetrahedra.
        materials: For each cell, its place among the member's materials.
        inlet: The facets at which the front face's condition acts.
        back: The facets of the back face.
        steel: The facets on which the content is read.
        crack: The facets along which a crack runs.
        at_face: The materials that a coating would lie on.
    """

    points: Array
    cells: Indices
    materials: Indices
    inlet: Indices
    back: Indices
    steel: Indices
    crack: Indices
    at_face: tuple[int, ...]


@dataclass(frozen=True)
class MeshedSection:
    """What the solver needs of a section for one member.

    Attributes:
        domain: That of a leg which begins with a stage. It is called on the first rank only.
        depths: The depth of points below each original face, a row each.
        markers: The steel is reported in zones: the parts of it that are nearest to each of these.
        is_unrepaired: Whether points at the inlet lie beside the repaired area.
        finest: In a leg, the cell size in mm where a bar meets a jump in the chloride, or else 0.
        in_convection_zone: The points with the surface content, if a bare domain has that zone.
    """

    domain: Callable[[Leg], Domain]
    depths: Callable[[Array], Array]
    markers: Array
    is_unrepaired: Callable[[Array], Mask]
    finest: Callable[[Leg], float]
    in_convection_zone: Callable[[Array], Mask] | None = None


def count_unknowns(cells: float, dimension: int) -> float:
    """An estimate of the number of unknowns on a mesh with this many cells."""
    return cells * _UNKNOWNS_PER_CELL[dimension]


def check_size(cells: float, dimension: int, fix: Text) -> None:
    """Refuse a mesh with too many unknowns. `fix` is the sentence that says what to do."""
    unknowns = count_unknowns(cells, dimension)
    if unknowns > MAX_UNKNOWNS:
        raise InputError(say("mesh.too_many_unknowns", count=unknowns, limit=MAX_UNKNOWNS, fix=fix))


def residual_at(member: Member, depths: Array) -> Array:
    """The old concrete's chloride. Several faces combine as in the product solution of a corner."""
    contents = member.residual.content(np.maximum(depths, 0))
    extremes = member.residual.content(np.array([0.0, *member.residual.kinks, 1e9]))
    least, most = extremes.min(), extremes.max()
    if len(depths) == 1 or least == most:
        return contents[0]
    return most - (most - least) * np.prod((most - contents) / (most - least), axis=0)


def is_ever_exposed(member: Member) -> bool:
    """Whether chloride reaches either face of the member at any stage."""
    surfaces = [member.surface, member.back_surface, *(each.surface for each in member.stages)]
    return any(surface is not None for surface in surfaces)


def unrepaired_member(member: Member) -> Member:
    """The member beside the repaired area, where nothing is cut or laid.

    A face that has residual chloride behind it is past any build-up of its surface content.
    """
    return replace(
        member,
        layers=member.as_built,
        removal=sum((layer.thickness for layer in member.as_built), np.zeros(len(member))),
        build_up=member.build_up if isinstance(member.residual, UniformProfile) else None,
        stages=tuple(_without_works(member)),
    )


def _without_works(member: Member) -> Iterator[MemberStage]:
    """The stages with their coatings and exposure alone. A repair still ends an earlier coating."""
    for stage in member.stages:
        is_repair = stage.layer or stage.removal is not None
        yield replace(stage, layer=None, removal=np.zeros(len(member)) if is_repair else None)


"""By dimension, the edges whose middles follow the corners of a quadratic cell in VTK's order."""
CHILDREN = {
    1: [[0, 2], [2, 1]],
    2: [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
    3: [
        [0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3],
        [4, 6, 7, 8], [4, 6, 5, 8], [6, 7, 8, 9], [6, 5, 8, 9],
    ],
}  # fmt: skip
"""By dimension, the linear cells that fill a quadratic one."""


def halve_edges(mesh: SectionMesh) -> SectionMesh:
    """The mesh with four triangles for each, or eight tetrahedra. Its outline stays as it was."""
    count, dimension = mesh.points.shape

    def edges_of(simplices: Indices) -> Indices:
        ends = np.sort(simplices[:, MIDDLES[simplices.shape[1] - 1]]).astype(np.int64)
        return ends[..., 0] * count + ends[..., 1]

    edges = np.unique(edges_of(mesh.cells))

    def split(simplices: Indices) -> Indices:
        nodes = np.hstack([simplices, count + np.searchsorted(edges, edges_of(simplices))])
        return nodes[:, CHILDREN[simplices.shape[1] - 1]].reshape(-1, simplices.shape[1])

    middles = (mesh.points[edges // count] + mesh.points[edges % count]) / 2
    return SectionMesh(
        np.vstack([mesh.points, middles]),
        split(mesh.cells),
        np.repeat(mesh.is_repair, 2**dimension),
        *map(split, (mesh.exposed, mesh.steel, mesh.crack)),
    )


@dataclass(frozen=True)
class Sides:
    """Facets, each as a side of a cell with that cell's material, and its corners in mm."""

    facets: Indices
    materials: Indices
    corners: Array


@dataclass(frozen=True)
class CutDomain:
    """A domain whose vertices are doubled where the content may jump.

    Attributes:
        origins: For each vertex, the one that it is in the whole mesh.
        materials: That of each cell.
        inlet: On the deeper side, where it lies within the domain.
        crack: Both walls, or the one wall of a crack in a plane of symmetry.
        film: The outer side of each contact resistance.
        behind_film: The facets that face those, corner by corner.
    """

    origins: Indices
    materials: Indices
    inlet: Sides
    back: Sides
    steel: Sides
    crack: Sides
    film: Sides
    behind_film: Indices
    at_face: tuple[int, ...]


def cut_open(
    domain: Domain, films: Collection[int], cracked: bool
) -> tuple[Array, Indices, CutDomain]:
    """The points and cells to assemble on, with a film behind each of the materials `films`."""
    count, materials = len(domain.points), domain.materials
    crack = domain.crack if cracked else domain.crack[:0]
    groups = np.searchsorted(sorted(films), materials)
    labels = domain.cells + count * groups[:, None]
    if films:
        # A crack that passes a film is not held up by it.
        within, cells = sides_on(domain.cells, crack)
        walls = np.unique(labels[cells[:, None], within]) % count
        vertices, copies = np.unique(walls, return_counts=True)
        labels = np.where(np.isin(domain.cells, vertices[copies > 1]), domain.cells, labels)
    used, numbers = np.unique(labels, return_inverse=True)
    origins, numbers = used % count, numbers.reshape(labels.shape)
    points = domain.points[origins]

    def sides(within: Indices, cells: Indices) -> Sides:
        facets = numbers[cells[:, None], within]
        facets = np.take_along_axis(facets, np.argsort(origins[facets], axis=1), axis=1)
        return Sides(facets, materials[cells], points[facets])

    def one_side(facets: Indices, *, deeper: bool) -> Sides:
        """Each facet once, in an order that does not depend on the side."""
        within, cells = sides_on(domain.cells, facets)
        order = np.argsort(-materials[cells] if deeper else materials[cells], kind="stable")
        chosen = order[first_of_each(domain.cells[cells[:, None], within][order])]
        return sides(within[chosen], cells[chosen])

    between = _between(domain.cells, groups) if films else crack[:0]
    parts = CutDomain(
        origins,
        materials,
        inlet=one_side(domain.inlet, deeper=True),
        back=one_side(domain.back, deeper=True),
        steel=sides(*sides_on(domain.cells, domain.steel)),
        crack=sides(*sides_on(domain.cells, crack)),
        film=one_side(between, deeper=False),
        behind_film=one_side(between, deeper=True).facets,
        at_face=domain.at_face,
    )
    return points, numbers, parts


def _between(cells: Indices, groups: Indices) -> Indices:
    """The facets whose two cells are in different groups."""
    facets = np.sort(facets_of(cells), axis=1)
    order = np.lexsort(facets.T)
    facets, groups = facets[order], np.tile(groups, cells.shape[1])[order]
    return facets[1:][(facets[1:] == facets[:-1]).all(axis=1) & (groups[1:] != groups[:-1])]
