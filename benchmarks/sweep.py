"""A sweep of 1,000 rows: its start-up, its time per row, and its memory against the rows done."""

import resource
import sys
import tempfile
import time
from pathlib import Path

from _timing import CASES, command, in_new_process, threads

CASE = CASES / "new-deck.toml"
SAMPLES = {"analysis.samples": 1024}
ROWS = 1000


def along_the_way():
    """In a process of its own, so that the first row pays for the imports and the compiled code."""
    start = time.perf_counter()
    import slfem
    from slfem.support import progress

    marks = {}

    def note(task, share):
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        marks[round(share * ROWS)] = time.perf_counter() - start, peak

    with tempfile.TemporaryDirectory() as folder, progress.listening(note):
        slfem.sweep(CASE, SAMPLES, vary=GRID, checkpoint=folder)
    each = (marks[ROWS][0] - marks[1][0]) / (ROWS - 1)
    print(f"one core: first row after {marks[1][0]:.1f} s, then {1000 * each:.0f} ms a row")
    for done in (10, 100, 250, 500, ROWS):
        print(f"  peak after {done:5} rows: {marks[done][1]:.0f} MB")


def whole_command(vary, folder):
    flags = [f"--vary={key}={text}" for key, text in vary.items()]
    flags += [f"--set={key}={value}" for key, value in SAMPLES.items()]
    return command("sweep", CASE, *flags, "--json", "--out", folder)


GRID = {"concrete.cover": "41:80:1", "analysis.seed": "1:25:1"}

if sys.argv[1:] == ["along"]:
    along_the_way()
else:
    with threads(1):
        in_new_process(__file__, "along", quiet=False)
    with tempfile.TemporaryDirectory() as folder:
        for name, vary, out in (
            ("80 rows", GRID | {"analysis.seed": "1:2:1"}, "few"),
            ("1,000 rows", GRID, "many"),
            ("1,000 rows, resumed", GRID, "many"),
        ):
            seconds, peak = whole_command(vary, Path(folder, out))
            print(f"all cores, with the report, {name}: {seconds:.1f} s, {peak:.0f} MB")
