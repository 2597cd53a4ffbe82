"""The cores of a case as curves, each with the C_s and the penetration depth that it shows."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from slfem.case.schema import ChlorideCase, basis_of
from slfem.models.cores.curves import Polyline, erfc_curve, linear_curve, measured_curve, usable_fit
from slfem.numerics.arrays import Array
from slfem.physics.erfc_fit import ErfcFit
from slfem.physics.residual import Polylines, TabulatedProfile
from slfem.sheets.cores import Core
from slfem.units import kinds

_POINTS_OF_THE_MEAN = 1024


@dataclass(frozen=True, eq=False)
class Population:
    """Cores, from the least chloride to the most, each with its error function and its own curve.

    A core has no entry in `fits` where least squares finds none, or where it passes through an
    overlay. Its curve in `measured` passes through its points. `shape` is that of [residual].
    `origin` is the convection depth, and `background` the initial chloride.
    """

    cores: tuple[Core, ...]
    fits: list[ErfcFit | None]
    measured: list[Polyline]
    shape: str
    origin: float
    background: float

    @cached_property
    def curves(self) -> list[Polyline]:
        """Each core's curve of the stated `shape`. One without a fit keeps its points."""
        if self.shape == "interpolate":
            return list(map(linear_curve, self.cores))
        return [
            erfc_curve(fit) if fit and self.shape == "fit" else measured
            for fit, measured in zip(self.fits, self.measured, strict=True)
        ]

    @cached_property
    def peaks(self) -> Array:
        """The most that each core holds from the convection depth on."""
        return np.array(
            [
                max([np.interp(self.origin, x, contents), *contents[x >= self.origin]])
                for x, contents in self.measured
            ]
        )

    @cached_property
    def surfaces(self) -> Array:
        """Each core's C_s: that of its fit, but no less than its peak."""
        fitted = [fit.surface if fit and fit.origin == self.origin else 0.0 for fit in self.fits]
        return np.maximum(self.peaks, fitted)

    @cached_property
    def lengths(self) -> Array | None:
        """Each core's 2√τ in mm. One without a fit gets the longest. None if no core has a fit."""
        known = [each.length for each in self.fits if each]
        if not known:
            return None
        return np.array([each.length if each else max(known) for each in self.fits])

    @cached_property
    def polylines(self) -> Polylines:
        """The curves of the cores, followed by their mean if there are several."""
        measured = np.unique(np.concatenate([core.depths for core in self.cores]))
        if len(self.cores) == 1:
            return Polylines(self.curves, measured.tolist())
        reach = max(x[-1] for x, _ in self.curves)
        x = np.union1d(measured, reach * np.linspace(0, 1, _POINTS_OF_THE_MEAN) ** 2)
        mean = sum(np.interp(x, *curve) for curve in self.curves) / len(self.cores)
        return Polylines([*self.curves, (x, np.asarray(mean))], measured.tolist())

    def mean_profile(self, factor: Array) -> TabulatedProfile:
        """The mean of the cores. `factor` scales C - C0, or all of an interpolated profile."""
        last = np.full(len(factor), len(self.polylines.curves) - 1)
        background = 0.0 if self.shape == "interpolate" else self.background
        return TabulatedProfile(self.polylines, last, factor, np.ones(len(factor)), 0, background)


def fit_each_core(
    case: ChlorideCase, cores: tuple[Core, ...], shape: str = "measured"
) -> Population:
    """The cores with a fit for each on its own, at the case's mean Δx and C0."""
    origin, background = case.exposure.convection_depth.mean, case.concrete.initial_chloride.mean
    return _fitted(cores, shape, origin, background, kinds.CHLORIDE.most(basis_of(case)))


@lru_cache(maxsize=16)
def _fitted(
    cores: tuple[Core, ...], shape: str, origin: float, background: float, max_surface: float
) -> Population:
    cores = by_rising_chloride(cores)
    fits = [usable_fit(core, origin, background, max_surface) for core in cores]
    return Population(
        cores, fits, list(map(measured_curve, cores, fits)), shape, origin, background
    )


@lru_cache(maxsize=64)
def by_rising_chloride(cores: tuple[Core, ...]) -> tuple[Core, ...]:
    """The cores in an order that does not depend on the sheet. Deep chloride counts the most."""
    x = np.linspace(0, max(core.depths[-1] for core in cores), 64)

    def severity(core: Core) -> tuple[float | tuple[float, ...], ...]:
        moment = float(x @ np.interp(x, *linear_curve(core)))
        return moment, core.contents, core.depths, core.age or 0.0, core.widths or ()

    return tuple(sorted(cores, key=severity))
