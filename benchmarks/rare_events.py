"""How much β scatters between seeds, by the two methods for rare failures."""

import numpy as np
from _timing import CASES

from slfem import load_case
from slfem.models.chloride import SampledCase
from slfem.reliability.limit_state import LimitState, reliability_index
from slfem.reliability.methods import Settings, simulate

SEEDS = 30


def plane(z):
    load = np.exp((z.sum(axis=0) / np.sqrt(len(z)) - 5) / 3)
    return np.array([0 * load, load]), np.ones_like(load)


def simplified(name, overrides):
    case = load_case(CASES / f"{name}.toml", overrides)
    return SampledCase(case).simplified(np.array([0, case.criteria.service_life]))


STATES = {
    "a plane in ten dimensions": LimitState(list("abcdefghij"), np.array([0.0, 1.0]), plane),
    "partial-repair": simplified(
        "partial-repair", {"concrete.cover.mean": 200, "repair.thickness.mean": 80}
    ),
    "new-deck": simplified("new-deck", {"concrete.cover.mean": 190}),
}
for name, state in STATES.items():
    for method, samples in (("importance", 2**15), ("subset", 10**5)):
        tallies = [
            simulate(state, state.times[1], Settings(method, samples, seed)).tally
            for seed in range(SEEDS)
        ]
        betas = reliability_index(np.array([tally.pf for tally in tallies]))
        solves = max(tally.solves for tally in tallies)
        print(
            f"{name}, {method}: β {betas.mean():.3f}, sd {betas.std(ddof=1):.3f}, {solves:,} solves"
        )
