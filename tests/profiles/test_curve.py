import numpy as np
import pytest
from scipy import optimize, special, stats

from slfem.physics.erfc_fit import UnfitProfileError
from slfem.profiles.curve import fit_curve

DEPTHS = np.arange(5.0, 70, 10)


@pytest.mark.parametrize("count", [4, 7])
def test_the_intervals_cover_the_truth_nine_times_in_ten(count):
    depths, trials = DEPTHS[:count], 4000
    noise = np.random.default_rng(1).normal(0, 0.08, (trials, count))
    exact = 0.3 + 2.7 * special.erfc(depths / 30)
    curves = [fit_curve(depths, exact + errors, 0, 0.3) for errors in noise]
    for name, truth in (("surface_interval", 3), ("length_interval", 30)):
        low, high = np.array([getattr(curve, name) for curve in curves]).T
        # Choosing between two kinds of error makes the intervals a little wide.
        assert np.mean((low < truth) & (truth < high)) == pytest.approx(0.9, abs=0.029)


def test_errors_that_grow_with_the_content_are_mostly_recognised():
    exact = 3 * special.erfc(DEPTHS / 30)
    profiles = np.random.default_rng(2).normal(exact, 0.1 * exact, (500, len(DEPTHS)))
    low, high = np.array([fit_curve(DEPTHS, each, 0, 0).surface_interval for each in profiles]).T
    # Intervals for errors of one size would cover under half.
    assert 0.75 < np.mean((low < 3) & (high > 3)) < 0.95


def test_with_even_errors_the_intervals_are_those_of_a_general_least_squares_solver():
    contents = np.array([2.5, 1.38, 0.79, 0.22, 0.18, 0.0, 0.09])
    logs, covariance = optimize.curve_fit(
        lambda y, a, b: np.exp(a) * special.erfc(y / np.exp(b)), DEPTHS, contents, (1, 3)
    )
    half = stats.t.ppf(0.95, 5) * np.sqrt(np.diag(covariance))
    expected = np.exp([logs - half, logs + half]).T
    curve = fit_curve(DEPTHS, contents, 0, 0)
    assert np.array([curve.surface_interval, curve.length_interval]) == pytest.approx(
        expected, 1e-4
    )


@pytest.mark.parametrize(
    ("contents", "problem"),
    [
        ([2, 1], "too short"),
        ([1, 1, 1, 1], "does not fall"),
        ([0.5, 1, 1.5, 2], "does not fall"),
        ([1.02, 1, 0.97, 0.95], "nearly flat"),
        ([0, 0, 0, 0], "fewer than two depths"),
        ([1, 3, 0.2, 1.5, 0.3], "not the shape"),
        ([3, 0.001, 0.05, 0.05], "leave the curve open"),
    ],
)
def test_points_that_determine_no_curve_are_a_problem(contents, problem):
    with pytest.raises(UnfitProfileError, match=problem):
        fit_curve(DEPTHS[: len(contents)], np.array(contents, float), 0, 0)
