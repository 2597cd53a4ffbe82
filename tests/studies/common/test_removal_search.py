"""The search with few trials, which a plan makes, against the full scan of `removal`."""

import pytest

import slfem
from slfem.studies.common.removal_rule import searched_repair
from slfem.studies.common.removal_search import Cuts, LeastDepth, least_passing_depth
from tests.support import FEW, plain, published

SEALED = {
    "concrete.cover": 50,
    "exposure.sealed": True,
    "criteria.critical_chloride": 3.5,
    "repair": {"removal_depth": 10, "diffusion_coefficient": 1e-12, "ageing_exponent": 0.3},
}


def cuts_of(case, **options):
    return Cuts(case, searched_repair(case), **options)


def salted_to(depth):
    """3 % of chloride, which is harmless here but breaks the rule, to half a mm short of `depth`."""
    points = {"depths": [5, depth - 0.6, depth - 0.5], "chloride": [3, 3, 0]}
    return {"residual": {"shape": "interpolate", **points}}


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (salted_to(21), LeastDepth(21, "rule")),
        (salted_to(21) | {"removal_rule": {"most_left": 9, "level": 9}}, LeastDepth(0, "no_cut")),
        (
            salted_to(55) | {"concrete.bar_diameter": 12, "repair.clearance": 20},
            LeastDepth(50 + 12 + 20, "clearance"),
        ),
        (
            salted_to(7) | {"repair.removal_depth": 30, "repair.thickness": 18},
            LeastDepth(30 - 18, "surface"),
        ),
    ],
)
def test_both_searches_stop_at_the_limit_that_governs(keys, expected):
    case = plain(SEALED | keys)
    assert least_passing_depth(cuts_of(case)) == expected
    recommended = slfem.removal(case).recommended
    assert recommended.depth == expected.depth
    assert recommended.reason.code == f"removal.reason_peak_{expected.limit}"


def test_few_trials_find_the_depth_of_the_full_scan_where_the_target_governs(monkeypatch):
    case = published("quay-wall", FEW)
    tried, case_at = set(), Cuts.case_at
    expected = LeastDepth(slfem.removal(case).recommended.depth, "target")
    monkeypatch.setattr(Cuts, "case_at", lambda cuts, x: tried.add(x) or case_at(cuts, x))
    assert least_passing_depth(cuts_of(case)) == expected
    assert {expected.depth - 1, expected.depth} <= tried
    assert len(tried) <= 8


def test_a_fixed_thickness_stays_and_limits_the_cut_to_what_leaves_a_cover():
    cuts = cuts_of(plain(SEALED | {"repair.thickness": 15}), fixed_thickness=True)
    assert cuts.whole_depths == list(range(50 + 15))
    assert cuts.case_at(40).repair.thickness.mean == cuts.thickness(40) == 15
