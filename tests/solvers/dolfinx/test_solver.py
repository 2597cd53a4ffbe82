"""Sections against closed forms and against one dimension."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special

import slfem
from slfem.models.chloride import time_grid
from slfem.models.section.at_means import solver_for
from slfem.physics.ageing import Clock
from slfem.physics.member import MemberLayer
from slfem.physics.timeline import Leg
from slfem.solvers.dolfinx.meshing import Box, Sizes, SolidGeometry, mesh_geometry
from slfem.solvers.dolfinx.section_mesh import Domain, MeshedSection, residual_at
from slfem.solvers.dolfinx.simplices import boundary_of
from tests.support import mean_member, plain, published, tau

pytestmark = pytest.mark.dolfinx
TIMES = np.array([2.0, 10.0, 50.0])
BARS = {"bar_diameter": 20, "bar_spacing": 150}


def highest(case):
    """At TIMES, at the default mesh."""
    with solver_for(case) as solver:
        from slfem.solvers.dolfinx.section_solver import FINE

        solution = solver.solve(mean_member(case), time_grid(50, *TIMES), FINE)
    return solution.at_steel.max(axis=1)[np.searchsorted(solution.times, TIMES)]


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {"repair.removal_depth": 75, "repair.thickness": 70},
        {"exposure.sealed": True, "repair.thickness": 0},
        {"repair.removal_depth": 0, "repair.thickness": 6, "analysis.credit_age": True},
        {"concrete.binder_content": 280, "repair.binder_content": 560, "repair.ageing_stops": 8},
    ],
    ids=["partial", "behind the steel", "sealed", "overlay within the convection zone", "binder"],
)
def test_a_slab_without_bars_is_the_one_dimensional_member(overrides):
    from slfem.studies.run.cross_checks import kernel_at_steel

    case = published("quay-wall", overrides | {"section": {"shape": "slab", "bar_diameter": 0}})
    assert highest(case) == pytest.approx(kernel_at_steel(mean_member(case), TIMES), abs=0.001)


def test_a_slab_follows_the_seasons_and_the_build_up_of_life_365():
    from slfem.studies.run.cross_checks import kernel_at_steel

    case = published("life-365-2", {"section": {"shape": "slab", "bar_diameter": 0}})
    assert highest(case) == pytest.approx(kernel_at_steel(mean_member(case), TIMES), abs=0.001)


def test_a_corner_is_the_product_solution():
    case = plain(
        {"section": {"shape": "corner", "bar_diameter": 0}, "exposure.convection_depth": 8}
    )
    expected = 3 * (1 - special.erf(42 / (2 * np.sqrt(tau(5e-12, 0.3, TIMES)))) ** 2)
    assert highest(case) == pytest.approx(expected, abs=0.002)


def test_the_residual_chloride_of_a_corner_is_the_product_solution():
    contents = 3 * special.erfc(np.array([10, 30]) / 25)
    residual = {"shape": "fit", "depths": [10, 30], "chloride": contents.tolist()}
    member = mean_member(plain({"residual": residual}))
    expected = 3 * (1 - special.erf(20 / 25) * special.erf(35 / 25))
    assert residual_at(member, np.array([[20.0], [35.0]])) == pytest.approx([expected])


def test_a_column_follows_the_bessel_series():
    case = plain({"section": {"shape": "circle", "diameter": 240, "bar_diameter": 0}})
    roots = special.jn_zeros(0, 200)[:, None]
    modes = special.j0(roots * 70 / 120) / (roots * special.j1(roots))
    expected = 3 * (
        1 - 2 * (modes * np.exp(-(roots**2) * tau(5e-12, 0.3, TIMES) / 120**2)).sum(axis=0)
    )
    assert highest(case) == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("more", [{}, {"patch_length": 300}], ids=["2D", "3D"])
def test_the_middle_of_a_wide_patch_is_the_slab(more):
    salted = {"contaminated_width": 280, **({"contaminated_length": 280} if more else {})}
    patch = {"shape": "patch", "patch_width": 300, "bar_diameter": 0, **salted, **more}
    flat, patched = ({"section": each} for each in ({"shape": "slab", "bar_diameter": 0}, patch))
    cases = (published("quay-wall", each | {"repair.thickness": 22}) for each in (flat, patched))
    assert highest(next(cases)) == pytest.approx(highest(next(cases)), abs=0.004)


def test_a_patch_in_salted_concrete_leaves_the_bars_beside_it_as_they_were():
    patch = published("quay-wall", {"section": {"shape": "patch", "patch_width": 200, **BARS}})
    untouched = {"repair": {"removal_depth": 0}, "section": {"shape": "slab", **BARS}}
    assert highest(patch) == pytest.approx(highest(published("quay-wall", untouched)), abs=0.003)


@pytest.mark.parametrize("removal", [59.99, 60, 70, 80, 80.1])
def test_a_cut_that_grazes_or_splits_the_bar_does_not_overshoot(removal):
    sealed = {"exposure.sealed": True, "repair.removal_depth": removal, "repair.thickness": removal}
    case = published("quay-wall", sealed | {"section": {"shape": "slab", **BARS}})
    with solver_for(case) as solver:
        from slfem.solvers.dolfinx.section_solver import FINE

        member = mean_member(case)
        peak = solver.solve(member, time_grid(50), FINE).at_steel.max()
    assert peak < 1.05 * member.residual.content(np.array([removal - 0.2]))[0]


def test_a_manufactured_mode_of_two_materials_converges_at_third_order():
    from slfem.solvers.dolfinx.discretised import DiscretisedDomain
    from slfem.solvers.dolfinx.transient import Stepper, conditions_of

    width, cut, depth, rates = 40.0, 20.0, 50.0, np.array([1.0, 4.0])
    across = np.pi / width

    def waves(decay):
        return np.sqrt(decay / rates - across**2)

    def flux_jump(decay):
        new, old = waves(decay)
        in_front = rates[0] * new * np.cos(new * cut) * np.cos(old * (depth - cut))
        return in_front - rates[1] * old * np.sin(old * (depth - cut)) * np.sin(new * cut)

    decay = optimize.brentq(flux_jump, 0.03, 0.06)
    new, old = waves(decay)

    def mode(points):
        x, y = points.T
        behind = np.sin(new * cut) * np.cos(old * (depth - y)) / np.cos(old * (depth - cut))
        return np.cos(across * x) * np.where(y < cut, np.sin(new * y), behind)

    whole, behind = Box((0, 0), (width, depth)), Box((0, cut), (width, depth))
    geometry = SolidGeometry(2, [whole], [], bars=[], core=behind, fine=[Box((0, 0), (width, 0))])
    outer, inner = (Clock(np.array([rate]), np.zeros(1)) for rate in rates)
    layers = (MemberLayer(np.array([cut]), outer),)
    member = replace(mean_member(plain()), layers=layers, concrete=inner, surface=np.zeros(1))
    conditions = conditions_of(member, np.log(np.linspace(0, 5, 101)[1:]), [0])

    def domain(size):
        mesh = mesh_geometry(geometry, Sizes(size, size, size / 400))
        facets, materials = boundary_of(mesh.cells), mesh.points[mesh.cells, 1].mean(axis=1) > cut
        front, none = facets[mesh.points[facets, 1].max(axis=1) < 1e-6], facets[:0]
        return Domain(mesh.points, mesh.cells, materials.astype(int), front, none, none, none, (0,))

    errors, counts = [], []
    for size in (8.0, 4.0, 2.0):
        model = MeshedSection(
            lambda _, h=size: domain(h), np.transpose, np.zeros((1, 2)), np.zeros_like, None
        )
        system = DiscretisedDomain(model, Leg(0, 5, member, needs_mesh=True))
        start = mode(system.nodes.points)
        *_, end = Stepper(system, system.stored(start[None])).march(conditions)
        system.close()
        errors.append(np.sqrt(np.mean((end - np.exp(-5 * decay) * start) ** 2)))
        counts.append(len(start))
    assert errors[-1] < 1e-4
    assert -2 * np.polyfit(np.log(counts), np.log(errors), 1)[0] > 2.8


def test_a_solver_that_does_not_converge_is_an_error():
    from petsc4py import PETSc

    patch = {"shape": "patch", "patch_width": 200, "patch_length": 200, "bar_diameter": 0}
    PETSc.Options().setValue("slfem_ksp_max_it", 1)
    try:
        with pytest.raises(slfem.ComputationError, match=r"did not converge.*DIVERGED"):
            highest(published("quay-wall", {"section": patch | {"refinement": 0.4}}))
    finally:
        PETSc.Options().delValue("slfem_ksp_max_it")
