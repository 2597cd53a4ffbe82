"""The carbonation front, after Maage and Smeplass in Norwegian report 19 (2003). In mm and years."""

import numpy as np

from slfem.numerics.arrays import Array, Numbers


def carbonation_rate(depth: Array, age: Numbers) -> Array:
    """CA_REF in mm/√year, from a depth at an age (Eq. 9)."""
    return np.asarray(depth / np.sqrt(age))


def carbonation_depth(rate: Array, time: Numbers) -> Array:
    """The carbonation depth rate·√t after a time of exposure (Eq. 9 and 11)."""
    return np.asarray(rate * np.sqrt(time))


def normalising_factor(water_binder_ratio: Array) -> Array:
    """The factor that converts a depth at this w/b to that at 0.60 (Eq. 10), for 0.50 to 0.70."""
    return 2.5 - 2.5 * water_binder_ratio


def mean_value_beta(margin: float, spreads: Array) -> float:
    """The mean-value first-order β (Eq. 13 and 14).

    `margin` is g at the means, and `spreads` holds ∂g/∂x times the sd of each variable.
    """
    return margin / float(np.linalg.norm(spreads))


def head_start(layer: Array, carbonated: Array) -> Array:
    """The addition to the squared carbonation depth from carbonated concrete behind a new layer.

    By Eq. 9 that square grows evenly in time. Concrete that binds no more CO₂ takes no time to pass.
    """
    return (layer + carbonated) ** 2 - layer**2
