"""The catalogue's entries and the package's syntax trees, for tests that compare the two."""

import ast
import re

from slfem.messages.catalogue import KeyPlaceholder, Placeholder, entries, template_of, topic_files
from tests.support import ROOT

TOPICS = sorted(topic_files().keys() - {"names", "reader"})
CODES = [f"{topic}.{key}" for topic in TOPICS for key in entries(topic)]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): [
        *ast.walk(ast.parse(path.read_text("utf-8")))
    ]
    for path in (ROOT / "slfem").rglob("*.py")
}
NODES = [node for nodes in MODULES.values() for node in nodes]


def calls_of(name, nodes=NODES):
    return [n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "id", "") == name]


def codes_of(argument):
    """The codes that a literal, or a choice between literals, may stand for."""
    if isinstance(argument, ast.IfExp):
        return codes_of(argument.body) + codes_of(argument.orelse)
    return [argument.value] if isinstance(argument, ast.Constant) else []


def parts_of(code, for_reader=False):
    """The words and placeholders of an entry, in the singular and the plural."""
    return [*template_of(code, True, for_reader), " ", *template_of(code, False, for_reader)]


def facts_of(code, for_reader=False):
    """The names of the facts that an entry needs."""
    names = set()
    for part in parts_of(code, for_reader):
        if isinstance(part, KeyPlaceholder):
            names |= {*re.findall(r"\{(\w+)\}", part.path)}
        elif isinstance(part, Placeholder) and not re.match(r"\d|unit_m", part.name):
            names.add(re.match(r"\w+", part.name)[0])
    return names
