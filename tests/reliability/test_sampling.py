import numpy as np
import pytest
from scipy import stats
from scipy.stats import norm

from slfem import ComputationError
from slfem.reliability.estimate import beta_less_standard_error, estimate
from slfem.reliability.limit_state import LimitState
from slfem.reliability.sampling import first_draws, sample

TIMES = np.append(0, np.geomspace(0.1, 100, 31))
DIRECTION = np.array([0.6, -0.8, 0.0])


def plane(beta_over_time):
    """A limit state whose point-in-time β is known at every time."""

    def respond(z):
        return DIRECTION @ z - np.asarray(beta_over_time, float)[:, None], np.zeros(z.shape[1])

    return LimitState(["load", "strength", "idle"], TIMES, respond)


def reliability(betas, count=2**16, seed=0, target=1.5):
    state = plane(betas)
    return estimate(state, sample(state, 100, count, seed), target, TIMES, first_draws(3, 4096, 0))


FALLING = 3 - 0.5 * np.log(np.maximum(TIMES, 0.1))


def test_a_falling_index_gives_its_service_life_and_direction():
    found = reliability(FALLING)
    assert found.beta == pytest.approx(FALLING[-1], abs=0.01)
    assert found.service_life == pytest.approx(np.exp(3), rel=0.02)
    assert list(found.sensitivities.values()) == pytest.approx(-DIRECTION, abs=0.02)
    assert found.meets_target is False


def test_first_passage_remembers_an_early_peak():
    found = reliability(np.where(np.arange(len(TIMES)) == 5, 1.0, 2.5))
    assert (found.beta, found.beta_point_in_time) == pytest.approx((1.0, 2.5), abs=0.03)
    assert found.pf_at_start == pytest.approx(norm.sf(2.5), rel=0.1)


@pytest.mark.parametrize("beta", [1.0, 2.7])
def test_intervals_cover_the_truth_at_their_rate(beta):
    state = plane(np.full(len(TIMES), beta))
    intervals = [sample(state, 100, 4096, seed).interval() for seed in range(100)]
    # Fewer than 89 of 100 has a chance of 0.4 % at a true rate of 95 %.
    assert sum(low <= norm.sf(beta) <= high for low, high in intervals) >= 89


def test_without_a_failure_there_is_only_a_bound():
    found = reliability(np.full(len(TIMES), 9.0), count=1000)
    assert (found.beta, found.pf, found.service_life, found.evaluations) == (None, 0, None, 1000)
    assert found.beta_interval == (pytest.approx(norm.isf(1 - 0.025**0.001)), None)
    assert found.meets_target is True
    assert reliability(np.full(len(TIMES), 9.0), count=1000, target=4).meets_target is None


def test_when_all_fail_there_is_only_the_other_bound():
    found = reliability(np.full(len(TIMES), -9.0), count=1000)
    assert (found.beta, found.pf, found.service_life, found.meets_target) == (None, 1, 0, False)
    assert found.beta_interval[0] is None


def test_a_solve_that_is_not_a_number_is_an_error_and_not_a_survivor():
    with pytest.raises(ComputationError):
        reliability(np.where(TIMES > 50, np.nan, 2.0))


def test_the_assured_beta_without_a_failure_lies_between_half_a_sample_and_the_bound():
    """The bound on p_f for no failure in n is 1 - 0.025^(1/n) (Clopper and Pearson 1934)."""
    state = LimitState(["x"], np.array([0.0, 1.0]), lambda z: (0 * z[[0, 0]], 1 + 0 * z[0]))
    ends = stats.norm.isf([0.5 / 512, 1 - 0.025 ** (1 / 512)])
    assert beta_less_standard_error(sample(state, 1, 512, 0)) == pytest.approx(ends.mean())
