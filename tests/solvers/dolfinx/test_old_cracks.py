"""Cracks that opened before t = 0.

An old member whose residual profile is its exact erfc must agree with the same member followed
from new, whose works are then a later stage. That solve has no past, and takes no difference.
"""

import numpy as np
import pytest
from scipy import special

import slfem
from slfem.case.schema import stated
from slfem.errors import InputError
from slfem.models.chloride import SampledCase, case_times
from slfem.models.old_cracks import crack_age_sentence
from slfem.models.section.at_means import (
    crack_warnings,
    section_peak,
    solver_for,
    surrogate_builder,
)
from slfem.studies.run.assessment import assess
from tests.solvers.dolfinx.strips import strip
from tests.solvers.dolfinx.test_cracks import ASIDE, DEPTHS, NO_AGEING, WHIPPLE
from tests.solvers.dolfinx.test_options import highest
from tests.support import DATA, plain, tau

pytestmark = pytest.mark.dolfinx
FINDING = DATA / "findings" / "zone" / "old-crack-starts-clean.toml"
AGE, TIMES = 30, np.array([1.0, 5.0, 20.0])
CRACK = {
    "shape": "crack",
    "crack_width": 0.2,
    "crack_spacing": 300,
    "crack_depth": 35,
    "refinement": 0.6,
}
NEW = {"concrete.diffusion_coefficient": 3e-12, "exposure.convection_depth": 4, "section": CRACK}
MORTAR = {"diffusion_coefficient": 1e-12, "ageing_exponent": 0.4}


def aged(age=AGE, coefficient=3e-12, exponent=0.3, zone=4):
    depths = np.arange(0.0, 160.0)
    erfc = special.erfc(np.maximum(depths - zone, 0) / (2 * tau(coefficient, exponent, age) ** 0.5))
    return {
        "residual": {"shape": "interpolate", "depths": [*depths], "chloride": [*(3 * erfc)]},
        "concrete.age": age,
        "analysis.credit_age": True,
    }


def old(keys):
    return plain(NEW | aged() | keys)


def test_the_finding_has_the_life_that_finite_volumes_give_from_first_exposure():
    result = assess(slfem.load_case(FINDING), with_dolfinx=False)
    assert (result.section.time_to_critical, result.passed) == (pytest.approx(44, abs=1), False)
    assert result.case.section.crack_age is None
    assert "open for 30 years" in str(crack_age_sentence(result.case))


@pytest.mark.parametrize(
    "works",
    [
        {"sealed": True},
        {"coating_resistance": 100},
        {"removal_depth": 20, **MORTAR},
        {"removal_depth": 42, **MORTAR},
        {"thickness": 40, **MORTAR},
    ],
    ids=["seal", "coating", "cut", "cut past the tip", "overlay"],
)
def test_an_old_member_agrees_with_the_same_one_followed_from_new(works):
    from_new = highest(plain(NEW | {"stage": [{"start": AGE, **works}]}), AGE + TIMES)
    found = highest(old({"stage": [{"start": 0, **works}]}), TIMES)
    assert found == pytest.approx(from_new, rel=0.01)


def test_the_past_ages_from_new_without_credit_for_age_and_was_exposed_under_a_seal():
    moment, keys = np.array([1e-4]), {"analysis.credit_age": False, "exposure.sealed": True}
    from_new = highest(plain(NEW), np.array([AGE]))
    assert highest(old(keys), moment) == pytest.approx(from_new, rel=0.01)


def test_a_younger_crack_has_let_in_less():
    ages = (0, 0.1, 5, 29.9, 30)
    found = [highest(old({"section.crack_age": age}), TIMES[:1]).item() for age in ages]
    assert found[:-1] == sorted(found[:-1])
    assert found[-2] == pytest.approx(found[-1], rel=0.005)


def test_a_dated_crack_agrees_with_one_that_opened_in_concrete_of_that_age():
    opened = highest(plain(NEW | aged(20) | {"section.crack_age": 0}), 10 + TIMES)
    assert highest(old({"section.crack_age": 10}), TIMES) == pytest.approx(opened, rel=0.01)


def meshed(folder, keys, crack=lambda x, y: x == 0, cut=0):
    section = strip(folder / "a.inp", ASIDE, DEPTHS, cover=50, cut=cut, crack=crack)
    return plain(
        NO_AGEING | aged(2, 1e-12, 0, 0) | {"section": section | {"crack_width": 0.1}} | keys
    )


def test_an_old_crack_in_a_users_mesh_follows_whipples_solution(tmp_path):
    found = highest(meshed(tmp_path, {}), np.array([1e-5, 8.0]))
    assert found / 3 == pytest.approx(WHIPPLE, abs=0.002)


