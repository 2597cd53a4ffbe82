import numpy as np
import pytest
from scipy.stats import norm

from slfem.reliability.updating import sample_posterior


@pytest.mark.parametrize("noise", [0.5, 1e-3])
def test_a_linear_measurement_gives_the_conjugate_posterior_however_sharp(noise):
    direction, measured = np.array([0.6, 0.8, 0.0]), 3.5
    posterior = sample_posterior(lambda z: -(((direction @ z - measured) / noise) ** 2) / 2, 3, 0)
    along, across = direction @ posterior.pooled, np.array([0.8, -0.6, 0]) @ posterior.pooled
    spread = noise / np.sqrt(1 + noise**2)
    assert along.mean() == pytest.approx(measured / (1 + noise**2), abs=0.05 * spread)
    assert (along.std(), across.std()) == pytest.approx((spread, 1), rel=0.04)
    assert posterior.effective_size > 2000
    later = np.hstack(list(posterior.chunks(0, 20_000)))
    assert np.mean(later[2] > 1.5) == pytest.approx(norm.sf(1.5), abs=0.01)


def test_both_of_two_explanations_survive():
    posterior = sample_posterior(lambda z: -(((np.abs(z[0] - 0.3) - 1.5) / 0.05) ** 2) / 2, 2, 0)
    expected = norm.pdf(1.8) / (norm.pdf(1.8) + norm.pdf(-1.2))
    assert np.mean(posterior.pooled[0] > 0) == pytest.approx(expected, abs=0.03)
