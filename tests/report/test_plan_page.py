"""The report and the workbook of a plan, from results that are made by hand."""

import io
import math
from dataclasses import replace
from statistics import NormalDist
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.figure import Figure
from rich.console import Console

from slfem.case.schema import stated
from slfem.messages import ResultWarning
from slfem.report.drawing import render_chart
from slfem.report.formats.folder import report_files
from slfem.report.formats.spreadsheets import as_xlsx
from slfem.report.formats.text import print_page
from slfem.report.page import Chart, PageTable
from slfem.report.pages.plan import MOST_DRAWN, plan_page
from slfem.studies.plan.condition import Location
from slfem.studies.plan.results import (
    Cost,
    Cover,
    FailureCurve,
    OptionResult,
    PlanResult,
    ZoneResult,
)
from tests.support import plain

BASE = {
    "concrete.cover": {"mean": 45, "sd": 6},
    "concrete.bar_diameter": 12,
    "criteria.service_life": 40,
    "criteria.target_beta": 1.3,
}
READINGS = {"concrete.cover": {"readings": [38, 42, 45, 47, 53]}}
CASE = plain(BASE | READINGS)
WORKS = {"removal_depth": 30, "diffusion_coefficient": 1e-12, "ageing_exponent": 0.45}
COATING = {"coating_resistance": 400, "coating_life": 20, "coating_renewed_every": 15}
REPAIRED = stated(plain(BASE | {"stage": [{"start": 5, **WORKS, **COATING}]}))
PRICE = {"per_area": 40, "removal": 3000, "material": 500, "coating": 45}
COSTS = {"currency": "EUR", "discount_rate": 0.02, "damage": 650, "damage_delay": 8}
ODD = "=1+1 <b>$\\frac$ _{x} [red] \x1b 桥" + "W" * 150


def option(name, beta, total=1000.0, **more):
    times = (0.0, 10.0, 20.0, 40.0, 60.0)
    betas = [beta + (40 - time) / 30 for time in times]
    pf = tuple(NormalDist().cdf(-each) for each in betas)
    shown = [each if math.isfinite(each) else None for each in betas]
    values = {
        "beta": shown[3],
        "pf": pf[3],
        "meets_target": beta >= 1.3,
        "service_life": 12.0 if beta < 1.3 else None,
        "cost": Cost(0.75 * total, 0.25 * total, total),
        "curve": FailureCurve(times, pf, tuple(shown)),
        "inputs": stated(CASE),
    }
    return OptionResult(name=name, **values | more)


def repair(name="Repair", beta=1.5, total=40_000.0):
    sizes = {"removal_depth": 30.0, "thickness": 40.0, "removed_volume": 6.0, "placed_volume": 8.0}
    return option(name, beta, total, start=5.0, coatings=3, inputs=REPAIRED, **sizes)


def zone(name, options, **more):
    passing = [each for each in options if each.meets_target and each.cost]
    values = {
        "area": 200.0,
        "verdict": "The verdict on the zone.",
        "cores": 2,
        "cover": Cover(45.0, 6.0, 5),
        "locations": (
            Location("007", 0.9, True, True, (10.0, 30.0, 50.0), (2.5, 1.5, 0.8)),
            Location("1-2", 0.2, False, False, (10.0, 30.0), (1.5, 0.5)),
        ),
        "critical_now": 0.25,
        "years_left": 0.0,
        "recommended": min(passing, key=lambda each: each.cost.total).name if passing else None,
        "closest": None,
        "warnings": (),
        "case": CASE,
        "inspect_by": 0.0,
        "more_cores": (),
    }
    return ZoneResult(name=name, options=tuple(options), **values | more)


def plan(*zones, costs=COSTS, warnings=()):
    options = [
        {"name": each.name} | ({**WORKS, **COATING, "price": PRICE} if each.start else {})
        for each in zones[0].options
    ]
    return PlanResult(
        inputs={"option": options} | ({"costs": costs} if costs else {}),
        title="Deck",
        verdict="The verdict.",
        passed=all(each.recommended for each in zones),
        chloride_unit="% of binder",
        currency="EUR" if costs else "",
        zones=zones,
        total_cost=None,
        notes=("A note on the survey.",),
        warnings=warnings,
    )


RAMP = zone("Ramp", [option("Nothing", 0.2), repair()])
BAYS = zone("Bays", [option("Nothing", 2.0), repair(beta=3.0)], years_left=None)
JOINT = zone("Joint", [option("Nothing", -1.0), repair(beta=0.9)], closest="Repair")


