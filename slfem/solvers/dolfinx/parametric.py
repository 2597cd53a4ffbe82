"""The parametric sections, each cut down by its symmetries.

y is the depth below the original surface, x runs along it, and z along the main bars. A circle is
about the origin instead, and the bars of a crack run along x.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from slfem.case.section import LEAST_GAP, Section
from slfem.numerics.arrays import Array, Indices, Mask
from slfem.physics.timeline import Leg
from slfem.solvers.dolfinx.levels import CLEARANCE, Levels, Stack, clear_of, levels_of
from slfem.solvers.dolfinx.meshing import (
    Bar,
    Box,
    GeometryMesh,
    Region,
    Sector,
    Sizes,
    SolidGeometry,
    Subtraction,
    mesh_geometry,
)
from slfem.solvers.dolfinx.section_mesh import Domain, MeshedSection
from slfem.solvers.dolfinx.simplices import among, boundary_of, sides_on

ON = 1e-4

# By dimension, at a refinement of 1: facets round a bar, cells over the cover, and growth.
_ROUND_BAR = {2: 40, 3: 12}
_OVER_COVER = {2: 10, 3: 3.5}
_GROWTH = {2: 0.3, 3: 0.6}
_AT_CRACK = {2: 0.3, 3: 0.4}


"""In mm: a point this close to a plane lies on it."""
_BESIDE_PATCH = 200.0
_BESIDE_CRACK = 2.5
"""In diffusion lengths. A crack twice as far away adds nothing to the next."""


def _everywhere(points: Array) -> Mask:
    return np.ones(len(points), bool)


@dataclass(frozen=True)
class Shape:
    """A geometry, with functions that classify its cells and facets from points given as rows.

    Attributes:
        depths: The depth below each original face, a row each.
        on_side: Whether a point lies on a plane of symmetry.
        markers: As in `MeshedSection`.
        far: The depth at which the domain ends.
        is_repaired: Whether a point lies behind the repaired area of each face, a row each.
        is_wet: Whether it lies behind a part of the face that salt reaches.
        aside: How far it lies beside the part that salt has reached.
    """

    geometry: SolidGeometry
    depths: Callable[[Array], Array]
    on_side: Callable[[Array], Mask]
    markers: Array
    far: float
    is_repaired: Callable[[Array], Mask] = lambda points: _everywhere(points)[None]
    is_wet: Callable[[Array], Mask] = _everywhere
    aside: Callable[[Array], Array] | None = None


def shape_of(section: Section, levels: Levels, nominal_cover: float) -> Shape:
    """The geometry of the section that the case describes."""
    if section.shape == "circle":
        return _circle(section, levels, section.bar_count(nominal_cover))
    shapes = {"slab": _slab, "corner": _corner, "patch": _patch, "crack": _crack}
    return shapes[section.shape](section, levels)


def _box(halves: list[float], top: float, bottom: float) -> Box:
    """A box from the planes of symmetry to `halves` along x, and along z if there are two."""
    return Box((0, top, 0)[: len(halves) + 1], (halves[0], bottom, *halves[1:]))


def _along(points: Array) -> Array:
    return points[:, ::2]


def _below(points: Array) -> Array:
    return points[:, 1][None]


def _on_sides_of(ends: list[float]) -> Callable[[Array], Mask]:
    return lambda at: ((_along(at) < ON) | (_along(at) > np.array(ends) - ON)).any(axis=1)


def _slab(section: Section, at: Levels) -> Shape:
    ends = [section.bar_spacing / 2 if at.radius and section.bar_spacing else at.cover / 4]
    body, *parts = (_box(ends, y, at.far) for y in at.boundaries())
    geometry = SolidGeometry(
        dimension=2,
        bodies=[body],
        parts=parts,
        bars=[Bar((0, at.centre), at.radius)] if at.radius else [],
        core=None if at.radius else _box(ends, at.cover, at.far),
        fine=[_box(ends, y, y) for y in at.boundaries() + at.back],
    )
    return Shape(geometry, _below, _on_sides_of(ends), np.array([(0, y) for y in at.sides]), at.far)


def _crack(section: Section, at: Levels) -> Shape:
    """The section from a crack at x = 0 halfway to the next, and half a bay in z with solid bars."""
    assert section.crack_spacing
    ends = [min(section.crack_spacing / 2, max(_BESIDE_CRACK * at.reach, at.cover / 2))]
    if at.radius and section.bar_spacing:
        ends.append(section.bar_spacing / 2)
    tips = [min(stack.tip, at.far) for stack in at.stacks.values() if stack.tip > at.start()]
    body, *parts = (_box(ends, y, at.far) for y in sorted({*at.boundaries(), *tips} - {at.far}))
    behind_steel = min(at.cover + at.band, at.far) if at.band else at.far
    geometry = SolidGeometry(
        dimension=len(ends) + 1,
        bodies=[body],
        parts=parts,
        bars=[Bar((0, at.centre, 0), at.radius, 0, ends[0])] if at.radius else [],
        core=None if at.radius else _box(ends, at.cover, behind_steel),
        fine=[_box(ends, y, y) for y in at.boundaries() + at.back],
        crack=_box([0, *ends[1:]], at.start(), max(tips)) if tips else None,
        is_band=bool(at.band),
    )
    markers = np.array([(0, at.cover, 0)[: geometry.dimension]])
    return Shape(geometry, _below, _on_sides_of(ends), markers, at.far)


def _corner(section: Section, at: Levels) -> Shape:
    """A corner whose first face is y = 0 and second x = 0. With a spacing, each has one more bar."""
    repaired = (section.repaired or (True, True))[::-1]
    (left, *xs), (top, *ys) = (at.boundaries(each) for each in repaired)
    centres, far = [(at.centre, at.centre)], at.far
    if section.bar_spacing and at.radius:
        further = at.centre + section.bar_spacing
        centres += [(further, at.centre), (at.centre, further)]
        far = clear_of(far, [further - at.radius, further + at.radius])
        if not at.has_back:
            far = max(far, further + section.bar_spacing / 2)
    back, reach = [far] if at.has_back else [], at.radius * math.sqrt(0.5)
    geometry = SolidGeometry(
        dimension=2,
        bodies=[Box((left, top), (far, far))],
        parts=[Box(low, (far, far)) for low in (*((x, top) for x in xs), *((left, y) for y in ys))],
        bars=[Bar(centre, at.radius) for centre in centres] if at.radius else [],
        core=None if at.radius else Box((at.cover, at.cover), (far, far)),
        fine=[
            *(Box((x, top), (x, far)) for x in (left, *xs, *back)),
            *(Box((left, y), (far, y)) for y in (top, *ys, *back)),
        ],
    )
    return Shape(
        geometry,
        depths=lambda points: points.T,
        on_side=lambda points: ~_everywhere(points),
        markers=np.array([np.add(centre, way) for centre in centres for way in (-reach, reach)]),
        far=far,
        is_repaired=lambda points: np.outer(repaired, _everywhere(points)),
    )


def _circle(section: Section, at: Levels, count: int) -> Shape:
    """A sector of a round column or, with a back face, of a hollow pile."""
    assert section.diameter
    original, angle = section.diameter / 2, math.pi / count
    is_hollow = at.has_back and at.far < original - 1
    depths = at.boundaries() + (at.back if is_hollow else [])
    radii = dict.fromkeys(max(original - depth, 1.0) for depth in depths)
    outer, *inner = (Sector(radius, angle) for radius in radii)

    def on_side(points: Array) -> Mask:
        direction = np.arctan2(points[:, 1], points[:, 0])
        return (direction < 1e-7) | (direction > angle - 1e-7)

    geometry = SolidGeometry(
        dimension=2,
        bodies=[outer],
        parts=inner[:-1] if is_hollow else inner,
        voids=inner[-1:] if is_hollow else [],
        bars=[Bar((original - at.centre, 0), at.radius)] if at.radius else [],
        core=None if at.radius else Sector(original - at.cover, angle),
        fine=[outer, *inner],
    )
    return Shape(
        geometry,
        depths=lambda points: original - np.hypot(points[:, 0], points[:, 1])[None],
        on_side=on_side,
        markers=np.array([(original - depth, 0) for depth in at.sides]),
        far=at.far if is_hollow else math.inf,
    )


def _patch(section: Section, at: Levels) -> Shape:
    """Half of a patch repair, or in three dimensions a quarter. A bar lies under its middle."""
    spacing = section.bar_spacing or 100.0
    patch, salted, ends = _patch_extent(section, spacing, at.radius)
    wet = np.minimum(salted, ends).tolist()
    stacks = at.stacks.values()
    top, zone = min(each.finished for each in stacks), max(each.zone for each in stacks)
    steps = sorted({top, *(each.finished for each in stacks), *at.boundaries()} - {*at.as_built})
    bottom = min(max(y for each in stacks for y in (each.finished, *each.placed)), at.far)
    steps = sorted({bottom, *(y for y in steps if y < bottom)})
    wet_patch = np.minimum(wet, patch).tolist()
    parts = [_box(patch, *ys) for ys in pairwise(steps)]
    parts += [_box(ends, y, at.far) for y in at.as_built if y < at.far]
    parts += [_box(wet_patch, top, y) for y in {each.inlet for each in stacks} if y > top]
    voids: list[Region] = [_box(patch, 0, top)] if top > 0 else []
    if at.start() > top:
        voids.append(_box(wet_patch, top, at.start()))
    if zone and wet != wet_patch:
        beside = _box(wet, 0, zone), _box(patch, 0, zone)
        if at.start(repaired=False):
            voids.append(Subtraction(*beside))
        else:
            parts += beside
    bars, markers = _patch_bars(at, spacing, patch, ends)
    geometry = SolidGeometry(
        dimension=len(ends) + 1,
        bodies=[_box(ends, 0, at.far), *([_box(patch, top, 0)] if top < 0 else [])],
        parts=parts,
        voids=voids,
        bars=bars if at.radius else [],
        core=None if at.radius else _box(ends, at.cover, at.far),
        fine=[
            *(_box(wet, y, y) for y in at.boundaries(repaired=False) + at.back),
            *(_box(patch, y, y) for y in at.boundaries()),
            *_walls(_box(patch, min(top, 0), max(bottom, 0))),
        ],
    )
    return Shape(
        geometry,
        depths=_below,
        on_side=_on_sides_of(ends),
        markers=markers,
        far=at.far,
        is_repaired=lambda points: (_along(points) < np.array(patch) - ON).all(axis=1)[None],
        is_wet=lambda points: (_along(points) < np.array(wet) + ON).all(axis=1),
        aside=lambda points: np.linalg.norm(np.maximum(_along(points) - salted, 0), axis=1),
    )


def _patch_extent(section: Section, spacing: float, radius: float) -> tuple[list[float], ...]:
    """How far the patch, the salt and the domain reach along x, and along z in three dimensions."""
    whole = [size for size in (section.patch_width, section.patch_length) if size]
    stated = [section.contaminated_width, section.contaminated_length][: len(whole)]
    patch = [clear_of(size / 2, _bar_edges(size / 2, spacing, radius)) for size in whole]
    salted = [math.inf if size is None else size / 2 for size in stated]
    salted = [
        edge if abs(size - edge) <= CLEARANCE else size
        for size, edge in zip(salted, patch, strict=True)
    ]
    # The extent is the same for every sample, so that all have the same bars.
    beside = max(spacing, _BESIDE_PATCH) if len(whole) == 1 else max(spacing, _BESIDE_PATCH) / 2
    ends = [
        math.ceil((max(size / 2, (also or 0) / 2) + beside) / (spacing / 2) - 1e-9) * spacing / 2
        for size, also in zip(whole, stated, strict=True)
    ]
    return patch, salted, ends


def _bar_edges(near: float, spacing: float, radius: float) -> list[float]:
    centre = round(near / spacing) * spacing
    return [centre - radius, centre + radius] if radius else []


def _walls(box: Box) -> list[Box]:
    lows = [[box.high[i] if i == axis else low for i, low in enumerate(box.low)] for axis in (0, 2)]
    return [Box(low, box.high) for low in lows[: len(box.low) - 1]]


def _patch_bars(
    at: Levels, spacing: float, patch: list[float], ends: list[float]
) -> tuple[list[Bar], Array]:
    """The bars under a patch, and the markers of the zones in which the steel is reported."""
    xs, *zs = (np.arange(0, end + ON, spacing).tolist() for end in ends)
    if not zs:
        bars = [Bar((x, at.centre), at.radius) for x in xs]
        return bars, np.array([(x, y) for x in xs for y in at.sides])
    under = at.centre + 2 * at.radius + LEAST_GAP
    bars = [Bar((x, at.centre, 0), at.radius, 2, ends[1]) for x in xs]
    bars += [Bar((0, under, z), at.radius, 0, ends[0]) for z in zs[0]]
    places = [(x, y, z) for x in xs for y in (at.cover, under) for z in (0, patch[1], ends[1])]
    return bars, np.array(places)


"""The cells along a crack over those at a face. Beside it, gradients are steep from the start."""


def parametric_model(
    section: Section,
    past: Sequence[Leg],
    each_leg: Sequence[Leg],
    nominal_cover: float,
    refinement: float,
) -> MeshedSection:
    """One mesh for the member's life and any `past`. Each stage leaves another part of it."""
    levels = levels_of(section, [*past, *each_leg])
    shape = shape_of(section, levels, nominal_cover)
    sizes = _sizes(levels, each_leg, shape.geometry.dimension, refinement)
    mesh = cache(lambda: mesh_geometry(shape.geometry, sizes))

    def depths(points: Array) -> Array:
        below = shape.depths(points)
        return np.hypot(below, shape.aside(points)) if shape.aside else below

    def is_unrepaired(points: Array) -> Mask:
        nearest = shape.depths(points).argmin(axis=0)
        return ~shape.is_repaired(points)[nearest, np.arange(len(points))]

    def finest(leg: Leg) -> float:
        stack, reach = levels.stacks[leg.start], 3 * sizes.steel
        if not leg.member.fresh or (cut := stack.placed[leg.member.fresh - 1]) <= stack.finished:
            return 0.0
        depth = levels.band + (4 if section.patch_length else 2) * levels.radius
        meets = section.shape == "patch" or cut < levels.cover + depth + reach
        return sizes.steel if meets and cut > levels.cover - reach else 0.0

    return MeshedSection(
        lambda leg: _domain(mesh(), shape, levels, levels.stacks[leg.start]),
        depths,
        shape.markers,
        is_unrepaired,
        finest,
    )


