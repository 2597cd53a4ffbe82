"""Each warning of a run, for a case that raises it and a near one that does not."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import erfcinv, ndtri

from slfem.models.chloride import SampledCase
from slfem.models.section.at_means import section_warnings
from slfem.reliability.sampling import first_draws
from slfem.studies.run.assessment import assess
from slfem.studies.run.cross_checks import CrossCheck, check_warnings
from slfem.studies.run.inspections import updating_warnings
from slfem.studies.warnings.reliability import discretisation_warning
from slfem.studies.warnings.simplified import simplified_limits
from tests.support import FEW, codes, plain, published, tau

FRONT = 2 * erfcinv(0.6 / 3) * np.sqrt(tau(5e-12, 0.3, 50))
"""The depth of the critical content in `plain` after 50 years, by the error function."""
RESIDUAL = {"depths": [20, 40], "chloride": [0.5, 0.2]}
PATCH = {"shape": "patch", "bar_diameter": 20, "bar_spacing": 150, "patch_width": 600}


def raised(case):
    return codes(assess(case, with_dolfinx=False))


def codes_of(warnings):
    return [warning.code for warning in warnings]


def with_beta(beta, target=1.5):
    """Only the cover scatters, so β is its distance from the front in standard deviations."""
    cover = {"mean": float(FRONT + 5 * beta), "sd": 5}
    return FEW | {"concrete.cover": cover, "criteria.target_beta": target}


def with_share_at_start(share):
    """The critical content is normal, and below the initial content in this share of samples."""
    initial = float(0.6 + 0.1 * ndtri(share))
    keys = {"criteria.critical_chloride.sd": 0.1, "concrete.initial_chloride": initial}
    return FEW | keys | {"criteria.target_beta": 1.5}


@pytest.mark.parametrize(
    ("code", "keys", "near"),
    [
        ("too_close_to_call", with_beta(1.5), with_beta(1.7)),
        # 4096 Φ(-β) is 14 and 57, against the 30 that are asked for.
        ("few_failures", with_beta(2.7), with_beta(2.2)),
        ("few_failures", with_beta(1, target=2.7), with_beta(1, target=2.2)),
        (
            "precision_not_reached",
            with_beta(2) | {"analysis.beta_precision": 0.002},
            with_beta(2) | {"analysis.beta_precision": 0.2},
        ),
        # The limit is 5 % of Φ(-1.5), or 0.0033.
        ("critical_at_start", with_share_at_start(0.006), with_share_at_start(0.0015)),
        ("simplified_not_applicable", {"exposure.sealed": True, "residual": RESIDUAL}, {}),
    ],
)
def test_a_new_member_is_warned_of(code, keys, near):
    assert (code in raised(plain(keys)), code in raised(plain(near))) == (True, False)


def test_the_simplified_approach_is_not_called_unsafe_where_it_is_exact():
    assert "simplified_unsafe" not in raised(plain(with_beta(1)))


@pytest.mark.parametrize(("thickness", "warns"), [(8, True), (12, False)])
def test_a_repair_within_the_convection_zone_is_outside_the_limits(thickness, warns):
    repair = {"removal_depth": thickness, "diffusion_coefficient": 1e-12, "ageing_exponent": 0.3}
    case = plain({"repair": repair, "exposure.convection_depth": 10})
    assert ("simplified_outside_limits" in codes_of(simplified_limits(case))) == warns


@pytest.mark.parametrize(
    ("difference", "expected"),
    [
        (None, ["check_not_run"]),
        (0.0021, ["check_failed"]),
        (np.nan, ["check_failed"]),
        (0.0019, []),
    ],
)
def test_a_cross_check_must_agree_to_a_300th_of_the_critical_content(difference, expected):
    checks = (CrossCheck("erfc", True, difference, ""),)
    assert codes_of(check_warnings(checks, 0.6)) == expected


@pytest.mark.parametrize(("shift", "expected"), [(0.5, ["discretisation"]), (0.05, [])])
def test_a_finer_mesh_that_moves_beta_is_warned_of(shift, expected):
    """The front moves by `shift` mm, and so β by an eighth of that, against a limit of 0.02."""

    def engine(front):
        return SimpleNamespace(
            times=np.array([50.0]), at_steel=lambda members: 0.6 * front / members.cover[None]
        )

    case = plain({"concrete.cover.sd": 8})
    members = SampledCase(case).members(first_draws(1, 4096, 0))
    refined = SimpleNamespace(engine=engine(50), finer=engine(50 + shift))
    found = discretisation_warning(case, refined, members, refined.engine.at_steel(members))
    assert codes_of(found) == expected


def test_form_is_replaced_only_where_a_core_is_drawn():
    def replaced(cores, chloride):
        residual = {"shape": "interpolate", "depths": [20, 60] * 3, "chloride": chloride}
        keys = {"residual": residual | cores, "analysis.method": "form"}
        return "unused_input" in raised(plain(with_beta(2) | keys))

    chloride = [0.5, 0.1, 0.3, 0.05, 0.2, 0.02]
    assert replaced({"cores": list("aabbcc")}, chloride)
    assert not replaced({"depths": [10, 20, 30, 40, 50, 60]}, sorted(chloride, reverse=True))


@pytest.fixture(scope="module")
def inspected():
    return assess(published("inspected-pier", {"analysis.samples": 512}), with_dolfinx=False)


@pytest.mark.parametrize(("size", "warns"), [(390, True), (410, False)])
def test_an_effective_sample_size_below_400_is_warned_of(inspected, size, warns):
    found = updating_warnings(
        inspected.case, replace(inspected.updated, effective_sample_size=size)
    )
    assert ("few_effective_samples" in codes_of(found)) == warns


@pytest.mark.parametrize("residual", [{}, {"residual": RESIDUAL}], ids=["inspected", "stated"])
def test_an_inspection_before_the_start_does_not_update_the_residual_profile(inspected, residual):
    case = published("inspected-pier", {"concrete.age": 32, "analysis.credit_age": True} | residual)
    assert "residual_not_updated" in codes_of(updating_warnings(case, inspected.updated))
    assert "residual_not_updated" not in codes(inspected)


def of_section(keys=None, mesh=None, error=0.0, beta_error=0.0, x=0.0, mesh_error=0.0):
    """The codes for a patch, or for the user's mesh, whose solve had these outcomes."""
    if mesh is None:
        case = published("quay-wall", {"section": PATCH} | (keys or {}))
    else:
        case = published("mesh-corner", keys)
        mesh = SimpleNamespace(**{"cover": 50, "cut": 25, "coarsest": 5, "zone_error": 0} | mesh)
    spot, model_error = SimpleNamespace(x=x, z=None), SimpleNamespace(beta=beta_error)
    found = SimpleNamespace(
        error=error, mesh_error=mesh_error, model_error=model_error, hot_spot=spot
    )
    solver = SimpleNamespace(section=case.section, imported=mesh)
    return codes_of(section_warnings(case, solver, found))


