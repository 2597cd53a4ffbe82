import csv
import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import slfem
from slfem.case.schema import stated
from slfem.models.carbonation import CarbonationVariables, front_of
from slfem.studies.carbonation_reliability import required_cover
from slfem.studies.run.assessment import assess
from slfem.verification.published import carbonation
from tests.support import CASES, FEW, call, codes, messages, plain, published, tau

FACADE = CASES / "facade-carbonation.toml"
FIXED = {"concrete.cover": 27, "carbonation.depth": 9}
MEASURED = {"carbonation.depth": 9, "carbonation.measured_at": 10}


def facade(overrides=None):
    return published("facade-carbonation", overrides)


def run(case):
    return assess(case, with_dolfinx=False)


def normal_beta(time, cover=27, sd=4.2):
    growth = math.sqrt(time / 10)
    return (cover - 9 * growth) / math.hypot(sd, 3.2 * growth)


def test_the_printed_values_of_report_19_are_reached():
    checks = list(carbonation())
    assert len(checks) == 12
    assert [check.name for check in checks if not check.passed] == []


def test_two_normal_values_give_the_closed_form():
    found = run(facade()).carbonation
    assert found.beta == pytest.approx(normal_beta(50), abs=0.002)
    assert found.beta_mean_value == pytest.approx(normal_beta(50), abs=1e-8)
    life = optimize.brentq(lambda time: normal_beta(time) - 1.28, 1, 50)
    assert found.service_life == pytest.approx(life, rel=0.002)
    assert found.deterministic.time_to_steel == pytest.approx(90)
    assert found.sensitivities["concrete.cover"] == pytest.approx(4.2 / 8.297, abs=0.005)


@pytest.mark.parametrize("mean", [12, 60])
def test_the_required_cover_keeps_a_stated_cov(mean):
    found = run(facade({"concrete.cover": {"mean": mean, "cov": 0.2}})).carbonation
    cover = optimize.brentq(lambda cover: normal_beta(50, cover, 0.2 * cover) - 1.28, 10, 100)
    assert cover <= found.required_cover < cover + 0.05


def test_no_cover_reaches_a_target_past_one_over_its_cov():
    keys = {"concrete.cover": {"mean": 30, "cov": 0.5}, "criteria.target_beta": 2.5}
    assert slfem.design(facade(keys | FEW), "cover").carbonation.value is None


def test_no_cover_passes_only_because_none_of_a_few_samples_fails():
    """No failure in 512 shows p_f < 1 - 0.025^(1/512), or β > 2.45 (Clopper and Pearson 1934)."""
    keys = {"criteria.target_beta": 2.6, "analysis.samples": 512}
    assert required_cover(facade(keys)) is None


@pytest.mark.parametrize("method", ["form", "importance"])
def test_the_other_methods_find_the_cover_of_the_closed_form(method):
    keys = {"criteria.target_beta": 3.8, "analysis.method": method}
    cover = optimize.brentq(lambda cover: normal_beta(50, cover) - 3.8, 10, 100)
    assert required_cover(facade(keys | FEW)) == pytest.approx(cover, abs=0.1)


def test_sampling_sees_the_skew_that_the_mean_value_method_does_not():
    depth = {"dist": "lognormal", "mean": 9, "sd": 3.2}
    found = run(facade({"concrete.cover": 45, "carbonation.depth": depth})).carbonation
    spread = math.sqrt(math.log1p((3.2 / 9) ** 2))
    assert found.beta == pytest.approx(math.log(math.sqrt(5)) / spread + spread / 2, abs=0.005)
    assert found.beta_mean_value == pytest.approx(normal_beta(50, 45, 0))


@pytest.mark.parametrize(
    ("measured", "own", "factor"), [(0.55, 0.6, 1.125), (0.6, 0.7, 4 / 3), (0.7, 0.7, 1)]
)
def test_a_more_open_concrete_than_the_measured_one_carbonates_deeper(measured, own, factor):
    ratios = {
        "carbonation.measured_water_binder_ratio": measured,
        "carbonation.water_binder_ratio": own,
    }
    result = run(facade(FIXED | ratios | {"analysis.times": [10]}))
    assert result.carbonation.deterministic.depths == pytest.approx([9 * factor])
    assert codes(result) == []


def test_a_ratio_outside_the_tests_behind_the_equation_is_flagged():
    ratios = {"carbonation.measured_water_binder_ratio": 0.6, "carbonation.water_binder_ratio": 0.4}
    assert "0.5 to 0.7" in messages(run(facade(FIXED | ratios)), "unusual_input")


