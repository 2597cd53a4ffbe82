"""A trial of every operation of `vector_lanes`, against NumPy."""

import numpy as np

from slfem.numerics.arrays import Array
from slfem.numerics.compiling import compiled
from slfem.solvers.layered.vector_lanes import (
    SINGLE_LANES,
    at_least,
    at_most,
    get,
    is_equal,
    lane_count,
    put,
    read,
    write,
)

_SAMPLES = 37
"""More than one vector holds, and no multiple of that, so that the last is masked."""


@compiled
def _every_operation(table: Array, scratch: Array) -> None:
    for first in range(0, table.shape[1], lane_count(table)):
        put(scratch, 1, read(table, 0, first))
        x = get(scratch, 1)
        write(table, 1, first, at_most(at_least((x * x - 2) / (1 + x), 3), 30) + is_equal(x, 7))


def is_sound() -> bool:
    """Whether every operation of the vector type gives the same numbers as NumPy."""
    x = np.arange(_SAMPLES)
    expected = [x, np.clip((x * x - 2) / (1 + x), 3, 30) + (x == 7), x]
    tables = [np.array([x, x, x], real) for real in (np.float32, np.float64)]
    for table in tables:
        _every_operation(table, np.zeros(2 * SINGLE_LANES, table.dtype))
    return all(np.allclose(table, expected) for table in tables)
