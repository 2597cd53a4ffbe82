"""What a client reads: a title block, one order, and nothing that is meant for the operator."""

import io
import re
from dataclasses import replace

import pytest
from rich.console import Console

import slfem
from slfem.case.schema import ARRAYS, TABLES, keys_of
from slfem.report.formats.text import print_page
from slfem.verification import suite
from slfem.verification.check import check
from tests.report.gallery import KINDS, appendix, main_part, page_of, read, result_of
from tests.support import QUAY_WALL, call, codes

_TABLES = "|".join([*TABLES, *ARRAYS, "inspection", "survey", "zone", "option", "costs"])
_KEYS = {key for table in TABLES.values() for key in keys_of(table) if "_" in key}
OF_THE_OPERATOR = re.compile(
    rf"\b(?:{_TABLES})(?:\.[a-z]\w+|\[\d)|\[(?:{_TABLES})\]|\b(?:{'|'.join(_KEYS)})\b"
    r"|--[a-z]+|\bslfem [a-z]+|(?i:thesis)"
)


@pytest.mark.parametrize("kind", KINDS)
def test_the_main_part_holds_no_key_no_flag_and_no_thesis(kind):
    assert OF_THE_OPERATOR.findall(read(kind)) == []


@pytest.mark.parametrize(
    "text", ["Raise analysis.samples.", "stage[1]", "add [section]", "see --cement", "The thesis's"]
)
def test_the_search_for_those_finds_them(text):
    assert OF_THE_OPERATOR.search(text)


def test_a_report_without_a_case_has_blanks_to_fill_in(monkeypatch):
    monkeypatch.setattr(suite, "_GROUPS", (lambda: [check("One", 1, 1, 0.1, "a test")],))
    text = main_part(page_of(slfem.verify()))
    assert "Project Structure Client Date Revision Program slfem" in text
    assert "Prepared by Signature Signed on Checked by Signature Signed on" in text
    assert OF_THE_OPERATOR.findall(text) == []


@pytest.mark.parametrize("kind", KINDS)
def test_every_report_can_be_signed_explains_beta_once_and_cites_in_full(kind):
    text = read(kind)
    assert re.search(r"Fingerprint of the inputs [0-9A-F-]{19} Prepared by Signature", text)
    assert text.count("β states a probability") == (kind != "fit")
    assert ("ISBN 978-3-939230-65-6" in text) == ("Rahimi" in text)


def test_the_parts_come_in_order_with_the_checks_in_the_appendix():
    page = page_of(result_of("run"))
    headings = ["Checked by", "Finding", "Warnings", "What this rests on", "Measured chloride"]
    headings += ["Symbols", "Reliability over time", "Limits and assumptions", "Sources"]
    places = [main_part(page).index(heading) for heading in headings]
    assert places == sorted(places)
    assert ("DOLFINx" in main_part(page), "DOLFINx" in appendix(page)) == (False, True)
    assert "β = 1.5 accepts a probability of 6.7 %" in main_part(page)


def test_a_warning_with_a_key_stays_in_the_main_part_and_its_advice_goes_to_the_appendix():
    result = result_of("untidy")
    page = page_of(result)
    assert {"bar_not_modelled", "surface_below_profile", "unused_input"} <= {*codes(result)}
    assert len(page.warnings) == len(result.warnings)
    for finding in ("so β may be far too high", "draws chloride out", "factors have no effect"):
        assert finding in main_part(page)
    assert "Give concrete.bar_diameter." in appendix(page)


def terminal(page, verbose=False):
    console = Console(file=io.StringIO(), width=100)
    print_page(page, console, verbose=verbose)
    return console.file.getvalue()


@pytest.mark.parametrize("kind", KINDS)
def test_the_terminal_leaves_a_screen_of_thirty_lines_room_for_warnings(kind):
    page = page_of(result_of(kind))
    assert len(terminal(replace(page, warnings=())).splitlines()) <= 26
    printed = " ".join(terminal(page).split())
    assert [each for each in page.warnings if " ".join(each.message.split()) not in printed] == []


def test_verbose_gives_the_rest():
    short, long = (
        call("run", QUAY_WALL, "--set", "analysis.samples=256", *flag).out
        for flag in ((), ("--verbose",))
    )
    for rest in ("Composite media", "Measured chloride", "Fingerprint", "analysis.seed"):
        assert (rest in short, rest in long) == (False, True)
    assert "analysis.credit_age = true" in " ".join(short.split())


def test_verbose_is_not_silently_ignored_beside_json():
    called = call("run", QUAY_WALL, "--verbose", "--json")
    assert (called.status, called.out) == (2, "")
