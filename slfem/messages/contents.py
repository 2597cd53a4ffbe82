"""What a message holds as data: nested messages, keys, sources and the text of its facts.

Logic asks these functions and never reads the words, which another language would change.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from slfem.messages.catalogue import Citation, KeyPlaceholder, Placeholder, template_of
from slfem.messages.message import BY_UNIT_SYSTEM, BY_VOICE, KEY_FACTS, Message, Text, message_of

_KEYED_FACTS = (*KEY_FACTS, "where", "file")
"""The facts that hold a key, alone or as in 'residual.file = "cores.csv"'."""


@dataclass(frozen=True)
class _NamedKey:
    path: str


def nested_messages(text: Text) -> list[Message]:
    """The message itself and all those among its facts, outermost first. Plain text has none."""
    return [each for each in _contents(text) if isinstance(each, Message)]


def named_keys(text: Text) -> list[str]:
    """The keys and tables of a case that a message names, in the order of its words."""
    return [each.path for each in _contents(text) if isinstance(each, _NamedKey)]


def cited_sources(text: Text) -> set[str]:
    """The sources that a message cites, by their names in `sources.toml`."""
    return {each.source for each in _contents(text) if isinstance(each, Citation)}


def plain_texts(text: Text) -> list[str]:
    """The parts of a text that are not from the catalogue, such as formulas and file names."""
    return [each for each in _contents(text) if type(each) is str]


def replace_nested(text: Any, change: Callable[[Any], Any]) -> Any:
    """The text after `change` has been applied to each fact and message in it, innermost first."""
    if type(text) in (list, tuple):
        return [replace_nested(each, change) for each in text]
    if (message := message_of(text)) is not None:
        facts = {name: replace_nested(fact, change) for name, fact in message.facts.items()}
        text = Message(message.code, facts)
    return change(text)


def without_folder(text: Text, folder: Path) -> str:
    """The text with the paths among its facts relative to the folder."""

    def relative(fact: object) -> object:
        is_text = isinstance(fact, str | Path | Exception)
        return str(fact).replace(f"{folder}{os.sep}", "") if is_text else fact

    return str(replace_nested(text, relative))


def _contents(fact: Any) -> Iterator[Any]:
    if isinstance(fact, list | tuple):
        yield from (content for each in fact for content in _contents(each))
        return
    message = message_of(fact)
    yield fact if message is None else message
    if message is None:
        return
    if message.code == BY_VOICE:
        yield from map(Citation, message.facts["cites"])
    elif message.code == BY_UNIT_SYSTEM:
        yield from _contents(message.facts["si"])
    else:
        for part in template_of(message.code, message.facts.get("count") == 1):
            if isinstance(part, Citation):
                yield part
            elif isinstance(part, KeyPlaceholder):
                yield _NamedKey(part.path.format_map(message.facts))
            elif isinstance(part, Placeholder):
                inner = [*_contents(message.facts.get(part.name))]
                if part.name in _KEYED_FACTS:
                    yield from (_NamedKey(e.partition(" = ")[0]) for e in inner if type(e) is str)
                yield from inner
