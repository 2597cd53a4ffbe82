"""No option of a case is silently ignored: it is used, refused, or named as having no effect."""

import tomllib

import pytest

import slfem
from slfem.case.compatibility import (
    CHANGING,
    CONFLICTS,
    OPTIONS,
    PLAIN_KEYS,
    VOIDING,
    beyond_formulas,
    beyond_thesis,
)
from slfem.case.materials import Applied, Concrete
from slfem.case.schema import ARRAYS, TABLES, ChlorideCase, Inspection, keys_of
from slfem.studies.warnings.inputs import input_warnings
from tests.case.combinations_page import PAGE, page
from tests.support import CASES, messages, published

BEAM = tomllib.loads((CASES / "coastal-beam.toml").read_text())
BUILD_UP = {"exposure.build_up": {"shape": "linear", "years": 5}}
PAIR = ["concrete.cover", "criteria.critical_chloride"]
# What turns each option on in cases/quay-wall.toml, which has a [residual] and a [repair].
USES = {
    "layer": {"layer": [{"thickness": 3, "material": "PCC I"}]},
    "stage": {"stage": [{"start": 10, "sealed": True}]},
    "thickness": {"concrete.thickness": 400},
    "binding": {"repair.binding": {"isotherm": "langmuir", "alpha": 3, "beta": 1}},
    "interface_resistance": {"repair.interface_resistance": 30},
    "build_up": BUILD_UP,
    "unlike_the_concrete": {"concrete.binder_content": 350, "repair.binder_content": 500},
    "instantaneous": {"concrete.coefficient_type": "instantaneous"},
    "ageing_stops": {"repair.ageing_stops": 25},
    "monthly_temperature": {"exposure.monthly_temperature": list(range(12))},
    "environment_factor": {"exposure.environment_factor": 0.7},
    "sealed": {"exposure.sealed": True},
    "per_core": {"residual.per_core": ["surface_chloride"]},
    "factor": {"residual.factor": 1.2},
    "section": {"section": {"shape": "slab", "bar_diameter": 20, "bar_spacing": 150}},
    "inspection": {"inspection": [{"age": 45, "depths": [10, 30], "chloride": [1.5, 0.3]}]},
    "carbonation": {"carbonation": {"depth": 9, "measured_at": 10}},
    "frozen": {"analysis.ageing_model": "frozen"},
    "without_fe": {"analysis.models": ["simplified"]},
    "form_or_sorm": {"analysis.method": "form"},
    "not_sampling": {"analysis.method": "importance"},
    "beta_precision": {"analysis.beta_precision": 0.05},
    "sobol_indices": {"analysis.sobol_indices": True},
    "common_draws": {"analysis.common_draws": True},
    "correlation": {"correlation": [{"between": PAIR, "coefficient": 0.3}]},
    "corrosion": {"corrosion": {"rate": 1, "pitting_factor": 3, "bar_diameter": 20}},
    "beam": {"corrosion": BEAM["corrosion"], "beam": BEAM["beam"]},
    "factors": {"partial_factors": {"format": "rahimi"}},
    "removal_rule": {"removal_rule": {"level": 0.4}},
}
COMMANDS = {
    "removal": slfem.removal,
    "design": lambda case: slfem.design(case, "thickness"),
    "calibrate": lambda case: slfem.calibrate([case]),
    "nomogram": slfem.nomogram,
    "transport": lambda case: slfem.transport(case, [1]),
}
# Written out apart from the table, so that a slip in it shows.
REFUSED = {
    "inspection": "design calibrate nomogram transport",
    "carbonation": "removal design calibrate nomogram",
    "section": "calibrate nomogram transport",
    "without_fe": "removal",
    "form_or_sorm": "removal design calibrate",
    "sobol_indices": "removal design calibrate",
}
NAMED = {
    "carbonation": "transport",
    "beam": "nomogram transport",
    "not_sampling": "nomogram transport",
}


def pairs(table):
    return [(name, command) for name, commands in table.items() for command in commands.split()]


def using(*names):
    return published("quay-wall", {k: v for name in names for k, v in USES[name].items()})


