"""From a mesh file to a section's mesh, with a check that no group or part is left out."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from slfem.case.section import MM_PER_UNIT, Section
from slfem.errors import InputError, SlfemError
from slfem.messages import say
from slfem.numerics.arrays import Array, Indices, Mask
from slfem.sheets.text import read_bytes
from slfem.solvers.dolfinx.mesh_files import meshio_reader
from slfem.solvers.dolfinx.mesh_files.abaqus import read_abaqus
from slfem.solvers.dolfinx.mesh_files.gmsh_reader import checked_script, plain_msh, read_with_gmsh
from slfem.solvers.dolfinx.mesh_files.mesh_file import (
    EVERY_CELL,
    MAX_MESH_BYTES,
    MeshFile,
    no_simplices,
)
from slfem.solvers.dolfinx.mesh_files.roles import Roles
from slfem.solvers.dolfinx.section_mesh import SectionMesh, check_size
from slfem.solvers.dolfinx.simplices import among, distinct, facets_of, longest_edges

SUFFIXES = (".geo", ".msh", ".med", ".inp", *meshio_reader.SUFFIXES)


def read_groups(path: Path) -> MeshFile:
    """Read a mesh file as the cells of each group, with the reader that keeps all of them."""
    if not path.exists():
        raise InputError(say("mesh.no_file", path=path))
    if path.is_file() and not path.stat().st_size:
        raise InputError(say("mesh.empty_file", path=path))
    suffix = next((each for each in SUFFIXES if path.name.lower().endswith(each)), None)
    if suffix is None:
        raise InputError(say("mesh.format", path=path, suffixes=SUFFIXES))
    try:
        mesh = _read(path, suffix)
    except SlfemError:
        raise
    except ImportError as error:
        raise InputError(say("mesh.package_missing", path=path, package=error.name)) from None
    except Exception as error:  # A damaged file makes meshio fail with errors of every type.
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(say("mesh.unreadable", path=path, reason=reason)) from None
    for cells in mesh.groups.values():
        if ((cells < 0) | (cells >= len(mesh.points))).any():
            raise InputError(say("mesh.nodes_missing", path=path))
    return mesh


def _read(path: Path, suffix: str) -> MeshFile:
    if suffix == ".inp":
        return read_abaqus(path)
    if suffix == ".geo":
        return read_with_gmsh(checked_script(path).encode(), suffix, path)
    data = read_bytes(path, MAX_MESH_BYTES)
    if suffix == ".med":
        return read_with_gmsh(data, suffix, path)
    if suffix == ".msh":
        data, version = plain_msh(data, path)
        # In version 2 each cell has its own group, which gmsh would spread over its whole entity.
        if version > 2:
            return read_with_gmsh(data, suffix, path)
    return meshio_reader.read_with_meshio(data, suffix, path)


@dataclass(frozen=True)
class CheckedMesh:
    """A section's mesh, with its exposed facets divided into the `sides` that the file names."""

    mesh: SectionMesh
    sides: tuple[Indices, ...]


def read_section_mesh(section: Section, has_repair: bool) -> CheckedMesh:
    """Read and check the section's mesh file. The mesh is in mm, and keeps all the file's points."""
    assert section.file and section.unit
    path = Path(section.file)
    file = read_groups(path)
    dimension = max((of for (_, of), cells in file.groups.items() if len(cells)), default=0)
    if dimension < 2:
        raise InputError(say("mesh.no_solids", path=path))
    every = file.groups[EVERY_CELL, dimension]
    check_size(len(every), dimension, say("mesh.coarsen"))
    points = _in_own_axes(file.points, every, path) * MM_PER_UNIT[section.unit]
    roles = Roles(section.groups or {}, file, path, dimension)
    roles.check_none_is_empty()
    old, new, bars = roles.solids("concrete"), roles.solids("repair"), roles.solids("steel")
    if not len(old):
        raise roles.missing("concrete", dimension)
    if has_repair and not len(new):
        raise roles.missing("repair", dimension)
    if len(new) and not has_repair:
        raise InputError(say("mesh.repair_unexpected", path=path))
    cells = np.vstack([new, old])
    _check_cells(points, cells, bars, every, path)
    steel = _steel(roles, points, cells, bars)
    sides = _sides(roles, cells)
    _check_joined(new, old, bars, path)
    is_repair = np.arange(len(cells)) < len(new)
    crack = _crack(roles, cells, is_stated=section.crack_width is not None)
    return CheckedMesh(SectionMesh(points, cells, is_repair, np.vstack(sides), steel, crack), sides)


