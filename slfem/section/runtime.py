"""Starting DOLFINx, which is an optional extra, and compiling forms with it."""

import tempfile
from functools import cache
from importlib.util import find_spec
from typing import Any

from slfem.errors import ComputationError

INSTALL_HINT = (
    'Install slfem with its "sections" extra (Linux x86-64, Python 3.12 or later), '
    "or take DOLFINx from conda-forge with environment.yml."
)


class UnavailableError(ComputationError):
    """DOLFINx cannot be used on this machine."""


@cache
def require_dolfinx() -> None:
    if find_spec("dolfinx") is None:
        raise UnavailableError(f"DOLFINx is not installed. {INSTALL_HINT}")
    try:
        # The wheel finds its MPI library only if mpi4py has loaded it.
        from mpi4py import MPI  # noqa: F401, I001
        import petsc4py

        # PETSc would answer a closed pipe by aborting.
        petsc4py.init(["slfem", "-no_signal_handler"])
        import dolfinx.fem.petsc  # noqa: F401
    except (ImportError, OSError, RuntimeError) as error:
        raise UnavailableError(f"DOLFINx does not start ({error}). {INSTALL_HINT}") from None


def compile_form(form: Any) -> Any:
    from dolfinx import fem

    try:
        try:
            return fem.form(form)
        except OSError:  # The cache is read-only, or a killed run has left its lock there.
            with tempfile.TemporaryDirectory() as folder:
                return fem.form(form, jit_options={"cache_dir": folder})
    except Exception as error:  # The C toolchain fails with errors of many types.
        raise UnavailableError(
            f"DOLFINx could not compile its forms ({error}). It needs a C compiler."
        ) from None
