"""The zone's model finds the values that its cores were made from."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from scipy import special, stats

import slfem
from research.surveys.structures import Structure
from slfem.models.variables import Variables
from slfem.models.zone import places
from slfem.models.zone.inference import infer
from slfem.studies.run.figure_data import preview

EXACT = Structure(scatter=(0, 0))


def tables(structure, cores, seed=0):
    return structure.case(cores, np.random.default_rng(seed))


def zone_of(given, overrides=None):
    return Variables(slfem.load_case(given, overrides), updated=True).zone


def test_cores_that_say_nothing_leave_the_priors_as_they_are():
    """This holds only if every step of the chain has its right Jacobian and acceptance."""
    given = tables(Structure(exposure="XS2"), 3)
    given["residual"]["sd"] = [20] * 15
    survey = zone_of(given).survey
    vague = tuple(replace(core, sd=(1e5,) * 5) for core in survey.cores)
    draws, quartiles = infer(replace(survey, cores=vague)), [0.25, 0.5, 0.75]
    expected = {
        "mean ln A": (draws.means[0, 0], stats.t(3, np.log(2.5), 1)),
        "spread of ln A": (np.log(draws.spreads[0, 0]), stats.norm(np.log(0.3), 0.6)),
        "spread of ln L": (np.log(draws.spreads[0, 1]), stats.norm(np.log(0.22), 0.6)),
        "correlation": (np.arctanh(draws.correlation[0]), stats.norm(0, 0.4)),
        "sheltered": (special.logit(draws.sheltered[0]), stats.norm(-2.5, 1.2)),
        "C0": (np.log(draws.background), stats.t(3, np.log(0.04), 0.8)),
    }
    for name, (found, prior) in expected.items():
        assert prior.cdf(np.quantile(found, quartiles)) == pytest.approx(quartiles, abs=0.06), name


def test_many_cores_give_the_zone_they_came_from():
    structure = Structure(24, 3.0, (0.4, 0.25), exposure="XS3", convection=8, sheltered=0.2)
    draws = zone_of(tables(structure, 200)).posterior.draws
    # Three standard errors of 160 salted places.
    assert np.exp(draws.means[0].mean(axis=1)) == pytest.approx([3.0, 24], rel=0.1)
    assert draws.spreads[0].mean(axis=1) == pytest.approx([0.4, 0.25], rel=0.18)
    assert draws.sheltered.mean() == pytest.approx(0.2, abs=0.085)
    assert draws.convection_depth.mean() == pytest.approx(8, abs=1.5)
    # A sheltered place has a little salt in the model, which takes up some of the true 0.035.
    assert 0.025 < draws.background.mean() < 0.037


def test_wide_increments_count_as_their_means():
    given = tables(replace(EXACT, length=14, increments=(0, 20, 40, 60)), 30)
    given["exposure"]["convection_depth"] = 0
    at_middles = given | {"residual": given["residual"] | {"widths": [0] * 90}}
    lengths = [
        np.exp(zone_of(each).posterior.draws.means[0, 1].mean()) for each in (given, at_middles)
    ]
    assert lengths[0] == pytest.approx(14, rel=0.04)
    assert lengths[1] > 1.1 * 14


def test_a_detection_limit_is_a_bound_and_not_half_of_it(tmp_path):
    """3 · erfc(x / 15 mm) is 0.055 at 25 mm and less behind, far below half of the limit."""
    rows = [f"{core},{x},{value}" for core in "ABCDE" for x, value in
            ((5, 1.91), (15, 0.47), (25, "<0.4"), (35, "<0.4"), (45, "<0.4"))]  # fmt: skip
    (tmp_path / "lab.csv").write_text("\n".join(["Core,Depth (mm),Chloride (% of binder)", *rows]))
    given = tables(EXACT, 2) | {"residual": {"file": str(tmp_path / "lab.csv")}}
    bounded, halved = (zone_of(given, keys) for keys in ({}, {"residual.below_detection": "half"}))
    assert bounded.survey.cores[0].limits == (0, 0, 0.4, 0.4, 0.4)
    held = [each.mean_place.profile.content(np.array([45.0])).item() for each in (bounded, halved)]
    assert held[0] < 0.1
    assert held[1] == pytest.approx(0.2)


@pytest.mark.parametrize("exponent", [0.1, 0.7])
def test_cores_of_two_ages_give_the_exponent(exponent):
    def inspection(age):
        structure = replace(EXACT, age=age, length=28 * (age / 25) ** ((1 - exponent) / 2))
        return structure.cores(15, age, np.random.default_rng(age)) | {"age": age}

    given = {key: table for key, table in tables(EXACT, 2).items() if key != "residual"}
    vague = {"dist": "uniform", "min": 0, "max": 0.9}
    keys = {"inspection": [inspection(12), inspection(50)], "concrete.ageing_exponent": vague}
    case = slfem.load_case(given, keys | {"concrete.age": 50})
    found = Variables(case, updated=True).mean_member().concrete.exponent.item()
    assert found == pytest.approx(exponent, abs=0.06)


def test_a_survey_is_inferred_once_whatever_else_changes():
    given = tables(Structure(), 4, seed=77)
    mortar = {"removal_depth": 20, "diffusion_coefficient": 1e-12, "ageing_exponent": 0.3}
    sliders = [
        {"concrete.cover": 60},
        {"repair": mortar},
        {"repair": mortar | {"removal_depth": 35}},
        {"criteria.critical_chloride": 0.4, "criteria.service_life": 30},
        {"concrete.age": 30, "concrete.ageing_exponent": 0.5, "exposure.temperature": 15},
    ]
    with mock.patch.object(places, "infer", wraps=infer) as inferred:
        first = slfem.run(slfem.load_case(given))
        for keys in sliders:
            preview(slfem.load_case(given, keys))
    assert inferred.call_count == 1
    assert first.reliability.fe.beta_survey_interval


def test_the_draws_are_the_same_on_any_number_of_threads(monkeypatch):
    survey = zone_of(tables(Structure(), 3)).survey
    found = []
    for threads in ("1", "3"):
        monkeypatch.setenv("SLFEM_THREADS", threads)
        found.append(infer(survey).places)
    assert np.array_equal(*found)
