"""The page of `slfem plan`: the decisions, and a section on each zone."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from slfem.messages import ResultWarning, Text, joined, say, wording
from slfem.report.figures.plan import condition_charts, option_charts
from slfem.report.finishing import finish_page
from slfem.report.page import Page, PageSection, PageTable
from slfem.report.pages import plan_workbook as plan_sheets
from slfem.report.pages.calculation import derivation_blocks
from slfem.report.pages.inputs import QuantityRow, quantity_table
from slfem.report.pages.measurements import MeasuredCore, next_survey_rows, profile_tables
from slfem.report.pages.plan_inputs import (
    plan_appendix,
    plan_basis,
    price_text,
    shared_quantities,
    zone_quantities,
)
from slfem.report.plan_options import (
    EMPTY_CELL,
    chosen_options,
    column_heading,
    format_area,
    format_life,
    format_money,
    has_costs,
    option_cells,
    option_named,
    plan_table,
    rounding_decision_notes,
    total_rounding_cost,
    yes_or_no,
)
from slfem.report.shown_units import rounded_cut_warnings, rounding_notes
from slfem.studies.common.survey_uncertainty import interval_words
from slfem.studies.plan.results import OptionResult, PlanResult, ZoneResult

MOST_DRAWN = 12
"""The number of zones that get figures, which take nearly all of a report's time and size."""
MOST_ROWS, MOST_WARNINGS = 12, 6
"""The limits for the first page and the terminal. The rest follows further on in the report."""


def plan_page(result: PlanResult) -> Page:
    drawn, shared = _zones_to_draw(result.zones), shared_quantities(result)
    sections = [
        *_decisions(result),
        PageSection(say("plan_page.basis"), list(_basis(result, drawn)), part="basis"),
        *plan_basis(result),
        *(
            zone_section(result, zone, number, shared, with_figures=zone.name in drawn)
            for number, zone in enumerate(result.zones, 1)
        ),
    ]
    if len(result.warnings) > MOST_WARNINGS:
        messages = [warning.message for warning in result.warnings]
        sections.append(PageSection(say("plan_page.all_warnings"), messages, part="limits"))
    case = result.zones[0].case
    of_rounding = [text for zone in result.zones for text in rounding_warnings(result, zone)]
    page = Page(
        title=result.title,
        subject=say("plan_page.subject"),
        verdict=joined([result.verdict, *of_rounding]),
        passes=result.passed,
        key_notes=rounding_notes(case),
        sections=sections,
        warnings=_first_warnings(result.warnings),
        appendix=list(plan_appendix(result)),
        sheets={
            "quantities": lambda: plan_sheets.bill_of_quantities(result),
            "options": lambda: plan_sheets.option_rows(result),
            "locations": lambda: plan_sheets.location_rows(result),
        },
        workbook="quantities",
    )
    zones = [(zone.area, zone.case) for zone in result.zones]
    return finish_page(page, case, [zones, result.inputs["option"], result.inputs.get("costs")])


def _decisions(result: PlanResult) -> Iterator[PageSection]:
    """The table of the zones. One that is too long for the first page follows a summary."""
    by_zone = _zone_table(result)
    notes = [say("plan_page.costs_are" if has_costs(result) else "plan_page.no_costs")]
    if (added := total_rounding_cost(result)) >= 1:
        notes.append(say("plan_page.added_as_built", added=added, currency=result.currency))
    if any(zone.closest and not chosen_options(zone) for zone in result.zones):
        notes.append(say("plan_page.in_brackets"))
    is_short = len(by_zone.rows) <= MOST_ROWS + 1
    if not is_short:
        yield PageSection(
            say("plan_page.summary"), list(_summary(result)), in_terminal=True, part="finding"
        )
    yield PageSection(
        say("plan_page.decisions"), [by_zone, joined(notes)], in_terminal=is_short, part="finding"
    )


def _zone_table(result: PlanResult) -> PageTable:
    rows: list[dict[str, Text]] = []
    alarming = []
    for zone in result.zones:
        own: dict[str, Text] = {"zone": zone.name, "area": format_area(zone.area)}
        if not chosen_options(zone):
            alarming.append(len(rows))
            rows.append(own | _closest_cells(zone))
        for option in chosen_options(zone):
            rows.append(own | {"decision": option.name} | option_cells(zone, option))
            own = {"zone": zone.name}  # The area is counted once.
    rows.append({"zone": say("plan_page.total")} | _total_cells(result))
    last = ("works", "total") if has_costs(result) else ("removed", "placed", "coatings")
    columns = ("zone", "area", "decision", "when", "depth", "thickness", "beta", *last)
    return plan_table(result, columns, rows, bold=[len(rows) - 1], alarming=alarming)


