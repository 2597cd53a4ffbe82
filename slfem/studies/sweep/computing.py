"""Going through the rows of a plan: reusing, computing and saving them."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from slfem.case.schema import Case
from slfem.errors import ComputationError, InputError, SlfemError
from slfem.messages import say
from slfem.studies.sweep.checkpoint import Checkpoint
from slfem.studies.sweep.cluster import on_cluster
from slfem.studies.sweep.jobs import Job, Outcome, Study
from slfem.studies.sweep.plan import Plan, Variation
from slfem.studies.sweep.spool import Spool
from slfem.studies.sweep.workers import on_local_cores
from slfem.support import progress

SHOWN_ROWS = 60
"""So many rows are on the page. Only their cases are kept, so that memory stays flat."""


class Cases(Protocol):
    """What gives each row its case."""

    def load(self, values: Mapping[str, Any]) -> Case: ...

    def check_unchanged(self) -> None:
        """Raise InputError if the source of the cases was edited since the first row."""


@dataclass
class Computed:
    """The rows so far. `bad_input` counts those of the `failed` whose input is at fault."""

    rows: Spool
    first_cases: list[Case | None]
    done: int = 0
    reused: int = 0
    failed: int = 0
    bad_input: int = 0

    def add(self, position: int, variation: Variation, outcome: Outcome) -> None:
        name = {} if variation.name is None else {"name": variation.name}
        fields = {"error": str(outcome)} if isinstance(outcome, SlfemError) else outcome
        self.rows.put(position, name | {"values": variation.values} | fields)
        self.done += 1
        self.failed += isinstance(outcome, SlfemError)
        self.bad_input += isinstance(outcome, InputError)
        rows = len(self.rows)
        progress.report(say("sweep.progress", done=self.done, rows=rows), self.done / rows)


def compute(
    cases: Cases, plan: Plan, study: Study, folder: Path | None, scheduler: str | None
) -> Computed:
    """Compute each row that is not saved in `folder` already.

    A row that failed is not saved, so the next sweep tries it again.
    """
    checkpoint = None if folder is None else Checkpoint(folder)
    computed = Computed(Spool(plan.count), first_cases=[])

    def jobs() -> Iterator[tuple[tuple[int, Variation, str], Job]]:
        for position, variation in enumerate(plan.variations()):
            case, job = _case_and_job(cases, study, variation)
            if position < SHOWN_ROWS:
                computed.first_cases.append(case)
            cases.check_unchanged()
            if isinstance(job, InputError):
                computed.add(position, variation, job)
            elif checkpoint and (saved := checkpoint.find(job.key)) is not None:
                computed.reused += 1
                computed.add(position, variation, saved)
            else:
                yield (position, variation, job.key), job

    if scheduler is None:
        outcomes = on_local_cores(jobs(), lambda: plan.count - computed.done)
    else:
        outcomes = on_cluster(jobs(), scheduler)
    with closing(outcomes):
        for (position, variation, key), outcome in outcomes:
            if checkpoint and not isinstance(outcome, SlfemError):
                checkpoint.save(key, outcome)
            computed.add(position, variation, outcome)
    if computed.failed == plan.count:
        kind = InputError if computed.bad_input == plan.count else ComputationError
        raise kind(say("sweep.no_row"), computed.rows[0]["error"])
    return computed


def _case_and_job(
    cases: Cases, study: Study, variation: Variation
) -> tuple[Case | None, Job | InputError]:
    if variation.problem:
        return None, InputError(variation.problem)
    try:
        case = cases.load(variation.values)
        return case, Job.of(study, case)
    except InputError as error:
        return None, error
