"""The user's own mesh as a model. Its geometry is the same for every member."""

import itertools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from slfem.arrays import Array, Indices, Mask
from slfem.case.section import MM_PER_UNIT, Role, Section
from slfem.errors import InputError
from slfem.physics.member import Member
from slfem.section.groups import Groups, read_groups
from slfem.section.mesh import Model, SectionMesh, check_size

_OTHER_NAMES = {"concrete": ("old", "old_concrete"), "steel": ("bars", "rebar")}
_ZONES = 8
_MOST_FACE_POINTS = 1_000_000


@dataclass(frozen=True)
class Face:
    """Points spread over an exposed face, each with its own depth below the original surface."""

    tree: KDTree
    depths: Array

    def distance(self, points: Array) -> Array:
        return self.tree.query(points, eps=1e-3)[0]

    def depth(self, points: Array) -> Array:
        distance, nearest = self.tree.query(points, eps=1e-3)
        return distance + self.depths[nearest]


@dataclass(frozen=True)
class Imported:
    """`cover` is the least distance from an exposed face to the steel, and `coarsest` the longest
    edge in front of the steel."""

    mesh: SectionMesh
    faces: tuple[Face, ...]
    convection_depth: float
    cover: float
    cut: float
    """How deep the repair reaches below the original surface."""
    coarsest: float
    zone_error: float
    """How far short of the convection depth the held nodes can end."""

    def model(self) -> Model:
        mesh = self.mesh
        steel = mesh.points[np.unique(mesh.steel)]
        markers = steel[:1]
        for _ in range(_ZONES - 1):
            markers = np.vstack([markers, steel[np.argmax(KDTree(markers).query(steel)[0])]])
        near = np.isin(mesh.cells, mesh.steel).any(axis=1)
        at_jump = mesh.is_repair[near].any()

        def held(points: Array) -> Mask:
            return _to_nearest(self.faces, points) <= self.convection_depth + 0.02

        return Model(
            mesh=lambda: mesh,
            depths=lambda points: np.array([face.depth(points) for face in self.faces]),
            markers=np.unique(markers, axis=0),
            held=held if self.convection_depth else None,
            finest=float(np.median(_longest_edges(mesh.points[mesh.steel]))) * at_jump,
        )


def import_mesh(section: Section, nominal: Member) -> Imported:
    assert section.file and section.unit
    path = Path(section.file)
    points, groups = read_groups(path)
    dimension = max((of for _, of in groups), default=0)
    if dimension < 2:
        raise InputError(f"{path} has no triangles or tetrahedra. Put its solids in named groups.")
    check_size(len(groups["", dimension]), dimension, "Coarsen it, or cut it down by symmetry.")
    points = _in_own_axes(points, dimension, path) * MM_PER_UNIT[section.unit]
    roles = _Roles(section, groups, path, dimension)
    old, new = roles.required("concrete", dimension), roles.cells("repair", dimension)
    if bool(len(new)) != bool(nominal.layers):
        if not len(new):
            roles.required("repair", dimension)
        raise InputError(f"{path} has a repair group, but the case has no [repair] layer. Add one.")
    bars, cells = roles.cells("steel", dimension), np.vstack([new, old])
    _check_cells(points, cells, bars, groups["", dimension], path)
    facets = _facets(cells)
    steel = np.vstack([roles.cells("steel", dimension - 1), _facets(bars)])
    steel = steel[_among(steel, facets)]
    if not len(steel):
        roles.required("steel", dimension if len(bars) else dimension - 1)
        raise InputError(
            f"The steel of {path} lies outside the concrete, or shares no facet with it."
        )
    roles.required("exposed", dimension - 1)
    sides = roles.each("exposed", dimension - 1)
    exposed = np.vstack(sides)
    if (
        not _among(exposed, facets).all()
        or _among(exposed, roles.cells("sealed", dimension - 1)).any()
    ):
        raise InputError(
            f"The exposed group of {path} has facets off the concrete, or sealed ones."
        )
    _check_joined(new, old, path)

    finished = nominal.original_depth(np.zeros(1)).item()
    of_repair = _facets(new)
    faces = tuple(
        _face(
            points[side], finished * (_among(side, of_repair) if len(new) else np.ones(len(side)))
        )
        for side in sides
    )
    mesh = SectionMesh(points, cells, np.arange(len(cells)) < len(new), exposed, steel).compact()
    distance = _to_nearest(faces, mesh.points)
    cover, zone = float(distance[mesh.steel].min()), nominal.face.item()
    _check_unit(
        section, cover, min(nominal.steel.item(), nominal.cover.item()), nominal.steel.item()
    )
    corners, edges = distance[mesh.cells], _longest_edges(mesh.points[mesh.cells])
    cut = (corners.min(axis=1) < zone - 0.05) & (corners.max(axis=1) > zone + 0.05)
    return Imported(
        mesh, faces, zone, cover,
        cut=float(np.min([face.depth(points[np.unique(new)]) for face in faces], axis=0).max(initial=0)),
        coarsest=float(edges[corners.min(axis=1) < cover].max(initial=0)),
        zone_error=float(np.ptp(corners[cut], axis=1).max(initial=0)) / 2,
    )  # fmt: skip


