"""A geometry of simple solids, and its mesh from gmsh."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from slfem.errors import ComputationError
from slfem.messages import say
from slfem.numerics.arrays import Array, Indices
from slfem.solvers.dolfinx.runtime import in_own_process, require_gmsh
from slfem.solvers.dolfinx.section_mesh import check_size
from slfem.solvers.dolfinx.simplices import distinct, facets_of

_SIMPLEX = {1: 1, 2: 2, 3: 4}


@dataclass(frozen=True)
class Box:
    """A rectangle or a cuboid between two corners."""

    low: Sequence[float]
    high: Sequence[float]


@dataclass(frozen=True)
class Sector:
    """A sector of a disc about the origin, from the x axis to `angle`."""

    radius: float
    angle: float


@dataclass(frozen=True)
class Bar:
    """A disc, or in three dimensions a cylinder from `centre` along x (0) or z (2)."""

    centre: Sequence[float]
    radius: float
    axis: int = 2
    length: float = 0.0


Solid = Box | Sector | Bar


@dataclass(frozen=True)
class Subtraction:
    """The part of `solid` that lies outside `other`."""

    solid: Solid
    other: Solid


Region = Solid | Subtraction


@dataclass(frozen=True)
class SolidGeometry:
    """A parametric section as simple solids, before it is meshed.

    The concrete is `bodies` less `voids` and `bars`. No cell crosses the outline of `parts`.
    Without bars, the outline of `core` within the concrete stands for the steel, or all of it if
    it `is_band`. `fine` lists the faces and interfaces, as flat boxes or arcs, where cells have the
    size `Sizes.face`. Along the flat box `crack` they have `Sizes.crack`.
    """

    dimension: int
    bodies: Sequence[Solid]
    parts: Sequence[Solid]
    bars: Sequence[Bar]
    core: Solid | None
    fine: Sequence[Box | Sector]
    voids: Sequence[Region] = ()
    crack: Box | None = None
    is_band: bool = False


"""gmsh's numbers for a line, a triangle and a tetrahedron."""
_HXT, _MOST_BY_DELAUNAY = 10, 200_000
"""gmsh's HXT takes a time in proportion to the cells, and its default, Delaunay, takes longer. But a
coarse mesh by HXT is the less accurate one, so it is only for solids of more cells than this."""
_AWAY_FROM_STEEL = 0.15
"""How fast the cells on a face grow with the distance from the steel, as a share of `growth`."""
_AT_TIP = {2: 0.1, 3: 0.5}
"""The cells at a crack's tip over those along it, by dimension."""


@dataclass(frozen=True)
class Sizes:
    """Cell sizes in mm at the steel, the faces and a crack, and their growth per mm of distance."""

    steel: float
    face: float
    growth: float
    crack: float = 0.0


@dataclass(frozen=True)
class GeometryMesh:
    """The cells of all the concrete that a geometry ever has, and the facets of its `steel`."""

    points: Array
    cells: Indices
    steel: Indices


def mesh_geometry(geometry: SolidGeometry, sizes: Sizes) -> GeometryMesh:
    """Mesh a geometry with gmsh."""
    check_size(_cells_expected(geometry, sizes), geometry.dimension, say("mesh.lower_refinement"))
    gmsh = require_gmsh()
    try:
        if gmsh.isInitialized():
            # The caller is using gmsh. Its options hold for the whole process, so ours would change
            # the caller's meshes, and the caller's ours.
            return in_own_process(_mesh_in_new_session, geometry, sizes)
        return _mesh_in_new_session(geometry, sizes)
    except Exception as error:  # gmsh raises nothing more specific.
        raise ComputationError(say("mesh.layout_fails", reason=str(error))) from error


def _mesh_in_new_session(geometry: SolidGeometry, sizes: Sizes) -> GeometryMesh:
    gmsh = require_gmsh()
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        return _mesh(gmsh, geometry, sizes)
    finally:
        gmsh.finalize()


