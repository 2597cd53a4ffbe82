"""The chloride of one domain, kept by the names of its nodes for the next domain on the same mesh."""

from dataclasses import dataclass

import numpy as np
from mpi4py import MPI

from slfem.arrays import Array, Indices
from slfem.solvers.dolfinx.discretised import Discretised


@dataclass(frozen=True)
class Carried:
    """Each material's node names and totals, and the content of the convection zone."""

    names: list[Indices]
    totals: list[Array]
    in_zone: float

    def onto(self, system: Discretised) -> Array:
        """The totals by material and node of a later domain. A new layer has none."""
        totals = np.zeros(system.touches.shape)
        # A stage adds its layer in front, so the earlier materials are the last ones.
        for own, names, before in zip(
            totals[::-1], self.names[::-1], self.totals[::-1], strict=False
        ):
            own[:] = self.in_zone
            found = np.isin(system.names, names)
            own[found] = before[np.searchsorted(names, system.names[found])]
        return totals


def carried_from(system: Discretised, totals: Array, in_zone: float) -> Carried:
    """`totals` has a row for each material, or one for all."""
    names, contents = [], []
    for touches, own in zip(
        system.touches, np.broadcast_to(totals, system.touches.shape), strict=True
    ):
        every, values = from_all_ranks(system.names[touches]), from_all_ranks(own[touches])
        order = np.argsort(every)
        names.append(every[order])
        contents.append(values[order])
    return Carried(names, contents, in_zone)


def from_all_ranks(own: np.ndarray) -> np.ndarray:
    return np.concatenate(MPI.COMM_WORLD.allgather(own))