def test_in_a_repaired_mesh_only_a_crack_that_reaches_old_concrete_has_a_past(tmp_path):
    repair, moment = {"repair": {"removal_depth": 20, **MORTAR}}, np.array([1e-5])
    found = highest(meshed(tmp_path, repair, cut=20), moment)
    assert found / 3 == pytest.approx(WHIPPLE[0], abs=0.002)
    shallow = meshed(tmp_path, repair, lambda x, y: (x == 0) & (y <= 20), cut=20)
    with solver_for(shallow) as solver:
        assert solver.old_crack_depth is None


def test_a_mesh_that_does_not_show_the_surface_as_built_is_refused(tmp_path):
    overlay = {"repair": {"removal_depth": 10, "thickness": 20, **MORTAR}}
    with pytest.raises(InputError, match="moved the surface by 10 mm"):
        solver_for(meshed(tmp_path, overlay, cut=20))


def test_cracks_that_end_within_a_repair_are_new_unless_they_are_dated():
    repair = {"repair": {"removal_depth": 42, **MORTAR}}
    unstated, new, dated = (
        old(repair | {"section.crack_age": a} if a is not None else repair) for a in (None, 0, AGE)
    )
    times = np.array([0.0, 1.0])
    assert section_peak(unstated, times) == section_peak(new, times) < section_peak(dated, times)
    warned = [[w.code for w in crack_warnings(each)] for each in (unstated, new, dated)]
    assert ["crack_taken_as_new" in each for each in warned] == [True, False, False]


def test_a_search_keeps_the_past_behind_a_cut_that_passes_the_tip():
    """A cut in front of the bars cannot lower their content at once."""
    keys = {"repair": {"removal_depth": 42, **MORTAR}, "criteria.service_life": 0.1}
    result = slfem.removal(old(keys | {"section.refinement": 0.3, "criteria.critical_chloride": 2}))
    depths, peaks = np.array(result.curve.depths), np.array(result.curve.peak_at_steel)
    at_bars = highest(plain(NEW), np.array([AGE])).item()
    assert peaks[depths < 48] == pytest.approx(at_bars, rel=0.03)


def test_a_coefficient_that_would_have_salted_the_sound_concrete_is_warned_of():
    fitting, high = old({}), old({"concrete.diffusion_coefficient": 9e-12})
    warned = [[w.code for w in crack_warnings(each)] for each in (fitting, high)]
    assert ["crack_past_understated" in each for each in warned] == [False, True]


def test_each_option_of_a_plan_is_built_on_the_old_cracks():
    """With a critical content that only the old excess reaches, no layer can pass."""
    at_bars = highest(plain(NEW), np.array([AGE])).item()
    tables = stated(old({"criteria.critical_chloride": 0.9 * at_bars}))
    options = [{"name": "Nothing"}, {"name": "Refill", "removal_depth": 42, **MORTAR}]
    (zone,) = slfem.plan(tables | {"zone": [{"name": "A", "area": 10}], "option": options}).zones
    assert [option.service_life for option in zone.options] == [0, 0]


def test_the_surrogate_follows_full_solves_of_a_cut_in_front_of_old_cracks():
    keys = {
        "concrete.cover": {"mean": 60, "sd": 7},
        "concrete.diffusion_coefficient": {"mean": 3e-12, "cov": 0.2},
        "exposure.surface_chloride": {"dist": "lognormal", "mean": 3, "cov": 0.3},
        "repair": {"removal_depth": 20, **MORTAR},
        "criteria.service_life": 5,
    }
    case = old(keys)
    with solver_for(case) as solver:
        builder = surrogate_builder(SampledCase(case), solver, case_times(case))
        error = builder.check(builder.build(14), 14, 6, 0.0)
    assert error.rms < 0.02


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (aged() | {"section.crack_age": 31}, "more than concrete.age"),
        ({"section.crack_age": 5}, "needs concrete.age"),
        ({"section.crack_age": 5, "concrete.age": 30}, "needs an old member"),
        ({"residual": aged()["residual"]}, "concrete.age is missing"),
        (
            {"exposure": {"sealed": True}, "concrete.age": 30, "analysis.credit_age": True},
            "surface_chloride is missing",
        ),
        (
            {
                "section": {
                    "shape": "crack",
                    "crack_width": 1,
                    "crack_spacing": 99,
                    "crack_age": 5,
                },
                "repair": {"removal_depth": 20, **MORTAR},
                "concrete.age": 30,
            },
            "needs section.crack_depth",
        ),
    ],
)
def test_a_past_that_the_case_does_not_describe_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        solver_for(plain(NEW | keys))
