import tomllib
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

from slfem import load_case, run
from slfem.studies.run.after_initiation import after_initiation, beam_verdict
from slfem.studies.warnings.inputs import input_warnings
from slfem.studies.warnings.structure import life_warnings
from tests import beam_by_hand
from tests.support import CASES, FEW, as_json, call, codes, messages, plain, published, tau

BEAM = CASES / "coastal-beam.toml"
SHORT = {"criteria.service_life": 30, "analysis.horizon": 40}
SALTED = {"residual": {"depths": [10, 30, 50], "chloride": [2.8, 1.6, 0.7]}}
MORTAR = {"diffusion_coefficient": 1e-12, "ageing_exponent": 0.5}
LOAD = stats.gumbel_r(13.427885, 1.684145)


def at_the_means(keys):
    """Only the yearly load is random."""
    tables = tomllib.loads(BEAM.read_text())
    for table in (each for each in tables.values() if isinstance(each, dict)):
        for key, value in table.items():
            if isinstance(value, dict) and key != "variable_load":
                table[key] = value["mean"]
    return load_case(tables, keys)


def initiation(cover, coefficient, exponent, share):
    def excess(time):
        return special.erfc(cover / 2 / tau(coefficient, exponent, time) ** 0.5) - share

    return optimize.brentq(excess, 0.01, 1e4)


def test_the_annual_probability_is_that_of_drawing_every_load():
    count, weak = 20_000, {"cover": 25, "rate": 4, "variable_load": 24, "concrete_strength": 12}
    by_mode = beam_by_hand.failures(count, 40, **weak)
    assert by_mode.sum(axis=0).min() > 500  # Both modes take part.
    keys = {"concrete.cover": 25, "corrosion.rate.mean": 4, "beam.variable_load.mean": 24}
    keys |= {"beam.concrete_strength.mean": 12, "analysis.samples": 2**15}
    found = after_initiation(published("coastal-beam", keys | SHORT)).structure
    failed = by_mode.sum(axis=1)
    expected = special.ndtr(-np.array(found.annual_beta)) * (count - np.cumsum(failed) + failed)
    counted, expected = (each.reshape(-1, 5).sum(axis=1) for each in (failed, expected))
    assert (np.abs(counted - expected) < 3.5 * np.sqrt(expected)).all()


def test_bending_follows_the_equations_by_hand():
    found = after_initiation(at_the_means({"concrete.cover": 25})).structure
    start = initiation(16, 0.56 * 88.3e-6 / 365.25 / 86400, 0.48, 0.49 / 2.89)
    bar = (4 * 4021 / 5 / np.pi) ** 0.5
    force = 280 * 4021 * (1 - 2 * 0.0116 * 3 * (150 - start) / bar) ** 2
    moment = force * (875 - 25 - bar / 2 - 7 / 18 * force / (0.75 * 28 * 375))
    assert found.annual_beta[149] == pytest.approx(
        stats.norm.isf(LOAD.sf(moment / 12.5e6 - 10)), abs=0.01
    )
    assert (found.governing.mode, found.governing.position) == ("bending", 5000)


@pytest.mark.parametrize(("loss", "bond"), [(0, 1), (0.1, 0.75)])
def test_shear_follows_the_equations_by_hand_with_less_bond_in_corroded_bars(loss, bond):
    keys = {"beam.yield_strength": 500, "corrosion.initial_loss": loss}
    found = after_initiation(at_the_means(keys)).structure
    d = 875 - 45 - (4021 / 5 / np.pi) ** 0.5

    def margin(q, x):
        strain = 0.41 * q * x * (10_000 - x) / 2 / (0.9 * d * 200_000 * 4021 * (1 - loss) * bond)
        return 28**0.5 * 375 * d / 3 / (1 + 120 * strain * d / 32) - q * (5000 - x)

    load, x = min((optimize.brentq(margin, 1, 500, x), x) for x in range(1000, 5000, 500))
    expected = stats.norm.isf(LOAD.sf(load - 10))
    assert found.annual_beta[0] == pytest.approx(expected, abs=1e-4)
    assert (found.governing.mode, found.governing.position) == ("shear", x)


def test_a_field_is_less_safe_than_one_value_and_becomes_it_as_it_gets_longer():
    def beta(**field):
        strength = {"dist": "lognormal", "mean": 280, "cov": 0.11, **field}
        keys = {"beam.yield_strength": strength, "criteria.service_life": 1, "analysis.horizon": 1}
        return after_initiation(
            at_the_means(keys | {"analysis.samples": 2**14})
        ).structure.annual_beta[0]

    short, long = (beta(correlation="gaussian", correlation_length=each) for each in (500, 1e7))
    assert short + 0.1 < beta() == pytest.approx(long, abs=0.02)