def _sizes(levels: Levels, each_leg: Sequence[Leg], dimension: int, refinement: float) -> Sizes:
    last = levels.stacks[max(levels.stacks)]
    inlet = max(levels.stacks[0].inlet, last.inlet)
    usual = max(levels.cover - inlet, levels.cover, 5.0) / _OVER_COVER[dimension]
    # A tight material keeps its gradients within a diffusion length of its faces.
    horizon = each_leg[-1].end
    meshed = (leg for leg in each_leg if leg.needs_mesh)
    taus = (clock.tau(horizon - leg.start).item() for leg in meshed for clock in leg.member.clocks)
    face = min(usual, max(math.sqrt(min(taus)), usual / 2))
    steel = (
        min(2 * math.pi * levels.radius / _ROUND_BAR[dimension], usual) if levels.radius else face
    )
    crack = _AT_CRACK[dimension] * face
    return Sizes(*(size / refinement for size in (steel, face, _GROWTH[dimension], crack)))


def _domain(mesh: GeometryMesh, shape: Shape, levels: Levels, stack: Stack) -> Domain:
    """Sort the cells and facets by their depths. One on a boundary counts as behind it."""
    points, at_vertices = mesh.points, shape.depths(mesh.points)

    def depths_of(simplices: Indices) -> Array:
        # The mean over the corners, since a chord's middle lies inside its arc.
        return at_vertices[:, simplices].mean(axis=2) + ON / 10

    def front_of(cells: Indices) -> Indices:
        facets = boundary_of(cells)
        middles = points[facets].mean(axis=1)
        is_front = shape.is_wet(middles) & ~shape.on_side(middles) & ~among(facets, steel_outline)
        return facets[is_front & (depths_of(facets).max(axis=0) < shape.far)]

    steel_outline = mesh.steel if shape.geometry.bars else mesh.steel[:0]
    middles, depths = points[mesh.cells].mean(axis=1), depths_of(mesh.cells)
    repaired = shape.is_repaired(middles)
    is_there = (depths > np.where(repaired, stack.finished, 0)).all(axis=0)
    in_zone = (depths < np.where(repaired, stack.inlet, stack.zone)).any(axis=0)
    behind_zone = is_there & ~(in_zone & shape.is_wet(middles))
    laid = np.searchsorted(stack.placed, np.where(repaired, depths, np.inf).min(axis=0))
    as_built = np.searchsorted(levels.as_built, depths.min(axis=0))
    materials = laid + as_built * (laid == len(stack.placed))
    kept = is_there if stack.keeps_zone else behind_zone
    cells, materials = mesh.cells[kept], materials[kept]
    outer = boundary_of(cells) if levels.has_back or shape.geometry.crack else mesh.steel[:0]
    on_plane = (points[outer][:, :, 0] < ON).all(axis=1)
    inlet = front_of(mesh.cells[behind_zone])
    face = front_of(cells) if stack.keeps_zone else inlet
    return Domain(
        points,
        cells,
        materials,
        inlet,
        back=outer[depths_of(outer).max(axis=0) > shape.far],
        steel=mesh.steel,
        crack=outer[on_plane & (depths_of(outer)[0] < stack.tip)],
        at_face=tuple(np.unique(materials[sides_on(cells, face)[1]]).tolist()),
    )
