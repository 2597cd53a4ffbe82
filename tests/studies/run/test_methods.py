"""The reliability methods and correlations on slfem's own limit states."""

import numpy as np
import openturns as ot
import pytest
from scipy.special import erfcinv

import slfem
from slfem.models.chloride import SampledCase, case_times
from slfem.models.variables import Variables
from slfem.reliability.sampling import first_draws
from slfem.solvers.layered.discretisation import Discretiser, Fineness
from slfem.solvers.layered.graded_mesh import Extent
from slfem.studies.run.assessment import assess
from tests.outside import failure_event, nearest_point_analysis
from tests.support import CASES, FEW, as_json, call, codes, messages, plain, published, tau

D, ALPHA, COVER = "concrete.diffusion_coefficient", "concrete.ageing_exponent", "concrete.cover"


def run(case):
    return assess(case, with_dolfinx=False)


def pair(first, second, coefficient):
    return {"between": [first, second], "coefficient": coefficient}


def with_known_beta(beta, correlation=0.0):
    """With a lognormal cover and coefficient, the error function fails beyond a plane."""
    cover_sd, coefficient_sd = np.sqrt(np.log1p(np.array([0.1, 0.3]) ** 2))
    normal = np.log1p(correlation * 0.1 * 0.3) / (cover_sd * coefficient_sd)
    sd = np.sqrt(cover_sd**2 + coefficient_sd**2 / 4 - normal * cover_sd * coefficient_sd)
    front = 2 * erfcinv(0.6 / 3) * np.sqrt(tau(5e-12, 0.3, 50) * np.exp(-(coefficient_sd**2) / 2))
    cover = front * np.exp(beta * sd + cover_sd**2 / 2)
    return {
        COVER: {"dist": "lognormal", "mean": float(cover), "cov": 0.1},
        D: {"dist": "lognormal", "mean": 5e-12, "cov": 0.3},
        "correlation": [pair(COVER, D, correlation)],
    }


@pytest.mark.parametrize("method", ["form", "sorm", "importance", "subset"])
def test_an_index_of_five_is_found_from_few_solves(method):
    found = run(plain(with_known_beta(5, 0.4) | {"analysis.method": method})).reliability
    for model in (found.fe, found.simplified):
        assert model.beta == pytest.approx(5, abs=0.05)
        assert (model.method, model.evaluations <= 10**5) == (method, True)


@pytest.mark.parametrize("correlation", [-0.7, 0.7])
def test_a_correlation_moves_beta_as_the_closed_form_says(correlation):
    found = run(plain(with_known_beta(1.5, correlation) | {"analysis.samples": 2**15}))
    assert found.reliability.fe.beta == pytest.approx(1.5, abs=0.01)


def test_both_design_points_of_a_repair_are_those_of_openturns():
    case = published("partial-repair", {"analysis.method": "form", "analysis.samples": 8192})
    result, sampled = run(case), SampledCase(case)
    variables, times = sampled.variables, case_times(case)
    pilot = sampled.members(first_draws(len(variables.names), 64, 0))
    engine = Discretiser(pilot, times, Extent()).engine(Fineness(12, 6))
    stated = [variables.stated[key] for key in variables.names]
    scale = np.array([value.sd for value in stated])
    late, early = result.reliability.fe.design_points

    def outside(window):
        def g(x):
            values = {key: np.full(x.shape[1], v.mean) for key, v in variables.stated.items()}
            member = variables.member(values | dict(zip(variables.names, x, strict=True)))
            return np.log(member.critical / engine.at_steel(member)[window].max(axis=0))

        start = [value.mean / value.sd for value in stated]
        return nearest_point_analysis(ot.FORM, failure_event(stated, g, 0.01), start, 1e-3)

    for point, window in ((late, engine.times == 50), (early, engine.times < 10)):
        assert point.beta == pytest.approx(outside(window).getHasoferReliabilityIndex(), abs=0.005)
        # The early peak is flat, so its point moves with the time while its β does not.
        expected = np.array(outside(engine.times == point.time).getPhysicalSpaceDesignPoint())
        assert list(point.values.values()) / scale == pytest.approx(expected, abs=0.03)
    assert (late.time, early.time < 5) == (50, True)
    assert result.reliability.fe.beta < late.beta
    assert "FORM gives β = 0.19" in messages(result, "differs_from_sampling")


def test_sorm_is_close_to_the_finite_volume_reference_and_does_not_warn():
    result = run(published("quay-wall", {"analysis.method": "sorm"}))
    assert result.reliability.fe.beta == pytest.approx(1.30, abs=0.05)
    assert "differs_from_sampling" not in codes(result)


@pytest.mark.parametrize("method", ["form", "importance", "subset"])
def test_one_thread_and_two_give_the_same_numbers(method, monkeypatch):
    keys = {"analysis.method": method, "analysis.samples": 8192, "analysis.models": ["fe"]}
    case = published(
        "quay-wall", keys | {"correlation": [pair(D, ALPHA, 0.5)], COVER + ".mean": 75}
    )
    printed = []
    for threads in "12":
        monkeypatch.setenv("SLFEM_THREADS", threads)
        printed.append(as_json(run(case)))
    assert printed[0] == printed[1]


