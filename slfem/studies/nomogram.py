"""`slfem nomogram`: the design charts of Rahimi (2020), Annexes D and E.

The left panel leads from the coefficient and the exponent to the design diffusion length d_R. The
right one leads on to the minimum cover for one material, or to d_c for two.
"""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from slfem.case.compatibility import beyond_thesis, chloride_case_for
from slfem.case.schema import Case, ChlorideCase, as_chloride_case, basis_of, replace_unchecked
from slfem.errors import InputError
from slfem.messages import Message, ResultWarning, Text, say
from slfem.models.loading import load_case
from slfem.models.variables import Variables, mean_temperature_factor
from slfem.physics.ageing import Clock
from slfem.physics.closed_forms.partial_factors import (
    DesignCheck,
    Factors,
    depth_factor,
    design_check,
    two_layer_factor,
)
from slfem.studies.calibrate.calibration import fit_factors
from slfem.studies.calibrate.design_cases import calibration_cases
from slfem.studies.common import factor_design
from slfem.studies.common.unknowns import unknown_of
from slfem.studies.design.searched_design import unsafe_warning
from slfem.studies.result import ChlorideResult
from slfem.studies.warnings.inputs import input_warnings
from slfem.studies.warnings.simplified import simplified_limits
from slfem.support.json_fields import internal
from slfem.units.conversion import MM2_PER_YEAR

_EXPONENTS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
_RATIOS = (0.1, 0.15, 0.2, 0.3, 0.5, 1.0, 3.0)
_SURFACES = (1.0, 2.0, 3.0, 4.0, 5.0)
_COEFFICIENTS = (0.2e-12, 30e-12)


@dataclass(frozen=True)
class ExponentCurve:
    """d_R in mm at each of the chart's `coefficients`."""

    exponent: float
    lengths: tuple[float, ...]


@dataclass(frozen=True)
class Ray:
    """A line of the right panel, which gives `offset` + `slope` · d_R in mm.

    Its `parameter` is C_s for one layer, and k_D for two.
    """

    parameter: float
    slope: float
    offset: float


@dataclass(frozen=True)
class ChartReading:
    """A case's way through the chart. `minimum` and `nominal` are the cover or repair thickness."""

    coefficient: float
    exponent: float
    length: float
    ray: Ray
    reading: float
    minimum: float
    nominal: float


@dataclass(frozen=True, kw_only=True)
class NomogramResult(ChlorideResult):
    """The result of `nomogram`: the lines of the chart, and the path of the case through it.

    Attributes:
        verdict: What the chart gives for the case, in words.
        layers: The number of materials in front of the steel, 1 or 2.
        factors: The partial factors that the lines hold, by name, with the `allowance` in mm.
        factors_source: Where those are from.
        coefficients: The mean diffusion coefficients at 28 days along the left axis, in m²/s.
        curves: For each ageing exponent, the design diffusion length d_R in mm at those coefficients.
        rays: The straight lines from d_R to the minimum cover, or to d_c for two layers, in mm.
        path: The case's reading, with its `minimum` and `nominal` value in mm, or None.
        warnings: What limits the result, each with a stable code.
    """

    verdict: str
    layers: int
    factors: dict[str, float]
    factors_source: str
    coefficients: tuple[float, ...]
    curves: tuple[ExponentCurve, ...]
    rays: tuple[Ray, ...]
    path: ChartReading | None
    initial_at_steel: float = internal()


def chart_case(repair: bool, overrides: dict[str, Any]) -> ChlorideCase:
    """The thesis's setting, for a chart that belongs to no particular structure."""
    material = {"diffusion_coefficient": 5e-12, "ageing_exponent": 0.5}
    tables = {
        "title": str(say("nomogram.title_repair" if repair else "nomogram.title_one_material")),
        "concrete": {"cover": 60, **material},
        "exposure": {"surface_chloride": 3, "convection_depth": 10, "temperature": 10},
        "criteria": {"critical_chloride": 0.6, "service_life": 50},
    }
    cut = {"repair": {"removal_depth": 30, **material}} if repair else {}
    return as_chloride_case(load_case(tables | cut, overrides))


