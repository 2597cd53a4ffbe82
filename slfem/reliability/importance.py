"""Importance sampling from a mixture of normal densities, one about each failure mode."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from slfem.messages import Text
from slfem.numerics.arrays import Array
from slfem.reliability.design_points import DesignPoints
from slfem.reliability.limit_state import LimitState
from slfem.reliability.sampling import sample
from slfem.reliability.sobol import normal_chunks, normal_points
from slfem.reliability.subset import subset_sample
from slfem.reliability.tally import Batch, Tally, count_failures, replicate_sizes
from slfem.support import progress

_ELITE_ROUNDS = 5
_WIDE = 2.0
_ELITE = 0.04

# Some draws are centred on the origin, and between it and each design point. They bound the
# weights, find a failure mode that the search has missed, and give β at the later times.
_FRACTIONS, _SHARES = np.array([0, 0.4, 0.7, 1]), np.array([2, 1, 1, 4]) / 8
_LEAST_BETA = 1.0


"""The effective number of samples behind a centre, as a share of one round."""
_PILOT_STREAM = 2000


def mixture_weights(z: Array, centres: Array, shares: Array | None = None) -> Array:
    """The standard normal density at `z` over that of the mixture, which is even by default.

    `centres` has one row each.
    """
    shares = np.full(len(centres), 1 / len(centres)) if shares is None else shares
    exponents = np.einsum("cd,ds->cs", centres, z) - (centres**2).sum(axis=1)[:, None] / 2
    return np.exp(-special.logsumexp(exponents + np.log(shares)[:, None], axis=0))


def failure_centres(
    margins: Callable[[Array], Array], dimensions: int, size: int, seed: int, task: Text
) -> Array:
    """The mean of the draws with a negative margin, for each row of `margins`: (rows, dimensions).

    By the cross-entropy method, in rounds of about `size` draws. All rows learn from all draws,
    so a failure mode that one has found is open to the others. An infinite margin is no guide.

    This search starts with no failure in sight, and moves towards one by an elite of the lowest
    margins. That of `importance` only refines failures that are known, and needs no elite.
    """
    rng, enough = np.random.default_rng([seed, _PILOT_STREAM]), _ELITE * size
    # A wide first round reaches failure modes of which the plain draws show no sign.
    wide = rng.standard_normal((dimensions, size))
    even = np.ones(size)
    centres = np.array([_WIDE * _centre(wide, even, row, enough) for row in margins(_WIDE * wide)])
    used = np.empty((0, dimensions))
    z, found = np.empty((dimensions, 0)), np.empty((len(centres), 0))
    for done in range(_ELITE_ROUNDS):
        progress.report(str(task), done / _ELITE_ROUNDS)
        mixture = np.vstack([np.zeros(dimensions), centres])
        new = np.repeat(mixture.T, size // len(mixture), axis=1)
        new += rng.standard_normal(new.shape)
        z, found = np.hstack([z, new]), np.hstack([found, margins(new)])
        used = np.vstack([used, mixture])
        weights = mixture_weights(z, used)
        centres = np.array([_centre(z, weights, row, enough) for row in found])
    return centres


def _centre(z: Array, weights: Array, margin: Array, enough: float) -> Array:
    """The weighted mean of the elite: the failures, and the nearest others up to `enough` draws."""
    order = np.argsort(margin, kind="stable")[: (margin < np.inf).sum()]
    if len(order) == 0:
        return np.zeros(len(z))
    sums, squares = np.cumsum(weights[order]), np.cumsum(weights[order] ** 2)
    effective = sums**2 / np.maximum(squares, 1e-300)
    least = max(int((margin < 0).sum()) - 1, 0)
    last = least + int(np.argmax(np.minimum(effective[least:], enough)))
    elite = order[: last + 1]
    mean = np.einsum("ds,s->d", z[:, elite], weights[elite]) / max(sums[last], 1e-300)
    # In many dimensions the noise of the mean would spoil the weights: keep what stands out of it.
    return np.where(mean**2 * effective[last] > 2 * np.log(len(z)), mean, 0.0)


"""Below this β, plain sampling is as good."""
_ROUNDS, _DRAWS, _LEAST_EFFECTIVE, _STREAM = 8, 512, 40, 2003
_TEMPERING = 0.7 ** np.arange(12)


class ImportanceSampler:
    """A density centred on the design points and, where the limit state jumps, on the failures."""

    def __init__(self, state: LimitState, at: float, points: DesignPoints) -> None:
        self._state, self._at, self._medians_fail = state, at, points.medians_fail
        centres = points.unexplained()
        self._solves = points.solves + _ROUNDS * _DRAWS * centres.shape[1]
        for number in range(_ROUNDS if centres.size else 0):
            noise = normal_points(len(state.names), _DRAWS, number, _STREAM)
            centres = np.transpose([self._recentred(centre, noise) for centre in centres.T])
        self._centres = np.hstack([points.converged(points.goal).z, centres])

    def _recentred(self, centre: Array, noise: Array) -> Array:
        """The centre after one round of the cross-entropy method: the weighted mean of the failures.

        Unlike `mixture.failure_centres`, this starts on g = 0, so it needs no intermediate levels and
        no elite. Each centre keeps to its own draws, so that distinct modes do not merge, and the
        mean is steadied by tempering the weights instead of admitting safe draws.
        """
        z = centre[:, None] + noise
        load, resistance = self._state.respond(z)
        z = z[:, load[: self._state.row_of(self._at) + 1].max(axis=0) >= resistance]
        if not z.size:
            return centre
        logs = -np.einsum("d,dn->n", centre, z)
        for power in _TEMPERING:
            weights = np.exp(power * (logs - logs.max()))
            if weights.sum() ** 2 >= _LEAST_EFFECTIVE * (weights**2).sum():
                break
        return np.asarray(np.einsum("dn,n->d", z, weights / weights.sum()))

    def sample(self, count: int, seed: int, task: Text | None = None) -> Tally:
        """A tally of `count` samples. With no failure within reach, subset simulation bounds p_f."""
        state, distances = self._state, np.linalg.norm(self._centres, axis=0)
        if self._medians_fail or distances.min(initial=np.inf) < _LEAST_BETA:
            tally = sample(state, self._at, count, seed, task)
        elif len(distances):
            likelihood = np.sqrt(special.ndtr(-distances)) + 1e-300
            tally = self._sample_mixture(likelihood, count, seed, task)
        else:
            tally = subset_sample(state, self._at, count, seed, task)
        return replace(tally, solves=tally.solves + self._solves)

    def _sample_mixture(self, likelihood: Array, count: int, seed: int, task: Text | None) -> Tally:
        state, sizes = self._state, replicate_sizes(count)
        centres = (self._centres[:, :, None] * _FRACTIONS).reshape(len(state.names), -1)
        shares = np.outer(likelihood / likelihood.sum(), _SHARES).ravel()

        def batches(stream: int) -> Iterator[Batch]:
            for draws in normal_chunks(len(centres) + 1, sizes[stream], seed, stream, state.chunk):
                which = np.searchsorted(np.cumsum(shares)[:-1], special.ndtr(draws[0]))
                z = draws[1:] + centres[:, which]
                yield Batch(z, *state.respond(z), mixture_weights(z, centres.T, shares))

        return replace(count_failures(state, self._at, sizes, batches, task), ceiling=1.0)
