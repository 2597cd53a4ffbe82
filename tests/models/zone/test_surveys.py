"""What any survey must do to β, and forecasts of cored members against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import slfem
from research.surveys.judging import run, score
from research.surveys.structures import ASSUMED, Structure
from slfem.physics.closed_forms.ingress import composite_media
from tests.support import codes, messages, plain, spread, tau

NOISE = 0.04
"""Two standard deviations of the difference of two β, by the chain and the samples together."""
STRUCTURES = st.builds(Structure, spread(24, 34), exposure=st.sampled_from(["XS2", "XD3"]))
SEEDS = st.integers(0, 1000)
FEW = settings(max_examples=4)


def surveyed(structure, cores, seed):
    tables = structure.case(cores, np.random.default_rng(seed))
    return tables | {"analysis": tables["analysis"] | {"samples": 16384}}


def with_cores(tables, more):
    return tables | {"residual": {key: own + more[key] for key, own in tables["residual"].items()}}


def found(tables):
    return run(tables).reliability.fe


@FEW
@given(STRUCTURES, st.integers(3, 9), SEEDS)
def test_a_clean_core_counts_as_one_place_that_does_not_fail(structure, cores, seed):
    tables = surveyed(structure, cores, seed)
    clean = replace(structure, sheltered=1).cores(1, 25, np.random.default_rng(seed), "clean")
    before, after = found(tables), found(with_cores(tables, clean))
    at_most = -special.ndtri(before.pf * cores / (cores + 1))
    assert before.beta - NOISE <= after.beta <= at_most + NOISE


@FEW
@given(STRUCTURES, SEEDS, st.integers(80, 200))
def test_a_deep_reading_counts_as_one_bar_that_does_not_fail(structure, seed, deep):
    tables = surveyed(structure, 4, seed)
    readings = tables["concrete"]["cover"]["readings"]
    deeper = tables | {"concrete": tables["concrete"] | {"cover": {"readings": [*readings, deep]}}}
    before, after = found(tables).pf, found(deeper).pf
    assert before * (len(readings) - 1) / (len(readings) + 1) <= after <= before * 1.01


@FEW
@given(STRUCTURES, SEEDS, st.sampled_from([0, 1]))
def test_samples_that_agree_raise_beta_no_more_than_they_narrow_it(structure, seed, spots):
    tables = surveyed(structure, 5, seed)
    is_kept = np.array(tables["residual"]["depths"]) > (50 if spots else 0)
    again = {key: np.array(own)[is_kept].tolist() for key, own in tables["residual"].items()}
    again["cores"] = [f"again {name}" for name in again["cores"]]
    before, after = found(tables), found(with_cores(tables, again))
    narrowed = np.ptp(before.beta_survey_interval) - np.ptp(after.beta_survey_interval)
    assert after.beta - before.beta <= max(narrowed, 0) + NOISE


@FEW
@given(STRUCTURES, SEEDS, st.randoms())
def test_the_order_the_names_and_the_units_change_nothing(structure, seed, random):
    tables = surveyed(structure, 4, seed)
    order = random.sample(range(20), 20)
    points = {key: [own[at] for at in order] for key, own in tables["residual"].items()}
    points["cores"] = [name[::-1] + "x" for name in points["cores"]]
    points["depths"] = [f"{depth / 25.4:.15g} in" for depth in points["depths"]]
    points["chloride"] = [3.2 * content for content in points["chloride"]]
    critical = {"dist": "beta", "mean": 1.92, "sd": 0.48, "min": 0.64, "max": 6.4}
    other = tables | {
        "chloride_unit": "kg/m³",
        "concrete": tables["concrete"] | {"binder_content": 320},
        "criteria": tables["criteria"] | {"critical_chloride": critical},
        "residual": points,
    }
    assert found(other).beta == pytest.approx(found(tables).beta, abs=0.002)


@pytest.mark.parametrize(
    "contents",
    [[3, 1.4, 0.5, 0.9, 0.9, 0.3], [3, 1.6, 0.95, 0.9, 0.9, 0.9]],
    ids=["bump", "level tail"],
)
@pytest.mark.parametrize("table", ["residual", "inspection"])
def test_what_every_core_holds_at_the_bars_is_there_at_most_places(contents, table):
    points = {
        "depths": [5, 15, 27, 42, 58, 75] * 6,
        "chloride": [content * (0.95 + core / 50) for core in range(6) for content in contents],
    }
    keys = {"residual": points} if table == "residual" else {"inspection": [points | {"age": 30}]}
    result = slfem.run(
        plain(keys | {"concrete.diffusion_coefficient": 1e-12, "analysis.samples": 2048})
    )
    curve = (result.updated or result.reliability.fe).curve
    # Laplace's rule: after six of six, a seventh place is critical with a chance of 7/8.
    just_after = np.searchsorted(curve.times, 0 if table == "residual" else 30.01)
    assert curve.pf[just_after] > 0.8


def test_one_far_worse_place_in_twelve_keeps_its_share():
    """It is critical at the bars now, and the others are far from it."""
    tables = surveyed(Structure(18, scatter=(0.1, 0.05)), 11, 1)
    ponded = Structure(70, 4, (0, 0)).cores(1, 25, np.random.default_rng(0), "ponded")
    assert found(with_cores(tables, ponded)).pf_at_start == pytest.approx(1 / 12, rel=0.35)


def test_a_zone_without_salt_is_not_taken_for_a_salted_one_that_was_missed():
    assert found(surveyed(Structure(sheltered=1), 4, 0)).beta > 2.5


@pytest.mark.parametrize("name", ["four years old", "spot samples"])
def test_simulated_surveys_state_the_true_probability(name):
    """The limits are three standard errors of the mean of eight surveys."""
    result = score(ASSUMED[name], 10, 8)
    assert result.stated == pytest.approx(result.truth, abs=0.06)
    assert result.held >= 5 / 8


def test_a_stated_convection_depth_that_the_front_has_hardly_passed_hides_no_salt():
    young = ASSUMED["four years old"]
    tables = surveyed(young, 8, 0)
    stated = tables | {"exposure": tables["exposure"] | {"convection_depth": 10}}
    assert found(stated).pf > young.true_pf()
    one_core = {key: own[:4] for key, own in tables["residual"].items()}
    surface = slfem.load_case(tables | {"residual": one_core}).exposure.surface_chloride.mean
    assert surface > 2 * one_core["chloride"][0]


def test_one_core_that_gives_the_coefficient_is_warned_of():
    one, three = (surveyed(Structure(), cores, 0) for cores in (1, 3))
    stated = one | {"concrete": one["concrete"] | {"diffusion_coefficient": 3e-12}}
    assert "One core" in messages(run(one), "few_cores")
    assert "few_cores" not in codes(run(three)) + codes(run(stated))
    assert run(one).reliability.fe.beta_survey_interval is None


DEPTHS = np.array([3.0, 8, 14, 22, 30, 40, 52])


def alike(contents, age):
    """An inspection with thirty cores that hardly differ."""
    factors = np.random.default_rng(0).lognormal(0, 0.02, (30, len(DEPTHS)))
    points = {"depths": DEPTHS.tolist() * 30, "chloride": (factors * contents).ravel().tolist()}
    return {"inspection": [points | {"age": age}], "analysis.samples": 2048}


def median_life(keys):
    return slfem.run(plain(keys)).updated.time_to_critical_percentiles["50"]


def life_at_means(keys):
    return slfem.run(plain(keys)).deterministic.time_to_critical


@pytest.mark.parametrize(
    "physics",
    [
        {},
        {"concrete.coefficient_type": "instantaneous", "concrete.ageing_stops": 25},
        {"concrete.binding": {"isotherm": "langmuir", "alpha": 2, "beta": 0.5}},
        {"exposure.build_up": {"shape": "linear", "years": 20}},
    ],
    ids=["plain", "instantaneous", "binding", "build-up"],
)
def test_cores_correct_a_wrong_prior_to_the_member_that_gave_them(physics):
    physics = physics | {"analysis.horizon": 300, "analysis.models": ["fe"]}
    true = physics | {"concrete.diffusion_coefficient": 3e-12, "exposure.surface_chloride": 4}
    contents = slfem.transport(plain(true), [12], DEPTHS).chloride[0]
    wrong = physics | {"concrete.diffusion_coefficient": {"mean": 1.5e-12, "cov": 0.3}}
    assert median_life(wrong | alike(contents, 12)) == pytest.approx(life_at_means(true), rel=0.15)


def test_cores_through_a_repair_correct_its_coefficient():
    def content(depth, time):
        return composite_media(depth - 25, 25.0, tau(4e-12, 0.3, time), tau(5e-12, 0.3, time), 3.0)

    mortar = {"removal_depth": 25, "diffusion_coefficient": 1e-12, "ageing_exponent": 0.3}
    life = median_life({"repair": mortar, "concrete.age": 30} | alike(content(DEPTHS, 8), 38))
    assert content(np.array([50.0]), life) == pytest.approx(0.6, rel=0.1)


def test_the_interval_of_cover_readings_is_that_of_their_order_statistics():
    """Where the front ends at the sixth of 40 readings, the true p_f is Beta(6, 35)."""
    readings = stats.norm(60, 8).ppf(np.arange(1, 41) / 41)
    critical = 3 * special.erfc(readings[5] / (2 * np.sqrt(tau(5e-12, 0.3, 50))))
    keys = {
        "concrete.cover": {"readings": readings.tolist()},
        "criteria.critical_chloride": critical,
    }
    result = slfem.run(plain(keys | {"analysis.samples": 8192, "criteria.target_beta": 1}))
    expected = -special.ndtri(stats.beta(6, 35).ppf([0.95, 0.05]))
    assert result.reliability.fe.beta_survey_interval == pytest.approx(expected, abs=0.06)
    assert "could be 0.7 to 1.5" in result.verdict
    assert (result.inspect_by, result.more_cores) == (None, ())


def test_the_next_inspection_is_due_when_the_lower_end_reaches_the_target():
    tables = surveyed(Structure(24), 6, 3)
    result = run(tables)
    assert 1 < result.inspect_by < (result.reliability.fe.service_life or np.inf)
    then = tables | {"criteria": tables["criteria"] | {"service_life": result.inspect_by}}
    assert found(then).beta_survey_interval[0] == pytest.approx(1.3, abs=0.08)


def test_more_cores_are_worth_most_where_few_leave_the_verdict_open():
    def chances(length, cores):
        tables = surveyed(Structure(length), cores, 5)
        beta = found(tables).beta
        near = run(tables | {"criteria": tables["criteria"] | {"target_beta": beta + 0.15}})
        far = run(tables | {"criteria": tables["criteria"] | {"target_beta": beta + 1.5}})
        assert ("leaves open" in near.verdict, "leaves open" in far.verdict) == (True, False)
        return [[each.chance for each in result.more_cores] for result in (near, far)]

    (few, far), (many, _) = chances(28, 4), chances(28, 30)
    assert 0.1 < few[0] < few[2] < 0.5
    assert max(far) < 0.02
    assert many[0] < few[0] / 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"residual.widths": [10]}, "1 entries for 10 depths"),
        ({"residual.widths": [11] * 10}, "outside the concrete"),
        ({"layer": [{"thickness": 20, "existing": True, "age": 25}]}, "only 25"),
        ({"layer": [{"thickness": 20, "material": "PCC I", "age": 5}]}, "existing = true"),
        ({"layer": [{"thickness": 20, "material": "PCC I", "existing": True}]}, "its age in years"),
    ],
)
def test_a_survey_that_does_not_add_up_is_refused(keys, words):
    with pytest.raises(slfem.InputError, match=words):
        slfem.load_case(surveyed(Structure(), 2, 0), keys)
