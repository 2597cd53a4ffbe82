"""What a case leaves out and its cores give: the residual profile, C_s, Δx and the coefficients."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from slfem.case import presets
from slfem.case.compatibility import beyond_thesis, is_ever_exposed, option_keys
from slfem.case.cores import cores_of, has_zone, inspected_cores, is_inspected_zone, points_of
from slfem.case.provenance import Origin, Provenance
from slfem.case.schema import (
    ChlorideCase,
    Residual,
    basis_of,
    earlier_inspections,
    keys_from_cores,
    origin_of,
    per_core_keys,
    quantities,
    replace_unchecked,
    start_age,
    tables_of,
    with_provenance,
)
from slfem.errors import InputError
from slfem.messages import Text, say
from slfem.models.cores.curves import buried_peak
from slfem.models.cores.fitted_curve import apparent_coefficient
from slfem.models.cores.population import Population, fit_each_core
from slfem.models.old_cracks import has_old_cracks
from slfem.models.variables import Variables
from slfem.models.zone.members import CONVECTION, SURFACE
from slfem.models.zone.of_case import (
    front_is_short_of_convection,
    is_cored_after_repair,
    residual_population,
    residual_zone,
)
from slfem.models.zone.survey import surface_growth
from slfem.reliability.quantity import Quantity
from slfem.sheets.cores import Core
from slfem.units import kinds

COEFFICIENT = "concrete.diffusion_coefficient"
COEFFICIENT_COV = 0.2  # Rahimi (2020), Table 2.4
LEAST_SURFACE_COV = 0.25  # Table 2.7, under water
_UNKNOWN_SURFACE_COV = 1.0
"""Of a prior C_s that is taken from the very cores that are to update it, and so must say little."""


def completed_from_cores(case: ChlorideCase) -> ChlorideCase:
    """The case with the values that it leaves out taken from its cores."""
    if earlier_inspections(case) and case.residual is None:
        case = _with_residual_of_inspection(case)
    _check_coefficients_can_follow(case)
    case = _with_per_core(case)
    return _from_zone(case) if has_zone(case) else _from_one_profile(case)


def is_derived(case: ChlorideCase, key: str) -> bool:
    """Whether the value at the key was taken from the cores."""
    return origin_of(case, key) is Origin.CORES


def _needs_surface(case: ChlorideCase) -> bool:
    was_exposed = earlier_inspections(case) or (case.residual and has_old_cracks(case))
    is_used = was_exposed or is_ever_exposed(case.exposure, case.stage)
    return case.exposure.surface_chloride is None and bool(is_used)


def _with_per_core(case: ChlorideCase) -> ChlorideCase:
    """List the values that a zone's cores give in `residual.per_core`, for a result's `inputs`.

    C_s acts at Δx, so cores that give the one give the other, unless the user has chosen it.
    """
    if case.residual is None:
        return case
    is_open = CONVECTION in case.provenance and not case.exposure.zone
    left_out = {name: is_derived(case, key) for name, key in keys_from_cores(case).items()} | {
        "surface_chloride": _needs_surface(case),
        "convection_depth": is_open and case.exposure.surface_chloride is None,
    }
    stated = case.residual.per_core or ()
    added = [name for name, is_left_out in left_out.items() if is_left_out and name not in stated]
    marked = _with_defaults(
        case, {"residual.per_core": (*stated, *added)}, say("defaults.per_core")
    )
    return marked if added and has_zone(marked) else case


def _from_zone(case: ChlorideCase) -> ChlorideCase:
    """Take the values of the zone's mean place. The places give them all their scatter."""
    zone = residual_zone(case)
    assert zone
    mean, count = zone.mean_place, len(zone.survey.cores)
    source = say("defaults.surface_from_cores", count=count)
    if "convection_depth" in per_core_keys(case) and CONVECTION in case.provenance:
        depth = round(mean.convection_depth.item(), 1)
        case = _with_defaults(case, {CONVECTION: Quantity(depth)}, say("defaults.from_zone"))
    if _needs_surface(case):
        case = _with_defaults(case, {SURFACE: Quantity(mean.surface.item())}, source, Origin.CORES)
    keys = [key for name, key in keys_from_cores(case).items() if name.endswith("coefficient")]
    for key, length in zip(keys, mean.lengths[:, 0].tolist(), strict=True):
        if is_derived(case, key):
            case = _with_coefficient(case, key, length, 0.0)
    return case


