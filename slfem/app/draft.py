"""The case or plan that is being edited, and access to its values and the files that it names."""

import secrets
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal

from slfem.app.toml_text import rewritten
from slfem.case.plan_file import PLAN_TABLES
from slfem.errors import InputError
from slfem.messages import say

Place = tuple[str | int, ...]
"""The way to a value within a document, such as ("stage", 0, "thickness")."""
Role = Literal["chloride", "cover", "mesh"]
_SURVEY = (("survey", "chloride"), ("survey", "cover"))


@dataclass(frozen=True)
class Draft:
    """The `text` is valid TOML, but need not be a sound case. `name` is that of its file.

    `origin` stays the same through all edits, so that no result is shown beside another case.
    """

    name: str
    text: str
    files: Mapping[str, bytes] = field(default_factory=dict)
    origin: str = field(default_factory=lambda: secrets.token_hex(8))

    def document(self) -> dict[str, Any]:
        """A copy of the tables, which the caller may change."""
        return tomllib.loads(self.text)

    def stating(self, document: dict[str, Any]) -> "Draft":
        return replace(self, text=rewritten(self.text, document))


def is_plan(document: dict[str, Any]) -> bool:
    return any(table in document for table in PLAN_TABLES)


def value_at(document: Any, place: Place) -> Any:
    """The value there, or None."""
    for step in place:
        if isinstance(step, int):
            document = document[step] if isinstance(document, list) and document[step:] else None
        else:
            document = document.get(step) if isinstance(document, dict) else None
    return document


def put(document: Any, place: Place, value: Any) -> None:
    """Set the value, and make the tables on the way to it."""
    for depth, (step, following) in enumerate(pairwise(place), 1):
        document = document[step] if isinstance(step, int) else document.setdefault(step, {})
        if not isinstance(document, list if isinstance(following, int) else dict):
            raise InputError(say("app.not_a_table", key=key_of(place[:depth])))
    document[place[-1]] = value


def remove(document: dict[str, Any], place: Place) -> None:
    """Remove the value, and the tables that this leaves empty, but for one of a list."""
    if value_at(document, place) is None:
        return
    parent = value_at(document, place[:-1])
    del parent[place[-1]]
    if not parent and len(place) > 1 and isinstance(place[-2], str):
        remove(document, place[:-1])


def key_of(place: Place) -> str:
    """The place as messages name it: "stage[1].thickness"."""
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in place)
    return "".join(steps).removeprefix(".")


@dataclass(frozen=True)
class NamedFile:
    place: Place
    name: str

    @property
    def role(self) -> Role:
        steps = key_of(self.place).split(".")
        return "mesh" if "section" in steps else "cover" if "cover" in steps else "chloride"

    def place_of(self, option: str) -> Place:
        """Where an option for reading the file stands."""
        *parents, last = self.place
        if self.place == ("survey", "cover"):
            return (*self.place, option)
        table, dot, _ = str(last).rpartition(".")  # A zone's `set` has keys with dots.
        return (*parents, f"{table}{dot}{option}")


def named_files(value: Any, place: Place = ()) -> Iterator[NamedFile]:
    if isinstance(value, dict | list):
        for step, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from named_files(part, (*place, step))
    elif isinstance(value, str) and (place in _SURVEY or key_of(place).endswith(".file")):
        yield NamedFile(place, value)