def test_nothing_random_gives_a_time_and_no_beta(tmp_path):
    sets = ["--set", "concrete.cover=18", "--set", "carbonation.depth=9"]
    found = call("run", FACADE, *sets, "--json", "--out", tmp_path).json
    assert "does not last 50 years" in found["verdict"]
    assert found["carbonation"]["beta"] is found["carbonation"]["beta_mean_value"] is None
    assert found["carbonation"]["service_life"] == pytest.approx(40)
    assert found["carbonation"]["required_cover"] == pytest.approx(9 * math.sqrt(5))


def test_carbonation_alone_shows_no_chloride_value(tmp_path):
    found = call("run", FACADE, "--set", "analysis.samples=4096", "--json", "--out", tmp_path).json
    assert not {"deterministic", "reliability", "initiation"} & found.keys()
    assert found["inputs"].keys() == {"title", "concrete", "carbonation", "criteria", "analysis"}
    assert stated(slfem.load_case(found["inputs"])) == found["inputs"]
    shown = (tmp_path / "report.html").read_text() + (tmp_path / "result.json").read_text()
    assert [word for word in ("chloride", "diffusion", "ageing") if word in shown.lower()] == []
    with (tmp_path / "carbonation.csv").open(encoding="utf-8-sig") as file:
        row = next(row for row in csv.DictReader(file) if float(row["time"]) == 10)
    assert float(row["depth_p95"]) == pytest.approx(9 + 1.645 * 3.2, abs=0.05)


def marched(rate, layer, removal, cover, age):
    """Slice by slice: one that still binds takes 2x·dx/rate², and a carbonated one no time."""
    steel = layer + cover - removal
    x = (np.arange(200_000) + 0.5) * steel / 200_000
    spent = (x > layer) & (x - layer + removal < rate * math.sqrt(age))
    return 0.0 if spent[-1] else float((2 * x * ~spent).sum() * steel / 200_000 / rate**2)


@pytest.mark.parametrize(
    ("layer", "removal", "age"),
    [(10, 0, 40), (10, 10, 40), (20, 20, 40), (0, 5, 40), (35, 35, 200), (20, 10, 100)],
)
def test_the_front_starts_again_at_a_repair_and_skips_what_is_carbonated(layer, removal, age):
    repair = {"repair": {"thickness": layer, "removal_depth": removal}, "concrete.age": age}
    case = facade(FIXED | repair)
    values = CarbonationVariables(case).means()
    front = front_of(case, values)
    time = front.time_to_steel
    assert time == pytest.approx(marched(9 / math.sqrt(10), layer, removal, 27, age), rel=1e-4)
    if time:
        assert front.depth(time).item() == pytest.approx(layer + 27 - removal)
    else:
        assert front.depth(time).item() > layer + 27 - removal
    assert ("repair_not_measured" in codes(run(case))) == (layer > 0)


def test_an_overlay_cannot_help_the_steel_that_is_carbonated_already():
    overlay = {"repair": {"thickness": 30, "removal_depth": 0}, "concrete.age": 60}
    found = run(facade(overlay)).carbonation
    assert found.pf_at_start == pytest.approx(special.ndtr(-normal_beta(60)), abs=5e-4)
    assert found.required_cover is found.beta_mean_value is None


def test_an_age_counts_where_the_chloride_starts_from_it():
    aged = MEASURED | {"concrete.cover": 27, "concrete.age": 30}
    assert run(plain(aged)).carbonation.service_life == pytest.approx(90)
    credited = run(plain(aged | {"analysis.credit_age": True}))
    assert credited.carbonation.service_life == pytest.approx(60)
    assert "first exposure" in messages(run(facade(FIXED | {"concrete.age": 30})), "unused_input")


@pytest.mark.parametrize("models", [["fe"], ["simplified"]])
def test_both_causes_act_on_the_same_cover(models):
    result = run(
        plain(
            {
                "concrete.cover": {"mean": 62, "sd": 10},
                "exposure.surface_chloride": {"mean": 1.9, "sd": 0.3},
                "carbonation": {"depth": {"mean": 48, "sd": 5}, "measured_at": 50},
                "analysis.models": models,
                "analysis.samples": 2**15,
            }
        )
    )

    def survives(cover):
        most = 0.6 / special.erfc(cover / 2 / math.sqrt(tau(5e-12, 0.3, 50)))
        both = stats.norm.cdf(most, 1.9, 0.3) * stats.norm.cdf(cover, 48, 5)
        return both * stats.norm.pdf(cover, 62, 10)

    pf = 1 - integrate.quad(survives, 1, 130)[0]
    chloride = result.reliability.by_model()[models[0]]
    assert result.initiation.pf == pytest.approx(pf, abs=0.002)
    assert max(chloride.pf, result.carbonation.pf) + 0.02 < pf
    assert pf < 1 - (1 - chloride.pf) * (1 - result.carbonation.pf) - 0.02


