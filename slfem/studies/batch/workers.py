"""Running jobs on the local cores."""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from slfem.errors import ComputationError, SlfemError
from slfem.messages import say
from slfem.numerics.threads import thread_count

Tag = TypeVar("Tag")
Outcome = TypeVar("Outcome")
Work = Callable[[], Outcome | SlfemError]
"""A job as a worker sees it. Its tag stays here, and comes back with its outcome."""
CRASHED = say("sweep.crashed")
_LEAST_SECONDS_LEFT = 8.0
"""The work that must be left for worker processes to pay. One takes about 2 s to start."""
_IDLE_SECONDS = 60
_MOST_WORKERS = 60 if os.name == "nt" else 1024


def on_local_cores(
    jobs: Iterator[tuple[Tag, Work[Outcome]]], left: Callable[[], int]
) -> Generator[tuple[Tag, Outcome | SlfemError]]:
    """Yield outcomes as they come. `left` gives the number of jobs that are still to do.

    The first jobs run here, so that Numba compiles once and a short batch starts no workers. Much
    of a job holds the GIL, so a long one needs processes.
    """
    cores = min(thread_count(), _MOST_WORKERS)
    for number, (tag, job) in enumerate(jobs):
        start = time.perf_counter()
        yield tag, job()
        seconds = time.perf_counter() - start  # Those of the first job include the start-up.
        if number and min(cores, left()) > 1 and seconds * left() > _LEAST_SECONDS_LEFT:
            yield from in_processes(jobs, min(cores, left()))


def in_processes(
    jobs: Iterator[tuple[Tag, Work[Outcome]]], count: int
) -> Iterator[tuple[Tag, Outcome | SlfemError]]:
    while True:
        pending: dict[Future[Outcome | SlfemError], tuple[Tag, Work[Outcome]]] = {}
        with _pool(count) as pool:
            while True:
                for tag, job in islice(jobs, 2 * count - len(pending)):
                    pending[_submit(pool, job)] = tag, job
                if not pending:
                    return
                done = wait(pending, return_when=FIRST_COMPLETED).done
                if any(isinstance(future.exception(), BrokenExecutor) for future in done):
                    break
                yield from ((pending.pop(future)[0], future.result()) for future in done)
        yield from _one_by_one(list(pending.values()))


def _one_by_one(
    suspects: list[tuple[Tag, Work[Outcome]]],
) -> Iterator[tuple[Tag, Outcome | SlfemError]]:
    """Repeat the jobs of a broken pool singly, so that only one which kills it again is lost."""
    while suspects:
        with _pool(1) as pool:
            while suspects:
                tag, job = suspects.pop(0)
                try:
                    yield tag, _submit(pool, job).result()
                except BrokenExecutor:
                    yield tag, ComputationError(CRASHED)
                    break


def _submit(pool: Any, job: Work[Outcome]) -> Future[Outcome | SlfemError]:
    try:
        return pool.submit(job)
    except BrokenExecutor as error:
        failed: Future[Outcome | SlfemError] = Future()
        failed.set_exception(error)
        return failed


@contextmanager
def _pool(count: int) -> Iterator[Any]:
    """A pool of worker processes, with one thread each.

    Unlike multiprocessing, loky neither forks a threaded process nor runs the script again.
    """
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        count,
        timeout=_IDLE_SECONDS,
        initializer=_start_worker,
        initargs=(os.getpid(),),
        env={"SLFEM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent process, and exit when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":  # Elsewhere an orphan keeps its parent's id, and leaves when idle.
        threading.Thread(target=watch, daemon=True).start()