def _closest_cells(zone: ZoneResult) -> dict[str, Text]:
    is_open = any(option.meets_target is None for option in zone.options)
    finding = say("plan_page.none_proven" if is_open else "plan_page.no_option")
    closest = option_named(zone, zone.closest)
    if closest is None:
        return {"decision": finding}
    cells: dict[str, Text] = {
        column: say("plan_page.of_closest", cell=cell)
        for column, cell in option_cells(zone, closest).items()
        if cell != EMPTY_CELL
    }
    return cells | {"decision": say("plan_page.closest", finding=finding, name=closest.name)}


def _total_cells(result: PlanResult) -> dict[str, Text]:
    """The cells of the total row. If a zone has no decision, they are marked as a partial sum."""
    decided = [zone for zone in result.zones if chosen_options(zone)]
    if not decided or not has_costs(result):
        return _sums(result.zones)
    left_out = len(result.zones) - len(decided)
    part = {"decision": say("plan_page.part_total", count=left_out)} if left_out else {}
    return _sums(decided) | part


def _sums(zones: Sequence[ZoneResult]) -> dict[str, Text]:
    cells: dict[str, Text] = {
        "zones": str(len(zones)),
        "area": format_area(sum(zone.area for zone in zones)),
    }
    chosen = (option_named(zone, zone.recommended) for zone in zones)
    if costs := [option.cost for option in chosen if option and option.cost]:
        cells["works"] = format_money(sum(cost.works for cost in costs))
        cells["total"] = format_money(sum(cost.total for cost in costs))
    return cells


def _summary(result: PlanResult) -> Iterator[Text | PageTable]:
    """The zones, added up by their decision."""
    groups: dict[Text, list[ZoneResult]] = defaultdict(list)
    for zone in result.zones:
        if chosen_options(zone):
            groups[zone.recommended or say("plan_page.to_choose")].append(zone)
    rows = [{"decision": name} | _sums(zones) for name, zones in groups.items()]
    total = _total_cells(result)
    label = joined([say("plan_page.total"), total.get("decision", "")])
    rows.append(total | {"decision": label})
    if unsolved := [zone for zone in result.zones if not chosen_options(zone)]:
        rows.insert(0, {"decision": say("plan_page.no_option")} | _sums(unsolved))
    columns = ("decision", "zones", "area", *(("works", "total") if has_costs(result) else ()))
    yield plan_table(result, columns, rows, bold=[len(rows) - 1], alarming=[0] if unsolved else [])
    if unsolved:
        yield say("plan_page.open_zones", names=[zone.name for zone in unsolved])
    yield say("plan_page.many_zones", count=len(result.zones))


def _first_warnings(warnings: Sequence[ResultWarning]) -> Sequence[ResultWarning]:
    """The warnings for the first page. The codes take turns, so that no kind crowds out another."""
    if len(warnings) <= MOST_WARNINGS:
        return warnings
    seen: Counter[str] = Counter()
    turns = []
    for position, warning in enumerate(warnings):
        turns.append((seen[warning.code], position))
        seen[warning.code] += 1
    kept = sorted(position for _, position in sorted(turns)[: max(MOST_WARNINGS, len(seen))])
    shown = [warnings[position] for position in kept]
    if left := len(warnings) - len(shown):
        shown.append(replace(shown[-1], message=str(say("plan_page.more_warnings", count=left))))
    return shown


def _zones_to_draw(zones: Sequence[ZoneResult]) -> list[str]:
    def urgency(zone: ZoneResult) -> tuple[bool, float, float]:
        option = option_named(zone, zone.recommended)
        return (
            not chosen_options(zone),
            option.cost.total if option and option.cost else 0.0,
            zone.area,
        )

    return [zone.name for zone in sorted(zones, key=urgency, reverse=True)[:MOST_DRAWN]]


def _basis(result: PlanResult, drawn: Sequence[str]) -> Iterator[Text]:
    criteria = (zone.case.criteria for zone in result.zones)
    (_, life), *others = {(each.target_beta, each.service_life) for each in criteria}
    target = say("plan_page.targets_differ") if others else say("plan_page.target", life=life)
    yield joined([target, say("plan_page.share_of_zone")])
    if costs := result.inputs.get("costs"):
        damage = say("plan_page.no_damage")
        if costs.get("damage"):
            price, delay = price_text(result, costs["damage"], "m²"), costs.get("damage_delay", 0)
            damage = say("plan_page.damage", price=price, delay=delay)
        yield joined([say("plan_page.rule", rate=100 * costs["discount_rate"]), damage])
    yield say("plan_page.columns")
    if len(drawn) < len(result.zones):
        yield say("plan_page.some_drawn", drawn=len(drawn), count=len(result.zones), names=drawn)


