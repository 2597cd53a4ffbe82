"""Depths for the published cases were recomputed with a separate finite-volume solver."""

import math

import numpy as np
import pytest

import slfem
from slfem.studies.common.removal_rule import rule_depths
from slfem.studies.common.removal_search import Cuts, LeastDepth, ScannedRanges, governing_limit
from slfem.studies.removal.least_depth import _reason, checked_repair
from slfem.studies.removal.remedies import remedies
from tests.support import FEW, QUAY_WALL, call, codes, plain, published, tau

FIXED_REPAIR = {
    "concrete.diffusion_coefficient": 1e-12,
    "repair": {"removal_depth": 20, "diffusion_coefficient": 3e-12, "ageing_exponent": 0.3},
    "residual": {"depths": [10, 30], "chloride": [3.0, 0.4]},
    "criteria.critical_chloride": 0.5,
}


def test_the_quay_wall_needs_more_than_the_rule_and_holds_with_another_seed(tmp_path):
    found = call("removal", QUAY_WALL, "--json", "--out", tmp_path).json
    depths = [found[answer]["depth"] for answer in ("rule", "means", "reliability")]
    assert depths == [pytest.approx(21.5, abs=0.05), 0, pytest.approx(26.0, abs=0.5)]
    assert found["recommended"]["depth"] == 27
    assert "rule_unsafe" in [warning["code"] for warning in found["warnings"]]
    betas, scanned = found["curve"]["beta"], found["curve"]["depths"]
    assert scanned[betas.index(max(betas))] == pytest.approx(42, abs=6)
    assert (tmp_path / "report.html").read_text().count("<img") == 2
    cut = {"repair.removal_depth": depths[2], "repair.thickness.mean": depths[2] + 8.3}
    again = slfem.run(published("quay-wall", cut | {"analysis.seed": 99})).reliability.fe
    assert again.beta_interval[0] - 0.02 < 1.5 <= again.beta_interval[1]


def test_where_no_depth_is_reliable_the_closest_and_the_remedies_are_given():
    result = slfem.removal(published("partial-repair", FEW))
    assert (result.rule.depth, result.means.depth) == pytest.approx((15.8, 18.0), abs=0.1)
    assert (result.reliability.depth, result.recommended.depth) == (None, None)
    assert "closest" in result.verdict
    assert "20 mm more repair gives" in result.verdict
    tried = result.recommended.remedies
    assert {each.measure for each in tried} == {"extra_thickness", "half_coefficient", "seal"}
    assert [each.is_enough for each in tried] == [
        each.beta is None or each.beta >= 1.5 for each in tried
    ]


def test_a_remedy_at_the_means_reaches_the_peak_of_the_closed_form():
    """A repair of the same material as clean concrete is one half-space, with C = C_s · erfc."""
    same = {"removal_depth": 20, "diffusion_coefficient": 5e-12, "ageing_exponent": 0.3}
    tried = {each.measure: each for each in remedies(plain({"repair": same}), None)}
    peak = 3.0 * math.erfc((50 + 20) / (2 * math.sqrt(tau(5e-12, 0.3, 50))))
    assert tried["extra_thickness"].peak == pytest.approx(peak, abs=0.002)
    assert tried["extra_thickness"].is_enough == (peak <= 0.6)
    assert next(iter(tried)) == "seal"  # The best comes first: nothing gets in.


def test_a_seal_stays_a_seal_and_the_rule_can_decide():
    fixed = {"concrete.diffusion_coefficient": 25e-12, "concrete.ageing_exponent": 0.3}
    result = slfem.removal(published("sealed-beyond-rule", fixed | {"exposure.temperature": 10}))
    assert (result.rule.depth, result.means.depth) == pytest.approx((30.3, 26.4), abs=0.1)
    assert (result.recommended.depth, result.recommended.thickness) == (31, 0)
    assert result.recommended.reason.code == "removal.reason_peak_rule"
    assert "rule_unsafe" not in codes(result)
    assert max(result.curve.depths) < 55


