"""A case's [section]: at the means, and as an engine for sampling."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from slfem.case.schema import Case, ChlorideCase
from slfem.case.section import WATER_COEFFICIENT, Section
from slfem.errors import InputError
from slfem.messages import ResultWarning, say
from slfem.models.chloride import SampledCase, SteelHistory, dense_times
from slfem.models.old_cracks import check_crack_past, ends_within_new_layer
from slfem.models.section import surrogate
from slfem.models.variables import Variables
from slfem.numerics.arrays import Array
from slfem.reliability.estimate import Reliability
from slfem.reliability.sampling import first_draws
from slfem.solvers.dolfinx.plot_data import Fields, GroupShapes, group_shapes
from slfem.solvers.dolfinx.runtime import require_dolfinx
from slfem.solvers.dolfinx.section_mesh import count_unknowns
from slfem.solvers.layered.depth_profiles import profile_at
from slfem.support.json_fields import if_present, internal

if TYPE_CHECKING:
    from slfem.solvers.dolfinx.imported import ImportedMesh
    from slfem.solvers.dolfinx.section_solver import SectionSolution, SectionSolver

SECTION_CODES = (
    "discretisation", "section_model", "beside_patch", "crack_model", "crack_bridged",
    "crack_without_bars", "crack_taken_as_new", "crack_past_understated",
)  # fmt: skip
"""The warnings on a parametric section."""
_CANDIDATES = 8192
_MOST_SHOWN = 12
_NOTABLE_ERROR = 0.02
"""Of the critical content."""
_NOTABLE_MISMATCH = 0.25
"""Of the critical content, between the computed past and the measured profile at the steel."""
_MOST_HALVED_UNKNOWNS = 1_500_000
_FIRST_ORDER = 2.0
"""A mesh's error over its change on halving. It is less where the solution is smooth."""


@dataclass(frozen=True)
class HotSpot:
    """Where the steel first becomes critical or else peaks, in the section's own axes (mm)."""

    x: float
    y: float
    z: float | None
    time: float
    material: str


@dataclass(frozen=True)
class Uncracked:
    """The same member without its cracks: at the means and, if anything is random, as sampled."""

    time_to_critical: float | None
    peak_at_steel: float
    reliability: Reliability | None = if_present()


@dataclass(frozen=True)
class SectionResult:
    """The section at the means. Contents are the highest on any bar, at the case's times.

    `error` is how much they differ on the coarser mesh and steps that the samples use. For the
    user's own mesh it includes `mesh_error`, which is estimated by halving every edge, unless that
    mesh is too large. Its `exposed_length` and `steel_perimeter` (mm) are as they were read; in 3D,
    `exposed_area` and `steel_area` (mm²).

    For figures, `history` is the content densely over time, `fields` the content throughout the
    section, `steel_points` the nodes on the steel, and `groups` the parts of the user's mesh.
    With cracks, `reliability` is the section's own, to set beside that of `uncracked`.
    """

    time_to_critical: float | None
    ratio_to_1d: float | None
    peak_at_steel: float
    at_steel: tuple[float, ...]
    hot_spot: HotSpot
    unknowns: int
    error: float
    history: SteelHistory = internal()
    fields: Fields | None = internal()
    steel_points: Array = internal()
    model_error: surrogate.ModelError | None = if_present()
    uncracked: Uncracked | None = if_present()
    mesh_error: float | None = if_present()
    exposed_length: float | None = if_present()
    steel_perimeter: float | None = if_present()
    exposed_area: float | None = if_present()
    steel_area: float | None = if_present()
    groups: GroupShapes | None = internal(None)
    reliability: Reliability | None = internal(None)


def solver_for(case: ChlorideCase) -> SectionSolver:
    assert case.section
    nominal = Variables(case).mean_member()
    if surrogate.sees_surface(case.section, nominal).any():
        depth = case.exposure.convection_depth.mean
        raise InputError(say("section_solve.steel_in_zone", depth=depth))
    require_dolfinx()
    from slfem.solvers.dolfinx.section_solver import SectionSolver

    solver = SectionSolver(case.section, nominal)
    mesh = solver.imported
    check_crack_past(case, mesh.old_crack_depth is not None if mesh else None)
    return solver


