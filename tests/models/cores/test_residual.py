import numpy as np
import pytest
from scipy import integrate, special

from slfem import InputError
from slfem.models.residual_profile import residual_fit
from slfem.physics.ageing import temperature_factor
from slfem.physics.residual import ErfcProfile, Polylines, TabulatedProfile
from tests.support import mean_member, plain, published, tau


def stretched(height, stretch):
    lines = Polylines([(np.array([5.0, 20, 50]), np.array([1, 3, 0.2]))], [5, 10, 17, 20, 38, 50])
    return TabulatedProfile(lines, np.array([0]), np.array([height]), np.array([stretch]), 10, 0.1)


def test_the_quay_wall_fit_is_that_of_thesis_example_4_2():
    fit = residual_fit(published("quay-wall"))
    assert fit.surface == pytest.approx(3.188, abs=1e-3)
    assert fit.length**2 / 4 == pytest.approx(tau(0.2211e-12, 0, 40), rel=1e-3)


def test_the_temperature_factor_at_10_degrees_is_that_of_the_thesis():
    assert temperature_factor(10, 4800) == pytest.approx(0.56, abs=0.002)


@pytest.mark.parametrize(
    "profile",
    [ErfcProfile(np.array(0.1), 3.0, 10.0, 25.0), stretched(1.0, 1.0), stretched(1.4, 0.7)],
)
@pytest.mark.parametrize("span", [(0, 3), (2, 30), (15, 90)])
def test_a_profile_knows_its_exact_mass(profile, span):
    expected = integrate.quad(
        lambda x: profile.content(np.array([x]))[0], *span, points=profile.kinks
    )[0]
    assert np.diff(profile.integral(np.array(span, float))) == pytest.approx([expected])


def test_an_erfc_profile_is_that_of_scipy():
    depths = np.linspace(0, 300, 3001)
    expected = 0.1 + 2.9 * special.erfc(np.maximum(depths - 10, 0) / 25)
    found = ErfcProfile(np.array(0.1), 3.0, 10.0, 25.0).content(depths)
    assert found == pytest.approx(expected, abs=1e-10)


def test_each_sample_follows_its_own_curve_however_its_points_crowd():
    random = np.random.default_rng(0)
    curves = [
        (np.cumsum(random.uniform(0, 1, n) ** 8) + 1, random.uniform(0, 3, n)) for n in (1, 900)
    ]
    depths, core = random.uniform(-5, 150, (2, 500)), random.integers(2, size=500)
    depths.sort(axis=0)
    profile = TabulatedProfile(Polylines(curves, []), core, np.ones(500), np.ones(500))
    for at, (x, contents) in enumerate(curves[each] for each in core[:100]):
        ends, within = (
            np.interp(depths[:, at], x, contents),
            (x >= depths[0, at]) & (x <= depths[1, at]),
        )
        assert profile.content(depths)[:, at] == pytest.approx(ends)
        assert profile.highest(*depths)[at] == pytest.approx(max(*ends, *contents[within]))


def test_points_in_any_order_are_interpolated_and_the_ends_held():
    residual = {"shape": "interpolate", "depths": [40, 10], "chloride": [0.5, 2.0]}
    profile = mean_member(plain({"residual": residual})).residual
    assert profile.content(np.array([0, 25, 90])) == pytest.approx([2.0, 1.25, 0.5])


@pytest.mark.parametrize("contents", [[1, 1, 1], [0.5, 1, 2], [2, 0, 0], [0, 0, 0]])
def test_a_profile_that_no_error_function_fits_is_refused(contents):
    with pytest.raises(InputError, match=r"residual\.shape.*interpolate"):
        mean_member(
            plain({"residual": {"shape": "fit", "depths": [10, 20, 30], "chloride": contents}})
        )