def _from_one_profile(case: ChlorideCase) -> ChlorideCase:
    """Take the values of the fit, with the usual scatter unless the case states none at all."""
    is_random = bool(Variables(case).names)
    if is_random:
        case = _with_scatter_of_points(case)
    if is_derived(case, COEFFICIENT):
        if (lengths := residual_population(case).lengths) is None:
            raise InputError(say("cores.no_fit", key=COEFFICIENT))
        length, cov = math.sqrt((lengths**2).mean()), COEFFICIENT_COV if is_random else 0.0
        case = _with_coefficient(case, COEFFICIENT, length, cov)
    return _with_surface(case, is_random) if _needs_surface(case) else case


def _with_defaults(
    case: ChlorideCase, values: dict[str, Any], note: Text, origin: Origin = Origin.DEFAULT
) -> ChlorideCase:
    return with_provenance(
        replace_unchecked(case, values), dict.fromkeys(values, Provenance(note, origin))
    )


def _with_residual_of_inspection(case: ChlorideCase) -> ChlorideCase:
    """Take the residual profile from the last inspection up to t = 0."""
    age = max(each.age for each in earlier_inspections(case))
    points = points_of(inspected_cores(case)[age])
    residual = Residual.model_validate({"shape": "measured", **points}, context=basis_of(case))
    source = Provenance(say("defaults.residual_from_inspection", age=age), Origin.INSPECTION)
    case = case.model_copy(update={"residual": residual})
    return with_provenance(case, {"residual.chloride": source})


def _with_scatter_of_points(case: ChlorideCase) -> ChlorideCase:
    """Turn the standard deviations of a single profile, perhaps a mean of cores, into its factor."""
    if case.residual is None or case.residual.factor or len(cores_of(case.residual)) > 1:
        return case
    (core,) = cores_of(case.residual)
    # The deeper points decide the result, and scatter more than those near the surface.
    start = min(case.concrete.cover.mean / 3, core.depths[-1])
    first = next(at for at, depth in enumerate(core.depths) if depth >= start)
    if core.sd is None or not any(core.contents[first:]):
        return case
    cov = min(sum(core.sd[first:]) / sum(core.contents[first:]), 3.0)
    factor = Quantity(1.0, cov, "lognormal", cov)
    return _with_defaults(case, {"residual.factor": factor}, say("defaults.factor_from_sd"))


def _check_coefficients_can_follow(case: ChlorideCase) -> None:
    """Raise InputError where cores are to give or update a coefficient, but cannot."""
    if is_inspected_zone(case) and is_cored_after_repair(case):
        if keys := option_keys(tables_of(case), "binding"):
            raise InputError(say("cores.binding_through_repair", key=keys[0]))
    elif is_inspected_zone(case):
        cores = [core for own in inspected_cores(case).values() for core in own]
        _check_no_buried_peak(case, cores, "cores.buried_peak_in_inspection")
    for key in (key for key in keys_from_cores(case).values() if is_derived(case, key)):
        table = tables_of(case)[key.partition(".")[0]]
        age = case.concrete.age.mean if case.concrete.age else 0.0
        if case.residual is None:
            raise InputError(say("cores.coefficient_without_residual"))
        if table.reference_age or table.reference_temperature is not None:
            raise InputError(say("cores.reference_without_coefficient", key=key))
        if not kinds.REFERENCE_AGE.low <= age <= kinds.REFERENCE_AGE.high:
            raise InputError(say("cores.coefficient_without_age", key=key, age=age))
        existing = [layer for layer in case.layer if layer.existing]
        if not existing:
            _check_no_buried_peak(case, cores_of(case.residual), "cores.buried_peak")
        elif len(existing) > 1 or not existing[0].age or case.residual.factor:
            raise InputError(say("cores.coefficient_under_layers", key=key))
        # These act only from t = 0 on, or are averaged in a coefficient measured at the site.
        on_top = (f"layer[{n}]" for n, layer in enumerate(case.layer, 1) if not layer.existing)
        allowed = ("repair", "stage", "[[", "exposure.monthly_temperature", *on_top)
        for other in beyond_thesis(case):
            if not (other.startswith(allowed) or other.endswith("binder_content")):
                raise InputError(say("cores.coefficient_not_apparent", key=key, other=other))


