"""The ageing exponent from inspections at several ages (Rahimi 2020, Fig. 3.2 and Eq. 3.2)."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import geometric_mean

import numpy as np

from slfem.case import presets
from slfem.messages import Message, say
from slfem.physics.ageing import reference_coefficient

MAX_EXPONENT = 0.8
_UNKNOWN_BINDER_EXPONENT = 0.2
_FIRST_AGE, _LEAST_GAP = 10, 5
"""Years: the earliest inspection that supports an exponent, and the least time between two."""


@dataclass(frozen=True)
class Ageing:
    """The ageing exponent α, and the coefficient at 28 days and 20 °C that goes with it.

    Attributes:
        exponent: The α in use.
        source: Where it is from: "stated", "fitted", "cement" or "default".
        fitted_exponent: The α of the regression, before any limit. None with only one age.
        problem: Why the regression does not meet the conditions of the thesis, if it does not.
        ages: The ages in years that the coefficient rests on.
        temperature_factor: k_e at the site.
        diffusion_coefficient: D(t0) in m²/s, of all profiles at those ages together.
    """

    exponent: float
    source: str
    fitted_exponent: float | None
    problem: str | None
    ages: tuple[float, ...]
    temperature_factor: float
    diffusion_coefficient: float


def find_ageing(
    by_age: dict[float, float], stated: float | None, cement: str | None, k_e: float
) -> Ageing:
    """The exponent and D(t0), from D_app in m²/s by rising age in years.

    A stated exponent comes first, then a fitted one, then that of the cement.
    """
    fitted = problem = None
    late = {age: apparent for age, apparent in by_age.items() if age >= _FIRST_AGE}
    regressed = late if len(late) > 1 else by_age
    if len(regressed) > 1:
        fitted, problem = regression_exponent(regressed), _unmet_condition(list(regressed))
    if stated is not None:
        exponent, source = stated, "stated"
    elif fitted is not None and problem is None:
        exponent, source, by_age = min(max(fitted, 0.0), MAX_EXPONENT), "fitted", regressed
    elif cement:
        exponent, source = presets.CEMENTS[cement][0], "cement"
    else:
        exponent, source = _UNKNOWN_BINDER_EXPONENT, "default"
    # For a given slope, the least-squares K of Eq. 3.2 is the geometric mean of Eq. 3.1.
    coefficient = geometric_mean(
        float(reference_coefficient(mean, age, exponent, k_e)) for age, mean in by_age.items()
    )
    return Ageing(
        exponent, source, fitted, str(problem) if problem else None, tuple(by_age), k_e, coefficient
    )


def regression_exponent(by_age: dict[float, float]) -> float:
    """α in D_app = K·t^-α, by least squares of the logarithms."""
    logs = np.log(list(by_age))
    logs -= logs.mean()
    return float(-logs @ np.log(list(by_age.values())) / (logs @ logs))


def _unmet_condition(ages: list[float]) -> Message | None:
    """Why these rising ages do not support an exponent, if they do not."""
    if ages[0] < _FIRST_AGE:
        return say("fit.ages_too_early", first=_FIRST_AGE)
    for earlier, later in pairwise(ages):
        if round(later - earlier, 6) < _LEAST_GAP:
            return say("fit.ages_too_close", earlier=earlier, later=later, gap=_LEAST_GAP)
    return None
