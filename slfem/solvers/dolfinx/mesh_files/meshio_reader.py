"""Reading with meshio the formats in which each cell carries the number of its group.

Where meshio would lose a part of a file without a word, the file itself is consulted.
"""

import contextlib
import gzip
import io
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from slfem.errors import InputError
from slfem.messages import say
from slfem.numerics.arrays import Indices
from slfem.sheets.text import decode
from slfem.solvers.dolfinx.mesh_files.gmsh_reader import physical_names
from slfem.solvers.dolfinx.mesh_files.mesh_file import (
    EVERY_CELL,
    MAX_MESH_BYTES,
    GroupNames,
    Groups,
    MeshFile,
    as_simplices,
    collect_groups,
    no_simplices,
)

_TEXT = (".mesh", ".bdf", ".nas", ".fem", ".vol", ".avs", ".su2")
SUFFIXES = (".vtu", ".vtk", ".xdmf", ".xmf", ".meshb", ".vol.gz", ".ugrid", *_TEXT)
_NOT_GROUPS = ("gmsh:geometrical", "vtkOriginalCellIds", "vtkGhostType")
_SIGNED = ("gmsh:physical", "CellEntityIds")

_NASTRAN = (".bdf", ".nas", ".fem")
_NASTRAN_CELL = re.compile(
    rb"^[ \t]*(?:CELAS1|CBEAM|CBUSH|CROD|CONROD|CTUBE|CGAP|CBAR|PLOTEL|CHBDY|CTR|CQUAD|CSHEAR|"
    rb"CPLST|CTETRA|CPYRA|CPENTA|CHEXA)",
    re.I | re.M,
)
_CELL_COUNTS = {
    ".vtu": rb"<Piece\b[^>]*NumberOfCells\s*=\s*[\"']\s*(\d+)",
    ".vtk": rb"(?im)^CELL_TYPES\s+(\d+)",
}
_NETGEN_CODIMENSIONS = {"materials": 0, "bcnames": 1, "cd2names": 2}


"""The arrays from gmsh, in which a minus sign gives only the orientation."""
_MOST_GROUPS = 5000
"""An array with more values than this numbers the cells, and not their groups."""


def read_with_meshio(data: bytes, suffix: str, path: Path) -> MeshFile:
    """Read the points and groups of a mesh file with meshio.

    `data` is the content of `path`. A .msh is of version 2, and has been through `plain_msh`.
    """
    if suffix == ".vol.gz":
        data, suffix = _unpacked(data, path), ".vol"
    if suffix in _TEXT or (suffix == ".vtk" and not re.search(rb"(?im)^binary", data[:1024])):
        data = decode(data, str(path))[0].strip().encode() + b"\n"
    check_before_reading(data, suffix, path)
    mesh = _parse(data, suffix, path)
    stated, read = cells_stated(data, suffix), sum(len(block) for block in mesh.cells)
    if stated is not None and read != stated:
        raise InputError(say("mesh.cells_lost", path=path, stated=stated, read=read))
    names: GroupNames = {}
    if suffix == ".msh":
        names = physical_names(data, path)
    elif suffix == ".vol":
        names = netgen_names(data)
    else:
        for name, value in mesh.field_data.items():
            if np.shape(value) == (2,):
                names[int(value[1]), int(value[0])] = name
    groups, faults = _groups(mesh, names, path)
    if suffix == ".msh":
        groups = {(name, of): no_simplices(of) for (of, _), name in names.items()} | groups
    return MeshFile(np.asarray(mesh.points, float), groups, faults)


def _groups(mesh: Any, names: GroupNames, path: Path) -> tuple[Groups, dict[str, str]]:
    """The groups of a meshio mesh, and the faults of those that cannot be used.

    Where several arrays of numbers disagree about a group, it goes by "array:number".
    """
    groups = collect_groups((EVERY_CELL, _simplices(block, ..., path)) for block in mesh.cells)
    versions: dict[tuple[str, int], dict[str, Indices]] = defaultdict(dict)
    for array in mesh.cell_data:
        if array not in _NOT_GROUPS:
            for key, cells in collect_groups(_members(mesh, array, names, path)).items():
                versions[key][array] = cells
    faults: dict[str, str] = {}
    for (name, of), by_array in versions.items():
        first, *others = by_array.values()
        if all(np.array_equal(first, other) for other in others):
            groups[name, of] = first
        else:
            groups |= {(f"{array}:{name}", of): cells for array, cells in by_array.items()}
            choices = [f'"{array}:{name}"' for array in by_array]
            faults[name] = str(say("mesh.number_ambiguous", path=path, name=name, choices=choices))
    if "CellEntityIds" in mesh.cell_data and any(
        ("1", of) in groups for name, of in groups if name == "-1"
    ):
        faults["1"] = str(say("mesh.minus_one", path=path))
    return groups, faults


