"""A report in US units. An inch is 25.4 mm, a foot 0.3048 m and a yard 0.9144 m, by definition."""

import json
import re
from dataclasses import replace
from fractions import Fraction

import pytest

import slfem
from slfem.messages import in_units, say
from slfem.report.drawing import draw_chart
from slfem.report.shown_units import rounded_cut_warnings
from tests.report.gallery import (
    EXAMPLES,
    KINDS,
    US,
    all_that_is_read,
    appendix,
    charts_of,
    html_of,
    main_part,
    page_of,
    read,
    result_of,
    words,
)
from tests.report.test_main_part import OF_THE_OPERATOR
from tests.support import PLAIN, QUAY_WALL, as_json, call, plain, published

SI = re.compile(r"\b(?:mm|cm|MPa|kN)\b|(?<![a-z])m[²³]|°C|\d m\b|\(m\)")


def in_mm(inches):
    return 25.4 * float(sum(map(Fraction, inches.split())))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "fit"])
def test_no_si_unit_is_left_in_the_main_part(kind):
    assert SI.findall(read(kind)) == []


def test_the_search_finds_the_units_of_an_si_report():
    assert {"mm", "m²", "°C"} <= {*SI.findall(read("fit"))}


def test_the_inputs_read_as_they_were_typed():
    for typed in ("0.625 in", "635 lb/yd³", "50 °F", "9,600 ft²", "0.06 in²/yr", "450 USD per yd³"):
        assert typed in read("plan")


def test_a_scatter_of_temperature_has_no_offset():
    assert "Mean temperature T 50 °F normal, sd 9 " in read("run")


def test_json_stays_in_si():
    found = json.loads(as_json(result_of("removal")))
    assert found["verdict"].startswith(f"Remove {found['recommended']['depth']} mm")
    assert found["inputs"]["concrete"]["cover"]["mean"] == 60


@pytest.mark.parametrize(
    ("depth", "thickness", "shown"),
    [
        (31.75, 44.45, "Remove 1 1/4 in and put 1 3/4 in back."),
        (32, 32, "Remove 1 3/8 in and put 1 3/8 in back."),
        # Each rounded on its own, 1 in and 1 1/4 in would leave 3 mm less cover.
        (22.3, 31.7, "Remove 1 in and put 1 3/8 in back."),
    ],
)
def test_a_cut_is_rounded_up_and_its_layer_keeps_the_cover(depth, thickness, shown):
    assert in_units(say("removal.action_refill", depth=depth, thickness=thickness), "us") == shown


def test_an_allowed_depth_is_rounded_down():
    assert "just past 1 1/8 in" in in_units(say("removal.deeper_is_worse", depth=31.7), "us")


def test_the_verdict_and_the_figure_give_the_same_rounded_cut():
    result = result_of("removal")
    page = page_of(result)
    cut = in_mm(re.match(r"Remove ([\d/ ]+) in", page.verdict)[1])
    assert 0 <= cut - result.recommended.depth < 25.4 / 8
    assert draw_chart(charts_of(page)[0]).axes[0].patches[0].get_width() == pytest.approx(cut)


def test_the_cover_that_a_design_leaves_follows_from_the_rounded_thickness():
    verdict = page_of(result_of("design")).verdict
    thickness, cover = re.search(r"is ([\d/ ]+) in, by .* cover is ([\d.]+) in", verdict).groups()
    assert 25.4 * float(cover) == pytest.approx(60 - 22 + in_mm(thickness), abs=0.13)


@pytest.mark.parametrize(
    ("depth", "passing", "said"),
    [
        (49, (), "would end at the bars"),
        (47, (), ""),
        (33, [(20, 34)], "deeper than"),
        (31, [(20, 34)], ""),
    ],
)
def test_a_cut_that_rounding_makes_unsound_is_pointed_out(depth, passing, said):
    case = plain({"concrete.bar_diameter": 12, "report.units": "us"})
    found = rounded_cut_warnings(case, depth, passing)
    assert [said in str(text) for text in found] == ([True] if said else [])


