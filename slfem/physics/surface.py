"""What changes at an exposed face over time: the build-up of its content, and a coating's wear."""

import math
from dataclasses import dataclass, replace

import numpy as np

from slfem.arrays import Array
from slfem.physics.ageing import Clock

SAME_TIME = 1e-6


@dataclass(frozen=True)
class BuildUp:
    """The way from the `initial` content to the surface content, `elapsed` years in at t = 0.

    Its share is linear between the points (`times`, `shares`), with the last held, and is then
    raised to `power`. With a `clock`, τ takes the place of time and nothing is held: that is
    Mejlbro's form (TNO 2025, review, Eq. 24).
    """

    initial: Array
    times: tuple[float, ...]
    shares: tuple[float, ...]
    power: float = 1.0
    clock: Clock | None = None
    elapsed: float = 0.0

    def content(self, surface: Array, log_times: Array) -> Array:
        """A row for each of a column of ln t."""
        if self.elapsed:
            log_times = np.logaddexp(log_times, math.log(self.elapsed))
        if self.clock:
            share = self.clock.tau_at_log(log_times) / self.clock.tau(self.times[-1])
        else:
            share = np.interp(np.exp(log_times), self.times, self.shares)
        return self.initial + (surface - self.initial) * share**self.power

    def later(self, years: float) -> "BuildUp":
        return replace(self, elapsed=self.elapsed + years)

    @property
    def kinks(self) -> list[float]:
        return [] if self.clock else [time - self.elapsed for time in self.times]


@dataclass(frozen=True)
class Coating:
    """A film as tight as `resistance` mm of the material behind it.

    It wears evenly to nothing over its `life`, and is put on anew every `period` years.
    """

    resistance: Array
    life: float = math.inf
    period: float = math.inf
    elapsed: float = 0.0

    def barrier(self, times: Array) -> Array:
        """Up to the next renewal."""
        return self.resistance * np.maximum(1 - (self.elapsed + times) / self.life, 0)

    def later(self, years: float) -> "Coating":
        elapsed = self.elapsed + years
        return replace(self, elapsed=0.0 if elapsed > self.period - SAME_TIME else elapsed)

    @property
    def kinks(self) -> list[float]:
        return [self.life - self.elapsed, self.period - self.elapsed]