def _cells_expected(geometry: SolidGeometry, sizes: Sizes) -> float:
    """An estimate of the cell count: about 1 / growth layers on each side of a fine surface."""
    power = geometry.dimension - 1
    around = sum(2 * math.pi * bar.radius * (bar.length or 1) for bar in geometry.bars) / 2
    flats = (
        np.sort(np.subtract(f.high, f.low))[1:].prod()
        for f in (*geometry.fine, *_sides(geometry.core))
        if isinstance(f, Box)
    )
    count = around / sizes.steel**power + sum(flats) / (1.5 * sizes.face) ** power
    if crack := geometry.crack:
        count += np.subtract(crack.high, crack.low)[1:].prod() / sizes.crack**power / 2
    return (3 if power == 1 else 5) * count / sizes.growth


def _mesh(gmsh: Any, geometry: SolidGeometry, sizes: Sizes) -> GeometryMesh:
    dimension, model = geometry.dimension, gmsh.model
    regions = [
        *geometry.bodies,
        *geometry.parts,
        *geometry.voids,
        *geometry.bars,
        *filter(None, [geometry.core]),
    ]
    solids = [
        s for r in regions for s in ((r.solid, r.other) if isinstance(r, Subtraction) else (r,))
    ]
    tags = [(dimension, _add(model.occ, solid, dimension)) for solid in solids]
    _, children = model.occ.fragment(tags, [])
    model.occ.synchronize()
    parts = {
        id(solid): {tag for _, tag in found} for solid, found in zip(solids, children, strict=True)
    }

    def pieces(*chosen: Region) -> set[int]:
        each = (
            parts[id(r.solid)] - parts[id(r.other)] if isinstance(r, Subtraction) else parts[id(r)]
            for r in chosen
        )
        return set().union(*each)

    def outline(chosen: set[int]) -> set[int]:
        found = model.getBoundary([(dimension, tag) for tag in sorted(chosen)], oriented=False)
        return {tag for _, tag in found}

    concrete = pieces(*geometry.bodies) - pieces(*geometry.voids, *geometry.bars)
    outer = outline(concrete)
    if geometry.core:
        steel = outline(concrete & pieces(geometry.core)) - outer
    else:
        steel = outer & outline(pieces(*geometry.bars))
    unused = [entity for entity in model.getEntities(dimension) if entity[1] not in concrete]
    model.removeEntities(unused, recursive=True)
    _set_sizes(gmsh, geometry, sizes)
    model.mesh.generate(dimension)

    def simplices(of: int, entities: set[int]) -> Indices:
        blocks = [model.mesh.getElementsByType(_SIMPLEX[of], tag)[1] for tag in sorted(entities)]
        return np.concatenate([np.empty(0, np.uint64), *blocks]).astype(np.intp).reshape(-1, of + 1)

    numbers, coordinates, _ = model.mesh.getNodes()
    points = np.zeros((int(numbers.max()) + 1, dimension))
    points[numbers] = coordinates.reshape(-1, 3)[:, :dimension]
    cells, facets = simplices(dimension, concrete), simplices(dimension - 1, steel)
    if geometry.core and geometry.is_band:
        facets = distinct(facets_of(simplices(dimension, concrete & pieces(geometry.core))))
    used = np.unique(cells)
    return GeometryMesh(points[used], np.searchsorted(used, cells), np.searchsorted(used, facets))


