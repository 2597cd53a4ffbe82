"""What logic may ask of a message in place of reading its words."""

from pathlib import Path

import pytest

import slfem
from slfem.errors import InputError
from slfem.messages import for_reader, in_units, joined, say
from slfem.messages.contents import cited_sources, named_keys, nested_messages, without_folder
from slfem.sheets.cover import read_covers
from slfem.sheets.options import SheetOptions
from tests.support import QUAY_WALL


def test_an_error_carries_its_key():
    with pytest.raises(InputError) as caught:
        slfem.load_case(QUAY_WALL, {"repair.removal_depth": 100, "repair.thickness": 10})
    assert named_keys(caught.value.args[0]) == ["repair.removal_depth", "repair.thickness"]


def test_an_error_carries_its_option_and_its_choices(tmp_path):
    path = tmp_path / "covers.csv"
    path.write_text('Zone,Cover (mm)\nDeck,40\nDeck,45\n"Ramp ""A""",50\n')
    with pytest.raises(InputError) as caught:
        read_covers(path, SheetOptions(zone=("Roof",)))
    (problem,) = caught.value.args
    (offered,) = (each for each in nested_messages(problem) if each.code == "sheets.choices")
    assert (named_keys(problem), offered.facts["names"]) == (["zone"], ["Deck", 'Ramp "A"'])


def test_the_users_own_words_name_no_key_and_cite_no_source():
    own = joined(["concrete.cover after Rahimi", say("plan.closest", name="TNO, repair.thickness")])
    assert (named_keys(own), cited_sources(own)) == ([], set())
    assert cited_sources(joined([own, say("basis.by_formula")])) == {"rahimi"}


def test_a_message_without_its_folder_keeps_its_voices():
    folder, searched = Path("some", "folder"), say("removal.searched", low=25.4, high=101.6)
    text = without_folder(say("sheets.in_file", path=folder / "a.csv", problem=searched), folder)
    assert for_reader(in_units(text, "us")) == "a.csv: Searched from 1 to 4 in."
