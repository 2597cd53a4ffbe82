"""A sentence for a report's reader, and in US units."""

import ast
import json
import pickle

import pytest

from slfem.case.schema import ARRAYS, TABLES, keys_of
from slfem.errors import InputError
from slfem.messages import for_reader, in_units, joined, say
from slfem.messages.catalogue import entries
from slfem.messages.names import name_of
from slfem.messages.stored import packed, unpacked
from tests.messages.source import calls_of, codes_of, facts_of, parts_of
from tests.report.test_main_part import OF_THE_OPERATOR

FOR_THE_READER = [f"{topic}.{key}" for topic, own in entries("reader").items() for key in own]
OF_WARNINGS = {
    code
    for warning in calls_of("ResultWarning")
    for call in calls_of("say", ast.walk(warning))
    for code in codes_of(call.args[0])
}
ADVICE = say("cores.above_fit", held=0.5, depth=50.8, measured=0.9)


def test_each_sentence_for_the_reader_replaces_one_and_needs_no_other_facts():
    for code in FOR_THE_READER:
        assert facts_of(code, for_reader=True) <= facts_of(code) | {"count"}, code


def test_no_warning_tells_the_reader_of_a_key_or_a_flag():
    assert len(OF_WARNINGS) > 50
    parts = {code: parts_of(code, for_reader=True) for code in OF_WARNINGS}
    words = {code: "".join(p for p in own if isinstance(p, str)) for code, own in parts.items()}
    assert {code for code, text in words.items() if OF_THE_OPERATOR.search(text)} == set()


def test_the_reader_gets_an_entry_without_its_advice():
    coarse = say("section_solve.coarse", error=0.02)
    assert for_reader(coarse) == "A coarser solve changes the section's chloride by up to 0.02."
    assert "at least 150," in for_reader(say("search.too_few", samples=64, target=1.5, needed=150))


def test_keys_among_the_facts_become_names():
    fixed = say("what_if.fixed", count=2, keys=["concrete.cover", "stage[2].thickness"], beta="= 1")
    assert for_reader(fixed).startswith("The cover and the thickness of stage 2 are fixed")


def test_the_users_own_words_are_never_converted():
    name = "Overlay 50 mm, concrete.cover"
    assert name in for_reader(in_units(say("plan.closest", name=name), "us"))


def test_no_two_keys_of_a_table_have_one_name():
    tables = TABLES | {f"{name}[1]": table for name, (table, _) in ARRAYS.items()}
    for table, model in tables.items():
        if table not in ("project", "report"):
            names = [name_of(f"{table}.{key}") for key in keys_of(model)]
            assert (len({*names}), [name for name in names if "_" in name]) == (len(names), [])


@pytest.mark.parametrize(
    "passed_on",
    [
        lambda text: joined([text, ""]),
        lambda text: str(InputError(text)),
        lambda text: pickle.loads(pickle.dumps(text)),
        lambda text: unpacked(json.loads(json.dumps(packed({"notes": [str(text)]}))))["notes"][0],
    ],
)
def test_a_sentence_keeps_its_voices_as_it_is_passed_on(passed_on):
    text = passed_on(ADVICE)
    assert text == ADVICE
    assert "at 2 in," in in_units(text, "us")
    assert for_reader(in_units(text, "us")).endswith(
        "at 2 in, where 0.9 was measured and stays in the member. That is on the unsafe side."
    )


def test_both_ends_of_a_range_are_converted():
    searched = say("removal.searched", low=25.4, high=101.6)
    assert in_units(searched, "us") == "Searched from 1 to 4 in."


def test_a_hot_spot_at_the_start_is_not_at_less_than_a_day():
    assert say("run_page.spot_repair", place=["x"], time=0) == "x, in the repair, at the start"
