"""Which rows a sweep makes, and what it gives for each."""

import csv
import json
import math
import pickle

import openpyxl
import pytest
from scipy import special

import slfem
from slfem.case.schema import stated
from slfem.studies.sweep.cases import Cases
from slfem.studies.sweep.variation_table import table_variations
from slfem.studies.sweep.variations import grid_variations
from tests.support import CASES, PLAIN, QUAY_WALL, as_json, call, codes, published, tau

QUICK = ("--set", "analysis.samples=512")


def erfc_content(cover, surface=3.0):
    return surface * special.erfc(cover / (2 * math.sqrt(tau(5e-12, 0.3, 100))))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1:0.7:0.2", (0.1, 0.3, 0.5, 0.7)),
        ("1e-12:3e-12:1e-12", (1e-12, 2e-12, 3e-12)),
        ("60:40:-10", (60, 50, 40)),
        ("20:60:15", (20, 35, 50, 60)),
        ("5:5:1", (5,)),
    ],
)
def test_a_range_has_both_ends_and_no_drift(text, values):
    assert grid_variations({"key": text}).axes["key"] == values


def test_a_grid_follows_the_closed_form_and_survives_a_bad_row():
    vary = {"concrete.cover": [40, -1, 60], "exposure.surface_chloride": "2:3:1"}
    result = slfem.sweep(PLAIN, vary=vary)
    assert [tuple(row["values"].values()) for row in result.rows] == [
        (cover, surface) for cover in (40, -1, 60) for surface in (2, 3)
    ]
    for row in (*result.rows[:2], *result.rows[-2:]):
        expected = erfc_content(*row["values"].values())
        assert row["deterministic"]["peak_at_steel"] == pytest.approx(expected, abs=1e-4)
    assert "concrete.cover = -1 is out of range" in result.rows[2]["error"]
    assert codes(result) == ["rows_failed"]
    assert pickle.loads(pickle.dumps(result.rows)) == list(result.rows)


def test_a_row_is_the_run_of_its_case(tmp_path):
    vary = ("--vary", "concrete.cover=50:50:1")
    called = call("sweep", QUAY_WALL, *vary, *QUICK, "--json", "--out", tmp_path)
    (row,) = called.json["rows"]
    case = published("quay-wall", {"analysis.samples": 512, "concrete.cover.mean": 50})
    run = json.loads(as_json(slfem.studies.run.assessment.assess(case, with_dolfinx=False)))
    for model in run["reliability"].values():
        del model["curve"]
    for name in ("deterministic", "reliability", "warnings"):
        assert row[name] == run[name]
    assert json.loads((tmp_path / "result.json").read_text()) == called.json
    (line,) = csv.DictReader((tmp_path / "sweep.csv").open())
    assert float(line["reliability.fe.beta"]) == pytest.approx(run["reliability"]["fe"]["beta"])


def test_removal_and_design_rows_have_their_own_fields():
    vary = {"criteria.service_life": [100], "concrete.cover": [50]}
    result = slfem.sweep(PLAIN, vary=vary, study="design", find="cover")
    expected = 2 * math.sqrt(tau(5e-12, 0.3, 100)) * special.erfcinv(0.6 / 3)
    assert result.rows[0]["fe"]["value"] == pytest.approx(expected, abs=0.1)
    assert "concrete.cover has no effect" in result.warnings[0].message
    source = CASES / "sealed-beyond-rule.toml"
    fixed = {
        key: value.mean
        for key, value in slfem.case.schema.quantities(slfem.load_case(source)).items()
    }
    (row,) = slfem.sweep(source, fixed, vary={"analysis.seed": [1]}, study="removal").rows
    assert row["rule"]["depth"] == pytest.approx(30.3, abs=0.1)  # By a separate solver.
    assert "curve" not in row


def test_no_row_is_said_to_fail_when_all_have_a_result():
    assert "rows_failed" not in codes(slfem.sweep(PLAIN, vary={"concrete.cover": [40, 60]}))


@pytest.mark.parametrize(
    ("key", "warns"), [("concrete.cover", True), ("criteria.service_life", False)]
)
def test_only_the_value_that_a_design_looks_for_is_unused(key, warns):
    result = slfem.sweep(PLAIN, vary={key: [50]}, study="design", find="cover")
    assert ("unused_input" in codes(result)) == warns


