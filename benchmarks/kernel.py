"""The kernel, with its sampling, against a DOLFINx loop of the same accuracy on one core.

The loop is written to be quick: it compiles its forms once, moves one mesh instead of making a
new one, assembles once per material, and has the kernel's own graded meshes and step sizes. Of
its settings that match the kernel's error from the first year on, the cheapest is timed.
"""

import numpy as np
from _timing import CASES, best_seconds, command, threads

from slfem import load_case
from slfem.layered.mesh import Extent
from slfem.layered.plan import Fineness, Plan
from slfem.physics.member import take
from slfem.reliability.sampling import sample
from slfem.reliability.sobol import normal_points
from slfem.section.runtime import require_dolfinx
from slfem.studies.limit_states import Sampled, case_times

SAMPLES = 2**18
LOOPED = 128
CASE = CASES / "partial-repair.toml"

sampled = Sampled(load_case(CASE))
times = case_times(sampled.case)
engine = sampled.refined(times).engine
members = sampled.members(normal_points(len(sampled.variables.names), LOOPED, 1, 0))
plan = Plan(members, times, Extent())
judged = slice(-np.count_nonzero(times >= 1), None)
exact = plan.engine(Fineness(16, 16)).at_steel(members)[judged]


def error(contents):
    """The 95th percentile, over the samples, of the largest error near the critical range."""
    near = np.minimum(contents[judged], 1.2) - np.minimum(exact, 1.2)
    return np.quantile(np.abs(near).max(axis=0), 0.95)


def dolfinx_seconds(allowed):
    require_dolfinx()
    from slfem.section.line import Line

    # Twice the elements cost next to nothing here, and let the loop take the fewest steps.
    vertices = plan.engine(Fineness(3, 1)).solve(members).mesh.vertices
    line = Line(len(vertices) - 1, len(members.clocks))

    def loop(steps):
        columns = [
            line.solve(take(members, slice(i, i + 1)), vertices[:, i], steps.log_times)
            for i in range(LOOPED)
        ]
        return steps.read(np.vstack([members.initial_at_steel, np.column_stack(columns)]))

    for fineness in np.arange(0.4, 4, 0.05):
        steps = plan.steps(fineness)
        if (found := error(loop(steps))) <= allowed:
            break
    else:
        raise RuntimeError("The loop never reaches the kernel's accuracy.")
    print(f"DOLFINx loop: {len(steps.log_times)} steps, error {found:.1e}")
    return best_seconds(lambda: loop(steps), 3) / LOOPED


def kernel_seconds(cores):
    state = sampled.by_engine(engine)
    with threads(cores):
        return best_seconds(lambda: sample(state, 50, SAMPLES, 0)) / SAMPLES


allowed = error(engine.at_steel(members))
print("Kernel: {} elements, {} steps, error {:.1e}".format(*engine.size, allowed))
looped, alone, paired = dolfinx_seconds(allowed), kernel_seconds(1), kernel_seconds(2)
print(f"Solves a second on one core: kernel {1 / alone:,.0f}, DOLFINx {1 / looped:,.0f}")
print(f"Kernel over DOLFINx: {looped / alone:,.0f} times. Two cores over one: {alone / paired:.2f}")
for count in (10**4, 10**5, 10**6):
    seconds, megabytes = command("run", CASE, "--json", "--set", f"analysis.samples={count}")
    print(f"slfem run, {count:>10,} samples: {seconds:5.1f} s, {megabytes:.0f} MB")