def odd_plan():
    """Twenty options, with every kind of β and of name."""
    options = [
        option(f"_{ODD}", math.inf, beta_interval=(3.1, None)),
        option("All fail", -math.inf),
        replace(option("Infinite", math.inf, 9e4), beta=math.inf),
        OptionResult(name="Unstated", can_be_built=False, note="The layer is too thin."),
        replace(repair("Too deep"), can_be_built=False, meets_target=False, note="It is too deep."),
        *(repair(f"Repair {n}", n / 6, 2e4 + 7e3 * n) for n in range(15)),
    ]
    bare = zone("No survey", options, locations=(), cover=Cover(45.0, 0.0, 0), case=plain(BASE))
    return plan(zone(ODD, options), bare)


def blocks(section, kind):
    return [block for block in section.blocks if isinstance(block, kind)]


def charts(page):
    return [chart for section in page.sections for chart in blocks(section, Chart)]


def section(page, title):
    return next(each for each in (*page.sections, *page.appendix) if each.title == title)


def terminal(page):
    console = Console(file=io.StringIO(), width=100)
    print_page(page, console)
    return console.file.getvalue()


def workbook(result):
    return openpyxl.load_workbook(io.BytesIO(as_xlsx(plan_page(result).sheets)))


def test_the_first_table_gives_each_decision_and_the_total():
    assert plan_page(plan(RAMP, BAYS)).sections[0].blocks[0].rows == [
        ["Ramp", "200", "Repair", "year\u00a05", "30", "40", "1.50", "30,000", "40,000"],
        ["Bays", "200", "Nothing", "–", "–", "–", "2.00", "750", "1,000"],
        ["Total", "400", "", "", "", "", "", "30,750", "41,000"],
    ]


def test_a_zone_without_an_option_stands_out_and_is_not_in_the_total():
    table = plan_page(plan(RAMP, JOINT)).sections[0].blocks[0]
    _, joint, total = table.rows
    assert table.alarming == [1]
    assert (joint[2], joint[6]) == ("NO OPTION MEETS THE TARGET. Closest: Repair", "(0.90)")
    assert ("without the zone" in total[2], total[-1]) == (True, "40,000")


def test_the_terminal_shows_the_decisions_and_the_warnings_alone():
    text = terminal(plan_page(plan(RAMP, BAYS, warnings=(ResultWarning("a", "Beware."),))))
    assert ("Beware." in text, "Cover" in text) == (True, False)
    assert len(text.splitlines()) < 16


def test_the_bill_discounts_each_item_from_its_own_year():
    _, *rows = workbook(plan(RAMP, BAYS, JOINT))["quantities"].values
    assert [row[4:9] for row in rows[:6]] == [
        (200, "m²", 5, 40, 8000),
        (6, "m³", 5, 3000, 18_000),
        (8, "m³", 5, 500, 4000),
        *((200, "m²", year, 45, 9000) for year in (5, 20, 35)),
    ]
    # Single-payment present worth factors at 2 %, for 5, 20 and 35 years.
    present = 30_000 * 0.90573 + 9000 * (0.90573 + 0.67297 + 0.50003)
    assert sum(row[9] for row in rows[:6]) == pytest.approx(present, rel=1e-5)
    assert [(row[0], row[3][:9]) for row in rows[6:]] == [
        ("Bays", "No work"),
        ("Joint", "No option"),
    ]


def test_work_after_the_service_life_is_not_in_the_bill():
    _, row = workbook(plan(zone("Ramp", [replace(repair(), start=40.0)])))["quantities"].values
    assert row[3] == "No work"


def test_without_costs_the_options_that_meet_the_target_have_their_quantities():
    result = plan(zone("Bays", [replace(each, cost=None) for each in BAYS.options]), costs=None)
    page = plan_page(result)
    table = page.sections[0].blocks[0]
    assert table.alarming == []
    assert [(row[2], *row[-3:]) for row in table.rows[:2]] == [
        ("Nothing", "–", "–", "–"),
        ("Repair", "6.0", "8.0", "3"),
    ]
    header, *rows = workbook(result)["quantities"].values
    assert (header[-1], {row[2] for row in rows}) == ("Year from now", {"alternative"})
    assert b"Works" not in report_files(page, result)["report.html"]


def test_names_stay_text_and_numbers_stay_numbers():
    book = workbook(odd_plan())
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert [row[1:5] for row in book["locations"].values][1:] == [
        ("007", 45, 0.9, 0.6),
        ("1-2", 45, 0.2, 0.6),
    ]