def test_that_stands_in_the_verdict_of_a_plan():
    result = result_of("plan")
    zone = result.zones[1]
    near = replace(zone.options[-1], removal_depth=zone.cover.mean - 0.01, meets_target=True)
    zone = replace(zone, options=(*zone.options[:-1], near), recommended=near.name)
    assert "would end at the bars" in page_of(replace(result, zones=(zone,))).verdict


def test_the_closest_option_of_a_zone_without_an_answer_is_in_inches():
    result = result_of("plan")
    zone = result.zones[1]
    failing = tuple(replace(each, meets_target=False) for each in zone.options)
    zone = replace(zone, options=failing, recommended=None, closest="Deep removal")
    assert "(4 1/4) (4 1/4)" in main_part(page_of(replace(result, zones=(zone,))))


def test_a_plan_says_what_rounding_adds_and_when_that_changes_the_cheapest():
    """0.1 in more over 4,000 ft² is 1.235 yd³, at 1,500 to remove and 650 to refill: 2,654."""
    result = result_of("plan")
    zone = result.zones[1]
    *_, other, deep = zone.options
    deep = replace(deep, removal_depth=4.15 * 25.4, thickness=4.15 * 25.4, meets_target=True)

    def page(gap):
        cost = replace(other.cost, total=deep.cost.total + gap)
        options = replace(other, meets_target=True, cost=cost), deep
        return page_of(
            replace(result, zones=(replace(zone, options=options, recommended=deep.name),))
        )

    assert "adds 2,654 USD to these works" in main_part(page(3000))
    assert "less than" not in page(3000).verdict
    assert "Mill and overlay costs 654 USD less than Deep removal" in page(2000).verdict


def test_a_design_gives_each_beta_beside_the_length_that_it_is_of():
    result = result_of("design")
    assert f"(computed: {result.fe.value / 25.4:.3g} in) {result.fe.beta:.2f}" in read("design")


def test_the_table_of_a_removal_rounds_as_its_verdict_does():
    """12.2 mm is under 1/2 in, but the whole 13 mm that would be recommended are not."""
    result = result_of("removal")
    rule = replace(result.rule, depth=12.2, ranges=((12.2, 60.0),))
    assert "residual chloride 5/8 5/8 to 2 1/4" in main_part(page_of(replace(result, rule=rule)))


def test_ticks_stand_where_their_inches_are():
    (chart,) = (each for each in charts_of(page_of(result_of("run"))) if each.name == "profiles")
    axis = draw_chart(chart).axes[0].xaxis
    labels = [float(label.get_text()) for label in axis.get_ticklabels()]
    assert list(axis.get_ticklocs()) == pytest.approx([25.4 * label for label in labels])
    assert {1.0, 2.0} <= {*labels}


def test_the_bill_of_quantities_is_in_yards_and_comes_to_the_same_money():
    result = result_of("plan")
    _, *rows = page_of(result).sheets["quantities"]()
    area, removed, _ = (row for row in rows if row[0] == "Shoulders")
    assert area[4:8] == [pytest.approx(4000), "ft²", 0, pytest.approx(6)]
    assert removed[3:6] == [
        "Remove concrete, 4 1/4 in deep",
        pytest.approx(4000 * 4.25 / 12 / 27),
        "yd³",
    ]
    works = result.zones[1].options[-1].cost.works
    assert sum(row[-1] for row in rows if row[0] == "Shoulders") == pytest.approx(works)


def test_rows_from_a_checkpoint_are_still_in_inches_and_free_of_keys(tmp_path):
    def sweep():
        return slfem.sweep(QUAY_WALL, US, vary={"concrete.cover": [50]}, checkpoint=tmp_path)

    first, again = sweep(), sweep()
    assert (again.reused, list(again.rows)) == (1, list(first.rows))
    text = main_part(page_of(again))
    assert "within 0.394 in of the steel" in text
    assert ("With that credit" in text, "credit_age" in text) == (True, False)
    assert "versions" not in as_json(again)


