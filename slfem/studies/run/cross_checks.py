"""Comparing the kernel, at the means, with closed forms and with DOLFINx.

The problem is linear, so it splits into ingress and redistribution. Where a closed form is not
exact for the case, the kernel also solves that part in the nearest setting where it is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from slfem.case.schema import Case
from slfem.errors import ComputationError
from slfem.messages import ResultWarning, joined, say
from slfem.numerics.arrays import Array
from slfem.physics.closed_forms.ingress import composite_media, erfc_solution, riemann_integral
from slfem.physics.member import Member, ingress_part
from slfem.physics.residual import UniformProfile
from slfem.solvers.dolfinx.runtime import require_dolfinx
from slfem.solvers.layered.discretisation import UNIT_TIME
from slfem.solvers.layered.refinement import TOLERANCE, refine_single

_RIEMANN_STEPS = 4000
_MOST_TIMES, _MOST_FROZEN_SOLVES = 24, 4


@dataclass(frozen=True)
class CrossCheck:
    """How far the finite elements are from an independent solution.

    `max_difference` is at the steel, in the case's chloride unit, and None for a check not run.
    Where the check is not `exact` for this case, `nearest_exact_difference` is the difference in
    the setting that `note` names.
    """

    name: str
    exact: bool
    max_difference: float | None
    note: str
    nearest_exact_difference: float | None = None


def check_times(case: Case) -> Array:
    """The case's own times, a spread up to the horizon, and just before and after each stage."""
    horizon = case.analysis.horizon
    asked = np.unique([time for time in case.analysis.times if time > 0])
    around = [s.start + share * (horizon - s.start) for s in case.stage for share in (0, 0.01)]
    others = [case.criteria.service_life, *np.geomspace(1e-3, 1, 10) * horizon, *around]
    return np.union1d(asked[:: len(asked) // _MOST_TIMES + 1], [t for t in others if t > 0])


def cross_checks(
    member: Member, times: Array, voided_by: Sequence[str], with_dolfinx: bool
) -> tuple[CrossCheck, ...]:
    """Run every check that applies, at `times` that rise from above 0.

    `voided_by` are the keys of the options that no closed form covers.
    """
    by_dolfinx = [dolfinx_check(member, times)] if with_dolfinx else []
    at_front = replace(member, bar_diameter=0.0)
    checks = list(closed_form_checks(_within_formulas(at_front) if voided_by else at_front, times))
    if voided_by:
        gap = _difference(at_front, times, kernel_at_steel(_within_formulas(at_front), times))
        note = say("run.check_void", keys=list(voided_by))
        checks = [
            CrossCheck(each.name, False, gap, str(note), _exact_difference(each)) for each in checks
        ]
    if member.bar_diameter:
        checks = [
            replace(each, note=str(joined([each.note, say("bars.check_at_front")])))
            for each in checks
        ]
    return (*checks, *by_dolfinx)


def _exact_difference(check: CrossCheck) -> float | None:
    """The difference in the setting where the check is exact, which must be within tolerance."""
    return check.max_difference if check.exact else check.nearest_exact_difference


def _within_formulas(member: Member) -> Member:
    """The nearest member that a closed form covers: at most one plain layer, and constant faces."""
    outer = [
        replace(layer, thickness=member.interface, salted=False, binding=None, resistance=None)
        for layer in member.layers[:1]
    ]
    return replace(
        member,
        layers=tuple(outer),
        binding=None,
        depth=None,
        back_surface=None,
        build_up=None,
        coating=None,
        stages=(),
    )


def closed_form_checks(member: Member, times: Array) -> Iterator[CrossCheck]:
    """Compare the finite elements with each closed form that applies to the member."""
    uniform = isinstance(member.residual, UniformProfile)
    salt_free = uniform and not member.residual.content(member.cover).any()
    one_material = _tau_ratio(member, times) == 1 and member.binders[0] == 1
    if member.surface is not None:
        if uniform and (not member.layers or (salt_free and one_material)):
            yield _erfc(member, member.surface, times)
        if member.layers:
            yield _composite(member, times, salt_free)
    if member.surface is None or not (salt_free or (uniform and not member.layers)):
        yield _riemann(member, times, one_material)


def kernel_at_steel(member: Member, times: Array) -> Array:
    """The content at the steel at each time, by the refined one-dimensional solver."""
    refined = refine_single(member, np.append(0.0, times))
    return refined.contents[np.searchsorted(refined.finer.times, times), 0]


def by_composite_media(member: Member, times: Array) -> Array:
    """The ingress at the steel by the two-layer series, for each time (rows) and sample."""
    assert member.surface is not None
    interface = member.fronts[-1]
    z = np.maximum(member.steel, member.face) - interface
    new, old = (clock.tau(times[:, None]) for clock in (member.clocks[0], member.concrete))
    return composite_media(z, interface - member.face, new, old, member.surface, member.binders[0])


def by_riemann_integral(member: Member, times: Array) -> Array:
    """The content at the steel by the Green's function, with all taken as old concrete."""
    face, begin = member.face[0], member.fronts[-1, 0]
    steel, tau = max(member.steel[0], face), member.concrete.tau(times)
    finest, end = np.sqrt(tau[0]) / 10, max(steel, begin) + 12 * np.sqrt(tau[-1])
    span = np.arcsinh((np.array([begin, end]) - steel) / finest)
    edges = steel + finest * np.sinh(np.linspace(span[0], span[1], _RIEMANN_STEPS + 1))
    heights = np.diff(member.residual.integral(member.original_depth(edges))) / np.diff(edges)
    surface = None if member.surface is None else float(member.surface[0])
    return riemann_integral(steel - face, tau, edges - face, heights, surface)


def _difference(member: Member, times: Array, expected: Array) -> float:
    return float(np.abs(kernel_at_steel(member, times) - expected.ravel()).max())


def _tau_ratio(member: Member, times: Array) -> float | None:
    """τ_new / τ_old, or None where that changes with time."""
    probe = np.append(times[0] / 2, times)
    ratio = member.clocks[0].tau(probe) / member.concrete.tau(probe)
    return float(f"{ratio[0]:.10g}") if np.allclose(ratio, ratio[0], 1e-10, 0) else None


def _erfc(member: Member, surface: Array, times: Array) -> CrossCheck:
    depth = np.maximum(member.steel - member.face, 0)
    initial = member.residual.content(member.cover)
    expected = erfc_solution(depth, member.concrete.tau(times), surface, initial)
    return CrossCheck(
        "erfc", True, _difference(member, times, expected), str(say("run.covers_all"))
    )


def _composite(member: Member, times: Array, salt_free: bool) -> CrossCheck:
    ingress = ingress_part(member)
    expected = by_composite_media(ingress, times)
    difference = _difference(ingress, times, expected)
    part = "all" if salt_free else "ingress"
    if member.frozen or _tau_ratio(member, times):
        nearest = None if salt_free else difference
        note = say(f"run.covers_{part}")
        return CrossCheck("composite_media", salt_free, difference, str(note), nearest)
    frozen = refine_single(ingress.frozen_at(np.log(times)), UNIT_TIME).contents[-1]
    nearest = float(np.abs(frozen - expected.ravel()).max())
    note = say(f"run.covers_{part}_if_frozen")
    return CrossCheck("composite_media", False, difference, str(note), nearest)


def _riemann(member: Member, times: Array, one_material: bool) -> CrossCheck:
    if one_material:
        difference = _difference(member, times, by_riemann_integral(member, times))
        return CrossCheck("riemann", True, difference, str(say("run.covers_all")))
    part = replace(member, surface=None if member.surface is None else np.zeros(1))
    expected = by_riemann_integral(part, times)
    layers = tuple(replace(layer, clock=member.concrete, binder=1.0) for layer in member.layers)
    alike = replace(part, layers=layers)
    difference, nearest = (_difference(each, times, expected) for each in (part, alike))
    return CrossCheck("riemann", False, difference, str(say("run.covers_redistribution")), nearest)


def dolfinx_check(member: Member, times: Array) -> CrossCheck:
    if member.frozen:  # Each time is a solve of its own.
        times = times[np.unique(np.linspace(0, len(times) - 1, _MOST_FROZEN_SOLVES).astype(int))]
    try:
        require_dolfinx()
        from slfem.solvers.dolfinx import one_dimension

        expected = one_dimension.at_steel(member, times)
    except ComputationError as error:
        return CrossCheck(
            "dolfinx", False, None, str(say("run.check_unavailable", reason=str(error)))
        )
    return CrossCheck(
        "dolfinx", True, _difference(member, times, expected), str(say("run.covers_dolfinx"))
    )


def check_warnings(checks: tuple[CrossCheck, ...], critical: float) -> Iterator[ResultWarning]:
    for check in checks:
        name, difference, limit = check.name, _exact_difference(check), TOLERANCE * critical
        if difference is None:
            yield ResultWarning(
                "check_not_run", say("run.check_not_run", name=name, note=check.note)
            )
        elif not difference <= limit:  # NaN fails too.
            message = say("run.check_failed", name=name, difference=difference, limit=limit)
            yield ResultWarning("check_failed", message)
