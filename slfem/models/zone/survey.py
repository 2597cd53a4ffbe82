"""The data and the priors from which a zone is inferred. docs/cores.md gives their reasons."""

import math
from dataclasses import dataclass, field

import numpy as np

from slfem.numerics.arrays import Array, Numbers
from slfem.reliability.quantity import Quantity
from slfem.sheets.cores import Core

CONTENT_FLOOR = 0.08
"""In % of binder. A laboratory's error is in proportion to the content plus this."""
INGRESS_DEPTHS = np.linspace(0, 5, 321)
"""Depths over L = 2√τ, at which the shape of an ingress is tabulated."""
MATURE = 10.0
"""The age in years from which the surface content is taken to rise no further."""


@dataclass(frozen=True)
class Prior:
    """The centre and the width of what is believed of a logarithm, before the cores are seen."""

    centre: float
    width: float


USUAL_HEIGHT = Prior(math.log(2.5), 1.0)
"""Of C_s - C0, in % of binder."""
USUAL_LENGTH = Prior(math.log(25.0), 1.0)
"""Of 2√τ, in mm."""


@dataclass(frozen=True)
class MaterialPriors:
    """The priors on the zone's mean place, in the concrete or in an overlay.

    `growth` has a row for each of the survey's ages: ln L at that age less ln L at the reference
    age, at even steps of the exponent's standard normal score from -4 to 4. `maturity` is the same
    for ln (C_s - C0).
    """

    height: Prior = USUAL_HEIGHT
    length: Prior = USUAL_LENGTH
    growth: tuple[tuple[float, ...], ...] = ((0.0, 0.0),)
    maturity: tuple[float, ...] = (0.0,)


@dataclass(frozen=True)
class Overlay:
    """A layer that the cores pass through.

    It was `laid` at that share of the reference age. `exponents` are the mean ageing exponents of
    the concrete and of the layer, and `binder` is its binder content over that of the concrete.
    """

    thickness: float
    laid: float
    exponents: tuple[float, float]
    binder: float


@dataclass(frozen=True)
class ZoneData:
    """All that a zone's inference depends on, and nothing else: equal surveys are inferred once.

    Attributes:
        cores: From the least chloride to the most. Their ages are shares of the reference age.
        binder_percent: 1 % of binder, in the unit of the cores.
        background: The initial chloride C0, or 0 where that is unknown.
        convection_depth: Δx in mm, or the prior on it where there is a convection zone.
        chance_of_no_convection: The prior's weight on Δx = 0.
        materials: The concrete, and then any overlay.
        ingress: The content over that at the face, at `INGRESS_DEPTHS`. None for the error function.
        shape: That of [residual], for each core's curve.
        age: The reference age in years, if it is known. The inference needs only ratios of ages.
    """

    cores: tuple[Core, ...]
    binder_percent: float
    background: float
    convection_depth: Quantity
    chance_of_no_convection: float
    materials: tuple[MaterialPriors, ...]
    overlay: Overlay | None
    age: float = field(compare=False)
    ingress: tuple[float, ...] | None = None
    shape: str = "measured"

    @property
    def ages(self) -> list[float]:
        """The different ages of the cores, rising, as shares of the reference age."""
        return sorted({core.age or 1.0 for core in self.cores})


def surface_growth(age: Numbers) -> Array:
    """The mean of ln (final C_s / C_s at this age in years). Its sd is about as large.

    It follows series of marine exposure that appear to be those of Cai and others (2020), whose C_s
    went on to rise by 1.46 from 1.5 years, by 1.24 from 3 and by 1.08 from 5. An age of 0 is one that is
    not known.
    """
    left = np.maximum(np.exp(-np.asarray(age) / 2.4) - math.exp(-MATURE / 2.4), 0)
    return np.where(np.asarray(age) > 0, 0.72 * left, 0.0)
