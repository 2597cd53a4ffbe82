"""Running a study with progress, and handing over its result.

What is slow to import is imported only when a command runs, so that `--help` is quick. Under mpiexec,
every rank runs the same command.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from slfem.errors import InputError
from slfem.messages import say
from slfem.report.page import printable
from slfem.support import files, progress, registry

Result = TypeVar("Result")
_SECONDS_BETWEEN_LINES = 2.0


def deliver(
    name: str, study: Callable[[], Result], json: bool, out: Path | None, verbose: bool = False
) -> Result:
    """Run the study that is registered as `name`, print its page or JSON, and write `--out`."""
    from slfem.numerics.compiling import announce_compilation
    from slfem.report.formats.json import json_pieces
    from slfem.report.formats.text import print_page

    if json and verbose:
        raise InputError(say("terminal.verbose_with_json"))
    if not is_first_rank():  # Under mpiexec, the other ranks only help to solve.
        return study()
    if out:
        files.check_folder(out)
    with (
        _showing_progress(),
        announce_compilation(lambda: print(say("cli.compiling"), file=sys.stderr)),
    ):
        result = study()
        page = registry.load(str(registry.STUDIES[name].page))(result)
        if out:
            from slfem.report.formats.folder import report_files

            progress.report(str(say("cli.writing")), 0)
            files.write_together(out, report_files(page, result))
    if json:
        sys.stdout.writelines(json_pieces(result))
    else:
        print_page(page, verbose=verbose)
    if out:
        print_afterword(str(say("cli.wrote_report", path=out / "report.html")), json)
    return result


def print_afterword(message: str, json: bool) -> None:
    """Print a line after the result. With `--json`, standard output is kept for the JSON."""
    print(printable(f"\n{message}"), file=sys.stderr if json else sys.stdout)


def check_not_replaced(source: Path | None, out: Path | None, *written: str) -> None:
    """Refuse an input file that is one of those which `--out` is going to write."""
    if source and out and source.resolve() in [out.resolve() / name for name in written]:
        raise InputError(say("cli.would_replace", path=source))


@contextmanager
def _showing_progress() -> Iterator[None]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    if not sys.stderr.isatty():
        with progress.listening(_ProgressLog()):
            yield
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(str(say("cli.starting")), total=1)
        with progress.listening(
            lambda what, share: bar.update(task, description=what, completed=share)
        ):
            yield


class _ProgressLog:
    """A progress listener for a log file: a line now and then, and none for quick work."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, task: str, share: float) -> None:
        if time.monotonic() - self._last > _SECONDS_BETWEEN_LINES:
            self._last = time.monotonic()
            print(f"{task}: {share:.0%}", file=sys.stderr)


def is_first_rank() -> bool:
    names = ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")
    return all(os.environ.get(name, "0") == "0" for name in names)


def stop_other_ranks(status: int) -> None:
    """Abort all MPI ranks after a failure that they do not all share.

    The others get 10 s to fail too. Otherwise they would wait for this one for ever.
    """
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or mpi.COMM_WORLD.size == 1:
        return
    arrived, deadline = mpi.COMM_WORLD.Ibarrier(), mpi.Wtime() + 10
    while not arrived.Test():
        if mpi.Wtime() > deadline:
            mpi.COMM_WORLD.Abort(status)
