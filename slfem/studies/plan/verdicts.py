"""The decision in words, for a zone and for the whole structure."""

from collections.abc import Iterable, Iterator, Sequence

from slfem.case.schema import ChlorideCase
from slfem.messages import joined, say, wording
from slfem.messages.warning import ResultWarning
from slfem.studies.common.judgement import with_reservations
from slfem.studies.common.survey_uncertainty import interval_words, spanning_sentence, spans
from slfem.studies.plan.results import OptionResult, ZoneResult


def chosen_in(zone: ZoneResult) -> OptionResult | None:
    return next((option for option in zone.options if option.name == zone.recommended), None)


def has_answer(zone: ZoneResult) -> bool | None:
    """Whether an option meets the target. None where one might, but that could not be settled."""
    answers = [option.meets_target for option in zone.options]
    return True if True in answers else None if None in answers else False


def of_zone(
    case: ChlorideCase,
    options: Sequence[OptionResult],
    chosen: OptionResult | None,
    closest: OptionResult | None,
) -> str:
    criteria = {"target": case.criteria.target_beta, "life": case.criteria.service_life}
    if chosen:
        sentences = [
            say("plan.cheapest", name=chosen.name, **criteria),
            *_works(chosen),
            *_reaches(chosen, case),
            *_left_open(_cheaper(options, chosen), case),
        ]
        return with_reservations(joined(sentences), chosen.warnings)
    if names := [option.name for option in options if option.meets_target]:
        sentences = [say("plan.these_pass", names=names, **criteria)]
        return joined([*sentences, *_left_open(options, case)])
    sentences = [say("plan.none_passes", **criteria)]
    if closest:
        sentences += [say("plan.closest", name=closest.name), *_reaches(closest, case)]
    if names := [option.name for option in options if option.meets_target is None]:
        sentences.append(say("plan.undecided", names=names))
    return joined(sentences)


def _cheaper(options: Iterable[OptionResult], chosen: OptionResult) -> Iterator[OptionResult]:
    """Those that would be recommended, if only they met the target."""
    for option in options:
        is_cheaper = option.cost and chosen.cost and option.cost.total < chosen.cost.total
        if is_cheaper and option.can_be_built:
            yield option


def _works(option: OptionResult) -> Iterator[str]:
    if option.removal_depth or option.thickness:
        action = "cut" if not option.thickness else "refill" if option.removal_depth else "overlay"
        yield say(f"plan.action_{action}", depth=option.removal_depth, thickness=option.thickness)
    if option.start:
        yield say("plan.later", start=option.start)


def _reaches(option: OptionResult, case: ChlorideCase) -> Iterator[str]:
    if option.beta_interval != (None, None) or option.beta is not None:
        yield say("plan.reaches", beta=wording.beta(option.beta, option.beta_interval))
    yield spanning_sentence(option.beta_survey_interval, case.criteria.target_beta)


def _left_open(options: Iterable[OptionResult], case: ChlorideCase) -> Iterator[str]:
    """A sentence on the options for which the survey allows either verdict, if there are any."""
    if unsettled := [
        say("zone.of_option", name=option.name, interval=interval_words(interval))
        for option in options
        if (interval := option.beta_survey_interval) and spans(interval, case.criteria.target_beta)
    ]:
        yield say("plan.left_open", intervals=unsettled)


def of_plan(zones: Sequence[ZoneResult], total: float | None, currency: str) -> str:
    unsure = [
        zone.name
        for zone in zones
        for option in zone.options
        if option.name == (zone.recommended or zone.closest)
        if spans(option.beta_survey_interval, zone.case.criteria.target_beta)
    ]
    doubt = say("plan.zones_left_open", names=unsure) if unsure else ""
    return joined([_decision(zones, total, currency), doubt])


def _decision(zones: Sequence[ZoneResult], total: float | None, currency: str) -> str:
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