def test_an_option_that_cannot_be_stated_is_explained_in_inches():
    source = {"name": "Too thin 50 mm", "removal_depth": "4 in", "thickness": "0.5 in"}
    source |= {"diffusion_coefficient": 1e-12, "ageing_exponent": 0.3}
    source["price"] = {"removal": 1, "material": 1}
    result = slfem.plan(EXAMPLES / "us-deck.toml", US | {"option": [source]})
    assert "Too thin 50 mm: A cut of 4 in leaves the steel bare" in main_part(page_of(result))


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("concrete.cover", "2:2.5:0.5 in", [50.8, 63.5]),
        ("concrete.cover", "2in:2.5in:0.5in", [50.8, 63.5]),
        ("exposure.temperature", "41:50:9 °F", [5, 10]),
        ("exposure.temperature.sd", "9:18:9 °F", [5, 10]),
        ("exposure.surface_chloride", "2:3:1 % of binder", ["2 % of binder", "3 % of binder"]),
    ],
)
def test_vary_takes_a_unit(key, text, values):
    result = slfem.sweep(QUAY_WALL, {"analysis.samples": 64}, vary={key: text})
    assert [row["values"][key] for row in result.rows] == pytest.approx(values)
    assert not any("error" in row for row in result.rows)


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [
        ("concrete.cover=40mm:3in:5mm", "one unit for all three"),
        ("concrete.cover=2in:3:1", "one unit for all three"),
        ("concrete.cover=2:3:1 kg", "mm"),
        ("concrete.cover.cov=0.1:0.2:0.1 in", "no key that takes one"),
    ],
)
def test_vary_refuses_a_unit_that_is_unclear(assignment, cause):
    called = call("sweep", QUAY_WALL, "--vary", assignment)
    assert (called.status, cause in called.err) == (2, True)


def test_a_sweep_points_out_a_rounded_cut_that_ends_at_the_bars():
    repair = {"removal_depth": 20, "diffusion_coefficient": 1e-13, "ageing_exponent": 0.5}
    # The limit on residual chloride asks for 48.5 mm, just in front of the bars at 50 mm.
    residual = {"shape": "interpolate", "depths": [0, 48, 49], "chloride": [1, 1, 0]}
    changes = {"repair": repair, "residual": residual, "report.units": "us"}
    result = slfem.sweep(PLAIN, changes, vary={"concrete.bar_diameter": [12]}, study="removal")
    assert result.rows[0]["recommended"]["depth"] == 49
    assert "Row 1: Rounded up to 2 in, the cut would end at the bars" in main_part(page_of(result))


@pytest.mark.dolfinx
def test_a_cracked_section_has_neither_si_units_nor_keys():
    cracks = {"shape": "crack", "crack_width": 0.2, "crack_depth": 30, "crack_spacing": 200}
    page = page_of(
        slfem.run(plain({"section": cracks | {"refinement": 0.4}, "report.units": "us"}))
    )
    text = all_that_is_read(page)
    assert "On cracks of 0.00315 to 0.0165 in" in text
    assert (SI.findall(text), OF_THE_OPERATOR.findall(text)) == ([], [])


def test_a_sweeps_failed_row_is_in_inches_wherever_it_is_quoted():
    """A cover of 60 mm is 2.36 in."""
    result = slfem.sweep(
        QUAY_WALL, US | {"repair.thickness": 10}, vary={"repair.removal_depth": "0:100:100"}
    )
    quoted = re.findall(r"the cover is ([\d.]+ \w+)", words(html_of(page_of(result))))
    assert (len(quoted) >= 3, set(quoted)) == (True, {"2.36 in"})


def test_the_source_of_a_cover_from_a_file_is_in_inches(tmp_path):
    path = tmp_path / "covers.csv"
    path.write_text("Cover (mm)\n" + "50.8\n63.5\n76.2\n" * 10)
    result = slfem.run(published("quay-wall", US | {"concrete.cover": {"file": str(path)}}))
    assert "From 30 readings of 2 to 3 in " in main_part(page_of(result))


def test_a_correlation_length_is_in_inches_in_the_appendix_too():
    """2,000 mm are 78.7 in."""
    assert "correlation over 78.7 in" in appendix(page_of(result_of("beam")))