def _members(mesh: Any, array: str, names: GroupNames, path: Path) -> Iterator[tuple[str, Indices]]:
    for block, values in zip(mesh.cells, mesh.cell_data[array], strict=True):
        tags = np.asarray(values).ravel()
        if tags.dtype.kind not in "iu" or len(tags) != len(block):
            return
        if array in _SIGNED:
            # In a VTK file, gmsh also writes -1 for a cell that is in no group.
            tags = np.where((tags == -1) & (array == "CellEntityIds"), tags, np.abs(tags))
        numbers = np.unique(tags).tolist()
        for tag in numbers if len(numbers) <= _MOST_GROUPS else ():
            yield names.get((block.dim, tag), str(tag)), _simplices(block, tags == tag, path)


def _simplices(block: Any, chosen: Any, path: Path) -> Indices:
    return as_simplices(re.sub(r"\d+$", "", block.type), block.data[chosen], path)


def _unpacked(data: bytes, path: Path) -> bytes:
    data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_MESH_BYTES + 1)
    if len(data) > MAX_MESH_BYTES:
        raise InputError(say("mesh.too_large", path=path, limit=MAX_MESH_BYTES / 1e6))
    return data


def _parse(data: bytes, suffix: str, path: Path) -> Any:
    import meshio

    said = io.StringIO()
    with tempfile.TemporaryDirectory() as folder:
        # The name of a UGRID file gives its byte order, and XDMF refers to the files beside it.
        source = path
        if suffix not in (".ugrid", ".xdmf", ".xmf"):
            source = Path(folder, f"section{suffix}")
            # meshio opens text in the locale's encoding. Only comments and names are not ASCII.
            source.write_bytes(
                data.decode().encode("ascii", "replace") if suffix in _TEXT else data
            )
        try:
            # meshio prints its complaints, and exits when no reader succeeds.
            with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
                return meshio.read(source, "gmsh" if suffix == ".msh" else None)
        except SystemExit:
            reason = " ".join(said.getvalue().split()).replace(str(source), path.name)
            raise InputError(say("mesh.unreadable", path=path, reason=reason[:200])) from None


def check_before_reading(data: bytes, suffix: str, path: Path) -> None:
    """Refuse a file that meshio would read in part, or hang on."""
    if suffix in _NASTRAN:
        if re.search(rb"(?im)^[ \t]*INCLUDE\b", data):
            raise InputError(say("mesh.nastran_include", path=path))
        # Without it, meshio may wait for the next line for ever.
        if not re.search(rb"(?m)^ENDDATA", data.partition(b"BEGIN BULK")[2] or data):
            raise InputError(say("mesh.cut_short", path=path, end="ENDDATA"))
    if suffix == ".msh" and len(re.findall(rb"(?m)^\$Elements\s", data)) > 1:
        raise InputError(say("mesh.several_meshes", path=path))
    if suffix == ".su2":
        # meshio numbers the markers that have names as they come, whatever the names are.
        markers = re.findall(rb"(?m)^\s*MARKER_TAG\s*=\s*(\S+)", data)
        named = [marker for marker in markers if not marker.isdigit()]
        if named and len(set(named)) < len(markers):
            raise InputError(say("mesh.su2_markers", path=path))


def cells_stated(data: bytes, suffix: str) -> int | None:
    """How many cells the file has, in the formats where meshio skips those it does not know."""
    if suffix in _NASTRAN:
        return len(_NASTRAN_CELL.findall(data.partition(b"BEGIN BULK")[2]))
    counts = re.findall(_CELL_COUNTS[suffix], data) if suffix in _CELL_COUNTS else []
    return sum(map(int, counts)) if counts else None


def netgen_names(data: bytes) -> GroupNames:
    """The names of the groups in a Netgen file.

    Netgen repeats a name for each face that has it, and meshio keeps only the last.
    """
    lines = [line.strip() for line in data.decode().split("\n")]
    dimension = int(lines[lines.index("dimension") + 1]) if "dimension" in lines else 3
    names = {}
    for heading, codimension in _NETGEN_CODIMENSIONS.items():
        if heading in lines:
            start = lines.index(heading) + 2
            for line in lines[start : start + int(lines[start - 1])]:
                number, *name = line.split(maxsplit=1)
                if name:
                    names[dimension - codimension, int(number)] = name[0]
    return names
