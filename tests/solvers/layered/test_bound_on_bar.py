"""With binding, an isotherm turns free into total content only where its material is."""

import numpy as np
import pytest

from slfem.solvers.layered.depth_profiles import profile_at
from slfem.studies.run.cross_checks import dolfinx_check, kernel_at_steel
from tests.support import mean_member, plain

CLOSE = 2e-4
TIMES = np.array([1.0, 9.0, 50.0])
LANGMUIR = {"isotherm": "langmuir", "alpha": 3, "beta": 1.5}
MORTAR = {"diffusion_coefficient": 2e-12, "ageing_exponent": 0.3}
BINDING_MORTAR = MORTAR | {"binding": LANGMUIR}
BAR_IN_CHLORIDE = {
    "concrete.bar_diameter": 20,
    "residual": {"shape": "interpolate", "depths": [10, 90], "chloride": [0.8, 0.8]},
}
LAYER_IN_CONVECTION_ZONE = {
    "exposure.convection_depth": 12,
    "repair": BINDING_MORTAR | {"removal_depth": 0, "thickness": 3},
}


def at_steel(keys):
    return kernel_at_steel(mean_member(plain(keys)), TIMES)


@pytest.mark.parametrize("bar", [{}, {"concrete.bar_diameter": 20}], ids=["front", "bar"])
def test_steel_in_the_convection_zone_has_the_surface_content(bar):
    keys = LAYER_IN_CONVECTION_ZONE | {"concrete.cover": 5} | bar
    assert at_steel(keys) == pytest.approx(3.0, abs=CLOSE)


def test_the_profile_in_the_convection_zone_is_the_surface_content():
    member = mean_member(plain(LAYER_IN_CONVECTION_ZONE))
    assert profile_at(member, 9.0, np.array([1.0, 8.0])) == pytest.approx(3.0, abs=CLOSE)


def test_the_isotherm_of_a_layer_that_is_cut_out_has_no_effect():
    keys = BAR_IN_CHLORIDE | {"stage": [MORTAR | {"start": 0, "removal_depth": 60}]}
    binding, inert = (
        at_steel(keys | {"repair": mortar | {"removal_depth": 20}})
        for mortar in (BINDING_MORTAR, MORTAR)
    )
    assert binding == pytest.approx(inert, abs=CLOSE)


def test_behind_an_impermeable_film_the_bar_keeps_its_uniform_content():
    repair = BINDING_MORTAR | {"removal_depth": 60, "interface_resistance": 1e6}
    keys = BAR_IN_CHLORIDE | {"repair": repair, "exposure.sealed": True}
    assert at_steel(keys) == pytest.approx(0.8, abs=CLOSE)


@pytest.mark.dolfinx
@pytest.mark.parametrize(
    "keys",
    [
        {"repair": BINDING_MORTAR | {"removal_depth": 60, "interface_resistance": 30}},
        {"repair": MORTAR | {"removal_depth": 70}, "concrete.binding": LANGMUIR},
    ],
    ids=["bar across a film", "back of the bar on the interface"],
)
def test_dolfinx_agrees_where_two_isotherms_meet_on_the_bar(keys):
    assert dolfinx_check(mean_member(plain(BAR_IN_CHLORIDE | keys)), TIMES).max_difference < CLOSE
