"""Chloride and carbonation together: in each sample, the earlier one starts the corrosion."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from slfem.case.schema import ChlorideCase
from slfem.models.carbonation import carbonation_state
from slfem.models.chloride import SampledCase
from slfem.models.variables import INITIATION_TABLES, Variables
from slfem.numerics.arrays import Array
from slfem.reliability.estimate import Reliability
from slfem.reliability.limit_state import LimitState, Response
from slfem.studies.common.reliabilities import reliability_of, spare_draws
from slfem.studies.run.findings import Findings

_LEAST_RESISTANCE = 1e-9


@dataclass(frozen=True)
class _JointlySampled(SampledCase):
    """The variables of both mechanisms, so that one draw gives them the same cover."""

    @cached_property
    def variables(self) -> Variables:
        return Variables(self.case, INITIATION_TABLES)


def initiation_of(
    case: ChlorideCase, found: Findings, carbonation: Reliability, times: Array
) -> Reliability | None:
    """The reliability against both causes, or None where nothing is random.

    `found` is for the chloride alone.
    """
    sampled = _JointlySampled(case)
    if not sampled.variables.names:
        return None
    if "fe" in case.analysis.models:
        chloride = sampled.by_engine(found.engine or sampled.refined(times).engine)
    else:
        chloride = sampled.simplified(times)
    state = _series_system(chloride, carbonation_state(sampled.variables, chloride.times))
    together = reliability_of(case, state, "initiation", times, spare_draws(sampled.variables))
    models = list(found.reliability.by_model().values()) if found.reliability else []
    return _least_reliable(together, *models[:1], carbonation)


def _series_system(*states: LimitState) -> LimitState:
    """The series system of `states`, which share their names and times.

    Its load is their larger ratio of load to resistance, and its resistance is 1.
    """

    def respond(z: Array) -> Response:
        ratios = [_ratio(*state.respond(z)) for state in states]
        return np.maximum.reduce(ratios), np.ones(z.shape[1])

    return LimitState(states[0].names, states[0].times, respond, states[0].values)


def _least_reliable(together: Reliability, *alone: Reliability) -> Reliability:
    """The least reliable of the results, with the shortest of their lives.

    Each has its own draws, whose noise must not let a second cause improve the result.
    """
    worst = max(together, *alone, key=lambda each: each.pf)
    lives = [each.service_life for each in (together, *alone) if each.service_life is not None]
    return replace(
        Reliability(**{field.name: getattr(worst, field.name) for field in fields(Reliability)}),
        service_life=min(lives, default=None),
        sensitivities=dict.fromkeys(together.sensitivities, 0.0) | worst.sensitivities,
    )


def _ratio(load: Array, resistance: Array) -> Array:
    """Load over resistance. A resistance that was clamped to 0 is reached even by no load."""
    shift = np.where(resistance > 0, 0.0, _LEAST_RESISTANCE - resistance)
    return np.asarray((load + shift) / (resistance + shift))
