"""Reading .geo, .msh 4 and .med files with gmsh, in a process of its own.

A .geo file is checked first: it is a script, which could run commands or touch files. The header and
the names of a .msh file are text in every version, and are read here.
"""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from slfem.errors import ComputationError, InputError, SlfemError
from slfem.messages import say
from slfem.numerics.arrays import Indices
from slfem.sheets.text import decode, read_bytes
from slfem.solvers.dolfinx.mesh_files.mesh_file import (
    EVERY_CELL,
    MAX_MESH_BYTES,
    GroupNames,
    MeshFile,
    as_simplices,
    collect_groups,
    no_simplices,
    node_indices,
)
from slfem.solvers.dolfinx.runtime import in_own_process, require_gmsh

_BINARY = re.compile(rb"\$MeshFormat\s+[\d.]+[ \t]+1\s")
_HEADER = re.compile(rb"\s*(?:\$Comments\b.*?\$EndComments\s*)*(\$MeshFormat\s+(\d))", re.S)
_NAMES = re.compile(rb"^\$PhysicalNames\s+\d+(.*?)\$EndPhysicalNames", re.S | re.M)
_NAME = re.compile(r'^\s*(\d)\s+-?(\d+)\s+"?(.*?)"?[ \t]*$', re.M)

MAX_GEO_BYTES = 5_000_000
_COMMENT_OR_STRING = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?\*/', re.S)
# gmsh has no switch for this. These words run programs, touch files, or build such a word.
_FORBIDDEN = re.compile(
    r"(?<![A-Za-z_])(System\w*|NonBlockingSystemCall|Onelab\w*|ExternalProcess|Solver|Plugin|"
    r"Include|Merge\w*|Import|\w+FromFile|FileName|Structured|Save\w*|Print\w*|CreateDir|"
    r"RenameFile|StringToName|S2N|General|Exit|Abort|Sleep)\b"
)

_MOST_SECONDS = 600
_SHAPES = {"point": "vertex", "quadrilateral": "quad", "tetrahedron": "tetra"}
_SKIPPED_MEMBER = re.compile(r"unknown .* in physical .*", re.I)
_REVERSED_IN_MED = re.compile(r"G_\dD_-\d+")

EntityGroups = dict[tuple[int, int], list[str]]


def plain_msh(data: bytes, path: Path) -> tuple[bytes, int]:
    """The file from its header on, and its major version.

    gmsh runs as a script any file that does not start with a header that it knows.
    """
    if not _BINARY.search(data[:4096]):
        lines = (line.strip() for line in decode(data, str(path))[0].split("\n"))
        data = "".join(f"{line}\n" for line in lines if line).encode()
    header = _HEADER.match(data)
    if not header:
        raise InputError(say("mesh.not_msh", path=path))
    if b"$EndElements" not in data:
        raise InputError(say("mesh.cut_short", path=path, end="$EndElements"))
    return data[header.start(1) :], int(header[2])


def physical_names(data: bytes, path: Path) -> GroupNames:
    """The names of the physical groups in a .msh file.

    gmsh and meshio each keep only one of two groups that share a name, so it is read here.
    """
    text = decode(b"\n".join(_NAMES.findall(data)), str(path))[0]
    return {(int(of), int(tag)): name.strip() for of, tag, name in _NAME.findall(text) if name}


def checked_script(path: Path) -> str:
    """A .geo script, checked and without comments. gmsh must run this, and not the file itself."""
    text = _COMMENT_OR_STRING.sub(
        _without_comment, decode(read_bytes(path, MAX_GEO_BYTES), str(path))[0]
    )
    if word := _FORBIDDEN.search(text):
        line = text.count("\n", 0, word.start()) + 1
        raise InputError(say("mesh.geo_forbidden", path=path, line=line, word=word[0]))
    return text + "\n"  # gmsh may skip a last line that has no end.


def _without_comment(match: re.Match[str]) -> str:
    return match[0] if match[0].startswith('"') else " " + "\n" * match[0].count("\n")


"""The names of the groups that each entity is in, by its dimension and tag."""


def read_with_gmsh(data: bytes, suffix: str, path: Path) -> MeshFile:
    """Read `data`, the checked content of `path`, with gmsh.

    gmsh gets a copy in an empty folder, because it would run a script NAME.opt beside the file.
    """
    require_gmsh()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"section{suffix}")
        copy.write_bytes(data)
        try:
            return in_own_process(_read, copy, path, seconds=_MOST_SECONDS)
        except subprocess.TimeoutExpired:
            raise ComputationError(say("mesh.gmsh_slow", path=path, limit=_MOST_SECONDS)) from None
        except subprocess.CalledProcessError:
            raise InputError(say("mesh.gmsh_crashed", path=path)) from None
        except SlfemError:
            raise
        except Exception as error:  # gmsh raises nothing more specific.
            reason = str(error).replace(str(copy), path.name)[-300:]
            if suffix == ".geo":
                raise InputError(say("mesh.geo_fails", path=path, reason=reason)) from None
            raise InputError(say("mesh.unreadable", path=path, reason=reason)) from None


