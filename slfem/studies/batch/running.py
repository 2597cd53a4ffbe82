"""Running a batch of jobs: reusing saved outcomes, and computing and saving the others."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from slfem.errors import ComputationError, InputError, SlfemError
from slfem.messages import say
from slfem.studies.batch.checkpoint import Checkpoint
from slfem.studies.batch.cluster import on_cluster
from slfem.studies.batch.jobs import Job, Outcome
from slfem.studies.batch.workers import on_local_cores
from slfem.studies.result import plain
from slfem.support import progress


@dataclass
class JobCounts:
    """How the jobs of a batch ended. `bad_input` counts the `failed` whose input is at fault."""

    done: int = 0
    reused: int = 0
    failed: int = 0
    bad_input: int = 0


def run_batch(
    jobs: Iterable[Job[Outcome] | InputError],
    count: int,
    receive: Callable[[int, Outcome | SlfemError], None],
    folder: str | PathLike[str] | None,
    scheduler: str | None,
) -> JobCounts:
    """Give `receive` the position and the outcome of each of `count` jobs, as they finish.

    An error stands for a job that could not be made. Outcomes are saved in the `folder` and reused
    from it, but errors are not, so that the next batch tries again. Raises if every job fails.
    """
    checkpoint = None if folder is None else Checkpoint(Path(folder))
    counts, first_error = JobCounts(), ""

    def finish(position: int, outcome: Outcome | SlfemError) -> None:
        nonlocal first_error
        receive(position, outcome)
        if position == 0 and isinstance(outcome, SlfemError):
            first_error = str(outcome)
        counts.done += 1
        counts.failed += isinstance(outcome, SlfemError)
        counts.bad_input += isinstance(outcome, InputError)
        progress.report(
            str(say("sweep.progress", done=counts.done, rows=count)), counts.done / count
        )

    def unsolved() -> Iterator[tuple[tuple[int, str], Job[Outcome]]]:
        for position, job in enumerate(jobs):
            if isinstance(job, InputError):
                finish(position, job)
            elif checkpoint and (saved := checkpoint.find(job.key)) is not None:
                counts.reused += 1
                finish(position, job.study.restore(saved))
            else:
                yield (position, job.key), job

    if scheduler is None:
        outcomes = on_local_cores(unsolved(), lambda: count - counts.done)
    else:
        outcomes = on_cluster(unsolved(), scheduler)
    with closing(outcomes):
        for (position, key), outcome in outcomes:
            if checkpoint and not isinstance(outcome, SlfemError):
                checkpoint.save(key, plain(outcome))
            finish(position, outcome)
    if counts.failed == count:
        kind = InputError if counts.bad_input == count else ComputationError
        raise kind(say("sweep.no_row"), first_error)
    return counts