@pytest.mark.parametrize("study", ["nomogram", "transport", "remove"])
def test_a_study_that_is_not_registered_for_sweeps_is_refused(study):
    with pytest.raises(slfem.InputError) as raised:
        slfem.sweep(PLAIN, vary={"concrete.cover": [50]}, study=study)
    assert raised.value.args[0].code == "sweep.unknown_study"


@pytest.mark.parametrize("keys", [1, 2, 3])
def test_lines_contours_and_ranges_are_drawn_despite_a_failed_row(keys, tmp_path):
    ranges = ["concrete.cover=-20:80:50", "exposure.temperature=5:25:20", "analysis.seed=1:2:1"]
    vary = [f"--vary={each}" for each in ranges[:keys]]
    called = call("sweep", CASES / "new-deck.toml", *vary, *QUICK, "--out", tmp_path)
    assert called.status == 0, called.err
    assert {path.name for path in tmp_path.glob("*.svg")} == {"beta.svg", "service-life.svg"}


BETA = {"dist": "beta", "min": 0, "max": 1}


@pytest.mark.parametrize(
    ("given", "values", "expected"),
    [
        ({"mean": 0.3, "cov": 0.2}, {"": 0.5}, {"dist": "normal", "mean": 0.5, "cov": 0.2}),
        (BETA | {"mean": 0.3, "sd": 0.1}, {".mean": 0.5}, BETA | {"mean": 0.5, "sd": 0.1}),
        (None, {"": 0.5}, BETA | {"mean": 0.5, "sd": 0.12}),
        (None, {".sd": 0.1}, BETA | {"mean": 0.3, "sd": 0.1}),
        (0.3, {".mean": 0.5}, 0.5),
        (0.3, {".sd": 0.1, "": 0.5}, {"dist": "normal", "mean": 0.5, "sd": 0.1}),
        (
            {"dist": "uniform", "min": 0.2, "max": 0.4},
            {"": 0.5},
            {"dist": "uniform", "min": 0.4, "max": 0.6},
        ),
    ],
)
def test_a_number_moves_the_mean_and_keeps_the_scatter(given, values, expected):
    concrete = {"cover": 50, "diffusion_coefficient": 5e-12, "cement": "CEM I"}
    key = "concrete.ageing_exponent"
    cases = Cases(PLAIN | {"concrete": concrete}, {} if given is None else {key: given})
    case = cases.load({key + part: value for part, value in values.items()})
    assert stated(case)["concrete"]["ageing_exponent"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--vary concrete.covr=1:99999:1", "Did you mean cover?"),
        ("--vary concrete.cover.sigma=1:2:1", "unknown key sigma"),
        ("--vary concrete.cover=1:1000:1 --vary analysis.seed=1:1e9:1", "1,000,000,000,000 rows"),
        ("--vary concrete.cover=40:60:0", "Change the step"),
        ("--vary concrete.cover=40:60", "is not FROM:TO:STEP"),
        ("--vary concrete.cover=3000:4000:500", "No row could be computed"),
        ("--vary concrete.cover=1:2:1 --vary concrete.cover.mean=1:2:1", "the same thing"),
        ("--vary concrete.cover=1:99999:1 --set exposure.temperature=500", "out of range"),
        ("--vary concrete.cover=1:2:1 --find cover", "--find goes with"),
        ("--vary concrete.cover=1:2:1 --study design", "needs --find"),
        ("--vary concrete.cover=1:2:1 --table a.csv", "Give either"),
        ("", "Give either"),
    ],
)
def test_what_spoils_every_row_is_bad_input(arguments, message, tmp_path):
    called = call("sweep", QUAY_WALL, *arguments.split(), "--out", tmp_path / "out")
    assert (called.status, message in called.err) == (2, True), called.err
    assert not (tmp_path / "out").exists()


