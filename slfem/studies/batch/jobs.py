"""The work on one case, in a form that can be sent to another process or machine."""

import hashlib
import json
import tempfile
import threading
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from slfem.case.schema import Case, ChlorideCase, replace_unchecked, stated
from slfem.errors import ComputationError, InputError, SlfemError
from slfem.messages import say
from slfem.messages.contents import without_folder
from slfem.messages.stored import packed, unpacked
from slfem.models.zone.of_case import zones_of
from slfem.models.zone.places import InferredZone, remember
from slfem.sheets.text import read_bytes
from slfem.solvers.dolfinx.mesh_files.mesh_file import MAX_MESH_BYTES
from slfem.studies.result import plain
from slfem.support import progress
from slfem.version import __version__

Outcome = TypeVar("Outcome")
Outcome_co = TypeVar("Outcome_co", covariant=True)

_COMPANIONS = {".xdmf": (".h5",), ".xmf": (".h5",), ".node": (".ele",), ".ele": (".node",)}
"""Mesh formats that keep a part of their data in a second file."""
_ONE_SECTION = threading.Lock()
"""gmsh and PETSc have global state, and a Dask worker may run several jobs in threads."""


class Study(Protocol[Outcome_co]):
    """What a job computes from its case. It is pickled, and its outcome is saved as JSON."""

    @property
    def name(self) -> str:
        """What tells this computation from all others in the keys of a checkpoint."""

    def solve(self, case: Case) -> Outcome_co:
        """Compute the outcome: a dataclass or a dict, which `plain` can turn into JSON."""

    def restore(self, fields: dict[str, Any]) -> Outcome_co:
        """Rebuild an outcome from its JSON."""


@dataclass(frozen=True)
class Job(Generic[Outcome]):
    """A study and its case, with all that another machine needs to solve it.

    A loaded case holds the points of its sheets, and `mesh` the content of its mesh files by name.
    `zones` are those that its cores have given here, so that no worker infers them again.
    """

    study: Study[Outcome]
    case: Case
    mesh: dict[str, bytes]
    zones: tuple[InferredZone, ...] = ()
    version: str = field(default_factory=lambda: __version__)

    @classmethod
    def of(cls, study: Study[Outcome], case: Case) -> "Job[Outcome]":
        zones = zones_of(case) if isinstance(case, ChlorideCase) else ()
        if not (case.section and case.section.file):
            return cls(study, case, {}, zones)
        path = Path(case.section.file)
        companions = filter(Path.is_file, map(path.with_suffix, _COMPANIONS.get(path.suffix, ())))
        mesh = {each.name: read_bytes(each, MAX_MESH_BYTES) for each in (path, *companions)}
        return cls(study, replace_unchecked(case, {"section.file": path.name}), mesh, zones)

    @property
    def key(self) -> str:
        """A digest of all that the outcome depends on."""
        mesh = {name: hashlib.sha256(content).hexdigest() for name, content in self.mesh.items()}
        parts = [
            self.version,
            self.study.name,
            stated(self.case),
            sorted(self.case.provenance),
            mesh,
        ]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]

    def __call__(self) -> Outcome | SlfemError:
        """Solve the case. The outcome passes through JSON, so that it equals a saved one."""
        if self.version != __version__:
            raise ComputationError(
                say("sweep.other_version", found=__version__, wanted=self.version)
            )
        try:
            with progress.listening(None), _ONE_SECTION if self.case.section else nullcontext():
                fields = plain(self._solve())
            saved = json.dumps(packed(fields), allow_nan=False)
            return self.study.restore(unpacked(json.loads(saved)))
        except SlfemError as error:
            return _bare_error(error, str(error))
        except MemoryError:
            return ComputationError(say("cli.no_memory"))
        except Exception as error:
            return ComputationError(say("sweep.fault", error=repr(error)))

    def _solve(self) -> Outcome:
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
                raise _bare_error(error, without_folder(str(error), copy.parent)) from None


def _bare_error(error: SlfemError, message: str) -> SlfemError:
    """A new error of the same public type, without a traceback that holds the job's arrays."""
    return (InputError if isinstance(error, InputError) else ComputationError)(message)
