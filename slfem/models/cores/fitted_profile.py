"""One core's part in the result of `slfem fit`."""

from dataclasses import dataclass, replace

import numpy as np

from slfem.messages import say
from slfem.models.cores.fitted_curve import Curve, Interval, apparent_coefficient, fit_curve
from slfem.numerics.arrays import Array
from slfem.physics.erfc_fit import LEAST_R_SQUARED, UnfitProfileError
from slfem.sheets.cores import Core
from slfem.support.json_fields import internal
from slfem.units import kinds
from slfem.units.conversion import ChlorideBasis

WIDE_INTERVAL = 10
"""The ratio of the ends of a coefficient's interval, past which it is pointed out."""
_PEAK_RATIO = 1.05
"""A smaller ratio of two contents is within the scatter of the analysis."""


@dataclass(frozen=True, kw_only=True)
class FittedProfile:
    """The fit to one core at one age. Contents are in the result's chloride unit.

    Attributes:
        name, age: The core, and its age in years. Without an age there are no coefficients.
        surface_chloride, surface_chloride_interval: C_s at the convection depth.
        apparent_diffusion_coefficient, apparent_diffusion_coefficient_interval: D_app in m²/s.
        diffusion_coefficient: D(t0) in m²/s, at 28 days and 20 °C.
        r_squared, points_used: The fit's R², and the number of points in it.
        problem: Why no curve was fitted, if none was.
        warnings: The codes of the result's warnings that concern this profile.
        depths, chloride: All measured points, with depths in mm.
        residuals: Measured less fitted, and None for a point that was left out.
    """

    name: str
    age: float | None
    surface_chloride: float | None = None
    surface_chloride_interval: Interval | None = None
    apparent_diffusion_coefficient: float | None = None
    apparent_diffusion_coefficient_interval: Interval | None = None
    diffusion_coefficient: float | None = None
    r_squared: float | None = None
    points_used: int
    problem: str | None = None
    warnings: tuple[str, ...] = ()
    depths: tuple[float, ...]
    chloride: tuple[float, ...]
    residuals: tuple[float | None, ...] | None = None
    curve: Curve | None = internal(None)


def fit_profile(
    core: Core, origin: float, first_depth: float, background: float, basis: ChlorideBasis
) -> FittedProfile:
    """Fit the points from `first_depth` on, with the convection depth at `origin` (both in mm)."""
    depths, contents = np.array(core.depths), np.array(core.contents)
    used = depths >= first_depth
    sd = np.array(core.sd)[used] if core.sd else None
    found = {
        "near_surface_peak": _has_peak(depths[used], contents[used]),
        "repeated_depths": len(set(core.depths)) < len(core.depths),
    }
    profile = FittedProfile(
        name=core.name,
        age=core.age,
        points_used=int(used.sum()),
        depths=core.depths,
        chloride=core.contents,
    )
    try:
        curve = fit_curve(depths[used], contents[used], origin, background, sd)
        _check_plausible(curve, core.age, basis)
    except UnfitProfileError as error:
        found["not_fitted"] = True
        return replace(profile, problem=error.args[0], warnings=_codes(found))
    low, high = curve.length_interval
    residuals = contents - curve.content(depths)
    found |= {
        "unsafe_omission": bool((residuals[~used] > 0).any()),
        "poor_fit": curve.r_squared < LEAST_R_SQUARED,
        "wide_interval": (high / low) ** 2 > WIDE_INTERVAL,
    }
    profile = replace(
        profile,
        surface_chloride=curve.surface,
        surface_chloride_interval=curve.surface_interval,
        r_squared=curve.r_squared,
        warnings=_codes(found),
        residuals=tuple(float(r) if u else None for r, u in zip(residuals, used, strict=True)),
        curve=curve,
    )
    if core.age is None:
        return profile
    interval = apparent_coefficient(low, core.age), apparent_coefficient(high, core.age)
    return replace(
        profile,
        apparent_diffusion_coefficient=apparent_coefficient(curve.length, core.age),
        apparent_diffusion_coefficient_interval=interval,
    )


def _has_peak(depths: Array, contents: Array) -> bool:
    """Whether the mean content at each depth rises before it falls (Rahimi 2020, 3.2)."""
    _, group, counts = np.unique(depths, return_inverse=True, return_counts=True)
    means = np.bincount(group, contents) / counts
    return len(means) > 2 and bool(means.max() > _PEAK_RATIO * max(means[0], means[-1]))


def _codes(found: dict[str, bool]) -> tuple[str, ...]:
    return tuple(code for code, applies in found.items() if applies)


def _check_plausible(curve: Curve, age: float | None, basis: ChlorideBasis) -> None:
    if curve.surface > kinds.CHLORIDE.most(basis):
        raise UnfitProfileError(say("fit.problem_surface", surface=curve.surface, unit=basis.unit))
    if age is not None:
        coefficient = apparent_coefficient(curve.length, age)
        if not kinds.COEFFICIENT.low <= coefficient <= kinds.COEFFICIENT.high:
            raise UnfitProfileError(say("fit.problem_coefficient"))
