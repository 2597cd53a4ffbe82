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
from typing import Any, Literal

import slfem
from slfem import progress, registry
from slfem.app.file_guard import only_files
from slfem.app.problems import problems_of
from slfem.app.views.results import result_view
from slfem.messages import say
from slfem.report.formats.folder import report_files

Study = Literal["run", "removal", "plan"]
_NICENESS = 5
"""Where cores are few, the quick estimate in the server's own process goes first."""
GRACE_SECONDS = 4.0
"""A cancelled job stops when it next reports progress. After this long, its process is killed."""
_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Job:
    """A study of the case at `path`, which may read the `files` beside it and no other."""

    study: Study
    with_report: bool
    revision: int
    origin: str
    path: Path
    files: tuple[str, ...]
    checkpoint: Path


@dataclass(frozen=True)
class Outcome:
    """A job that was cancelled has neither a `view` nor `problems`."""

    view: dict[str, Any] | None = None
    problems: tuple[str, ...] = ()
    report: Mapping[str, bytes] = field(default_factory=dict)


class _Cancelled(BaseException):
    """Like an interrupt, it passes the handlers that turn the error of one row into a result."""


def serve(server: Connection) -> None:
    """Answer each job with its progress and then its outcome. None cancels the job in hand."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    results: dict[Study, tuple[int, Any]] = {}

    def report(task: str, share: float) -> None:
        if server.poll():
            raise _Cancelled
        server.send((str(task), float(share)))

    try:
        while True:
            if job := server.recv():
                with progress.listening(report):
                    server.send(outcome_of(job, results))
    except (EOFError, OSError):  # The server has ended.
        return


def outcome_of(job: Job, results: dict[Study, tuple[int, Any]]) -> Outcome:
    """`results` keeps the last of each study with its revision, so that a report solves nothing."""
    try:
        with only_files(job.path.parent, (job.path.name, *job.files)):
            if job.study not in results or results[job.study][0] != job.revision:
                results[job.study] = job.revision, _solved(job)
            _, result = results[job.study]
            page = registry.load(str(registry.STUDIES[job.study].page))(result)
            if not job.with_report:
                return Outcome(result_view(result, page))
            progress.report(say("cli.writing"), 0)
            files = {
                name: content if isinstance(content, bytes) else b"".join(content)
                for name, content in report_files(page, result).items()
            }
            return Outcome(result_view(result, page), report=files)
    except _Cancelled:
        return Outcome()
    except Exception as error:
        return Outcome(problems=problems_of(error, job.path.parent))


def _solved(job: Job) -> Any:
    """By the very calls of the command line."""
    if job.study == "plan":
        return slfem.plan(job.path, checkpoint=job.checkpoint)
    return getattr(slfem, job.study)(slfem.load_case(job.path))


class Jobs:
    """`wanted` is the job that is running or about to, and `progress` its task and its share.

    `answers` has the last good outcome of each study, and `failures` the last that was not.
    `finished` counts the outcomes, and `is_busy` holds until a cancelled job has really stopped.
    """

    def __init__(self) -> None:
        self.wanted: Job | None = None
        self.progress: tuple[str, float] = "", 0.0
        self.answers: dict[Study, tuple[Job, Outcome]] = {}
        self.failures: dict[Study, tuple[Job, Outcome]] = {}
        self.finished, self.is_busy = 0, False
        self.changed = threading.Condition()
        self._is_closed = False
        self._start_worker()
        self._thread = threading.Thread(target=self._dispatch, daemon=True)
        self._thread.start()

    def start(self, job: Job) -> None:
        with self.changed:
            if job != self.wanted:
                self.wanted, self.progress = job, (say("cli.starting"), 0.0)
                self.changed.notify()

    def cancel(self) -> None:
        with self.changed:
            self.wanted = None

    def close(self) -> None:
        with self.changed:
            self.wanted, self._is_closed = None, True
            self.changed.notify()
        self._thread.join()
        self._stop_worker()

    def _dispatch(self) -> None:
        while True:
            with self.changed:
                self.changed.wait_for(lambda: self.wanted or self._is_closed)
                if (job := self.wanted) is None:
                    return
                self.is_busy = True
            outcome = self._run(job)
            with self.changed:
                self.is_busy = False
                if self.wanted is job:
                    self._keep(job, outcome)

    def _keep(self, job: Job, outcome: Outcome) -> None:
        self.failures.pop(job.study, None)
        kept = self.answers if outcome.view else self.failures
        kept[job.study] = job, outcome
        self.wanted = None
        self.finished += 1

    def _run(self, job: Job) -> Outcome:
        deadline = math.inf
        try:
            self._pipe.send(job)
            while time.monotonic() < deadline and not self._is_closed:
                if self.wanted is not job and deadline == math.inf:
                    self._pipe.send(None)
                    deadline = time.monotonic() + GRACE_SECONDS
                if self._pipe.poll(_POLL_SECONDS):
                    if isinstance(message := self._pipe.recv(), Outcome):
                        return message
                    if self.wanted is job:
                        self.progress = message
        except (EOFError, OSError):
            pass  # The worker has died, and is replaced like one that does not stop.
        if not self._is_closed:
            self._stop_worker()
            self._start_worker()
        return Outcome(problems=(say("app.crashed"),))

    def _start_worker(self) -> None:
        # It is not forked from a process with threads, and is no daemon, since a plan has workers.
        context = multiprocessing.get_context("spawn")
        self._pipe, other_end = context.Pipe()
        self._worker = context.Process(target=serve, args=(other_end,))
        self._worker.start()
        other_end.close()

    def _stop_worker(self) -> None:
        self._worker.kill()
        self._worker.join()
        self._pipe.close()