def test_an_open_repair_material_makes_a_deep_cut_fail_again():
    result = slfem.removal(plain(FIXED_REPAIR))
    low, high = result.means.ranges[0]
    assert "deeper_is_worse" in codes(result)
    for depth, lasts in ((high - 0.2, True), (high + 0.2, False), (low + 0.2, True)):
        case = plain(FIXED_REPAIR | {"repair.removal_depth": depth, "analysis.horizon": 50})
        assert (slfem.run(case).deterministic.time_to_critical is None) == lasts


def test_without_clearance_the_rule_clears_the_critical_level():
    assert rule_depths(published("sealed-too-close")).least == pytest.approx(47.5, abs=0.01)


@pytest.mark.parametrize(
    ("name", "overrides", "cause"),
    [
        ("new-deck", {}, "nothing to remove"),
        ("quay-wall", {"analysis.models": ["simplified"]}, "residual profile"),
        ("quay-wall", {"criteria.target_beta": 5}, "too few"),
    ],
)
def test_a_question_without_an_answer_is_explained(name, overrides, cause):
    with pytest.raises(slfem.InputError, match=cause):
        slfem.removal(published(name, overrides))


def test_the_verdict_names_the_overlay_that_it_relies_on():
    overlay = {"repair.thickness": 70, "residual.chloride": [1.0, 0.2]}
    assert "overlay of 50 mm" in slfem.removal(plain(FIXED_REPAIR | overlay)).verdict


def test_a_repair_as_tight_as_the_old_concrete_passes_at_any_deeper_cut():
    result = slfem.removal(plain(FIXED_REPAIR | {"repair.diffusion_coefficient": 1e-12}))
    assert result.passed
    assert not {"deeper_is_worse", "nothing_to_remove", "rule_not_met"} & set(codes(result))


def test_without_a_profile_there_is_nothing_to_remove():
    clean = {key: value for key, value in FIXED_REPAIR.items() if key != "residual"}
    assert "nothing_to_remove" in codes(slfem.removal(plain(clean)))


@pytest.mark.parametrize(("most_left", "met"), [(0.04, False), (0.5, True)])
def test_no_depth_meets_a_rule_that_allows_less_than_the_initial_chloride(most_left, met):
    keys = {"concrete.initial_chloride": 0.05, "removal_rule.most_left": most_left}
    result = slfem.removal(plain(FIXED_REPAIR | keys | {"repair.diffusion_coefficient": 1e-12}))
    assert result.passed
    assert ("rule_not_met" not in codes(result)) == met


@pytest.mark.parametrize(("cover", "warns"), [(40, True), (41, False)])
def test_a_cut_under_a_seal_must_leave_20_mm_over_the_steel(cover, warns):
    """Rahimi (2020), 4.4. The profile passes the rule's 2 % at 20⅓ mm, so 21 mm come off."""
    keys = {
        "concrete.cover": cover,
        "exposure.sealed": True,
        "repair": {"removal_depth": 10, "thickness": 0},
        "residual": {"shape": "interpolate", "depths": [5, 20, 21], "chloride": [3, 3, 0]},
    }
    result = slfem.removal(plain(keys))
    assert result.recommended.depth == 21
    assert ("practical_minimum" in codes(result)) == warns
    assert np.interp([10, 30], result.profile.depths, result.profile.mean) == pytest.approx([3, 0])


@pytest.mark.parametrize(("least_at_means", "blamed"), [(29.5, True), (5, False)])
def test_the_mean_content_is_said_to_decide_only_where_it_does(least_at_means, blamed):
    case = published("quay-wall", FEW)
    cuts, scan = (
        Cuts(case, checked_repair(case)),
        ScannedRanges(((0, 60),), 0.05, ((least_at_means, 60),)),
    )
    reason = _reason(cuts, LeastDepth(30, governing_limit(cuts, 30, scan)))
    assert ("The mean content decides" in str(reason)) == blamed
