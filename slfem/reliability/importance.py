"""Importance sampling about every design point."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from slfem.reliability.hlrf import Searches
from slfem.reliability.limit_state import LimitState
from slfem.reliability.mixture import mixture_weights
from slfem.reliability.sampling import sample
from slfem.reliability.sobol import normal_chunks
from slfem.reliability.tally import Batch, Tally, count_failures, shares_of

# Some draws stay at the origin and on the way out. They bound the weights, see a way to fail that
# the search has missed, and give β at the later times.
_ON_THE_WAY, _SHARES = np.array([0, 0.4, 0.7, 1]), np.array([2, 1, 1, 4]) / 8
_LEAST_GAIN = 1.0
"""Below this β, plain sampling is as good."""


def importance_sample(
    state: LimitState, ways: Searches, at: float, count: int, seed: int, task: str | None = None
) -> Tally:
    if ways.beta.min() < _LEAST_GAIN:
        return sample(state, at, count, seed, task)
    sizes, likelihood = shares_of(count), np.sqrt(special.ndtr(-ways.beta))
    centres = (ways.z[:, :, None] * _ON_THE_WAY).reshape(len(state.names), -1)
    shares = np.outer(likelihood / likelihood.sum(), _SHARES).ravel()

    def batches(stream: int) -> Iterator[Batch]:
        for draws in normal_chunks(len(centres) + 1, sizes[stream], seed, stream, state.chunk):
            which = np.searchsorted(np.cumsum(shares)[:-1], special.ndtr(draws[0]))
            z = draws[1:] + centres[:, which]
            yield Batch(z, *state.respond(z), mixture_weights(z, centres.T, shares))

    return replace(count_failures(state, at, sizes, batches, task), ceiling=1.0)
