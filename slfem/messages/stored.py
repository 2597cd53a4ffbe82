"""Keeping sentences through JSON, which would leave only their words in one voice."""

from collections.abc import Callable
from typing import Any

from slfem.messages.contents import cited_sources
from slfem.messages.message import VOICES, Sentence, by_voice, render

_VERSIONS = "versions_of_sentences"


def packed(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields, and beside them each sentence's words in all voices and then its sources."""
    found: dict[str, list[str]] = {}

    def note(text: str) -> str:
        if isinstance(text, Sentence):
            versions: list[str] = [render(text, voice) for voice in VOICES]
            if len(set(versions)) > 1 or cited_sources(text):
                found[text] = [*versions, *sorted(cited_sources(text))]
        return text

    _with_each_text(fields, note)
    return fields | {_VERSIONS: found} if found else fields


def unpacked(fields: dict[str, Any]) -> dict[str, Any]:
    """Packed fields, with their sentences. Fields that were stored without them stay text."""
    found = fields.get(_VERSIONS)
    if not found:
        return fields
    own = {name: part for name, part in fields.items() if name != _VERSIONS}
    count = len(VOICES)
    stored = {
        text: str(by_voice(*row[:count], cites=tuple(row[count:]))) for text, row in found.items()
    }
    return _with_each_text(own, lambda text: stored.get(text, text))


def _with_each_text(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {name: _with_each_text(part, change) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [_with_each_text(part, change) for part in value]
    return change(value) if isinstance(value, str) else value
