"""One zone in the report of a plan: its condition, its options and their warnings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from slfem.messages import joined, say, wording
from slfem.report.figures.plan import condition_charts, option_charts
from slfem.report.page import Section, Table
from slfem.report.pages.calculation import derivation
from slfem.report.pages.measurements import Measured, profile_tables
from slfem.report.pages.plan_cells import area, option_cells, table, years_lasted
from slfem.report.pages.plan_inputs import zone_quantities
from slfem.report.pages.quantities import QuantityRow, quantity_table
from slfem.report.pages.zone import next_survey_rows
from slfem.report.plan_choices import choices, has_costs, heading, yes_or_no
from slfem.report.plan_rounding import changed_decisions
from slfem.report.rounding import rounded_cut_warnings
from slfem.studies.common.survey_uncertainty import interval_words
from slfem.studies.plan.results import OptionResult, PlanResult, ZoneResult


def zone_section(
    result: PlanResult,
    zone: ZoneResult,
    number: int,
    shared: Sequence[QuantityRow],
    with_figures: bool,
) -> Section:
    """`shared` are the quantities that all zones have, which are not repeated."""
    own = [row for row in zone_quantities(zone) if row not in shared]
    blocks = [
        joined([zone.verdict, *rounded_cuts(result, zone)]),
        _condition(result, zone),
        *_locations(result, zone),
        *derivation(zone.case, with_residual=False),
        *([quantity_table(own)] if own else ()),
        *(condition_charts(result, zone, number) if with_figures else ()),
        *_options(result, zone),
        *(option_charts(result, zone, number) if with_figures else ()),
        *_warnings(result, zone),
    ]
    return Section(say("plan_page.zone", number=number, name=zone.name), blocks)


def rounded_cuts(result: PlanResult, zone: ZoneResult) -> Iterator[str]:
    """What must be said of a chosen depth that is unsound, or not the cheapest, once it is rounded."""
    yield from changed_decisions(result, zone)
    for option in choices(zone):
        for warning in rounded_cut_warnings(zone.case, option.removal_depth):
            yield say("plan_page.rounded_cut", zone=zone.name, name=option.name, warning=warning)


def _condition(result: PlanResult, zone: ZoneResult) -> Table:
    criteria, cover = zone.case.criteria, zone.cover
    read = "plan_page.cover_read" if cover.readings else "plan_page.cover_stated"
    threshold = criteria.critical_chloride.mean
    critical = sum(location.critical for location in zone.locations)
    counted = say("plan_page.count_of", critical=critical, count=len(zone.locations))
    left = wording.life(zone.years_left, zone.case.analysis.horizon)
    if zone.years_left and zone.years_left >= 1:
        left = say("units.years", count=zone.years_left, number=years_lasted(zone.years_left))
    required = say("plan_page.requirement", beta=criteria.target_beta, life=criteria.service_life)
    rows = [
        (say("plan_page.area"), say("plan_page.square_metres", area=area(zone.area))),
        (say("plan_page.cover"), say(read, cover=cover, count=cover.readings)),
        (
            say("plan_page.threshold"),
            say("plan_page.content", content=threshold, unit=result.chloride_unit),
        ),
        (
            say("plan_page.critical_locations"),
            counted if zone.locations else say("plan_page.no_cores"),
        ),
        (say("plan_page.critical_now"), wording.percent(zone.critical_now)),
        (say("plan_page.required"), required),
        (say("plan_page.years_left"), say("plan_page.none_left") if zone.years_left == 0 else left),
        *next_survey_rows(
            zone.inspect_by, zone.more_cores, zone.case.analysis.horizon, say("zone.need_of_work")
        ),
    ]
    return Table((heading(result, "condition"), heading(result, "value")), rows)


def _locations(result: PlanResult, zone: ZoneResult) -> Iterator[str | Table]:
    cores = [
        Measured(
            each.name,
            each.depths,
            each.chloride,
            (f"{each.at_bars:.3g}{'' if each.measured else '*'}", yes_or_no(each.critical)),
            each.critical,
        )
        for each in zone.locations
    ]
    if cores:
        yield say("plan_page.points_are", unit=result.chloride_unit)
    yield from profile_tables(cores, [say("plan_page.at_bars"), heading(result, "critical")])
    if not all(location.measured for location in zone.locations):
        yield say("plan_page.extrapolated")


def _options(result: PlanResult, zone: ZoneResult) -> Iterator[str | Table]:
    rows = [
        option_cells(zone, option)
        | {
            "option": say("plan_page.numbered", number=number, name=option.name),
            "meets": _standing(zone, option),
        }
        for number, option in enumerate(zone.options, 1)
    ]
    last = ("works", "damage", "total") if has_costs(result) else ("removed", "placed")
    columns = ("option", "when", "depth", "thickness", "coatings", "beta", "lasts", "meets", *last)
    chosen = [at for at, option in enumerate(zone.options) if option.name == zone.recommended]
    yield table(result, columns, rows, bold=chosen)
    if intervals := [
        say("zone.of_option", name=option.name, interval=interval_words(interval))
        for option in zone.options
        if (interval := option.beta_survey_interval) and interval != (None, None)
    ]:
        yield say("zone.intervals", intervals=intervals)
    for option in zone.options:
        if option.note:
            yield say("plan_page.option_note", name=option.name, note=option.note)


def _standing(zone: ZoneResult, option: OptionResult) -> str:
    if not option.can_be_built:
        return say("plan_page.cannot_be_built")
    if option.name == zone.closest and option.meets_target is False:
        return say("plan_page.is_closest")
    return yes_or_no(option.meets_target)


def _warnings(result: PlanResult, zone: ZoneResult) -> Iterator[Table]:
    """Each warning once, beside the options that raise it."""
    concerned: dict[str, str] = {
        warning.message: say("plan_page.the_zone") for warning in zone.warnings
    }
    raising: dict[str, list[str]] = defaultdict(list)
    for option in zone.options:
        for message in dict.fromkeys(warning.message for warning in option.warnings):
            raising[message].append(option.name)
    for message, names in sorted(raising.items(), key=lambda item: -len(item[1])):
        by_all = len(names) == len(zone.options) > 1
        concerned.setdefault(message, say("plan_page.all_options") if by_all else ", ".join(names))
    if concerned:
        header = heading(result, "concerns"), heading(result, "warning")
        yield Table(header, [(names, message) for message, names in concerned.items()])
