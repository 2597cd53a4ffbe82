"""A whole removal search against one run of the same case, within one process."""

from _timing import CASES, best_seconds

import slfem

for name in ("quay-wall", "partial-repair", "sealed-beyond-rule"):
    case = slfem.load_case(CASES / f"{name}.toml")
    run = best_seconds(lambda case=case: slfem.run(case), 3)
    search = best_seconds(lambda case=case: slfem.removal(case), 1)
    print(f"{name}: run {run:.2f} s, removal {search:.2f} s, ratio {search / run:.1f}")