def zone_section(
    result: PlanResult,
    zone: ZoneResult,
    number: int,
    shared: Sequence[QuantityRow],
    with_figures: bool,
) -> PageSection:
    """A zone's condition, options and warnings. The quantities `shared` by all are not repeated."""
    own = [row for row in zone_quantities(zone) if row not in shared]
    blocks = [
        joined([zone.verdict, *rounding_warnings(result, zone)]),
        _condition_table(result, zone),
        *_location_tables(result, zone),
        *derivation_blocks(zone.case, with_residual=False),
        *([quantity_table(own)] if own else ()),
        *(condition_charts(result, zone, number) if with_figures else ()),
        *_option_table(result, zone),
        *(option_charts(result, zone, number) if with_figures else ()),
        *_warning_table(result, zone),
    ]
    return PageSection(say("plan_page.zone", number=number, name=zone.name), blocks)


def rounding_warnings(result: PlanResult, zone: ZoneResult) -> Iterator[Text]:
    """Warnings on a chosen depth that is unsound, or not the cheapest, once it is rounded."""
    yield from rounding_decision_notes(result, zone)
    for option in chosen_options(zone):
        for warning in rounded_cut_warnings(zone.case, option.removal_depth):
            yield say("plan_page.rounded_cut", zone=zone.name, name=option.name, warning=warning)


def _condition_table(result: PlanResult, zone: ZoneResult) -> PageTable:
    criteria, cover = zone.case.criteria, zone.cover
    read = "plan_page.cover_read" if cover.readings else "plan_page.cover_stated"
    threshold = criteria.critical_chloride.mean
    critical = sum(location.critical for location in zone.locations)
    counted = say("plan_page.count_of", critical=critical, count=len(zone.locations))
    left: Text = wording.life(zone.years_left, zone.case.analysis.horizon)
    if zone.years_left and zone.years_left >= 1:
        left = say("units.years", count=zone.years_left, number=format_life(zone.years_left))
    required = say("plan_page.requirement", beta=criteria.target_beta, life=criteria.service_life)
    rows: list[tuple[Text, Text]] = [
        (say("plan_page.area"), say("plan_page.square_metres", area=format_area(zone.area))),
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
    return PageTable((column_heading(result, "condition"), column_heading(result, "value")), rows)


def _location_tables(result: PlanResult, zone: ZoneResult) -> Iterator[Text | PageTable]:
    cores = [
        MeasuredCore(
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
    yield from profile_tables(cores, [say("plan_page.at_bars"), column_heading(result, "critical")])
    if not all(location.measured for location in zone.locations):
        yield say("plan_page.extrapolated")


def _option_table(result: PlanResult, zone: ZoneResult) -> Iterator[Text | PageTable]:
    rows = [
        option_cells(zone, option)
        | {
            "option": say("plan_page.numbered", number=number, name=option.name),
            "meets": _status_cell(zone, option),
        }
        for number, option in enumerate(zone.options, 1)
    ]
    last = ("works", "damage", "total") if has_costs(result) else ("removed", "placed")
    columns = ("option", "when", "depth", "thickness", "coatings", "beta", "lasts", "meets", *last)
    chosen = [at for at, option in enumerate(zone.options) if option.name == zone.recommended]
    yield plan_table(result, columns, rows, bold=chosen)
    if intervals := [
        say("zone.of_option", name=option.name, interval=interval_words(interval))
        for option in zone.options
        if (interval := option.beta_survey_interval) and interval != (None, None)
    ]:
        yield say("zone.intervals", intervals=intervals)
    for option in zone.options:
        if option.note:
            yield say("plan_page.option_note", name=option.name, note=option.note)


def _status_cell(zone: ZoneResult, option: OptionResult) -> Text:
    if not option.can_be_built:
        return say("plan_page.cannot_be_built")
    if option.name == zone.closest and option.meets_target is False:
        return say("plan_page.is_closest")
    return yes_or_no(option.meets_target)


def _warning_table(result: PlanResult, zone: ZoneResult) -> Iterator[PageTable]:
    """Each warning once, beside the options that raise it."""
    concerned: dict[str, Text] = {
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
        header = column_heading(result, "concerns"), column_heading(result, "warning")
        yield PageTable(header, [(names, message) for message, names in concerned.items()])
