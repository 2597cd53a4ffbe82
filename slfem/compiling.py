"""Compiling with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}}


def compiled(function: F) -> F:
    """Serial machine code that releases the GIL, so that a plain thread pool can run it.

    Numba's own threading layers do not survive a fork. Sums are never reordered, so a sample's
    result does not depend on its neighbours.
    """
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # Neither the package nor the user's cache folder can be written.
        return cast(F, numba.njit(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """A piece of a compiled function."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))
