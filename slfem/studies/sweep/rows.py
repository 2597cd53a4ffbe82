"""The rows of a sweep: a job for each variation of the case, and its outcome as JSON."""

import json
import os
import tempfile
import threading
import weakref
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import Any, get_args, overload

from slfem.case.quantity import suggest_nearest
from slfem.case.schema import Case
from slfem.choices import Find, StudyName
from slfem.errors import InputError, SlfemError
from slfem.messages import say
from slfem.messages.stored import packed, unpacked
from slfem.studies.batch.jobs import Job
from slfem.studies.batch.running import JobCounts, run_batch
from slfem.studies.result import plain
from slfem.studies.sweep.cases import Cases
from slfem.studies.sweep.variations import Variation, Variations
from slfem.support import registry

Row = dict[str, Any]
SHOWN_ROWS = 60
"""The number of rows on the page. Only their cases are kept, so that memory stays flat."""


@dataclass(frozen=True)
class RowStudy:
    """A study whose outcome is the JSON of the result of `function`, without the long curves."""

    name: str
    function: Callable[[Case], Any]

    def solve(self, case: Case) -> Row:
        return _without_curves(plain(self.function(case)))

    def restore(self, fields: dict[str, Any]) -> Row:
        return fields


def _without_curves(fields: Any) -> Any:
    if not isinstance(fields, dict):
        return fields
    return {name: _without_curves(part) for name, part in fields.items() if name != "curve"}


def study_of(name: StudyName, find: Find | None) -> RowStudy:
    """The study as it is registered for sweeps. Any other is refused."""
    if not (entry := registry.IN_SWEEPS.get(name)):
        advice = suggest_nearest(name, registry.IN_SWEEPS)
        raise InputError(say("sweep.unknown_study", name=name, advice=advice))
    solve = partial(registry.load(entry.function), **entry.arguments)
    if not entry.takes_find:
        if find is not None:
            raise InputError(say("sweep.find_not_taken"))
        return RowStudy(name, solve)
    if find not in get_args(Find):
        raise InputError(say("sweep.find_needed", name=name, choices=get_args(Find)))
    return RowStudy(f"{name} {find}", partial(solve, find=find))


class Spool(Sequence[Row]):
    """Rows that are put in any order, and read like a list. A pickle of them is a list."""

    def __init__(self, count: int) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._offsets = array("q", [-1]) * count
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def put(self, position: int, row: Row) -> None:
        self._offsets[position] = self._file.seek(0, os.SEEK_END)
        self._file.write(json.dumps(packed(row), allow_nan=False).encode() + b"\n")

    def __len__(self) -> int:
        return len(self._offsets)

    @overload
    def __getitem__(self, position: int) -> Row: ...
    @overload
    def __getitem__(self, position: slice) -> list[Row]: ...
    def __getitem__(self, position: int | slice) -> Row | list[Row]:
        if isinstance(position, slice):
            return [self[each] for each in range(len(self))[position]]
        with self._lock:
            self._file.seek(self._offsets[position])
            return unpacked(json.loads(self._file.readline()))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence) or len(self) != len(other):
            return False
        return all(own == theirs for own, theirs in zip(self, other, strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def __repr__(self) -> str:
        return f"<{len(self):,} rows>"


@dataclass(frozen=True)
class ComputedRows:
    """All rows of a sweep, the cases of those that the page shows, and how their jobs ended."""

    rows: Spool
    first_cases: list[Case | None]
    counts: JobCounts


def compute_rows(
    cases: Cases,
    variations: Variations,
    study: RowStudy,
    folder: str | PathLike[str] | None,
    scheduler: str | None,
) -> ComputedRows:
    """Compute a row for each variation, unless it is saved in `folder` already."""
    rows = Spool(variations.count)
    first_cases: list[Case | None] = []
    pending: dict[int, Variation] = {}

    def jobs() -> Iterator[Job[Row] | InputError]:
        for position, variation in enumerate(variations.iterate()):
            case, job = _case_and_job(cases, study, variation)
            if position < SHOWN_ROWS:
                first_cases.append(case)
            cases.check_unchanged()
            pending[position] = variation
            yield job

    def receive(position: int, outcome: Row | SlfemError) -> None:
        variation = pending.pop(position)
        name = {} if variation.name is None else {"name": variation.name}
        fields = {"error": str(outcome)} if isinstance(outcome, SlfemError) else outcome
        rows.put(position, name | {"values": variation.values} | fields)

    counts = run_batch(jobs(), variations.count, receive, folder, scheduler)
    return ComputedRows(rows, first_cases, counts)


def _case_and_job(
    cases: Cases, study: RowStudy, variation: Variation
) -> tuple[Case | None, Job[Row] | InputError]:
    if variation.problem:
        return None, InputError(variation.problem)
    try:
        case = cases.load(variation.values)
        return case, Job.of(study, case)
    except InputError as error:
        return None, error