def _crack(roles: Roles, cells: Indices, is_stated: bool) -> Indices:
    """The facets along which cracks run. The case gives them a width, and only then."""
    of = roles.dimension - 1
    if len(roles.solids("crack")):
        raise InputError(say("mesh.crack_is_solid", path=roles.path))
    facets = distinct(np.vstack([no_simplices(of), *roles.surfaces("crack", cells)]))
    roles.check_near_misses("crack", of, facets)
    if is_stated and not len(facets):
        raise roles.missing("crack", of)
    if len(facets) and not is_stated:
        raise InputError(say("mesh.crack_without_width", path=roles.path))
    if not among(facets, facets_of(cells)).all():
        raise InputError(say("mesh.crack_stray", path=roles.path))
    return facets


def _steel(roles: Roles, points: Array, cells: Indices, bars: Indices) -> Indices:
    """The facets at which the concrete meets the steel."""
    of, of_bars = roles.dimension - 1, facets_of(bars)
    named = distinct(np.vstack([of_bars, *roles.surfaces("steel", cells)]))
    if not len(named):
        raise roles.missing("steel", of)
    roles.check_near_misses("steel", of, named)
    meets = among(named, facets_of(cells))
    if not meets.any():
        raise InputError(say("mesh.steel_outside", path=roles.path))
    # The outline of half a bar closes along the plane of symmetry, where there is no concrete.
    stray = named[~meets & ~among(named, of_bars)]
    if count := np.count_nonzero(~_on_bounding_box(points[stray], points[np.unique(cells)])):
        raise InputError(say("mesh.steel_stray", path=roles.path, count=count))
    return named[meets]


def _on_bounding_box(corners: Array, points: Array) -> Mask:
    bounds = np.array([points.min(axis=0), points.max(axis=0)])
    gaps = np.abs(corners[:, :, None] - bounds).max(axis=1)
    return (gaps < 1e-6 * np.ptp(points)).any(axis=(1, 2))


def _sides(roles: Roles, cells: Indices) -> tuple[Indices, ...]:
    """The facets of each exposed face. One in several groups counts once, in the smallest."""
    of = roles.dimension - 1
    exposed, sides = no_simplices(of), []
    for group in sorted(roles.surfaces("exposed", cells), key=len):
        side = group[~among(group, exposed)]
        if len(side):
            sides.append(side)
            exposed = np.vstack([exposed, side])
    if not sides:
        raise roles.missing("exposed", of)
    sealed = np.vstack([no_simplices(of), *roles.surfaces("sealed", cells)])
    if not among(exposed, facets_of(cells)).all():
        raise InputError(say("mesh.exposed_stray", path=roles.path))
    if among(exposed, sealed).any():
        raise InputError(say("mesh.exposed_and_sealed", path=roles.path))
    roles.check_near_misses("exposed", of, np.vstack([exposed, sealed]))
    return tuple(sides)


def _in_own_axes(points: Array, cells: Indices, path: Path) -> Array:
    """The points, without the axis along which a plane mesh has no extent."""
    if not np.isfinite(points).all():
        raise InputError(say("mesh.not_finite", path=path))
    spans = np.ptp(points[np.unique(cells)], axis=0)
    used = spans > 1e-9 * spans.max()
    if used.sum() != cells.shape[1] - 1:
        raise InputError(say("mesh.not_flat", path=path))
    return points[:, used]


def _check_cells(points: Array, cells: Indices, bars: Indices, every: Indices, path: Path) -> None:
    grouped = len(distinct(np.vstack([cells, bars])))
    if grouped < len(cells) + len(bars):
        raise InputError(say("mesh.cells_in_two", path=path))
    if loose := len(every) - grouped:
        raise InputError(say("mesh.cells_in_none", path=path, count=loose))
    corners = points[cells]
    volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
    if (volumes <= 1e-12 * longest_edges(corners) ** points.shape[1]).any():
        raise InputError(say("mesh.cells_flat", path=path))


def _check_joined(new: Indices, old: Indices, bars: Indices, path: Path) -> None:
    if len(new) and not among(facets_of(new), facets_of(old)).any():
        raise InputError(say("mesh.repair_apart", path=path))
    solids = np.vstack([new, old, bars])
    first, others = np.repeat(solids[:, 0], solids.shape[1] - 1), solids[:, 1:].ravel()
    links = coo_array((np.ones(len(first), bool), (first, others)), shape=(solids.max() + 1,) * 2)
    pieces = len(np.unique(connected_components(links, directed=False)[1][first]))
    if pieces > 1:
        raise InputError(say("mesh.pieces", path=path, count=pieces))
