"""What makes a small question quick must not change its answer."""

import numpy as np
import pytest

from slfem.numerics.arrays import quantile
from slfem.reliability.limit_state import LimitState
from slfem.reliability.sampling import sample
from slfem.reliability.sobol import normal_chunks, normal_points
from slfem.reliability.tally import replicate_sizes

TIMES = np.array([0.0, 1.0, 2.0])
RISING = LimitState(["a", "b"], TIMES, lambda z: (TIMES[:, None] * np.exp(z[0]), 2 + 0.3 * z[1]))


@pytest.mark.parametrize("count", [64, 1001, 8192, 20_000, 140_000])
def test_replicates_that_are_solved_together_are_counted_apart(count):
    tally = sample(RISING, 1.0, count, seed=3)
    for stream, size in enumerate(replicate_sizes(count)):
        z = np.hstack(list(normal_chunks(2, size, 3, stream)))
        failing = np.greater_equal(*RISING.respond(z))
        assert tally.failing[stream].tolist() == failing.sum(axis=1).tolist()
        assert tally.failed[stream, -1] == failing[-1].sum()
        np.testing.assert_allclose(tally.z_sum[stream], z[:, failing[1]].sum(axis=1), atol=1e-9)


def test_kept_points_cannot_be_spoilt_for_the_next_question():
    with pytest.raises(ValueError, match="read-only"):
        normal_points(2, 64, 0, 0)[0] += 1


@pytest.mark.parametrize("count", [1, 2, 21, 256])
def test_the_quick_quantile_is_that_of_numpy(count):
    values = np.random.default_rng(count).normal(size=(3, count))
    np.testing.assert_allclose(quantile(values, 0.95), np.quantile(values, 0.95, axis=1))
