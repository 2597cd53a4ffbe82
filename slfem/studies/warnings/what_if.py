"""Warnings that try the case again with what it leaves out: credit for age, scatter, a test."""

from collections.abc import Iterator
from typing import Any

from slfem.case import presets
from slfem.case.schema import (
    Case,
    ChlorideCase,
    per_core_keys,
    quantities,
    replace_unchecked,
    start_age,
)
from slfem.messages import Message, ResultWarning, Text, say, wording
from slfem.models.derived_values import COEFFICIENT_COV, LEAST_SURFACE_COV
from slfem.models.variables import Variables, unused_keys
from slfem.reliability.quantity import Quantity
from slfem.studies.common.trials import Trial, peak_at_means, prior_trial
from slfem.studies.warnings.inputs import (
    cautious_exponent_warning,
    is_from_migration_test,
    untested_products,
)

_MOST_SAMPLES = 2**15
_NOTABLE_LOSS = 0.2
_MANY_FIXED = 3
_COVER_SD, _CRITICAL_COV = 6.0, 0.25  # Rahimi (2020), Table 2.11


def what_if_warnings(case: ChlorideCase) -> Iterator[ResultWarning]:
    """The warnings `age_not_credited`, `little_scatter` and `cautious_exponent`, each with a β.

    That β is from plain sampling of the chloride in one dimension, without any updating.
    """
    plain = {"method": "sampling", "beta_precision": None, "sobol_indices": None}
    plain_keys: dict[str, Any] = {f"analysis.{key}": value for key, value in plain.items()}
    plain_keys["analysis.samples"] = min(case.analysis.samples, _MOST_SAMPLES)
    simple = replace_unchecked(case, plain_keys).model_copy(update={"section": None})
    if start_age(case) and not case.analysis.credit_age:
        yield _with_credit(simple)
    if Variables(case).names:
        yield from _with_scatter(simple)
    if untested_products(case):
        yield from cautious_exponent_warning(case, _gain_from_test(simple))


def _beta_text(trial: Trial) -> Text:
    return wording.beta(trial.beta, trial.beta_interval)


def _with_credit(case: ChlorideCase) -> ResultWarning:
    credited, age = replace_unchecked(case, {"analysis.credit_age": True}), start_age(case)
    if Variables(case).names:
        beta = _beta_text(prior_trial(credited, "fe"))
        message = say("what_if.beta_with_credit", age=age, beta=beta)
    else:
        message = say("what_if.peak_with_credit", age=age, peak=peak_at_means(credited))
    return ResultWarning("age_not_credited", message)


def _gain_from_test(case: ChlorideCase) -> Message:
    """What a long-term test would give, if it went as for either of the thesis's two mortars."""
    better, worse = "PCC I", "PCC II"
    cases = [_tested_like(case, mortar) for mortar in (better, worse)]
    if Variables(case).names:
        gained, lost = (_beta_text(prior_trial(each, "fe")) for each in cases)
        return say("materials.gain_beta", better=better, worse=worse, gained=gained, lost=lost)
    low, high = map(peak_at_means, cases)
    return say("materials.gain_peak", better=better, worse=worse, gained=low, lost=high)


def _tested_like(case: ChlorideCase, mortar: str) -> ChlorideCase:
    coefficient, exponent = presets.REPAIR_MATERIALS[mortar]
    stated, values = quantities(case), {}
    for table in untested_products(case):
        key = f"{table}.ageing_exponent"
        scattered = Quantity(
            exponent, presets.usual_exponent_sd(exponent), "beta", min=0.0, max=1.0
        )
        values[key] = scattered if stated[key].is_random else Quantity(exponent)
        if is_from_migration_test(case, table):
            # The tested exponent goes with the diffusion test's coefficient, which is higher.
            key = f"{table}.diffusion_coefficient"
            values[key] = stated[key].scaled(coefficient / presets.MORTAR_MIGRATION[mortar])
    return replace_unchecked(case, values)


def _with_scatter(case: ChlorideCase) -> Iterator[ResultWarning]:
    usual = {
        key: scattered
        for key, value in quantities(case).items()
        if not value.is_random and value.mean > 0 and key not in unused_keys(case)
        if (scattered := _with_usual_scatter(case, key, value.mean))
    }
    if not usual:
        return
    trial = prior_trial(replace_unchecked(case, usual), "fe")
    # By `assured`, so that the noise of a few failures is not taken for a loss.
    if (
        len(usual) >= _MANY_FIXED
        or prior_trial(case, "fe").beta_minus_se - trial.beta_clipped > _NOTABLE_LOSS
    ):
        message = say("what_if.fixed", count=len(usual), keys=list(usual), beta=_beta_text(trial))
        yield ResultWarning("little_scatter", message)


def _with_usual_scatter(case: Case, key: str, mean: float) -> Quantity | None:
    """The value with the scatter that the thesis gives its kind, if it is one that decides β."""
    inspected = Variables(case, updated=True).inspected
    if key in per_core_keys(case).values() or (inspected and key in inspected.replaced_keys):
        return None
    match key.rpartition(".")[2]:
        case "cover":
            return Quantity(mean, min(_COVER_SD, mean / 3))
        case "diffusion_coefficient":
            return Quantity(mean, COEFFICIENT_COV * mean)
        case "ageing_exponent":
            return Quantity(mean, presets.usual_exponent_sd(mean), "beta", min=0.0, max=1.0)
        case "critical_chloride":
            # The thesis's distribution, from a third of its mean of 0.6 to 2.0.
            return Quantity(mean, _CRITICAL_COV * mean, "beta", min=mean / 3, max=mean / 0.3)
        case "surface_chloride":
            return Quantity(mean, LEAST_SURFACE_COV * mean, "lognormal")
    return None
