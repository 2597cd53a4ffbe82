"""Reading an Abaqus or CalculiX .inp file.

gmsh does not read them, and meshio loses sets that are repeated, nested or defined in two ways.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from slfem.errors import InputError
from slfem.messages import say
from slfem.numerics.arrays import Array, Indices
from slfem.sheets.text import decode, read_bytes
from slfem.solvers.dolfinx.mesh_files.mesh_file import (
    EVERY_CELL,
    MAX_MESH_BYTES,
    MeshFile,
    as_simplices,
    collect_groups,
    node_indices,
)

_MOST_FILES = 200

# In each pattern, the group is the number of nodes. A beam's last digit is its order instead.
_PLANE = r"(?:CPS|CPEG?|DCC?2D|AC2D|M3D|SFM3D|R3D|DS|STRI|S)"
_SHAPES = {
    "line": r"(?:T[23]D|DCC?1D|R2D|RB[23]D)([23])",
    "triangle": rf"{_PLANE}([36])",
    "quad": rf"{_PLANE}([489])",
    "tetra": r"[AD]?C3D(4|10)(?!\d)",
}
_BEAM = re.compile(r"B[23]([123])")
_CHANGE_THE_MESH = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM", "IMPORT")
_LONGEST_RANGE = 20_000_000

_CORNERS = {"line": 2, "triangle": 3, "quad": 4, "tetra": 4}
_DIMENSIONS = {"line": 1, "triangle": 2, "quad": 2, "tetra": 3}
_FACES = {
    "triangle": {"S1": [0, 1], "S2": [1, 2], "S3": [2, 0]},
    "quad": {"S1": [0, 1], "S2": [1, 2], "S3": [2, 3], "S4": [3, 0]},
    "tetra": {"S1": [0, 1, 2], "S2": [0, 3, 1], "S3": [1, 3, 2], "S4": [2, 3, 0]},
}

Blocks = dict[str, tuple[Indices, Indices]]


@dataclass(frozen=True)
class Keyword:
    """A keyword of an Abaqus file, with its data lines.

    `name` and the keys of `parameters` are in capitals, without blanks.
    """

    name: str
    parameters: dict[str, str]
    rows: list[list[str]]
    path: Path
    line: int

    @property
    def entries(self) -> list[str]:
        """The entries of all the data lines, regardless of how the lines are broken."""
        return [entry for row in self.rows for entry in row if entry]


def read_keywords(path: Path) -> list[Keyword]:
    keywords: list[Keyword] = []
    _read_into(keywords, path, [])
    return keywords


def _read_into(keywords: list[Keyword], path: Path, opened: list[Path]) -> None:
    """An included file is read as if it stood in the place of its name."""
    data = read_bytes(path, MAX_MESH_BYTES)
    opened.append(path)
    if len(opened) > _MOST_FILES or sum(each.stat().st_size for each in opened) > MAX_MESH_BYTES:
        raise InputError(say("mesh.inp_includes", path=opened[0]))
    for number, line in _lines(decode(data, str(path))[0]):
        if not line.startswith("*"):
            if keywords:
                keywords[-1].rows.append(_entries(line))
            continue
        name, *settings = line[1:].split(",")
        pairs = (setting.partition("=") for setting in settings)
        parameters = {_plain(key): _unquoted(value) for key, _, value in pairs}
        keyword = Keyword(_plain(name), parameters, [], path, number)
        # With its comma missing, a set would pass for one of the many keywords that are skipped.
        if "=" in name or (keyword.name == "INCLUDE" and "INPUT" not in parameters):
            raise InputError(say("mesh.inp_syntax", path=path, line=number, keyword=name.strip()))
        if keyword.name != "INCLUDE":
            keywords.append(keyword)
        if keyword.name in ("INCLUDE", "NODE", "ELEMENT") and "INPUT" in parameters:
            _read_into(keywords, opened[0].parent / parameters["INPUT"], opened)


def _lines(text: str) -> list[tuple[int, str]]:
    """The numbered lines of a file, without comments. A keyword line goes on after a final comma."""
    stripped = enumerate((line.strip() for line in text.split("\n")), start=1)
    lines: list[tuple[int, str]] = []
    for number, line in stripped:
        if not line or line.startswith("**"):
            continue
        previous = lines[-1][1] if lines else ""
        if previous.startswith("*") and previous.endswith(",") and _is_parameter(line):
            lines[-1] = (lines[-1][0], previous + line)
        else:
            lines.append((number, line))
    return lines


def _is_parameter(line: str) -> bool:
    """Whether a line continues the parameters of a keyword.

    Some programs end every keyword line with a comma, whether or not it goes on.
    """
    first = _plain(line.split(",")[0])
    return not line.startswith("*") and (
        "=" in first or first in ("GENERATE", "INTERNAL", "UNSORTED")
    )


def _entries(line: str) -> list[str]:
    return [_unquoted(entry) for entry in line.rstrip(", \t").split(",")]


def _plain(word: str) -> str:
    return "".join(word.split()).upper()


def _unquoted(text: str) -> str:
    return text.strip().replace('"', "")


@dataclass
class Members:
    """The members of a set. `generated` numbers come from a range, which may include unused ones."""

    listed: set[int] = field(default_factory=set)
    generated: set[int] = field(default_factory=set)
    unknown: set[str] = field(default_factory=set)
    """The names in it that are those of no set."""

    def add(self, other: "Members") -> None:
        self.listed |= other.listed
        self.generated |= other.generated
        self.unknown |= other.unknown


class Deck:
    """The nodes, elements, sets and surfaces that an Abaqus file defines, by number.

    `sets` is keyed by kind, name and whether the assembly defines it, and not the part.
    The kind is "NSET", "ELSET", or the label of a face of a surface, such as "S2".
    """

    def __init__(self, keywords: Iterable[Keyword]) -> None:
        self.nodes: dict[int, list[float]] = {}
        self.elements: dict[int, tuple[str, list[int]]] = {}
        self.sets: dict[tuple[str, str, bool], Members] = defaultdict(Members)
        self._spellings: dict[str, str] = {}
        self._instances: list[str] = []
        self._in_assembly = False
        for keyword in keywords:
            try:
                self._take(keyword)
            except (ValueError, KeyError, IndexError):
                raise InputError(say("mesh.inp_syntax", **_place(keyword))) from None

    def _take(self, keyword: Keyword) -> None:
        match keyword.name:
            case "NODE" if not self._in_assembly:  # The assembly's own are reference points.
                self._take_nodes(keyword)
            case "ELEMENT":
                self._take_elements(keyword)
            case "NSET" | "ELSET":
                self._take_set(keyword)
            case "SURFACE":
                self._take_surface(keyword)
            case "INSTANCE":
                self._instances.append(keyword.parameters["NAME"].upper())
                self._in_assembly = False
                if len(self._instances) > 1:
                    raise InputError(say("mesh.inp_parts", **_place(keyword)))
            case "ENDINSTANCE" | "ENDASSEMBLY":
                self._in_assembly = keyword.name == "ENDINSTANCE"
            case name if name in _CHANGE_THE_MESH and (keyword.rows or keyword.parameters):
                raise InputError(say("mesh.inp_keyword", **_place(keyword)))

    def _take_nodes(self, keyword: Keyword) -> None:
        if keyword.parameters.get("SYSTEM", "R").upper() != "R":
            raise InputError(say("mesh.inp_keyword", **_place(keyword)))
        for number, *given in keyword.rows:
            if not given:
                raise ValueError(number)
            # A blank is zero, and Fortran writes exponents with a D.
            point = [float(x.upper().replace("D", "E") or 0) for x in [*given, "", ""][:3]]
            if self.nodes.setdefault(int(number), point) != point:
                raise InputError(say("mesh.inp_number_twice", number=number, **_place(keyword)))
        if name := keyword.parameters.get("NSET"):
            self._set("NSET", name).listed.update(int(row[0]) for row in keyword.rows)

    def _take_elements(self, keyword: Keyword) -> None:
        shape, count = _shape(keyword)
        numbers = list(map(int, keyword.entries))
        if len(numbers) % (count + 1):
            raise ValueError(numbers)
        for start in range(0, len(numbers), count + 1):
            number, *nodes = numbers[start : start + count + 1]
            if self.elements.setdefault(number, (shape, nodes)) != (shape, nodes):
                raise InputError(say("mesh.inp_number_twice", number=number, **_place(keyword)))
        if name := keyword.parameters.get("ELSET"):
            self._set("ELSET", name).listed.update(numbers[:: count + 1])

    def _take_set(self, keyword: Keyword) -> None:
        """Read the definition of a set. One that is defined again grows."""
        kind = keyword.name
        members = self._set(kind, keyword.parameters[kind])
        if kind == "NSET" and "ELSET" in keyword.parameters:
            source = self._members("ELSET", keyword.parameters["ELSET"])
            members.unknown |= source.unknown
            for number in source.listed | (source.generated & self.elements.keys()):
                members.listed.update(self.elements[number][1])
        elif any(key.startswith("GEN") for key in keyword.parameters):
            for row in keyword.rows:
                first, last, step = map(int, row if len(row) == 3 else [*row, "1"])
                if not 0 <= last - first < _LONGEST_RANGE or step < 1:
                    raise ValueError(row)
                members.generated.update(range(first, last + 1, step))
        else:
            members.listed.update(int(entry) for entry in keyword.entries if entry.isdecimal())
            for name in (entry for entry in keyword.entries if not entry.isdecimal()):
                members.add(self._members(kind, name))

    def _take_surface(self, keyword: Keyword) -> None:
        name, kind = keyword.parameters["NAME"], keyword.parameters.get("TYPE", "ELEMENT").upper()
        if kind not in ("ELEMENT", "NODE") or {"COMBINE", "CROP"} & keyword.parameters.keys():
            self._set("OTHER", name)
            return
        for entry, *rest in keyword.rows:
            if kind == "NODE":
                self._set("NSET", name).add(self._members("NSET", entry))
            else:
                face = rest[0].upper() if rest else "FREE"
                self._set(face, name).add(self._members("ELSET", entry))

    def _set(self, kind: str, name: str) -> Members:
        """The set of this name in any capitalisation. It keeps the spelling that it first had."""
        if not name:
            raise ValueError(name)
        return self.sets[kind, self._spellings.setdefault(name.upper(), name), self._in_assembly]

    def _members(self, kind: str, entry: str) -> Members:
        """What a number or a name stands for. "instance.entry" is the entry within the part."""
        instance, _, within = entry.partition(".")
        scopes = [self._in_assembly, not self._in_assembly]
        if instance.upper() in self._instances:
            entry, scopes = within, [False]
        if entry.isdecimal():
            return Members(listed={int(entry)})
        keys = ((kind, self._spellings.get(entry.upper(), entry), scope) for scope in scopes)
        return next((self.sets[key] for key in keys if key in self.sets), Members(unknown={entry}))


def _shape(keyword: Keyword) -> tuple[str, int]:
    """The shape of the keyword's elements, and how many nodes each has."""
    kind = keyword.parameters["TYPE"].upper()
    if beam := _BEAM.match(kind):
        return "line", 3 if beam[1] == "2" else 2
    for shape, pattern in _SHAPES.items():
        if found := re.match(pattern, kind):
            return shape, int(found[1])
    raise InputError(say("mesh.cell_type", path=keyword.path, type=kind))


