"""Which groups of a mesh file are the concrete, the repair, the steel, the faces and the cracks."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from slfem.case.section import Role
from slfem.errors import InputError
from slfem.messages import say
from slfem.numerics.arrays import Indices
from slfem.solvers.dolfinx.mesh_files.mesh_file import EVERY_CELL, MeshFile, no_simplices
from slfem.solvers.dolfinx.simplices import among, boundary_of, distinct, facets_of

_OTHER_NAMES = {
    "concrete": ("old", "old_concrete"),
    "steel": ("bars", "rebar"),
    "crack": ("cracks",),
}
_MOST_LISTED = 40


@dataclass(frozen=True)
class Roles:
    """Finds the groups of a mesh file that play each role, such as concrete or steel.

    `stated` is the case's section.groups, and `dimension` that of the concrete.
    """

    stated: dict[Role, str | int]
    file: MeshFile
    path: Path
    dimension: int

    def __post_init__(self) -> None:
        for role, name in self.stated.items():
            if not self._names(role):
                raise InputError(
                    say(
                        "mesh.stated_missing",
                        role=role,
                        name=name,
                        path=self.path,
                        found=self._found,
                    )
                )

    def solids(self, role: Role) -> Indices:
        return _joined(self._groups(role, self.dimension), self.dimension)

    def surfaces(self, role: Role, concrete: Indices) -> list[Indices]:
        """The facets of each of the role's groups. `concrete` is the cells, old and new."""
        of, found = self.dimension - 1, []
        for name in self._names(role):
            facets = self.file.groups.get((name, of), no_simplices(of))
            if (name, 0) in self.file.groups:
                facets = np.vstack([facets, self._spanned(role, name, facets, concrete)])
            if len(facets):
                found.append(distinct(facets))
            elif role == "exposed":
                self._refuse_unless_covered(name)
        return found

    def missing(self, role: Role, of: int) -> InputError:
        return InputError(
            say("mesh.role_missing", path=self.path, dimension=of, role=role, found=self._found)
        )

    def check_none_is_empty(self) -> None:
        """Refuse a face, bar or crack that is named and has no cells: it was lost in the export."""
        for name in (*self._names("exposed"), *self._names("steel"), *self._names("crack")):
            if not any(len(cells) for key, cells in self.file.groups.items() if key[0] == name):
                raise InputError(say("mesh.group_empty", path=self.path, name=name))

    def check_near_misses(self, role: Role, of: int, accounted_for: Indices) -> None:
        """Ask about a group such as "exposed2", whose facets would otherwise count as sealed."""
        if role in self.stated:
            return
        stems = (role, *_OTHER_NAMES.get(role, ()))
        for (name, has), cells in self.file.groups.items():
            if has in (0, of) and _plain(name).startswith(stems) and not self._has_role(name, role):
                known = among(cells, accounted_for) if has else np.isin(cells, accounted_for)
                if not known.all():
                    raise InputError(say("mesh.near_miss", path=self.path, name=name, role=role))

    @property
    def _found(self) -> list[str]:
        names = sorted(f"{name} ({of}D)" for name, of in self.file.groups if name != EVERY_CELL)
        return names[:_MOST_LISTED] or [str(say("mesh.no_groups"))]

    def _has_role(self, name: str, role: Role) -> bool:
        """Whether the case names this group for the role, or else its name starts with the role."""
        if role in self.stated:
            return name.lower() == str(self.stated[role]).lower()
        plain = _plain(name)
        return plain == role or plain.startswith(f"{role}_") or plain in _OTHER_NAMES.get(role, ())

    def _names(self, role: Role) -> list[str]:
        every = dict.fromkeys([*(name for name, _ in self.file.groups), *self.file.faults])
        names = [name for name in every if name != EVERY_CELL and self._has_role(name, role)]
        for name in names:
            if name in self.file.faults:
                raise InputError(self.file.faults[name])
        return names

    def _groups(self, role: Role, of: int) -> list[Indices]:
        return [self.file.groups.get((name, of), no_simplices(of)) for name in self._names(role)]

    def _spanned(self, role: Role, name: str, given: Indices, concrete: Indices) -> Indices:
        """The facets of the concrete whose corners are all in a set of nodes.

        A number is no name for a set of nodes: formats count the groups of each dimension apart.
        """
        nodes = np.intersect1d(self.file.groups[name, 0], concrete)
        if name.isdecimal() or np.isin(nodes, given).all():
            return given
        touching = concrete[np.isin(concrete, nodes).any(axis=1)]
        facets = boundary_of(touching)
        facets = facets[np.isin(facets, nodes).all(axis=1)]
        if role in ("steel", "crack"):  # It may also be a line or a plane within the concrete.
            inner = facets_of(touching)
            lone = np.isin(inner, np.setdiff1d(nodes, facets)).any(axis=1)
            facets = np.vstack([facets, inner[lone & np.isin(inner, nodes).all(axis=1)]])
        others = _joined(self._groups(role, self.dimension - 1), self.dimension - 1)
        if lost := len(np.setdiff1d(nodes, np.vstack([facets, others]))):
            raise InputError(say("mesh.nodes_off_faces", path=self.path, name=name, count=lost))
        return facets

    def _refuse_unless_covered(self, name: str) -> None:
        """Refuse an exposed group without facets, unless the groups that have some cover it."""
        facets = _joined(self._groups("exposed", self.dimension - 1), self.dimension - 1)
        for (other, of), cells in self.file.groups.items():
            if other == name and not np.isin(cells, facets).all():
                raise InputError(
                    say(
                        "mesh.exposed_no_facets",
                        path=self.path,
                        name=name,
                        found=of,
                        needed=self.dimension - 1,
                    )
                )


def _joined(groups: list[Indices], of: int) -> Indices:
    return distinct(np.vstack([no_simplices(of), *groups]))


def _plain(name: str) -> str:
    return name.lower().replace(" ", "_").replace("-", "_")
