"""Plans whose zones have a section."""

import math

import pytest
from scipy import special

import slfem
from slfem.case.plan_file import read_plan
from slfem.case.schema import stated
from slfem.studies.plan.option_study import OptionCuts
from slfem.studies.plan.zone_cases import case_with_option, surveyed_zones
from tests.support import PLAIN, codes, tau

ALIKE = {"diffusion_coefficient": 5e-12, "ageing_exponent": 0.3}
NOTHING, OVERLAY = {"name": "Nothing"}, {"name": "Overlay", "thickness": 30, **ALIKE}
CRACKS = {"shape": "crack", "crack_width": 0.1, "crack_spacing": 300}
BARS = {"bar_diameter": 20, "bar_spacing": 150}
CORNER = {"shape": "corner", "bar_diameter": 0}


def plan_with(*options, zones=({},), **tables):
    named = [{"name": f"Zone {n}", "area": 10, "set": own} for n, own in enumerate(zones, 1)]
    return PLAIN | {"zone": named, "option": list(options)} | tables


def cases_of(source):
    plan = read_plan(source, {})
    (zone,), _ = surveyed_zones(plan)
    return [case_with_option(plan, zone, option) for option in plan.options]


@pytest.mark.dolfinx
def test_a_slab_without_bars_has_the_beta_of_one_dimension_and_a_run_repeats_it():
    slab = {"section": {"shape": "slab", "bar_diameter": 0, "solves": 12}}
    source = plan_with(OVERLAY, zones=[{}, slab])
    overrides = {"concrete.cover": {"mean": 50, "sd": 8}, "analysis.samples": 4096}
    flat, on_section = (zone.options[0] for zone in slfem.plan(source, overrides).zones)
    # Crank (1975), Eq. 2.45: the depth that the critical content reaches.
    front = 2 * math.sqrt(tau(5e-12, 0.3, 50)) * special.erfcinv(0.6 / 3)
    assert [flat.beta, on_section.beta] == pytest.approx([(80 - front) / 8] * 2, abs=0.04)
    assert ("section" in flat.inputs, "section" in on_section.inputs) == (False, True)
    assert slfem.run(slfem.load_case(on_section.inputs)).reliability.fe.beta == on_section.beta


@pytest.mark.dolfinx
def test_without_scatter_the_years_left_are_those_of_the_section():
    source = plan_with(NOTHING, zones=[{"section": CORNER}], section=CRACKS)
    (zone,) = slfem.plan(source).zones
    # At a corner, 1 - C / C_s is the square of that under one face.
    critical_tau = (50 / 2 / special.erfinv(math.sqrt(1 - 0.6 / 3))) ** 2
    assert tau(5e-12, 0.3, zone.years_left) == pytest.approx(critical_tau, rel=0.01)


@pytest.mark.dolfinx
def test_a_cracked_option_says_what_it_would_reach_without_the_cracks():
    (zone,) = slfem.plan(plan_with(OVERLAY, section=CRACKS | {"refinement": 0.4})).zones
    assert zone.options[0].note.startswith("Without the cracks, the steel would")


@pytest.mark.parametrize(
    ("section", "left"),
    [
        (CRACKS, None),
        (CRACKS | BARS, "slab"),
        (CRACKS | {"crack_depth": 20}, "crack"),
        ({"shape": "patch", "patch_width": 400, **BARS}, "slab"),
        (CORNER | {"repaired": [True, False]}, "corner"),
    ],
)
def test_an_option_that_repairs_nothing_keeps_what_is_left_of_the_section(section, left):
    refill = {"name": "Refill", "removal_depth": "least", **ALIKE}
    idle, repaired = cases_of(plan_with(NOTHING, refill, section=section))
    assert repaired.section.shape == section["shape"]
    for case in (idle, slfem.load_case(stated(OptionCuts(repaired).case_at(0)))):
        assert (case.section and case.section.shape) == left


def test_the_bars_stay_where_the_section_goes():
    (idle,) = cases_of(plan_with(NOTHING, section=CRACKS | {"bar_diameter": 16}))
    assert (idle.section, idle.concrete.bar_diameter) == (None, 16)


def test_cracks_in_a_layer_that_no_option_lays_get_a_warning():
    assert "unused_input" in codes(slfem.plan(plan_with(NOTHING, section=CRACKS)))


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ({"shape": "mesh", "file": "a.msh", "unit": "mm"}, "cannot follow the cut"),
        ({"shape": "crack", "crack_width": 0.1}, "crack_spacing is missing"),
    ],
)
def test_a_section_that_a_plan_cannot_use_is_refused(section, cause):
    with pytest.raises(slfem.InputError, match=cause):
        slfem.plan(plan_with(NOTHING, section=section))
