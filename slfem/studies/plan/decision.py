"""Choosing among a zone's options, and the verdicts on each zone and on the whole structure."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from scipy import special

from slfem.case.schema import ChlorideCase
from slfem.messages import Message, ResultWarning, Text, joined, say, wording
from slfem.studies.common.judgement import with_reservations
from slfem.studies.common.survey_uncertainty import interval_words, spanning_sentence, spans_target
from slfem.studies.plan.results import OptionResult, ZoneResult

RATE_STEP = 0.02
OptionsAt = Callable[[float], Sequence[OptionResult]]
"""A zone's options, at a discount rate that is higher by a step."""


def recommended(options: Sequence[OptionResult]) -> OptionResult | None:
    """The cheapest option that meets the target. Of equal ones, the first that is listed."""
    passing = [option for option in options if option.meets_target and option.cost]
    return min(passing, key=_total, default=None)


def closest(options: Sequence[OptionResult]) -> OptionResult | None:
    """The option that is least likely to fail, of those that can be built."""
    built = [option for option in options if option.can_be_built and option.pf is not None]
    return min(built, key=lambda option: (option.pf, _total(option)), default=None)


def close_calls(
    chosen: OptionResult, target: float, rate: float, options_at: OptionsAt
) -> Iterator[ResultWarning]:
    """Warn where sampling error or another discount rate could change the recommendation."""
    options = options_at(0)
    passing = sorted((each for each in options if each.meets_target and each.cost), key=_total)
    if others := [each for each in passing if each.name != chosen.name]:
        gap = _total(others[0]) - _total(chosen)
        if gap <= _cost_error(chosen) + _cost_error(others[0]):
            message = say("plan.as_cheap", chosen=chosen.name, other=others[0].name)
            yield ResultWarning("close_decision", message)
    if (lowest := chosen.beta_interval[0]) is not None and lowest < target:
        yield ResultWarning("close_decision", say("plan.may_fail", chosen=chosen.name))
    for other in options:
        highest = other.beta_interval[1]
        is_close = other.meets_target is None or (highest is not None and highest >= target)
        may_pass = other.can_be_built and is_close
        if may_pass and not other.meets_target and _total(other) < _total(chosen):
            yield ResultWarning("close_decision", say("plan.may_pass", other=other.name))
    for step in (-RATE_STEP, RATE_STEP):
        if (winner := recommended(options_at(step))) and winner.name != chosen.name:
            facts = {"rate": 100 * (rate + step), "other": winner.name, "chosen": chosen.name}
            yield ResultWarning("close_decision", say("plan.other_rate", **facts))


def _total(option: OptionResult) -> float:
    return option.cost.total if option.cost else 0.0


def _cost_error(option: OptionResult) -> float:
    """Half the 95 % interval of the damage, which is as uncertain as the probability of failure."""
    low, high = option.beta_interval
    if option.cost is None or not option.pf or low is None or high is None:
        return 0.0
    return option.cost.damage * float(special.ndtr(-low) - special.ndtr(-high)) / 2 / option.pf


def chosen_in(zone: ZoneResult) -> OptionResult | None:
    return next((option for option in zone.options if option.name == zone.recommended), None)


def has_answer(zone: ZoneResult) -> bool | None:
    """Whether an option meets the target. None where one might, but that could not be settled."""
    answers = [option.meets_target for option in zone.options]
    return True if True in answers else None if None in answers else False


def zone_verdict(
    case: ChlorideCase,
    options: Sequence[OptionResult],
    chosen: OptionResult | None,
    closest: OptionResult | None,
) -> Text:
    criteria = {"target": case.criteria.target_beta, "life": case.criteria.service_life}
    if chosen:
        sentences = [
            say("plan.cheapest", name=chosen.name, **criteria),
            *_works_sentences(chosen),
            *_beta_sentences(chosen, case),
            *_unsettled_sentence(_cheaper_options(options, chosen), case),
        ]
        return with_reservations(joined(sentences), chosen.warnings)
    if names := [option.name for option in options if option.meets_target]:
        sentences = [say("plan.these_pass", names=names, **criteria)]
        return joined([*sentences, *_unsettled_sentence(options, case)])
    sentences = [say("plan.none_passes", **criteria)]
    if closest:
        sentences += [say("plan.closest", name=closest.name), *_beta_sentences(closest, case)]
    if names := [option.name for option in options if option.meets_target is None]:
        sentences.append(say("plan.undecided", names=names))
    return joined(sentences)


def _cheaper_options(
    options: Iterable[OptionResult], chosen: OptionResult
) -> Iterator[OptionResult]:
    """The options that would be recommended, if only they met the target."""
    for option in options:
        is_cheaper = option.cost and chosen.cost and option.cost.total < chosen.cost.total
        if is_cheaper and option.can_be_built:
            yield option


def _works_sentences(option: OptionResult) -> Iterator[Text]:
    if option.removal_depth or option.thickness:
        action = "cut" if not option.thickness else "refill" if option.removal_depth else "overlay"
        yield say(f"plan.action_{action}", depth=option.removal_depth, thickness=option.thickness)
    if option.start:
        yield say("plan.later", start=option.start)


def _beta_sentences(option: OptionResult, case: ChlorideCase) -> Iterator[Text]:
    if option.beta_interval != (None, None) or option.beta is not None:
        yield say("plan.reaches", beta=wording.beta(option.beta, option.beta_interval))
    yield spanning_sentence(option.beta_survey_interval, case.criteria.target_beta)


def _unsettled_sentence(options: Iterable[OptionResult], case: ChlorideCase) -> Iterator[Text]:
    """A sentence on the options for which the survey allows either verdict, if there are any."""
    if unsettled := [
        say("zone.of_option", name=option.name, interval=interval_words(interval))
        for option in options
        if (interval := option.beta_survey_interval)
        and spans_target(interval, case.criteria.target_beta)
    ]:
        yield say("plan.left_open", intervals=unsettled)


def plan_verdict(zones: Sequence[ZoneResult], total: float | None, currency: str) -> Message:
    unsure = [
        zone.name
        for zone in zones
        for option in zone.options
        if option.name == (zone.recommended or zone.closest)
        if spans_target(option.beta_survey_interval, zone.case.criteria.target_beta)
    ]
    doubt = say("plan.zones_left_open", names=unsure) if unsure else ""
    return joined([_summary_sentence(zones, total, currency), doubt])


def _summary_sentence(zones: Sequence[ZoneResult], total: float | None, currency: str) -> Message:
    if open_zones := [zone.name for zone in zones if not has_answer(zone)]:
        return say("plan.zones_open", names=open_zones, count=len(open_zones), zones=len(zones))
    if total is None:
        return say("plan.all_pass_unpriced")
    return say("plan.all_pass", total=f"{total:,.0f} {currency}".strip())


def gathered_warnings(zones: Sequence[ZoneResult]) -> Iterator[ResultWarning]:
    """The warnings on the zones and on the options that their verdicts rest on, each said once."""
    places: dict[ResultWarning, list[str]] = {}
    for zone in zones:
        named = zone.recommended or zone.closest
        relied_on = [o for o in zone.options if (o.name == named if named else o.meets_target)]
        of_options = (warning for option in relied_on for warning in option.warnings)
        for warning in dict.fromkeys([*zone.warnings, *of_options]):
            places.setdefault(warning, []).append(zone.name)
    for warning, names in places.items():
        yield ResultWarning(
            warning.code, say("plan.in_zones", names=names, problem=warning.message)
        )
