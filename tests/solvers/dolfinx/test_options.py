"""The options of the one-dimensional member on sections, against the kernel and closed forms."""

import numpy as np
import pytest
from scipy import special

from slfem.models.chloride import time_grid
from slfem.models.section.at_means import solver_for
from slfem.studies.run.cross_checks import kernel_at_steel
from tests.support import mean_member, plain, published, tau

pytestmark = pytest.mark.dolfinx
TIMES = np.array([2.0, 10.0, 21.0, 50.0])
SLAB = {"shape": "slab", "bar_diameter": 0}
MORTAR = {"diffusion_coefficient": 1.5e-12, "ageing_exponent": 0.3}
LANGMUIR = {"isotherm": "langmuir", "alpha": 3.0, "beta": 1.0}
COATING = {"start": 0, "coating_resistance": 60, "coating_life": 12, "coating_renewed_every": 16}
LATER_REPAIR = {"start": 20, "removal_depth": 34, "thickness": 38, **MORTAR}
AS_BUILT = {
    "thickness": 30,
    "existing": True,
    "diffusion_coefficient": 9e-12,
    "ageing_exponent": 0.3,
}
BUILD_UP = {"exposure.build_up": {"shape": "linear", "years": 15}}
BOTH_FACES = {"concrete.thickness": 100, "exposure.back_face": "exposed"}
OPTIONS = {
    "coating": {"stage": [COATING]},
    "later coating": {"stage": [{"start": 8, "coating_resistance": 200}]},
    "seal": {"stage": [{"start": 8, "sealed": True}, {"start": 30, "sealed": False}]},
    "later repair": {"stage": [LATER_REPAIR]},
    "layers": {"layer": [{"thickness": 15, **MORTAR}, AS_BUILT]},
    "film": {"repair.interface_resistance": 40},
    "binding": {"concrete.binding": LANGMUIR},
    "sealed back": {"concrete.thickness": 55},
    "exposed back": BOTH_FACES,
    "build-up": BUILD_UP,
    "mixture": {
        "layer": [AS_BUILT],
        "repair.interface_resistance": 15,
        "repair.binding": {"isotherm": "freundlich", "alpha": 1.0, "beta": 0.5},
        "stage": [COATING, LATER_REPAIR | {"interface_resistance": 10}],
        **BUILD_UP,
        **BOTH_FACES,
    },
}


def wall(keys):
    """The quay wall with less cover and a poorer repair, so that every option shows at the steel."""
    return published("quay-wall", {"concrete.cover": 45, "repair.ageing_exponent": 0.25} | keys)


def solved(case, times=TIMES):
    """The content at each node of the steel, by time, and those nodes."""
    with solver_for(case) as solver:
        from slfem.solvers.dolfinx.section_solver import FINE

        solution = solver.solve(mean_member(case), time_grid(times[-1], *times), FINE)
    return solution.at_steel[np.searchsorted(solution.times, times)], solution.points


def highest(case, times=TIMES):
    return solved(case, times)[0].max(axis=1)


def in_one_dimension(keys):
    return kernel_at_steel(mean_member(wall(keys)), TIMES)


@pytest.mark.parametrize("option", OPTIONS)
def test_a_slab_without_bars_is_the_one_dimensional_member(option):
    expected = in_one_dimension(OPTIONS[option])
    assert np.abs(expected - in_one_dimension({})).max() > 0.02
    found = highest(wall(OPTIONS[option] | {"section": SLAB}))
    assert found == pytest.approx(expected, abs=0.001)


def test_a_hollow_pile_of_great_diameter_is_the_one_dimensional_member():
    keys = {"stage": [COATING, LATER_REPAIR], "repair.interface_resistance": 15, **BOTH_FACES}
    pile = {"shape": "circle", "diameter": 20_000, "bar_diameter": 0, "bars": 1000}
    found = highest(wall(keys | {"section": pile}))
    assert found == pytest.approx(in_one_dimension(keys), abs=0.002)


@pytest.mark.parametrize(
    "section",
    [{"shape": "patch", "patch_width": 400}, {"shape": "corner", "repaired": [True, False]}],
    ids=["patch", "corner"],
)
def test_what_is_cut_and_laid_stays_in_the_repaired_area(section):
    """Beside it the first layer is whole, the face is past its build-up, and no later repair comes."""
    keys = {"layer": [AS_BUILT], "stage": [LATER_REPAIR], "repair.interface_resistance": 15}
    keys |= BUILD_UP
    case = wall(keys | {"section": section | {"bar_diameter": 0}})
    contents, points = solved(case)
    if section["shape"] == "patch":
        within, beside = points[:, 0].argmin(), points[:, 0].argmax()
    else:
        within, beside = points.argmax(axis=0)
    untouched = in_one_dimension(
        {"layer": [AS_BUILT], "repair.removal_depth": 0, "repair.thickness": 0}
    )
    assert contents[:, within] == pytest.approx(in_one_dimension(keys), abs=0.003)
    assert contents[:, beside] == pytest.approx(untouched, abs=0.003)


def test_a_coated_corner_is_the_product_solution():
    """Each face by Crank (1975), Eq. 3.35: a half-space behind a surface resistance."""
    corner = {"shape": "corner", "bar_diameter": 0}
    case = plain({"section": corner, "stage": [{"start": 0, "coating_resistance": 25}]})
    length = np.sqrt(tau(5e-12, 0.3, TIMES))
    u = 50 / (2 * length)
    one_face = special.erfc(u) - np.exp(-(u**2)) * special.erfcx(u + length / 25)
    assert highest(case) == pytest.approx(3 * (1 - (1 - one_face) ** 2), abs=0.002)


def test_a_square_column_exposed_all_round_is_the_product_of_two_walls():
    keys = {"concrete.thickness": 140, "exposure.back_face": "exposed"}
    case = plain(keys | {"section": {"shape": "corner", "bar_diameter": 0}})
    contents, points = solved(case)
    odd = np.arange(1, 200, 2)[:, None]
    decay = np.exp(-((odd * np.pi / 140) ** 2) * tau(5e-12, 0.3, TIMES))
    left = (4 / (odd * np.pi) * np.sin(odd * np.pi * 50 / 140) * decay).sum(axis=0)
    at_corner = np.hypot(*(points - 50).T).argmin()
    assert contents[:, at_corner] == pytest.approx(3 * (1 - left**2), abs=0.002)
