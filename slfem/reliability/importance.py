"""Importance sampling about every way to fail."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from slfem.arrays import Array
from slfem.reliability.design_points import DesignPoints
from slfem.reliability.limit_state import LimitState
from slfem.reliability.mixture import mixture_weights
from slfem.reliability.sampling import sample
from slfem.reliability.sobol import normal_chunks, normal_points
from slfem.reliability.subset import subset_sample
from slfem.reliability.tally import Batch, Tally, count_failures, shares_of

# Some draws stay at the origin and on the way out. They bound the weights, see a way to fail that
# the search has missed, and give β at the later times.
_ON_THE_WAY, _SHARES = np.array([0, 0.4, 0.7, 1]), np.array([2, 1, 1, 4]) / 8
_LEAST_GAIN = 1.0
"""Below this β, plain sampling is as good."""
_ROUNDS, _DRAWS, _STEADY, _STREAM = 8, 512, 40, 2003
_POWERS = 0.7 ** np.arange(12)


class Importance:
    """Aimed at the design points and, where the limit state jumps, at the middle of the failures."""

    def __init__(self, state: LimitState, at: float) -> None:
        self._state, self._at = state, at
        self.points = DesignPoints(state, at, complete=False)
        self.ways, self._aims = self.points.converged(self.points.goal), self.points.unexplained()
        self._solves = self.points.solves + _ROUNDS * _DRAWS * self._aims.shape[1]
        for number in range(_ROUNDS if self._aims.size else 0):
            noise = normal_points(len(state.names), _DRAWS, number, _STREAM)
            self._aims = np.transpose([self._drawn_in(aim, noise) for aim in self._aims.T])
        self._aims = np.hstack([self.ways.z, self._aims])

    def _drawn_in(self, aim: Array, noise: Array) -> Array:
        """One round of the cross-entropy method, with weights evened out until their mean is steady."""
        z = aim[:, None] + noise
        load, resistance = self._state.respond(z)
        z = z[:, load[: self._state.row_of(self._at) + 1].max(axis=0) >= resistance]
        if not z.size:
            return aim
        logs = -np.einsum("d,dn->n", aim, z)
        for power in _POWERS:
            weights = np.exp(power * (logs - logs.max()))
            if weights.sum() ** 2 >= _STEADY * (weights**2).sum():
                break
        return np.asarray(np.einsum("dn,n->d", z, weights / weights.sum()))

    def sample(self, count: int, seed: int, task: str | None = None) -> Tally:
        """With no failure within reach, subset simulation gives the bound."""
        state, distances = self._state, np.linalg.norm(self._aims, axis=0)
        if self.points.medians_fail or distances.min(initial=np.inf) < _LEAST_GAIN:
            tally = sample(state, self._at, count, seed, task)
        elif len(distances):
            tally = self._aimed(np.sqrt(special.ndtr(-distances)) + 1e-300, count, seed, task)
        else:
            tally = subset_sample(state, self._at, count, seed, task)
        return replace(tally, solves=tally.solves + self._solves)

    def _aimed(self, likelihood: Array, count: int, seed: int, task: str | None) -> Tally:
        state, sizes = self._state, shares_of(count)
        centres = (self._aims[:, :, None] * _ON_THE_WAY).reshape(len(state.names), -1)
        shares = np.outer(likelihood / likelihood.sum(), _SHARES).ravel()

        def batches(stream: int) -> Iterator[Batch]:
            for draws in normal_chunks(len(centres) + 1, sizes[stream], seed, stream, state.chunk):
                which = np.searchsorted(np.cumsum(shares)[:-1], special.ndtr(draws[0]))
                z = draws[1:] + centres[:, which]
                yield Batch(z, *state.respond(z), mixture_weights(z, centres.T, shares))

        return replace(count_failures(state, self._at, sizes, batches, task), ceiling=1.0)
