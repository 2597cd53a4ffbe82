"""What every reader of mesh files returns: points, and the simplices of each group."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from slfem.errors import InputError
from slfem.messages import say
from slfem.numerics.arrays import Array, Indices
from slfem.solvers.dolfinx.simplices import distinct

MAX_MESH_BYTES = 500_000_000
EVERY_CELL = ""
"""The name of the group that has every cell of the file."""

_SIMPLICES = {
    "vertex": [[0]],
    "line": [[0, 1]],
    "triangle": [[0, 1, 2]],
    "quad": [[0, 1, 2], [0, 2, 3]],
    "tetra": [[0, 1, 2, 3]],
}

Groups = dict[tuple[str, int], Indices]
"""Simplices by name and dimension. A set of nodes has the dimension 0."""
GroupNames = dict[tuple[int, int], str]
"""By dimension and number. Several numbers may have one name."""


@dataclass(frozen=True)
class MeshFile:
    """The points of a mesh file and the simplices of each group, by its name or else its number.

    `faults` says, by name, why a group could not be read in full. That matters only if it is used.
    """

    points: Array
    groups: Groups
    faults: dict[str, str] = field(default_factory=dict)


def as_simplices(shape: str, nodes: Indices, path: Path) -> Indices:
    """Convert cells of one shape, with their corners first, to simplices. A quadrilateral gives two."""
    if shape not in _SIMPLICES:
        raise InputError(say("mesh.cell_type", path=path, type=shape))
    pattern = _SIMPLICES[shape]
    return nodes[:, pattern].reshape(-1, len(pattern[0])).astype(np.intp)


def no_simplices(dimension: int) -> Indices:
    return np.empty((0, dimension + 1), np.intp)


def collect_groups(parts: Iterable[tuple[str, Indices]]) -> Groups:
    """Join all the parts that have the same name and dimension."""
    found: dict[tuple[str, int], list[Indices]] = defaultdict(list)
    for name, simplices in parts:
        found[name, simplices.shape[1] - 1].append(simplices)
    return {key: distinct(np.vstack(each)) for key, each in found.items()}


def node_indices(numbers: Indices, wanted: Indices, path: Path) -> Indices:
    """Where each of the `wanted` node numbers stands in `numbers`."""
    missing = wanted[~np.isin(wanted, numbers)]
    if missing.size:
        raise InputError(say("mesh.node_missing", path=path, node=missing[0]))
    order = np.argsort(numbers)
    return order[np.searchsorted(numbers, wanted, sorter=order)]
