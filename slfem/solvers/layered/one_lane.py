"""The operations of `vector_lanes` for one sample at a time, in nothing but documented Numba."""

from slfem.numerics.arrays import Array
from slfem.numerics.compiling import inlined


@inlined
def lane_count(table: Array) -> int:
    return 1


@inlined
def at_least(value: float, least: float) -> float:
    """The greater of `value` and the bound.

    A NaN `value` is passed on, so that the caller can see it.
    """
    return least if value < least else value


@inlined
def at_most(value: float, most: float) -> float:
    return most if value > most else value


@inlined
def is_equal(left: float, right: float) -> float:
    return 1.0 if left == right else 0.0


@inlined
def read(table: Array, row: int, first: int) -> float:
    return table[row, first]


@inlined
def write(table: Array, row: int, first: int, value: float) -> None:
    table[row, first] = value


@inlined
def get(scratch: Array, slot: int) -> float:
    return scratch[slot]


@inlined
def put(scratch: Array, slot: int, value: float) -> None:
    scratch[slot] = value