def section_peak(case: ChlorideCase, times: Array) -> float:
    """The highest content on any bar over `times`, at the means."""
    with solver_for(case) as solver:
        from slfem.solvers.dolfinx.section_solver import FINE

        return float(solver.solve(Variables(case).mean_member(), times, FINE).at_steel.max())


def section_at_means(
    case: Case, solver: SectionSolver, times: Array, history_1d: SteelHistory
) -> SectionResult:
    from slfem.solvers.dolfinx.section_solver import COARSE, FINE, HALVED

    member, asked = Variables(case).mean_member(), np.array(case.analysis.times)
    shown = np.unique(
        [0.0, *np.unique(asked)[:: len(asked) // _MOST_SHOWN + 1], case.criteria.service_life]
    )
    fine = solver.solve(member, dense_times(times), FINE, shown)
    critical, time_1d = history_1d.critical, history_1d.time_to_critical
    history = _history(fine, critical)
    time = history.time_to_critical
    row = int(np.argmax(history.contents if time is None else history.contents >= critical))
    node = int(np.argmax(fine.at_steel[row]))
    x, y, *z = (fine.points[node].round(3) + 0.0).tolist()
    material = "repair" if fine.in_repair[row, node] else "concrete"
    when = float(fine.times[row]) if time is None else time
    imported, mesh_error = solver.imported, None
    rough = _history(solver.solve(member, times, COARSE), critical)
    if imported and _can_be_halved(imported):
        halved = _history(solver.solve(member, times, HALVED), critical)
        mesh_error = _FIRST_ORDER * _difference(rough, halved, times)
    return SectionResult(
        time_to_critical=time,
        ratio_to_1d=time / time_1d if time is not None and time_1d else None,
        peak_at_steel=history.peak,
        at_steel=tuple(history.at(asked).tolist()),
        hot_spot=HotSpot(x, y, z[0] if z else None, when, material),
        unknowns=fine.unknowns,
        error=_difference(history, rough, times) + (mesh_error or 0.0),
        mesh_error=mesh_error,
        history=history,
        fields=fine.fields,
        steel_points=fine.points,
        exposed_length=imported.exposed_measure if imported and not z else None,
        steel_perimeter=imported.steel_measure if imported and not z else None,
        exposed_area=imported.exposed_measure if imported and z else None,
        steel_area=imported.steel_measure if imported and z else None,
        groups=group_shapes(imported.mesh) if imported else None,
    )


def _history(solution: SectionSolution, critical: float) -> SteelHistory:
    return SteelHistory(solution.times, solution.at_steel.max(axis=1), critical)


def _difference(one: SteelHistory, other: SteelHistory, times: Array) -> float:
    """The largest difference at `times`, with contents capped well above the critical one."""
    first, second = (np.minimum(each.at(times), 2 * each.critical) for each in (one, other))
    return float(np.abs(first - second).max())


def _can_be_halved(imported: ImportedMesh) -> bool:
    dimension = imported.mesh.points.shape[1]
    return (
        count_unknowns(2**dimension * len(imported.mesh.cells), dimension) <= _MOST_HALVED_UNKNOWNS
    )


def surrogate_builder(
    sampled: SampledCase, solver: SectionSolver, times: Array
) -> surrogate.SurrogateBuilder:
    """The builder of the surrogate. Its candidate samples do not depend on the user's seed."""
    candidates = first_draws(len(sampled.variables.names), _CANDIDATES, 0)
    return surrogate.SurrogateBuilder(sampled, solver, times, candidates)


def full_solve_counts(solver: SectionSolver) -> tuple[int, int]:
    """How many full solves to build the model from, and how many to check it on."""
    imported = solver.imported
    is_3d = imported.mesh.points.shape[1] == 3 if imported else solver.section.is_solid
    total = solver.section.solves or (20 if is_3d else 64 if solver.section.is_cracked else 40)
    return total - total // 4, total // 4


def section_warnings(
    case: ChlorideCase, solver: SectionSolver, found: SectionResult
) -> Iterator[ResultWarning]:
    section, mesh = solver.section, solver.imported
    notable = _NOTABLE_ERROR * case.criteria.critical_chloride.mean
    if (of_steps := found.error - (found.mesh_error or 0)) > notable:
        code = "section_solve.coarse_own_mesh" if mesh else "section_solve.coarse"
        yield ResultWarning("discretisation", say(code, error=of_steps))
    yield from crack_warnings(case)
    if found.model_error and (error := found.model_error.beta) > surrogate.NOTABLE_BETA:
        yield ResultWarning("section_model", say("section_solve.surrogate_error", error=error))
    if not section.contaminated_width and _is_beside_patch(section, found.hot_spot):
        yield ResultWarning("beside_patch", say("section_solve.beside_patch"))
    if mesh:
        yield from _mesh_warnings(case, mesh, found)


def crack_warnings(case: ChlorideCase) -> Iterator[ResultWarning]:
    """What the model of a crack leaves out."""
    if not (section := case.section) or not section.is_cracked:
        return
    assert section.crack_coefficient
    is_low = section.crack_coefficient.mean < WATER_COEFFICIENT
    yield ResultWarning("crack_model", say("crack.below_water" if is_low else "crack.model"))
    if case.exposure.sealed or any(each.sealed or each.coating_resistance for each in case.stage):
        yield ResultWarning("crack_bridged", say("crack.bridged"))
    if section.shape == "crack" and not section.has_solid_bars:
        yield ResultWarning("crack_without_bars", say("crack.without_bars"))
    if ends_within_new_layer(case):
        yield ResultWarning("crack_taken_as_new", say("crack.within_new_layer"))
    yield from _understated_past(case)


def _understated_past(case: ChlorideCase) -> Iterator[ResultWarning]:
    """Warn where the past leaves more in the sound concrete than was measured.

    A crack adds little to concrete that is salted already, so its excess is then too small.
    """
    member = Variables(case).mean_member()
    if not (case.residual and (past := member.crack_past)):
        return
    computed = profile_at(past.when_new, past.age.item(), member.cover).item()
    measured = member.residual.content(member.cover).item()
    if computed - measured > _NOTABLE_MISMATCH * member.critical.item():
        facts = {"computed": computed, "measured": measured, "unit": case.chloride_unit}
        yield ResultWarning("crack_past_understated", say("crack.past_understated", **facts))


def _mesh_warnings(
    case: ChlorideCase, mesh: ImportedMesh, found: SectionResult
) -> Iterator[ResultWarning]:
    nominal = Variables(case).mean_member()
    steel = nominal.steel.item()
    covers = [steel, case.concrete.cover.mean]
    if min(abs(mesh.cover / cover - 1) for cover in covers) > 0.05:
        message = say("section_solve.other_cover", mesh=mesh.cover, case=steel)
        yield ResultWarning("mesh_differs", message)
    removal = nominal.removal.item() if nominal.layers else 0.0
    if abs(mesh.cut - removal) > 1 + 0.05 * removal:
        message = say("section_solve.other_removal", mesh=mesh.cut, case=removal)
        yield ResultWarning("mesh_differs", message)
    if found.mesh_error is None:
        yield ResultWarning("mesh_coarse", say("section_solve.not_estimated", edge=mesh.coarsest))
    elif found.mesh_error > _NOTABLE_ERROR * case.criteria.critical_chloride.mean:
        facts = {"error": found.mesh_error, "unit": case.chloride_unit, "edge": mesh.coarsest}
        yield ResultWarning("mesh_coarse", say("section_solve.mesh_error", **facts))
    if mesh.zone_error > 0.02 * mesh.cover:
        yield ResultWarning("mesh_coarse", say("section_solve.zone_missed", error=mesh.zone_error))
    if fixed := [key for key in Variables(case).names if surrogate.is_geometry(key)]:
        yield ResultWarning("mesh_is_fixed", say("section_solve.fixed_mesh", keys=fixed))


def _is_beside_patch(section: Section, spot: HotSpot) -> bool:
    radius = (section.bar_diameter or 0) / 2
    width, length = section.patch_width or np.inf, section.patch_length or np.inf
    return spot.x > width / 2 + radius or (spot.z or 0) > length / 2 + radius
