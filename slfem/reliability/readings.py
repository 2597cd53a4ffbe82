"""The distribution of a cover that is known by its readings.

Of n readings, a further one falls into each of the n + 1 gaps with the same chance, whatever their
distribution. So reading i stands at the probability i / (n + 1). Below the lowest, a tail goes
on that is the heavier the fewer the readings are. Above the highest there is none, which is on the safe
side.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import ndimage, special

from slfem.numerics.arrays import Array, Indices

_SCORES = np.linspace(-8.5, 8.5, 1701)
_SMOOTHING = 0.08
"""In standard normal scores. It rounds the steps that whole millimetres make."""
_USUAL_SD, _USUAL_WEIGHT = 6.0, 3
"""The scatter of a cover in mm (Rahimi 2020, Table 2.11), and how many readings it counts for."""
_GROUPS = 16


def quantiles(readings: tuple[float, ...], z: Array) -> Array:
    """The covers with the same probabilities as the standard normal `z`."""
    return np.asarray(np.interp(z, _SCORES, _quantile_table(readings)))


def exceedance(readings: tuple[float, ...], x: Array) -> Array:
    """P(cover > x)."""
    return np.asarray(special.ndtr(-np.interp(x, _quantile_table(readings), _SCORES)))


@lru_cache(maxsize=64)
def _quantile_table(readings: tuple[float, ...]) -> Array:
    rising, count = np.array(readings), len(readings)
    scores = special.ndtri(np.arange(1, count + 1) / (count + 1))
    # The scatter of the thin half alone, so that a deep reading cannot lengthen the thin tail.
    thin = max(scores[0], -1.0)
    own_sd = np.subtract(*np.interp([0, thin], scores, rising)) / -thin
    sd = math.sqrt((count * own_sd**2 + _USUAL_WEIGHT * _USUAL_SD**2) / (count + _USUAL_WEIGHT))
    # The thin third of the readings is what shows the tail.
    tail = special.stdtrit(2 + count / 3, special.ndtr(np.minimum(_SCORES, scores[0])))
    table = np.interp(_SCORES, scores, rising) + sd * (tail - tail[-1])
    smooth = ndimage.gaussian_filter1d(table, _SMOOTHING / np.diff(_SCORES)[0], mode="nearest")
    return np.maximum(smooth, 0.0)


def plausible_weights(
    readings: tuple[float, ...], covers: Array, count: int
) -> tuple[Indices, Array]:
    """The group of each sampled cover, and the groups' weights in `count` distributions (rows).

    These are distributions that could have given the readings, by the Bayesian bootstrap. Thin covers
    decide the result, so the groups are smallest there.
    """
    ranks = np.unique(np.geomspace(1, len(readings), _GROUPS).round())
    edges = quantiles(readings, special.ndtri(ranks / (len(readings) + 1)))
    gaps = np.diff([0, *ranks, len(readings) + 1])
    shares = np.random.default_rng(0).dirichlet(gaps, count)
    return np.searchsorted(edges, covers), shares * gaps.sum() / gaps
