"""Start-up, time and memory of `slfem run`. This process stays small, as its children count it."""

from _timing import CASES, command, in_new_process

CASE = CASES / "partial-repair.toml"
LIBRARIES = (
    "numba, pydantic, rich.progress, rich.table, scipy.interpolate, scipy.optimize, scipy.stats, "
    "typer, mpi4py.MPI, dolfinx.fem.petsc"
)

ran, imported = [], []
for _ in range(6):
    ran.append(command("run", CASE)[0])
    imported.append(in_new_process("-c", f"import {LIBRARIES}")[0])
print(f"slfem run: {min(ran):.2f} s, {min(ran) / min(imported):.2f} times importing its libraries")
for count in (10**4, 10**5, 10**6, 10**7):
    seconds, megabytes = command("run", CASE, "--json", "--set", f"analysis.samples={count}")
    print(f"slfem run, {count:>10,} samples: {seconds:5.1f} s, {megabytes:.0f} MB")