@pytest.mark.parametrize(
    ("code", "outcome", "near"),
    [
        ("discretisation", {"error": 0.013}, {"error": 0.011}),  # 2 % of 0.6
        ("section_model", {"beta_error": 0.11}, {"beta_error": 0.09}),
        ("beside_patch", {"x": 315}, {"x": 305}),  # Half the patch and half a bar
        ("beside_patch", {"x": 315}, {"x": 315, "keys": {"section.contaminated_width": 500}}),
        ("mesh_differs", {"mesh": {"cover": 53}}, {"mesh": {"cover": 52}}),  # 5 % of the cover
        ("mesh_coarse", {"mesh": {}, "mesh_error": 0.013}, {"mesh": {}, "mesh_error": 0.011}),
        ("mesh_coarse", {"mesh": {}, "mesh_error": None}, {"mesh": {}}),  # Too large to halve
        ("mesh_coarse", {"mesh": {"zone_error": 1.1}}, {"mesh": {"zone_error": 0.9}}),  # 2 % of 50
        (
            "mesh_is_fixed",
            {"mesh": {}, "keys": {"concrete.cover.sd": 5}},
            {"mesh": {}, "keys": {"criteria.critical_chloride.sd": 0.1}},
        ),
    ],
)
def test_a_section_is_warned_of(code, outcome, near):
    assert (of_section(**outcome), of_section(**near)) == ([code], [])