def _place(keyword: Keyword) -> dict[str, object]:
    return {"path": keyword.path, "line": keyword.line, "keyword": keyword.name}


"""For each shape, the numbers of its elements and the indices of their corners."""


def read_abaqus(path: Path) -> MeshFile:
    deck = Deck(read_keywords(path))
    numbers = np.array(list(deck.nodes), np.intp)
    points = np.array(list(deck.nodes.values())).reshape(-1, 3)
    blocks = _blocks(deck, numbers, points, path)
    dimension = max((_DIMENSIONS[shape] for shape in blocks), default=0)
    parts = [(EVERY_CELL, as_simplices(shape, block[1], path)) for shape, block in blocks.items()]
    faults: dict[str, str] = {}
    for (kind, name, _), members in deck.sets.items():
        chosen = list(members.listed | members.generated)
        try:
            if kind == "NSET":
                found = [np.flatnonzero(np.isin(numbers, chosen))[:, None]]
            else:
                found = list(_cells(blocks, chosen, kind, dimension, name, path))
            parts += [(name, each) for each in found]
            _check_whole(deck, members, kind, found, dimension, name, path)
        except InputError as error:
            faults[name] = error.args[0]
    return MeshFile(points, collect_groups(parts), faults)


def _blocks(deck: Deck, numbers: Indices, points: Array, path: Path) -> Blocks:
    def corners(shape: str, nodes: list[int]) -> list[int]:
        # Every line gets three nodes, so that `_ends` can treat them alike.
        return [*nodes, nodes[0]][:3] if shape == "line" else nodes[: _CORNERS[shape]]

    blocks = {}
    for shape in _CORNERS:
        rows = {n: corners(shape, nodes) for n, (of, nodes) in deck.elements.items() if of == shape}
        if rows:
            cells = node_indices(numbers, np.array(list(rows.values()), np.intp), path)
            blocks[shape] = np.array(list(rows)), _ends(cells, points) if shape == "line" else cells
    return blocks


