"""Sections, in CPU time: a β in 2D against a 1D run, and how a 3D solve grows with its size.

`2d` or `3d` runs that part alone, and `3d` may be followed by two refinements.
"""

import resource
import statistics
import sys
import time

from _timing import CASES, command

from slfem import load_case
from slfem.models.chloride import time_grid
from slfem.models.section.at_means import solver_for
from slfem.models.variables import Variables

BARS = "bar_diameter=20, bar_spacing=150"
SHAPES = {
    "slab": f'{{shape="slab", {BARS}}}',
    "corner": '{shape="corner", bar_diameter=20}',
    "circle": f'{{shape="circle", diameter=600, {BARS}}}',
    "patch": f'{{shape="patch", patch_width=400, {BARS}}}',
    "crack": '{shape="crack", crack_width={dist="lognormal", mean=0.1, cov=0.6}, crack_spacing=400}',
}
CASE = CASES / "quay-wall.toml"
REFINEMENTS = (1.85, 4.92)
"""About 10⁵ and 10⁶ unknowns."""


def run_seconds(*arguments):
    def spent():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = spent()
    command("run", CASE, "--json", *arguments)
    return spent() - start


def in_two_dimensions():
    flat = min(run_seconds() for _ in range(3))
    for name, section in SHAPES.items():
        seconds = run_seconds("--set", f"section={section}")
        print(
            f"{name}: {seconds:.1f} s, {seconds / flat:.1f} times the {flat:.1f} s in 1D",
            flush=True,
        )


def solve_in_3d(refinement):
    """The unknowns and seconds of one solve of a patch with crossing bars, its mesh included."""
    patch = {"shape": "patch", "patch_width": 400, "patch_length": 400, "refinement": refinement}
    case = load_case(CASE, {"section": patch | {"bar_diameter": 20, "bar_spacing": 150}})
    with solver_for(case) as solver:
        from slfem.solvers.dolfinx.section_solver import COARSE

        start = time.process_time()
        solution = solver.solve(Variables(case).mean_member(), time_grid(50), COARSE)
    return solution.unknowns, time.process_time() - start


def in_three_dimensions(small, large):
    """The small solve runs before and after the large one, since the machine's speed drifts."""
    solve_in_3d(0.5)  # What is loaded or compiled once would flatter the larger solve.
    each = []
    for refinement in (small, small, small, large, small, small, small):
        count, seconds = solve_in_3d(refinement)
        each.append(seconds / count)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"3D, {count:,} unknowns: {seconds:.1f} s, {megabytes:.0f} MB so far", flush=True)
    ratio = each.pop(3) / statistics.mean(each)
    print(f"Time per unknown: {ratio:.2f} times that of the smaller solve")


part, *given = sys.argv[1:] or [None]
if part != "3d":
    in_two_dimensions()
if part != "2d":
    in_three_dimensions(*([float(each) for each in given] or REFINEMENTS))
