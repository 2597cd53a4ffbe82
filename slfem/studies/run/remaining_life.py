"""The remaining service life of an unrepaired member by partial factors (Rahimi 2020, chapter 3)."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from slfem.case.cores import cores_of, inspected_cores
from slfem.case.provenance import Origin
from slfem.case.schema import ChlorideCase, origin_of, replace_unchecked
from slfem.messages import Text, say
from slfem.models.cores.ageing import find_ageing
from slfem.models.cores.fitted_curve import apparent_coefficient
from slfem.models.mean_profiles import mean_profile
from slfem.models.variables import Variables, mean_temperature_factor
from slfem.models.zone.of_case import points_key
from slfem.physics.ageing import reference_coefficient
from slfem.physics.closed_forms.ingress import erfc_solution
from slfem.physics.closed_forms.partial_factors import Factors, design_check
from slfem.physics.erfc_fit import LEAST_R_SQUARED, ErfcFit, UnfitProfileError, fit_erfc
from slfem.reliability.quantity import Quantity
from slfem.studies.common.factor_design import NoAnswerError, factors_for, require_ageing
from slfem.units import kinds

_Profile = tuple[tuple[float, ...], tuple[float, ...]]
_ByAge = dict[float, _Profile]
_LEAST_POINTS = 3


@dataclass(frozen=True)
class RemainingLife:
    """The life by partial factors, from the profile at `age`. Times are in years.

    `service_life` counts from the first exposure. `diffusion_coefficient` is D(t0) in m²/s, and
    `surface_chloride` is at the convection depth. Without an answer, `note` says why.
    """

    age: float
    note: str
    service_life: float | None = None
    remaining: float | None = None
    diffusion_coefficient: float | None = None
    ageing_exponent: float | None = None
    surface_chloride: float | None = None


def remaining_life(case: ChlorideCase) -> RemainingLife | None:
    """The remaining life of an unrepaired member with a profile of known age, or else None.

    Several cores count by their mean, as in the thesis: the factors stand for their scatter. One from
    a sheltered place would dilute that mean, and is left out.
    """
    if case.repair or case.stage or any(layer.existing for layer in case.layer):
        return None
    cores = inspected_cores(case)
    age = case.concrete.age.mean if case.concrete.age else 0.0
    if case.residual and age > 0 and origin_of(case, "residual.chloride") is not Origin.INSPECTION:
        cores[age] = tuple(dict.fromkeys((*cores_of(case.residual), *cores.get(age, ()))))
    surveyed = Variables(case, updated=True).zone
    sheltered = set(map(points_key, surveyed.sheltered_cores if surveyed else ()))
    profiles: _ByAge = {}
    for age, own in cores.items():
        if salted := tuple(core for core in own if points_key(core) not in sheltered):
            mean = mean_profile(case, salted)
            profiles[age] = mean.depths, mean.chloride
    if not profiles:
        return None
    age, zone = max(profiles), case.exposure.convection_depth.mean
    try:
        factors, source = factors_for(case, two_layers=False)
    except NoAnswerError as reason:
        return RemainingLife(age, str(reason))
    found = []
    for origin in [zone, 0.0] if _zone_exceeds_fit(case, profiles[age], zone) else [zone]:
        try:
            found.append(_by_factors(case, profiles, origin, factors, source))
        except (UnfitProfileError, NoAnswerError) as reason:
            is_unfit = isinstance(reason, UnfitProfileError)
            code = "run.unfit_profile" if is_unfit else "run.no_remaining_life"
            failure = say(code, age=age, reason=str(reason))
    if not found:
        return RemainingLife(age, str(failure))
    return min(found, key=lambda each: math.inf if each.service_life is None else each.service_life)


def _zone_exceeds_fit(case: ChlorideCase, profile: _Profile, zone: float) -> bool:
    """Whether leaving out the points within the convection zone could be favourable (3.2)."""
    shallow = [content for depth, content in zip(*profile, strict=True) if depth < zone]
    try:
        return bool(shallow) and max(shallow) > _fit(case, profile, zone).surface
    except UnfitProfileError:
        return True


def _fit(case: ChlorideCase, profile: _Profile, origin: float) -> ErfcFit:
    if len({depth for depth in profile[0] if depth >= origin}) < _LEAST_POINTS:
        raise UnfitProfileError(say("run.few_depths", least=_LEAST_POINTS))
    fit = fit_erfc(*profile, origin, case.concrete.initial_chloride.mean)
    if fit.r_squared < LEAST_R_SQUARED:
        raise UnfitProfileError(say("run.poor_fit", r_squared=fit.r_squared, least=LEAST_R_SQUARED))
    return fit


def _by_factors(
    case: ChlorideCase, profiles: _ByAge, origin: float, factors: Factors, source: Text
) -> RemainingLife:
    """Fit the profiles from the depth `origin` on, and find when the design check first fails."""
    age, exposure = max(profiles), case.exposure
    fit = _fit(case, profiles[age], origin)
    apparent = {}
    for each in sorted(profiles):
        with suppress(UnfitProfileError):
            apparent[each] = apparent_coefficient(_fit(case, profiles[each], origin).length, each)
    k_e = mean_temperature_factor(case)
    ageing = find_ageing(apparent, None, None, float(k_e))
    is_fitted = ageing.source == "fitted"
    exponent = ageing.exponent if is_fitted else case.concrete.ageing_exponent.mean
    coefficient = reference_coefficient(apparent[age], age, exponent, k_e).item()
    below, initial = exposure.convection_depth.mean - origin, case.concrete.initial_chloride.mean
    surface = erfc_solution(below, fit.length**2 / 4, fit.surface, initial).item()
    values = {
        "concrete.diffusion_coefficient": Quantity(coefficient),
        "concrete.ageing_exponent": Quantity(exponent),
        "exposure.surface_chloride": Quantity(surface),
        "concrete.reference_age": None,
        "concrete.reference_temperature": None,
        "analysis.credit_age": False,
    }
    as_built = replace_unchecked(case, values).model_copy(update={"residual": None})
    require_ageing(as_built, factors)
    member = Variables(as_built).mean_member()

    def margin(log_time: float) -> float:
        return design_check(member, factors, math.exp(log_time)).margin

    first, last = np.log([1e-3, kinds.MAX_YEARS])
    life = None if margin(last) > 0 else 0.0
    if margin(first) > 0 >= margin(last):
        life = math.exp(optimize.brentq(margin, first, last))
    basis = f"{'deep' if origin else 'all'}_{'fitted' if is_fitted else 'stated'}"
    note = say(f"run.basis_{basis}", origin=origin, ages=len(ageing.ages), source=source)
    remaining = None if life is None else max(life - age, 0.0)
    return RemainingLife(age, str(note), life, remaining, coefficient, exponent, surface)
