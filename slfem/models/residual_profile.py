"""The chloride at t = 0 of a member that is not a place in a zone."""

import numpy as np

from slfem.case.cores import has_zone
from slfem.case.schema import ChlorideCase, basis_of
from slfem.errors import InputError
from slfem.messages import say
from slfem.models.member_builder import Values
from slfem.models.zone.of_case import residual_population
from slfem.physics.erfc_fit import ErfcFit, UnfitProfileError, fit_erfc
from slfem.physics.residual import ErfcProfile, Profile, UniformProfile
from slfem.units import kinds


def residual_fit(case: ChlorideCase) -> ErfcFit | None:
    """The one curve through all measured points, where the case asks for that."""
    if case.residual is None or case.residual.shape != "fit" or has_zone(case):
        return None
    origin, background = case.exposure.convection_depth.mean, case.concrete.initial_chloride.mean
    try:
        fit = fit_erfc(case.residual.depths, case.residual.chloride, origin, background)
        if fit.surface > 3 * kinds.CHLORIDE.most(basis_of(case)):
            raise UnfitProfileError(say("case.curve_too_high", surface=fit.surface))
    except UnfitProfileError as error:
        raise InputError(say("case.no_fit", reason=str(error))) from None
    return fit


def residual_profile(case: ChlorideCase, values: Values) -> Profile:
    """The stated profile with each sample's factor. Several cores give their mean."""
    background = values["concrete.initial_chloride"]
    if case.residual is None:
        return UniformProfile(background)
    factor = values.get("residual.factor", np.ones_like(background))
    if fit := residual_fit(case):
        initial = case.concrete.initial_chloride.mean
        surface = initial + factor * (fit.surface - initial)
        return ErfcProfile(background, surface, case.exposure.convection_depth.mean, fit.length)
    return residual_population(case).mean_profile(factor)
