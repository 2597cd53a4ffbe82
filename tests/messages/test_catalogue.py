"""The catalogue and the code agree on every sentence and on its facts."""

import ast
import json
import pickle
import re
from dataclasses import FrozenInstanceError
from functools import cache

import pytest

from slfem.case.schema import ARRAYS, TABLES, keys_of
from slfem.messages import say
from slfem.messages.catalogue import Citation, Placeholder, entries, topic_files
from slfem.messages.unit_systems import US_UNITS
from tests.messages.source import CODES, MODULES, NODES, calls_of, codes_of, facts_of, parts_of
from tests.support import ROOT


def test_every_sentence_that_is_asked_for_exists_and_gets_its_facts():
    faults = []
    for call in calls_of("say"):
        given = {keyword.arg for keyword in call.keywords}
        for code in codes_of(call.args[0]):
            if code not in CODES or (None not in given and facts_of(code) - given):
                faults.append(code)
    assert faults == []


def names_in(nodes):
    """The string literals and the names of fields, which an f-string may put into a code."""
    literals = {node.value for node in nodes if isinstance(node, ast.Constant)}
    fields = {getattr(n.target, "id", "") for n in nodes if isinstance(n, ast.AnnAssign)}
    return {name for name in literals | fields if isinstance(name, str)}


@cache
def names_near(module):
    """The names in a module, in those that it imports, and in those that import it."""

    def imports(name):
        return {node.module for node in MODULES[name] if isinstance(node, ast.ImportFrom)}

    near = {module, *imports(module), *(name for name in MODULES if module in imports(name))}
    return {name for each in near & MODULES.keys() for name in names_in(MODULES[each])}


def names_under(*packages):
    modules = (nodes for name, nodes in MODULES.items() if name.startswith(packages))
    return {name for nodes in modules for name in names_in(nodes)}


def words_in(*patterns):
    paths = (path for pattern in patterns for path in (ROOT / "slfem").rglob(pattern))
    return {word for path in paths for word in re.findall(r"\w+", path.read_text("utf-8"))}


@cache
def distant_names():
    """By the start of a code, the names for a family whose parts come from far off."""
    of_case = names_under("slfem.case", "slfem.sheets.options") | {"", "case", "material"}
    of_studies = names_under("slfem.studies", "slfem.models", "slfem.reliability")
    formulas = [*names_in(NODES), *entries("basis").values(), *entries("factors").values()]
    symbols = {*re.findall(r"[^\W\d]\w*(?:,[a-z]+)?", " ".join(map(str, formulas)))}
    cited = {part.source for code in CODES for part in parts_of(code) if isinstance(part, Citation)}
    return {
        ("keys.", "app_labels.", "app_help."): of_case,
        ("app_page.",): words_in("app/static/*.js", "app/static/*.html"),
        ("title_block.",): words_in("report.html") | {*keys_of(TABLES["project"])},
        ("symbols.",): symbols,
        ("sources.",): cited | names_under("slfem.report.pages.verify"),
        ("variable_names.", "run.basis_", "run_page.", "sweep.axis_"): of_studies,
        ("methods.advice_",): {name.removeprefix("methods.") for name in of_studies},
    }


@cache
def code_patterns():
    """A pattern for each code that is built by an f-string, with the module that builds it."""
    return [
        (
            module,
            "".join(re.escape(v.value) if type(v.value) is str else "(.+)" for v in code.values),
        )
        for module, nodes in MODULES.items()
        for call in calls_of("say", nodes)
        if isinstance(code := call.args[0], ast.JoinedStr)
    ]


def is_made_of(text, names):
    """Whether the text is one of the names, or several with a dot or an underscore between."""
    return text.strip("[]") in names or any(
        text[: gap.start()] in names and is_made_of(text[gap.end() :], names)
        for gap in re.finditer(r"_and_|[._]", text)
    )


def can_be_built(code):
    distant = [names for start, names in distant_names().items() if code.startswith(start)]
    if code.startswith("sources.mark_"):  # A mark goes with its source.
        return can_be_built(code.replace("mark_", "cite_", 1))
    if code.startswith("symbols."):  # A symbol is looked up whole.
        return code.partition(".")[2] in distant[0]
    return any(
        all(is_made_of(part, names_near(module).union(*distant)) for part in found.groups())
        for module, pattern in code_patterns()
        if (found := re.fullmatch(pattern, code))
    )


def left_over(codes):
    """The codes that are no literal, and that no f-string can build from the names at hand."""
    literals = names_in(NODES)
    return [code for code in codes if code not in literals and not can_be_built(code)]


def test_no_sentence_is_left_over():
    assert left_over(CODES) == []


@pytest.mark.parametrize(
    "code",
    [
        "run.stale",
        "plan_page.head_stale",
        "keys.concrete.stale",
        "app_page.unheard_of",
        "symbols.Q_q",
    ],
)
def test_a_sentence_that_is_left_over_is_found_in_any_family(code):
    assert left_over([code]) == [code]


def test_every_amount_and_key_in_the_catalogue_is_a_typed_placeholder():
    """Or it would stay in SI in a US report, or reach the reader as a key."""
    units, tables = "|".join(US_UNITS), "|".join([*TABLES, *ARRAYS])
    untyped = re.compile(
        rf"(?:#|(?<![\w.,])\d[\d.]*) (?:{units})(?![\w/²³])"
        rf"|(?<![\w\"])(?:{tables})\.[a-z]|\[(?:{tables})\]"
    )
    texts = {
        code: "".join(part if isinstance(part, str) else "#" for part in parts_of(code))
        for code in CODES
    }
    assert [code for code, text in texts.items() if untyped.search(text)] == []


def test_every_unit_and_source_in_a_placeholder_is_known():
    parts = [part for code in CODES for reader in (False, True) for part in parts_of(code, reader)]
    assert {p.unit for p in parts if isinstance(p, Placeholder)} <= {"", *US_UNITS}
    assert {f"cite_{p.source}" for p in parts if isinstance(p, Citation)} <= {*entries("sources")}


def test_no_two_files_have_one_topic():
    assert len([*(ROOT / "slfem" / "messages" / "en").rglob("*.toml")]) == len(topic_files())


@pytest.mark.parametrize(("count", "text"), [(1, "1 day"), (3, "3 days")])
def test_the_count_chooses_the_form(count, text):
    assert say("units.days", count=count) == text


def test_braces_in_a_fact_stay_text():
    assert say("units.all_of", first=["{last}"], last="{0}") == "{last} and {0}"


def test_a_message_is_frozen_data_and_its_text_is_a_string():
    message = say("units.days", count=3)
    assert (isinstance(message, str), json.dumps(str(message))) == (False, '"3 days"')
    with pytest.raises(FrozenInstanceError):
        message.code = "units.years"


def test_a_message_does_not_change_with_the_list_that_it_was_given():
    parts = ["a"]
    message = say("basis.list", parts=parts)
    parts.append("b")
    assert str(message) == "a"


@pytest.mark.parametrize("kept_as", [lambda message: message, str])
def test_a_sentence_keeps_its_code_between_processes(kept_as):
    copy = pickle.loads(pickle.dumps(kept_as(say("units.days", count=3))))
    assert (copy, copy.code, copy.facts) == ("3 days", "units.days", {"count": 3})
