import numpy as np
import pytest
from scipy import integrate
from scipy.special import erf, erfc

from slfem.physics.closed_forms.ingress import (
    SimplifiedApproach,
    composite_media,
    erfc_solution,
    first_term,
    riemann_integral,
)
from tests.support import mean_member, plain, published, tau

YEAR = 1e6 * 365.25 * 86400


@pytest.mark.parametrize(("years", "expected"), [(1e3, 0.9736), (1e4, 0.9917)])
def test_composite_media_gives_the_opengeosys_benchmark(years, expected):
    new, old = 5.5556e-10 * YEAR * years, 8.3333e-11 * YEAR * years
    assert composite_media(-125.0, 625.0, new, old, 1.0) == pytest.approx(expected, abs=1e-4)


def test_composite_media_is_continuous_in_content_and_flux():
    new, old, step = 900.0, 50.0, 1e-4
    before, at, behind = composite_media(np.array([-step, 0, step]), 20.0, new, old, 3.0)
    assert before == pytest.approx(at, abs=1e-4)
    assert new * (at - before) == pytest.approx(old * (behind - at), rel=1e-3)
    assert composite_media(-20.0, 20.0, new, old, 3.0) == pytest.approx(3.0)


def test_one_material_twice_is_the_error_function():
    assert first_term(30.0, 20.0, 400.0, 400.0, 3.0) == pytest.approx(3 * erfc(50 / 40))
    assert erfc_solution(50, 400, 3, 0.1) == pytest.approx(3 - 2.9 * erf(50 / 40))


@pytest.mark.parametrize(("surface", "sign"), [(None, 1), (2.0, -1)])
def test_the_riemann_integral_is_the_convolution_with_its_mirror_image(surface, sign):
    def green(y):
        return (np.exp(-((25 - y) ** 2) / 1200) + sign * np.exp(-((25 + y) ** 2) / 1200)) / np.sqrt(
            1200 * np.pi
        )

    expected = 1.5 * integrate.quad(green, 10, 30)[0] + 0.5 * integrate.quad(green, 30, 60)[0]
    expected += (surface or 0) * erfc(25 / np.sqrt(1200))
    found = riemann_integral(25, np.array([300.0]), np.array([10, 30, 60]), [1.5, 0.5], surface)
    assert found == pytest.approx([expected])


def test_the_simplified_approach_takes_the_residual_content_at_the_mean_cover():
    approach = SimplifiedApproach(mean_member(published("partial-repair")))
    assert approach.residual_at_steel == pytest.approx(0.29)


def test_with_the_steel_in_the_repair_the_simplified_approach_is_the_error_function():
    repair = {"removal_depth": 60, "diffusion_coefficient": 2e-12, "ageing_exponent": 0.5}
    member = mean_member(plain({"repair": repair, "concrete.initial_chloride": 0.2}))
    found = SimplifiedApproach(member).at_steel(member, np.array([50.0]))
    assert found == pytest.approx(3 * erfc(25 / np.sqrt(tau(2e-12, 0.5, 50))))
