"""Plans on a small survey: the condition, the search, the close calls and the refusals."""

import copy
from pathlib import Path

import openpyxl
import pytest

import slfem
from slfem.case.plan_file import MAX_OPTIONS, MAX_ZONES
from slfem.studies.common.trials import sampled_trial
from tests.support import call, codes, messages

DEPTHS = (10, 20, 30, 40, 50)
HIGH, LOW = (2.4, 1.5, 0.8, 0.35, 0.12), (0.3, 0.19, 0.1, 0.04, 0.015)
MORTAR = {"diffusion_coefficient": {"mean": 0.5e-12, "cov": 0.2}, "ageing_exponent": 0.4}
PRICE = {"removal": 2000, "material": 1000}
PLAN = {
    "concrete": {"age": 25, "ageing_exponent": 0.3, "bar_diameter": 10},
    "criteria": {"critical_chloride": 0.6, "service_life": 30, "target_beta": 1.3},
    "analysis": {"samples": 1024},
    "survey": {"chloride": "cores.csv", "cover": "cover.csv"},
    "zone": [{"name": "North", "area": 100}, {"name": "South", "area": 50}],
    "option": [{"name": "Nothing"}],
    "costs": {"currency": "EUR", "discount_rate": 0.02, "damage": 400},
}
CUT = {"name": "Cut", "removal_depth": "least", **MORTAR, "price": PRICE}


def write_survey(north=(HIGH,) * 3, south=(LOW,) * 3, covers=range(45, 57), zones=None):
    names = zones or ("North", "South")
    with Path("cores.csv").open("w") as sheet:
        sheet.write("Core,Zone,Depth (mm),Chloride (% of binder)\n")
        for zone, cores in zip(names, (north, south), strict=True):
            for at, core in enumerate(cores):
                for depth, content in zip(DEPTHS, core, strict=True):
                    sheet.write(f"{zone[0]}{at + 1},{zone},{depth},{content * (1 + at / 20):.4f}\n")
    with Path("cover.csv").open("w") as sheet:
        sheet.write("Zone,Cover (mm)\n")
        sheet.writelines(f"{zone},{cover}\n" for zone in names for cover in covers)


