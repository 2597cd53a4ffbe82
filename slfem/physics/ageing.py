"""How fast a material lets chloride through, and how that slows with age."""

import math
from dataclasses import dataclass

import numpy as np

from slfem.arrays import Array, Numbers, Precision

REFERENCE_TIME = 28 / 365.25
"""t0, in years."""
ZERO_CELSIUS = 273.15
REFERENCE_TEMPERATURE = 293.15
_LEAST_LOG = -60.0
"""Keeps τ above 0, in single precision too."""


def temperature_factor(celsius: Numbers, coefficient: Numbers) -> Array:
    """Arrhenius factor k_e (Rahimi 2020, Eq. 2.24). The coefficient b_e is in kelvin."""
    inverse = 1 / REFERENCE_TEMPERATURE - 1 / (celsius + ZERO_CELSIUS)
    return np.asarray(np.exp(coefficient * inverse))


def reference_coefficient(
    apparent: Numbers, age: Numbers, exponent: Numbers, k_e: Numbers
) -> Array:
    """D(t0) at 20 °C from the apparent coefficient at an age in years (Rahimi 2020, Eq. 3.1)."""
    return np.asarray(apparent / k_e * (age / REFERENCE_TIME) ** exponent)


@dataclass(frozen=True)
class Clock:
    """A material's diffusion time τ(t) = D_app(t)·t in mm², sample by sample.

    `coefficient` is k_e·D0 in mm²/year. With an `age`, the material has already been ageing for
    that many years at t = 0.
    """

    coefficient: Array
    exponent: Array
    age: Array | None = None

    def rounded(self, precision: Precision) -> "Clock":
        age = None if self.age is None else self.age.astype(precision)
        return Clock(self.coefficient.astype(precision), self.exponent.astype(precision), age)

    def tau(self, time: Numbers) -> Array:
        """τ at times above 0. A column of times gives one row each."""
        return self.tau_at_log(np.log(time))

    def tau_at_log(self, log_time: Numbers) -> Array:
        """τ at ln t. With an exponent near 1, much of τ passes before t leaves underflow."""
        power = 1 - self.exponent
        scale = self.coefficient * REFERENCE_TIME
        if self.age is None:
            growth = power * (log_time - math.log(REFERENCE_TIME))
            return np.asarray(scale * np.exp(np.maximum(growth, _LEAST_LOG)))
        ratio = np.exp(np.maximum(log_time, _LEAST_LOG)) / self.age
        at_age = scale * (self.age / REFERENCE_TIME) ** power
        return np.asarray(at_age * np.expm1(power * np.log1p(ratio)))
