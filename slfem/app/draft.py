"""The case or plan that is being edited, and access to its values and the files that it names."""

import secrets
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal

from slfem.app.toml_text import rewrite_toml
from slfem.case.plan_file import PLAN_TABLES
from slfem.errors import InputError
from slfem.messages import say

KeyPath = tuple[str | int, ...]
"""The keys and list indices that lead to a value in a document, such as ("stage", 0, "thickness")."""
FileRole = Literal["chloride", "cover", "mesh"]
_SURVEY_FILE_KEYS = (("survey", "chloride"), ("survey", "cover"))


@dataclass(frozen=True)
class Draft:
    """A case or a plan as TOML `text`, with its file `name` and the uploaded `files`.

    The text is valid TOML, but need not be a valid case. `origin` identifies the draft through all
    edits, so that no result is shown beside another case.
    """

    name: str
    text: str
    files: Mapping[str, bytes] = field(default_factory=dict)
    origin: str = field(default_factory=lambda: secrets.token_hex(8))

    def document(self) -> dict[str, Any]:
        """The parsed text, as a new dictionary that the caller may change."""
        return tomllib.loads(self.text)

    def with_document(self, document: dict[str, Any]) -> "Draft":
        """A draft whose text states the `document`, with its comments and layout kept."""
        return replace(self, text=rewrite_toml(self.text, document))


def is_plan(document: dict[str, Any]) -> bool:
    return any(table in document for table in PLAN_TABLES)


def value_at(document: Any, place: KeyPath) -> Any:
    """The value at `place` in the document, or None if there is none."""
    for step in place:
        if isinstance(step, int):
            document = document[step] if isinstance(document, list) and document[step:] else None
        else:
            document = document.get(step) if isinstance(document, dict) else None
    return document


def set_value(document: Any, place: KeyPath, value: Any) -> None:
    """Set the value at `place`, and create the tables that lead to it."""
    for depth, (step, following) in enumerate(pairwise(place), 1):
        document = document[step] if isinstance(step, int) else document.setdefault(step, {})
        if not isinstance(document, list if isinstance(following, int) else dict):
            raise InputError(say("app.not_a_table", key=key_of(place[:depth])))
    document[place[-1]] = value


def remove_value(document: dict[str, Any], place: KeyPath) -> None:
    """Remove the value at `place`, and each table that this leaves empty, unless it is in a list."""
    if value_at(document, place) is None:
        return
    parent = value_at(document, place[:-1])
    del parent[place[-1]]
    if not parent and len(place) > 1 and isinstance(place[-2], str):
        remove_value(document, place[:-1])


def key_of(place: KeyPath) -> str:
    """The dotted key of a place, as messages write it: "stage[1].thickness"."""
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in place)
    return "".join(steps).removeprefix(".")


@dataclass(frozen=True)
class NamedFile:
    """A file `name` that a document states, and the `place` of the key that states it."""

    place: KeyPath
    name: str

    @property
    def role(self) -> FileRole:
        steps = key_of(self.place).split(".")
        return "mesh" if "section" in steps else "cover" if "cover" in steps else "chloride"

    def option_place(self, option: str) -> KeyPath:
        """The place in the document of an option for reading this file, such as "depth_unit"."""
        *parents, last = self.place
        if self.place == ("survey", "cover"):
            return (*self.place, option)
        table, dot, _ = str(last).rpartition(".")  # A zone's `set` has keys with dots.
        return (*parents, f"{table}{dot}{option}")


def named_files(value: Any, place: KeyPath = ()) -> Iterator[NamedFile]:
    """Every file that a document names, to show, copy and save. `file_guard.py` limits reading."""
    if isinstance(value, dict | list):
        for step, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from named_files(part, (*place, step))
    elif isinstance(value, str) and (place in _SURVEY_FILE_KEYS or key_of(place).endswith(".file")):
        yield NamedFile(place, value)
