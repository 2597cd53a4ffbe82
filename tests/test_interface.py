"""What users may rely on. A line of data/interface.txt that has been released is never removed.

After adding to the interface on purpose, rewrite that file: python -m tests.test_interface
"""

import inspect
import json
import re
from dataclasses import fields, is_dataclass
from typing import get_args, get_type_hints

import pytest
import typer
from pydantic import BaseModel

import slfem
from slfem import choices
from slfem.app.routes import route_names
from slfem.case.schema import stated
from slfem.cli.app import app
from tests.support import DATA, ROOT

PINNED = DATA / "interface.txt"


def python_names():
    for name in slfem.__all__:
        yield f"name {name}"
        if inspect.isfunction(member := getattr(slfem, name)):
            for place, each in enumerate(inspect.signature(member).parameters.values()):
                where = f" at {place}" if each.kind == each.POSITIONAL_OR_KEYWORD else ""
                default = "" if each.default is each.empty else f" = {each.default!r}"
                yield f"argument {name}({each.name}{default}){where}"


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        for option in (each for each in command.params if each.opts[0].startswith("-")):
            yield f"flag {name} {option.opts[0]}"
    for name, kind in vars(choices).items():
        yield from (f"choice {name} {choice}" for choice in get_args(kind))


def classes_in(hint):
    return (
        [hint]
        if inspect.isclass(hint) and not get_args(hint)
        else [c for a in get_args(hint) for c in classes_in(a)]
    )


def result_fields(kind, path):
    for field in fields(kind):
        if field.metadata.get("json") != "never":
            yield f"field {path}.{field.name}"
            hint = get_type_hints(kind, localns=vars(inspect.getmodule(kind)))[field.name]
            # A beam's `unrepaired` is of its own kind.
            for inner in (c for c in classes_in(hint) if is_dataclass(c) and c is not kind):
                yield from result_fields(inner, f"{path}.{field.name}")


def case_keys(table, path):
    for name, field in table.model_fields.items():
        if not field.exclude:
            yield f"key {path}{field.alias or name}"
            for inner in (c for c in classes_in(field.annotation) if issubclass(c, BaseModel)):
                yield from case_keys(inner, f"{path}{name}.")


def interface():
    results = [name for name in slfem.__all__ if name.endswith("Result")]
    source = "".join(path.read_text() for path in (ROOT / "slfem").rglob("*.py"))
    return sorted(
        {
            *python_names(),
            *flags(),
            *(f"route {name}" for name in route_names()),
            *(line for name in results for line in result_fields(getattr(slfem, name), name)),
            *case_keys(slfem.Case, ""),
            *(f"warning {code}" for code in re.findall(r'ResultWarning\(\s*"(\w+)"', source)),
        }
    )


def test_every_public_name_loads():
    assert [name for name in slfem.__all__ if not hasattr(slfem, name)] == []


def test_nothing_that_was_offered_is_gone():
    assert sorted({*PINNED.read_text().splitlines()} - {*interface()}) == []


def test_nothing_is_offered_by_accident():
    assert sorted({*interface()} - {*PINNED.read_text().splitlines()}) == []


@pytest.mark.parametrize(
    "path", sorted((DATA / "stored").glob("*.json")), ids=lambda path: path.stem
)
def test_the_inputs_of_a_stored_result_open_whole(path):
    inputs = json.loads(path.read_text())["inputs"]
    assert stated(slfem.load_case(inputs)) == inputs


@pytest.fixture(scope="module")
def stored_plan():
    return json.loads((DATA / "stored" / "plan" / "result.json").read_text("utf-8"))


def test_each_option_of_a_stored_plan_opens_whole(stored_plan):
    cases = [option["inputs"] for zone in stored_plan["zones"] for option in zone["options"]]
    assert [stated(slfem.load_case(inputs)) for inputs in cases] == cases


@pytest.mark.parametrize("source", ["its file", "its result"])
def test_a_stored_plan_is_read_as_it_was_and_gives_its_decision(stored_plan, source):
    path = DATA / "stored" / "plan" / "plan.toml"
    result = slfem.plan(path if source == "its file" else stored_plan["inputs"])
    for table in ("project", "report", "option", "costs"):
        assert result.inputs[table] == stored_plan["inputs"][table]
    for zone, stored in zip(result.zones, stored_plan["zones"], strict=True):
        assert (zone.name, zone.cores) == (stored["name"], stored["cores"])
        assert (zone.area, zone.recommended) == (stored["area"], stored["recommended"])
        # The expected damage is not compared: 0.2.0 left out what the survey leaves unknown.
        chosen = [each.name for each in zone.options].index(zone.recommended)
        works = stored["options"][chosen]["cost"]["works"]
        assert zone.options[chosen].cost.works == pytest.approx(works, rel=1e-9)


if __name__ == "__main__":
    PINNED.write_text("\n".join(interface()) + "\n")
