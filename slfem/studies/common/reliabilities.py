"""The reliability of a case by each model, on the same samples."""

from dataclasses import dataclass, replace

from slfem.case.schema import Case
from slfem.errors import ComputationError
from slfem.messages import Text, catalogue, joined, say
from slfem.models.variables import Variables
from slfem.models.zone.places import CORE
from slfem.numerics.arrays import Array
from slfem.reliability.design_points import NoDesignPointError
from slfem.reliability.estimate import Reliability, sobol_indices
from slfem.reliability.limit_state import LimitState
from slfem.reliability.methods import Settings, reliability
from slfem.reliability.sampling import first_draws
from slfem.support.json_fields import if_present

_REPORTED = ("fe", "fe_1d", "simplified")
MODELS = (*_REPORTED, "updated", "carbonation", "initiation")
MODEL_NAMES: dict[str, Text] = {model: say(f"run.model_{model}") for model in MODELS}
BAND = (5, 50, 95)
"""The percentiles that figures show."""
_SPARE = 8192


@dataclass(frozen=True)
class Reliabilities:
    """The reliability by each model. With a [section], `fe` is on it and `fe_1d` without it."""

    fe: Reliability | None = if_present()
    fe_1d: Reliability | None = if_present()
    simplified: Reliability | None = if_present()

    def by_model(self) -> dict[str, Reliability]:
        return {name: found for name in _REPORTED if (found := getattr(self, name))}


def spare_draws(variables: Variables) -> Array:
    """The first of the run's samples in standard normal space, few enough to keep in memory."""
    analysis = variables.case.analysis
    return first_draws(
        len(variables.names), min(analysis.samples, _SPARE), analysis.seed, variables.width
    )


def settings_of(case: Case, task: Text | None = None) -> Settings:
    analysis = case.analysis
    return Settings(analysis.method, analysis.samples, analysis.seed, analysis.beta_precision, task)


def reliability_of(
    case: Case, state: LimitState, model: str, times: Array, z: Array
) -> Reliability:
    life, target = case.criteria.service_life, case.criteria.target_beta
    try:
        settings = settings_of(case, say("run.sampling", model=MODEL_NAMES[model]))
        # The step from one core to the next has no gradient, so FORM would see a single core.
        if CORE in state.names and settings.method in ("form", "sorm"):
            settings = replace(settings, method="importance")
        found = reliability(state, life, target, settings, times, z)
    except NoDesignPointError as error:
        message = say("run.no_design_point", model=MODEL_NAMES[model], reason=with_advice(error))
        raise NoDesignPointError(message) from None
    if case.analysis.sobol_indices:
        return replace(found, sobol_indices=sobol_indices(state, life, case.analysis.seed))
    return found


def widen_interval(found: Reliability, error: float) -> Reliability:
    """The reliability with `error` added to both ends of its interval of β."""
    low, high = found.beta_interval
    interval = (None if low is None else low - error, None if high is None else high + error)
    return replace(found, beta_interval=interval)


def with_advice(error: ComputationError) -> Text:
    """The message of an error from `slfem.reliability`, and then the keys to change, if any."""
    key = error.args[0].code.removeprefix("methods.")
    if f"advice_{key}" in catalogue.entries("methods"):
        return joined([str(error), say(f"methods.advice_{key}")])
    return str(error)
