import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import erfc, erfcinv, ndtr, ndtri

import slfem
from slfem.report.formats.folder import report_files
from slfem.report.pages.run import run_page
from slfem.studies.run.assessment import assess
from tests.support import DATA, FEW, as_json, codes, messages, plain, published, repairs, tau


def near(time, share, years):
    return time and pytest.approx(time, rel=share, abs=years)


@pytest.mark.parametrize("path", sorted(DATA.glob("*.expected.json")), ids=lambda path: path.name)
def test_a_run_agrees_with_independent_finite_volumes(path):
    expected = json.loads(path.read_text())
    # At β = -2.9 only 1 sample in 560 survives, so it takes this many to be sure of 0.03.
    case = published(path.name.split(".")[0], {"analysis.samples": 2**19})
    result = slfem.run(case)
    means, found = result.deterministic, result.reliability.fe
    assert means.at_steel == pytest.approx(expected["at_steel"], abs=0.002)
    assert means.peak_at_steel == pytest.approx(expected["peak_at_steel"], abs=0.002)
    assert means.time_to_critical == near(expected["time_to_critical"], 0.01, 0.02)
    assert found.beta == pytest.approx(expected["beta"], abs=0.03)
    assert found.beta_point_in_time == pytest.approx(expected["beta_point_in_time"], abs=0.03)
    within = found.service_life if found.service_life < case.criteria.service_life else None
    assert within == near(expected["service_life"], 0.05, 0.2)
    assert "check_failed" not in codes(result)


def test_the_time_to_critical_of_a_new_member_is_the_inverse_of_erfc():
    result = slfem.run(plain())
    needed = (25 / erfcinv(0.2)) ** 2
    expected = (needed / tau(5e-12, 0.3, 1)) ** (1 / 0.7)
    assert result.deterministic.time_to_critical == pytest.approx(expected, rel=1e-4)
    assert result.reliability is None
    assert "does not last" in result.verdict


def test_the_unsafe_side_of_the_partial_repair_is_put_down_to_cover_scatter():
    result = slfem.run(published("partial-repair"))
    # The simplified values are those of separate code for the formulas of Rahimi (2020).
    assert result.reliability.simplified.beta == pytest.approx(0.318, abs=0.03)
    assert result.reliability.simplified.service_life == pytest.approx(10.2, rel=0.05)
    assert "cover scatter" in messages(result, "simplified_unsafe")
    # First passage is the last effect, so it leads from one β of the finite volumes to the other.
    expected = json.loads((DATA / "partial-repair.expected.json").read_text())
    pf, pf_point_in_time = ndtr(-expected["beta"]), ndtr(-expected["beta_point_in_time"])
    (difference,) = (each for each in result.differences if each.time == 50)
    assert (difference.simplified, difference.fe) == pytest.approx((ndtr(-0.318), pf), abs=0.01)
    assert difference.effects["first_passage"] == pytest.approx(pf - pf_point_in_time, abs=0.005)


def test_the_unsafe_side_of_the_quay_wall_is_put_down_to_redistribution():
    result = slfem.run(published("quay-wall"))
    assert result.reliability.simplified.beta == pytest.approx(1.657, abs=0.03)
    assert "redistribution" in messages(result, "simplified_unsafe")


def test_unequal_ageing_is_named_and_frozen_ageing_makes_the_formula_exact():
    incremental = slfem.run(published("fly-ash-repair", FEW))
    frozen = slfem.run(published("fly-ash-repair", FEW | {"analysis.ageing_model": "frozen"}))
    assert "unequal_ageing" in codes(incremental)
    assert "unequal_ageing" not in codes(frozen)
    assert [result.cross_checks[0].exact for result in (incremental, frozen)] == [False, True]
    assert incremental.cross_checks[0].max_difference > 0.01
    assert frozen.cross_checks[0].max_difference < 1e-5


