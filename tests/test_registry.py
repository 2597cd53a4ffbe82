"""What static typing needs a second time agrees with the registry, so forgetting one fails."""

import ast
import inspect
from typing import get_args, get_type_hints

import pytest
import typer

import slfem
from slfem.choices import Find, StudyName
from slfem.cli.app import app
from slfem.messages.catalogue import entries
from slfem.report.sweep_columns import VALUE
from slfem.support.registry import IN_SWEEPS, STUDIES, load

MODULES = {
    name: f"slfem.{study.module}"
    for function, study in STUDIES.items()
    for name in (function, study.result)
} | {"Case": "slfem.case.schema", "load_case": "slfem.models.loading"}
WITH_PAGE = [name for name, study in STUDIES.items() if study.page]


def test_all_lists_each_study_and_its_result():
    others = {"ComputationError", "InputError", "SlfemError", "__version__"}
    assert set(slfem.__all__) == set(MODULES) | others


def test_a_type_checker_sees_the_names_that_load_on_first_use():
    (block,) = (node for node in ast.parse(inspect.getsource(slfem)).body if type(node) is ast.If)
    assert {alias.name: line.module for line in block.body for alias in line.names} == MODULES


def test_the_commands_are_the_studies_with_a_page():
    assert set(typer.main.get_command(app).commands) == {"init", "app", *WITH_PAGE}


def test_the_choices_of_a_sweep_are_the_studies_registered_for_it():
    assert set(get_args(StudyName)) == set(IN_SWEEPS)


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_returns_its_registered_result(name):
    assert get_type_hints(getattr(slfem, name))["return"] is getattr(slfem, STUDIES[name].result)


@pytest.mark.parametrize("name", WITH_PAGE)
def test_a_page_takes_the_result_of_its_study(name):
    (parameter,) = inspect.signature(load(STUDIES[name].page)).parameters.values()
    assert STUDIES[name].result in str(parameter.annotation)


@pytest.mark.parametrize("name", IN_SWEEPS)
def test_a_sweep_can_call_the_study_and_has_the_words_for_its_page(name):
    entry = IN_SWEEPS[name]
    find = {"find": "cover"} if entry.takes_find else {}
    inspect.signature(load(entry.function)).bind("a case", **entry.arguments, **find)
    quantities = {column.quantity for column in load(entry.columns)() if column.quantity}
    axes = quantities - {VALUE} | set(get_args(Find))
    needed = {f"subject_{name}", f"note_{name}"}
    needed |= {f"head_{each}" for each in quantities} | {f"axis_{each}" for each in axes}
    assert needed - set(entries("sweep")) == set()
