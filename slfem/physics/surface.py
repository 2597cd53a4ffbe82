"""The exposed face: the build-up of C_s, and the resistance and the wear of a coating."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import erfcx

from slfem.numerics.arrays import Array
from slfem.physics.ageing import Clock

SAME_TIME = 1e-6


"""In years: times that are closer than this count as one."""


@dataclass(frozen=True)
class SurfaceBuildUp:
    """A surface content that rises as C(t) = initial + (C_s - initial)·s(t)^power.

    The share s is linear between the points (`times` in years, `shares`), and constant after the
    last. With a `clock`, s = τ(t) / τ(last of `times`) and goes on rising: that is Mejlbro's form
    (TNO 2025, review, Eq. 24). At t = 0 the build-up has run for `elapsed` years.
    """

    initial: Array
    times: tuple[float, ...]
    shares: tuple[float, ...]
    power: float = 1.0
    clock: Clock | None = None
    elapsed: float = 0.0

    def content(self, surface: Array, log_times: Array) -> Array:
        """C(t) for C_s = `surface`: a row for each of a column of ln t."""
        if self.elapsed:
            log_times = np.logaddexp(log_times, math.log(self.elapsed))
        if self.clock:
            share = self.clock.tau_at_log(log_times) / self.clock.tau(self.times[-1])
        else:
            share = np.interp(np.exp(log_times), self.times, self.shares)
        return self.initial + (surface - self.initial) * share**self.power

    def later(self, years: float) -> "SurfaceBuildUp":
        return replace(self, elapsed=self.elapsed + years)

    @property
    def kinks(self) -> list[float]:
        return [] if self.clock else [time - self.elapsed for time in self.times]


@dataclass(frozen=True)
class Coating:
    """A surface resistance to chloride, as an equivalent thickness in mm of the material beneath.

    It falls linearly to 0 over its `life`, and is renewed every `period`. At t = 0 the coating is
    `elapsed` old. All three are in years.
    """

    resistance: Array
    life: float = math.inf
    period: float = math.inf
    elapsed: float = 0.0

    def resistance_at(self, times: Array) -> Array:
        """The resistance in mm at times up to the next renewal."""
        return self.resistance * np.maximum(1 - (self.elapsed + times) / self.life, 0)

    def later(self, years: float) -> "Coating":
        elapsed = self.elapsed + years
        return replace(self, elapsed=0.0 if elapsed > self.period - SAME_TIME else elapsed)

    @property
    def kinks(self) -> list[float]:
        return [self.life - self.elapsed, self.period - self.elapsed]


def resistance_from_uptake(reduction: float, tau: float) -> float:
    """The resistance R in mm of the test concrete, whose τ in mm² is that at the end of the test.

    A half-space behind R takes up C_s·R·(erfcx(u) - 1 + 2u/√π), with u = √τ / R, and a bare one
    2·C_s·√(τ/π). The `reduction`, between 0 and 1, is one less their ratio.
    """

    def excess(u: float) -> float:
        return math.sqrt(math.pi) * (1 - float(erfcx(u))) / (2 * u) - reduction

    return math.sqrt(tau) / float(brentq(excess, 1e-5, 1 / reduction))
