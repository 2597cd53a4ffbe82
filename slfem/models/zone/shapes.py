"""What a place would show in each increment of a survey, tabulated for the inference.

The problem is linear. So a place holds C0 and, for each material, its height A times a shape that
depends on one offset and on each material's length L = 2√τ. The offset of the outer material is the
convection depth. That of the concrete under an overlay is the depth that was milled off.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from slfem.models.zone.survey import INGRESS_DEPTHS, Overlay, ZoneData
from slfem.numerics.arrays import Array, Indices
from slfem.physics.ageing import Clock
from slfem.physics.member import Member, MemberLayer
from slfem.physics.residual import Polylines, TabulatedProfile
from slfem.solvers.layered.depth_profiles import DepthProbe

SHORTEST, LONGEST = 1.0, 400.0
"""The range of L in mm."""
_LENGTHS, _LENGTHS_WITH_OVERLAY = 80, 30
_OFFSETS, _OFFSETS_WITH_OVERLAY = 26, 6
WITHIN_INCREMENT = (np.arange(12) + 0.5) / 12 - 0.5
"""Where an increment is sampled, as shares of its width from its middle."""
_PROFILE_POINTS = 200
_LEAST_SHAPE = 1e-5
_UNIT_ERFC = Polylines([(INGRESS_DEPTHS, special.erfc(INGRESS_DEPTHS))], [])


@dataclass(frozen=True)
class Shapes:
    """Tables of ln (C - C0)/A by material, increment, offset, the concrete's L and the overlay's L.

    The offsets are evenly spaced over each material's row of `offset_ranges`, and the lengths in
    their logarithm. `increment` has the index of each point of the survey, core after core.
    """

    logs: Array
    offset_ranges: Array
    increment: Indices


def shapes_of(survey: ZoneData, offset_ranges: Array) -> Shapes:
    points = [
        ((core.age or 1.0) if survey.overlay else 1.0, depth, width)
        for core in survey.cores
        for depth, width in zip(core.depths, core.widths or [0.0] * len(core.depths), strict=True)
    ]
    increments, index = np.unique(np.array(points), axis=0, return_inverse=True)
    ages, depths = increments[:, 0], increments[:, 1:2] + increments[:, 2:] * WITHIN_INCREMENT
    if survey.overlay:
        tables = [
            _through_overlay(survey.overlay, age, depths[ages == age], offset_ranges)
            for age in np.unique(ages)
        ]
        table = np.concatenate(tables, axis=1)
    else:
        table = np.array([[_in_one_material(survey, each, offset_ranges[0]) for each in depths]])
    return Shapes(np.log(np.maximum(table, _LEAST_SHAPE)), offset_ranges, index.ravel())


def _in_one_material(survey: ZoneData, depths: Array, offset_range: Array) -> Array:
    """The mean over the `depths` of one increment, by offset and length."""
    origins = np.linspace(offset_range[0], offset_range[1], _OFFSETS)[:, None, None]
    u = np.maximum(depths - origins, 0) / np.geomspace(SHORTEST, LONGEST, _LENGTHS)[:, None]
    shapes = np.interp(u, INGRESS_DEPTHS, survey.ingress) if survey.ingress else special.erfc(u)
    return shapes.mean(axis=2, keepdims=True)


def _through_overlay(overlay: Overlay, age: float, depths: Array, offset_ranges: Array) -> Array:
    """The tables of both materials, for the increments (rows of `depths`) of one age."""
    lengths = np.geomspace(SHORTEST, LONGEST, _LENGTHS_WITH_OVERLAY)
    x = profile_depths(overlay, float(depths.max()))
    averaging = np.array([np.interp(depths, x, each).mean(axis=1) for each in np.eye(len(x))])
    tables = []
    for material, (least, most) in enumerate(offset_ranges):
        grid = np.meshgrid(
            np.linspace(least, most, _OFFSETS_WITH_OVERLAY), lengths, lengths, indexing="ij"
        )
        is_own = np.eye(2)[material, :, None] * np.ones(grid[0].size)
        both_lengths = np.array([grid[1].ravel(), grid[2].ravel()])
        contents = excess_under_overlay(
            overlay, age, is_own, both_lengths, is_own * grid[0].ravel(), x
        )
        tables.append(np.einsum("xi,xn->in", averaging, contents).reshape(-1, *grid[0].shape))
    return np.array(tables)


def profile_depths(overlay: Overlay, deepest: float) -> Array:
    """Depths in mm that resolve a profile through the overlay."""
    end = max(deepest, 1.5 * overlay.thickness)
    return np.union1d(end * np.linspace(0, 1, _PROFILE_POINTS) ** 1.5, [overlay.thickness])


def excess_under_overlay(
    overlay: Overlay, age: float, heights: Array, lengths: Array, offsets: Array, depths: Array
) -> Array:
    """C - C0 by depth and place, at an `age` that is a share of the reference age.

    The concrete took up salt until it was milled and overlaid, and the overlay has since. The other
    arrays have a row for the concrete and one for the overlay. Each length is that at the `age`.
    """
    count, since = lengths.shape[1], age - overlay.laid
    ones, clocks = np.ones(count), []
    for exponent, length, time in zip(overlay.exponents, lengths, (age, since), strict=True):
        per_coefficient = Clock(ones, exponent * ones).tau(time)
        clocks.append(Clock(length**2 / 4 / per_coefficient, exponent * ones))
    when_laid = 2 * np.sqrt(clocks[0].tau(overlay.laid))
    member = Member(
        layers=(MemberLayer(overlay.thickness * ones, clocks[1], binder=overlay.binder),),
        concrete=clocks[0].later(overlay.laid),
        residual=TabulatedProfile(_UNIT_ERFC, np.zeros(count, np.intp), heights[0], when_laid),
        cover=offsets[0],
        removal=offsets[0],
        surface=heights[1],
        convection_depth=offsets[1],
        critical=ones,
    )
    return np.maximum(DepthProbe(member, since, depths)(member), 0)
