"""The structures, their truth in closed form, and what a survey finds in them.

A place holds C0 + A · shape(x / L), and L grows with age by the place's own exponent. The exponent
and the critical content are distributed as the cases state them. So a gap between the stated and
the true p_f is due to what slfem makes of the survey.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

EXPONENT = {"dist": "beta", "mean": 0.3, "sd": 0.12, "min": 0, "max": 1}
CRITICAL = {"dist": "beta", "mean": 0.6, "sd": 0.15, "min": 0.2, "max": 2}
BACKGROUND, COVER_READINGS = 0.035, 30
_TRUE_SAMPLES = 500_000


def sharp_front(u):
    """As with strong binding: nearly straight, and then nothing."""
    return np.maximum(1 - u / 1.5, 0) ** 1.6


def long_tail(u):
    """As with fine cracks: a seventh of the salt has gone two and a half times as deep."""
    return (6 * special.erfc(u) + special.erfc(u / 2.5)) / 7


@dataclass(frozen=True)
class Structure:
    """Lengths are in mm, times in years and contents in % of binder.

    `height` and `length` are the medians of A and L today, and `scatter` the sd of their logarithms.
    A share of the places is `sheltered` from salt, or `ponded`, with more salt that has gone deeper.
    The laboratory reports `recovery` times the true content, or only that it is under the `limit`.
    `spots` is the share of the places that are sampled in the deepest increment alone. With an
    `earlier` age, half of the cores were taken then.
    """

    length: float = 28
    height: float = 2.6
    scatter: tuple[float, float] = (0.3, 0.2)
    age: float = 25
    life: float = 40
    cover: float = 48
    exposure: str = "XS2"
    convection: float = 0
    shape: Callable = special.erfc
    sheltered: float = 0
    ponded: float = 0
    shallow: float = 0
    increments: tuple[float, ...] = (0, 10, 20, 30, 45, 60)
    recovery: float = 1
    limit: float = 0
    spots: float = 0
    earlier: float = 0

    def places(self, count, random):
        """A and L of so many places, and their exponents."""
        height = self.height * random.lognormal(0, self.scatter[0], count)
        length = self.length * random.lognormal(0, self.scatter[1], count)
        is_ponded = random.random(count) < self.ponded
        height *= (1 + 0.8 * is_ponded) * (random.random(count) >= self.sheltered)
        return height, length * (1 + 0.6 * is_ponded), _drawn(EXPONENT, count, random)

    def covers(self, count, random):
        return random.normal(self.cover, 7, count) / (1 + (random.random(count) < self.shallow))

    def content(self, height, length, depth):
        washed_out = np.interp(depth, [0, self.convection or 1e-9], [0.55, 1])
        return BACKGROUND + washed_out * height * self.shape(
            np.maximum(depth - self.convection, 0) / length
        )

    def true_pf(self):
        random = np.random.default_rng(0)
        height, length, exponent = self.places(_TRUE_SAMPLES, random)
        length *= (1 + self.life / self.age) ** ((1 - exponent) / 2)
        at_bars = self.content(height, length, self.covers(_TRUE_SAMPLES, random))
        return float(np.mean(at_bars >= _drawn(CRITICAL, _TRUE_SAMPLES, random)))

    def cores(self, count, age, random, prefix="C"):
        """The keys of a table with so many cores, taken at that age."""
        height, length, exponent = self.places(count, random)
        length *= (age / self.age) ** ((1 - exponent) / 2)
        edges, rows = np.array(self.increments, float), []
        for core in range(count):
            is_spot = core >= max(2, round(count * (1 - self.spots)))
            for top, bottom in list(pairwise(edges))[-1 if is_spot else 0 :]:
                within = top + (bottom - top) * np.arange(0.5, 20) / 20
                true = self.recovery * self.content(height[core], length[core], within).mean()
                found = round(max(true * random.lognormal(0, 0.1) + random.normal(0, 0.012), 0), 3)
                limit = self.limit if found < self.limit else 0
                middle, content = (top + bottom) / 2, limit / 2 if limit else found
                rows.append((f"{prefix}{core}", middle, bottom - top, content, limit))
        names = "cores", "depths", "widths", "chloride", "detection_limits"
        return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))

    def case(self, cores, random):
        """The tables of a case that has a survey with so many cores."""
        readings = self.covers(COVER_READINGS, random).round().clip(0).tolist()
        tables = {
            "concrete": {
                "age": self.age,
                "ageing_exponent": EXPONENT,
                "cover": {"readings": readings},
            },
            "exposure": {"class": self.exposure, "temperature": 10},
            "criteria": {
                "critical_chloride": CRITICAL,
                "service_life": self.life,
                "target_beta": 1.3,
            },
            "analysis": {"samples": 4096, "horizon": self.life, "models": ["fe"]},
        }
        if not self.earlier:
            return tables | {"residual": self.cores(cores, self.age, random)}
        ages = self.earlier, self.age
        return tables | {
            "inspection": [self.cores(cores // 2, age, random) | {"age": age} for age in ages]
        }


def _drawn(beta, count, random):
    span = beta["max"] - beta["min"]
    mean, variance = (beta["mean"] - beta["min"]) / span, (beta["sd"] / span) ** 2
    size = mean * (1 - mean) / variance - 1
    return beta["min"] + span * random.beta(size * mean, size * (1 - mean), count)


ASSUMED = {
    "even": Structure(),
    "sound": Structure(20),
    "uneven": Structure(23, scatter=(0.5, 0.35)),
    "a quarter sheltered": Structure(31, sheltered=0.25),
    "splash zone": Structure(22, exposure="XS3", convection=10),
    "four years old": Structure(
        11, 3.5, age=4, life=50, cover=38, exposure="XD3", increments=(5, 15, 25, 35, 50)
    ),
    "spot samples": Structure(spots=0.6),
    "detection limit of 0.2": Structure(limit=0.2),
    "cored twice": Structure(earlier=12),
    "a tenth of the bars shallow": Structure(20, shallow=0.1),
}
"""Structures of the kinds that the model provides for."""
NOT_ASSUMED = {
    "two groups of places": Structure(21, ponded=0.2),
    "a sharp front": Structure(31, shape=sharp_front),
    "a long tail": Structure(22, shape=long_tail),
    "laboratory 15 % low": Structure(recovery=0.85),
    "laboratory 15 % high": Structure(recovery=1.15),
}
