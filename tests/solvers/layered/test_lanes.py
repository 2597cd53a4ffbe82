"""The kernel with one lane, which is what remains if the vector type stops compiling."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import special

from slfem.solvers.layered import lanes
from tests.support import ROOT, tau

SOLVE = """
import json
from slfem.models.chloride import SampledCase, time_grid
from slfem.reliability.sampling import first_draws
from slfem.solvers.layered import lanes
from tests.support import plain, published

LANGMUIR = {"isotherm": "langmuir", "alpha": 4, "beta": 2}
found = {"lanes": lanes.NAME}
for name, case in {
    "plain": plain({"exposure.surface_chloride.cov": 1e-9}),
    "repair": published("quay-wall", {"concrete.bar_diameter": 16}),
    "coated": published("timeline"),
    "bound": plain({"concrete.cover.sd": 5, "concrete.binding": LANGMUIR}),
}.items():
    sampled = SampledCase(case)
    members = sampled.members(first_draws(len(sampled.variables.names), 64, 0))
    found[name] = sampled.refined(time_grid(50)).engine.at_steel(members)[-1].tolist()
print(json.dumps(found))
"""
BREAK_RESULTS = """
from slfem.solvers.layered import vector_trial
vector_trial._every_operation = lambda table, scratch: None
"""
BREAK_COMPILING = """
from slfem.solvers.layered import vector_lanes, vector_trial
from numba import njit
del vector_lanes._masked
vector_trial._every_operation = njit(vector_trial._every_operation.py_func)
"""


def solved(before="", **environment):
    command, env = [sys.executable, "-c", before + SOLVE], os.environ | environment
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=env))


@pytest.fixture(scope="module")
def with_one_lane():
    return solved(SLFEM_LANES="1")


def test_the_vector_type_is_sound_with_this_numba():
    assert lanes.NAME == "vector_lanes"


def test_one_lane_gives_the_error_function(with_one_lane):
    exact = 3 * special.erfc(50 / (2 * np.sqrt(tau(5e-12, 0.3, 50))))
    assert with_one_lane["lanes"] == "one_lane"
    assert with_one_lane["plain"] == pytest.approx([exact] * 64, rel=2e-3)


def test_both_kinds_of_lane_agree_to_single_precision(with_one_lane):
    vector = solved()
    assert vector["lanes"] == "vector_lanes"
    for name in ("repair", "coated", "bound"):
        assert with_one_lane[name] == pytest.approx(vector[name], abs=1e-4)


@pytest.mark.parametrize("fault", [BREAK_COMPILING, BREAK_RESULTS], ids=["error", "wrong numbers"])
def test_a_broken_vector_type_falls_back_on_one_lane(with_one_lane, fault):
    assert solved(fault) == with_one_lane