def _check_no_buried_peak(case: ChlorideCase, cores: Sequence[Core], question: str) -> None:
    unit, zone = basis_of(case).usual_binder_percent, case.exposure.convection_depth.mean
    if (depth := buried_peak(cores, unit, zone)) is not None:
        raise InputError(say(question, depth=depth))


def _with_coefficient(case: ChlorideCase, key: str, length: float, cov: float) -> ChlorideCase:
    """Take the apparent coefficient for the `length` 2√τ. It holds at that age and at the site."""
    name = key.partition(".")[0]
    age = start_age(case) if name == "concrete" else tables_of(case)[name].age
    mean = apparent_coefficient(length, age)
    if not kinds.COEFFICIENT.low <= mean <= kinds.COEFFICIENT.high:
        raise InputError(say("cores.coefficient_out_of_range", key=key, coefficient=mean))
    case = replace_unchecked(case, {key: Quantity(mean, cov * mean, cov=cov)})
    where = {f"{name}.reference_age": age, f"{name}.reference_temperature": "site"}
    return _with_defaults(case, where, say("defaults.where_measured"))


def _with_surface(case: ChlorideCase, is_random: bool) -> ChlorideCase:
    """Take C_s from the fit, with the rise that young concrete has yet to show."""
    population = measured_population(case)
    if population is None or population.lengths is None:
        raise InputError(say("cores.no_fit", key=SURFACE))
    surfaces = population.surfaces
    if front_is_short_of_convection(case, population.cores):
        # The content at Δx is then still rising, towards that at the face.
        from_face = fit_each_core(
            replace_unchecked(case, {CONVECTION: Quantity(0.0)}), population.cores
        )
        surfaces = np.maximum(surfaces, from_face.surfaces)
    age = start_age(case) if case.residual else max(each.age for each in case.inspection)
    mean, cov = float(surfaces.mean() * np.exp(surface_growth(age))), LEAST_SURFACE_COV
    if is_inspected_zone(case):
        is_random, cov = True, _UNKNOWN_SURFACE_COV
    elif name := case.exposure.exposure_class:
        cov = presets.EXPOSURE_CLASSES[name].surface_cov
    surface = Quantity(mean, cov * mean, "lognormal", cov) if is_random else Quantity(mean)
    source = say("defaults.surface_from_cores", count=len(population.cores))
    return _with_defaults(case, {SURFACE: surface}, source, Origin.CORES)


def measured_population(case: ChlorideCase) -> Population | None:
    """The cores of [residual], or else those of the last inspection."""
    if case.residual:
        return residual_population(case)
    inspected = list(inspected_cores(case).values())
    return fit_each_core(case, inspected[-1]) if inspected else None


def with_stage_scatter(case: ChlorideCase) -> ChlorideCase:
    """Give each stage's bare surface content the scatter of exposure.surface_chloride."""
    first, values = case.exposure.surface_chloride, quantities(case)
    for key, source in case.provenance.items():
        if source.origin is Origin.EXPOSURE_SCATTER and first and first.mean:
            case = replace_unchecked(case, {key: first.scaled(values[key].mean / first.mean)})
    return case
