"""The catalogue's files, and its entries parsed into words and placeholders.

An entry is a string, or a table. In a table, `one` and `other` are chosen by the fact `count`, and
`text` serves for both. `advice` follows that for the operator alone, and `rest` for everybody.
`reader.toml` replaces whole entries for the reader of a report. The placeholders are:

    {life:years}          a fact, with a Python format or one of those named in `message`
    {name!r}              a fact in quotes
    {depth:g|mm}          a number in that SI unit, shown with its unit; US units convert it
    {low:g|(mm)}          the same without showing the unit, as for the start of a range
    {0.5|mm}              a constant with a unit
    {unit_mm}             the unit alone
    {@concrete.cover}     a key or a table of the case, which the reader is told by its name
    {@{table}.thickness}  a key that is made from facts
    {cite:rahimi}         the short name of a source, which the report then lists in full
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tomllib import loads
from typing import Any

LANGUAGE = "en"
_BRACES = re.compile(r"(\{\{|\}\}|\{(?:[^{}]|\{\w+\})+\})")


@dataclass(frozen=True)
class Placeholder:
    """A fact or a constant in a template. `name` may go on to an attribute, as in "fit.length"."""

    name: str
    spec: str = ""
    unit: str = ""
    shows_unit: bool = True
    is_quoted: bool = False

    @property
    def is_constant(self) -> bool:
        return self.name[0].isdigit()


@dataclass(frozen=True)
class KeyPlaceholder:
    """A key or a table of the case in a template. Its `path` may hold facts in braces."""

    path: str


@dataclass(frozen=True)
class Citation:
    """A source in a template, by its name in `sources.toml`."""

    source: str


Template = tuple[str | Placeholder | KeyPlaceholder | Citation, ...]


@cache
def topic_files() -> dict[str, Path]:
    """The file of each topic. Its folder only groups it, and is no part of a code."""
    return {path.stem: path for path in (Path(__file__).parent / LANGUAGE).glob("*/*.toml")}


@cache
def entries(topic: str) -> dict[str, Any]:
    return loads(topic_files()[topic].read_text("utf-8"))


@cache
def template_of(code: str, is_one: bool = False, for_reader: bool = False) -> Template:
    """The parsed entry "topic.key", in the singular or the plural."""
    topic, _, key = code.partition(".")
    entry = entries("reader").get(topic, {}).get(key) if for_reader else None
    entry = entries(topic)[key] if entry is None else entry
    if isinstance(entry, dict):
        first = entry["text"] if "text" in entry else entry["one" if is_one else "other"]
        advice = None if for_reader else entry.get("advice")
        entry = " ".join(filter(None, [first, advice, entry.get("rest")]))
    return tuple(_parse(entry))


def _parse(text: str) -> Iterator[str | Placeholder | KeyPlaceholder | Citation]:
    for piece in filter(None, _BRACES.split(text)):
        if piece in ("{{", "}}"):
            yield piece[0]
        elif piece.startswith("{@"):
            yield KeyPlaceholder(piece[2:-1])
        elif piece.startswith("{cite:"):
            yield Citation(piece.removeprefix("{cite:")[:-1])
        elif piece.startswith("{"):
            field, _, unit = piece[1:-1].partition("|")
            name, _, spec = field.partition(":")
            bare, shows_unit = name.removesuffix("!r"), not unit.startswith("(")
            yield Placeholder(bare, spec, unit.strip("()"), shows_unit, is_quoted=bare != name)
        else:
            yield piece
