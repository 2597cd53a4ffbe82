"""The removal depth of a member that has inspections."""

from unittest import mock

import pytest
from scipy.special import erfc

import slfem
from slfem.studies.common import likelihood
from slfem.studies.common.trials import prior_trial, sampled_trial
from tests.support import codes, plain, tau

MORTAR = {"removal_depth": 20, "diffusion_coefficient": 1e-12, "ageing_exponent": 0.3}
# 3 · erfc at 10 years with D = 4e-12, which is twice the prior mean.
SEEN = {"age": 10, "depths": [5, 15, 25, 35], "chloride": [2.51, 1.6, 0.9, 0.44], "sd": 0.05}
INSPECTED = {
    "concrete.diffusion_coefficient": {"dist": "lognormal", "mean": 2e-12, "cov": 0.6},
    "concrete.age": 10,
    "inspection": [SEEN],
    "analysis.samples": 2048,
    "analysis.models": ["fe"],
}


def repaired(depth=20, keys=None):
    return plain(INSPECTED | {"repair": MORTAR | {"removal_depth": depth}} | (keys or {}))


def test_the_depth_passes_an_updated_run_and_one_mm_less_fails_on_a_single_updating():
    keys = {"repair.diffusion_coefficient": 1.5e-12, "analysis.seed": 3}
    with mock.patch.object(
        likelihood, "sample_posterior", wraps=likelihood.sample_posterior
    ) as update:
        result = slfem.removal(repaired(20, keys | {"repair.thickness": 22}))
    assert update.call_count == 1
    depth = result.recommended.depth
    enough, short = (
        slfem.run(repaired(x, keys | {"repair.thickness": x + 2})) for x in (depth, depth - 1)
    )
    assert (enough.passed, short.passed, short.reliability.fe.meets_target) == (True, False, True)
    assert result.recommended.beta == pytest.approx(enough.updated.beta, abs=0.01)
    assert "updated on the inspections" in result.verdict
    assert "residual_not_updated" in codes(result)


def test_a_trial_is_updated_anew_when_the_inspection_has_seen_what_changed():
    later = {"inspection": [SEEN | {"age": 20}], "criteria.service_life": 60}
    for depth in (2, 8):
        case = repaired(depth, later)
        found, run = sampled_trial(case, "fe"), slfem.run(case)
        assert found.beta == pytest.approx(run.updated.beta, abs=0.01)
        assert prior_trial(case, "fe").beta == pytest.approx(run.reliability.fe.beta, abs=0.01)


def test_an_inspection_of_the_built_repair_is_refused():
    with pytest.raises(slfem.InputError, match="at 12 years is later than the repair at 10"):
        slfem.removal(repaired(keys={"inspection": [SEEN | {"age": 12}]}))


def test_inspections_with_nothing_to_update_are_refused_as_by_a_run():
    with pytest.raises(slfem.InputError) as refusal:
        slfem.removal(repaired(keys={"concrete.diffusion_coefficient": 2e-12}))
    assert refusal.value.args[0].code == "run.nothing_to_update"


def staged(start, keys=None, **more):
    return plain(INSPECTED | {"stage": [MORTAR | {"start": start} | more]} | (keys or {}))


def test_a_stage_at_the_start_is_updated_as_the_same_repair_is():
    stage, repair = slfem.run(staged(0, removal_depth=10)), slfem.run(repaired(10))
    assert stage.updated.beta is not None
    assert stage.updated == repair.updated


def test_a_coating_at_the_start_is_not_what_the_inspection_saw():
    coated = slfem.run(staged(0, coating_resistance=100))
    assert coated.updated.inspections == slfem.run(repaired()).updated.inspections


def test_a_later_repair_meets_the_updated_profile_and_its_depth_passes_a_run():
    unaged = {key: value for key, value in INSPECTED.items() if key != "concrete.age"}
    unaged["inspection"] = [SEEN | {"model_error": 0, "sd": 0.02}]

    def case(depth):
        return plain(unaged | {"stage": [MORTAR | {"start": 12, "removal_depth": depth}]})

    result = slfem.removal(case(20))
    seen = 3 * erfc(result.profile.depths / (2 * tau(4e-12, 0.3, 12) ** 0.5))
    assert result.profile.mean == pytest.approx(seen, abs=0.02)  # The sd of a point.
    run = slfem.run(case(result.recommended.depth))
    assert run.passed
    assert result.recommended.beta == pytest.approx(run.updated.beta, abs=0.01)


def test_a_stage_may_start_at_the_last_inspection_but_not_before():
    later = {"inspection": [SEEN, SEEN | {"age": 10.3}], "concrete.age": 10.1}
    assert staged(0.2, later).stage
    with pytest.raises(slfem.InputError, match=r"stage\[1\] starts at an age of 10.2 years"):
        staged(0.1, later)
    with pytest.raises(slfem.InputError, match=r"give concrete\.age"):
        plain({"inspection": [SEEN], "stage": [MORTAR | {"start": 0}]})
