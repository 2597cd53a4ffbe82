"""Surveys that 0.2.0 misjudged. Each range is about the β of the curves that the cores were made
from, by a closed form or by finite volumes."""

import json
import tomllib

import pytest

import slfem
from slfem.studies.run.assessment import assess
from tests.support import DATA, as_json, codes

FOLDER = DATA / "findings" / "zone"
OVERLAY = {"layer": [{"existing": True, "thickness": 40, "age": 3}]}


def run(name, overrides=None):
    return assess(slfem.load_case(FOLDER / f"{name}.toml", overrides), with_dolfinx=False)


def zone_of(name, overrides=None):
    (zone,) = slfem.plan(FOLDER / f"{name}.toml", overrides).zones
    return zone


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("inspection-clean-core", 0.6, 1.3), ("later-inspection-drops-scatter", 0.8, 1.3)],
)
def test_the_updated_beta_is_near_the_true_one(name, low, high):
    result = run(name)
    assert low <= result.updated.beta <= high
    assert result.passed is False


@pytest.mark.parametrize(
    ("name", "option", "low", "high"),
    [
        ("young-surface-content", 0, 0.2, 1.3),
        ("spot-samples-dilute", 0, 0.8, 1.3),
        ("clean-core-forces-repair", 0, 1.5, 2.77),
        ("cover-thin-few", 0, 1.3, 1.95),
        ("cover-one-deep-reading", 0, 2, 3.8),
        ("film-clean-core", 1, 0.89, 1.19),
    ],
)
def test_the_beta_of_a_plan_is_near_the_true_one_and_its_inputs_repeat_it(name, option, low, high):
    found = zone_of(name).options[option]
    assert low <= found.beta <= high
    again = assess(slfem.load_case(json.loads(json.dumps(found.inputs))), with_dolfinx=False)
    fe = again.reliability.fe
    assert (fe.beta, fe.beta_survey_interval) == (found.beta, found.beta_survey_interval)


def test_a_clean_core_orders_no_repair_and_does_not_lower_beta():
    residual = tomllib.loads((FOLDER / "clean-core-forces-repair.toml").read_text())["residual"]
    salted = {"residual": {key: points[:15] for key, points in residual.items()}}
    zone, without = (zone_of("clean-core-forces-repair", each) for each in (None, salted))
    assert zone.recommended == "Do nothing"
    assert zone.options[0].beta >= without.options[0].beta


def test_a_buried_peak_without_a_layer_is_a_question():
    with pytest.raises(slfem.InputError, match=r"42.5 mm deep.*Do they pass through an overlay"):
        zone_of("overlay-cores")


def test_cores_through_an_overlay_give_both_coefficients():
    (option,) = zone_of("overlay-cores", OVERLAY).options
    assert 0.7 <= option.beta <= 1.3
    # The points in the overlay lie on 4.1 · erfc(x / 6.6 mm), which is 1.15e-13 m²/s at 3 years.
    tables = option.inputs["concrete"], option.inputs["layer"][0]
    coefficients = [table["diffusion_coefficient"] for table in tables]
    assert coefficients == pytest.approx([4.0e-13, 1.15e-13], rel=0.3, abs=0)
    assert slfem.run(slfem.load_case(option.inputs)).reliability.fe.beta == option.beta


def test_a_life_that_ended_before_the_measurement_is_no_pass():
    result = run("life-ends-before-measurement")
    assert ("life_already_over" in codes(result), result.passed) == (True, None)
    assert "lasts" not in result.verdict
    longer = run("life-ends-before-measurement", {"criteria.service_life": 50})
    assert "life_already_over" not in codes(longer)


def test_so_is_one_that_ended_before_the_inspection():
    result = run("inspection-clean-core", {"criteria.service_life": 20})
    assert (result.updated.meets_target, result.passed) == (True, None)
    assert "life_already_over" in codes(result)


def test_one_wall_has_one_remaining_life_by_either_route():
    surveyed, inspected = run("lock-wall-residual"), run("lock-wall-inspection")
    assert 1 / 1.5 < surveyed.reliability.fe.service_life / inspected.updated.remaining_life < 1.5
    assert surveyed.case.analysis.credit_age
    assert (surveyed.reliability.simplified, surveyed.differences) == (None, ())
    assert [code for code in codes(surveyed) if "simplified" in code or "rule" in code] == []


@pytest.mark.parametrize("name", ["lock-wall-residual", "lock-wall-inspection"])
def test_the_inputs_keep_the_increments_and_give_the_result_again(name):
    first = json.loads(as_json(run(name)))
    table = first["inputs"].get("residual") or first["inputs"]["inspection"][0]
    assert table["widths"] == [10] * 21
    again = json.loads(as_json(assess(slfem.load_case(first["inputs"]), with_dolfinx=False)))
    assert again | {"defaults": None} == first | {"defaults": None}
