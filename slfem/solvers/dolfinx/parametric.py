"""A parametric section as a model for one member."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from slfem.arrays import Array, Indices, Mask
from slfem.case.section import Section
from slfem.physics.timeline import Leg
from slfem.solvers.dolfinx.levels import Levels, Stack, levels_of
from slfem.solvers.dolfinx.mesh import Domain, Model
from slfem.solvers.dolfinx.meshing import LayoutMesh, Sizes, mesh_layout
from slfem.solvers.dolfinx.shapes import ON, Shape, shape_of
from slfem.solvers.dolfinx.simplices import among, boundary_of, sides_on

# By dimension, at a refinement of 1: facets round a bar, cells over the cover, and growth.
_ROUND_BAR = {2: 40, 3: 12}
_OVER_COVER = {2: 10, 3: 3.5}
_GROWTH = {2: 0.3, 3: 0.6}
_AT_CRACK = {2: 0.3, 3: 0.4}
"""The cells along a crack over those at a face. Beside it, gradients are steep from the start."""


def parametric_model(
    section: Section,
    past: Sequence[Leg],
    each_leg: Sequence[Leg],
    nominal_cover: float,
    refinement: float,
) -> Model:
    """One mesh for the member's life and any `past`. Each stage leaves another part of it."""
    levels = levels_of(section, [*past, *each_leg])
    shape = shape_of(section, levels, nominal_cover)
    sizes = _sizes(levels, each_leg, shape.layout.dimension, refinement)
    mesh = cache(lambda: mesh_layout(shape.layout, sizes))

    def depths(points: Array) -> Array:
        below = shape.depths(points)
        return np.hypot(below, shape.aside(points)) if shape.aside else below

    def left_as_it_was(points: Array) -> Mask:
        nearest = shape.depths(points).argmin(axis=0)
        return ~shape.is_repaired(points)[nearest, np.arange(len(points))]

    def finest(leg: Leg) -> float:
        stack, reach = levels.stacks[leg.start], 3 * sizes.steel
        if not leg.member.fresh or (cut := stack.placed[leg.member.fresh - 1]) <= stack.finished:
            return 0.0
        depth = levels.band + (4 if section.patch_length else 2) * levels.radius
        meets = section.shape == "patch" or cut < levels.cover + depth + reach
        return sizes.steel if meets and cut > levels.cover - reach else 0.0

    return Model(
        lambda leg: _domain(mesh(), shape, levels, levels.stacks[leg.start]),
        depths,
        shape.markers,
        left_as_it_was,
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


def _domain(mesh: LayoutMesh, shape: Shape, levels: Levels, stack: Stack) -> Domain:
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

    steel_outline = mesh.steel if shape.layout.bars else mesh.steel[:0]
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
    outer = boundary_of(cells) if levels.has_back or shape.layout.crack else mesh.steel[:0]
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
