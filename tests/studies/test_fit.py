import csv
import math

import openpyxl
import pytest

import slfem
from slfem.verification.check import Check
from slfem.verification.published import fits
from tests.support import SHARED, call, codes, tau

FLORIDA = SHARED / "profiles" / "florida-bridge-cores.csv"
EXAMPLE_3_1 = "Depth,Cl\n7.5,1.39\n22.5,0.83\n45,0.59\n75,0.36\n"
EXAMPLE_4_2 = "Depth,Cl\n5,2.1\n15,2.6\n25,1.82\n35,0.82\n45,0.41\n55,0.25\n65,0.02\n"
ASTM = (0.368, 0.45, 0.41, 0.326, 0.266, 0.231, 0.175, 0.183, 0.132, 0.124, 0.117, 0.08, 0.078)


@pytest.fixture
def sheet(tmp_path):
    def write(text):
        (tmp_path / "lab.csv").write_text(text)
        return tmp_path / "lab.csv"

    return write


def inspections(exponent, ages):
    """Exact profiles of a concrete with D(t0) = 5e-12 m²/s at 20 °C."""
    rows = (
        f"{age},{depth},{3 * math.erfc(depth / 2 / math.sqrt(tau(5e-12, exponent, age)))}\n"
        for age in ages
        for depth in (2, 5, 10, 20, 40)
    )
    return "Age,Depth,Cl\n" + "".join(rows)


def test_the_published_fits_are_reproduced():
    assert [each.passed for each in fits() if isinstance(each, Check)] == [True] * 10


def test_the_astm_example_leaves_out_a_point_without_a_shift(sheet):
    rows = zip([*range(1, 11), 15, 20, 25], ASTM, strict=True)
    path = sheet("Depth,Cl\n" + "".join(f"{depth},{content}\n" for depth, content in rows))
    called = call("fit", path, "--age", "365 days", "--initial", 0.085, "--from-depth", 2, "--json")
    (profile,) = called.json["profiles"]
    assert profile["surface_chloride"] == pytest.approx(0.6048, abs=1e-4)
    assert profile["apparent_diffusion_coefficient"] == pytest.approx(4.859e-13, abs=1e-16)
    assert (profile["points_used"], profile["problem"], profile["residuals"][0]) == (12, None, None)


def test_a_peak_is_pointed_out_until_the_convection_depth_removes_it(sheet):
    assert "near_surface_peak" in codes(slfem.fit(sheet(EXAMPLE_4_2), age=40))
    result = slfem.fit(sheet(EXAMPLE_4_2), age=40, convection_depth=10, cement="CEM III/A")
    (profile,) = result.profiles
    assert codes(result) == []
    assert profile.surface_chloride == pytest.approx(3.188, abs=1e-3)
    assert profile.apparent_diffusion_coefficient == pytest.approx(0.2211e-12, abs=1e-16)
    assert profile.diffusion_coefficient == pytest.approx(4.8e-12, abs=0.05e-12)
    assert profile.residuals[1] == pytest.approx(2.6 - 3.188 * math.erfc(5 / 33.41), abs=1e-3)


@pytest.mark.parametrize("flag", ["convection_depth", "from_depth"])
def test_leaving_out_the_first_point_of_example_3_1_is_unsafe(sheet, flag):
    assert "unsafe_omission" in codes(slfem.fit(sheet(EXAMPLE_3_1), age=32, **{flag: 10}))


def test_without_an_age_there_is_a_surface_content_but_no_coefficient(sheet):
    result = slfem.fit(sheet(EXAMPLE_3_1))
    assert result.profiles[0].surface_chloride == pytest.approx(1.432, abs=1e-3)
    assert (result.profiles[0].apparent_diffusion_coefficient, result.ageing) == (None, None)
    assert "--age" in result.notes[-1]


