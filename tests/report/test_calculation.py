"""A checker with a calculator can follow the page, in either system of units."""

import math
import re

import pytest

import slfem
from slfem.messages import in_units
from slfem.report.drawing import draw_chart
from slfem.report.page import PageTable
from slfem.report.pages.calculation import derivation_blocks
from slfem.report.pages.measurements import MeasuredCore, profile_tables
from tests.report.gallery import charts_of, main_part, page_of, result_of
from tests.support import plain, published

FEW = {"analysis.samples": 256}
CORES = {
    "depths": [10, 25, 40, 60] * 2,
    "chloride": [2.2, 1.3, 0.6, 0.15, 2.9, 2.0, 1.1, 0.4],
    "cores": [*"AAAABBBB"],
}
FROM_CORES = {
    "concrete": {"cover": 50, "age": 30, "ageing_exponent": 0.3},
    "residual": CORES,
    "criteria": {"critical_chloride": 0.6, "service_life": 20},
}


def calculated(numbers):
    signs = {"·": "*", "−": "-", "^": "**", "²": "**2", "√(": "sqrt("}
    for sign, python in signs.items():
        numbers = numbers.replace(sign, python)
    numbers = re.sub(r"√([\d.]+)", r"sqrt(\1)", numbers)
    return eval(numbers, {"exp": math.exp, "erfc": math.erfc, "sqrt": math.sqrt})


def steps_in(blocks):
    tables = (each for each in blocks if isinstance(each, PageTable) and "Numbers" in each.header)
    return [row for table in tables for row in table.rows]


def assert_each_step_follows(rows, units="si"):
    for _, symbol, _, numbers, result, *_ in rows:
        shown = float(in_units(result, units).split()[0])
        assert calculated(in_units(numbers, units)) == pytest.approx(shown, rel=1e-3), symbol


def test_the_steps_in_inches_give_their_results():
    sections = page_of(result_of("design")).sections
    rows = steps_in(block for section in sections for block in section.blocks)
    assert [row[1] for row in rows].count("C_r") == 2
    assert_each_step_follows(rows, "us")


@pytest.mark.parametrize("units", ["si", "us"])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"residual.factor": 1.3, "concrete.initial_chloride": 0.05},
        {"residual.factor": 1.3, "concrete.initial_chloride": 0.05, "residual.shape": "fit"},
        {
            "residual.factor": 1.3,
            "concrete.initial_chloride": 0.05,
            "residual.shape": "interpolate",
        },
    ],
)
def test_the_coefficient_and_c_r_are_derived_on_the_page(changes, units):
    rows = steps_in(derivation_blocks(slfem.load_case(FROM_CORES, changes)))
    assert [row[1] for row in rows] == ["L²_mean", "D", "C_s", "C_r"]
    assert_each_step_follows(rows, units)


def test_every_symbol_of_the_steps_is_in_the_legend():
    sections = page_of(result_of("design")).sections
    formulas = " ".join(row[2] for each in sections for row in steps_in(each.blocks))
    (legend,) = (each.blocks[0] for each in sections if each.title == "Symbols")
    explained = {row[at] for row in legend.rows for at in (0, 2)}
    used = {re.sub(",(new|old)", "", each) for each in re.findall(r"[^\W\d][\w,]*", formulas)}
    assert used - explained == {"exp"}


@pytest.mark.parametrize(("cover", "passes"), [(52, False), (76, True)])
def test_the_cases_own_value_is_verified_by_partial_factors(cover, passes):
    case = plain(
        {
            "concrete.cover": cover,
            "concrete.diffusion_coefficient": 1e-12,
            "exposure.temperature": 20,
        }
    )
    result = slfem.design(case, "cover")
    # Rahimi (2020), Eq. 2.34, with the factors of Table 2.12 for β = 1.5.
    tau = 1.6 * 31.5576 * (28 / 365.25 / 50) ** (0.3 / 1.2) * 50
    content = 1.9 * 3.0 * math.erfc((cover - 10) / (2 * math.sqrt(tau)))
    check = result.stated_check
    assert (check.value, check.passed, content <= 0.6) == (cover, passes, passes)
    assert check.design_content == pytest.approx(content, rel=1e-6)
    assert f"{cover} mm, {'passes' if passes else 'fails'} the check" in main_part(page_of(result))
    assert ("fails by partial factors" in page_of(result).verdict) != passes
    assert "Partial factors are stricter here" in result.verdict
    assert result.partial_factors.value > result.fe.value


def test_factors_that_ask_for_less_are_not_in_the_verdict():
    result = result_of("design")
    assert result.partial_factors.value < result.fe.value
    assert "Partial factors" not in result.verdict


def test_a_case_without_factors_has_no_check_but_a_figure():
    result = slfem.design(plain({"criteria.target_beta": 1.0}), "cover")
    assert result.stated_check is None
    (chart,) = charts_of(page_of(result))
    covers, peaks = draw_chart(chart).axes[0].lines[0].get_data()
    assert all(
        (peak > 0.6) == (cover < result.fe.value) for cover, peak in zip(covers, peaks, strict=True)
    )


def test_the_bar_is_drawn_to_scale():
    (chart,) = (each for each in charts_of(page_of(result_of("run"))) if each.name == "section")
    axes = draw_chart(chart).axes[0]
    (bar,) = axes.patches
    x, y = bar.get_xy().T
    # Under 30.3 mm of repair and the 60 - 22 mm of concrete that stay.
    assert (x.min(), x.max() - x.min(), y.max() - y.min()) == pytest.approx((68.3, 16, 16))
    assert axes.get_aspect() == 1


def test_no_bar_is_drawn_where_none_is_given():
    page = page_of(slfem.run(published("quay-wall", FEW)))
    (chart,) = (each for each in charts_of(page) if each.name == "section")
    assert list(draw_chart(chart).axes[0].patches) == []


def test_the_remaining_life_by_partial_factors_stands_beside_the_verdict():
    result = result_of("inspections")
    *_, (label, left, _) = page_of(result).sections[0].blocks[0].rows
    assert "by partial factors" in label
    assert float(left.split()[0]) == pytest.approx(result.remaining_life.remaining, rel=0.01)


def test_a_core_that_lacks_a_value_stands_under_the_depths_of_the_others():
    cores = MeasuredCore("A", (10, 20, 30), (3, 2, 1)), MeasuredCore("B", (10, 30), (4, 0.5))
    (table,) = profile_tables(cores)
    assert table.rows == [["A", "3", "2", "1"], ["B", "4", "–", "0.5"]]
