"""Design by partial factors: which factors hold for a case, and the value that they give."""

from collections.abc import Iterator
from dataclasses import replace

from scipy import optimize

from slfem.case import presets
from slfem.case.compatibility import beyond_thesis
from slfem.case.schema import Case, ChlorideCase, basis_of
from slfem.messages import ResultWarning, Text, say
from slfem.models.variables import Variables
from slfem.physics.closed_forms import partial_factors as published
from slfem.physics.closed_forms.ingress import SimplifiedApproach
from slfem.physics.closed_forms.partial_factors import DesignCheck, Factors, design_check
from slfem.studies.common.unknowns import Unknown


class NoAnswerError(Exception):
    """A question has no number for an answer. The message says why."""


class NoLimitError(NoAnswerError):
    """Every value passes."""


def has_two_layers(case: Case) -> bool:
    return SimplifiedApproach(Variables(case).mean_member()).has_two_layers


def format_of(case: Case) -> str:
    return case.partial_factors.format if case.partial_factors else "rahimi"


def factors_for(case: ChlorideCase, two_layers: bool) -> tuple[Factors, Text]:
    """The partial factors that hold for a case, and their source."""
    if case.exposure.sealed:
        raise NoAnswerError(say("factors.sealed"))
    if keys := beyond_thesis(case):
        raise NoAnswerError(say("factors.beyond_thesis", key=keys[0]))
    stated = case.partial_factors
    own = stated.model_dump(exclude={"format"}, exclude_none=True) if stated else {}
    if format_of(case) == "own":
        if not own:
            raise NoAnswerError(say("factors.none_given"))
        return Factors(**own), say("factors.source_own")
    factors, source = _published(case, two_layers)
    if own:
        source = say("factors.source_amended", source=source, keys=list(own))
    return replace(factors, **own), source


def _published(case: ChlorideCase, two_layers: bool) -> tuple[Factors, Text]:
    name, target = format_of(case), case.criteria.target_beta
    us_factors_apply = target == published.US_BETA and not two_layers
    if name in published.US:
        if not us_factors_apply:
            raise NoAnswerError(say("factors.us_limits", beta=published.US_BETA))
        return published.US[name], say("factors.source_us", name=name)
    exposure = case.exposure.exposure_class
    if exposure and presets.EXPOSURE_CLASSES[exposure].airborne:
        raise NoAnswerError(say("factors.none_for_class", name=exposure))
    table = published.TWO_LAYERS if two_layers else published.ONE_LAYER
    if target not in table:
        code = "factors.only_us_for_beta" if us_factors_apply else "factors.none_for_beta"
        raise NoAnswerError(say(code, target=target, known=list(table), us=list(published.US)))
    return table[target], say("factors.source_thesis", table="4.1" if two_layers else "2.12")


def check_at(unknown: Unknown, position: float, factors: Factors) -> DesignCheck:
    """The check by partial factors, with the unknown at this position."""
    case = unknown.case_at(position)
    return design_check(Variables(case).mean_member(), factors, case.criteria.service_life)


def layered_span(unknown: Unknown) -> tuple[float, float, bool]:
    """The positions over which the formula stays the same, and whether it is that for two layers."""
    low, high, repair = unknown.grid[0], unknown.grid[-1], unknown.case.repair
    if unknown.key == "repair.thickness":
        return max(low, 1e-6), high, has_two_layers(unknown.case_at(high))
    two = has_two_layers(unknown.case)
    if unknown.key == "concrete.cover" and repair and repair.has_layer:
        cut = repair.removal_depth.mean
        return (max(low, cut + 1e-6), high, True) if two else (low, cut, False)
    return low, high, two


def solve_by_factors(unknown: Unknown, factors: Factors) -> float:
    """The position at which the design content just reaches the critical one."""
    low, high, _ = layered_span(unknown)
    require_ageing(unknown.case, factors)
    safest = check_at(unknown, high, factors)
    if safest.residual >= safest.critical:
        raise NoAnswerError(
            say("factors.residual_too_high", residual=safest.residual, critical=safest.critical)
        )
    if safest.margin < 0:
        raise NoAnswerError(say("factors.never_enough", value=unknown.describe(high)))
    if check_at(unknown, low, factors).margin >= 0:
        raise NoLimitError(say("factors.no_limit", value=unknown.describe(low)))
    position = optimize.brentq(lambda x: check_at(unknown, x, factors).margin, low, high, xtol=1e-6)
    if is_within_convection_zone(check_at(unknown, position, factors)):
        raise NoAnswerError(say("factors.within_convection_zone"))
    return position


def is_within_convection_zone(check: DesignCheck) -> bool:
    return check.outer + (check.ratio or 0) * (check.remaining or 0) < check.convection_depth


def require_ageing(case: Case, factors: Factors) -> None:
    """Raise NoAnswerError where a factor below 1 lifts an exponent to 1, so that τ stops growing."""
    member = Variables(case).mean_member()
    clocks = [factors.clock(member.clocks[0])]
    if member.layers:
        clocks.append(factors.old_clock(member.concrete))
    if (highest := max(clock.exponent.item() for clock in clocks)) >= 1:
        raise NoAnswerError(say("factors.exponent_too_high", exponent=highest))


def factor_warnings(case: ChlorideCase, two_layers: bool) -> Iterator[ResultWarning]:
    """Warn where a case is not like those that its published factors were calibrated on."""
    own, name = case.partial_factors, format_of(case)
    if own and not two_layers and (own.old_ageing_exponent or own.old_diffusion_coefficient):
        yield ResultWarning("unused_input", say("factors.old_unused"))
    if name == "own":
        return
    unlike = []
    usual = basis_of(case).from_binder(0.6)
    if usual is None or abs(case.criteria.critical_chloride.mean / usual - 1) > 0.01:
        unlike.append(say("factors.condition_critical"))
    if name in published.US and not 75 <= case.criteria.service_life <= 100:
        unlike.append(say("factors.condition_us_life"))
    if name == "rahimi" and case.criteria.service_life > 100:
        unlike.append(say("factors.condition_life"))
    if case.analysis.credit_age:
        unlike.append(say("factors.condition_no_credit"))
    if case.correlation:
        unlike.append(say("factors.condition_independent"))
    if unlike:
        yield ResultWarning("factors_outside_limits", say("factors.unlike", conditions=unlike))