def test_odd_names_and_odd_betas_reach_every_file():
    result = odd_plan()
    page = plan_page(result)
    options = blocks(section(page, f"Zone 1: {ODD}"), PageTable)[-1]
    assert [(row[5], row[7]) for row in options.rows[:5]] == [
        ("> 3.10", "yes"),
        ("all fail", "no"),
        ("none fail", "yes"),
        ("", "cannot be built"),
        ("1.50", "cannot be built"),
    ]
    files = report_files(page, result)
    assert "quantities.xlsx" in files
    assert (b"<b>" in files["report.html"], b"too thin" in files["report.html"]) == (False, True)
    figures = [name for name in files if name.endswith(".svg")]
    assert figures == ["zone-1-condition.svg", "zone-1-options.svg", "zone-2-options.svg"]
    for name in figures:
        ElementTree.fromstring(files[name])


def test_every_option_that_can_be_built_is_drawn_on_its_side_of_the_target():
    figure = Figure()
    charts(plan_page(odd_plan()))[1].draw(figure)
    none_fail, all_fail, *_ = lines = figure.axes[0].lines[:-2]
    assert len({(line.get_color(), line.get_linestyle()) for line in lines}) == 18
    assert len(lines) == len(figure.axes[1].texts) == len(figure.legends[0].texts) - 2 == 18
    assert max(all_fail.get_ydata()) < 1.3 < min(none_fail.get_ydata())


def test_the_level_at_which_no_sample_fails_has_words_for_a_number():
    sound = zone("Soffit", [option("Nothing", math.inf, beta_interval=(3.7, None))])
    figure = Figure()
    charts(plan_page(plan(sound)))[1].draw(figure)
    axes = figure.axes[0]
    labels = {label.get_position()[1]: label.get_text() for label in axes.get_yticklabels()}
    (level,) = set(axes.lines[0].get_ydata())
    assert (labels[level], level > 3.7) == ("none fail", True)


def test_an_undecided_option_is_not_said_to_fail():
    page = plan_page(plan(zone("Ramp", [option("Nothing", 1.3, meets_target=None)])))
    assert page.sections[0].blocks[0].rows[0][2] == "NO OPTION IS SHOWN TO MEET THE TARGET"


def test_a_zone_in_which_nothing_can_be_built_has_a_page():
    result = plan(zone("Ramp", [OptionResult(name="Unstated", start=1.0, can_be_built=False)]))
    page = plan_page(result)
    assert page.sections[0].blocks[0].rows[0][2] == "NO OPTION MEETS THE TARGET"
    assert [bool(render_chart(chart)) for chart in charts(page)] == [True]


def test_a_warning_stands_once_beside_the_options_that_raise_it():
    of_zone, of_all, of_one = (ResultWarning("code", text) for text in ("Zone.", "All.", "One."))
    options = [
        option("Nothing", 0.2, warnings=(of_zone, of_all)),
        replace(repair(), warnings=(of_all, of_one)),
    ]
    page = plan_page(plan(zone("Ramp", options, warnings=(of_zone,))))
    rows = section(page, "Zone 1: Ramp").blocks[-1].rows
    assert rows == [["The zone", "Zone."], ["All options", "All."], ["Repair", "One."]]


def test_the_appendix_tells_a_zones_own_inputs_from_the_shared_ones():
    warm = replace(BAYS, case=plain(BASE | READINGS | {"exposure.temperature": 25}))
    page = plan_page(plan(RAMP, warm))

    def values(title):
        return {row[0]: row[1] for row in section(page, title).blocks[-1].rows}

    assert values("Inputs of zone 2: Bays")["exposure.temperature"] == "25"
    assert "concrete.cover" in values("Inputs of all zones")
    assert "concrete.cover" not in values("Inputs of zone 2: Bays")
    assert values("Inputs of option 2: Repair")["stage[1].ageing_exponent"] == "0.45"


def test_two_hundred_zones_keep_the_terminal_short_and_the_figures_few():
    zones = [*(replace(RAMP, name=f"Ramp {number}") for number in range(199)), JOINT]
    warnings = (
        *(ResultWarning("common", f"Common {n}.") for n in range(300)),
        ResultWarning("rare", "Rare."),
    )
    page = plan_page(plan(*zones, warnings=warnings))
    text = terminal(page)
    assert len(text.splitlines()) < 30
    assert all(part in text for part in ("Joint", "7,960,000", "Rare.", "295 more"))
    assert len(section(page, "All warnings").blocks) == 301
    assert len(section(page, "Decision for each zone").blocks[0].rows) == 201
    assert len(charts(page)) == 2 * MOST_DRAWN
    assert blocks(section(page, "Zone 200: Joint"), Chart)
    assert f"{MOST_DRAWN} of the 200" in section(page, "Basis of the decisions").blocks[-1]
