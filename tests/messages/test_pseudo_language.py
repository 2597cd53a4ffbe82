"""A second language reaches every word of a report, and changes no number.

The pseudo-language is the catalogue with each Latin letter in its full-width form.
"""

import json
import re
import string
import tomllib
from contextlib import contextmanager

import pytest

import slfem
from slfem.case.fields import inner_tables
from slfem.case.schema import PRESENTATION_TABLES, ChlorideCase, keys_of
from slfem.messages import catalogue
from slfem.messages.names import name_of
from slfem.report.formats.json import json_pieces
from tests.report.gallery import EXAMPLES, all_that_is_read, page_of
from tests.support import QUAY_WALL, published

WIDE = str.maketrans({letter: ord(letter) + 0xFEE0 for letter in string.ascii_letters})
NARROW = {wide: narrow for narrow, wide in WIDE.items()}
SHEET = EXAMPLES / "car-park-chloride.csv"
STUDIES = {
    "run": lambda values: slfem.run(published("quay-wall", values | {"concrete.bar_diameter": 16})),
    "removal": lambda values: slfem.removal(published("quay-wall", values)),
    "design": lambda values: slfem.design(published("quay-wall", values), "thickness"),
    "sweep": lambda values: slfem.sweep(QUAY_WALL, values, vary={"concrete.cover": "0:60:30"}),
    "plan": lambda values: slfem.plan(EXAMPLES / "us-deck.toml", values),
    "fit": lambda _: slfem.fit(SHEET, age=32, core=["P01", "P19"]),
}
REPORTS = [
    (kind, units) for kind in STUDIES for units in ("si", "us") if (kind, units) != ("fit", "us")
]
NOTATION = {"slfem", "erfc", "exp", "dt", "CEM", "II", "utf"}
"""What is the same in any language: mathematics, and the names of cements and encodings."""


def translated(entry):
    if isinstance(entry, dict):
        return {key: translated(each) for key, each in entry.items()}
    if isinstance(entry, list):  # A name, and its symbol.
        return [translated(entry[0]), *entry[1:]]
    pieces = re.split(r"(\{(?:[^{}]|\{\w+\})+\})", entry)
    return "".join(piece if piece.startswith("{") else piece.translate(WIDE) for piece in pieces)


@contextmanager
def pseudo_language():
    def forget():
        catalogue.entries.cache_clear()
        catalogue.template_of.cache_clear()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(catalogue, "loads", lambda text: translated(tomllib.loads(text)))
        forget()
        try:
            yield
        finally:
            forget()


def report_of(kind, units):
    """The result's JSON, its page, and all that the page's reader reads."""
    result = STUDIES[kind]({"analysis.samples": 256, "report.units": units})
    page = page_of(result)
    return json.loads("".join(json_pieces(result))), page, all_that_is_read(page)


def words(text):
    """The Latin words of two letters or more, but for symbols with an index, such as C_crit,d."""
    return set(
        re.findall(r"(?<![\w,])[A-Za-z]{2,}(?![\w,]*_)(?!\w)", re.sub(r"_[\w,]+", "_", text))
    )


def users_words(kind):
    """The words of the names and titles that the user wrote."""
    if kind == "fit":
        return words(SHEET.name)
    text = (EXAMPLES / "us-deck.toml" if kind == "plan" else QUAY_WALL).read_text("utf-8")
    fields = "title|name|client|structure|author|checker|currency|revision"
    return words(" ".join(re.findall(rf'^(?:{fields}) = "(.*)"', text, re.M)))


def in_english(data):
    return json.loads(json.dumps(data, ensure_ascii=False).translate(NARROW))


@pytest.mark.parametrize(("kind", "units"), REPORTS)
def test_every_word_comes_from_the_catalogue_and_no_number_changes(kind, units):
    data, page, text = report_of(kind, units)
    with pseudo_language():
        other_data, other_page, other_text = report_of(kind, units)
    assert other_page.verdict != page.verdict
    quoted_or_fingerprint = rf'"[^"]*"|{other_page.title_block.fingerprint}'
    own_text = re.sub(quoted_or_fingerprint, "", other_text)
    assert words(own_text) - NOTATION - users_words(kind) == set()
    assert other_text.translate(NARROW) == text
    assert in_english(other_data) == data


def test_every_key_that_a_report_can_name_is_named_in_the_language():
    tables = inner_tables(ChlorideCase).items()
    keys = [f"{name}.{key}" for name, table in tables for key in keys_of(table)]
    with pseudo_language():
        names = [name_of(key) for key in keys if not key.startswith(PRESENTATION_TABLES)]
    assert len(names) > 100
    assert words(" ".join(names)) == set()
