"""What slfem states for many surveys of a structure, against its truth."""

from dataclasses import dataclass

import numpy as np
from scipy import special

import slfem
from slfem.studies.run.assessment import assess

_FINITE_BETA = 3.7


@dataclass(frozen=True)
class Score:
    """`stated` is the mean p_f, `error` the rms error in β, and `held` the share of the 90 % intervals
    that hold the truth. `width` is their mean width."""

    truth: float
    stated: float
    error: float
    held: float
    width: float


def run(tables):
    return assess(slfem.load_case(tables), with_dolfinx=False)


def beta_of(pf):
    return np.clip(-special.ndtri(pf), -_FINITE_BETA, _FINITE_BETA)


def score(structure, cores, surveys, seed=0):
    random, truth = np.random.default_rng([seed, cores]), structure.true_pf()
    results = [run(structure.case(cores, random)) for _ in range(surveys)]
    found = [each.updated or each.reliability.fe for each in results]
    pf = np.array([each.pf for each in found])
    low, high = np.array([each.beta_survey_interval for each in found], float).T
    low, high = np.nan_to_num(low, nan=-_FINITE_BETA), np.nan_to_num(high, nan=_FINITE_BETA)
    error = np.sqrt(np.mean((beta_of(pf) - beta_of(truth)) ** 2))
    held = np.mean((low <= beta_of(truth)) & (beta_of(truth) <= high))
    return Score(truth, pf.mean(), error, held, np.mean(high - low))


def changed_verdicts(structures, cores, more, surveys, seed=0):
    """The mean stated chance that `more` cores change the verdict, and the share in which they do."""
    random, stated, changed = np.random.default_rng([seed, cores, more]), [], []
    for structure in structures * surveys:
        tables = structure.case(cores, random)
        first, further = run(tables), structure.cores(more, structure.age, random, "M")
        both = {key: points + further[key] for key, points in tables["residual"].items()}
        stated += [each.chance for each in first.more_cores if each.cores == more]
        changed.append(run(tables | {"residual": both}).passed != first.passed)
    return float(np.mean(stated)), float(np.mean(changed))