def read(path):
    return [(row.name, row.problem or row.values) for row in table_variations(path, None).iterate()]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name,concrete.cover,exposure.sealed\nSüd,52.5,true\n,,false\n", "utf-8"),
        (
            "Bauteil;Concrete.Cover;exposure.sealed;Notes\r\nSüd;52,5;WAHR;a\r\n;;FALSCH\r\n",
            "cp1252",
        ),
        ('concrete.cover\tName\texposure.sealed\n"52.5"\tSüd\tTRUE\n\t\tno\n\t\t\n', "utf-16"),
    ],
)
def test_a_table_is_read_however_it_was_saved(text, encoding, tmp_path):
    (path := tmp_path / "members.csv").write_bytes(text.encode(encoding))
    assert read(path) == [
        ("Süd", {"concrete.cover": 52.5, "exposure.sealed": True}),
        ("row 3", {"exposure.sealed": False}),
    ]


def test_a_table_does_not_guess(tmp_path):
    (path := tmp_path / "t.csv").write_text('name,criteria.service_life\nA,"1,000"\nB,52,5\n')
    (_, thousand), (_, split) = read(path)
    assert "not clear as a number" in thousand
    assert "column 3" in split
    path.write_text("name,concrete.cover\n,in\nA,2\n")
    with pytest.raises(slfem.InputError, match="Row 2 holds units"):
        read(path)
    path.write_text("cover,concrete.age\n50,40\n")
    with pytest.raises(slfem.InputError, match=r"such as concrete\.cover"):
        read(path)


def test_a_workbook_completes_a_case_and_its_names_stay_text(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Pier survey"], [], ["name", "concrete.cover (in)"], ["+2 m", 2], ["B", "deep"]):
        book.active.append(row)
    book.save(tmp_path / "members.xlsx")
    (tmp_path / "case.toml").write_text(
        "concrete = { diffusion_coefficient = 5e-12, ageing_exponent = 0.3 }\n"
        "exposure.surface_chloride = 3\ncriteria = { critical_chloride = 0.6, service_life = 50 }"
    )
    out = tmp_path / "out"
    called = call(
        "sweep", tmp_path / "case.toml", "--table", tmp_path / "members.xlsx", "--out", out
    )
    good, bad = csv.DictReader((out / "sweep.csv").open(encoding="utf-8-sig"))
    assert (called.status, good["name"]) == (0, "'+2 m")
    assert float(good["deterministic.peak_at_steel"]) == pytest.approx(erfc_content(50.8), abs=1e-4)
    assert "deep" in bad["error"]


@pytest.mark.parametrize("order", [1, -1])
def test_every_part_of_a_distribution_is_kept_in_any_order(order):
    surface = "exposure.surface_chloride"
    values = {f"{surface}.correlation_length": 700, f"{surface}.cov": 0.1, surface: 2.0}
    case = Cases(CASES / "coastal-beam.toml", {}).load(dict(list(values.items())[::order]))
    found = case.exposure.surface_chloride
    assert (found.mean, found.cov, found.correlation_length) == (2.0, 0.1, 700)


def test_a_preset_keeps_its_scatter_whatever_else_the_row_gives():
    concrete = {"diffusion_coefficient": 5e-12, "cement": "CEM III/A"}
    pair = {"between": ["concrete.cover", "concrete.ageing_exponent"], "coefficient": 0.3}
    row = {
        "concrete.ageing_exponent": 0.45,
        "exposure.temperature_coefficient": 4000,
        "exposure.temperature.sd": 5,
        **{"concrete.cover.dist": "uniform", "concrete.cover.min": 50, "concrete.cover.max": 70},
    }
    source = PLAIN | {"concrete": concrete, "correlation": [pair]}
    case = Cases(source, {"exposure.temperature": 10}).load(row)
    exponent, coefficient = case.concrete.ageing_exponent, case.exposure.temperature_coefficient
    assert (exponent.mean, exponent.sd, coefficient.mean, coefficient.sd) == (0.45, 0.18, 4000, 700)


def test_a_design_against_carbonation_can_be_swept():
    source, vary = CASES / "facade-carbonation.toml", {"carbonation.depth": [8, 10]}
    found = slfem.sweep(source, {"analysis.samples": 1024}, vary=vary, study="design", find="cover")
    assert found.rows[0]["carbonation"]["value"] < found.rows[1]["carbonation"]["value"]
