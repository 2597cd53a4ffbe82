"""From measured profiles to a remaining life."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import erfc

import slfem
from slfem.case.schema import stated
from slfem.models.mean_profiles import mean_profiles
from slfem.physics.closed_forms.ingress import composite_media
from tests.support import CASES, FEW, QUAY_WALL, call, codes, mean_member, plain, published, tau

DEPTHS = np.array([10.0, 25.0, 40.0])
# PRIOR is the same lognormal in SciPy's terms, with 1 + cov² = 1.36.
UNSURE = {"dist": "lognormal", "mean": 2e-12, "cov": 0.6}
PRIOR = stats.lognorm(np.log(1.36) ** 0.5, scale=2e-12 / 1.36**0.5)
CLEAN = {"shape": "interpolate", "depths": [0, 100], "chloride": [0, 0]}
REPAIR = {"removal_depth": 20, "diffusion_coefficient": 4e-12, "ageing_exponent": 0.3}


def new_member(coefficient, depth, time):
    return 3 * erfc(depth / (2 * np.sqrt(tau(coefficient, 0.3, time))))


def repaired(coefficient, depth, time):
    return composite_media(
        depth - 20, 20.0, tau(4e-12, 0.3, time), tau(coefficient, 0.3, time), 3.0
    )


@pytest.mark.parametrize(
    ("more", "age", "then", "later"),
    [
        ({}, 10, lambda d, x: new_member(d, x, 10), new_member),
        (
            {"repair": REPAIR, "concrete.age": 30, "residual": CLEAN},
            25,
            lambda d, x: new_member(d, x, 25),
            repaired,
        ),
        ({"repair": REPAIR, "concrete.age": 30}, 38, lambda d, x: repaired(d, x, 8), repaired),
        (
            {"stage": [REPAIR | {"start": 0}], "concrete.age": 30, "residual": CLEAN},
            25,
            lambda d, x: new_member(d, x, 25),
            repaired,
        ),
        (
            {"stage": [{"start": 10, "surface_chloride": 3.0}]},
            10,
            lambda d, x: new_member(d, x, 10),
            new_member,
        ),
    ],
    ids=["unrepaired", "before the repair", "after the repair", "a stage", "an idle stage"],
)
def test_the_updated_index_is_that_of_bayes_rule_on_the_closed_form(more, age, then, later):
    measured = then(1.6e-12, DEPTHS)
    inspection = {"age": age, "depths": DEPTHS.tolist(), "chloride": measured.tolist(), "sd": 0.15}
    keys = {
        "concrete.diffusion_coefficient": UNSURE,
        "criteria.critical_chloride": {"mean": 0.6, "sd": 0.1},
        "inspection": [inspection | {"model_error": 0}],
        "analysis.samples": 2**15,
    }
    found = slfem.run(plain(keys | more)).updated
    grid = PRIOR.ppf(np.arange(0.5, 4000) / 4000)
    weights = stats.norm.pdf(measured, then(grid[:, None], DEPTHS), 0.15).prod(axis=1)
    expected = np.average(stats.norm.cdf(later(grid, 50.0, 50), 0.6, 0.1), weights=weights)
    assert found.beta == pytest.approx(stats.norm.isf(expected), abs=0.04)
    assert found.inspections[0].after.median == pytest.approx(measured, abs=0.05)


def test_thesis_example_2_1_without_a_model_error_and_example_3_1():
    given = stated(published("inspected-pier", {"analysis.samples": 2**15}))
    given["inspection"][0]["model_error"] = 0
    result = slfem.run(slfem.load_case(given))
    # Rahimi (2020) prints about 18 years, by a crude FORM. 7.6 and 20.2 are from separate code for
    # his Example 2.1, with each measured mean normal about the model with its printed σ.
    assert result.reliability.fe.service_life == pytest.approx(7.6, rel=0.05)
    assert result.updated.service_life == pytest.approx(20.2, rel=0.05)
    # His Example 3.1 prints about 12 years. Both lives end before the inspection, at 32 years.
    assert result.remaining_life.service_life == pytest.approx(12, abs=1)
    assert "no time after the last inspection" in result.verdict


def test_the_model_error_keeps_a_tiny_sd_from_ruling_the_result(tmp_path):
    arguments = "--set", "analysis.samples=4096", "--json", "--out", tmp_path
    found = call("run", CASES / "inspected-twice.toml", *arguments).json
    # Without a model error, separate code gives over 900 years, and Rahimi (2020, Example 3.2)
    # prints 67. The bound only tells the two apart. The last inspection is at 20 years.
    assert found["updated"]["service_life"] < 200
    assert found["updated"]["remaining_life"] == pytest.approx(
        found["updated"]["service_life"] - 20
    )
    assert "data_contradict_prior" not in [warning["code"] for warning in found["warnings"]]
    assert (tmp_path / "inspections.svg").exists()


def test_data_that_the_case_cannot_give_are_flagged():
    inspection = {"age": 10, "depths": [10, 40, 70], "chloride": [0.2, 2.5, 3.0], "sd": 0.05}
    result = slfem.run(
        plain(FEW | {"concrete.diffusion_coefficient": UNSURE, "inspection": [inspection]})
    )
    assert "data_contradict_prior" in codes(result)


def test_a_file_gives_one_inspection_for_each_age_with_all_its_cores(tmp_path):
    rows = ["A;10;10;2,0", "A;10;30;0,4", "B;10;10;2,4", "B;10;30;0,6", "C;20;10;2,5", "C;20;30;1"]
    (tmp_path / "lab.csv").write_text("\n".join(["Core;Age (years);Depth (mm);Chloride", *rows]))
    case = plain({"inspection": [{"file": str(tmp_path / "lab.csv")}]})
    first, second = case.inspection
    assert (first.age, first.cores, second.age, second.sd) == (10, tuple("AABB"), 20, (0, 0))
    mean = mean_profiles(case)[10]
    # The means of cores A and B. The standard error of two values is half their difference.
    assert (*mean.chloride, *mean.sd) == pytest.approx((2.2, 0.5, 0.2, 0.1))


@pytest.mark.parametrize(
    ("inspection", "more", "cause"),
    [
        ({"age": 10, "depths": [10, 20], "chloride": [1]}, {}, "2 depths, 1 contents"),
        ({"depths": [10], "chloride": [1]}, {}, r"inspection\[1\].age is missing"),
        ({"age": 10, "depths": [10], "chloride": [1], "model_error": 0}, {}, "no uncertainty"),
        ({"age": 10, "depths": [10], "chloride": [1], "model_eror": 0.1}, {}, "mean model_error"),
        (
            {"age": 10, "depths": [10], "chloride": [1]},
            {"repair": REPAIR},
            "concrete.age is missing",
        ),
        ({"age": 10, "depths": [10], "chloride": [1]}, {}, "no value is random"),
    ],
)
def test_a_faulty_inspection_is_refused(inspection, more, cause):
    with pytest.raises(slfem.InputError, match=cause):
        slfem.run(plain({"inspection": [inspection], **more}))


def test_the_searches_refuse_inspections():
    assert call("design", CASES / "inspected-pier.toml", "--find", "cover").status == 2


def test_the_coefficient_follows_from_the_residual_profile():
    given = stated(slfem.load_case(QUAY_WALL))
    del given["concrete"]["diffusion_coefficient"]
    case = slfem.load_case(given)
    # Rahimi (2020, Example 4.2) prints D_app = 0.221e-12 at 40 years, and a separate fit of his
    # points gives 0.2211e-12. The published case states the same as D(t0) = 4.82e-12.
    assert case.concrete.diffusion_coefficient.mean == pytest.approx(0.2211e-12, rel=0.002, abs=0)
    own, printed = (mean_member(each).concrete.tau(9.0) for each in (case, published("quay-wall")))
    assert own == pytest.approx(printed, rel=0.002)
    assert case.concrete.diffusion_coefficient.cov == 0.2  # His Table 2.4
    assert "Eq. 3.1" in case.defaults["concrete.diffusion_coefficient"]


@pytest.mark.parametrize("shape", ["fit", "interpolate"])
def test_several_cores_give_their_mean_profile(shape):
    depths = [20, 30, 50]
    contents = [scale * 3 * erfc(depth / 30) for scale in (0.7, 1, 1.3) for depth in depths]
    residual = {
        "shape": shape,
        "depths": depths * 3,
        "chloride": contents,
        "cores": list("aaabbbccc"),
    }
    case = plain({"residual": residual})
    at_30 = mean_member(case).residual.content(np.array([30.0]))
    # A fit of the zone's model has the error of a laboratory, which is no less than 5 %.
    assert at_30 == pytest.approx(3 * erfc(1), rel=0.05 if shape == "fit" else 1e-6)


def test_a_stated_scatter_of_the_profile_enters_the_reliability():
    factor = {"dist": "lognormal", "mean": 1, "cov": 0.3}
    level = {"shape": "interpolate", "depths": [0, 100], "chloride": [0.4, 0.4], "factor": factor}
    found = slfem.run(plain(FEW | {"residual": level, "exposure": {"sealed": True}})).reliability.fe
    # Nothing moves, so it fails where the factor exceeds 0.6 / 0.4. Its logarithm is normal.
    spread = np.log(1 + 0.3**2) ** 0.5
    assert found.beta == pytest.approx((np.log(0.6 / 0.4) + spread**2 / 2) / spread, abs=0.02)


@pytest.mark.parametrize("more", [{"repair": REPAIR}, {"analysis.credit_age": True}])
def test_chloride_that_an_earlier_inspection_found_is_still_there(more):
    inspection = {"age": 40, "depths": [20, 40, 60], "chloride": [2.0, 1.1, 0.5], "sd": 0.1}
    keys = {
        "concrete.diffusion_coefficient": UNSURE,
        "concrete.age": 40,
        "inspection": [inspection],
    }
    case = plain(keys | more)
    held = mean_member(case).initial(np.array([40.0, 60.0]))
    assert held == pytest.approx(inspection["chloride"][1:])
    # The sd over the mean content.
    assert case.residual.factor.cov == pytest.approx(0.1 / np.mean(inspection["chloride"]))
    assert case.defaults["residual.chloride"] == "from the inspection at 40 years"


def test_chloride_deeper_than_the_case_allows_is_not_put_down_to_the_model_in_silence():
    inspection = {
        "age": 10,
        "depths": DEPTHS.tolist(),
        "chloride": new_member(13e-12, DEPTHS, 10).tolist(),
    }
    keys = {
        "concrete.diffusion_coefficient": {"mean": 5e-12, "cov": 0.02},
        "inspection": [inspection],
    }
    assert "data_contradict_prior" in codes(slfem.run(plain(FEW | keys)))


def test_the_age_of_a_residual_file_is_that_of_the_concrete(tmp_path):
    (tmp_path / "lab.csv").write_text("Age (years),Depth (mm),Chloride\n10,15,2\n10,35,0.5\n")
    residual = {"residual": {"file": str(tmp_path / "lab.csv")}}
    assert plain(residual).concrete.age.mean == 10
    with pytest.raises(slfem.InputError, match="measured at 10 years"):
        plain(residual | {"concrete.age": 40})
