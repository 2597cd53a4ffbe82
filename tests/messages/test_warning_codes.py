"""Every warning code is documented, and expected by a test."""

import ast
import re

import pytest

from tests.messages.source import calls_of, codes_of
from tests.support import ROOT

CODES = {code for call in calls_of("ResultWarning") if call.args for code in codes_of(call.args[0])}
WARNINGS = (ROOT / "docs" / "commands.md").read_text("utf-8").partition("## Warnings")[2]
DOCUMENTED = {
    code
    for first_cell in re.findall(r"^\| (`.*?) \|", WARNINGS.partition("\n## ")[0], re.M)
    for code in re.findall(r"`(\w+)`", first_cell)
}


def test_each_code_is_documented():
    assert "check_failed" in CODES
    assert set() == CODES - DOCUMENTED


def affirmed(node):
    """The nodes of an assertion, but for those that it says are absent."""
    operator = node.ops[0] if isinstance(node, ast.Compare) else getattr(node, "op", None)
    if isinstance(operator, ast.Eq) and isinstance(node.left, ast.Compare):  # If, and only if.
        yield from ast.walk(node)
    elif not isinstance(operator, ast.Not | ast.NotIn | ast.NotEq):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from affirmed(child)


def assignments(statements):
    """Each name that the statements assign, with its value."""
    for each in statements:
        if isinstance(each, ast.Assign):
            targets = (node for node in ast.walk(each.targets[0]) if isinstance(node, ast.Name))
            yield from ((target.id, each.value) for target in targets)


def parameters(test, module):
    """Each name that a test is parametrised by, with each of its values."""
    for mark in test.decorator_list:
        if isinstance(mark, ast.Call) and getattr(mark.func, "attr", "") == "parametrize":
            names, rows = ast.literal_eval(mark.args[0]), mark.args[1]
            rows = dict(assignments(module.body)).get(getattr(rows, "id", ""), rows)
            for row in getattr(rows, "elts", getattr(rows, "keys", ())):
                cells = getattr(row, "elts", getattr(row, "args", ()))
                yield from (
                    [(names, row)] if isinstance(names, str) else zip(names, cells, strict=False)
                )


def expected_in(source):
    """The strings that a test asserts to be present: directly, or by a variable or a parameter."""
    found, module = set(), ast.parse(source)
    for test in module.body:
        if isinstance(test, ast.FunctionDef) and test.name.startswith("test_"):
            claims = (each.test for each in ast.walk(test) if isinstance(each, ast.Assert))
            nodes = [node for claim in claims for node in affirmed(claim)]
            for name, value in reversed([*parameters(test, module), *assignments(test.body)]):
                if any(getattr(node, "id", "") == name for node in nodes):
                    nodes += ast.walk(value)
            found |= {node.value for node in nodes if isinstance(node, ast.Constant)}
    return found


def test_a_test_asserts_that_each_code_is_raised():
    paths = [path for path in (ROOT / "tests").rglob("test_*.py") if not path.samefile(__file__)]
    expected = {text for path in paths for text in expected_in(path.read_text("utf-8"))}
    assert set() == DOCUMENTED - expected


@pytest.mark.parametrize(
    ("source", "counts"),
    [
        ('def test_a(): assert "x" in codes(result)', True),
        (
            '@mark.parametrize("code", ["x"])\ndef test_a(code): assert codes(result) == [code]',
            True,
        ),
        ('def test_a(): assert "x" not in codes(result)', False),
        ('def test_a(): assert not {"x"} & codes(result)', False),
        (
            '@mark.parametrize("code", ["x"])\ndef test_a(code): assert code not in codes(result)',
            False,
        ),
        ('def test_a(): ignored = ["x"]; assert ok  # "x"', False),
    ],
)
def test_a_mere_mention_of_a_code_does_not_count(source, counts):
    assert ("x" in expected_in(source)) == counts
