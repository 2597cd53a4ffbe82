"""Plain sampling, on scrambled Sobol points."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from slfem.messages import Text
from slfem.numerics.arrays import Array
from slfem.reliability.limit_state import LimitState
from slfem.reliability.sobol import CHUNK, normal_chunks, normal_points
from slfem.reliability.tally import Batch, Tally, count_failures, replicate_sizes


def sample(
    state: LimitState,
    at: float,
    count: int,
    seed: int,
    task: Text | None = None,
    chains: Callable[[int, int], Iterable[Array]] | None = None,
) -> Tally:
    """The tally of `count` samples. A seed gives every limit state the same draws.

    `chains` takes the place of Sobol points: it gives a replicate's draws, which may be correlated.
    """
    sizes, dimensions = replicate_sizes(count), len(state.names)
    # Small replicates are solved side by side, since each call costs as much as hundreds of samples.
    together = 1 if chains else 2 ** max((state.chunk // sizes[0]).bit_length() - 1, 0)

    def draws(stream: int) -> Iterable[Array]:
        if chains:
            return chains(stream, sizes[stream])
        if sizes[stream] > CHUNK:
            return normal_chunks(dimensions, sizes[stream], seed, stream, state.chunk, state.width)
        group = list(enumerate(sizes))[stream : stream + together]
        z = np.hstack([normal_points(dimensions, n, seed, each, state.width) for each, n in group])
        return (z[:, first : first + state.chunk] for first in range(0, z.shape[1], state.chunk))

    def batches(stream: int) -> Iterator[Batch]:
        return (Batch(z, *state.respond(z)) for z in draws(stream))

    tally = count_failures(state, at, sizes, batches, task, together)
    return replace(tally, correlated=chains is not None)


def first_draws(dimensions: int, count: int, seed: int, width: int = 0) -> Array:
    """The draws that `sample` makes for this `count`, which begin those of any larger one."""
    sizes = replicate_sizes(count)
    return np.hstack(
        [normal_points(dimensions, n, seed, stream, width) for stream, n in enumerate(sizes)]
    )
