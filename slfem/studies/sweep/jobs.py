"""The work of one row, in a form that can be sent to another process or machine."""

import hashlib
import json
import tempfile
import threading
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, get_args

from slfem.case.quantity import suggest_nearest
from slfem.case.schema import Case, ChlorideCase, replace_unchecked, stated
from slfem.choices import Find, StudyName
from slfem.errors import ComputationError, InputError, SlfemError
from slfem.messages import say
from slfem.messages.stored import packed, unpacked
from slfem.models.zone.of_case import zones_of
from slfem.models.zone.places import InferredZone, remember
from slfem.sheets.text import read_bytes
from slfem.solvers.dolfinx.mesh_files.mesh_file import MAX_MESH_BYTES
from slfem.studies.result import plain
from slfem.support import progress, registry
from slfem.version import __version__

Outcome = dict[str, Any] | SlfemError

_COMPANIONS = {".xdmf": (".h5",), ".xmf": (".h5",), ".node": (".ele",), ".ele": (".node",)}
"""Mesh formats that keep a part of their data in a second file."""
_ONE_SECTION = threading.Lock()
"""gmsh and PETSc have global state, and a Dask worker may run several rows in threads."""


@dataclass(frozen=True)
class Study:
    """What is computed for each row. `name` identifies `solve` in the keys of saved rows."""

    name: str
    solve: Callable[[Case], Any]


def study_of(name: StudyName, find: Find | None) -> Study:
    """The study as it is registered for sweeps. Any other is refused."""
    if not (entry := registry.IN_SWEEPS.get(name)):
        advice = suggest_nearest(name, registry.IN_SWEEPS)
        raise InputError(say("sweep.unknown_study", name=name, advice=advice))
    solve = partial(registry.load(entry.function), **entry.arguments)
    if not entry.takes_find:
        if find is not None:
            raise InputError(say("sweep.find_not_taken"))
        return Study(name, solve)
    if find not in get_args(Find):
        raise InputError(say("sweep.find_needed", name=name, choices=get_args(Find)))
    return Study(f"{name} {find}", partial(solve, find=find))


@dataclass(frozen=True)
class Job:
    """One row, with all that it needs.

    A loaded case holds the points of its sheets, and `mesh` the content of its mesh files by name.
    `zones` are those that its cores have given here, so that no worker infers them again.
    """

    study: Study
    case: Case
    mesh: dict[str, bytes]
    zones: tuple[InferredZone, ...] = ()
    version: str = field(default_factory=lambda: __version__)

    @classmethod
    def of(cls, study: Study, case: Case) -> "Job":
        zones = zones_of(case) if isinstance(case, ChlorideCase) else ()
        if not (case.section and case.section.file):
            return cls(study, case, {}, zones)
        path = Path(case.section.file)
        companions = filter(Path.is_file, map(path.with_suffix, _COMPANIONS.get(path.suffix, ())))
        mesh = {each.name: read_bytes(each, MAX_MESH_BYTES) for each in (path, *companions)}
        return cls(study, replace_unchecked(case, {"section.file": path.name}), mesh, zones)

    @property
    def key(self) -> str:
        """A digest of all that the row's result depends on."""
        mesh = {name: hashlib.sha256(content).hexdigest() for name, content in self.mesh.items()}
        parts = [self.version, self.study.name, stated(self.case), sorted(self.case.defaults), mesh]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]

    def __call__(self) -> Outcome:
        """The result as in its JSON, without the long curves, or else the error."""
        if self.version != __version__:
            raise ComputationError(
                say("sweep.other_version", found=__version__, wanted=self.version)
            )
        try:
            with progress.listening(None), _ONE_SECTION if self.case.section else nullcontext():
                fields = _without_curves(plain(self._solve()))
            return unpacked(json.loads(json.dumps(packed(fields), allow_nan=False)))
        except SlfemError as error:
            return _bare_error(error, str(error))
        except MemoryError:
            return ComputationError(say("cli.no_memory"))
        except Exception as error:
            return ComputationError(say("sweep.fault", error=repr(error)))

    def _solve(self) -> Any:
        for zone in self.zones:
            remember(zone)
        if not self.mesh:
            return self.study.solve(self.case)
        with tempfile.TemporaryDirectory(prefix="slfem-") as folder:
            for name, content in self.mesh.items():
                Path(folder, name).write_bytes(content)
            copy = Path(folder, next(iter(self.mesh)))
            try:
                return self.study.solve(replace_unchecked(self.case, {"section.file": str(copy)}))
            except SlfemError as error:
                raise _bare_error(error, str(error).replace(str(copy), copy.name)) from None


def _bare_error(error: SlfemError, message: str) -> SlfemError:
    """A new error of the same public type, without a traceback that holds the row's arrays."""
    return (InputError if isinstance(error, InputError) else ComputationError)(message)


def _without_curves(fields: Any) -> Any:
    if not isinstance(fields, dict):
        return fields
    return {name: _without_curves(part) for name, part in fields.items() if name != "curve"}
