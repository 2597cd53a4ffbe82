"""Running jobs on a Dask cluster."""

import logging
import operator
import pickle
import time
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any

from slfem.errors import ComputationError, InputError, SlfemError
from slfem.messages import say
from slfem.studies.batch.workers import CRASHED, Outcome, Tag, Work
from slfem.support import progress

_SECONDS_TO_ANSWER = 10
_SECONDS_TO_WAIT = 60
_JOBS_PER_THREAD = 3


def on_cluster(
    jobs: Iterator[tuple[Tag, Work[Outcome]]], address: str
) -> Generator[tuple[Tag, Outcome | SlfemError]]:
    """Yield outcomes as they come. The scheduler gives the jobs of a lost worker to the others."""
    with _connected(address) as client:
        executor = client.get_executor(pure=False)
        pending: dict[Future[Outcome | SlfemError], Tag] = {}
        threads, last_count, last_worker = 0, -1.0, time.monotonic()
        while True:
            if (now := time.monotonic()) > last_count + 1:
                threads, last_count = _threads(client, address), now
                last_worker = now if threads else last_worker
            for tag, job in islice(jobs, max(_JOBS_PER_THREAD * threads + 1 - len(pending), 0)):
                pending[_submit(executor, job)] = tag
            if not pending:
                return
            if not threads:
                _wait_for_workers(address, now - last_worker)
            for future in wait(pending, 1, FIRST_COMPLETED).done:
                yield pending.pop(future), _outcome(future, address)


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(say("sweep.needs_dask")) from None
    if not address.strip():
        raise InputError(say("sweep.no_address"))
    with _quiet("distributed"), _quiet("distributed.client"):
        try:
            client = Client(address, timeout=_SECONDS_TO_ANSWER, set_as_default=False)
        except Exception as error:
            message = say("sweep.no_scheduler", address=address, reason=_reason(error))
            raise InputError(message) from None
        with client:
            yield client


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Silence a logger, since Dask logs a traceback for each fault that is explained here."""
    log = logging.getLogger(name)
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        log.setLevel(level)


def _submit(executor: Any, job: Work[Outcome]) -> Future[Outcome | SlfemError]:
    """Submit the job as bytes, which the scheduler passes on without importing slfem."""
    from toolz import compose  # It comes with Dask.

    return executor.submit(compose(operator.call, pickle.loads), pickle.dumps(job))


def _threads(client: Any, address: str) -> int:
    try:
        return sum(client.nthreads().values())
    except Exception:
        raise ComputationError(say("sweep.scheduler_lost", address=address)) from None


def _wait_for_workers(address: str, seconds: float) -> None:
    if seconds > _SECONDS_TO_WAIT:
        raise ComputationError(say("sweep.no_worker", seconds=_SECONDS_TO_WAIT, address=address))
    progress.report(str(say("sweep.waiting")), seconds / _SECONDS_TO_WAIT)


def _outcome(future: Future[Outcome | SlfemError], address: str) -> Outcome | SlfemError:
    from distributed import KilledWorker

    if future.cancelled():
        raise ComputationError(say("sweep.scheduler_lost", address=address))
    error = future.exception()
    if isinstance(error, KilledWorker):
        return ComputationError(CRASHED)
    if error:
        raise ComputationError(say("sweep.cluster_failed", reason=_reason(error)))
    return future.result()


def _reason(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0][:200].rstrip(".") or type(error).__name__
