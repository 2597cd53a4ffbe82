"""The way from a case to a member. Both engines share it, so only limits and balances can check it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import slfem
from slfem.case.cores import cores_of
from slfem.case.schema import stated
from slfem.models.variables import Variables
from slfem.physics.member import take_samples
from slfem.reliability.distributions import exceedance, from_standard_normal
from slfem.reliability.sampling import first_draws
from slfem.studies.common.trials import sampled_trial
from slfem.studies.run.cross_checks import dolfinx_check, kernel_at_steel
from slfem.studies.warnings.inputs import input_warnings
from tests.support import PLAIN, mean_member, plain, spread, tau

TIMES = np.array([0.5, 3.0, 12.0, 40.0])
CLOSE = 2e-4
MORTAR = {"diffusion_coefficient": 2e-12, "ageing_exponent": 0.45}
ZONES = st.sampled_from([0, 6, 12])
SCATTER = {
    "concrete.cover": {"mean": 50, "sd": 6},
    "concrete.diffusion_coefficient": {"mean": 2e-12, "cov": 0.2},
    "criteria.critical_chloride": {"dist": "lognormal", "mean": 0.6, "cov": 0.25},
    "criteria.service_life": 10,
    "analysis.samples": 2048,
}


@st.composite
def cores(draw, fewest=1):
    """As they come: one to eight increments at any depths, noisy, with peaks, zeros and level tails."""
    depths = sorted(draw(st.sets(st.integers(1, 90), min_size=fewest, max_size=8)))
    surface, length, floor = (
        draw(spread(0.5, 5)),
        draw(spread(8, 80)),
        draw(st.sampled_from([0, 0.3])),
    )
    noise = draw(st.lists(st.sampled_from([1, 1, 0.8, 1.25, 0.4]), min_size=8, max_size=8))
    curve = (floor + surface * special.erfc(np.array(depths) / length)) * noise[: len(depths)]
    return {"depths": depths, "chloride": curve.round(2).tolist()}


def joined(several):
    table = {
        key: [value for core in several for value in core[key]] for key in ("depths", "chloride")
    }
    return table | {"cores": [f"K{n}" for n, core in enumerate(several) for _ in core["depths"]]}


def at_steel(keys):
    return kernel_at_steel(mean_member(plain(keys)), TIMES)


def beta(keys):
    return sampled_trial(plain(SCATTER | keys), "fe").beta_clipped


@given(st.lists(cores(), min_size=1, max_size=4), ZONES, st.sampled_from([0, 0.05]))
def test_at_the_start_some_sample_holds_each_core_as_it_was_measured(several, zone, initial):
    keys = {"exposure.convection_depth": zone, "concrete.initial_chloride": initial}
    variables = Variables(plain(keys | {"residual": joined(several), "exposure.sealed": True}))
    members = variables.member(
        variables.drawn(first_draws(max(len(variables.names), 1), 512, 0)[: len(variables.names)])
    )
    for core in several:
        held = members.initial(np.array(core["depths"], float)[:, None])
        assert np.abs(held.T - core["chloride"]).max(axis=1).min() < 1e-9


@settings(max_examples=100)
@given(cores(2), ZONES)
def test_between_two_points_the_profile_stays_between_them(core, zone):
    profile = mean_member(plain({"residual": core, "exposure.convection_depth": zone})).residual
    for at in range(len(core["depths"]) - 1):
        between = profile.content(np.linspace(*core["depths"][at : at + 2], 40))
        low, high = sorted(core["chloride"][at : at + 2])
        assert low - 1e-9 <= between.min() <= between.max() <= high + 1e-9


@given(spread(10, 80), ZONES)
def test_points_on_an_error_function_give_that_function_everywhere(length, zone):
    def exact(depth):
        return 0.1 + 3 * special.erfc(np.maximum(depth - zone, 0) / length)

    depths = zone + length * np.array([0.3, 0.5, 1.4])
    keys = {"exposure.convection_depth": zone, "concrete.initial_chloride": 0.1}
    case = plain(
        keys | {"residual": {"depths": depths.tolist(), "chloride": exact(depths).tolist()}}
    )
    everywhere = np.linspace(0, 6 * length, 200)
    assert mean_member(case).residual.content(everywhere) == pytest.approx(
        exact(everywhere), abs=2e-4
    )


def test_a_level_tail_stays_level():
    residual = {"depths": [10, 20, 30, 45, 60], "chloride": [3, 1.5, 0.8, 0.66, 0.65]}
    assert mean_member(plain({"residual": residual})).residual.content(np.array([300.0])) == 0.65


@pytest.mark.parametrize(
    ("depths", "contents", "expected"),
    [
        ([5, 15, 25, 5, 20, 30], [3, 1, 0.2, 2, 1.5, 1], [(3, 1, 0.2), (2, 1.5, 1)]),
        ([25, 15, 5, 25, 15, 5], [0.2, 1, 3, 1, 1.5, 2], [(2, 1.5, 1), (3, 1, 0.2)]),
        ([5, 5, 15, 15, 25], [3, 2, 1, 1.5, 0.4], [(2, 1, 0.4), (3, 1.5, 0.4)]),
        ([25, 5, 15], [0.2, 3, 1], [(3, 1, 0.2)]),
    ],
)
def test_points_without_names_are_sorted_into_cores(depths, contents, expected):
    case = plain({"residual": {"depths": depths, "chloride": contents}})
    assert [core.contents for core in cores_of(case.residual)] == expected


def test_each_place_goes_on_as_its_own_core_would():
    """With C_s and the coefficient left out, and an exponent that is drawn.

    The model allows the points an error of 5 %, and so draws each core a little towards the other.
    """
    made = [(2.0, 20.0), (3.5, 45.0)]
    depths = np.array([4, 12, 20, 35, 50, 70])
    several = [
        {"depths": depths.tolist(), "chloride": (c * special.erfc(depths / length)).tolist()}
        for c, length in made
    ]
    concrete = {"cover": 30, "age": 30, "ageing_exponent": {"mean": 0.4, "sd": 0.1}}
    variables = Variables(
        plain({"concrete": concrete, "exposure": {"temperature": 7}, "residual": joined(several)})
    )
    values = variables.means() | {"concrete.ageing_exponent": np.array([0.6])}
    for rank, (surface, length) in enumerate(made):
        member = variables.member(
            values, take_samples(variables.zone.measured_places, slice(rank, rank + 1))
        )
        expected = surface * special.erfc(30 / length / (1 + TIMES / 30) ** 0.2)
        assert kernel_at_steel(member, TIMES) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("kind", ["apparent", "instantaneous"])
def test_a_coefficient_restated_for_another_age_and_temperature_changes_nothing(kind):
    at_5_years = 5e-12 * (28 / 365.25 / 5) ** 0.3 * np.exp(4800 * (1 / 293.15 - 1 / 308.15))
    where = {"concrete.reference_age": 5, "concrete.reference_temperature": 35}
    keys = {"exposure.temperature": 8, "concrete.coefficient_type": kind}
    restated = at_steel(keys | where | {"concrete.diffusion_coefficient": at_5_years})
    assert restated == pytest.approx(at_steel(keys), abs=1e-9)


@settings(max_examples=10)
@given(cores(), ZONES, st.sampled_from([0, 4.0]), st.sampled_from(["seal", "coating", "overlay"]))
def test_no_stage_or_coating_loses_chloride(core, zone, start, change):
    stage = {
        "seal": {"sealed": True},
        "coating": {"coating_resistance": 1e6},
        "overlay": MORTAR | {"thickness": 15, "coating_resistance": 1e6},
    }[change]
    keys = {"residual": core, "exposure.convection_depth": zone, "concrete.thickness": 150}
    case = plain(keys | {"exposure.sealed": True, "stage": [stage | {"start": start}]})
    x = np.linspace(0, 150, 30_001)
    measured = np.trapezoid(mean_member(case).residual.content(x), x)
    total = sum(slfem.transport(case, times=[0, 2, 5, 30]).mass.values())
    assert total == pytest.approx([measured] * 4, abs=0.01)


@settings(max_examples=8)
@given(cores(), ZONES, spread(3, 3000), st.sampled_from([8, 30, 50]), st.sampled_from([None, 7]))
def test_a_coating_lies_between_the_seal_and_the_bare_face(core, zone, resistance, cover, life):
    keys = {"residual": core, "exposure.convection_depth": zone, "concrete.cover": cover}
    # With the most chloride outside, whatever passes the face goes inwards.
    keys["exposure.surface_chloride"] = max(mean_member(plain(keys)).initial(np.arange(91.0))) + 0.5

    def coated(resistance, **wear):
        return at_steel(keys | {"stage": [{"start": 0, "coating_resistance": resistance, **wear}]})

    bare, sealed = at_steel(keys), at_steel(keys | {"exposure.sealed": True})
    between = coated(
        resistance, **({"coating_life": life, "coating_renewed_every": life} if life else {})
    )
    assert np.all((sealed - 0.002 < between) & (between < bare + 0.002))
    assert coated(1e-4) == pytest.approx(bare, abs=0.002)
    assert coated(1e6) == pytest.approx(sealed, abs=0.002)


@settings(max_examples=8)
@given(st.sampled_from(["XS2", "XD3"]), spread(0.05, 8), st.booleans())
def test_a_stage_that_restates_the_surface_content_changes_nothing(name, start, in_full):
    keys = {"exposure.class": name, "concrete.cover": {"mean": 30, "sd": 6}}
    restated = stated(plain(keys))["exposure"]["surface_chloride"] if in_full else 3.0
    stage = {"stage": [{"start": start, "surface_chloride": restated}]}
    assert beta(keys | stage) == pytest.approx(beta(keys), abs=0.01)


@pytest.mark.parametrize(
    "keys",
    [
        {"exposure.class": "XS3", "exposure.surface_chloride": {"mean": 3, "sd": 0}},
        {
            "exposure.class": "XD3",
            "exposure.sealed": True,
            "residual": {"depths": [9], "chloride": [1]},
        },
        {"exposure": {"zone": "us-buried"}, "stage": [{"start": 3, "surface_chloride": 1}]},
        {"concrete": {"cover": 50, "diffusion_coefficient": 1e-12, "cement": "CEM I"}},
        {"repair": {"removal_depth": 9, "material": "PCC I"}, "exposure.environment_factor": 0.7},
        {"exposure.monthly_temperature": list(range(12)), "exposure.class": "XS2"},
        {
            "exposure": {"sealed": True},
            "residual": {"shape": "interpolate", "depths": [9], "chloride": [1]},
        },
    ],
)
def test_a_case_written_out_in_full_is_the_same_case_with_no_new_warning(keys):
    case = plain(keys)
    again = slfem.load_case(stated(case))
    assert Variables(again).stated == Variables(case).stated
    assert set(input_warnings(again, "run")) <= set(input_warnings(case, "run"))


@settings(max_examples=12)
@given(st.lists(spread(15, 45), min_size=1, max_size=4), spread(1.05, 1.6), st.booleans())
def test_a_worse_core_never_raises_beta(lengths, worse, added):
    """Only the worst core is made worse: making the best one so would narrow the cores' scatter.

    A further core that is like the others narrows it too, so both surveys have as many.
    """

    def beta_of(lengths):
        depths = np.array([5, 20, 40, 60])
        several = [
            {"depths": depths.tolist(), "chloride": (3 * special.erfc(depths / each)).tolist()}
            for each in lengths
        ]
        return beta({"residual": joined(several), "repair": MORTAR | {"removal_depth": 20}})

    *others, worst = sorted(lengths)
    others += [worst] if added else []
    before, after = beta_of([*others, worst]), beta_of([*others, worse * worst])
    assert after <= before + 0.02  # The sampling error.


def test_the_order_of_the_cores_changes_nothing():
    several = [{"depths": [10, 30, 55], "chloride": [2.5, c, c / 4]} for c in (1.1, 0.4, 1.6)]
    assert beta({"residual": joined(several)}) == beta({"residual": joined(several[::-1])})


@pytest.mark.parametrize("cut", [30, 55, 66, 72])
def test_the_steel_has_the_highest_content_over_the_depth_of_the_bar(cut):
    """One sealed material, with a step of chloride from the cut to 90 mm."""
    keys = {
        "concrete.bar_diameter": 16,
        "exposure.sealed": True,
        "repair": {
            "removal_depth": cut,
            **{k: v for k, v in PLAIN["concrete"].items() if k != "cover"},
        },
        "residual": {"shape": "interpolate", "depths": [90, 90.0001], "chloride": [1, 0]},
    }
    x, length = np.linspace(50, 66, 2001)[:, None], 2 * np.sqrt(tau(5e-12, 0.3, TIMES))
    steps = (special.erf((at - cut) / length) - special.erf((at - 90) / length) for at in (x, -x))
    assert at_steel(keys) == pytest.approx((sum(steps) / 2).max(axis=0), abs=CLOSE)
    assert mean_member(plain(keys)).initial_at_steel == [1 if cut <= 66 else 0]


@pytest.mark.dolfinx
@pytest.mark.parametrize(
    "more",
    [
        {"repair.removal_depth": 56},
        {
            "repair.removal_depth": 70,
            "concrete.binding": {"isotherm": "langmuir", "alpha": 3, "beta": 1},
        },
        {"repair.interface_resistance": 30, "stage": [MORTAR | {"start": 2, "removal_depth": 60}]},
        {
            "stage": [
                {
                    "start": 1,
                    "coating_resistance": 60,
                    "coating_life": 9,
                    "coating_renewed_every": 9,
                }
            ]
        },
    ],
)
def test_dolfinx_agrees_on_a_bar_and_on_a_coating_over_the_convection_zone(more):
    keys = {
        "concrete.bar_diameter": 16,
        "exposure.convection_depth": 9,
        "residual": {"depths": [5, 30, 60, 90], "chloride": [3, 2, 0.9, 0.3]},
        "repair": MORTAR | {"removal_depth": 5},
    }
    assert dolfinx_check(mean_member(plain(keys | more)), TIMES).max_difference < CLOSE


@pytest.mark.parametrize("dist", ["normal", "lognormal"])
@pytest.mark.parametrize("bounds", [{"min": 1}, {"max": 3}, {"min": 0.5, "max": 2.5}])
def test_a_truncated_value_is_that_of_scipy(dist, bounds):
    value = plain({"exposure.surface_chloride": {"dist": dist, "mean": 2, "sd": 1, **bounds}})
    value = value.exposure.surface_chloride
    sigma = np.log(1.25) ** 0.5
    whole = stats.norm(2, 1) if dist == "normal" else stats.lognorm(sigma, scale=2 / 1.25**0.5)
    low, high = whole.cdf(value.bounds)
    z = np.linspace(-4, 4, 17)
    expected = whole.ppf(low + (high - low) * special.ndtr(z))
    assert from_standard_normal(value, z) == pytest.approx(expected, rel=1e-6)
    assert exceedance(value, expected) == pytest.approx(special.ndtr(-z), rel=1e-6)