def nomogram(case: Case, *, path: bool = True) -> NomogramResult:
    """Compute the design chart for the target β, service life and exposure of a case.

    The chart is that of Rahimi (2020), Annexes D and E. Where no partial factors are published for the
    target or the exposure class, they are calibrated on the design cases of that thesis.

    Args:
        case: A case with one material in front of the steel, or with a partial repair.
        path: Whether to read the case's own cover or repair thickness from the chart.

    Returns:
        The lines of the chart, and the reading in mm.

    Raises:
        InputError: If no partial factors hold for the case, or it lies off the chart.

    Example:
        >>> import slfem
        >>> case = slfem.load_case("cases/us-partial-factors.toml", {"analysis.samples": 256})
        >>> round(slfem.nomogram(case).path.nominal)
        50
    """
    case = chloride_case_for(case, "nomogram")
    two = factor_design.has_two_layers(case)
    try:
        factors, source, warnings = _factors(case, two)
        factor_design.require_ageing(case, factors)
    except factor_design.NoAnswerError as reason:
        raise InputError(say("nomogram.no_chart", reason=str(reason))) from None
    warnings += factor_design.factor_warnings(case, two)
    member, life = Variables(case).mean_member(), case.criteria.service_life
    check = design_check(member, factors, life)
    if check.residual >= check.critical:
        why = say("factors.residual_too_high", residual=check.residual, critical=check.critical)
        raise InputError(say("nomogram.no_chart", reason=why))
    if check.surface <= check.critical:
        raise InputError(say("nomogram.low_surface", check=check))
    material = case.repair if case.repair and case.repair.has_layer else case.concrete
    assert material.diffusion_coefficient and material.ageing_exponent
    own, k_e = material.diffusion_coefficient.mean, mean_temperature_factor(case)
    if material.reference_age or material.reference_temperature is not None:
        own = (member.clocks[0].coefficient / k_e).item() / MM2_PER_YEAR  # The chart's is D(t0).
    lowest, highest = min(_COEFFICIENTS[0], own / 1.5), max(_COEFFICIENTS[1], own * 1.5)
    coefficients = np.geomspace(lowest, highest, 60)
    exponents = {*_EXPONENTS, *([material.ageing_exponent.mean] if path else [])}
    curves = []
    for exponent in sorted(exponents):
        mean = Clock(k_e * MM2_PER_YEAR * coefficients, np.array([exponent]), member.clocks[0].age)
        lengths = np.sqrt(factors.clock(mean).tau(life))
        curves.append(ExponentCurve(exponent, tuple(lengths.tolist())))
    reading = _read(check, factors, own, material.ageing_exponent.mean) if path else None
    if reading:
        warnings += _check_by_elements(case, two, reading.nominal)
        warnings += [*simplified_limits(case), *input_warnings(case, "nomogram")]
    return NomogramResult(
        case=case,
        verdict=str(_verdict(case, two, reading)),
        layers=2 if two else 1,
        factors=asdict(factors),
        factors_source=str(source),
        coefficients=tuple(coefficients.tolist()),
        curves=tuple(curves),
        rays=_rays(case, check, factors),
        path=reading,
        initial_at_steel=member.initial_at_steel.item(),
        warnings=tuple(warnings),
    )


def _check_by_elements(case: ChlorideCase, two: bool, nominal: float) -> list[ResultWarning]:
    """Warn if the reading misses the target by finite elements, as one by partial factors may."""
    if "fe" not in case.analysis.models or nominal <= 0 or (case.repair and not two):
        return []
    by_sampling = {"analysis.method": "sampling", "analysis.sobol_indices": None}
    try:
        unknown = unknown_of(replace_unchecked(case, by_sampling), "thickness" if two else "cover")
        return list(unsafe_warning(unknown, "partial_factors", nominal))
    except InputError as reason:
        return [ResultWarning("check_not_run", say("nomogram.not_checked", reason=str(reason)))]


def _factors(case: ChlorideCase, two: bool) -> tuple[Factors, Text, list[ResultWarning]]:
    """The case's factors, or else newly calibrated ones, with their source and warnings."""
    try:
        return *factor_design.factors_for(case, two), []
    except factor_design.NoAnswerError:
        if case.exposure.sealed or case.partial_factors or beyond_thesis(case):
            raise
    target = case.criteria.target_beta
    if not 0 <= target <= 3:
        raise InputError(say("nomogram.target_out_of_range", target=target))
    cases = calibration_cases(two, {"criteria.target_beta": target})
    unknowns = [unknown_of(each, "thickness" if two else "cover") for each in cases]
    factors, flag = fit_factors(unknowns, "rahimi", False), " --repair" if two else ""
    message = say("nomogram.calibrated", count=len(cases), target=target, flag=flag)
    calibrated = ResultWarning("factors_calibrated", message)
    return factors, say("nomogram.source_calibrated"), [calibrated]


def _ray(check: DesignCheck, factors: Factors, parameter: float) -> Ray:
    if check.ratio is not None:
        slope = two_layer_factor(check.critical - check.residual, check.surface, parameter)
        return Ray(parameter, slope.item(), 0.0)
    slope = depth_factor(check.critical, factors.surface_chloride * parameter, check.residual)
    return Ray(parameter, slope.item(), check.convection_depth)


def _rays(case: Case, check: DesignCheck, factors: Factors) -> tuple[Ray, ...]:
    parameters = list(_RATIOS)
    if check.ratio is None:
        own = round(check.surface / factors.surface_chloride, 10)
        scale = basis_of(case).from_binder(1.0) or own / 3
        usual = {float(f"{scale * surface:.2g}") for surface in _SURFACES}
        surfaces = sorted({own, *(each for each in usual if abs(each / own - 1) > 0.12)})
        parameters = [each for each in surfaces if each * factors.surface_chloride > check.critical]
    rays = (_ray(check, factors, parameter) for parameter in parameters)
    return tuple(ray for ray in rays if ray.slope > 0)


def _read(
    check: DesignCheck, factors: Factors, coefficient: float, exponent: float
) -> ChartReading:
    ray = _ray(check, factors, check.ratio or check.surface / factors.surface_chloride)
    if ray.slope <= 0:
        raise InputError(say("nomogram.off_chart"))
    length = float(np.sqrt(check.tau))
    minimum = reading = ray.offset + ray.slope * length
    if check.ratio is not None and check.remaining is not None:
        minimum += check.convection_depth - check.ratio * check.remaining  # Eq. 4.22
    nominal = (minimum + factors.allowance) / factors.cover
    return ChartReading(coefficient, exponent, length, ray, reading, minimum, nominal)


def _verdict(case: Case, two: bool, path: ChartReading | None) -> Message:
    facts = {"target": case.criteria.target_beta, "life": case.criteria.service_life}
    if path is None:
        return say("nomogram.chart_only", **facts)
    if path.nominal <= 0:
        return say("nomogram.no_layer", **facts)
    return say("nomogram.thickness" if two else "nomogram.cover", path=path, **facts)
