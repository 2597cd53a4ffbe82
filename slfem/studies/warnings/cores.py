"""Warnings on the measured points of a case, and on values that contradict them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from slfem.case.compatibility import is_ever_exposed
from slfem.case.cores import cores_of, has_zone, inspected_cores, is_inspected_zone
from slfem.case.schema import Case, ChlorideCase, bar_diameter_of, basis_of, start_age
from slfem.messages import Message, ResultWarning, Text, say
from slfem.models.cores.fitted_profile import fit_profile
from slfem.models.cores.population import fit_each_core
from slfem.models.derived_values import COEFFICIENT, is_derived
from slfem.models.variables import Variables
from slfem.models.zone.members import SURFACE
from slfem.models.zone.of_case import measured_curves, residual_population
from slfem.physics.erfc_fit import LEAST_R_SQUARED
from slfem.sheets.cores import Core
from slfem.units.conversion import MM2_PER_YEAR

FEWEST_CORES = 3
_NOTABLY_ABOVE = 0.1
"""A point's excess over the curve, as a share of its content plus the critical one, that is more
than the error of an analysis."""
_UNMEASURED_GAP = 10.0
"""The distance in mm in front of a core's first point over which it is still representative."""
_FAR_BELOW = 2 / 3
_TOO_LOW, _TOO_HIGH = 3.0, 5.0
"""Ratios of coefficients that the usual scatter of the exponent does not explain."""


@dataclass(frozen=True)
class MeasuredPoint:
    """One value of a core. `depth` is in mm from the original surface."""

    core: str
    depth: float
    chloride: float


def core_warnings(case: ChlorideCase) -> Iterator[ResultWarning]:
    yield from _fit_warnings(case)
    yield from _contradictions(case)
    yield from _critical_at_bars(case)
    if case.residual:
        yield from _above_the_profile(case)
        yield from _not_measured(case)
        if is_derived(case, COEFFICIENT):
            yield from few_cores_warning(case)
        if case.beam and has_zone(case):
            yield ResultWarning("unusual_input", say("cores.one_core_along_beam"))
        if case.concrete.initial_chloride.is_random and case.residual.shape == "measured":
            yield ResultWarning("unused_input", say("cores.background_scatter_unused"))
    elif start_age(case):
        yield ResultWarning("no_residual", say("cores.no_residual", age=start_age(case)))


def few_cores_warning(case: ChlorideCase) -> Iterator[ResultWarning]:
    zone = Variables(case, updated=True).zone
    cores = zone.survey.cores if zone else cores_of(case.residual) if case.residual else ()
    if 0 < len(cores) < FEWEST_CORES:
        yield ResultWarning("few_cores", say("cores.few", count=len(cores), least=FEWEST_CORES))


def critical_points_left(case: ChlorideCase) -> tuple[MeasuredPoint, ...]:
    """The measured values at or above the mean critical content that the cut leaves, highest first."""
    critical = case.criteria.critical_chloride.mean
    points = (
        MeasuredPoint(core.name, depth, content)
        for core in (cores_of(case.residual) if case.residual else ())
        for depth, content in zip(core.depths, core.contents, strict=True)
        if depth >= _removal_depth(case) and content >= critical
    )
    return tuple(sorted(points, key=lambda point: -point.chloride))


def _removal_depth(case: Case) -> float:
    """The mean depth in mm to which concrete is removed at t = 0."""
    repairs = [case.repair, *(stage for stage in case.stage if stage.start == 0)]
    depths = [each.removal_depth.mean for each in repairs if each and each.removal_depth]
    return max(depths, default=0.0)


def _fit_warnings(case: ChlorideCase) -> Iterator[ResultWarning]:
    """The checks of `slfem fit`, on each core that is fitted on its own, and so not in a zone.

    A repaired member's profile is no error function.
    """
    cores = list(cores_of(case.residual)) if case.residual and not has_zone(case) else []
    named: list[tuple[Text, Core]] = [(core.name, core) for core in cores]
    for age, own in () if is_inspected_zone(case) else inspected_cores(case).items():
        if age <= start_age(case) or not case.repair:
            known = {(core.depths, core.contents) for core in cores}
            own = tuple(core for core in own if (core.depths, core.contents) not in known)
            named += [(say("cores.name_at_age", name=core.name, age=age), core) for core in own]
    origin, background = case.exposure.convection_depth.mean, case.concrete.initial_chloride.mean
    found: dict[str, list[Text]] = {}
    problem = None
    for name, core in named:
        fitted = fit_profile(core, origin, origin, background, basis_of(case))
        problem = problem or fitted.problem
        for code in fitted.warnings:
            found.setdefault(code, []).append(name)
        if fitted.problem:  # A case may still use a curve that `slfem fit` turns down.
            (fit,) = fit_each_core(case, (core,)).fits
            if fit and fit.r_squared < LEAST_R_SQUARED:
                found.setdefault("poor_fit", []).append(name)
    for code, names in found.items():
        which = _cores_as_subject(names, len(named))
        yield ResultWarning(code, say(f"points.{code}", which=which, problem=problem))


