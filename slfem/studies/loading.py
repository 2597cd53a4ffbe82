"""Loading a case, and completing it from its own measured profile."""

from collections.abc import Mapping
from os import PathLike
from statistics import fmean, stdev
from typing import Any

import numpy as np

from slfem.case import kinds
from slfem.case.correlation import correlation_conflicts, mixing
from slfem.case.defaults import FROM_INSPECTION, FROM_PROFILE
from slfem.case.loading import read_case
from slfem.case.quantity import Quantity
from slfem.case.research import beyond_thesis
from slfem.case.schema import (
    Case,
    Inspection,
    Residual,
    changed,
    earlier_inspections,
    quantities,
)
from slfem.errors import InputError
from slfem.physics.ageing import reference_coefficient
from slfem.physics.erfc_fit import UnfitProfileError, fit_erfc
from slfem.physics.variables import Variables, mean_temperature_factor, unused_keys
from slfem.profiles.curve import apparent_coefficient

_COEFFICIENT = "concrete.diffusion_coefficient"
_COEFFICIENT_COV = 0.2  # Rahimi (2020), Table 2.4


def load_case(
    source: str | PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Case:
    """Read and check a case, from a TOML file or from a mapping with the same tables.

    `overrides` maps "table.key" to a value, as `--set` does. Raises `InputError` with every
    problem that was found.
    """
    case = read_case(source, overrides)
    earlier = earlier_inspections(case)
    if earlier and case.residual is None:
        case = _with_residual_of(case, max(earlier, key=lambda each: each.age))
    if case.defaults.get(_COEFFICIENT) == FROM_PROFILE:
        case = changed(case, {_COEFFICIENT: _coefficient(case)})
    if case.residual and case.residual.factor is None and len(set(case.residual.cores or ())) > 1:
        factor, source = _core_scatter(case)
        case = changed(case, {"residual.factor": factor})
        case = case.model_copy(update={"defaults": case.defaults | {"residual.factor": source}})
    _check_correlations(case)
    return case


def _check_correlations(case: Case) -> None:
    values = quantities(case)
    unfit = {key: f"it has no effect, because {why}" for key, why in unused_keys(case).items()}
    if case.beam:
        unfit |= {key: "it is a field along the beam" for key in values if values[key].correlation}
        unfit["beam.variable_load"] = "it is drawn anew every year"
    if found := list(correlation_conflicts(case.correlation, values, unfit)):
        raise InputError("\n".join(found))
    mixing(case.correlation, values)


def _with_residual_of(case: Case, latest: Inspection) -> Case:
    """Chloride that was measured before t = 0 is still there."""
    depths, which = np.unique(latest.depths, return_inverse=True)
    contents = np.bincount(which, latest.chloride) / np.bincount(which)
    residual = Residual.model_construct(
        shape="interpolate", depths=tuple(depths.tolist()), chloride=tuple(contents.tolist())
    )
    source = {"residual.chloride": f"{FROM_INSPECTION} at {latest.age:g} years"}
    return case.model_copy(update={"residual": residual, "defaults": case.defaults | source})


def _coefficient(case: Case) -> Quantity:
    """Eq. 3.1, at the mean exponent and temperature."""
    concrete, exposure, residual = case.concrete, case.exposure, case.residual
    assert residual and concrete.age
    age, origin = concrete.age.mean, exposure.convection_depth.mean
    try:
        if age <= 0:
            raise UnfitProfileError("concrete.age is 0")
        past = [
            key for key in beyond_thesis(case) if not key.startswith(("repair", "stage", "[[stage"))
        ]
        if past:
            raise UnfitProfileError(f"Eq. 3.1 does not hold with {past[0]}")
        fit = fit_erfc(residual.depths, residual.chloride, origin, concrete.initial_chloride.mean)
        warmth = mean_temperature_factor(case)
        apparent = apparent_coefficient(fit.length, age)
        mean = reference_coefficient(apparent, age, concrete.ageing_exponent.mean, warmth).item()
        if not kinds.COEFFICIENT.low <= mean <= kinds.COEFFICIENT.high:
            raise UnfitProfileError(f"it would be {mean:.2g} m²/s")
    except UnfitProfileError as reason:
        raise InputError(
            f"{_COEFFICIENT} is missing, and does not follow from [residual]: {reason}. Add it."
        ) from None
    # A case that states no scatter at all stays deterministic.
    cov = _COEFFICIENT_COV if Variables(case).names else 0.0
    return Quantity(mean, cov * mean, cov=cov)


def _core_scatter(case: Case) -> tuple[Quantity, str]:
    """How much each core holds, over what the common profile has at the same depths."""
    assert case.residual and case.residual.cores
    depths, contents, cores = map(
        np.array, (case.residual.depths, case.residual.chloride, case.residual.cores)
    )
    common = Variables(case).mean_member().residual.content(depths)
    # The deeper points decide the result, and scatter more than those near the surface.
    deep = depths >= case.concrete.cover.mean / 3
    ratios = []
    for name in dict.fromkeys(case.residual.cores):
        own = (cores == name) & deep if ((cores == name) & deep).any() else cores == name
        if common[own].sum() > 0:
            ratios.append(float(contents[own].sum() / common[own].sum()))
    cov = min(stdev(ratios) / fmean(ratios), 3.0) if len(ratios) > 1 and any(ratios) else 0.0
    return Quantity(1.0, cov, "lognormal", cov), f"the scatter of {len(ratios)} cores"