@dataclass(frozen=True)
class _Roles:
    section: Section
    groups: Groups
    path: Path
    dimension: int

    def __post_init__(self) -> None:
        for role, name in (self.section.groups or {}).items():
            if not any(self.each(role, of) for of in (self.dimension, self.dimension - 1)):
                raise InputError(
                    f"section.groups.{role} = {name} is not in {self.path}. {self._found}"
                )

    @property
    def _found(self) -> str:
        names = sorted(f"{name} ({of}D)" for name, of in self.groups if name)
        return f"Its groups are: {', '.join(names[:40]) or 'none'}."

    def each(self, role: Role, of: int) -> list[Indices]:
        """The groups named as the role, or as the role and a suffix, unless the case names one."""
        stated = (self.section.groups or {}).get(role)

        def plays(name: str) -> bool:
            if stated is not None:
                return name == str(stated)
            plain = name.lower().replace(" ", "_").replace("-", "_")
            return (
                plain == role or plain.startswith(f"{role}_") or plain in _OTHER_NAMES.get(role, ())
            )

        return [cells for (name, has), cells in self.groups.items() if has == of and plays(name)]

    def cells(self, role: Role, of: int) -> Indices:
        return np.vstack([np.empty((0, of + 1), np.intp), *self.each(role, of)])

    def required(self, role: Role, of: int) -> Indices:
        if not self.each(role, of):
            raise InputError(
                f'{self.path} has no {of}D group "{role}". {self._found} Rename one, or name it '
                "in section.groups."
            )
        return self.cells(role, of)


def _in_own_axes(points: Array, dimension: int, path: Path) -> Array:
    spans = np.ptp(points, axis=0)
    used = spans > 1e-9 * spans.max()
    if not np.isfinite(points).all() or used.sum() != dimension:
        raise InputError(
            f"{path} is neither a solid nor flat in a plane of its axes. Group its volumes."
        )
    return points[:, used]


def _facets(cells: Indices) -> Indices:
    corners = cells.shape[1]
    return np.vstack(
        [cells[:, side] for side in itertools.combinations(range(corners), corners - 1)]
    )


def _keys(simplices: Indices) -> Array:
    rows = np.ascontiguousarray(np.sort(simplices, axis=1))
    return rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel()


def _among(simplices: Indices, others: Indices) -> Mask:
    others = others[np.isin(others, simplices).all(axis=1)]
    return np.isin(_keys(simplices), _keys(others))


def _longest_edges(corners: Array) -> Array:
    pairs = itertools.combinations(range(corners.shape[1]), 2)
    return np.max([np.linalg.norm(corners[:, a] - corners[:, b], axis=1) for a, b in pairs], axis=0)


def _check_cells(points: Array, cells: Indices, bars: Indices, every: Indices, path: Path) -> None:
    grouped = len(np.unique(_keys(np.vstack([cells, bars]))))
    if grouped < len(cells) + len(bars):
        raise InputError(f"{path} has cells in two of the groups concrete, repair and steel.")
    if loose := len(np.unique(_keys(every))) - grouped:
        raise InputError(
            f"{path} has {loose:,} cells in none of the groups concrete, repair and steel."
        )
    corners = points[cells]
    volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
    if (volumes <= 1e-12 * _longest_edges(corners) ** points.shape[1]).any():
        raise InputError(f"{path} has cells without any volume. Mesh it again.")


def _check_joined(new: Indices, old: Indices, path: Path) -> None:
    if len(new) and not _among(_facets(new), _facets(old)).any():
        raise InputError(
            f"The repair and the concrete of {path} share no facet, so no chloride could pass "
            "between them. Join them first, in gmsh with BooleanFragments or Coherence."
        )


def _check_unit(section: Section, found: float, least: float, stated: float) -> None:
    assert section.unit
    if least / 2.2 < found < 2.2 * stated:
        return
    raw = found / MM_PER_UNIT[section.unit]
    fits = [unit for unit, size in MM_PER_UNIT.items() if 0.7 * least < raw * size < 1.4 * stated]
    fix = f'Did you mean unit = "{fits[0]}"?' if fits else "Check the unit and the groups."
    raise InputError(
        f'section.unit = "{section.unit}" puts the steel {found:.3g} mm below the exposed face, '
        f"but the case has it at {stated:.3g} mm. {fix}"
    )


def _face(corners: Array, depths: Array) -> Face:
    """About every half millimetre, which gives a distance of 5 mm to within 0.01."""
    count, size = corners.shape[:2]
    most = (_MOST_FACE_POINTS / count) ** (1 / (size - 1))
    steps = max(int(min(math.ceil(2 * _longest_edges(corners).max()), most)), 2)
    lattice = [
        row for row in itertools.product(range(steps + 1), repeat=size - 1) if sum(row) <= steps
    ]
    weights = np.array([(*row, steps - sum(row)) for row in lattice]) / steps
    points = np.einsum("ws,fsx->fwx", weights, corners).reshape(-1, corners.shape[2])
    return Face(
        KDTree(points, compact_nodes=True, balanced_tree=False), np.repeat(depths, len(weights))
    )


def _to_nearest(faces: tuple[Face, ...], points: Array) -> Array:
    return np.min([face.distance(points) for face in faces], axis=0)
