"""The semi-probabilistic check, and the relations that the nomograms of Annexes D and E draw.

The check is Eq. 2.34 and 4.16, and Eq. 4-8 to 4-16 of the US design examples.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from slfem.numerics.arrays import Array, Numbers
from slfem.physics.ageing import Clock
from slfem.physics.closed_forms.ingress import (
    SimplifiedApproach,
    coefficient_ratio,
    erfc_solution,
    first_term,
)
from slfem.physics.member import Member


@dataclass(frozen=True)
class Factors:
    """Partial factors. Ageing exponents are divided by theirs, and all other values multiplied.

    The names without `old_` are for the outer material. `allowance` (mm) comes off each thickness.
    """

    ageing_exponent: float = 1.0
    diffusion_coefficient: float = 1.0
    old_ageing_exponent: float = 1.0
    old_diffusion_coefficient: float = 1.0
    surface_chloride: float = 1.0
    critical_chloride: float = 1.0
    cover: float = 1.0
    allowance: float = 0.0

    def thickness(self, nominal: float) -> float:
        """The design value of a nominal thickness, in mm."""
        return self.cover * nominal - self.allowance

    def clock(self, mean: Clock) -> Clock:
        """The design diffusion time of the outer material."""
        return _factored(mean, self.diffusion_coefficient, self.ageing_exponent)

    def old_clock(self, mean: Clock) -> Clock:
        """The design diffusion time of the old concrete behind a repair."""
        return _factored(mean, self.old_diffusion_coefficient, self.old_ageing_exponent)


def _factored(mean: Clock, on_coefficient: float, on_exponent: float) -> Clock:
    return replace(
        mean, coefficient=mean.coefficient * on_coefficient, exponent=mean.exponent / on_exponent
    )


# By target β: Table 2.12 for one material in front of the steel, and Table 4.1 for two.
ONE_LAYER = {
    1.5: Factors(1.2, 1.6, surface_chloride=1.9, allowance=10),
    0.5: Factors(1.05, 1.0, surface_chloride=1.05, allowance=10),
}
TWO_LAYERS = {
    1.5: Factors(1.2, 1.2, 1.1, 1.1, surface_chloride=1.9, allowance=10),
    0.5: Factors(0.9, 0.9, 0.9, 0.9, surface_chloride=0.9, allowance=10),
}
# US design examples, Table 4-11.
US_BETA = 1.3
US = {
    name: Factors(diffusion_coefficient=d, surface_chloride=s, critical_chloride=c, cover=0.75)
    for name, d, s, c in (
        ("us-fly-ash", 2.65, 1.2, 0.9),
        ("us-slag", 3.85, 1.2, 0.9),
        ("us-atmospheric", 2.5, 1.3, 0.85),
    )
}


@dataclass(frozen=True)
class DesignCheck:
    """The design values of one check by partial factors.

    `outer` is the thickness of the repair, or with one layer the steel's depth.
    `remaining` and `ratio` (k_D) are None with one layer. `content` includes `residual`.
    """

    surface: float
    critical: float
    residual: float
    convection_depth: float
    outer: float
    tau: float
    remaining: float | None
    ratio: float | None
    content: float

    @property
    def margin(self) -> float:
        return self.critical - self.content


def design_check(nominal: Member, factors: Factors, life: float) -> DesignCheck:
    """The design values and the design content at the steel after `life` years.

    `nominal` is one exposed member. As in Rahimi (2020), a design thickness may be negative.
    """
    assert nominal.surface is not None
    approach = SimplifiedApproach(nominal)
    surface = factors.surface_chloride * nominal.surface.item()
    critical = factors.critical_chloride * nominal.critical.item()
    residual, face = approach.residual_at_steel, nominal.face.item()
    tau = factors.clock(nominal.clocks[0]).tau(life).item()
    remaining = ratio = None
    if approach.has_two_layers:
        outer = factors.thickness(nominal.interface.item())
        remaining = factors.thickness((nominal.cover - nominal.removal).item())
        old = factors.old_clock(nominal.concrete).tau(life)
        ratio = coefficient_ratio(tau, old).item()
        content = residual + first_term(remaining, outer - face, tau, old, surface)
    else:
        outer = factors.thickness(nominal.steel.item())
        content = erfc_solution(np.maximum(outer - face, 0), tau, surface, residual)
    return DesignCheck(
        surface, critical, residual, face, outer, tau, remaining, ratio, content.item()
    )


def depth_factor(critical: Numbers, surface: Numbers, initial: Numbers = 0.0) -> Array:
    """(c_min - Δx) / √τ for one material (Eq. 2.36, which is printed without the inverse)."""
    return 2 * special.erfcinv(np.minimum((critical - initial) / (surface - initial), 1))


def two_layer_factor(margin: Numbers, surface: Numbers, ratio: Numbers) -> Array:
    """d_c / d_R (Eq. 4.21). `margin` is C_crit - C_r. It is -inf where any thickness will do."""
    return 2 * special.erfcinv(np.minimum(margin / surface * (ratio + 1) / (2 * ratio), 2))


def ratio_at_fifty_years(coefficients: float, exponent_gap: float) -> float:
    """k_D from D_new / D_old and α_new - α_old (Eq. 4.19: the gap is an exponent of 0.04)."""
    return math.pow(0.04, exponent_gap) * math.sqrt(coefficients)
