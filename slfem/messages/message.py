"""A message as data, and rendering it as text for a reader and a system of units."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from string import Formatter
from typing import Any, NamedTuple

from slfem.messages.catalogue import Citation, KeyPlaceholder, Placeholder, entries, template_of
from slfem.messages.names import capitalised, name_with_article, unit_symbol
from slfem.messages.unit_systems import (
    US_UNITS,
    length_text,
    rounded_layer,
    rounded_up,
    significant,
)

BY_UNIT_SYSTEM, BY_VOICE = "by_unit_system", "by_voice"
"""The codes of the two messages that have no entry, as their facts are their alternative texts."""
KEY_FACTS = ("key", "keys", "table", "tables", "beneath")
"""The facts that hold keys or tables of a case. The reader is told their names."""
_MOST_LISTED = 5
_FIELDS = Formatter()


class Voice(NamedTuple):
    """How a message is rendered: in US units or SI, and for a report's reader or for the operator.

    The reader has never seen a case file, and is told no key and no flag.
    """

    us: bool = False
    reader: bool = False


VOICES = tuple(Voice(us, reader) for us in (False, True) for reader in (False, True))


@dataclass(frozen=True, eq=False)
class Message:
    """The `code` of a catalogue entry, and the `facts` that go into it.

    It is no `str`, so that mypy finds each string operation that would drop the facts. `str(message)`
    gives its text for the operator in SI, and keeps them. It equals any text with those words, so that
    a warning is not repeated for facts that differ only beyond the figures that are shown.
    """

    code: str
    facts: Mapping[str, Any]

    def __str__(self) -> str:
        return render(self, Voice())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message | str) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    def __bool__(self) -> bool:
        return bool(str(self))


Text = Message | str
"""A message, or text that is the same for everybody, such as a number or the user's own words."""


class Sentence(str):
    """A `message` rendered in a `voice`, for the attributes of results and errors that are text.

    Only `render` makes one. A report renders it anew from its message.
    """

    message: Message
    voice: Voice

    @property
    def code(self) -> str:
        return self.message.code

    @property
    def facts(self) -> Mapping[str, Any]:
        return self.message.facts

    def __str__(self) -> str:
        """Return itself, so that an exception's message and a figure's label keep their facts."""
        return self


@dataclass(frozen=True, init=False)
class ResultWarning:
    """A warning on a result. The `code` is stable; the wording of the `message` is not."""

    code: str
    message: str

    def __init__(self, code: str, message: Text) -> None:
        vars(self).update(code=code, message=str(message))


def say(code: str, /, **facts: Any) -> Message:
    """The message "topic.key", with the facts for its placeholders, which `catalogue` explains.

    Beside Python's own format specifications, a placeholder may use the names in `_FORMATS`, as in
    {life:years}. A length is rounded up by {depth:mm} and down by {depth:mm_at_most}, and
    {thickness:refill} is a layer in a cut of the fact `depth`. A fact named `unit` is looked up as one.
    """
    # A message is rendered later, when a list may have changed and an iterator be used up.
    listed = {name: list(fact) for name, fact in facts.items() if isinstance(fact, list | Iterator)}
    return Message(code, facts | listed)


def joined(sentences: Iterable[Text]) -> Message:
    """The sentences one after the other, with spaces between them."""
    return say("units.sentences", parts=tuple(sentences))


def on_lines(lines: Iterable[Text]) -> Message:
    """The texts on a line each."""
    return say("units.lines", parts=tuple(lines))


def one_line(text: Text) -> Message:
    """The text with spaces for its line breaks."""
    return say("units.one_line", text=text)


def by_unit_system(si: Text, us: Text) -> Message:
    """Text that reads one way in SI units, and another in US units."""
    return Message(BY_UNIT_SYSTEM, {"si": si, "us": us})


def by_voice(*texts: str, cites: tuple[str, ...] = ()) -> Message:
    """Text that is already rendered in each of the `VOICES`, with the sources that it `cites`."""
    return Message(BY_VOICE, {"texts": ["".join(text) for text in texts], "cites": cites})


def message_of(text: object) -> Message | None:
    """The message that the text is, or was rendered from. Any other text has none."""
    if isinstance(text, Sentence):
        return text.message
    return text if isinstance(text, Message) else None


def code_of(text: object) -> str:
    """The code of the text's message, or "" if it has none."""
    message = message_of(text)
    return "" if message is None else message.code


def render(text: Text, voice: Voice) -> str:
    """The words of a message in a voice. Other text, which may be the user's, stays as it is."""
    message = message_of(text)
    if message is None:
        return str(text)
    sentence = Sentence(_words(message.code, message.facts, voice))
    sentence.message, sentence.voice = message, voice
    return sentence


def in_units(text: Text, units: str) -> str:
    """The text rendered in "si" or "us" units."""
    return render(text, _voice_of(text)._replace(us=units == "us"))


def for_reader(text: Text) -> str:
    """The text rendered without keys, flags and advice to the operator."""
    return render(text, _voice_of(text)._replace(reader=True))


