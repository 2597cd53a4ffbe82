"""Every key of a case is described, and the description agrees with what the loader takes."""

import pytest

from slfem import Case, InputError
from slfem.case.fields import describe_keys, inner_tables
from slfem.case.schema import ChlorideCase, keys_of
from slfem.messages.catalogue import entries
from slfem.units.conversion import ChlorideBasis
from tests.support import DATA, plain

KEYS = describe_keys(ChlorideBasis(), Case)


def fields_within(table):
    for name, field in table.model_fields.items():
        if not field.exclude:
            yield f"{table.__name__}.{name}", field
    for inner in inner_tables(table).values():
        yield from fields_within(inner)


@pytest.mark.parametrize("root", [Case, ChlorideCase])
def test_every_field_has_a_description_in_whole_sentences(root):
    plain()  # Pydantic builds a table on its first use, which must keep the descriptions.
    texts = {name: field.description or "" for name, field in fields_within(root)}
    assert [
        name for name, text in texts.items() if not (text[:1].isupper() and text[-1] == ".")
    ] == []


def test_no_description_is_left_over():
    used = {field.description.code for _, field in fields_within(Case)}
    assert [path for path in entries("keys") if f"keys.{path}" not in used] == []


def test_the_described_keys_are_those_of_the_interface():
    lines = (DATA / "interface.txt").read_text().splitlines()
    assert set(KEYS) == {line.removeprefix("key ") for line in lines if line.startswith("key ")}


def test_the_docstring_of_a_case_names_every_table():
    assert [name for name in keys_of(Case) if f"{name}: " not in Case.__doc__] == []


def test_a_table_describes_a_key_itself_before_it_shares_a_description():
    codes = [KEYS[path].description.code for path in ("stage.cement", "stage.thickness")]
    assert codes == ["keys.material.cement", "keys.stage.thickness"]


@pytest.mark.parametrize(
    ("path", "unit", "limits", "may_be_zero", "may_be_random"),
    [
        ("concrete.cover", "mm", (1, 2000), False, True),
        ("repair.clearance", "mm", (0.1, 2000), True, False),
        ("analysis.samples", "", (64, 100_000_000), False, False),
        ("exposure.build_up.times", "year", (0, 10_000), False, False),
        ("title", "", None, False, False),
    ],
)
def test_a_key_has_its_unit_and_range(path, unit, limits, may_be_zero, may_be_random):
    key = KEYS[path]
    assert (key.unit, key.limits) == (unit, limits)
    assert (key.may_be_zero, key.may_be_random) == (may_be_zero, may_be_random)


@pytest.mark.parametrize(
    ("path", "choices"),
    [
        ("exposure.class", ("XS1", "XS2", "XS3", "XD1", "XD2", "XD3")),
        ("analysis.models", ("fe", "simplified")),
        ("layer.binding.isotherm", ("langmuir", "freundlich")),
        ("concrete.reference_temperature", ("site",)),
    ],
)
def test_a_key_has_its_choices(path, choices):
    assert set(KEYS[path].choices) == set(choices)


def test_a_content_is_described_in_the_unit_of_the_case_and_refused_beyond_its_range():
    key = describe_keys(ChlorideBasis("kg/m³"), Case)["exposure.surface_chloride"]
    assert (key.unit, key.limits) == ("kg/m³", (0, 120))
    plain({"chloride_unit": "kg/m³", "exposure.surface_chloride": 120})
    with pytest.raises(InputError, match="out of range"):
        plain({"chloride_unit": "kg/m³", "exposure.surface_chloride": 121})
