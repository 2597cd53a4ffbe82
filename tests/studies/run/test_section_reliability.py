"""β on sections with cracks, with options and in three dimensions."""

import numpy as np
import pytest
from scipy import special, stats

import slfem
from slfem.models.chloride import SampledCase, case_times
from slfem.models.section import surrogate
from slfem.models.section.at_means import solver_for, surrogate_builder
from tests.solvers.dolfinx.strips import strip
from tests.solvers.dolfinx.test_cracks import ASIDE, CRACK, DEPTHS, NO_AGEING, WHIPPLE
from tests.solvers.dolfinx.test_options import BOTH_FACES, BUILD_UP, LATER_REPAIR
from tests.support import CASES, call, codes, plain, published, tau

pytestmark = pytest.mark.dolfinx
DEEP_CRACK = CRACK | {"crack_depth": 300, "refinement": 0.5}
SMALL_PATCH = {
    "shape": "patch",
    "patch_width": 200,
    "patch_length": 200,
    "contaminated_width": 180,
    "contaminated_length": 180,
    "bar_diameter": 0,
    "refinement": 0.5,
}


def test_a_random_crack_fails_from_the_width_of_whipples_solution_on():
    """The critical content is that which a crack of 0.1 mm brings in ten years."""
    width = {"dist": "lognormal", "mean": 0.06, "cov": 0.5}
    keys = {
        "section": DEEP_CRACK | {"crack_width": width, "solves": 12},
        "criteria": {"critical_chloride": 3 * WHIPPLE[1], "service_life": 10},
        "analysis.samples": 4096,
    }
    result = slfem.run(plain(NO_AGEING | keys))
    expected = (np.log(0.1 / 0.06) + np.log(1.25) / 2) / np.log(1.25) ** 0.5
    assert result.reliability.fe.beta == pytest.approx(expected, abs=0.03)
    sound = result.section.uncracked
    assert sound.peak_at_steel == pytest.approx(
        3 * special.erfc(25 / tau(1e-12, 0, 20) ** 0.5), 1e-3
    )
    assert sound.reliability is None
    assert {"crack_model", "crack_without_bars"} <= set(codes(result))
    assert "crack_bridged" not in codes(result)


def test_a_report_gives_beta_with_and_without_the_cracks(tmp_path):
    keys = [
        "section.solves=12",
        "section.refinement=0.5",
        "analysis.samples=4096",
        'report.units="us"',
    ]
    arguments = [part for key in keys for part in ("--set", key)]
    found = call("run", CASES / "cracked-repair.toml", *arguments, "--json", "--out", tmp_path).json
    cracked, sound = found["reliability"]["fe"], found["section"]["uncracked"]["reliability"]
    assert sound["beta"] == found["reliability"]["fe_1d"]["beta"] > cracked["beta"] + 3
    assert f"Without the cracks, β = {sound['beta']:.2f}" in found["verdict"]
    assert "With the cracks" in (tmp_path / "report.html").read_text("utf-8")


def test_a_cracked_mesh_without_its_crack_has_the_beta_of_the_closed_form(tmp_path):
    mesh = strip(tmp_path / "a.inp", ASIDE, DEPTHS, cover=50, crack=lambda x, y: x == 0)
    keys = {
        "section": mesh | {"crack_width": 0.1, "solves": 12},
        "criteria.critical_chloride": {"dist": "normal", "mean": 1.3, "sd": 0.1},
        "analysis.samples": 4096,
    }
    result = slfem.run(plain(NO_AGEING | keys))
    sound = 3 * special.erfc(25 / tau(1e-12, 0, 50) ** 0.5)
    assert result.section.uncracked.reliability.beta == pytest.approx((1.3 - sound) / 0.1, abs=0.05)
    assert result.reliability.fe.pf > 0.5


def test_a_coating_over_cracks_and_a_low_coefficient_are_warned_of():
    section = DEEP_CRACK | {"crack_coefficient": 1e-10}
    result = slfem.run(
        plain({"section": section, "stage": [{"start": 0, "coating_resistance": 50}]})
    )
    assert "crack_bridged" in codes(result)
    assert "crack.below_water" in [each.message.code for each in result.warnings]


def test_the_surrogate_follows_held_out_solves_of_a_mixture_of_options():
    keys = {
        "repair.interface_resistance": 20,
        "stage": [{"start": 0, "coating_resistance": {"mean": 60, "cov": 0.3}}, LATER_REPAIR],
        "section": {"shape": "slab", "bar_diameter": 20, "bar_spacing": 150, "refinement": 0.6},
        "analysis": {"horizon": 50},
    }
    case = published("quay-wall", keys | BUILD_UP | BOTH_FACES | {"concrete.thickness": 170})
    with solver_for(case) as solver:
        builder = surrogate_builder(SampledCase(case), solver, case_times(case))
        error = builder.check(builder.build(14), 14, 6, 0.0)
    assert error.rms < 0.03


def test_a_poor_surrogate_gets_more_solves_and_then_passes_nothing(monkeypatch):
    """With weights held far from their best values, no number of solves can help."""
    monkeypatch.setattr(surrogate, "_RIDGE", 30.0)
    slab = {"shape": "slab", "bar_diameter": 20, "bar_spacing": 150, "refinement": 0.3}
    random = {"concrete.cover": {"mean": 80, "sd": 8}, "analysis.samples": 1024}
    result = slfem.run(plain(random | {"section": slab}))
    error, found = result.section.model_error, result.reliability.fe
    assert (error.built, "section_model" in codes(result)) == (60, True)
    assert found.meets_target
    assert (result.passed, "not confirmed" in result.verdict) == (None, True)


def test_the_reliability_under_a_patch_in_three_dimensions_is_that_of_its_closed_form():
    """The patch is of the same concrete, and wide enough for its middle to follow erfc."""
    keys = {
        "concrete.diffusion_coefficient": 1e-12,
        "concrete.cover": {"mean": 36, "sd": 5},
        "repair": {"removal_depth": 15, "diffusion_coefficient": 1e-12, "ageing_exponent": 0.3},
        "section": SMALL_PATCH | {"solves": 12},
        "analysis.samples": 4096,
    }
    found = slfem.run(plain(keys)).reliability.fe
    reach = 2 * np.sqrt(tau(1e-12, 0.3, 50)) * special.erfcinv(0.2)
    assert found.beta == pytest.approx(stats.norm.isf(stats.norm.cdf(reach, 36, 5)), abs=0.06)


def test_the_removal_under_a_wide_patch_in_three_dimensions_is_that_in_one():
    """So coarse a mesh overstates the peak by 3 %, which the default one brings down to 0.5 %."""
    keys = {
        "concrete.diffusion_coefficient": 1e-12,
        "repair": {"removal_depth": 20, "diffusion_coefficient": 5e-13, "ageing_exponent": 0.4},
        "residual": {"depths": [10, 30], "chloride": [3.0, 1.4]},
    }
    patch = {"section": SMALL_PATCH | {"refinement": 0.4}}
    flat, solid = (slfem.removal(plain(keys | more)).means.depth for more in ({}, patch))
    assert 10 < flat < solid
    at_depth = slfem.run(plain(keys | {"repair.removal_depth": solid, "analysis.horizon": 50}))
    assert at_depth.deterministic.peak_at_steel == pytest.approx(0.6, rel=0.04)