def _ends(lines: Indices, points: Array) -> Indices:
    """The two nodes farthest apart: Abaqus lists a line's midpoint second, and meshio last."""
    pairs = lines[:, [[0, 1], [0, 2], [1, 2]]]
    lengths = np.linalg.norm(points[pairs[..., 0]] - points[pairs[..., 1]], axis=-1)
    return pairs[np.arange(len(lines)), lengths.argmax(axis=1)]


def _cells(
    blocks: Blocks, chosen: list[int], kind: str, dimension: int, name: str, path: Path
) -> Iterator[Indices]:
    """The chosen elements of a set or, of a surface, their faces with the label `kind`."""
    if kind == "OTHER":
        raise InputError(say("mesh.inp_surface", path=path, name=name))
    for shape, (numbers, corners) in blocks.items():
        cells = corners[np.isin(numbers, chosen)]
        if not len(cells):
            continue
        if kind == "ELSET" or _DIMENSIONS[shape] < dimension:
            yield as_simplices(shape, cells, path)
        elif face := _FACES.get(shape, {}).get(kind.replace("E", "S")):  # A shell's edges are E1...
            yield cells[:, face]
        else:
            raise InputError(say("mesh.inp_surface", path=path, name=name))


def _check_whole(
    deck: Deck,
    members: Members,
    kind: str,
    found: list[Indices],
    dimension: int,
    name: str,
    path: Path,
) -> None:
    """Refuse a set whose members are not all defined.

    A range may have gaps only among the solids, where a cell in no group is noticed anyway.
    """
    defined = deck.nodes.keys() if kind == "NSET" else deck.elements.keys()
    missing = members.listed - defined
    if any(simplices.shape[1] <= dimension for simplices in found):
        missing |= members.generated - defined
    if missing or members.unknown:
        absent = [*sorted(members.unknown), *sorted(missing)]
        raise InputError(say("mesh.inp_member_missing", path=path, name=name, members=absent))
    if not any(len(simplices) for simplices in found):
        raise InputError(say("mesh.group_empty", path=path, name=name))
