"""Lines, triangles and tetrahedra as rows of node indices, and as sets of such rows."""

import itertools
import math

import numpy as np

from slfem.numerics.arrays import Array, Indices, Mask


def facets_of(cells: Indices) -> Indices:
    """The facets of every cell. One between two cells comes twice."""
    corners = cells.shape[1]
    sides = itertools.combinations(range(corners), corners - 1)
    return np.vstack([cells[:, side] for side in sides])


def boundary_of(cells: Indices) -> Indices:
    """The facets that belong to one cell only."""
    facets = facets_of(cells)
    _, first, counts = np.unique(_keys(facets), return_index=True, return_counts=True)
    return facets[first[counts == 1]]


def distinct(simplices: Indices) -> Indices:
    """Each simplex once, whichever way round its nodes are listed."""
    return simplices[np.sort(first_of_each(simplices))]


def first_of_each(simplices: Indices) -> Indices:
    """Where each simplex first comes, in an order that depends only on their nodes."""
    return np.unique(_keys(simplices), return_index=True)[1]


def among(simplices: Indices, others: Indices) -> Mask:
    """Whether each simplex is one of `others`, in any order of its nodes."""
    others = others[np.isin(others, simplices).all(axis=1)]
    return np.isin(_keys(simplices), _keys(others))


def longest_edges(corners: Array) -> Array:
    """The longest edge of each simplex, from coordinates by simplex, corner and axis."""
    pairs = itertools.combinations(range(corners.shape[1]), 2)
    return np.max([np.linalg.norm(corners[:, a] - corners[:, b], axis=1) for a, b in pairs], axis=0)


def total_measure(corners: Array) -> float:
    """The length of lines or the area of triangles, from their Gram determinants."""
    edges = corners[:, 1:] - corners[:, :1]
    gram = np.linalg.det(edges @ edges.transpose(0, 2, 1))
    return float(np.sqrt(np.abs(gram)).sum()) / math.factorial(edges.shape[1])


def _keys(simplices: Indices) -> Array:
    rows = np.ascontiguousarray(np.sort(simplices, axis=1))
    return rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel()


def sides_on(cells: Indices, facets: Indices) -> tuple[Indices, Indices]:
    """Each side of a cell that is one of the facets: its corners within the cell, and that cell."""
    corners = cells.shape[1]
    near = np.flatnonzero(np.isin(cells, facets).sum(axis=1) >= corners - 1)
    within = np.repeat(list(itertools.combinations(range(corners), corners - 1)), len(near), axis=0)
    found = among(facets_of(cells[near]), facets)
    return within[found], np.tile(near, corners)[found]
