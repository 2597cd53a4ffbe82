"""The beam against a default run: within one process, and as whole commands with their memory."""

from _timing import CASES, best_seconds, command

import slfem

NAMES = ("quay-wall", "coastal-beam", "coastal-beam-repaired")

# First, because a new process counts the memory of the one that starts it.
whole = {name: min(command("run", CASES / f"{name}.toml") for _ in range(2)) for name in NAMES}
_, peak = command("run", CASES / "coastal-beam.toml", "--set", "analysis.samples=2e6")
within = {}
for name in NAMES:
    case = slfem.load_case(CASES / f"{name}.toml")
    within[name] = best_seconds(lambda case=case: slfem.run(case), 2)
    seconds, memory = whole[name]
    print(
        f"{name}: run {within[name]:.2f} s, ratio {within[name] / within[NAMES[0]]:.1f}; "
        f"command {seconds:.1f} s, ratio {seconds / whole[NAMES[0]][0]:.1f}, {memory:.0f} MB"
    )
print(f"coastal-beam with 15 times the samples: {peak:.0f} MB")
