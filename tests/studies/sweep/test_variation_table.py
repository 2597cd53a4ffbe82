"""A sweep's table has the guards of any other sheet."""

import openpyxl
import pytest

from slfem import InputError
from slfem.sheets.options import SheetOptions
from slfem.studies.sweep.variation_table import table_variations

MEMBERS = [("Ramp", {"concrete.cover": 40}), ("Bays", {"concrete.cover": 50})]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "members"
        if isinstance(content, str):
            path.write_text(content, options.get("encoding", "utf-8"))
        else:
            content.save(path)
        rows = table_variations(path, SheetOptions(**options)).iterate()
        return [(row.name, row.problem or row.values) for row in rows]

    return read


@pytest.mark.parametrize(
    "more", ["", "Total,90", "Summe,", "Mean,45", ",-", "\nSource: survey", "Zone,concrete.cover"]
)
def test_zones_name_the_members_and_a_total_is_none(read, more):
    assert read(f"Zone,concrete.cover\nRamp,40\nBays,50\n{more}") == MEMBERS


def test_scenarios_may_be_named_like_statistics(read):
    rows = read("name,concrete.cover\nMinimum,30\nMean,40\nMaximum,50\nTotal repair,60")
    assert [name for name, _ in rows] == ["Minimum", "Mean", "Maximum", "Total repair"]


@pytest.mark.parametrize(
    ("heading", "cell", "value"),
    [
        ("concrete.cover.cov", "15%", 0.15),
        ("concrete.cover.cov (%)", "15", 0.15),
        ("concrete.diffusion_coefficient [×10⁻¹² m²/s]", "7.5", 7.5e-12),
        ("concrete.diffusion_coefficient (10^-8 cm2/s)", "7.5", "7.5e-08 cm2/s"),
        ("concrete.cover (\u03bcm)", "500", "500 \u00b5m"),
        ("concrete.cover", "500 \u03bcm", "500 \u00b5m"),
    ],
)
def test_percentages_and_powers_of_ten_are_multiplied_out(read, heading, cell, value):
    assert read(f"name;{heading}\nA;{cell}") == [("A", {heading.split()[0]: value})]


def test_a_second_table_with_other_keys_is_refused(read):
    with pytest.raises(InputError, match="Row 3 starts a table"):
        read("name,concrete.cover\nA,40\nname,concrete.age\nB,30")


def test_the_encoding_can_be_named(read):
    assert read("name,concrete.cover\nŁuk,40", encoding="cp1250")[0][0] == "Łuk"


def test_a_read_me_is_passed_over_and_a_hidden_row_is_asked_about(read):
    book = openpyxl.Workbook()
    for row in (["Key", "Meaning"], ["concrete.cover", "in mm"]):
        book.active.append(row)
    sheet = book.create_sheet("Members")
    for row in (["name", "concrete.cover"], ["Ramp", 40], ["Old", 10], ["Bays", 50]):
        sheet.append(row)
    sheet.row_dimensions[3].hidden = True
    with pytest.raises(InputError, match=r"Row 3 is hidden.*--hidden"):
        read(book)
    assert read(book, hidden="omit") == MEMBERS
