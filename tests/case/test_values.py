"""Units, distributions and presets."""

import numpy as np
import pytest
from scipy import special, stats

from slfem import InputError, load_case
from slfem.case.provenance import Origin
from slfem.case.schema import origin_of, stated
from slfem.reliability.distributions import from_standard_normal
from tests.support import CASES, plain


@pytest.mark.parametrize(
    ("key", "written", "expected"),
    [
        ("concrete.cover", "2.75 in", 69.85),
        ("concrete.cover", "6cm", 60),
        ("concrete.diffusion_coefficient", "219 mm^2/year", 219e-6 / 31_557_600),
        ("concrete.diffusion_coefficient", "219 mm²/a", 219e-6 / 31_557_600),
        ("concrete.diffusion_coefficient", "5e-8 cm2/s", 5e-12),
        ("exposure.temperature", "52.7 degF", 11.5),
        ("exposure.temperature", "283.15 K", 10),
        ("exposure.temperature", "10 °C", 10),
    ],
)
def test_a_string_carries_its_unit(key, written, expected):
    table, name = key.split(".")
    assert stated(plain({key: written}))[table][name] == pytest.approx(expected, rel=1e-12, abs=0)


def test_the_scatter_of_a_temperature_is_a_difference():
    case = plain({"exposure.temperature": {"mean": "52.7 degF", "sd": "3.6 degF"}})
    assert case.exposure.temperature.sd == pytest.approx(2)


@pytest.mark.parametrize(
    ("written", "expected"), [("0.5 % of concrete", 3.0), ("14 kg/m³", 3.5), ("10 lb/yd3", 1.48319)]
)
def test_chloride_is_converted_through_the_mix(written, expected):
    mix = {"concrete.binder_content": 400, "concrete.density": 2400}
    case = plain({"exposure.surface_chloride": written, **mix})
    assert case.exposure.surface_chloride.mean == pytest.approx(expected, rel=1e-5)


def test_the_mix_is_never_guessed():
    with pytest.raises(InputError, match=r"needs concrete\.density and concrete\.binder_content"):
        plain({"exposure.surface_chloride": "0.5 % of concrete"})


@pytest.mark.parametrize(
    ("value", "reference"),
    [
        ({"mean": 50, "sd": 6}, stats.norm(50, 6)),
        (
            {"dist": "lognormal", "mean": 50, "cov": 0.5},
            stats.lognorm(np.log(1.25) ** 0.5, scale=50 / 1.25**0.5),
        ),
        (
            {"dist": "beta", "mean": 40, "sd": 20, "min": 0, "max": 100},
            stats.beta(2, 3, scale=100),
        ),
        ({"dist": "uniform", "min": 40, "max": 60}, stats.uniform(40, 20)),
        ({"dist": "uniform", "mean": 50, "sd": 20 / 12**0.5}, stats.uniform(40, 20)),
        ({"dist": "gumbel", "mean": 50, "sd": 6}, stats.gumbel_r(47.29968, 4.678181)),
    ],
)
def test_draws_have_the_stated_moments_and_quantiles(value, reference):
    quantity, z = plain({"concrete.cover": value}).concrete.cover, np.linspace(-5, 5, 101)
    assert (quantity.mean, quantity.sd) == pytest.approx((reference.mean(), reference.std()))
    expected = reference.ppf(special.ndtr(z))
    assert from_standard_normal(quantity, z) == pytest.approx(expected, abs=2e-4, rel=1e-6)


@pytest.mark.parametrize(("exposure", "mean", "sd"), [("XS3", 0.45, 0.20), ("XD1", 0.65, 0.12)])
def test_a_cement_gives_the_exponent_of_its_exposure(exposure, mean, sd):
    concrete = {"cover": 50, "diffusion_coefficient": 2e-12, "cement": "cem iii/b"}
    case = plain({"concrete": concrete, "exposure.class": exposure})
    assert (case.concrete.ageing_exponent.mean, case.concrete.ageing_exponent.sd) == (mean, sd)
    assert "CEM III/B" in case.defaults["concrete.ageing_exponent"]


def test_a_class_adds_scatter_but_overrules_nothing():
    exposure = plain({"exposure.class": "XD3", "exposure.temperature": 10}).exposure
    assert (exposure.surface_chloride.dist, exposure.surface_chloride.cov) == ("lognormal", 0.75)
    assert (exposure.convection_depth.mean, exposure.temperature.sd) == (10, 8)
    assert exposure.temperature_coefficient.sd == 700
    own = {"exposure.convection_depth": 3, "exposure.surface_chloride": {"mean": 3, "sd": 0}}
    exposure = plain({"exposure.class": "XD3", **own}).exposure
    assert (exposure.convection_depth.mean, exposure.surface_chloride.sd) == (3, 0)


def test_a_fixed_temperature_leaves_nothing_random():
    case = plain()
    assert case.exposure.temperature_coefficient.stated() == 4800
    assert {"exposure.temperature", "analysis.samples", "chloride_unit"} <= case.defaults.keys()


@pytest.mark.parametrize("path", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_inputs_of_a_result_are_a_case_again(path):
    inputs = stated(load_case(path))
    assert stated(load_case(inputs)) == inputs


def test_a_table_that_a_study_takes_away_takes_its_provenance_along():
    stage = {"start": 5, "removal_depth": 20, "migration_coefficient": 3e-12}
    case = load_case(CASES / "quay-wall.toml", {"stage": [stage]})
    assert origin_of(case, "stage[1].diffusion_coefficient") is Origin.MIGRATION_TEST
    unrepaired = case.model_copy(update={"stage": ()})
    assert not [key for key in unrepaired.defaults if key.startswith("stage")]
    assert "analysis.seed" in unrepaired.defaults