@pytest.mark.parametrize("seed", range(4))
def test_a_second_cause_never_improves_a_repair(seed):
    keys = MEASURED | {"carbonation.depth": {"mean": 2, "sd": 0.5}, "analysis.models": ["fe"]}
    result = run(published("quay-wall", keys | {"analysis.samples": 512, "analysis.seed": seed}))
    assert result.initiation.beta <= result.reliability.fe.beta
    assert result.initiation.service_life <= result.reliability.fe.service_life


def test_the_verdict_fails_on_carbonation_where_the_chloride_passes(tmp_path):
    sets = ["carbonation.depth.mean=25", "analysis.samples=4096", 'analysis.models=["simplified"]']
    arguments = [word for each in sets for word in ("--set", each)]
    found = call("run", CASES / "coastal-facade.toml", *arguments, "--json", "--out", tmp_path).json
    assert found["reliability"]["simplified"]["meets_target"]
    assert found["initiation"]["meets_target"] is False
    assert "does not last" in found["verdict"]
    assert "Carbonation is the likelier" in found["verdict"]


@pytest.mark.parametrize(
    ("depth", "said"), [(20, "carbonation reaches"), (5, "Carbonation does not")]
)
def test_with_nothing_random_the_earlier_cause_governs(depth, said):
    result = run(plain(MEASURED | {"concrete.cover": 80, "carbonation.depth": 2 * depth}))
    assert result.initiation is None
    assert said in result.verdict
    assert ("does not last" in result.verdict) == (depth == 20)


def test_a_random_depth_alone_is_sampled_against_a_fixed_chloride():
    depth = {"carbonation.depth": {"mean": 30, "sd": 4}, "concrete.cover": 80}
    result = run(plain(MEASURED | depth | FEW))
    assert result.reliability is None
    assert result.initiation.beta == pytest.approx((80 / math.sqrt(5) - 30) / 4, abs=0.01)


def test_design_finds_the_cover_for_carbonation_alone():
    found = call("design", FACADE, "--find", "cover", "--json").json
    cover = optimize.brentq(lambda cover: normal_beta(50, cover) - 1.28, 10, 100)
    assert found["carbonation"]["value"] == pytest.approx(cover, abs=0.03)
    assert found["fe"]["value"] is None


@pytest.mark.parametrize("name", ["facade-carbonation", "coastal-facade"])
@pytest.mark.parametrize(
    "command", [["removal"], ["calibrate"], ["nomogram"], ["design", "--find", "thickness"]]
)
def test_the_commands_for_chloride_refuse_carbonation(name, command):
    called = call(command[0], CASES / f"{name}.toml", *command[1:], "--json")
    assert (called.status, "carbonation does not go with" in called.err) == (2, True)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"concrete.ageing_exponent": 0.3}, "concrete.diffusion_coefficient is missing"),
        ({"concrete.ageing_exponent": 0.3}, "because of concrete.ageing_exponent"),
        ({"exposure.surface_chloride": 3}, "criteria.critical_chloride is missing"),
        ({"analysis.credit_age": True}, "because of analysis.credit_age"),
        ({"carbonation.water_binder_ratio": 0.7}, "measured_water_binder_ratio is missing"),
        ({"carbonation.depth": 0.009}, "For metres"),
        ({"carbonation.measured_at": 0}, "out of range"),
        ({"repair.removal_depth": 10}, "concrete.age is missing"),
        ({"repair.removal_depth": 10, "concrete.age": 5}, "is after the repair"),
        ({"section": {"shape": "corner", "bar_diameter": 12}}, "does not go with [section]"),
        ({"inspection": [{"age": 9, "depths": [5], "chloride": [1]}]}, "with [[inspection]]"),
    ],
)
def test_a_faulty_case_says_why(keys, said):
    with pytest.raises(slfem.InputError) as error:
        facade(keys)
    assert said in str(error.value)


def test_a_slip_in_a_key_does_not_ask_for_chloride():
    with pytest.raises(slfem.InputError, match=r"^concrete.covr .* Did you mean cover\?$"):
        facade({"concrete.covr": 30})
