"""Scrambled Sobol points in standard normal space."""

from collections.abc import Iterator
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached
from scipy import special
from scipy.stats import qmc

from slfem.numerics.arrays import Array, Indices
from slfem.numerics.compiling import compiled
from slfem.numerics.lookup import tabulate

CHUNK = 8192
_BITS = 30
_KEPT_BYTES = 48 * 2**20
"""Of points that are kept between questions: enough for a default run with 32 random values."""
# Between the tails, a table gives the normal quantiles to 1e-9 at a fifth of the cost.
_TAIL = float(special.ndtr(-2.3))
_QUANTILES = tabulate(special.ndtri, 0.01, 0.99, 4096)


def normal_chunks(
    dimensions: int, count: int, seed: int, stream: int, most: int = CHUNK, width: int = 0
) -> Iterator[Array]:
    """`count` points, (dimensions, at most `most`) at a time. Streams are scrambled independently.

    The scrambling depends on the number of dimensions. Points of one `width` share their first rows.
    """
    sobol = qmc.Sobol(max(dimensions, width), bits=_BITS, rng=np.random.default_rng([seed, stream]))
    size = 1 << min(most.bit_length() - 1, (count - 1).bit_length())
    for done in range(0, count, size):
        uniform, tails = _by_dimension(sobol.random(size)[: count - done], dimensions)
        z = _QUANTILES(uniform)
        z.reshape(-1)[tails] = special.ndtri(uniform.reshape(-1)[tails])
        yield z


@compiled
def _by_dimension(points: Array, dimensions: int) -> tuple[Array, Indices]:
    """The points with a row for each dimension, and the flat indices of those in the tails."""
    uniform, found = np.empty((dimensions, len(points))), 0
    tails = np.empty(uniform.size + 1, np.intp)
    for row in range(dimensions):
        for at in range(len(points)):
            # The middle of each cell, so that no point is 0.
            uniform[row, at] = value = points[at, row] + 0.5 ** (_BITS + 1)
            tails[found] = row * len(points) + at
            found += abs(value - 0.5) >= 0.5 - _TAIL
    return uniform, tails[:found]


@cached(LRUCache(_KEPT_BYTES, getsizeof=lambda points: points.nbytes + 1000), lock=Lock())
def normal_points(dimensions: int, count: int, seed: int, stream: int, width: int = 0) -> Array:
    """The points of `normal_chunks` in one array, which is shared and cannot be written."""
    points = np.hstack(list(normal_chunks(dimensions, count, seed, stream, width=width)))
    points.flags.writeable = False
    return points