@pytest.fixture(autouse=True)
def survey(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_survey()


def planned(overrides=None, **tables):
    return slfem.plan(copy.deepcopy(PLAN) | tables, overrides)


def refusal(overrides=None, **tables):
    with pytest.raises(slfem.InputError) as refused:
        planned(overrides, **tables)
    return str(refused.value)


def test_the_condition_comes_from_the_sheets():
    write_survey(covers=[28, 32] * 6)
    north, south = planned().zones
    assert (north.cores, north.cover.mean, north.cover.readings) == (3, 30, 12)
    assert north.cover.sd == pytest.approx(2 * (12 / 11) ** 0.5)
    assert [each.at_bars for each in north.locations] == pytest.approx([0.8, 0.84, 0.88], rel=1e-3)
    assert [each.critical for each in (*north.locations, *south.locations)] == [True] * 3 + [
        False
    ] * 3
    # Laplace's rule: after three critical places of three, a fourth is so with a chance of 0.8.
    assert north.critical_now == pytest.approx(0.8, abs=0.1)
    assert (north.years_left, north.recommended, north.closest) == (0, None, "Nothing")
    assert (south.critical_now, south.recommended) == (0, "Nothing")


def test_a_zone_without_an_answer_leaves_no_total():
    result = planned()
    assert (result.passed, result.total_cost) == (False, None)
    assert "North" in result.verdict


@pytest.mark.parametrize(
    "more",
    [{}, {"start": 3}, {"coating_resistance": 5, "price": PRICE | {"coating": 9}}],
    ids=["now", "later", "coated"],
)
def test_the_least_depth_meets_the_target_and_less_does_not(more):
    # A rule that asks for nothing leaves the decision to β.
    lenient = {"most_left": 9, "level": 9}
    north = planned(option=[CUT | more], removal_rule=lenient).zones[0]
    (option,) = north.options

    def at(depth):
        return sampled_trial(
            slfem.load_case(option.inputs, {"stage[1].removal_depth": depth}), "fe"
        )

    assert 0 < option.removal_depth == option.thickness < north.cover.mean
    assert slfem.run(slfem.load_case(option.inputs)).reliability.fe.beta == option.beta >= 1.3
    # A depth passes if β less one standard error does. No shallower one may.
    assert [
        depth
        for depth in range(1, round(option.removal_depth) + 1)
        if at(depth).beta_minus_se >= 1.3
    ] == [option.removal_depth]


def test_where_no_cut_is_needed_the_least_is_none():
    (option,) = planned(option=[CUT]).zones[1].options
    assert (option.removal_depth, option.placed_volume, option.meets_target) == (0, 0, True)
    assert slfem.run(slfem.load_case(option.inputs)).passed


def test_the_least_cut_clears_bars_that_are_critical():
    write_survey(covers=[28, 32] * 6)
    assert planned(option=[CUT]).zones[0].options[0].removal_depth == 30 + 10 + 20


def test_a_cut_that_ends_at_the_bars_cannot_be_built():
    options = [CUT | {"name": "Beside", "removal_depth": 60}, CUT | {"removal_depth": 85}]
    result = planned(option=options)
    assert result.zones[0].recommended == "Cut"
    assert "'Beside'" in messages(result, "cannot_be_built")
    assert "'Cut'" not in messages(result, "cannot_be_built")


def test_an_option_may_be_impossible_in_one_zone_alone():
    zones = [PLAN["zone"][0] | {"set": {"concrete.cover": 30}}, PLAN["zone"][1]]
    bare = {"name": "Mill", "removal_depth": 35, "thickness": 0, "price": {"removal": 1}}
    result = planned(zone=zones, option=[bare])
    assert [zone.options[0].can_be_built for zone in result.zones] == [False, True]
    assert "concrete.cover" in messages(result, "unused_input")


def test_too_few_cores_and_two_zones_are_named():
    assert {"few_cores", "two_zones"}.isdisjoint(codes(planned()))
    write_survey(north=[HIGH, HIGH, LOW, LOW], south=[LOW, LOW])
    result = planned()
    assert messages(result, "few_cores").startswith("South")
    assert "N1" in messages(result, "two_zones")
    write_survey(covers=[30, 31, 32, 60, 61, 62] * 4)
    assert "about 31 mm" in messages(planned(), "two_zones")


def test_a_runner_up_that_wins_at_another_rate_is_named():
    def warned(later_price):
        now = {"name": "Now", "thickness": 5, **MORTAR, "price": {"per_area": 100, "material": 0}}
        later = now | {
            "name": "Later",
            "start": 10,
            "price": {"per_area": later_price, "material": 0},
        }
        return messages(planned(option=[now, later]), "close_decision")

    # 130 in ten years is worth 107 at 2 %, and 88 at 4 %; 160 is worth 108 even then.
    assert "South: At a discount rate of 4 %, 'Later' is cheaper" in warned(130).replace(
        "North, ", ""
    )
    assert "discount rate" not in warned(160)


def test_options_that_cost_the_same_are_a_close_decision():
    same = [CUT | {"name": name, "removal_depth": 85} for name in ("One", "Other")]
    assert "'Other' costs the same as 'One'" in messages(planned(option=same), "close_decision")


def test_prices_may_have_units():
    """1 ft = 0.3048 m and 1 yd = 0.9144 m, by definition."""
    price = {"per_area": "$2 /ft²", "removal": "100 EUR/yd3", "material": "50 per CY"}
    result = planned(option=[CUT | {"removal_depth": 20, "price": price}])
    each = 2 / 0.3048**2 + 150 / 0.9144**3 * 0.02
    assert result.zones[1].options[0].cost.works == pytest.approx(50 * each)
    assert "price_missing" not in codes(result)
    assert "EUR and USD" in refusal(option=[CUT | {"price": PRICE | {"removal": "1 USD/m³"}}])


def test_a_price_per_area_may_cover_all_but_is_named():
    result = planned(option=[CUT | {"removal_depth": 20, "price": {"per_area": 80}}])
    assert "'Cut' has no price for removal and material" in messages(result, "price_missing")


def test_without_costs_there_are_quantities_alone():
    plan = {key: part for key, part in PLAN.items() if key != "costs"}
    result = slfem.plan(plan | {"option": [{"name": "Cut", "removal_depth": 85, **MORTAR}]})
    (option,) = result.zones[0].options
    assert (option.removed_volume, option.cost, result.total_cost) == (8.5, None, None)
    assert result.passed


def test_a_checkpoint_serves_other_prices(tmp_path):
    def total(removal):
        option = [CUT | {"price": {"removal": removal, "material": 0}}]
        plan = PLAN | {"option": option, "costs": {"discount_rate": 0, "damage": 0}}
        return slfem.plan(plan, checkpoint="out").total_cost

    first, saved = total(1000), (tmp_path / "out" / "checkpoint.jsonl").read_bytes()
    assert total(2000) == pytest.approx(2 * first)
    assert first > 0
    assert (tmp_path / "out" / "checkpoint.jsonl").read_bytes() == saved


NORTH, SOUTH = PLAN["zone"]


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({"zone": [NORTH, SOUTH | {"name": "Sud"}]}, "has the zone 'South', but the plan does not"),
        ({"zone": [NORTH, SOUTH, {"name": "West", "area": 1}]}, "West: cores.csv has no core"),
        ({"zone": [NORTH, SOUTH | {"cores": ["N1", "S1", "S2", "S3"]}]}, "'N1' is in the zones"),
        ({"zone": [NORTH, SOUTH | {"cores": ["S1"]}]}, "puts S2, S3 in zone 'South'"),
        ({"zone": [NORTH, SOUTH | {"cores": ["S9"]}]}, "S9"),
        ({"zone": [NORTH, SOUTH, NORTH]}, "are named 'North'"),
        ({"zone": [NORTH, SOUTH | {"area": -1}]}, "Zone 'South'"),
        ({"zone": [NORTH] * (MAX_ZONES + 1)}, str(MAX_ZONES)),
        ({"option": [CUT] * (MAX_OPTIONS + 1)}, str(MAX_OPTIONS)),
        ({"option": [CUT | {"removal_depth": "lest"}]}, 'or "least"'),
        ({"cost": {}}, "costs"),
        ({"analysis": {"method": "form"}}, "for slfem run alone"),
        ({"option": []}, "no option"),
        ({"option": [CUT | {"price": {"removal": 1}}]}, "'Cut' has no price for material"),
        ({"option": [CUT | {"thicknes": 5}]}, "Option 'Cut'"),
        ({"option": [{"name": "Cut", "removal_depth": "least", "price": PRICE}]}, "Option 'Cut'"),
        ({"repair": {"removal_depth": 5, **MORTAR}}, "[[option]]"),
        ({"costs": {"discount_rate": 3}}, "write 0.03"),
        ({"survey": {"chlorides": "cores.csv"}}, "survey.chlorides"),
    ],
)
def test_a_fault_is_named(tables, named):
    assert named in refusal(**tables)