def test_an_sd_column_weights_the_points_that_are_used(sheet):
    rows = [f"{depth},{3 * math.erfc(depth / 30)},0.02\n" for depth in (10, 20, 40, 50)]
    path = sheet("Depth,Cl,SD\n2,1,0\n30,1,5\n" + "".join(rows))
    result = slfem.fit(path, age=20, from_depth=5)
    assert result.profiles[0].surface_chloride == pytest.approx(3, abs=1e-3)
    assert "weight the fit by 1/sd²" in result.notes[-2]
    assert "0 is read as unknown" in result.notes[-1]


def test_several_ages_give_back_the_exponent_and_the_coefficient(sheet):
    ageing = slfem.fit(sheet(inspections(0.45, (3, 10, 15, 30))), temperature=20).ageing
    assert (ageing.source, ageing.ages) == ("fitted", (10, 15, 30))
    assert (ageing.exponent, ageing.diffusion_coefficient * 1e12) == pytest.approx((0.45, 5))


@pytest.mark.parametrize(
    ("exponent", "ages", "used", "code"),
    [
        (0.9, (10, 20), 0.8, "ageing_limited"),
        (-0.1, (10, 20), 0, "ageing_limited"),
        (0.45, (5, 20), 0.2, "ageing_not_fitted"),
        (0.45, (10, 14), 0.2, "ageing_not_fitted"),
    ],
)
def test_an_exponent_outside_the_conditions_is_not_used(sheet, exponent, ages, used, code):
    result = slfem.fit(sheet(inspections(exponent, ages)))
    assert (result.ageing.fitted_exponent, result.ageing.exponent) == pytest.approx(
        (exponent, used)
    )
    assert codes(result) == [code]


@pytest.mark.parametrize(
    ("exponent", "ages"), [(0.79, (10, 20)), (0.01, (10, 20)), (0.45, (10, 15))]
)
def test_an_exponent_just_within_the_conditions_is_used(sheet, exponent, ages):
    result = slfem.fit(sheet(inspections(exponent, ages)))
    assert (result.ageing.exponent, codes(result)) == (pytest.approx(exponent, abs=1e-6), [])


@pytest.mark.parametrize(
    ("text", "given", "expected"),
    [
        (EXAMPLE_3_1, {"temperature": 12}, ["fit.ageing_unused"]),
        (EXAMPLE_3_1, {"temperature": 12, "age": 32}, []),
        (inspections(0.3, (10,)), {"cement": "CEM I"}, []),
        (inspections(0.3, (10, 20)), {"cement": "CEM I"}, ["fit.cement_unused_fitted"]),
        (
            inspections(0.3, (10,)),
            {"cement": "CEM I", "ageing_exponent": 0.4},
            ["fit.cement_unused_stated"],
        ),
    ],
    ids=["no age", "an age", "one age", "two ages", "a stated exponent"],
)
def test_a_flag_without_effect_is_pointed_out(sheet, text, given, expected):
    warnings = slfem.fit(sheet(text), **given).warnings
    assert [each.message.code for each in warnings if each.code == "unused_input"] == expected


@pytest.mark.parametrize(
    ("initial", "given", "flags"),
    [
        ("0.2 kg/m3", {}, ["--binder-content"]),
        ("0.01 % of concrete", {}, ["--binder-content", "--density"]),
        ("0.01 % of concrete", {"binder_content": 400}, ["--density"]),
    ],
)
def test_an_initial_content_in_another_unit_names_the_missing_flags(sheet, initial, given, flags):
    with pytest.raises(slfem.InputError) as caught:
        slfem.fit(sheet(EXAMPLE_3_1), initial=initial, **given)
    assert caught.value.args[0].facts["flags"] == flags


@pytest.mark.parametrize(
    ("initial", "given"),
    [("0.06 % of binder", {}), ("0.01 % of concrete", {"binder_content": 400, "density": 2400})],
)
def test_an_initial_content_is_converted_to_the_unit_of_the_result(sheet, initial, given):
    result = slfem.fit(sheet(EXAMPLE_3_1), initial=initial, **given)
    assert result.inputs["initial"] == pytest.approx(0.01 * 2400 / 400)