def word(name):
    return OPTIONS[name].key.strip("[]").rpartition(".")[2]


def test_every_key_and_table_of_the_schema_is_entered_in_the_table():
    entered = {option.key.strip("[]") for option in OPTIONS.values()}
    entered |= {f"{table}.{key}" for table, keys in PLAIN_KEYS.items() for key in keys.split()}
    models = TABLES | {name: model for name, (model, _) in ARRAYS.items()}
    models["inspection"] = Inspection
    ways_to_enter = [[f".{key}", key] for key in keys_of(ChlorideCase) if key not in models]
    for table, model in models.items():
        wildcard = "*" if issubclass(model, Concrete | Applied) else table
        ways_to_enter += [[f"{table}.{key}", f"{wildcard}.{key}", table] for key in keys_of(model)]
    forgotten = [ways[0] for ways in ways_to_enter if not entered.intersection(ways)]
    assert forgotten == [], "Enter these in OPTIONS or PLAIN_KEYS of slfem/case/compatibility.py."
    assert entered - {way for ways in ways_to_enter for way in ways} == set()


def test_the_page_is_up_to_date():
    assert PAGE.read_text("utf-8") == page(), "Rewrite it: python -m tests.case.combinations_page"


@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_loads_by_itself_and_is_recognised(name):
    assert (OPTIONS[name].is_used(using()), OPTIONS[name].is_used(using(name))) == (False, True)


@pytest.mark.parametrize(
    ("name", "other", "reason"),
    [(name, other, reason) for name, others, reason in CONFLICTS for other in others],
)
def test_two_options_that_exclude_each_other_are_refused(name, other, reason):
    with pytest.raises(slfem.InputError) as refusal:
        using(name, other)
    assert reason in [getattr(problem, "code", None) for problem in refusal.value.args]


def test_conflicts_are_listed_with_the_other_problems_even_of_their_own_tables():
    keys = USES["stage"] | USES["frozen"] | {"section": {"shape": "cube"}, "concrete.cover": -1}
    with pytest.raises(slfem.InputError) as refusal:
        published("quay-wall", keys)
    assert [problem.code.removeprefix("compatibility.") for problem in refusal.value.args] == [
        "case.fault",
        "case.fault",
        "section_frozen",
        "frozen_history",
    ]


def test_the_closed_forms_are_voided_by_some_options_and_changed_by_others():
    case = using("stage", "binding", "ageing_stops", "environment_factor")
    assert beyond_formulas(case) == ["[[stage]]", "repair.binding"]
    assert beyond_thesis(case) == ["[[stage]]", "repair.binding", "repair.ageing_stops"]


@pytest.mark.parametrize(
    ("name", "command"),
    sorted({*pairs(REFUSED), *((n, c) for n, each in OPTIONS.items() for c in each.refused_by)}),
)
def test_a_command_that_cannot_use_an_option_refuses_it_by_name(name, command):
    case = using(name)
    with pytest.raises(slfem.InputError, match=word(name)):
        COMMANDS[command](case)


@pytest.mark.parametrize("command", ["calibrate", "nomogram"])
@pytest.mark.parametrize("name", [*VOIDING, *CHANGING, "sealed"])
def test_partial_factors_are_refused_beyond_the_thesis(name, command):
    case = using(name)
    with pytest.raises(slfem.InputError, match=word(name)):
        COMMANDS[command](case)


@pytest.mark.parametrize(("name", "command"), pairs(NAMED))
def test_a_command_that_does_not_need_an_option_says_so(name, command):
    assert word(name) in messages(COMMANDS[command](using(name)), "unused_input")


@pytest.mark.parametrize("name", [name for name, each in OPTIONS.items() if each.ignored_by])
def test_an_option_is_called_unused_by_the_commands_that_ignore_it_and_not_by_run(name):
    def is_named(command):
        said = [each.message for each in input_warnings(using(name), command)]
        return any(
            getattr(s, "code", "") == "compatibility.ignored" and word(name) in s for s in said
        )

    assert all(map(is_named, OPTIONS[name].ignored_by))
    assert not is_named("run")
