"""A message as data: the code of a catalogue entry, and the facts that go into it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

BY_UNIT_SYSTEM, BY_VOICE = "by_unit_system", "by_voice"
"""The codes of the two messages that have no entry, as their facts are their alternative texts."""


class Voice(NamedTuple):
    """How a message is rendered: in US units or SI, and for a report's reader or for the operator.

    The reader has never seen a case file, and is told no key and no flag.
    """

    us: bool = False
    reader: bool = False


VOICES = tuple(Voice(us, reader) for us in (False, True) for reader in (False, True))


class Sentence(str):
    """Text that remembers the `code` and the `facts` that it was made from.

    Logic asks for those two and never reads the words, so any sentence can be reworded.
    """

    code: str
    facts: dict[str, Any]
    voice = Voice()

    def __str__(self) -> str:
        """Return itself, so that an exception's message and a figure's label keep their facts."""
        return self


@dataclass(frozen=True)
class ResultWarning:
    """A warning on a result. The `code` is stable; the wording of the `message` is not."""

    code: str
    message: str


def sentence_of(words: str, code: str, facts: dict[str, Any], voice: Voice) -> Sentence:
    sentence = Sentence(words)
    sentence.code, sentence.facts, sentence.voice = code, facts, voice
    return sentence


def by_unit_system(si: str, us: str) -> Sentence:
    """Text that reads one way in SI units, and another in US units."""
    return sentence_of(si, BY_UNIT_SYSTEM, {"si": si, "us": us}, VOICES[0])


def by_voice(*texts: str, cites: tuple[str, ...] = ()) -> Sentence:
    """Text that is already rendered in each of the `VOICES`, with the sources that it `cites`."""
    return sentence_of(texts[0], BY_VOICE, {"texts": texts, "cites": cites}, VOICES[0])
