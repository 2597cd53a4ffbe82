"""The user's own mesh as a model. Its geometry is the same for every member."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from slfem.case.section import MM_PER_UNIT, Section
from slfem.errors import InputError
from slfem.messages import say
from slfem.numerics.arrays import Array, Indices, Mask
from slfem.physics.member import Member
from slfem.physics.timeline import Leg
from slfem.solvers.dolfinx.mesh_files.reading import read_section_mesh
from slfem.solvers.dolfinx.section_mesh import (
    Domain,
    MeshedSection,
    SectionMesh,
    halve_edges,
    is_ever_exposed,
)
from slfem.solvers.dolfinx.simplices import among, facets_of, longest_edges, sides_on, total_measure

_ZONES = 8
_SAME_SURFACE = 0.5
"""In mm: a finished surface this close to the original one counts as that."""
_MOST_FACE_POINTS = 1_000_000


@dataclass(frozen=True)
class Face:
    """Points spread over an exposed face, each with its own depth below the original surface."""

    tree: KDTree
    depths: Array
    on_repair: Mask

    def distance(self, points: Array) -> Array:
        return self.tree.query(points, eps=1e-3)[0]

    def depth(self, points: Array) -> Array:
        distance, nearest = self.tree.query(points, eps=1e-3)
        return distance + self.depths[nearest]


@dataclass(frozen=True)
class ImportedMesh:
    """A user's mesh, with what was measured on it. Lengths are in mm.

    `cover` is the least distance from an exposed face to the steel, and `coarsest` the longest edge
    in front of the steel.
    """

    mesh: SectionMesh
    faces: tuple[Face, ...]
    convection_depth: float
    cover: float
    cut: float
    """How deep the repair reaches below the original surface."""
    coarsest: float
    crack_depth: float
    """How far from an exposed face the cracks reach."""
    old_crack_depth: float | None
    """The same for the cracks that reach old concrete, if any do."""
    zone_error: float
    """How far short of the convection depth the nodes with the surface content can end."""

    @property
    def exposed_measure(self) -> float:
        """The length of the exposed faces in mm or, in 3D, their area in mm²."""
        return total_measure(self.mesh.points[self.mesh.exposed])

    @property
    def steel_measure(self) -> float:
        """The length or area over which the steel meets the concrete."""
        return total_measure(self.mesh.points[self.mesh.steel])

    def model(self, *, halved: bool = False) -> MeshedSection:
        """The model on this mesh, or on the mesh with every edge `halved`."""
        steel = self.mesh.points[np.unique(self.mesh.steel)]
        markers = steel[:1]
        for _ in range(_ZONES - 1):
            markers = np.vstack([markers, steel[np.argmax(KDTree(markers).query(steel)[0])]])
        mesh = halve_edges(self.mesh) if halved else self.mesh
        near = np.isin(mesh.cells, mesh.steel).any(axis=1)
        size_at_steel = float(np.median(longest_edges(mesh.points[mesh.steel])))
        finest = size_at_steel if mesh.is_repair[near].any() else 0.0

        def in_zone(points: Array) -> Mask:
            return _to_nearest(self.faces, points) <= self.convection_depth + 0.02

        return MeshedSection(
            domain=lambda leg: self._domain(mesh, leg),
            depths=lambda points: np.array([face.depth(points) for face in self.faces]),
            markers=np.unique(markers, axis=0),
            is_unrepaired=self._is_unrepaired,
            finest=lambda leg: 0.0 if leg.start else finest,
            in_convection_zone=in_zone if self.convection_depth else None,
        )

    def _is_unrepaired(self, points: Array) -> Mask:
        if not self.mesh.is_repair.any():
            return np.zeros(len(points), bool)
        found = [face.tree.query(points) for face in self.faces]
        on_repair = [face.on_repair[each[1]] for face, each in zip(self.faces, found, strict=True)]
        nearest = np.argmin([distance for distance, _ in found], axis=0)
        return ~np.array(on_repair)[nearest, np.arange(len(points))]

    def _domain(self, mesh: SectionMesh, leg: Leg) -> Domain:
        materials = np.where(mesh.is_repair, 0, len(leg.member.layers))
        at_face = tuple(np.unique(materials[sides_on(mesh.cells, mesh.exposed)[1]]).tolist())
        inlet = self._end_of_zone(mesh) if leg.member.is_coated else mesh.exposed
        no_back = mesh.exposed[:0]
        crack = _old_cracks(mesh, leg.member) if leg.start < 0 else mesh.crack
        return Domain(
            mesh.points, mesh.cells, materials, inlet, no_back, mesh.steel, crack, at_face
        )

    def _end_of_zone(self, mesh: SectionMesh) -> Indices:
        """The facets at which the convection zone ends, as nearly as whole cells allow."""
        depths = _to_nearest(self.faces, mesh.points[mesh.cells].mean(axis=1))
        in_zone = depths < min(self.convection_depth, self.cover)
        behind = facets_of(mesh.cells[~in_zone])
        return behind[among(behind, np.vstack([facets_of(mesh.cells[in_zone]), mesh.exposed]))]


def import_mesh(section: Section, nominal: Member) -> ImportedMesh:
    """Read the section's mesh file, and check it against the `nominal` member."""
    assembled = read_section_mesh(section, has_repair=bool(nominal.layers))
    points, new = assembled.mesh.points, assembled.mesh.cells[assembled.mesh.is_repair]
    finished = nominal.original_depth(np.zeros(1)).item()
    of_repair = facets_of(new)
    faces = tuple(
        _face(points[side], finished, among(side, of_repair) | (not len(new)))
        for side in assembled.sides
    )
    mesh = assembled.mesh.compact()
    distance = _to_nearest(faces, mesh.points)
    cover = float(distance[mesh.steel].min())
    old_cracks = _old_cracks(mesh, nominal)
    if has_past := bool(nominal.crack_past and len(old_cracks)):
        _check_original_surface(finished)
    zone = nominal.convection_depth.item() if is_ever_exposed(nominal) or has_past else 0.0
    steel = nominal.steel.item()
    _check_unit(section, cover, min(steel, nominal.cover.item()), steel)
    corners, edges = distance[mesh.cells], longest_edges(mesh.points[mesh.cells])
    cut = (corners.min(axis=1) < zone - 0.05) & (corners.max(axis=1) > zone + 0.05)
    return ImportedMesh(
        mesh, faces, zone, cover,
        cut=float(np.min([face.depth(points[np.unique(new)]) for face in faces], axis=0).max(initial=0)),
        crack_depth=float(distance[mesh.crack].max(initial=0)),
        old_crack_depth=float(distance[old_cracks].max()) if len(old_cracks) else None,
        coarsest=float(edges[corners.min(axis=1) < cover].max(initial=0)),
        zone_error=float(np.ptp(corners[cut], axis=1).max(initial=0)) / 2,
    )  # fmt: skip