def test_a_plan_is_not_taken_for_a_case():
    assert call("init", "--plan").status == 0
    assert "Use slfem plan" in call("run", "plan.toml").err
    assert call("init", "other", "--plan").status == 2  # It would overwrite the sheets.


def test_a_coating_from_a_data_sheet_is_the_same_where_no_cut_is_needed():
    film = {"coating_film": {"thickness": 0.3, "coefficient": 1e-14}}
    options = [
        {"name": "Coat", **film, "price": {"coating": 9}},
        CUT | film | {"price": PRICE | {"coating": 9}},
    ]
    alone, uncut = (each.inputs["stage"][0] for each in planned(option=options).zones[1].options)
    assert uncut["coating_resistance"] == pytest.approx(alone["coating_resistance"])


def test_a_zone_with_an_inspection_is_judged_by_its_updated_beta():
    seen = {"age": 25, "depths": DEPTHS, "chloride": HIGH}
    plan = {key: part for key, part in PLAN.items() if key != "survey"} | {
        "zone": [{"name": "Pier", "area": 10, "set": {"inspection": [seen]}}],
        "option": [CUT],
        "exposure": {"surface_chloride": {"mean": 3, "cov": 0.3}},
    }
    prior = {
        "concrete.cover": {"mean": 50, "sd": 5},
        "concrete.diffusion_coefficient": {"mean": 4e-12, "cov": 0.3},
    }
    residual = {"residual": {"depths": DEPTHS, "chloride": HIGH}}
    (option,) = slfem.plan(plan | residual, prior).zones[0].options
    again = slfem.run(slfem.load_case(option.inputs))
    assert option.beta == again.updated.beta != again.reliability.fe.beta
    assert option.meets_target


