"""A value that is fixed, or random with its distribution and moments."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

import numpy as np

_TRUNCATED = ("normal", "lognormal")


@dataclass(frozen=True)
class Quantity:
    """A fixed or random value.

    `mean` and `sd` are moments of the variable itself. `cov` is kept where it was stated.

    A normal or lognormal value with a `min` or `max` is truncated there, and its moments are those
    before the cut.

    With a `correlation` and its length in mm, the value is a random field along a line.

    A value with `readings`, which rise, is drawn from them. `mean` and `sd` are then their own.
    """

    mean: float
    sd: float = 0.0
    dist: str = "normal"
    cov: float | None = None
    min: float | None = None
    max: float | None = None
    correlation: str | None = None
    correlation_length: float | None = None
    readings: tuple[float, ...] = field(default=(), repr=False)

    @classmethod
    def from_readings(cls, readings: Iterable[float]) -> "Quantity":
        """A random length with the distribution of two or more readings.

        Equal readings still leave a thin tail.
        """
        rising = tuple(sorted(max(float(each), 0.0) for each in readings))
        return cls(fmean(rising), float(np.std(rising, ddof=1)), "empirical", readings=rising)

    @property
    def is_random(self) -> bool:
        return self.sd > 0 or bool(self.readings)

    @property
    def bounds(self) -> tuple[float, float]:
        low = -math.inf if self.min is None else self.min
        return low, math.inf if self.max is None else self.max

    @property
    def is_truncated(self) -> bool:
        return self.dist in _TRUNCATED and (self.min is not None or self.max is not None)

    def scatters_like(self, other: "Quantity") -> bool:
        """Whether this quantity is a multiple of the other, within the rounding of a typed value."""
        if self.mean <= 0 or self.dist != other.dist:
            return False
        scaled = self.scaled(other.mean / self.mean)
        pairs = zip((scaled.sd, *scaled.bounds), (other.sd, *other.bounds), strict=True)
        return all(math.isclose(own, theirs, rel_tol=0.01) for own, theirs in pairs)

    def with_mean(self, mean: float) -> "Quantity":
        """The same scatter as stated (sd or cov) about another mean.

        The bounds of a beta or uniform value move along. A truncation is a limit, which stays where
        it is until the mean has passed it.
        """
        if self.readings:
            return self.with_readings_moved(mean, self.sd)
        if self.dist == "lognormal" and mean <= 0:
            return Quantity(mean)
        stretch = 1.0 if self.cov is None or self.mean == 0 else mean / self.mean
        low, high = (
            None if bound is None else mean + (bound - self.mean) * stretch
            for bound in (self.min, self.max)
        )
        if self.is_truncated:
            low = self.min if self.bounds[0] <= mean else None
            high = self.max if mean <= self.bounds[1] else None
        sd = self.sd if self.cov is None else self.cov * mean
        return replace(self, mean=mean, sd=sd, min=low, max=high)

    def with_readings_moved(self, mean: float, sd: float) -> "Quantity":
        """The readings shifted and stretched to these moments, but none below 0."""
        stretch = sd / self.sd if self.sd else 1.0
        moved = self.from_readings(mean + (x - self.mean) * stretch for x in self.readings)
        return replace(
            moved, correlation=self.correlation, correlation_length=self.correlation_length
        )

    def scaled(self, factor: float) -> "Quantity":
        """The value with every draw multiplied by `factor`."""
        if self.readings:
            return self.with_readings_moved(self.mean * factor, self.sd * factor)
        low, high = (None if bound is None else bound * factor for bound in (self.min, self.max))
        return replace(self, mean=self.mean * factor, sd=self.sd * factor, min=low, max=high)

    def stated(self) -> float | dict[str, Any]:
        """The value as it would be written in an input file."""
        if not self.is_random:
            return self.mean
        along: dict[str, float | str] = {}
        if self.correlation and self.correlation_length:
            along = {"correlation": self.correlation, "correlation_length": self.correlation_length}
        if self.readings:
            return {"readings": list(self.readings), **along}
        if self.dist == "uniform":
            return {"dist": self.dist, "min": self.bounds[0], "max": self.bounds[1], **along}
        scatter = {"sd": self.sd} if self.cov is None else {"cov": self.cov}
        bounds = {key: at for key, at in (("min", self.min), ("max", self.max)) if at is not None}
        return {"dist": self.dist, "mean": self.mean, **scatter, **bounds, **along}