def _old_cracks(mesh: SectionMesh, member: Member) -> Indices:
    """The facets of each crack that reaches what was built first, with its part in the repair."""
    is_old = ~mesh.is_repair | bool(member.as_built)
    within, cells = sides_on(mesh.cells[is_old], mesh.crack)
    in_old = mesh.cells[is_old][cells[:, None], within]
    starts, ends = mesh.crack[:, :-1].ravel(), mesh.crack[:, 1:].ravel()
    edges = sparse.coo_array((np.ones(len(starts)), (starts, ends)), (len(mesh.points),) * 2)
    crack_of_point = csgraph.connected_components(edges, directed=False)[1]
    return mesh.crack[np.isin(crack_of_point[mesh.crack[:, 0]], crack_of_point[in_old])]


def _check_original_surface(finished: float) -> None:
    """Refuse a mesh that is not the member as built once its repair is taken for concrete."""
    if abs(finished) > _SAME_SURFACE:
        raise InputError(say("crack.mesh_not_as_built", moved=abs(finished)))


def _check_unit(section: Section, found: float, least: float, stated: float) -> None:
    """Refuse a unit that gives a cover (`found`) far from the case's, `least` to `stated` mm."""
    assert section.unit
    if least / 2.2 < found < 2.2 * stated:
        return
    raw = found / MM_PER_UNIT[section.unit]
    fits = [unit for unit, size in MM_PER_UNIT.items() if 0.7 * least < raw * size < 1.4 * stated]
    facts = {"unit": section.unit, "found": found, "stated": stated}
    if fits:
        raise InputError(say("mesh.other_unit", other=fits[0], **facts))
    raise InputError(say("mesh.no_unit_fits", **facts))


def _face(corners: Array, finished: float, on_repair: Mask) -> Face:
    """Points about every 0.5 mm on the facets, which gives a distance of 5 mm to within 0.01."""
    count, size = corners.shape[:2]
    most = (_MOST_FACE_POINTS / count) ** (1 / (size - 1))
    steps = max(int(min(math.ceil(2 * longest_edges(corners).max()), most)), 2)
    lattice = [
        row for row in itertools.product(range(steps + 1), repeat=size - 1) if sum(row) <= steps
    ]
    weights = np.array([(*row, steps - sum(row)) for row in lattice]) / steps
    points = np.einsum("ws,fsx->fwx", weights, corners).reshape(-1, corners.shape[2])
    tree = KDTree(points, compact_nodes=True, balanced_tree=False)
    on_repair = np.repeat(on_repair, len(weights))
    return Face(tree, finished * on_repair, on_repair)


def _to_nearest(faces: tuple[Face, ...], points: Array) -> Array:
    return np.min([face.distance(points) for face in faces], axis=0)
