"""Chloride profiles, the mass in each layer and the flux between layers, at the mean values."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from slfem.case.compatibility import chloride_case_for
from slfem.case.schema import MAX_POINTS, MAX_TIMES, Case
from slfem.errors import InputError
from slfem.messages import ResultWarning, say
from slfem.models.variables import Variables
from slfem.numerics.arrays import Array
from slfem.physics.member import Member
from slfem.physics.timeline import leg_edges, legs
from slfem.solvers.layered.depth_profiles import contents_of, outermost_surface, solution_at
from slfem.solvers.layered.graded_mesh import Extent, far_end
from slfem.solvers.layered.solver import LayeredSolution
from slfem.studies.result import ChlorideResult
from slfem.studies.warnings.inputs import input_warnings
from slfem.units import kinds

_DEPTH_COUNT = 401
_TIME_STEP = 1e-6
"""The relative step of the difference quotient for dτ/dt."""
_NO_WIDTH = 1e-6
"""The width in mm below which an element holds no material."""


@dataclass(frozen=True, kw_only=True, eq=False)
class TransportResult(ChlorideResult):
    """The arrays that `transport` returns. Contents are in the case's chloride unit.

    Attributes:
        times: In years.
        depths: In mm from the finished surface at t = 0.
        chloride: The content, of shape (times, depths). NaN where there is no material then.
        mass: The chloride in each material at each time, under the name of its table, as content
            times mm. It is weighted by the material's binder content over that of the concrete.
            Concrete without a thickness counts down to the last depth.
        flux: The mass per year that goes inwards through the back of each layer. Below 0, the
            layer draws chloride out of what is behind it. NaN at t = 0.
        warnings: What to check, each with a stable `code`.
    """

    times: Array
    depths: Array
    chloride: Array
    mass: dict[str, Array]
    flux: dict[str, Array]


def transport(
    case: Case, times: ArrayLike | None = None, depths: ArrayLike | None = None
) -> TransportResult:
    """Compute C(x, t), the chloride in each layer and the flux through each interface.

    Every input is at its mean value.

    Args:
        case: A case with chloride, from `load_case`.
        times: In years. The default is 0 and the case's `analysis.times`.
        depths: In mm from the finished surface at t = 0. By default they reach as far as the
            chloride moves.

    Returns:
        A `TransportResult` of NumPy arrays.

    Raises:
        InputError: If the case has no chloride, or `times` or `depths` are out of range.

    Example:
        >>> import slfem
        >>> case = slfem.load_case("cases/quay-wall.toml")
        >>> result = slfem.transport(case, times=[10, 50], depths=[0, 30, 60])
        >>> result.chloride.shape, list(result.mass)
        ((2, 3), ['repair', 'concrete'])
    """
    case = chloride_case_for(case, "transport")
    member = Variables(case).mean_member()
    if times is None:
        years = np.union1d(0.0, case.analysis.times)
    else:
        years = _checked("times", times, MAX_TIMES)
    if years.min() < 0 or years.max() > kinds.MAX_YEARS:
        raise InputError(say("transport.times_out_of_range", most=kinds.MAX_YEARS))
    horizon = max(years.max(), kinds.DURATION.low)
    x = _all_depths(member, horizon) if depths is None else _checked("depths", depths, MAX_POINTS)
    *_, last = legs(member, leg_edges(member, horizon))
    names = [layer.name for layer in last.member.layers]
    mass = {name: np.zeros(len(years)) for name in (*names, "concrete")}
    flux = {name: np.full(len(years), np.nan) for name in names}
    rows, deepest = [], member.original_depth(x.max(keepdims=True))
    for row, time in enumerate(years.tolist()):
        solution = solution_at(member, time, float(x.max())) if time else None
        rows.append(contents_of(member, solution, x))
        for name, amount in _masses(member, solution, deepest).items():
            mass[name][row] = amount
        if solution and not member.frozen:
            for name, rate in _fluxes(solution):
                flux[name][row] = rate
    warnings = list(input_warnings(case, "transport"))
    if member.frozen:
        warnings.insert(0, ResultWarning("unusual_input", say("transport.frozen")))
    return TransportResult(
        case=case,
        warnings=tuple(warnings),
        times=years,
        depths=x,
        chloride=np.array(rows),
        mass=mass,
        flux=flux,
    )


def _checked(name: str, stated: ArrayLike, most: int) -> Array:
    try:
        numbers = np.atleast_1d(np.asarray(stated, float))
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.ndim > 1 or not 0 < len(numbers) <= most or not np.all(np.abs(numbers) < 1e6):
        raise InputError(say("transport.not_numbers", name=name, most=most))
    return numbers


def _all_depths(member: Member, horizon: float) -> Array:
    origin = member.original_depth(np.zeros(1))
    end = member.depth
    if end is None:
        reach = Extent(float((member.residual.reach - origin)[0]))
        end = far_end(member, member.concrete.tau(horizon), reach)
    return np.linspace(outermost_surface(member, horizon), (end - origin)[0], _DEPTH_COUNT)


def _masses(start: Member, solution: LayeredSolution | None, deepest: Array) -> dict[str, float]:
    """The chloride in each material, by its name. Without a `solution`, that at t = 0."""
    member = solution.leg.member if solution else start
    profile = solution.profile if solution else start.residual
    edges = member.original_depth(member.fronts)
    back = member.back
    end = np.maximum(deepest, edges[-1]) if back is None else member.original_depth(back)
    amounts = np.diff(profile.integral(np.vstack([edges, end]))[:, 0]) * member.binders
    if not solution:  # New layers start without chloride.
        amounts[: member.fresh] = 0
    names = [*(layer.name for layer in member.layers), "concrete"]
    return dict(zip(names, amounts.tolist(), strict=True))


def _fluxes(solution: LayeredSolution) -> Iterator[tuple[str, float]]:
    """The flux through the back of each layer, by Fick's law for the free chloride behind it."""
    member, years, profile = solution.leg.member, solution.leg.years, solution.profile
    parts, widths = solution.system.mesh.parts, np.diff(profile.vertices[:, 0])
    for number, layer in enumerate(member.layers):
        behind = next(
            (n for n in range(number + 1, len(parts)) if widths[parts[n].start] > _NO_WIDTH), None
        )
        if behind is not None:
            nodal, clock = profile.nodal[:, parts[behind].start, 0], member.clocks[behind]
            front, middle, back = (
                member.isotherms[behind].free(nodal) if member.isotherms else nodal
            )
            slope = (4 * middle - 3 * front - back) / widths[parts[behind].start]
            rate = (clock.tau(years) - clock.tau(years * (1 - _TIME_STEP))) / (years * _TIME_STEP)
            yield layer.name, float(-member.binders[behind] * rate[0] * slope)