def test_corrosion_alone_gives_the_loss_from_the_time_of_initiation():
    rate = {"dist": "uniform", "min": 0.5, "max": 1.5}
    table = {"rate": rate, "pitting_factor": 4, "bar_diameter": 20, "initial_loss": 0.19}
    result = run(plain(FEW | {"corrosion": table}))
    found, start = result.corrosion, initiation(50, 5e-12, 0.3, 0.2)
    row, step = found.times.index(50), 2 * 0.0116 * 4 * (50 - start) / 20
    assert found.initiated == tuple(float(time > start) for time in found.times)
    assert found.mean_loss[0] == pytest.approx(0.19)
    assert found.mean_loss[row] == pytest.approx(1 - (0.9 - step) ** 2 - step**2 / 12, abs=0.002)
    assert found.loss_percentiles["95"][row] == pytest.approx(
        1 - (0.9 - 1.45 * step) ** 2, abs=0.002
    )
    assert result.structure is None and "the bars have lost" in result.verdict


@pytest.mark.parametrize(("depth", "by_carbonation"), [(30, 25), (3, 2500)])
def test_the_earlier_of_chloride_and_carbonation_starts_the_corrosion(depth, by_carbonation):
    keys = {
        "carbonation": {"depth": depth, "measured_at": 9},
        "concrete.diffusion_coefficient": 3e-12,
    }
    keys["corrosion"] = {"rate": 1, "pitting_factor": 2, "bar_diameter": 20}
    start = min(initiation(50, 3e-12, 0.3, 0.2), by_carbonation)
    loss = after_initiation(plain(keys)).corrosion.mean_loss[-1]
    assert loss == pytest.approx(1 - (1 - 2 * 0.0116 * 2 * (100 - start) / 20) ** 2, abs=0.002)


def test_the_gain_is_over_the_same_beam_without_its_repair():
    tables = tomllib.loads((CASES / "coastal-beam-repaired.toml").read_text())
    del tables["repair"]
    after = after_initiation(published("coastal-beam-repaired", FEW))
    found, left = after.structure, after_initiation(load_case(tables, FEW)).structure
    assert found.unrepaired == left
    assert found.years_gained == found.service_life - left.service_life > 50
    assert found.years_gained_interval[0] < found.years_gained < found.years_gained_interval[1]
    assert f"gains {found.years_gained:.0f} years" in after.sentence
    assert "gain_unknown" not in codes(after)


def test_a_life_past_the_horizon_bounds_the_gain():
    after = after_initiation(published("coastal-beam-repaired", FEW | {"analysis.horizon": 120}))
    found = after.structure
    assert found.years_gained is None and "gain_unknown" in codes(after)
    assert found.years_gained_interval == (120 - found.unrepaired.service_life_interval[1], None)
    assert "gains at least" in after.sentence


def test_a_seal_is_part_of_the_repair():
    keys = {"concrete.cover": 25, "repair": {"removal_depth": 0}, "exposure.sealed": True}
    case = at_the_means(keys)
    found, bare = (
        after_initiation(each).structure for each in (case, at_the_means({"concrete.cover": 25}))
    )
    assert found.service_life is None
    assert found.unrepaired.service_life == pytest.approx(bare.service_life)
    assert "sealed" not in str(list(input_warnings(case, "run")))


def test_steel_that_was_critical_before_the_repair_needs_its_loss_stated():
    keys = SALTED | {"repair": MORTAR | {"removal_depth": 90}}
    after = after_initiation(at_the_means(keys))
    assert "100.0 % of the samples" in messages(after, "past_corrosion")
    assert after.corrosion.initiated[0] == 0
    stated = after_initiation(at_the_means(keys | {"corrosion.initial_loss": 0}))
    assert "past_corrosion" not in codes(stated)


def test_with_nothing_random_the_beam_stands_until_a_year():
    after = after_initiation(at_the_means({"concrete.cover": 25, "beam.variable_load": 30}))
    assert set(after.structure.annual_beta) == {None}
    assert f"it stands for {after.structure.service_life:.0f} years" in after.sentence


def test_no_failure_in_few_samples_is_no_verdict():
    keys = {"beam.variable_load": 5, "beam.width": {"dist": "uniform", "min": 370, "max": 380}}
    after = after_initiation(at_the_means(keys | FEW | SHORT))
    assert after.structure.meets_target is None and "cannot be judged" in after.sentence


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("beam.permanent_load=70", "fails under its own permanent load"),
        ("beam.steel_area=20000", "would crush before the steel yields"),
    ],
)
def test_a_beam_that_cannot_stand_is_bad_input(setting, message):
    called = call("run", BEAM, "--set", setting)
    assert called.status == 2 and message in " ".join(called.err.split())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"beam.sections": 20}, "that takes 21"),
        ({"beam.sections": 5}, "that takes 13"),
        ({"beam.permanent_load": 2}, "own weight"),
        ({"beam.width": 220}, "at the sides"),
        (SALTED | {"repair": MORTAR | {"removal_depth": 60}}, "ends beside the bars"),
    ],
)
def test_a_beam_on_the_unsafe_side_of_the_model_is_warned_of(keys, message):
    assert message in str(after_initiation(at_the_means(keys)).warnings)