def test_sampling_names_a_better_method_when_failure_is_too_rare():
    keys = {"analysis.beta_precision": 0.02, "analysis.samples": 2**16}
    result = run(plain(with_known_beta(4.5) | keys))
    assert '"importance"' in messages(result, "precision_not_reached")


def test_correlated_values_have_the_stated_coefficient_and_their_own_moments():
    stated = [pair("exposure.surface_chloride", ALPHA, -0.6), pair(D, ALPHA, 0.5)]
    variables = Variables(published("partial-repair", {"correlation": stated}))
    drawn = variables.drawn(first_draws(len(variables.names), 2**16, 0))
    for each in stated:
        found = np.corrcoef([drawn[key] for key in each["between"]])[0, 1]
        assert found == pytest.approx(each["coefficient"], abs=0.003)
    assert (drawn[ALPHA].mean(), drawn[ALPHA].std()) == pytest.approx((0.3, 0.12), abs=5e-4)


@pytest.mark.parametrize(
    "stated, message",
    [
        ([pair(D, ALPHA, 0.9), pair(D, COVER, 0.9), pair(ALPHA, COVER, -0.9)], "positive definite"),
        ([pair(D, "concrete.ageing_exponnt", 0.5)], f"Did you mean {ALPHA}"),
        ([pair(D, "repair.removal_depth", 0.5)], "which is fixed"),
        ([pair(D, D, 0.5)], "two different values"),
        ([pair(D, ALPHA, 0.5), pair(ALPHA, D, 0.4)], "repeats"),
        ([pair(D, ALPHA, 1.5)], "out of range"),
        ([pair("exposure.surface_chloride", ALPHA, -0.99)], "not possible"),
        ([{"between": [D, ALPHA]}], r"correlation\[1\].coefficient is missing"),
        (pair(D, ALPHA, 0.5), r"\[\[correlation\]\]"),
    ],
)
def test_a_correlation_that_cannot_be_meant_is_refused(stated, message):
    with pytest.raises(slfem.InputError, match=message):
        published("partial-repair", {"correlation": stated})


def test_sobol_indices_and_design_points_reach_the_json_and_the_report(tmp_path):
    changes = ("method=importance", "sobol_indices=true", "samples=4096")
    flags = [part for each in changes for part in ("--set", f"analysis.{each}")]
    found = call("run", CASES / "new-deck.toml", "--json", "--out", tmp_path, *flags).json
    fe, report = found["reliability"]["fe"], (tmp_path / "report.html").read_text()
    total = fe["sobol_indices"]["total"]
    assert sum(fe["sobol_indices"]["first_order"].values()) < 1 < sum(total.values())
    assert max(total, key=total.get) == max(
        fe["sensitivities"], key=lambda k: abs(fe["sensitivities"][k])
    )
    assert "Sobol indices" in report and "Design points" in report


def test_a_design_reaches_a_high_target_by_importance_sampling():
    keys = with_known_beta(4.5) | FEW | {"analysis.models": ["simplified"]}
    case = plain(keys | {"analysis.method": "importance", "criteria.target_beta": 4.5})
    assert slfem.design(case, "cover").simplified.value == pytest.approx(
        keys[COVER]["mean"], rel=0.005
    )
    with pytest.raises(slfem.InputError, match="slfem run alone"):
        slfem.design(plain(keys | {"analysis.method": "form"}), "cover")


def test_form_times_a_passing_peak_by_its_near_side_and_refuses_planes_that_cover_all():
    def until(life):
        keys = {"criteria.service_life": life, "analysis.horizon": 50, "analysis.samples": 4096}
        return run(published("sealed-beyond-rule", keys | {"analysis.method": "form"}))

    early = until(0.5).reliability.fe
    assert early.beta == pytest.approx(early.beta_by_sampling, abs=0.1)
    with pytest.raises(slfem.ComputationError, match="nothing that is safe"):
        until(50)


@pytest.mark.parametrize("method", ["form", "importance", "subset"])
def test_a_simplified_approach_that_cannot_fail_does_not_stop_the_run(method):
    repair = {
        "removal_depth": {"mean": 58, "sd": 4},
        "diffusion_coefficient": 1e-14,
        "ageing_exponent": 0.5,
    }
    keys = {"repair": repair, "residual": {"depths": [40, 60], "chloride": [1.5, 0.9]}}
    found = run(plain(keys | FEW | {"analysis.method": method})).reliability
    assert 0.01 < found.fe.pf < 0.5
    assert found.simplified is None or found.simplified.pf == 0


@pytest.mark.parametrize("beta", [3.4, 4.6])
def test_the_sensitivities_of_plain_sampling_hold_where_few_or_none_fail(beta):
    keys = with_known_beta(beta) | {
        "criteria.critical_chloride.sd": 0.05,
        "analysis.samples": 2**16,
    }
    sampled, by_form = (
        run(plain(keys | {"analysis.method": method})).reliability.fe.sensitivities
        for method in ("sampling", "form")
    )
    assert sampled == pytest.approx(by_form, abs=0.2)
