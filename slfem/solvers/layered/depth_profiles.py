"""The chloride at chosen depths and one time."""

from dataclasses import replace

import numpy as np

from slfem.numerics.arrays import Array
from slfem.physics.member import Member
from slfem.physics.timeline import leg_edges, legs
from slfem.solvers.layered.discretisation import UNIT_TIME, Discretiser, Fineness
from slfem.solvers.layered.graded_mesh import Extent
from slfem.solvers.layered.solver import LayeredSolution

_FINENESS = Fineness(3, 2)
_ROUNDING = 1e-9


def solution_at(member: Member, time: float, depth: float) -> LayeredSolution:
    """The solution of one member at a time above 0, finely resolved down to x = `depth`."""
    times = np.array([0.0, time])
    if member.frozen:
        member, times = member.frozen_at(np.log(times[1:])), UNIT_TIME
    return (
        Discretiser(member, times, Extent(depth, close=True))
        .incremental(Fineness(32, 4))
        .solve(member)
    )


def contents_of(member: Member, solution: LayeredSolution | None, x: Array) -> Array:
    """C(x) of a solution or else at t = 0, with x as it is at t = 0. NaN where there is no material.

    Within the convection zone it is the surface content.
    """
    now, depths = solution.leg.member if solution else member, member.original_depth(x[:, None])
    contents = solution.profile.content(depths) if solution else member.initial(x[:, None])
    outside = depths < now.original_depth(np.zeros(1)) - _ROUNDING
    outside |= depths > (np.inf if now.depth is None else now.depth + _ROUNDING)
    return np.where(outside, np.nan, contents)[:, 0]


def profile_at(member: Member, time: float, x: Array) -> Array:
    """C(x) of one member at a time in years, as `contents_of` gives it."""
    return contents_of(member, solution_at(member, time, float(x.max())) if time else None, x)


def outermost_surface(member: Member, horizon: float) -> float:
    """The least x that the finished surface ever has. It is below 0 after a later overlay."""
    origins = [
        leg.member.original_depth(np.zeros(1)) for leg in legs(member, leg_edges(member, horizon))
    ]
    return float(np.min(origins) - origins[0][0])


class DepthProbe:
    """The contents at given depths and one time, for many samples like `typical`.

    Its errors are far below those of a measurement.
    """

    def __init__(self, typical: Member, time: float, depths: Array) -> None:
        self._time, self._depths = time, depths
        times = UNIT_TIME if typical.frozen else np.array([0.0, time])
        extent = Extent(float(depths.max()), close=bool(typical.layers), finest=0.2)
        discretiser = Discretiser(self._as_solved(typical), times, extent, np.float32)
        self._engine = discretiser.incremental(_FINENESS)

    def _as_solved(self, member: Member) -> Member:
        # The steel has no part in the profile. At the face, it draws the fine elements there.
        member = replace(member, cover=member.original_depth(member.face), bar_diameter=0.0)
        return member.frozen_at(np.log([self._time])) if member.frozen else member

    def __call__(self, member: Member) -> Array:
        """The contents: a row for each depth and a column for each sample."""
        profile = self._engine.solve(self._as_solved(member)).profile
        return profile.content(member.original_depth(self._depths[:, None]))
