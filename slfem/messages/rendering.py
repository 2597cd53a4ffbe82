"""Rendering a message as text, for a reader and a system of units."""

from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from string import Formatter
from typing import Any

from slfem.messages import amounts
from slfem.messages.catalogue import Citation, KeyPlaceholder, Placeholder, entries, template_of
from slfem.messages.message import (
    BY_UNIT_SYSTEM,
    BY_VOICE,
    VOICES,
    Sentence,
    Voice,
    by_voice,
    sentence_of,
)
from slfem.messages.names import capitalised, name_with_article

KEY_FACTS = ("key", "keys", "table", "tables", "beneath")
"""The facts that hold keys or tables of a case. The reader is told their names."""
_MOST_LISTED = 5
_FIELDS = Formatter()


def say(code: str, /, **facts: Any) -> Sentence:
    """The message "topic.key", with the facts for its placeholders, which `catalogue` explains.

    Beside Python's own format specifications, a placeholder may use the names in `_FORMATS`, as in
    {life:years}, and {thickness:refill} for a layer in a cut of the fact `depth`.
    """
    return sentence_of(_words(code, facts, Voice()), code, facts, Voice())


def joined(sentences: Iterable[str]) -> Sentence:
    """The sentences one after the other. Unlike `str.join`, this keeps their facts."""
    return say("units.sentences", parts=tuple(sentences))


def one_line(text: str) -> Sentence:
    """The text with spaces for its line breaks."""
    return say("units.one_line", text=text)


def in_units(text: str, units: str) -> str:
    """The sentence in "si" or "us" units. Other text, which may be the user's, stays as it is."""
    return (
        render(text, text.voice._replace(us=units == "us")) if isinstance(text, Sentence) else text
    )


def for_reader(text: str) -> str:
    """The sentence without keys, flags and advice to the operator. Other text stays as it is."""
    return render(text, text.voice._replace(reader=True)) if isinstance(text, Sentence) else text


def render(sentence: Sentence, voice: Voice) -> Sentence:
    """The sentence's words in a voice."""
    if voice == sentence.voice:
        return sentence
    code, facts = sentence.code, sentence.facts
    return sentence_of(_words(code, facts, voice), code, facts, voice)


def reworded(text: str, change: Callable[[str], str]) -> str:
    """The text with a change made to its words, in every voice."""
    if not isinstance(text, Sentence):
        return change(text)
    return by_voice(*(change(render(text, voice)) for voice in VOICES))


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
    if name.startswith("unit_") and name.removeprefix("unit_") in amounts.US_UNITS:
        return _rendered_fact(amounts.unit_name(name.removeprefix("unit_")), voice)
    value: Any = float(name) if placeholder.is_constant else _FIELDS.get_field(name, (), facts)[0]
    if unit:
        if voice.us and isinstance(value, Real):
            us = amounts.US_UNITS[unit]
            number, unit = amounts.significant(us.from_si(float(value))), us.name
        else:  # What is not a number cannot be converted, and so stays in SI.
            si = voice._replace(us=False)
            number = name if placeholder.is_constant else _formatted(value, spec, si)
        return f"{number} {unit}" if placeholder.shows_unit else number
    if placeholder.is_quoted:
        return repr(value)
    if spec == "refill":
        return _rendered_fact(millimetres(value, facts["depth"]), voice)
    if voice.reader and name in KEY_FACTS:
        is_list = isinstance(value, list | tuple)
        names = [name_with_article(str(each)) for each in (value if is_list else [value])]
        value = names if is_list else names[0]
    return _formatted(value, spec, voice)


def _formatted(value: Any, spec: str, voice: Voice) -> str:
    value = _rendered_fact(value, voice)
    return _rendered_fact(_FORMATS[spec](value), voice) if spec in _FORMATS else format(value, spec)


def _rendered_fact(fact: Any, voice: Voice) -> Any:
    if isinstance(fact, list | tuple):
        return [_rendered_fact(each, voice) for each in fact]
    return render(fact, voice) if isinstance(fact, Sentence) else fact


def years(time: float) -> str:
    """A duration in years as words, in days if it is short."""
    if time < 0.1:
        days = round(time * 365.25)
        return say("units.days", count=days) if days >= 1 else say("units.under_a_day")
    number = f"{time:.3g}" if 1 <= time < 1000 else f"{time:.2g}" if time < 1 else f"{time:.0f}"
    return say("units.years", count=float(number), number=number)


def millimetres(length: float, cut: float = 0.0) -> Sentence:
    """A required length with its unit, rounded up so that it is enough as it is shown."""
    return amounts.with_unit(amounts.at_least(length, cut), "mm")


def percent(probability: float) -> str:
    share = 100 * probability
    if 0 < probability < 1e-5:
        return f"{share:.1e} %"
    return f"{share:.1f} %" if share >= 1 else f"{share:.2g} %"


def _all_of(items: Iterable[Any]) -> str:
    *first, last = map(str, items)
    return say("units.all_of", first=first, last=last) if first else last


def _some_of(items: Iterable[Any]) -> str:
    names = list(items)
    if len(names) <= _MOST_LISTED:
        return ", ".join(map(str, names))
    return say("units.some_of", first=names[:_MOST_LISTED], more=len(names) - _MOST_LISTED)


_FORMATS: dict[str, Callable[[Any], str]] = {
    "years": years,
    "when": lambda time: (
        say("units.after", time=time) if time * 365.25 >= 0.5 else say("units.now")
    ),
    "mm": millimetres,
    "mm_at_most": lambda length: amounts.with_unit(amounts.at_most(length), "mm"),
    "figures": amounts.significant,
    "percent": percent,
    "list": lambda items: ", ".join(map(str, items)),
    "clauses": "; ".join,
    "sum": " + ".join,
    "sentences": lambda parts: " ".join(filter(None, parts)),
    "and": _all_of,
    "some": _some_of,
    "capital": capitalised,
    "lines": "\n".join,
    "one_line": lambda text: " ".join(text.splitlines()),
}