def test_a_zone_is_chosen_whatever_its_case():
    sheet = Path("cores.csv")
    sheet.write_text(sheet.read_text().replace("N3,North", "N3,north "))
    assert planned({"survey.zone": "North"}, zone=[NORTH]).zones[0].cores == 3


def test_both_sheets_may_be_in_one_workbook():
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name in ("cores", "cover"):
        sheet = book.create_sheet(name)
        for line in Path(f"{name}.csv").read_text().splitlines():
            sheet.append([float(cell) if cell[0].isdigit() else cell for cell in line.split(",")])
    book.save("all.xlsx")
    survey = {
        "chloride": "all.xlsx",
        "sheet": "cores",
        "cover": {"file": "all.xlsx", "sheet": "cover"},
    }
    assert planned(survey=survey).inputs == planned().inputs


def test_covers_without_zones_are_shared_with_a_warning():
    assert "zones_pooled" not in codes(planned())
    Path("cover.csv").write_text("Cover (mm)\n" + "\n".join(map(str, range(40, 60))))
    assert messages(planned(), "zones_pooled").startswith("North, South")


def test_an_option_that_fits_no_zone_leaves_the_others():
    bare = CUT | {"name": "Bare", "removal_depth": 90, "thickness": 10}
    result = planned(option=[bare, {"name": "Nothing"}])
    assert result.zones[1].recommended == "Nothing"
    assert "'Bare'" in messages(result, "cannot_be_built")


def test_what_has_no_effect_is_named():
    late = CUT | {"removal_depth": 20, "start": 35}
    zones = [NORTH, SOUTH | {"set": {"criteria.target_beta": 1}}]
    warned = messages(
        planned({"criteria.target_beta": 2}, zone=zones, option=[late]), "unused_input"
    )
    assert "year 35" in warned
    assert "South: The zone's own set" in warned


def test_a_least_depth_whose_layer_is_too_thin_to_build_is_warned_of():
    options = [zone.options[0] for zone in planned(option=[CUT]).zones]
    assert [0 < each.thickness < 30 for each in options] == [True, False]
    assert ["practical_minimum" in codes(each) for each in options] == [True, False]


def test_the_earlier_cores_of_a_sheet_count_beside_the_latest():
    """Two mild cores now, and three that were far worse ten years ago."""

    def beta(cores):
        rows = [
            f"N{number},North,{age},{depth},{content}"
            for number, (age, contents) in enumerate(cores)
            for depth, content in zip(DEPTHS, contents, strict=True)
        ]
        head = "Core,Zone,Age (years),Depth (mm),Chloride (% of binder)"
        Path("cores.csv").write_text("\n".join([head, *rows]))
        keys = {"concrete.cover": 45, "survey": {"chloride": "cores.csv"}}
        result = planned(keys, zone=PLAN["zone"][:1])
        assert slfem.plan(result.inputs).zones[0].options == result.zones[0].options
        return result.zones[0].options[0].beta

    now = [(25, (1.9, 0.8, 0.25, 0.07, 0.03))] * 2
    assert beta([*now, *[(15, HIGH)] * 3]) < beta(now) - 0.5


def test_a_verdict_names_the_interval_that_spans_the_target():
    north = planned(option=[{"name": "Nothing"}, CUT | {"removal_depth": 85}]).zones[0]
    low, high = north.options[0].beta_survey_interval
    assert low < 1.3 < high
    assert f"{low:.1f} to {high:.1f} for 'Nothing'" in north.verdict
    assert north.inspect_by <= north.years_left
    assert [each.cores for each in north.more_cores] == [3, 6, 12]
