"""Which files the app takes, and the one check that keeps it from reading any other."""

import re
from collections.abc import Collection
from contextlib import AbstractContextManager
from pathlib import Path

from slfem.case.document import MAX_CASE_BYTES
from slfem.errors import InputError
from slfem.messages import say
from slfem.sheets.grid import MAX_BYTES
from slfem.sheets.permission import reading_only
from slfem.solvers.dolfinx.mesh_files.mesh_file import MAX_MESH_BYTES
from slfem.solvers.dolfinx.mesh_files.reading import SUFFIXES

MAX_FILES = 200
_SAFE_MESHES = (
    ".msh", ".inp", ".vtu", ".vtk", ".mesh", ".meshb", ".vol", ".vol.gz", ".ugrid", ".bdf", ".nas",
    ".fem", ".avs", ".su2",
)  # fmt: skip
"""Mesh formats whose readers open no other file. A .geo is a script, and XDMF and MED link."""
_PLAIN_NAME = re.compile(r'[^\x00-\x1f\x7f/\\:*?"<>|]*[^\x00-\x20\x7f/\\:*?"<>|.]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\..*)?")
_MAX_NAME_BYTES = 200


def restrict_reading(folder: Path, names: Collection[str]) -> AbstractContextManager[None]:
    """A context in which slfem refuses to read any user's file but `names` in `folder`."""
    allowed = {folder / name for name in names}

    def check(path: Path) -> None:
        check_format(path.name)
        if path not in allowed:
            raise InputError(say("app.not_handed_over", name=str(path)))

    return reading_only(check)


def is_mesh(name: str) -> bool:
    return name.lower().endswith(SUFFIXES)


def check_format(name: str) -> None:
    """Refuse a mesh unless its format is listed as safe, so that new formats start out refused."""
    if is_mesh(name) and not name.lower().endswith(_SAFE_MESHES):
        is_script = name.lower().endswith(".geo")
        raise InputError(say("app.script" if is_script else "app.links_to_files", name=name))


def base_name(path: str) -> str:
    """The file name of a Windows or POSIX path."""
    return re.split(r"[/\\]", path)[-1]


def check_name(name: str) -> None:
    """Refuse a file name that is not valid on every system, since a saved case is shared."""
    is_long = len(name.encode(errors="replace")) > _MAX_NAME_BYTES
    if is_long or not _PLAIN_NAME.fullmatch(name) or _DEVICE.fullmatch(name):
        raise InputError(say("app.bad_name", name=name[:80], limit=_MAX_NAME_BYTES))
    check_format(name)


def max_bytes(name: str) -> int:
    """The maximum size of a file of this kind, which is that of the command line."""
    if name.lower().endswith(".toml"):
        return MAX_CASE_BYTES
    return MAX_MESH_BYTES if is_mesh(name) or name.lower().endswith(".zip") else MAX_BYTES


def check_size(name: str, size: int) -> None:
    if size > max_bytes(name):
        raise InputError(say("sheets.too_large", path=name, megabytes=max_bytes(name) / 1e6))
