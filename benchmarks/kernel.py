"""The finite elements of cases/partial-repair.toml against the formula, DOLFINx and FiPy."""

import cProfile
import pstats
from unittest import mock

import numpy as np
from _formula import simplified_formula
from _peers import dolfinx_loop, fipy_loop
from _timing import CASES, best_seconds, threads

from slfem import load_case
from slfem.models.chloride import SampledCase, case_times
from slfem.physics.member import take_samples
from slfem.reliability.sampling import first_draws, sample
from slfem.reliability.sobol import normal_chunks
from slfem.reliability.tally import first_passage
from slfem.solvers.layered import kernel
from slfem.solvers.layered.discretisation import Discretiser, Fineness
from slfem.solvers.layered.graded_mesh import Extent

SAMPLES, LOOPED, FIPY = 2**19, 128, 8
CASE = CASES / "partial-repair.toml"
PARTS = {
    "time loop": {"advance"},
    "meshes and initial profiles": {"graded", "build_mesh", "assemble"},
    "drawing": {"normal_chunks", "members"},
    "clocks": {"_taus"},
    "reading and counting": {"read", "first_passages"},
}

sampled = SampledCase(load_case(CASE))
times, size = case_times(sampled.case), len(sampled.variables.names)
engine = sampled.refined(times).engine
members = sampled.members(first_draws(size, LOOPED, 1))
plan = Discretiser(members, times, Extent())
judged = slice(-np.count_nonzero(times >= 1), None)
exact = plan.engine(Fineness(16, 16)).at_steel(members)[judged]


def error(contents):
    """The 95th percentile, over the samples, of the largest error near the critical range."""
    near = np.minimum(contents[judged], 1.2) - np.minimum(exact[:, : contents.shape[1]], 1.2)
    return np.quantile(np.abs(near).max(axis=0), 0.95)


def row(name, size, found, seconds):
    print(f"  {name:8}{size[0]:9}{size[1]:7}{found:10.1e}{1e6 * seconds:12,.2f}")


def whole_seconds(engine, cores, samples=SAMPLES):
    """For each sample of the whole β(t): drawing, meshing, solving and counting."""
    state = sampled.by_engine(engine)
    with threads(cores):
        return best_seconds(lambda: sample(state, 50, samples, 0)) / samples


def vertices(fineness):
    return plan.engine(Fineness(fineness, 1)).solve(members).system.mesh.vertices


def dolfinx_seconds(allowed):
    """At its fewest steps that match the kernel. More elements cost it next to nothing."""
    mesh = vertices(3)
    loop = dolfinx_loop(members, mesh)
    for fineness in np.arange(0.4, 4, 0.05):
        (steps,) = plan.engine(Fineness(1, fineness)).steps
        if (found := error(loop(steps))) <= allowed:
            seconds = best_seconds(lambda steps=steps: loop(steps), 3) / LOOPED
            row("DOLFINx", (len(mesh) - 1, len(steps.log_times)), found, seconds)
            return seconds
    raise RuntimeError("The loop never reaches the kernel's accuracy.")


def fipy_seconds(fineness):
    mesh, (steps,) = vertices(8), plan.engine(Fineness(1, fineness)).steps
    loop = fipy_loop(take_samples(members, slice(FIPY)), mesh)
    seconds = best_seconds(lambda: loop(steps), 1) / FIPY
    row("FiPy", (len(mesh) - 1, len(steps.log_times)), error(loop(steps)), seconds)
    return seconds


def kernel_nanoseconds():
    """For each node and step, in the time loop alone."""
    many = sampled.members(first_draws(size, 2080, 1))
    with mock.patch.object(kernel, "march", wraps=kernel.march) as march:
        engine.solve(many)
    seconds = best_seconds(lambda: kernel.march(*march.call_args.args), 100)
    return 1e9 * seconds / (len(many) * (2 * engine.size[0] + 1) * engine.size[1])


def shares():
    """Of the time for a sample, by the profiler."""
    state, profile = sampled.by_engine(engine), cProfile.Profile()
    chunks = normal_chunks(size, SAMPLES, 0, 0)
    profile.runcall(lambda: [first_passage(*state.respond(z)) for z in chunks])
    stats = pstats.Stats(profile)
    for part, names in PARTS.items():
        seconds = sum(each[3] for (_, _, name), each in stats.stats.items() if name in names)
        yield f"{part} {seconds / stats.total_tt:.0%}"


print("Error against cost, on one core\n  solver   elements  steps     error   µs a sample")
for level in (1, 2, 4):
    other = Discretiser(members, times, Extent(), np.float32).engine(Fineness(level, level))
    row("slfem", other.size, error(other.at_steel(members)), whole_seconds(other, 1, SAMPLES // 4))
allowed, alone, paired = (
    error(engine.at_steel(members)),
    *(whole_seconds(engine, n) for n in (1, 2)),
)
row("as run", engine.size, allowed, alone)
looped, volumes = dolfinx_seconds(allowed), [fipy_seconds(level) for level in (1.5, 6)]

many, thirty = sampled.members(first_draws(size, 2**17, 1)), np.geomspace(0.1, 150, 30)
formula = best_seconds(lambda: simplified_formula(many, thirty)) / len(many)
print(f"The formula in NumPy at 30 times: {1e6 * formula:.2f} µs a sample")
print(f"slfem on two cores: {1e6 * paired:.2f} µs, {paired / formula:.2f} times the formula")
print(f"Two cores over one: {alone / paired:.2f}")
print(f"On one core, over DOLFINx: {looped / alone:,.0f}. Over FiPy: {volumes[0] / alone:,.0f}")
print(f"The time loop: {kernel_nanoseconds():.2f} ns for each node and step")
print("Where the time goes:", ", ".join(shares()))