def _voice_of(text: Text) -> Voice:
    return text.voice if isinstance(text, Sentence) else Voice()


def _words(code: str, facts: Mapping[str, Any], voice: Voice) -> str:
    if code == BY_UNIT_SYSTEM:
        return _rendered_fact(facts["us" if voice.us else "si"], voice)
    if code == BY_VOICE:
        return facts["texts"][VOICES.index(voice)]
    pieces: list[str] = []
    for part in template_of(code, facts.get("count") == 1, voice.reader):
        if isinstance(part, str):
            words, is_key = part, False
        elif isinstance(part, Citation):
            words, is_key = entries("sources")[f"mark_{part.source}"], False
        elif isinstance(part, KeyPlaceholder):
            key = part.path.format_map(facts)
            words, is_key = name_with_article(key) if voice.reader else key, True
        else:
            words, is_key = _filled(part, facts, voice), part.name.startswith(KEY_FACTS)
        pieces.append(capitalised(words) if voice.reader and is_key and not pieces else words)
    return "".join(pieces)


def _filled(placeholder: Placeholder, facts: Mapping[str, Any], voice: Voice) -> str:
    """The text that takes a placeholder's place."""
    name, spec, unit = placeholder.name, placeholder.spec, placeholder.unit
    if name.startswith("unit_") and name.removeprefix("unit_") in US_UNITS:
        return _unit_in(name.removeprefix("unit_"), voice)
    value: Any = float(name) if placeholder.is_constant else _FIELDS.get_field(name, (), facts)[0]
    if unit:
        if voice.us and isinstance(value, Real):
            us = US_UNITS[unit]
            number, unit = significant(us.from_si(float(value))), us.name
        else:  # What is not a number cannot be converted, and so stays in SI.
            si = voice._replace(us=False)
            number = name if placeholder.is_constant else _formatted(value, spec, si)
        return f"{number} {unit_symbol(unit)}" if placeholder.shows_unit else number
    if placeholder.is_quoted:
        return repr(value)
    if spec in ("mm", "refill", "mm_at_most"):
        cut = facts["depth"] if spec == "refill" else 0.0
        is_allowed = spec == "mm_at_most"
        length = (
            -rounded_up(-value, voice.us) if is_allowed else rounded_layer(value, cut, voice.us)
        )
        return f"{length_text(length, voice.us)} {_unit_in('mm', voice)}"
    if name.endswith("unit") and type(value) is str:
        return unit_symbol(value)
    if voice.reader and name in KEY_FACTS:
        is_list = isinstance(value, list | tuple)
        names = [name_with_article(str(each)) for each in (value if is_list else [value])]
        value = names if is_list else names[0]
    return _formatted(value, spec, voice)


def _unit_in(si_unit: str, voice: Voice) -> str:
    return unit_symbol(US_UNITS[si_unit].name if voice.us else si_unit)


def _formatted(value: Any, spec: str, voice: Voice) -> str:
    value = _rendered_fact(value, voice)
    return _rendered_fact(_FORMATS[spec](value), voice) if spec in _FORMATS else format(value, spec)


def _rendered_fact(fact: Any, voice: Voice) -> Any:
    if isinstance(fact, list | tuple):
        return [_rendered_fact(each, voice) for each in fact]
    return render(fact, voice) if isinstance(fact, Message | Sentence) else fact


def years(time: float) -> Message:
    """A duration in years as words, in days if it is short."""
    if time < 0.1:
        days = round(time * 365.25)
        return say("units.days", count=days) if days >= 1 else say("units.under_a_day")
    number = f"{time:.3g}" if 1 <= time < 1000 else f"{time:.2g}" if time < 1 else f"{time:.0f}"
    return say("units.years", count=float(number), number=number)


def percent(probability: float) -> str:
    share = 100 * probability
    if 0 < probability < 1e-5:
        return f"{share:.1e} %"
    return f"{share:.1f} %" if share >= 1 else f"{share:.2g} %"


def _all_of(items: Iterable[Any]) -> Text:
    *first, last = map(str, items)
    return say("units.all_of", first=first, last=last) if first else last


def _some_of(items: Iterable[Any]) -> Text:
    names = list(items)
    if len(names) <= _MOST_LISTED:
        return ", ".join(map(str, names))
    return say("units.some_of", first=names[:_MOST_LISTED], more=len(names) - _MOST_LISTED)


_FORMATS: dict[str, Callable[[Any], Text]] = {
    "years": years,
    "when": lambda time: (
        say("units.after", time=time) if time * 365.25 >= 0.5 else say("units.now")
    ),
    "figures": significant,
    "percent": percent,
    "list": lambda items: ", ".join(map(str, items)),
    "clauses": "; ".join,
    "sum": " + ".join,
    "sentences": lambda parts: " ".join(filter(None, parts)),
    "and": _all_of,
    "some": _some_of,
    "capital": capitalised,
    "term": lambda term: entries("names")["terms"].get(term, term),
    "lower": str.lower,
    "lines": "\n".join,
    "one_line": lambda text: " ".join(text.splitlines()),
}
