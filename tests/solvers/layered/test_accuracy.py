"""The kernel on cases that nobody chose, against closed forms and DOLFINx."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.special import erfc

from slfem.models.chloride import SampledCase, case_times, solve_history, time_grid
from slfem.physics.member import take_samples
from slfem.reliability.sobol import normal_points
from slfem.solvers.engine import at_times
from slfem.solvers.layered.depth_profiles import DepthProbe, profile_at
from slfem.solvers.layered.discretisation import Discretiser, Fineness
from slfem.solvers.layered.graded_mesh import Extent
from slfem.studies.run.cross_checks import (
    by_composite_media,
    by_riemann_integral,
    dolfinx_check,
    kernel_at_steel,
)
from tests.support import EXPONENTS, mean_member, plain, published, repairs, tau

# A tenth of what the results promise.
CLOSE = 2e-4


def times_of(keys):
    return keys["analysis.horizon"] * np.geomspace(1e-3, 1, 7)


@given(repairs(sealed=False, residual=False), st.booleans())
def test_ingress_follows_composite_media(keys, frozen):
    if frozen:
        keys["analysis.ageing_model"] = "frozen"
    else:
        keys["repair.ageing_exponent"] = keys["concrete.ageing_exponent"]
    member, times = mean_member(plain(keys)), times_of(keys)
    expected = by_composite_media(member, times)[:, 0]
    assert kernel_at_steel(member, times) == pytest.approx(expected, abs=CLOSE)


@given(repairs(alike=True))
def test_redistribution_follows_the_riemann_integral(keys):
    member, times = mean_member(plain(keys)), times_of(keys)
    expected = by_riemann_integral(member, times)
    assert kernel_at_steel(member, times) == pytest.approx(expected, abs=CLOSE)


@pytest.mark.dolfinx
@given(repairs(), st.booleans())
def test_two_materials_with_a_profile_agree_with_dolfinx(keys, credit):
    keys |= {"analysis.credit_age": credit, "concrete.age": 30}
    assert dolfinx_check(mean_member(plain(keys)), times_of(keys)).max_difference < 2 * CLOSE


@given(repairs())
def test_the_steel_stays_within_the_initial_and_surface_contents(keys):
    case = plain(keys)
    member = mean_member(case)
    history, _ = solve_history(member, case_times(case))
    highest = max(member.residual.content(np.array([0.0, *member.residual.kinks])).max(), 3.0)
    assert history.contents.min() > -1e-5
    assert history.peak < highest + CLOSE


@given(repairs(sealed=True))
def test_a_sealed_member_keeps_its_chloride(keys):
    member = mean_member(plain(keys))
    times = np.array([0, keys["analysis.horizon"]])
    solution = Discretiser(member, times, Extent()).incremental(Fineness(1, 1)).solve(member)
    depths = np.linspace(member.removal, solution.profile.vertices[-1], 200_001)
    left = np.trapezoid(member.residual.content(depths[:, 0]), depths[:, 0])
    assert solution.profile.amounts.sum() == pytest.approx(left, rel=1e-5, abs=1e-7)


@given(EXPONENTS, st.integers(1, 14))
def test_a_symmetric_hump_spreads_alike_to_both_sides(exponent, offset):
    hump = {"shape": "interpolate", "depths": [590, 600, 610], "chloride": [0, 2, 0]}
    keys = {"residual": hump, "exposure.sealed": True, "concrete.ageing_exponent": exponent}
    before, behind = (
        kernel_at_steel(mean_member(plain(keys | {"concrete.cover": cover})), np.array([0.1, 5.0]))
        for cover in (600 - offset, 600 + offset)
    )
    assert before.min() > 0.01
    assert before == pytest.approx(behind, abs=CLOSE)


def test_credit_for_age_takes_the_later_increment_of_tau():
    member = mean_member(plain({"analysis.credit_age": True, "concrete.age": 40}))
    gained = tau(5e-12, 0.3, 90) - tau(5e-12, 0.3, 40)
    expected = 3 * erfc(50 / (2 * np.sqrt(gained)))
    assert kernel_at_steel(member, np.array([50.0])) == pytest.approx([expected], abs=1e-5)


def test_steel_in_the_convection_zone_sees_the_surface_at_once():
    member = mean_member(plain({"concrete.cover": 8, "exposure.convection_depth": 10}))
    history, _ = solve_history(member, time_grid(50))
    assert history.time_to_critical == 0
    assert history.contents == pytest.approx(3.0)


@pytest.mark.parametrize("time", [0.002, 0.1, 5])
def test_a_profile_neither_rings_nor_dips_beside_the_jump(time):
    member = mean_member(published("sealed-dense-repair"))
    contents = profile_at(member, time, np.linspace(0, 100, 2001))
    turns = np.diff(np.sign(np.diff(contents[contents > 1e-4])))
    assert contents.min() > -1e-6
    assert np.count_nonzero(turns) == 1


@pytest.mark.parametrize("frozen", [False, True])
def test_a_sample_does_not_depend_on_its_neighbours(frozen):
    sampled = SampledCase(published("quay-wall"))
    members = replace(sampled.members(normal_points(11, 77, 3, 0)), frozen=frozen)
    engine = Discretiser(members, time_grid(50), Extent()).engine(Fineness(1, 1))
    alone = engine.at_steel(take_samples(members, slice(70, 71)))
    assert engine.at_steel(members)[:, 70:71] == pytest.approx(alone, abs=1e-12)


@example(
    {
        "concrete.cover": 37,
        "concrete.diffusion_coefficient": 3e-11,
        "concrete.ageing_exponent": 0.85,
        "repair.removal_depth": 29,
        "repair.thickness": 1,
        "repair.diffusion_coefficient": 9e-13,
        "repair.ageing_exponent": 0.8,
    }
)
@given(repairs())
def test_the_coarse_mesh_of_the_samples_gives_the_probability_of_a_fine_one(keys):
    for key in ("concrete.cover", "concrete.diffusion_coefficient", "repair.diffusion_coefficient"):
        keys[key] = {"mean": keys[key], "cov": 0.2}
    for key in ("concrete.ageing_exponent", "repair.ageing_exponent"):
        keys[key] = {"mean": keys[key], "sd": 0.12}
    keys["criteria.critical_chloride"] = {"mean": 0.6, "sd": 0.1}
    sampled = SampledCase(plain(keys))
    times = case_times(sampled.case)
    members = sampled.members(normal_points(len(sampled.variables.names), 1024, 5, 0))
    coarse = sampled.refined(times).engine.at_steel(members)
    fine = (
        Discretiser(members, times, Extent(finest=0.002)).engine(Fineness(5, 5)).at_steel(members)
    )
    failing = [(contents.max(axis=0) >= members.critical).mean() for contents in (coarse, fine)]
    assert failing[0] == pytest.approx(failing[1], abs=0.004)


def test_a_measured_profile_gets_a_finer_mesh_but_no_more_steps_and_keeps_the_tolerance():
    fitted, measured = (
        SampledCase(published("quay-wall", {"residual.shape": s})) for s in ("fit", "measured")
    )
    times = case_times(fitted.case)
    smooth, kinked = (each.refined(times).engine for each in (fitted, measured))
    assert kinked.size[0] > smooth.size[0]
    assert kinked.size[1] < 1.5 * smooth.size[1]
    members = measured.members(normal_points(len(measured.variables.names), 512, 5, 0))
    fine = Discretiser(members, times, Extent()).engine(Fineness(12, 8))
    found, exact = (np.minimum(at_times(each, members, times), 1.2) for each in (kinked, fine))
    assert np.quantile(np.abs(found - exact).max(axis=0), 0.9) < 0.002


def test_the_probe_of_depths_follows_the_error_function_for_every_sample():
    sampled, depths = SampledCase(published("inspected-twice")), np.array([2, 15, 35, 80.0])
    members = sampled.members(normal_points(len(sampled.variables.names), 256, 0, 0))
    below = np.maximum(depths[:, None] - members.face, 0)
    expected = erfc(below / (2 * np.sqrt(members.concrete.tau(1.0))))
    found = DepthProbe(members, 1.0, depths)(members) / members.surface
    assert found == pytest.approx(expected, abs=5e-4)
