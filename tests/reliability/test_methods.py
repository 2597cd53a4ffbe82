"""FORM, SORM, importance sampling and subset simulation, against OpenTURNS and closed forms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import openturns as ot
import pytest
from scipy import integrate
from scipy.stats import norm

from slfem import ComputationError
from slfem.reliability.design_points import DesignPoints
from slfem.reliability.distributions import from_standard_normal
from slfem.reliability.estimate import beta_interval, sobol_indices
from slfem.reliability.form import approximate_reliability
from slfem.reliability.limit_state import LimitState
from slfem.reliability.methods import Settings, half_interval, reliability, simulate
from slfem.reliability.quantity import Quantity
from slfem.reliability.sampling import first_draws
from slfem.reliability.series import series_probability
from slfem.studies.common.reliabilities import with_advice
from tests.outside import failure_event, nearest_point_analysis

ONCE = np.array([0.0, 1.0])
UNIT = Quantity(0, 1)


def approximated(state, second_order):
    points = DesignPoints(state, 1, complete=True)
    return approximate_reliability(state, points, 0, ONCE, second_order=second_order)


def state_of(g, size, scale=1.0):
    """Fails at t = 1 where g ≤ 0."""

    def respond(z):
        load = np.exp(np.clip(-g(z) / scale, -50, 50))
        return np.array([0 * load, load]), np.ones(z.shape[1])

    return LimitState([f"x{i}" for i in range(size)], ONCE, respond)


@dataclass(frozen=True)
class Problem:
    """`starts` lead OpenTURNS to each design point. `scale` is about the sd of g."""

    values: tuple
    g: object
    scale: float = 1.0
    starts: tuple = (None,)

    @cached_property
    def state(self):
        def in_normal_space(z):
            return self.g(np.array(list(map(from_standard_normal, self.values, z))))

        return state_of(in_normal_space, len(self.values), 3 * self.scale)

    @cached_property
    def event(self):
        return failure_event(self.values, lambda x: self.g(x) / self.scale)

    def analyses(self, method):
        means = [each.mean / each.sd for each in self.values]
        return [nearest_point_analysis(method, self.event, x or means) for x in self.starts]


def lognormal(mean, sd):
    return Quantity(mean, sd, "lognormal")


def four_branches(x):
    bow, along, across = 3 + 0.1 * (x[0] - x[1]) ** 2, (x[0] + x[1]) / 2**0.5, x[0] - x[1]
    return np.minimum(bow - np.abs(along), 7 / 2**0.5 - np.abs(across))


def shaft(x):
    return x[0] - 32 / (np.pi * x[1] ** 3) * np.sqrt(x[2] ** 2 * x[3] ** 2 / 16 + x[4] ** 2)


# The numbered ones are from the TNO reliability challenge (Rozsas and Slobbe 2019).
PROBLEMS = {
    "R - S": Problem((Quantity(4, 1), Quantity(2, 1)), lambda x: x[0] - x[1]),
    "axial bar": Problem(
        (lognormal(300, 30), Quantity(75e3, 5e3)), lambda x: x[0] - x[1] / (100 * np.pi), 30
    ),
    "RP8": Problem(
        (*[lognormal(120, 12)] * 4, lognormal(50, 10), lognormal(40, 8)),
        lambda x: x[0] + 2 * x[1] + 2 * x[2] + x[3] - 5 * x[4] - 5 * x[5],
        70,
    ),
    "RP14": Problem(
        (
            Quantity(75, 10 / 12**0.5, "uniform", None, 70, 80),
            Quantity(39, 0.1),
            Quantity(1500, 350, "gumbel"),
            Quantity(400, 0.1),
            Quantity(250e3, 35e3),
        ),
        shaft,
        8,
    ),
    "RP22": Problem(
        (UNIT, UNIT), lambda x: 2.5 - (x[0] + x[1]) / 2**0.5 + 0.1 * (x[0] - x[1]) ** 2
    ),
    "RP107": Problem((UNIT,) * 10, lambda x: 5 * 10**0.5 - x.sum(axis=0), 3),
    "four branches": Problem((UNIT, UNIT), four_branches, 1, ([2, 2], [-2, -2], [2, -2], [-2, 2])),
}
each_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)


@each_problem
def test_form_finds_the_design_points_of_openturns(problem):
    expected = problem.analyses(ot.FORM)
    found = approximated(problem.state, second_order=False)
    assert len(found.design_points) == len(expected)
    for result in expected:
        z = np.array(result.getStandardSpaceDesignPoint())
        own = min(found.design_points, key=lambda p: np.abs(list(p.values.values()) - z).sum())
        assert own.beta == pytest.approx(result.getHasoferReliabilityIndex(), abs=1e-3)
        shares = list(result.getImportanceFactors(result.CLASSICAL))
        assert list(own.importance_factors.values()) == pytest.approx(shares, abs=0.01)
    # The planes of the four branches overlap by next to nothing.
    assert found.pf == pytest.approx(sum(r.getEventProbability() for r in expected), rel=0.01)


@each_problem
def test_sorm_gives_the_probability_of_openturns(problem):
    expected = sum(each.getEventProbabilityHohenbichler() for each in problem.analyses(ot.SORM))
    found = approximated(problem.state, second_order=True)
    assert found.beta == pytest.approx(norm.isf(expected), abs=0.005)


@each_problem
def test_both_rare_event_samplers_agree_with_importance_sampling_in_openturns(problem):
    ot.RandomGenerator.SetSeed(0)
    points = [each.getStandardSpaceDesignPoint() for each in problem.analyses(ot.FORM)]
    density = ot.Mixture([ot.Normal(point, [1.0] * len(point)) for point in points])
    experiment = ot.ImportanceSamplingExperiment(density)
    outside = ot.ProbabilitySimulationAlgorithm(ot.StandardEvent(problem.event), experiment)
    outside.setBlockSize(50_000)
    outside.setMaximumOuterSampling(1)
    outside.run()
    expected = norm.isf(outside.getResult().getProbabilityEstimate())
    for method, samples in (("importance", 2**15), ("subset", 10**5)):
        tally, used, _ = simulate(problem.state, 1, Settings(method, samples, 0))
        assert used == method
        assert tally.solves <= 10**5
        assert norm.isf(tally.pf) == pytest.approx(expected, abs=0.05), method


def parabola(beta):
    """A limit state, and its p_f by quadrature."""
    exact = integrate.quad(lambda v: norm.pdf(v) * norm.sf(beta + 0.15 * v * v), -9, 9)[0]
    return state_of(lambda z: beta - z[0] + 0.15 * z[1] ** 2, 3), exact


@pytest.mark.parametrize(
    "settings, beta",
    [
        (Settings("importance", 1024, 0), 4.5),
        (Settings("subset", 8000, 0), 2.5),
        (Settings("sampling", 2**17, 0, precision=0.03), 2.4),
    ],
    ids=["importance", "subset", "to a precision"],
)
def test_intervals_cover_a_known_probability_at_their_rate(settings, beta, monkeypatch):
    monkeypatch.setenv("SLFEM_THREADS", "1")
    state, exact = parabola(beta)
    tallies = [
        simulate(state, 1, Settings(**vars(settings) | {"seed": seed}))[0] for seed in range(100)
    ]
    # Fewer than 89 of 100 has a chance of 0.4 % at a true rate of 95 %.
    assert sum(low <= exact <= high for low, high in (t.interval() for t in tallies)) >= 89
    assert np.median([half_interval(beta_interval(t)) for t in tallies]) < 0.1


def test_sampling_goes_on_until_beta_is_as_precise_as_asked_and_no_further():
    state, _ = parabola(2.0)
    rough, fine = (simulate(state, 1, Settings("sampling", 2**24, 0, p))[0] for p in (0.05, 0.005))
    assert half_interval(beta_interval(fine)) <= 0.005
    assert rough.solves < fine.solves < 2**21


@pytest.mark.parametrize("betas", [(1.0, 1.5), (5.0, 5.2), (-2.5, -1.0), (-1.0, 2.0)])
def test_a_series_of_two_planes_has_the_probability_by_quadrature(betas):
    def second_alone(v):
        return norm.pdf(v) * norm.sf((betas[1] - 0.6 * v) / 0.8)

    expected = norm.sf(betas[0]) + integrate.quad(second_alone, -10, betas[0], epsabs=1e-14)[0]
    found = series_probability(np.array(betas), np.array([[1, 0.6], [0, 0.8]]))
    assert norm.isf(found) == pytest.approx(norm.isf(expected), abs=2e-3)


@pytest.mark.parametrize("method", ["form", "sorm", "importance", "subset"])
def test_a_high_target_is_timed_although_failure_is_common_at_the_service_life(method):
    times = np.append(0, np.geomspace(0.1, 100, 16))
    betas = 0.5 + np.log(100 / np.maximum(times, 0.05))

    def respond(z):
        return np.exp((0.6 * z[0] - 0.8 * z[1] - betas[:, None]) / 3), np.ones(z.shape[1])

    state, settings = LimitState(["a", "b"], times, respond), Settings(method, 30_000, 0)
    found = reliability(state, 100, 5.0, settings, times, first_draws(2, 1024, 0))
    assert found.service_life == pytest.approx(100 * np.exp(-4.5), rel=0.06)


@pytest.mark.parametrize(
    "g",
    [lambda z: np.where(z[0] > 2, -1.0, 1.0), lambda z: 2 + np.tanh(z[0])],
    ids=["jump", "safe"],
)
@pytest.mark.parametrize("method", ["form", "sorm"])
def test_a_search_that_does_not_converge_is_an_error(g, method):
    with pytest.raises(ComputationError, match="did not converge"):
        reliability(state_of(g, 2), 1, 1.5, Settings(method, 1024, 0), ONCE, first_draws(2, 64, 0))


def test_a_smooth_failure_mode_does_not_hide_a_nearer_jump():
    state = state_of(lambda z: np.where(z[0] > 2, -1.0, 4 - z[1]), 2)
    with pytest.raises(ComputationError, match="did not converge") as caught:
        approximated(state, second_order=False)
    assert "method =" not in str(caught.value)
    assert 'there. Use method = "sampling"' in str(with_advice(caught.value))


@pytest.mark.parametrize("method", ["importance", "subset"])
def test_a_jump_that_no_slope_leads_to_is_sampled_all_the_same(method):
    state = state_of(lambda z: np.where(z[0] > 4.2, -1.0, 6.5 - z[1] + z[0] / 2), 8)
    tally, used, _ = simulate(state, 1, Settings(method, 2**15, 0))
    assert (norm.isf(tally.pf), used) == (pytest.approx(4.2, abs=0.03), "importance")


@pytest.mark.parametrize("method", ["importance", "subset"])
def test_there_is_only_a_bound_where_nothing_can_fail(method):
    tally = simulate(state_of(lambda z: 2 + np.tanh(z[0]), 2), 1, Settings(method, 1024, 0)).tally
    assert tally.pf == 0
    assert 0 < tally.interval()[1] < 1e-9


def test_sobol_indices_are_those_of_the_ishigami_function():
    def respond(z):
        x = np.pi * (2 * norm.cdf(z) - 1)
        load = 20 + np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])
        return np.array([0 * load, load]), np.full(z.shape[1], 30.0)

    found = sobol_indices(LimitState(["a", "b", "c"], ONCE, respond), 1, 0)
    assert list(found.first_order.values()) == pytest.approx([0.3139, 0.4424, 0], abs=0.01)
    assert list(found.total.values()) == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.01)
