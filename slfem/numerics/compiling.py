"""Compiling with Numba, and a cache on disk in which no fault can stop a run or change a result."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event, serialize

from slfem.support.files import check_writable

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}}


class _SingleAttempt:
    """A cache locator that tries once whether its folder can be written.

    Numba tries a folder with `tempfile`, which on Windows hangs where access is denied.
    """

    def ensure_cache_path(self: Any) -> None:
        folder = Path(self.get_cache_path())
        folder.mkdir(parents=True, exist_ok=True)
        check_writable(folder)


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Cache entries that carry a checksum.

    Without a checksum, garbled machine code would load, and then crash or miscalculate.
    """

    _locator_classes = tuple(
        type(locator.__name__, (_SingleAttempt, locator), {})
        for locator in caching.CompileResultCacheImpl._locator_classes
    )

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        # Other names, because a plain Numba cache could not read these files.
        return super().get_filename_base(f"{fullname}.sha256", abiflags)

    def reduce(self, compile_result: Any) -> tuple[bytes, bytes]:
        content = serialize.dumps(super().reduce(compile_result))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        checksum, content = payload
        if hashlib.sha256(content).digest() != checksum:
            raise pickle.UnpicklingError("wrong checksum")
        return super().rebuild(target_context, pickle.loads(content))


class TolerantCache(caching.FunctionCache):  # type: ignore[misc]
    """A cache that recompiles an entry it cannot load, and keeps in memory one it cannot save."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(signature, target_context)
        except Exception:  # A damaged pickle can raise an error of any type.
            # Saving reads the index too, so start an empty one.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compile_result: Any) -> None:
        with suppress(Exception):  # The disk is full, or a damaged index could not be replaced.
            super().save_overload(signature, compile_result)


def compiled(function: F) -> F:
    """Compile to serial machine code that releases the GIL, so that a thread pool can run it.

    Numba's own threading layers do not survive a fork. Sums are never reordered, so a sample's
    result does not depend on its neighbours.
    """
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # Neither the package nor the user's cache folder can be written.
        dispatcher._cache = TolerantCache(function)  # In place of the one that cache=True sets.
    return cast(F, dispatcher)


def compiled_variant(name: str) -> Callable[[F], F]:
    """As `compiled`, with a cache for each `name`: Numba's own key ignores what a function calls."""

    def decorate(function: F) -> F:
        function.__qualname__ += f"_{name}"
        return compiled(function)

    return decorate


def inlined(function: F) -> F:
    """Compile a function to be inlined into the compiled functions that call it."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


@contextmanager
def announce_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once, if anything has to be compiled because the cache does not have it."""
    waiting = [announce]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            with suppress(IndexError):
                waiting.pop()()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
