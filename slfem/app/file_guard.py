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
from slfem.solvers.dolfinx.mesh_files.groups import SUFFIXES
from slfem.solvers.dolfinx.mesh_files.mesh_file import MAX_MESH_BYTES

MOST_FILES = 200
_SAFE_MESHES = (
    ".msh", ".inp", ".vtu", ".vtk", ".mesh", ".meshb", ".vol", ".vol.gz", ".ugrid", ".bdf", ".nas",
    ".fem", ".avs", ".su2",
)  # fmt: skip
"""Their readers open no file by themselves. A .geo is a script, and XDMF and MED link to files."""
_PLAIN_NAME = re.compile(r'[^\x00-\x1f\x7f/\\:*?"<>|]*[^\x00-\x20\x7f/\\:*?"<>|.]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\..*)?")
_MOST_NAME_BYTES = 200


def only_files(folder: Path, names: Collection[str]) -> AbstractContextManager[None]:
    """Within this, slfem reads no file of the user's but those `names` in the `folder`."""
    allowed = {folder / name for name in names}

    def check(path: Path) -> None:
        check_format(path.name)
        if path not in allowed:
            raise InputError(say("app.not_handed_over", name=str(path)))

    return reading_only(check)


def is_mesh(name: str) -> bool:
    return name.lower().endswith(SUFFIXES)


def check_format(name: str) -> None:
    """Refuse each format of mesh that is not known to be safe, so also one that is added later."""
    if is_mesh(name) and not name.lower().endswith(_SAFE_MESHES):
        is_script = name.lower().endswith(".geo")
        raise InputError(say("app.script" if is_script else "app.links_to_files", name=name))


def base_name(path: str) -> str:
    """The last part of a path of any system."""
    return re.split(r"[/\\]", path)[-1]


def check_name(name: str) -> None:
    """Refuse what is not the name of a plain file on every system, since it is saved and shared."""
    is_long = len(name.encode(errors="replace")) > _MOST_NAME_BYTES
    if is_long or not _PLAIN_NAME.fullmatch(name) or _DEVICE.fullmatch(name):
        raise InputError(say("app.bad_name", name=name[:80], limit=_MOST_NAME_BYTES))
    check_format(name)


def most_bytes(name: str) -> int:
    """The limit that the command line has for such a file."""
    if name.lower().endswith(".toml"):
        return MAX_CASE_BYTES
    return MAX_MESH_BYTES if is_mesh(name) or name.lower().endswith(".zip") else MAX_BYTES


def check_size(name: str, size: int) -> None:
    if size > most_bytes(name):
        raise InputError(say("sheets.too_large", path=name, megabytes=most_bytes(name) / 1e6))
