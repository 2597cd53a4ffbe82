"""Scrambled Sobol points in standard normal space."""

from collections.abc import Iterator

import numpy as np
from scipy import special
from scipy.stats import qmc

from slfem.arrays import Array

CHUNK = 8192
_BITS = 30


def normal_chunks(
    dimensions: int, count: int, seed: int, stream: int, most: int = CHUNK
) -> Iterator[Array]:
    """`count` points, (dimensions, at most `most`) at a time. Streams are scrambled independently."""
    sobol = qmc.Sobol(dimensions, bits=_BITS, rng=np.random.default_rng([seed, stream]))
    size = 1 << min(most.bit_length() - 1, (count - 1).bit_length())
    for done in range(0, count, size):
        # The middle of each cell, so that no point is 0.
        uniform = sobol.random(size)[: count - done].T + 0.5 ** (_BITS + 1)
        yield special.ndtri(uniform, order="C")


def normal_points(dimensions: int, count: int, seed: int, stream: int) -> Array:
    return np.hstack(list(normal_chunks(dimensions, count, seed, stream)))
