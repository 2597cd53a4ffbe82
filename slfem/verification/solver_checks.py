"""Checks of the solvers: convergence orders, conservation of mass, closed forms and round bars."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from slfem.case.schema import as_chloride_case
from slfem.messages import ResultWarning, say
from slfem.models.chloride import case_times, solve_history
from slfem.models.loading import load_case
from slfem.models.section.at_means import section_at_means, solver_for
from slfem.models.variables import Variables
from slfem.physics.member import Member
from slfem.solvers.dolfinx.runtime import UnavailableError
from slfem.solvers.layered.discretisation import Discretiser, Fineness
from slfem.solvers.layered.graded_mesh import Extent
from slfem.studies.run.cross_checks import by_composite_media, closed_form_checks, dolfinx_check
from slfem.verification.check import Check, check, difference_check, published_case

_TIMES = np.array([1.0, 5.0, 10.0, 25.0, 50.0])
_AGREEMENT = 1e-4
_EQUAL_AGEING = {"repair.ageing_exponent": 0.3}

# Cover, C_crit / C_s, the section, and the ratio from a separate converged solution. Kranc and
# Sagüés give about 0.83 for the first.
_RATIOS = (
    (100, 0.1, {"shape": "slab", "bar_diameter": 25, "bar_spacing": 1000}, 0.831),
    (50, 0.4, {"shape": "slab", "bar_diameter": 25, "bar_spacing": 1000}, 0.639),
    (50, 0.2, {"shape": "slab", "bar_diameter": 20, "bar_spacing": 150}, 0.749),
    (50, 0.2, {"shape": "corner", "bar_diameter": 20}, 0.575),
)


def _member(name: str, overrides: dict[str, Any] | None = None) -> Member:
    return Variables(published_case(name, overrides)).mean_member()


def convergence() -> Iterator[Check]:
    """Check the kernel's orders of convergence in space and in time."""
    member = _member("partial-repair-clean", _EQUAL_AGEING)
    exact = by_composite_media(member, _TIMES)
    discretiser = Discretiser(member, np.append(0.0, _TIMES), Extent())
    levels = (2, 3, 4, 6, 8)
    for name, axis, refinements in (
        ("space", 0, [Fineness(level, 100) for level in levels]),
        ("time", 1, [Fineness(100, 2 * level) for level in levels]),
    ):
        engines = [discretiser.incremental(fineness) for fineness in refinements]
        errors = [
            np.abs(engine.at_steel(member)[-len(_TIMES) :] - exact).max() for engine in engines
        ]
        slope = np.polyfit(np.log([engine.size[axis] for engine in engines]), np.log(errors), 1)[0]
        yield check(f"Order of convergence in {name}", 4, -slope, 0.4, say("verify.by_series"))


def conservation() -> Iterator[Check]:
    """Check that a sealed member keeps its chloride."""
    depths, contents = [0, 20, 30, 45, 60], [3.0, 2.5, 1.0, 0.4, 0.0]
    profile = {"shape": "interpolate", "depths": depths, "chloride": contents}
    member = _member("sealed-dense-repair", {"residual": profile, "repair.removal_depth": 20})
    engine = Discretiser(member, np.array([0.0, 50.0]), Extent()).incremental(Fineness(1, 1))
    found = engine.solve(member).profile.amounts.sum()
    left, source = float(np.trapezoid(contents[1:], depths[1:])), say("verify.by_trapezoid_rule")
    yield check("Chloride under a seal after 50 years (% · mm)", left, found, 1e-9, source)


def closed_forms() -> Iterator[Check]:
    """Check the kernel against the closed forms, where those are exact."""
    members = {
        "a new member": _member("new-deck"),
        "equal ageing": _member("partial-repair-clean", _EQUAL_AGEING),
        "frozen ageing": replace(_member("fly-ash-repair"), frozen=True),
        "steel in the repair": _member(
            "partial-repair-clean",
            {**_EQUAL_AGEING, "repair.removal_depth": 70, "repair.thickness": 70},
        ),
        "a sealed face": _member("sealed-porous-repair"),
        "an exposed face": _member("one-material-repair"),
    }
    for setting, member in members.items():
        found = next(each for each in closed_form_checks(member, _TIMES) if each.exact)
        source = found.name.replace("_", " ")
        yield difference_check(setting, found.max_difference, _AGREEMENT, source)


def against_dolfinx() -> Iterator[Check | ResultWarning]:
    """The differences from DOLFINx at the steel, or a warning where it cannot run."""
    for name in ("quay-wall", "partial-repair"):
        found = dolfinx_check(_member(name), _TIMES)
        if found.max_difference is None:
            yield ResultWarning("check_not_run", say("verify.dolfinx_not_run", reason=found.note))
            return
        yield difference_check(name, found.max_difference, _AGREEMENT, "DOLFINx")


def bars_and_corners() -> Iterator[Check | ResultWarning]:
    """The checks of two-dimensional sections, or a warning where they cannot be solved."""
    for cover, share, section, expected in _RATIOS:
        tables = {
            "concrete": {"cover": cover, "diffusion_coefficient": 1e-12, "ageing_exponent": 0},
            "exposure": {"surface_chloride": 3},
            "criteria": {"critical_chloride": 3 * share, "service_life": 50},
        }
        case = load_case(tables | {"section": section})
        times = case_times(case)
        in_one_dimension, _ = solve_history(Variables(case).mean_member(), times)
        try:
            with solver_for(as_chloride_case(case)) as solver:
                ratio = section_at_means(case, solver, times, in_one_dimension).ratio_to_1d
        except UnavailableError as error:
            yield ResultWarning("check_not_run", say("verify.sections_not_run", reason=str(error)))
            return
        name = f"Time over 1D, {section['shape']}, cover {cover}, C_crit/C_s {share}"
        yield check(name, expected, ratio, 0.005, say("verify.by_quadratic_elements"))