def _read(copy: Path, path: Path) -> MeshFile:
    gmsh = require_gmsh()
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.MedImportGroupsOfNodes", 1)
    if copy.suffix == ".geo":
        copy = _mesh_script(gmsh, copy, path)
    gmsh.merge(str(copy))
    if copy.suffix == ".med":
        names: GroupNames = {}
        groups = _med_groups(gmsh.model, path)
    else:
        names = physical_names(copy.read_bytes(), path)
        groups = _msh_groups(gmsh.model, names)
    numbers, coordinates, _ = gmsh.model.mesh.getNodes()
    parts = [(name, no_simplices(of)) for (of, _), name in names.items()]
    for entity, its_groups in groups.items():
        for simplices in _simplices(gmsh.model.mesh, entity, path):
            parts += [(name, simplices) for name in (EVERY_CELL, *its_groups)]
    return MeshFile(
        coordinates.reshape(-1, 3),
        {
            key: node_indices(numbers.astype(np.intp), simplices, path)
            for key, simplices in collect_groups(parts).items()
        },
    )


def _mesh_script(gmsh: Any, script: Path, path: Path) -> Path:
    """Mesh a .geo script, and return the path of the saved mesh.

    Saving applies the script's scaling, and leaves out what is in no group.
    """
    gmsh.logger.start()
    gmsh.merge(str(script))
    gmsh.model.mesh.generate(3)
    for line in gmsh.logger.get():
        if skipped := _SKIPPED_MEMBER.search(line):
            raise InputError(say("mesh.geo_member_missing", path=path, reason=skipped[0]))
    for name, value in (("Binary", 1), ("MshFileVersion", 4.1), ("SaveAll", 0)):
        gmsh.option.setNumber(f"Mesh.{name}", value)
    mesh = script.with_suffix(".msh")
    gmsh.write(str(mesh))
    gmsh.clear()
    if mesh.stat().st_size > MAX_MESH_BYTES:
        raise InputError(say("mesh.too_large", path=path, limit=MAX_MESH_BYTES / 1e6))
    return mesh


def _msh_groups(model: Any, names: GroupNames) -> EntityGroups:
    groups = {}
    for of, tag in model.getEntities():
        # Where partitions meet, an entity carries the tags of its parent, of a higher dimension.
        if model.getParent(of, tag)[0] <= of:
            # The sign of a physical tag gives only the orientation.
            physical = np.abs(model.getPhysicalGroupsForEntity(of, tag)).tolist()
            groups[of, tag] = [names.get((of, each), str(each)) for each in physical]
    return groups


def _med_groups(model: Any, path: Path) -> EntityGroups:
    """The groups of a .med file that gmsh has opened.

    gmsh makes an entity of each family in each dimension, with the family's number as its tag.
    """
    # gmsh adds a model for each mesh, after the empty one that it starts with.
    meshes = model.list()[1:]
    if len(meshes) > 1:
        raise InputError(say("mesh.med_meshes", path=path, names=meshes))

    def names_of(of: int, tag: int) -> list[str]:
        physical = model.getPhysicalGroupsForEntity(of, tag)
        return [model.getPhysicalName(of, each).strip() for each in physical]

    groups = {entity: names_of(*entity) for entity in model.getEntities(0)}
    cells = [entity for entity in model.getEntities() if entity[0] > 0]
    # Of a family that spans several dimensions, gmsh gives only the highest its name and groups.
    highest = {tag: of for of, tag in sorted(cells)}
    for of, family in cells:
        if family and not model.getEntityName(highest[family], family):
            raise InputError(say("mesh.med_family", path=path, family=family))
        groups[of, family] = names_of(highest[family], family)
        for name in groups[of, family]:
            if _REVERSED_IN_MED.fullmatch(name):
                raise InputError(say("mesh.med_reversed", path=path, name=name))
    return groups


def _simplices(mesh: Any, entity: tuple[int, int], path: Path) -> Iterator[Indices]:
    """The cells of an entity as simplices, in the file's own node numbers."""
    kinds, _, nodes = mesh.getElements(*entity)
    for kind, numbers in zip(kinds, nodes, strict=True):
        name, _, _, count, *_ = mesh.getElementProperties(kind)
        shape = name.split()[0].lower()
        yield as_simplices(_SHAPES.get(shape, shape), numbers.reshape(-1, count), path)
