"""A sample of cases/partial-repair.toml with the vector type, and with one lane in plain Numba."""

import os
import subprocess
import sys

from _timing import CASES, best_seconds

SAMPLES = 2**17


def seconds_a_sample():
    from slfem import load_case
    from slfem.models.chloride import SampledCase, case_times
    from slfem.reliability.sampling import sample

    sampled = SampledCase(load_case(CASES / "partial-repair.toml"))
    state = sampled.by_engine(sampled.refined(case_times(sampled.case)).engine)
    return best_seconds(lambda: sample(state, 50, SAMPLES, 0)) / SAMPLES


def with_lanes(lanes):
    """In a process of its own, since the lanes are chosen once."""
    environment = os.environ | {"SLFEM_LANES": lanes, "SLFEM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, __file__, "time"], env=environment))


if sys.argv[1:] == ["time"]:
    print(seconds_a_sample())
else:
    vector, single = with_lanes(""), with_lanes("1")
    print(f"a sample on one core: {1e6 * vector:.1f} µs with the vector type")
    print(f"with one lane: {1e6 * single:.1f} µs, or {single / vector:.1f} times that")
