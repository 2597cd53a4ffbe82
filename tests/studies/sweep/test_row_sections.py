"""A sweep's page gives each row's own inputs and warnings."""

import slfem
from slfem.report.formats.html import as_html
from slfem.report.page import Page, PageTable
from slfem.report.pages.sweep import row_sections
from tests.support import CASES, PLAIN, call


def texts(result):
    """The text of each section, by its title."""
    return {
        str(section.title): " ".join(
            " ".join(str(cell) for line in block.rows for cell in line)
            if isinstance(block, PageTable)
            else str(block)
            for block in section.blocks
        )
        for section in row_sections(result)
    }


def test_a_row_shows_its_own_warning_and_its_own_error():
    found = texts(slfem.sweep(PLAIN, vary={"concrete.cover": [5, 50, -1]}))
    assert "only 5 mm" in found["Row 1"]
    assert "only 5 mm" not in found["Row 2"] + found["Row by row"]
    assert "concrete.cover 50 mm" in found["Row 2"]
    assert "concrete.cover = -1" in found["Row 3"]
    assert "no result" in found["Row 3"]


def test_a_row_shows_the_defaults_that_follow_from_its_values():
    found = texts(slfem.sweep(PLAIN, vary={"criteria.service_life": [50, 7]}))
    assert "analysis.times" in found["Row 2"]
    assert "analysis.times" not in found["Row 1"]
    assert "concrete.cover" not in found["Row 2"]


def test_a_warning_on_every_row_is_given_once():
    vary = {"exposure.surface_chloride": [2, 3]}
    found = texts(slfem.sweep(PLAIN, {"concrete.cover": 5}, vary=vary))
    assert [title for title, text in found.items() if "only 5 mm" in text] == ["Row by row"]


def test_a_long_sweep_keeps_sixty_cases_and_says_where_the_rest_is():
    result = slfem.sweep(PLAIN, vary={"concrete.cover": [50, *range(-70, 0)]})
    found = texts(result)
    assert len(result.first_cases) == 60
    assert list(found)[-1] == "Row 60"
    assert "first 60 of the 71 rows" in found["Row by row"]


def test_a_name_stays_text(tmp_path):
    (tmp_path / "rows.csv").write_text("name,concrete.cover\n<b>Pier</b>,50\n")
    sections = list(row_sections(slfem.sweep(PLAIN, table=tmp_path / "rows.csv")))
    assert "<h2>&lt;b&gt;Pier&lt;/b&gt;</h2>" in as_html(Page("", "", "", None, sections), {})


def test_the_rows_are_in_the_report_after_resuming_and_not_in_the_terminal(tmp_path):
    arguments = CASES / "new-deck.toml", "--set", "analysis.samples=256", "--out", tmp_path
    for _ in range(2):
        called = call("sweep", *arguments, "--vary", "concrete.cover=40:50:10")
    assert "2 of them earlier" in called.out
    assert "It sets" not in called.out
    assert "It sets concrete.cover = 40." in (tmp_path / "report.html").read_text("utf-8")
