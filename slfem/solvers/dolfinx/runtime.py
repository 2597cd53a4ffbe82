"""Starting and calling DOLFINx and gmsh, which are an optional extra.

gmsh runs in a process of its own: it has one state for a whole process, and a damaged file can
crash it.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from slfem.errors import ComputationError
from slfem.messages import say

T = TypeVar("T")

GMSH_PACKAGES = "libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1"

_CALLER = """
import pickle, sys
sys.path[:] = sys.argv[2:]
function, arguments = pickle.load(sys.stdin.buffer)
try:
    outcome = function(*arguments)
except Exception as error:
    outcome = error
with open(sys.argv[1], "wb") as file:
    pickle.dump(outcome, file)
"""


class UnavailableError(ComputationError):
    """DOLFINx cannot be used on this machine."""


@cache
def require_dolfinx() -> None:
    """Start MPI, PETSc and DOLFINx, or raise UnavailableError."""
    if find_spec("dolfinx") is None:
        raise UnavailableError(say("mesh.no_dolfinx"))
    if os.environ.get("PMI_SIZE") == os.environ.get("MPI_LOCALNRANKS", "none"):
        # On one machine, the wheel's MPI must not look for a network.
        os.environ.setdefault("UCX_TLS", "self,sm")
    try:
        # The wheel finds its MPI library only if mpi4py has loaded it.
        from mpi4py import MPI  # noqa: F401, I001
        import petsc4py

        # PETSc would answer a closed pipe by aborting.
        petsc4py.init(["slfem", "-no_signal_handler"])
        import dolfinx.fem.petsc  # noqa: F401
    except (ImportError, OSError, RuntimeError) as error:
        raise UnavailableError(say("mesh.dolfinx_fails", reason=str(error))) from None


def require_gmsh() -> Any:
    """Return the gmsh module, or raise UnavailableError."""
    try:
        import gmsh
    except ImportError:
        raise UnavailableError(say("mesh.no_gmsh")) from None
    except OSError as error:
        raise UnavailableError(
            say("mesh.gmsh_fails", reason=str(error), packages=GMSH_PACKAGES)
        ) from None
    return gmsh


def on_first_rank(work: Callable[[], T]) -> T | None:
    """Call `work` on MPI rank 0, and return its result there and None elsewhere.

    An error is raised on every rank, so that none waits.
    """
    from mpi4py import MPI

    outcome = failure = None
    if MPI.COMM_WORLD.rank == 0:
        try:
            outcome = work()
        except Exception as error:
            failure = error
    shared = MPI.COMM_WORLD.bcast(failure)
    if shared is not None:
        raise failure or shared
    return outcome


def compile_form(form: Any, communicator: Any = None) -> Any:
    """Compile a UFL form for its own mesh or, given a `communicator`, for any mesh of its kind."""
    from dolfinx import fem

    def attempt(options: dict[str, str] | None) -> Any:
        if communicator is None:
            return fem.form(form, jit_options=options)
        return fem.compile_form(communicator, form, {"scalar_type": np.float64}, options)

    try:
        try:
            return attempt(None)
        except (OSError, RuntimeError):  # The cache is read-only, or a killed run left its lock.
            with tempfile.TemporaryDirectory() as folder:
                shared = folder if communicator is None else communicator.bcast(folder)
                return attempt({"cache_dir": shared})
    except Exception as error:  # The C toolchain fails with errors of many types.
        raise UnavailableError(say("mesh.no_compiler", reason=str(error))) from None


def in_own_process(function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
    """Call `function` in a new process, and return or raise what it does.

    It and its arguments must be fit to pickle.

    A crash raises `subprocess.CalledProcessError`, and the time limit `subprocess.TimeoutExpired`.
    """
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "outcome")
        subprocess.run(
            [sys.executable, "-P", "-c", _CALLER, str(answer), *map(str, sys.path)],
            input=pickle.dumps((function, arguments)),
            capture_output=True,
            timeout=seconds,
            check=True,
        )
        outcome = pickle.loads(answer.read_bytes())
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