@pytest.mark.parametrize(
    ("name", "overrides", "code", "words"),
    [
        ("quay-wall", {"repair.removal_depth": 10}, "simplified_outside_limits", "than 2 %"),
        ("quay-wall", {"concrete.cover": 50}, "simplified_outside_limits", "within 10 mm"),
        ("quay-wall", {"concrete.cover": 95}, "simplified_outside_limits", "4.2.4.6"),
        ("quay-wall", {"exposure.sealed": True}, "unused_input", "surface_chloride"),
        ("quay-wall", {"exposure.sealed": True}, "simplified_not_applicable", "sealed"),
        ("quay-wall", {"repair.thickness": {"mean": 5, "sd": 6}}, "clamped_draws", "20.2 %"),
        ("quay-wall", {"residual.chloride": [1, 1, 3, 0.2, 2, 0.1, 0]}, "poor_fit", "R²"),
        ("new-deck", {"concrete.cover": 900}, "few_failures", "only bounded"),
    ],
)
def test_a_warning_says_what_is_wrong(name, overrides, code, words):
    assert words in messages(slfem.run(published(name, FEW | overrides)), code)


def test_a_sound_case_has_no_warning_about_its_model():
    assert set(codes(slfem.run(published("new-deck")))) <= {"check_not_run"}


def test_another_chloride_unit_changes_nothing_but_the_scale():
    scaled = {"exposure.surface_chloride": 12, "criteria.critical_chloride": 2.4}
    other = slfem.run(plain({"chloride_unit": "kg/m3", **scaled})).deterministic
    usual = slfem.run(plain()).deterministic
    assert other.time_to_critical == pytest.approx(usual.time_to_critical)
    assert other.peak_at_steel == pytest.approx(4 * usual.peak_at_steel)


def test_the_numbers_depend_on_the_seed_and_not_on_the_threads(monkeypatch):
    def numbers(threads, seed):
        monkeypatch.setenv("SLFEM_THREADS", threads)
        return json.loads(as_json(slfem.run(published("quay-wall", FEW | {"analysis.seed": seed}))))

    alone = numbers("1", 7)
    assert numbers("3", 7) == alone
    assert numbers("1", 8)["reliability"] != alone["reliability"]


def test_a_wrong_kernel_cannot_pass_the_cross_checks(monkeypatch):
    monkeypatch.setattr("slfem.solvers.layered.graded_mesh._FAR", 0.5)
    result = slfem.run(plain())
    assert "check_failed" in codes(result)
    assert result.verdict.startswith("A cross-check has failed")


@pytest.mark.parametrize("method", ["sampling", "form"])
def test_the_curves_of_a_new_member_follow_the_error_function(method):
    keys = {"concrete.cover.sd": 8, "analysis.times": [10, 50], "analysis.method": method}
    curves = assess(plain(FEW | keys), with_dolfinx=False, with_curves=True).curves
    length = 2 * np.sqrt(tau(5e-12, 0.3, 50))
    assert curves.profiles[50] == pytest.approx(3 * erfc(curves.depths / length), abs=1e-3)
    covers = 50 + 8 * ndtri([0.95, 0.5, 0.05])
    band = curves.band[:, curves.times.tolist().index(50)]
    assert band == pytest.approx(3 * erfc(covers / length), abs=0.005)


def test_a_sweep_solves_for_no_curves():
    result = assess(published("inspected-pier", {"analysis.samples": 512}), with_dolfinx=False)
    assert (result.curves, result.updated.inspections[0].curves) == (None, None)


@pytest.mark.parametrize(
    "name",
    [
        "quay-wall",
        "inspected-pier",
        "coastal-facade",
        "coastal-beam",
        pytest.param("mesh-corner", marks=pytest.mark.dolfinx),
    ],
)
def test_a_result_survives_pickle_and_is_reported_without_a_solve(name, monkeypatch):
    result = slfem.run(published(name, {"analysis.samples": 512}))
    copy = pickle.loads(pickle.dumps(result))
    monkeypatch.delattr("slfem.solvers.layered.solver.LayeredEngine.solve")
    assert as_json(copy) == as_json(result)
    assert {"profiles.csv", "at-steel.svg"} <= report_files(run_page(copy), copy).keys()


def test_every_check_of_verify_passes():
    result = slfem.verify()
    assert [check.name for check in result.checks if not check.passed] == []
    assert len(result.checks) >= 28


@settings(max_examples=12)
@given(st.booleans().flatmap(lambda salted: repairs(residual=salted, alike=not salted)))
def test_any_repair_gives_strict_json_and_passes_its_checks(keys):
    result = slfem.run(plain(keys))
    assert {type(check.exact) for check in result.cross_checks} == {bool}
    assert "check_failed" not in [each["code"] for each in json.loads(as_json(result))["warnings"]]
