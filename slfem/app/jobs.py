"""Running studies in a worker process, so that the page stays quick and any job can be stopped."""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import slfem
from slfem.app.file_guard import restrict_reading
from slfem.app.problems import problems_of
from slfem.app.views.results import result_view
from slfem.app.views.shapes import (
    ResultView,
    StudyName,
)
from slfem.messages import say
from slfem.report.formats.folder import report_files
from slfem.support import progress, registry

_NICENESS = 5
"""How far the worker lowers its priority, so that the server's quick estimate goes first."""
GRACE_SECONDS = 4.0
"""Time that a cancelled job gets to stop at its next progress report, before it is killed."""
_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class StudyJob:
    """A study of the case at `path`, which may read the `files` beside it and no other."""

    study: StudyName
    with_report: bool
    revision: int
    origin: str
    path: Path
    files: tuple[str, ...]
    checkpoint: Path


@dataclass(frozen=True)
class JobOutcome:
    """The `view` of a job's result, or its `problems`. A cancelled job has neither."""

    view: ResultView | None = None
    problems: tuple[str, ...] = ()
    report: Mapping[str, bytes] = field(default_factory=dict)


class _Cancelled(BaseException):
    """Stops a job. It is no Exception, since a study turns those into the result of one row."""


def _worker_loop(server: Connection) -> None:
    """Answer each job with its progress and then its outcome. None cancels the running job."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    results: dict[StudyName, tuple[int, Any]] = {}

    def report(task: str, share: float) -> None:
        if server.poll():
            raise _Cancelled
        server.send((str(task), float(share)))

    try:
        while True:
            if job := server.recv():
                with progress.listening(report):
                    server.send(run_job(job, results))
    except (EOFError, OSError):  # The server has ended.
        return


def run_job(job: StudyJob, results: dict[StudyName, tuple[int, Any]]) -> JobOutcome:
    """Run a job in this process.

    `results` caches each study's last result with its revision, so that a report solves nothing.
    """
    try:
        with restrict_reading(job.path.parent, (job.path.name, *job.files)):
            if job.study not in results or results[job.study][0] != job.revision:
                results[job.study] = job.revision, _run_study(job)
            _, result = results[job.study]
            page = registry.load(str(registry.STUDIES[job.study].page))(result)
            if not job.with_report:
                return JobOutcome(result_view(result, page))
            progress.report(str(say("cli.writing")), 0)
            files = {
                name: content if isinstance(content, bytes) else b"".join(content)
                for name, content in report_files(page, result).items()
            }
            return JobOutcome(result_view(result, page), report=files)
    except _Cancelled:
        return JobOutcome()
    except Exception as error:
        return JobOutcome(problems=problems_of(error, job.path.parent))


def _run_study(job: StudyJob) -> Any:
    """Run the study through the public API, as the command line does."""
    if job.study == "plan":
        return slfem.plan(job.path, checkpoint=job.checkpoint)
    return getattr(slfem, job.study)(slfem.load_case(job.path))


class JobRunner:
    """Gives the worker process one job at a time. A new job cancels the running one.

    `current_job` is running or about to, and `progress` has its task and the share that is done.
    `answers` has the last good outcome of each study, and `failures` the last that was not.
    `finished` counts the outcomes, and `is_busy` holds until a cancelled job has really stopped.
    """

    def __init__(self) -> None:
        self.current_job: StudyJob | None = None
        self.progress: tuple[str, float] = "", 0.0
        self.answers: dict[StudyName, tuple[StudyJob, JobOutcome]] = {}
        self.failures: dict[StudyName, tuple[StudyJob, JobOutcome]] = {}
        self.finished, self.is_busy = 0, False
        self.changed = threading.Condition()
        self._is_closed = False
        self._start_worker()
        self._thread = threading.Thread(target=self._dispatch, daemon=True)
        self._thread.start()

    def start(self, job: StudyJob) -> None:
        with self.changed:
            if job != self.current_job:
                self.current_job, self.progress = job, (str(say("cli.starting")), 0.0)
                self.changed.notify()

    def cancel(self) -> None:
        with self.changed:
            self.current_job = None

    def close(self) -> None:
        with self.changed:
            self.current_job, self._is_closed = None, True
            self.changed.notify()
        self._thread.join()
        self._stop_worker()

    def _dispatch(self) -> None:
        while True:
            with self.changed:
                self.changed.wait_for(lambda: self.current_job or self._is_closed)
                if (job := self.current_job) is None:
                    return
                self.is_busy = True
            outcome = self._run(job)
            with self.changed:
                self.is_busy = False
                if self.current_job is job:
                    self._store_outcome(job, outcome)

    def _store_outcome(self, job: StudyJob, outcome: JobOutcome) -> None:
        self.failures.pop(job.study, None)
        kept = self.answers if outcome.view else self.failures
        kept[job.study] = job, outcome
        self.current_job = None
        self.finished += 1

    def _run(self, job: StudyJob) -> JobOutcome:
        deadline = math.inf
        try:
            self._pipe.send(job)
            while time.monotonic() < deadline and not self._is_closed:
                if self.current_job is not job and deadline == math.inf:
                    self._pipe.send(None)
                    deadline = time.monotonic() + GRACE_SECONDS
                if self._pipe.poll(_POLL_SECONDS):
                    if isinstance(message := self._pipe.recv(), JobOutcome):
                        return message
                    if self.current_job is job:
                        self.progress = message
        except (EOFError, OSError):
            pass  # The worker has died, and is replaced like one that does not stop.
        if not self._is_closed:
            self._stop_worker()
            self._start_worker()
        return JobOutcome(problems=(str(say("app.crashed")),))

    def _start_worker(self) -> None:
        # Spawned, since forking a process with threads is unsafe. Not a daemon, since a daemon may
        # not start the workers that a plan needs.
        context = multiprocessing.get_context("spawn")
        self._pipe, other_end = context.Pipe()
        self._worker = context.Process(target=_worker_loop, args=(other_end,))
        self._worker.start()
        other_end.close()

    def _stop_worker(self) -> None:
        self._worker.kill()
        self._worker.join()
        self._pipe.close()
