"""The probability that any of several planes in standard normal space is passed."""

import numpy as np
from scipy import special

from slfem.numerics.arrays import Array
from slfem.reliability.sobol import normal_points

_POINTS, _STREAM = 4096, 2001


def series_probability(beta: Array, alpha: Array) -> float:
    """p_f of a series system of planes, with its relative accuracy kept in both tails.

    `alpha` has a unit column for each plane.
    """
    order = np.argsort(beta)
    beta, alpha = beta[order], alpha[:, order]
    points = normal_points(len(alpha) + 1, _POINTS, 0, _STREAM)
    if len(beta) and beta[0] < 0:
        others = np.einsum("dk,dn->kn", alpha[:, 1:], draws_beyond(-beta[0], -alpha[:, 0], points))
        return float(1 - special.ndtr(beta[0]) * (others < beta[1:, None]).all(axis=0).mean())
    total = 0.0
    for k in range(len(beta)):
        earlier = np.einsum("dk,dn->kn", alpha[:, :k], draws_beyond(beta[k], alpha[:, k], points))
        total += special.ndtr(-beta[k]) * (earlier < beta[:k, None]).all(axis=0).mean()
    return float(min(total, 1.0))


def draws_beyond(beta: float, alpha: Array, points: Array) -> Array:
    """Draws given that one plane is passed, from standard normal `points` with one more row."""
    along = -special.ndtri(special.ndtr(points[0]) * special.ndtr(-beta))
    return points[1:] + alpha[:, None] * (along - np.einsum("d,dn->n", alpha, points[1:]))
