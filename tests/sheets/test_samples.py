"""Each sample in data/ gives what its clean twin gives, at once or after one question."""

import csv
import shlex

import pytest

from slfem.studies.sweep.variation_table import table_variations
from tests.support import DATA, call

SHEETS, SWEEPS = DATA / "sheets", DATA / "sweeps"
FLAGS = {
    row["file"]: shlex.split(row["flags"])
    for row in csv.DictReader((SHEETS / "index.csv").read_text("utf-8").splitlines())
} | {"stray-byte.csv": []}
ANSWERS = {
    "across-numbered-rows.csv": ("--depths-run", "across"),
    "percent-in-cells.csv": ("--chloride-unit", "% of concrete"),
    "raw-and-corrected.csv": ("--column", "Chloride measured (% of binder)"),
    "free-and-total-bare.csv": ("--column", "Total"),
    "hidden-row.xlsx": ("--hidden", "omit"),
}
REFUSED = "formulas-uncached-some.xlsx"


def twin(path):
    return path.with_suffix(".twin.csv")


def fits(path, *flags):
    called = call("fit", path, *flags, "--json")
    assert called.status == 0, called.err
    profiles = [(p["age"], p["depths"], p["chloride"]) for p in called.json["profiles"]]
    return called.json["chloride_unit"], profiles


def test_every_sample_is_listed():
    samples = {path.name for path in SHEETS.iterdir() if ".twin" not in path.name}
    assert samples == {*FLAGS, "index.csv"}


@pytest.mark.parametrize("name", sorted(FLAGS.keys() - {REFUSED}))
def test_a_sheet_gives_the_points_of_its_twin(name):
    path, flags, answer = SHEETS / name, FLAGS[name], ANSWERS.get(name, ())
    if answer:
        question = call("fit", path, *flags)
        assert question.status == 2
        assert answer[0] in question.err
    assert fits(path, *flags, *answer) == fits(twin(path), *flags)


def test_a_formula_without_a_value_is_refused_by_both_readers():
    table = SWEEPS / "formula-uncached.xlsx"
    for called in (
        call("fit", SHEETS / REFUSED),
        call("sweep", SWEEPS / "case.toml", "--table", table),
    ):
        assert called.status == 2
        assert "formula without a stored value" in " ".join(called.err.split())


@pytest.mark.parametrize("name", ["cov-percent.xlsx", "merged.xlsx", "scaled.csv"])
def test_a_sweep_table_gives_the_rows_of_its_twin(name):
    path = SWEEPS / name
    assert list(table_variations(path).iterate()) == list(table_variations(twin(path)).iterate())
