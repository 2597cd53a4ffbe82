"""What a case leaves out and its cores give: the residual profile, C_s and the coefficient."""

import math
from typing import Any

from slfem.case import presets
from slfem.case.cores import cores_of, inspected_cores, points_of
from slfem.case.crack_age import has_old_cracks
from slfem.case.extensions import beyond_thesis, is_ever_exposed
from slfem.case.schema import (
    PER_CORE,
    ChlorideCase,
    Residual,
    basis_of,
    changed,
    earlier_inspections,
    quantities,
)
from slfem.errors import InputError
from slfem.messages import Sentence, say
from slfem.models.cores.fitted_curve import apparent_coefficient
from slfem.models.cores.population import (
    PLACE,
    Population,
    population_of,
    residual_population,
    samples_take_cores,
)
from slfem.models.variables import Variables
from slfem.reliability.quantity import Quantity
from slfem.units import kinds

COEFFICIENT, SURFACE = PER_CORE["diffusion_coefficient"], PER_CORE["surface_chloride"]
COEFFICIENT_COV = 0.2  # Rahimi (2020), Table 2.4
LEAST_SURFACE_COV = 0.25  # Table 2.7, under water


def completed_from_cores(case: ChlorideCase) -> ChlorideCase:
    """The case with the values that it leaves out taken from its cores.

    A case that states no scatter at all gets none but that between its cores.
    """
    is_random = bool(set(Variables(case).names) - set(PLACE))
    if earlier_inspections(case) and case.residual is None:
        case = _with_residual_of_inspection(case)
    if is_random:
        case = _with_scatter_of_points(case)
    if is_derived(case, COEFFICIENT):
        case = _with_coefficient(case, COEFFICIENT_COV if is_random else 0.0)
    needs_surface = is_ever_exposed(case.exposure, case.stage) or earlier_inspections(case)
    if case.exposure.surface_chloride is None and (
        needs_surface or (case.residual and has_old_cracks(case))
    ):
        case = _with_surface(case, is_random)
    if case.residual and samples_take_cores(case):
        derived = [name for name, key in PER_CORE.items() if is_derived(case, key)]
        if added := [name for name in derived if name not in (case.residual.per_core or ())]:
            per_core = (*(case.residual.per_core or ()), *added)
            case = _with_defaults(case, {"residual.per_core": per_core}, say("defaults.per_core"))
    return case


def is_derived(case: ChlorideCase, key: str) -> bool:
    """Whether the value at the key was taken from the cores."""
    code = getattr(case.defaults.get(key), "code", None)
    return code in ("defaults.coefficient_from_cores", "defaults.surface_from_cores")


def _with_defaults(case: ChlorideCase, values: dict[str, Any], source: Sentence) -> ChlorideCase:
    defaults = case.defaults | dict.fromkeys(values, source)
    return changed(case, values).model_copy(update={"defaults": defaults})


def _with_residual_of_inspection(case: ChlorideCase) -> ChlorideCase:
    """Take the residual profile from the last inspection up to t = 0."""
    age = max(each.age for each in earlier_inspections(case))
    points = points_of(inspected_cores(case)[age])
    residual = Residual.model_validate({"shape": "measured", **points}, context=basis_of(case))
    source = {"residual.chloride": say("defaults.residual_from_inspection", age=age)}
    return case.model_copy(update={"residual": residual, "defaults": case.defaults | source})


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


def _with_coefficient(case: ChlorideCase, cov: float) -> ChlorideCase:
    """Take the apparent coefficient of the cores, which holds at their age and at the site."""
    concrete = case.concrete
    assert concrete.age
    age = concrete.age.mean
    if case.residual is None:
        raise InputError(say("cores.coefficient_without_residual"))
    if concrete.reference_age or concrete.reference_temperature is not None:
        raise InputError(say("cores.reference_without_coefficient"))
    if not kinds.REFERENCE_AGE.low <= age <= kinds.REFERENCE_AGE.high:
        raise InputError(say("cores.coefficient_without_age", age=age))
    # These act only from t = 0 on, or are averaged in a coefficient measured at the site.
    allowed = ("repair", "stage", "[[stage", "exposure.monthly_temperature")
    if keys := [key for key in beyond_thesis(case) if not key.startswith(allowed)]:
        raise InputError(say("cores.coefficient_not_apparent", key=keys[0]))
    if (lengths := residual_population(case).lengths) is None:
        raise InputError(say("cores.no_fit", key=COEFFICIENT))
    mean = apparent_coefficient(math.sqrt((lengths**2).mean()), age)
    if not kinds.COEFFICIENT.low <= mean <= kinds.COEFFICIENT.high:
        raise InputError(say("cores.coefficient_out_of_range", coefficient=mean))
    case = changed(case, {COEFFICIENT: Quantity(mean, cov * mean, cov=cov)})
    where = {"concrete.reference_age": age, "concrete.reference_temperature": "site"}
    return _with_defaults(case, where, say("defaults.where_measured"))


def _with_surface(case: ChlorideCase, is_random: bool) -> ChlorideCase:
    """Take C_s from the cores. The scatter between them counts towards its least scatter."""
    population = measured_population(case)
    if population is None or population.lengths is None:
        raise InputError(say("cores.no_fit", key=SURFACE))
    mean, cov = float(population.surfaces.mean()), LEAST_SURFACE_COV
    if samples_take_cores(case):
        between = population.surfaces.std(ddof=1) / mean
        cov = math.sqrt(max(cov**2 - between**2, 0))
    elif name := case.exposure.exposure_class:
        cov = presets.EXPOSURE_CLASSES[name].surface_cov
    surface = Quantity(mean, cov * mean, "lognormal", cov) if is_random and cov else Quantity(mean)
    source = say("defaults.surface_from_cores", count=len(population.cores))
    return _with_defaults(case, {SURFACE: surface}, source)


def measured_population(case: ChlorideCase) -> Population | None:
    """The cores of [residual], or else those of the last inspection."""
    if case.residual:
        return residual_population(case)
    inspected = list(inspected_cores(case).values())
    return population_of(case, inspected[-1]) if inspected else None


def with_stage_scatter(case: ChlorideCase) -> ChlorideCase:
    """Give each stage's bare surface content the scatter of exposure.surface_chloride."""
    first, values = case.exposure.surface_chloride, quantities(case)
    for key, source in case.defaults.items():
        if getattr(source, "code", None) == "defaults.stage_scatter" and first and first.mean:
            case = changed(case, {key: first.scaled(values[key].mean / first.mean)})
    return case