def _cores_as_subject(names: list[Text], total: int) -> Message:
    """The subject of a warning on the cores with these `names`, among `total` cores."""
    return say("cores.which" if total > 1 else "cores.the_profile", count=len(names), names=names)


def _above_the_profile(case: ChlorideCase) -> Iterator[ResultWarning]:
    """Warn of the point that lies furthest above the residual profile of the model."""
    assert case.residual
    if has_zone(case) and case.residual.shape != "fit":
        return
    population, critical = residual_population(case), case.criteria.critical_chloride.mean
    profile, worst = Variables(case).mean_member().residual, (0.0, "", 0.0, 0.0, 0.0)
    for core, curve in zip(population.cores, population.curves, strict=True):
        depths, measured = np.array(core.depths), np.array(core.contents)
        held = np.interp(depths, *curve) if has_zone(case) else profile.content(depths)
        excess = (measured - held) / (measured + critical) * (depths >= _removal_depth(case))
        at = int(excess.argmax())
        worst = max(worst, (excess[at], core.name, depths[at], measured[at], held[at]))
    if worst[0] > _NOTABLY_ABOVE:
        _, _, depth, content, modelled = worst
        is_pooled = len(population.cores) > 1 and case.residual.factor
        is_fit = case.residual.shape == "fit" and not is_pooled
        code = "cores.above_fit" if is_fit else "cores.above_pooled"
        message = say(code, depth=depth, measured=content, held=modelled)
        yield ResultWarning("profile_above_fit", message)


def _not_measured(case: ChlorideCase) -> Iterator[ResultWarning]:
    """Warn of cores that start well behind the cut, or end in front of the steel.

    The model of a zone fills such gaps, and counts what they leave unknown. Only where all its cores
    end short can nothing show a bump or a level tail at the steel.
    """
    assert case.residual
    cores, cut = cores_of(case.residual), _removal_depth(case)
    if is_derived(case, SURFACE):
        cut = min(cut, case.exposure.convection_depth.mean)
    steel = case.concrete.cover.mean
    if cut > steel:  # Only the back of the bar is then in old concrete.
        steel += bar_diameter_of(case) or 0
    how = say(f"extrapolation.{case.residual.shape}")
    deep = [core for core in cores if core.depths[0] > cut + _UNMEASURED_GAP]
    if deep and not has_zone(case):
        which = _cores_as_subject([core.name for core in deep], len(cores))
        first = max(core.depths[0] for core in deep)
        message = say("cores.starts_deep", which=which, cut=cut, first=first, how=how)
        yield ResultWarning("profile_extrapolated", message)
    short = [core for core in cores if core.depths[-1] < steel]
    if len(short) >= (len(cores) if has_zone(case) else 1):
        which = _cores_as_subject([core.name for core in short], len(cores))
        last = min(core.depths[-1] for core in short)
        message = say("cores.ends_short", which=which, last=last, how=how)
        yield ResultWarning("profile_extrapolated", message)


def _critical_at_bars(case: ChlorideCase) -> Iterator[ResultWarning]:
    """Warn if the latest cores are critical at the mean cover, where that concrete stays."""
    inspected, cover = inspected_cores(case), case.concrete.cover.mean
    latest = max(inspected, default=0.0)
    if latest > start_age(case) and not case.repair:
        cores = inspected[latest]
    elif case.residual and _removal_depth(case) <= cover:
        cores = cores_of(case.residual)
    else:
        return
    found = [
        float(np.interp(cover, *curve))
        for core, curve in zip(cores, measured_curves(case, cores), strict=True)
        if core.depths[-1] >= cover or core.contents[-1] >= case.criteria.critical_chloride.mean
    ]
    if critical := [each for each in found if each >= case.criteria.critical_chloride.mean]:
        facts = {"content": max(critical), "unit": case.chloride_unit}
        message = say("cores.critical_at_bars", count=len(critical), **facts)
        yield ResultWarning("measured_critical", message)


def _contradictions(case: ChlorideCase) -> Iterator[ResultWarning]:
    """Warn of a stated C_s or coefficient that is far from what the cores show."""
    if not case.residual or (population := residual_population(case)).lengths is None:
        return
    surface, own = case.exposure.surface_chloride, float(population.surfaces.mean())
    if surface and is_ever_exposed(case.exposure, case.stage) and surface.mean < _FAR_BELOW * own:
        message = say("cores.surface_below", stated=surface.mean, own=own)
        yield ResultWarning("surface_below_profile", message)
    age, concrete = start_age(case), case.concrete
    if not age or concrete.binding or case.exposure.build_up or any(x.existing for x in case.layer):
        return
    as_built = replace(Variables(case).mean_member().concrete, age=None)
    measured_tau = float((population.lengths**2).mean()) / 4
    ratio = as_built.tau(age).item() / measured_tau
    if ratio < 1 / _TOO_LOW or ratio > _TOO_HIGH:
        code = "cores.coefficient_too_low" if ratio < 1 else "cores.coefficient_too_high"
        apparent = measured_tau / age / MM2_PER_YEAR
        message = say(code, factor=max(ratio, 1 / ratio), age=age, apparent=apparent)
        yield ResultWarning("coefficient_contradicts_profile", message)
