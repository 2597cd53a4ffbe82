import numpy as np
import pytest
from scipy import integrate, special, stats

from slfem.reliability.annual import SeriesSystem, annual_hazard, year_when
from slfem.reliability.distributions import exceedance, field_modes, field_values
from slfem.reliability.quantity import Quantity


def hazard_of(capacity, load, dimensions=1, last=20, count=4096, seed=0):
    def respond(z, years):
        values = capacity(z[:, :, None], years) + np.zeros((z.shape[1], len(years)))
        return values, np.zeros(values.shape, np.intp)

    system = SeriesSystem(dimensions, 1, load, respond, 1024)
    return annual_hazard(system, last, last, count, seed, "")


@pytest.mark.parametrize(
    ("quantity", "peer"),
    [
        (Quantity(10, 2), stats.norm(10, 2)),
        (Quantity(10, 2, "lognormal"), stats.lognorm(np.log(1.04) ** 0.5, scale=10 / 1.04**0.5)),
        (Quantity(14.4, 2.16, "gumbel"), stats.gumbel_r(13.427885, 1.684145)),
        (Quantity(10, 12 / 12**0.5, "uniform", min=4, max=16), stats.uniform(4, 12)),
        (Quantity(10, 40 * (12 / 576) ** 0.5, "beta", min=0, max=40), stats.beta(2, 6, scale=40)),
    ],
    ids=lambda each: getattr(each, "dist", "") if isinstance(each, Quantity) else "",
)
def test_exceedance_holds_far_into_the_tail(quantity, peer):
    x = np.array([-5.0, 0, 8, 15, 39, 70])
    assert exceedance(quantity, x) == pytest.approx(peer.sf(x), rel=1e-4, abs=0)


def test_survival_is_a_proof_load():
    def alive(years):
        def density(z):
            return stats.norm.pdf(z) * special.ndtr(2 + z) ** years

        return integrate.quad(density, -10, 10)[0]

    found = hazard_of(lambda z, _: 12 + z[0], Quantity(10, 1))
    expected = [1 - alive(year) / alive(year - 1) for year in (1, 2, 20)]
    assert found.pf[[0, 1, 19]] == pytest.approx(expected, rel=0.01)


def test_a_fixed_load_fails_those_whose_capacity_passes_it_in_that_year():
    found = hazard_of(lambda z, years: 18 + z[0] - 0.2 * years, Quantity(10))
    before, after = special.ndtr([-4.2, -4.0])
    assert found.low[19] < (after - before) / (1 - before) < found.high[19] < 1.5 * found.low[19]


def test_a_rare_weakening_is_found_beside_a_likelier_near_miss():
    # One in 30,000 loses all its capacity in the last year, and none of the others loses any.
    def capacity(z, years):
        return 17 + 0.5 * z[0] - 1e4 * np.maximum(z[1] - 4, 0) * (years == 20)

    found = hazard_of(capacity, Quantity(10, 1), dimensions=30, count=2**15)
    assert found.pf[0] == pytest.approx(special.ndtr(-7 / 1.25**0.5), rel=0.1)
    assert found.pf[19] == pytest.approx(special.ndtr(-4), rel=0.15)


def test_the_interval_covers_the_exact_value_about_as_often_as_it_says():
    exact = special.ndtr(-8 / 3**0.5)
    runs = [
        hazard_of(lambda z, _: 18 + z[0] + z[1], Quantity(10, 1), 2, 1, 1024, seed)
        for seed in range(30)
    ]
    assert sum(each.low[0] < exact < each.high[0] for each in runs) >= 25
    assert np.median([each.high[0] / each.low[0] for each in runs]) < 1.3


def test_no_failure_gives_a_bound_and_no_survivor_gives_nothing():
    safe = hazard_of(lambda z, _: 20 + np.tanh(z[0]), Quantity(10))
    assert (safe.pf == 0).all() and (safe.high > 3 / safe.evaluations).all()
    lost = hazard_of(lambda z, _: 5 + np.tanh(z[0]), Quantity(10))
    assert lost.pf[0] == pytest.approx(1) and np.isnan(lost.pf[1:]).all()


def test_the_life_ends_at_the_first_fall_below_the_target():
    assert year_when(special.ndtr([-4, -3.6, -3.2, -3.8]), 3.5) == pytest.approx(2.25)
    assert year_when(special.ndtr([-3, -4]), 3.5) == 0
    assert year_when(np.array([0, 0, 1.0]), 3.5) == 2
    assert year_when(special.ndtr([-4, -4]), 3.5) is None


@pytest.mark.parametrize(("model", "power"), [("exponential", 1), ("gaussian", 2)])
def test_a_field_has_its_correlation_even_where_the_matrix_is_singular(model, power):
    x = np.linspace(0, 10_000, 101)
    modes = field_modes(model, 2000, x)
    values = field_values(modes, np.eye(modes.shape[1]))
    expected = np.exp(-((np.abs(x[:, None] - x) / 2000) ** power))
    assert values @ values.T == pytest.approx(expected, abs=1e-7)
