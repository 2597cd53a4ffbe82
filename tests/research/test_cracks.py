"""The comparison with the Florida cores, and that its closed form is the product's model."""

import math

import numpy as np
import pytest
from scipy import integrate, interpolate

from research.cracks import comparison
from research.cracks.cores import read_cores
from research.cracks.whipple import SoundConcrete, content_near_crack, slice_mean
from slfem.case.section import WATER_COEFFICIENT
from slfem.models.section.at_means import solver_for
from tests.support import SHARED, mean_member, plain

FOLDER = SHARED / "profiles"


@pytest.mark.parametrize(("years", "share"), [(2, 0.2168), (10, 0.4039)])
def test_the_closed_form_is_whipples(years, share):
    """The values are those of Whipple (1954) with the slot's own capacity, which the model omits."""
    found = content_near_crack(SoundConcrete(1, 0, 1e-12, years), 0.1, 2e-9, 50, 0.0)
    assert found == pytest.approx(share, abs=1e-3)


@pytest.mark.dolfinx
@pytest.mark.parametrize(("coefficient", "years", "width"), [(2e-13, 11, 0.15), (3e-12, 14, 0.3)])
def test_the_section_gives_the_slices_of_the_closed_form(coefficient, years, width):
    """A dense concrete of the bridges, and an open one."""
    cracks = {"crack_width": width, "crack_depth": 400, "crack_spacing": 600}
    case = plain(
        {
            "concrete": {"cover": 50, "diffusion_coefficient": coefficient, "ageing_exponent": 0},
            "exposure.surface_chloride": 1,
            "section": {"shape": "crack", **cracks},
        }
    )
    with solver_for(case) as solver:
        from slfem.solvers.dolfinx.section_solver import FINE

        times = np.array([0.0, years])
        field = solver.solve(mean_member(case), times, FINE, times[1:]).fields.each[-1]
    at = interpolate.LinearNDInterpolator(field.points, field.values)
    concrete, radius = SoundConcrete(1, 0, coefficient, years), comparison.CORE_DIAMETER / 2
    x = np.linspace(0, radius, 400)
    for depth in (34, 53, 77):
        chords = np.sqrt(radius**2 - x**2)
        solved = at(np.minimum(x, field.points[:, 0].max()), depth)
        mean = integrate.trapezoid(solved * chords, x) / (math.pi * radius**2 / 4)
        closed = slice_mean(concrete, width, WATER_COEFFICIENT, depth, 2 * radius)
        assert mean == pytest.approx(closed, rel=0.03)


@pytest.mark.skipif(not FOLDER.exists(), reason="the Florida cores are not in the repository")
def test_the_warning_on_cracks_says_what_the_cores_show():
    slices = comparison.slices_of(read_cores(FOLDER))
    edges = -math.inf, comparison.TIDAL_FT, comparison.WET_FT, math.inf
    groups = [comparison.in_height_range(slices, *edges[at : at + 2]) for at in range(3)]
    tidal, *higher = (
        comparison.score(each, comparison.predictions(each, WATER_COEFFICIENT)) for each in groups
    )
    assert tidal.bias == pytest.approx(1, abs=0.1)
    assert tidal.under_half / len(groups[0]) == pytest.approx(0.25, abs=0.03)
    assert [3 < each.bias < 4 for each in higher] == [True, True]
