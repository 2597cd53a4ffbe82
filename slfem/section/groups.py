"""Reading a mesh file with meshio, as the cells of each named group."""

import contextlib
import io
import re
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from slfem.arrays import Array, Indices
from slfem.errors import InputError
from slfem.section.geo import mesh_geo

MAX_MESH_BYTES = 500_000_000
_CORNERS = {
    "line": [[0, 1]],
    "triangle": [[0, 1, 2]],
    "quad": [[0, 1, 2], [0, 2, 3]],
    "tetra": [[0, 1, 2, 3]],
}

Groups = dict[tuple[str, int], Indices]
"""Simplices by group and dimension. The group "" has every cell of the file."""


def read_groups(path: Path) -> tuple[Array, Groups]:
    """A group without a name goes by its number."""
    mesh = _read(path)
    found: dict[tuple[str, int], list[Indices]] = defaultdict(list)
    for number, block in enumerate(mesh.cells):
        kind = re.sub(r"\d+$", "", block.type)
        if kind == "vertex":
            continue
        if kind not in _CORNERS:
            raise InputError(f"{path} has cells of the type {block.type}. Use tetrahedra.")
        for name, chosen in (("", slice(None)), *_members(mesh, number)):
            cells = block.data[chosen][:, _CORNERS[kind]].reshape(-1, block.dim + 1)
            if len(cells):
                found[name, block.dim].append(cells.astype(np.intp))
    return np.asarray(mesh.points, float), {key: np.vstack(parts) for key, parts in found.items()}


def _members(mesh: Any, block: int) -> list[tuple[str, Any]]:
    members = {
        name: np.asarray(parts[block], np.intp)
        for name, parts in mesh.cell_sets.items()
        if not name.startswith("gmsh:") and block < len(parts) and parts[block] is not None
    }
    dimension = mesh.cells[block].dim
    names = {
        int(v[0]): [k] for k, v in mesh.field_data.items() if np.size(v) == 2 and v[1] == dimension
    }
    names |= getattr(mesh, "cell_tags", {})
    for key, parts in mesh.cell_data.items():
        tags = np.asarray(parts[block]).ravel()
        if (
            key != "gmsh:geometrical"
            and tags.dtype.kind in "iu"
            and len(tags) == len(mesh.cells[block])
        ):
            for tag in np.unique(tags)[:200].tolist():
                for name in names.get(tag, [str(tag)]):
                    members.setdefault(name, np.flatnonzero(tags == tag))
    return list(members.items())


def _read(path: Path) -> Any:
    if path.suffix.lower() == ".geo":
        with tempfile.TemporaryDirectory() as folder:
            return _parse(mesh_geo(path, Path(folder)), path)
    return _parse(path, path)


def _parse(path: Path, shown: Path) -> Any:
    import meshio

    if not path.is_file():
        raise InputError(f"{shown} does not exist. Check section.file.")
    if path.stat().st_size > MAX_MESH_BYTES:
        raise InputError(
            f"The mesh of {shown} is larger than the limit of {MAX_MESH_BYTES / 1e6:g} MB."
        )
    said = io.StringIO()
    try:
        # meshio prints its complaints, and exits when no reader succeeds.
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            return meshio.read(path)
    except (Exception, SystemExit) as error:
        reason = " ".join(
            (said.getvalue() if isinstance(error, SystemExit) else repr(error)).split()
        )
        raise InputError(f"{shown} is not a mesh that meshio can read: {reason[:200]}") from None
