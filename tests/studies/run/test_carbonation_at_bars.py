"""A bar has failed if any of it touches carbonated concrete."""

import pytest
from scipy import stats

import slfem
from slfem.studies.run.assessment import assess
from tests.support import DATA, codes

FINDING = DATA / "findings" / "zone" / "carbonation-cut-ends-in-bar.toml"
LITTLE_CHLORIDE = {
    "concrete.diffusion_coefficient": 1e-13,
    "concrete.ageing_exponent": 0.3,
    "repair.diffusion_coefficient": 1e-13,
    "repair.ageing_exponent": 0.3,
    "exposure.surface_chloride": 0.1,
    "criteria.critical_chloride": 0.6,
}


def run(overrides):
    return assess(slfem.load_case(FINDING, overrides), with_dolfinx=False)


def beta_of_touching(diameter, cut=26):
    """The bar's back and the old front both lie behind the cut.

    The new front needs some 70 years for the layer. Bars that lie wholly behind both the cut and the old
    front, and so do not touch, are under 0.1 % of all.
    """
    return stats.norm.isf(stats.norm.sf(cut, 20 + diameter, 3) * stats.norm.sf(cut, 32, 3))


@pytest.mark.parametrize(("diameter", "right"), [(8, -0.61), (12, -1.69)])
def test_a_cut_that_ends_within_the_bars_leaves_them_in_carbonated_concrete(diameter, right):
    result = run({"concrete.bar_diameter": diameter})
    assert beta_of_touching(diameter) == pytest.approx(right, abs=0.01)
    assert result.carbonation.beta == pytest.approx(right, abs=0.03)
    assert result.carbonation.pf_at_start == pytest.approx(result.carbonation.pf, abs=0.001)
    assert (result.passed, "cut_not_clear" in codes(result)) == (False, True)


def test_the_back_of_the_bar_counts_beside_chloride_too():
    result = run(LITTLE_CHLORIDE | {"concrete.bar_diameter": 12})
    assert result.initiation.beta == pytest.approx(beta_of_touching(12), abs=0.05)


def test_a_cut_that_clears_the_bars_leaves_only_the_new_front():
    """The old front is 60 mm deep, behind the cut. The new one has 40 mm to go, at 60 / √50."""
    fixed = {"concrete.cover": 20, "carbonation.depth": 60, "concrete.bar_diameter": 12}
    result = run(fixed | {"repair": {"removal_depth": 42, "thickness": 62, "clearance": 10}})
    assert result.carbonation.service_life == pytest.approx(50 * (40 / 60) ** 2)
    assert "cut_not_clear" not in codes(result)


def test_without_a_diameter_the_verdict_says_that_the_back_of_the_bars_is_left_out():
    deep, shallow = run({}), run({"repair.removal_depth": 10})
    assert "bar_not_modelled" in codes(deep)
    assert "whose back is not modelled" in deep.verdict
    assert "bar_not_modelled" not in codes(shallow)
