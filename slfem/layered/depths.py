"""The chloride at chosen depths and one time, for many samples."""

from dataclasses import replace

import numpy as np

from slfem.arrays import Array
from slfem.layered.engine import UNIT_TIME, Fineness, Plan
from slfem.layered.mesh import Extent
from slfem.physics.member import Member

_FINENESS = Fineness(3, 2)


class DepthProbe:
    """For samples like `typical`. Its errors are far below those of a measurement."""

    def __init__(self, typical: Member, time: float, depths: Array) -> None:
        self._time, self._depths = time, depths
        times = UNIT_TIME if typical.frozen else np.array([0.0, time])
        extent = Extent(float(depths.max()), close=bool(typical.layers), finest=0.2)
        plan = Plan(self._as_solved(typical), times, extent, np.float32)
        self._engine = plan.incremental(_FINENESS)

    def _as_solved(self, member: Member) -> Member:
        # The steel has no part in the profile. At the face, it draws the fine elements there.
        member = replace(member, cover=member.original_depth(member.face))
        return member.frozen_at(np.log([self._time])) if member.frozen else member

    def __call__(self, member: Member) -> Array:
        """A row for each depth. Within the convection zone it is the surface content."""
        solution = self._engine.solve(self._as_solved(member))
        mesh, samples = solution.mesh, np.arange(len(member))
        widths, rows = mesh.widths, []
        for depth in self._depths:
            element = (mesh.vertices[1:-1] <= depth).sum(axis=0)
            s = np.clip((depth - mesh.vertices[element, samples]) / widths[element, samples], 0, 1)
            front, middle, back = (solution.state[2 * element + node, samples] for node in range(3))
            rows.append(
                (1 - s) * (1 - 2 * s) * front + 4 * s * (1 - s) * middle + s * (2 * s - 1) * back
            )
        return np.array(rows)
