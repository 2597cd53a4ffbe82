"""A simply supported beam without stirrups, under a uniform load. Equations are of TNO (2025).

All is in N and mm, so that a load in kN/m and a strength in MPa go in as they are.
"""

from dataclasses import dataclass

import numpy as np

from slfem.numerics.arrays import Array, Numbers

STEEL_MODULUS = 200_000.0
_CRUSHING_STRAIN = 0.0035
_TINY = 1e-9


def effective_depth(height: Array, cover: Array, bar_diameter: Array) -> Array:
    """The effective depth d (below Eq. 5.3)."""
    return np.maximum(height - cover - bar_diameter / 2, _TINY)


def unit_moment(x: Numbers, span: float) -> Array:
    """The bending moment M_E at x, for a load of 1 (Eq. 6.4)."""
    return np.asarray(x * (span - x) / 2)


def unit_shear(x: Numbers, span: float, depth: Array) -> Array:
    """The shear force V_E at x, for a load of 1. It is constant within d of a support (Eq. 6.5)."""
    return np.minimum(np.abs(span / 2 - x), np.abs(span / 2 - depth))


def compression_zone(force: Array, concrete_strength: Array, width: Array) -> Array:
    """The compression zone x_u under the force A_s f_y (Eq. 5.5, without the partial factors)."""
    return force / (0.75 * concrete_strength * width)


def yielding_zone(depth: Array, yield_strength: Array) -> Array:
    """The highest x_u at which the steel yields before the concrete crushes, as Eq. 4.9 assumes."""
    return depth * _CRUSHING_STRAIN / (_CRUSHING_STRAIN + yield_strength / STEEL_MODULUS)


def moment_resistance(force: Array, depth: Array, zone: Array) -> Array:
    """The bending resistance M_R = A_s f_y (d - 7/18 x_u) (Eq. 4.9)."""
    return force * (depth - 7 / 18 * zone)


def strain(moment: Array, depth: Array, bonded_area: Array) -> Array:
    """The strain ε at the control depth (Eq. 4.11). The bonded area is A_s(t) k_bond."""
    return 0.41 * moment / (0.9 * depth * STEEL_MODULUS) / np.maximum(bonded_area, _TINY)


def uncracked_shear(concrete_strength: Array, width: Array, depth: Array) -> Array:
    """V_R without strain: the numerator of Eq. 4.10."""
    return np.sqrt(concrete_strength) * width * depth / 3


def shear_softening(strain: Array, depth: Array, aggregate_size: Array) -> Array:
    """The term s in V_R = `uncracked_shear` / (1 + s) (Eq. 4.10)."""
    return strain * (120 * depth / (16 + aggregate_size))


@dataclass(frozen=True)
class CrossSections:
    """Cross-sections along the beam, each with its `moment` and `shear` under a load of 1."""

    moment: Array
    shear: Array
    width: Array
    depth: Array
    yield_strength: Array
    concrete_strength: Array
    aggregate_size: Array

    def bending_load(self, area: Array) -> Array:
        """The load at which M_E = M_R. A support has no moment, and never fails in bending."""
        force = area * self.yield_strength
        zone = compression_zone(force, self.concrete_strength, self.width)
        load = moment_resistance(force, self.depth, zone) / np.maximum(self.moment, _TINY)
        return np.where(self.moment > 0, load, np.inf)

    def shear_load(self, bonded_area: Array) -> Array:
        """The load at which V_E = V_R. The strain grows with the load, so this is a quadratic."""
        upper = uncracked_shear(self.concrete_strength, self.width, self.depth)
        upper = upper / np.maximum(self.shear, _TINY)
        unit_strain = strain(self.moment, self.depth, bonded_area)
        softening = shear_softening(unit_strain, self.depth, self.aggregate_size)
        return upper / (0.5 + np.sqrt(0.25 + softening * upper))