def _add(occ: Any, solid: Solid, dimension: int) -> int:
    """Add a solid to the OpenCASCADE geometry, and return its tag."""
    match solid:
        case Box(low, high) if dimension == 2:
            return occ.addRectangle(*low, 0, *np.subtract(high, low))
        case Box(low, high):
            return occ.addBox(*low, *np.subtract(high, low))
        case Sector(radius, angle):
            ends = [(0, 0), (radius, 0), (radius * math.cos(angle), radius * math.sin(angle))]
            centre, start, end = (occ.addPoint(x, y, 0) for x, y in ends)
            edges = [
                occ.addLine(centre, start),
                occ.addCircleArc(start, centre, end),
                occ.addLine(end, centre),
            ]
            return occ.addPlaneSurface([occ.addCurveLoop(edges)])
        case Bar(centre, radius) if dimension == 2:
            # Its seam, and so a vertex, faces the surface, where the chloride is highest.
            return occ.addDisk(*centre, 0, radius, radius, zAxis=[0, 0, 1], xAxis=[0, -1, 0])
        case Bar(centre, radius, axis, length):
            tag = occ.addCylinder(0, 0, 0, 0, 0, length, radius)
            occ.rotate([(3, tag)], 0, 0, 0, 0, 0, 1, -math.pi / 2)
            if axis == 0:
                occ.rotate([(3, tag)], 0, 0, 0, 0, 1, 0, math.pi / 2)
            occ.translate([(3, tag)], *centre)
            return tag
    raise TypeError(solid)


def _set_sizes(gmsh: Any, geometry: SolidGeometry, sizes: Sizes) -> None:
    to_steel = [_distance(bar) for bar in geometry.bars] or [
        _distance(side) for side in _sides(geometry.core)
    ]
    nearest = to_steel[0] if len(to_steel) == 1 else f"min({', '.join(to_steel)})"
    to_faces = f"min({', '.join(map(_distance, [*geometry.fine, geometry.fine[0]]))})"
    aside = f"{_AWAY_FROM_STEEL * sizes.growth:f} * {nearest}"
    rules = [
        f"{sizes.steel:f} + {sizes.growth:f} * {nearest}",
        f"{sizes.face:f} + {sizes.growth:f} * {to_faces} + {aside}",
    ]
    if crack := geometry.crack:
        # The flux is singular at the tip.
        tip = Box([crack.high[1] if i == 1 else low for i, low in enumerate(crack.low)], crack.high)
        rules.append(f"{sizes.crack:f} + {sizes.growth:f} * {_distance(crack)}")
        rules.append(
            f"{_AT_TIP[geometry.dimension] * sizes.crack:f} + {sizes.growth:f} * {_distance(tip)}"
        )
    field = gmsh.model.mesh.field
    field.setString(field.add("MathEval", 1), "F", f"min({', '.join(rules)})")
    field.setAsBackgroundMesh(1)
    for option in ("MeshSizeExtendFromBoundary", "MeshSizeFromPoints", "MeshSizeFromCurvature"):
        gmsh.option.setNumber(f"Mesh.{option}", 0)
    # The default precision takes longer over the curves than over all the rest.
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-4)
    gmsh.option.setNumber("Mesh.Algorithm", 5)
    if _cells_expected(geometry, sizes) > _MOST_BY_DELAUNAY:
        gmsh.option.setNumber("Mesh.Algorithm3D", _HXT)


def _sides(core: Solid | None) -> list[Solid]:
    """The surfaces of `core` that stand for the steel: of a box, those off the symmetry planes."""
    if not isinstance(core, Box):
        return [core] if core else []
    return [
        Box(core.low, [low if i == axis else high for i, high in enumerate(core.high)])
        for axis, low in enumerate(core.low)
        if low > 0
    ]


def _distance(solid: Solid) -> str:
    """The distance to the surface of a bar or an arc, or to a box, as a gmsh MathEval formula."""
    match solid:
        case Box(low, high):
            gaps = (
                f"max(0, ({a:f}) - {name}, {name} - ({b:f}))^2"
                for name, a, b in zip("xyz", low, high, strict=False)
            )
            return f"sqrt({' + '.join(gaps)})"
        case Sector(radius):
            return f"abs(sqrt(x^2 + y^2) - {radius:f})"
        case Bar(centre, radius, axis):
            gaps = (f"({'xyz'[i]} - ({at:f}))^2" for i, at in enumerate(centre) if i != axis)
            return f"abs(sqrt({' + '.join(gaps)}) - {radius:f})"
    raise TypeError(solid)
