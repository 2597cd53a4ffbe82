"""Least squares of the error-function profile."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from slfem.messages import say
from slfem.numerics.arrays import Array

LEAST_R_SQUARED = 0.8
"""Below this, the thesis does not rely on a fit (Rahimi 2020, Annex D)."""
LEAST_FALL = 0.2
"""The share by which a curve must fall over its points. With less, their scatter sets its length."""


class UnfitProfileError(ValueError):
    """The points do not determine an error-function profile. Its argument says why."""


@dataclass(frozen=True)
class ErfcFit:
    """The curve C0 + (C_s - C0) erfc((y - Δx) / L), with depths in mm.

    `surface` is C_s, `length` is L = 2√τ, `origin` is the convection depth Δx, and `background`
    is the initial chloride C0.
    """

    surface: float
    length: float
    r_squared: float
    origin: float
    background: float

    def content(self, depths: Array) -> Array:
        """The chloride at `depths`, which is C_s throughout the convection zone."""
        shape = special.erfc(np.maximum(depths - self.origin, 0) / self.length)
        return self.background + (self.surface - self.background) * shape

    def is_nearly_flat(self, depths: Array) -> bool:
        """Whether C - C0 falls by less than `LEAST_FALL` over the `depths` from Δx on."""
        excess = self.content(depths[depths >= self.origin]) - self.background
        return bool(excess.min() > (1 - LEAST_FALL) * excess.max())


@lru_cache(maxsize=32)
def fit_erfc(
    depths: tuple[float, ...],
    contents: tuple[float, ...],
    origin: float,
    background: float,
    weights: tuple[float, ...] | None = None,
) -> ErfcFit:
    """Fit C0 + (C_s - C0) erfc((y - origin) / L) to the points at or below `origin`.

    `weights` multiply the squared residuals. R² is unweighted even then, as its limits assume.
    """
    x, excess = np.array(depths) - origin, np.array(contents) - background
    weight = np.ones_like(x) if weights is None else np.array(weights)
    x, excess, weight = x[x >= 0], excess[x >= 0], weight[x >= 0]
    if len(np.unique(x[excess > 0])) < 2:
        raise UnfitProfileError(say("fit.problem_no_chloride"))

    # C_s enters linearly, so only the length is searched: on a grid first, to avoid local minima.
    def height_and_misfit(length: Array) -> tuple[Array, Array]:
        shape = special.erfc(x / length[..., None])
        height = (weight * shape * excess).sum(-1) / (weight * shape * shape).sum(-1)
        return height, (weight * (height[..., None] * shape - excess) ** 2).sum(-1)

    lengths = np.geomspace(x[x > 0].min() / 4, 50 * x.max(), 60)
    best = int(np.argmin(height_and_misfit(lengths)[1]))
    if best == len(lengths) - 1:
        raise UnfitProfileError(say("fit.problem_no_fall"))
    if best == 0:
        raise UnfitProfileError(say("fit.problem_abrupt"))
    found = optimize.minimize_scalar(
        lambda length: height_and_misfit(np.asarray(length))[1],
        bounds=(lengths[best - 1], lengths[best + 1]),
        options={"xatol": 1e-10},
    )
    height, _ = height_and_misfit(np.asarray(found.x))
    if height <= 0:
        raise UnfitProfileError(say("fit.problem_no_fall"))
    misfit = ((height * special.erfc(x / found.x) - excess) ** 2).sum()
    r_squared = 1 - misfit / ((excess - excess.mean()) ** 2).sum()
    return ErfcFit(float(background + height), float(found.x), float(r_squared), origin, background)
