"""What the benchmarks share. Every figure is a ratio within one run, or stands beside one."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

CASES = Path(__file__).parent.parent / "cases"


def best_seconds(work, repeats=5):
    """The quickest of several calls, after one that warms up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


@contextmanager
def threads(count):
    os.environ["SLFEM_THREADS"] = str(count)
    try:
        yield
    finally:
        del os.environ["SLFEM_THREADS"]


def in_new_process(*arguments, quiet=True):
    """Seconds and peak MB of `python ARGUMENTS`."""
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    sink = subprocess.DEVNULL if quiet else None
    process = subprocess.Popen(command, stdout=sink, stderr=sink)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def command(*arguments):
    return in_new_process("-m", "slfem", *arguments)