@pytest.mark.skipif(not FLORIDA.exists(), reason="the Florida cores are not in the repository")
def test_every_florida_core_is_fitted_or_flagged():
    profiles = call("fit", FLORIDA, "--json").json["profiles"]
    assert len(profiles) == 111
    for profile in profiles:
        coefficient = profile["apparent_diffusion_coefficient"]
        assert coefficient is None if profile["problem"] else 1e-14 < coefficient < 1e-10


def test_a_flat_profile_does_not_stop_the_others(sheet):
    result = slfem.fit(sheet("Depth,A,B\n5,1,2\n15,1,1\n25,1,0.4\n"), age=10)
    assert [profile.problem is None for profile in result.profiles] == [False, True]
    assert "not_fitted" in codes(result)


@pytest.mark.parametrize("unit", ["% of binder", "% of concrete", "kg/m³", "lb/yd³"])
def test_a_written_case_gives_back_the_fitted_profile(sheet, tmp_path, unit):
    path, case = sheet(EXAMPLE_4_2), tmp_path / "wall.toml"
    flags = "--age", 40, "--convection-depth", 10, "--chloride-unit", unit, "--write-case", case
    assert call("fit", path, *flags).status == 0
    loaded = slfem.load_case(case)
    concrete = loaded.concrete
    assert concrete.diffusion_coefficient.mean == pytest.approx(0.2211e-12, rel=1e-3, abs=0)
    assert (concrete.reference_age, concrete.reference_temperature) == (40, "site")
    assert (concrete.bar_diameter, loaded.analysis.credit_age) == (16, True)
    assert (loaded.chloride_unit, loaded.exposure.convection_depth.mean) == (unit, 10)
    case.write_text("mine")
    assert (call("fit", path, *flags).status, case.read_text()) == (2, "mine")


def test_a_written_case_runs_as_it_is(sheet, tmp_path):
    case = tmp_path / "wall.toml"
    call("fit", sheet(EXAMPLE_4_2), "--age", 40, "--convection-depth", 10, "--write-case", case)
    result = slfem.run(slfem.load_case(case, {"analysis.times": [0], "concrete.cover": 45}))
    assert result.deterministic.at_steel[0] == pytest.approx(0.41)  # As measured at 45 mm.
    assert result.case.exposure.surface_chloride.mean == pytest.approx(3.188, abs=2e-3)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--age", "nan"), "--age nan"),
        (("--age", 30), "the file says 10"),
        (("--core", "Z"), 'no core "Z"'),
        (("--density", 2400), "--binder-content"),
        (("--chloride-unit", "ppm", "--binder-content", 300), "needs --density"),
        (("--decimal", "dot"), "point, comma"),
    ],
)
def test_a_bad_flag_is_refused_with_its_fix(sheet, flags, cause):
    called = call("fit", sheet(inspections(0.3, (10,))), *flags)
    assert (called.status, cause in called.err) == (2, True), called.err


def test_a_name_stays_text_in_every_file(sheet, tmp_path):
    names = ["=1+1", "<b>$x^$", "007"]
    rows = "".join(f"{name},5,2\n{name},15,1\n{name},25,0.4\n" for name in names)
    out = tmp_path / "out"
    assert call("fit", sheet(f"Core,Depth,Cl\n{rows}"), "--age", 10, "--out", out).status == 0
    written = list(csv.reader((out / "fits.csv").read_text().splitlines()))
    assert [row[0] for row in written[1:]] == ["'=1+1", *names[1:]]
    column = openpyxl.load_workbook(out / "fits.xlsx")["fits"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in column] == [(name, "s") for name in names]
    html = (out / "report.html").read_text()
    assert "&lt;b&gt;$x^$" in html
    assert "<b>$x" not in html