def test_a_beam_within_the_model_is_not_warned_of():
    assert after_initiation(at_the_means({"beam.sections": 13})).warnings == ()
    behind = SALTED | {"repair": MORTAR | {"removal_depth": 80}, "corrosion.initial_loss": 0}
    assert "unusual_input" not in codes(after_initiation(at_the_means(behind)))


@pytest.mark.parametrize(
    ("keys", "code", "sentence"),
    [
        ({"analysis.method": "form"}, "unused_input", "beam.method_unused"),
        ({"stage": [{"start": 1, "surface_chloride": 6}]}, "unusual_input", "beam.stages"),
        ({"repair": MORTAR | {"removal_depth": 90}}, "unusual_input", "beam.gain_needs_residual"),
    ],
)
def test_what_the_corrosion_leaves_out_is_warned_of(keys, code, sentence):
    warnings = after_initiation(at_the_means(keys | SHORT)).warnings
    assert (code, sentence) in [(each.code, each.message.code) for each in warnings]


def test_few_samples_make_the_annual_beta_rough():
    """64 beams cannot be worth the 100 effective samples that are asked for."""
    few, many = (
        after_initiation(published("coastal-beam", SHORT | {"analysis.samples": samples}))
        for samples in (256, 2**15)
    )
    assert "few_failures" in codes(few) and "few_failures" not in codes(many)


@pytest.mark.parametrize(
    ("interval", "expected"), [((29, 31), True), ((29, None), True), ((31, 33), False)]
)
def test_a_required_life_within_the_interval_is_too_close_to_call(interval, expected):
    case = at_the_means(SHORT)
    found = replace(after_initiation(case).structure, service_life_interval=interval)
    assert ("too_close_to_call" in [each.code for each in life_warnings(case, found)]) == expected


@pytest.mark.parametrize(
    ("interval", "expected"),
    [((1.2, None), "gains at least 1 year."), ((None, -2.5), "loses at least 2 years.")],
)
def test_a_bound_on_the_gain_is_told_in_whole_years(interval, expected):
    case = at_the_means(SHORT)
    found = after_initiation(case).structure
    *_, last = beam_verdict(case, replace(found, years_gained_interval=interval), True)
    assert last == f"The repair {expected}"
    *_, last = beam_verdict(case, replace(found, years_gained_interval=(0.5, None)), True)
    assert last.code == "beam.governs"


def test_what_has_no_effect_is_named():
    def unused(case, command="run"):
        return str([each for each in input_warnings(case, command) if each.code == "unused_input"])

    field = {"mean": 50, "sd": 5, "correlation": "gaussian", "correlation_length": 900}
    beam = published("coastal-beam")
    assert unused(beam) == "[]"
    assert "exposure.surface_chloride has no effect on this command" in unused(beam, "design")
    assert "beam has no effect" in unused(beam, "design")
    assert "without a [beam]" in unused(plain({"concrete.cover": field}))
    even = published("coastal-beam", {"beam.concrete_strength.cov": 0})
    assert "without scatter" in unused(even)


def test_the_numbers_do_not_depend_on_the_threads(monkeypatch):
    texts = set()
    for threads in "13":
        monkeypatch.setenv("SLFEM_THREADS", threads)
        texts.add(as_json(after_initiation(published("coastal-beam", FEW | SHORT))))
    assert len(texts) == 1


def test_a_run_reports_the_beam(tmp_path):
    settings = ["--set", "analysis.samples=4096", "--set", "beam.target_annual_beta=5"]
    found = call("run", BEAM, *settings, "--json", "--out", tmp_path).json["structure"]
    assert found["years"] == list(range(1, 201)) and len(found["annual_beta"]) == 200
    assert found["meets_target"] is False and found["governing"]["mode"] == "bending"
    page = (tmp_path / "report.html").read_text()
    assert "does not carry its loads" in page and "gaussian correlation over 2000 mm" in page
    assert len((tmp_path / "annual-beta.csv").read_text().splitlines()) == 201


def test_the_beam_left_as_it_is_keeps_its_age():
    """Its carbonation has reached the steel, and chloride never does."""
    keys = {"carbonation": {"depth": 50, "measured_at": 60}, "concrete.age": 60}
    keys |= {"exposure.surface_chloride": 0.3, "analysis.samples": 1024}
    repair = {"removal_depth": 90, "diffusion_coefficient": 2.5e-12, "ageing_exponent": 0.48}
    left, aged = (
        after_initiation(published("coastal-beam", keys | more)).structure
        for more in ({"repair": repair}, {"analysis.credit_age": True})
    )
    assert left.unrepaired.service_life == pytest.approx(aged.service_life, rel=0.02)


def test_a_change_of_the_exposure_is_no_repair():
    keys = {"stage": [{"start": 1, "surface_chloride": 6}], "analysis.samples": 1024}
    assert after_initiation(published("coastal-beam", keys)).structure.unrepaired is None
