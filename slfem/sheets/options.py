"""What the user can say about a sheet. Each field is a flag of `fit` and a key beside `file`."""

import json
from dataclasses import dataclass, fields
from typing import Any

from slfem.errors import InputError
from slfem.messages import Message, say
from slfem.sheets.unit_names import CONTENT_UNITS, content_unit

NO_COLUMN = "none"
"""In place of a heading, it says that the sheet has no such column."""

CHOICES = {
    "depth_unit": ("mm", "cm", "m", "in"),
    "decimal": ("point", "comma"),
    "below_detection": ("half", "zero", "limit", "omit"),
    "depths_run": ("down", "across"),
    "hidden": ("read", "omit"),
}
_LISTS = ("core", "zone")


@dataclass(frozen=True)
class SheetOptions:
    """The units are those that the file is in. `core` and `zone` are empty for all of them."""

    sheet: str | None = None
    column: str | None = None
    core: tuple[str, ...] = ()
    depth_unit: str | None = None
    chloride_unit: str | None = None
    decimal: str | None = None
    below_detection: str | None = None
    zone: tuple[str, ...] = ()
    depth_column: str | None = None
    core_column: str | None = None
    zone_column: str | None = None
    age_column: str | None = None
    depths_run: str | None = None
    hidden: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for key, choices in CHOICES.items():
            if (value := getattr(self, key)) not in (None, *choices):
                raise _not_a_choice(key, value, choices)
        if self.chloride_unit is not None and not content_unit(self.chloride_unit):
            raise _not_a_choice("chloride_unit", self.chloride_unit, CONTENT_UNITS)
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                flag, value = option("encoding"), _written(self.encoding)
                raise InputError(say("sheets.no_such_encoding", flag=flag, value=value)) from None


KEYS = tuple(field.name for field in fields(SheetOptions))


def option(key: str) -> Message:
    """An option by both of its names, for a message."""
    return say("sheets.option", flag=key.replace("_", "-"), key=key)


def pop_options(table: dict[str, Any]) -> SheetOptions:
    """Take the options out of a raw case table."""
    given = {key: table.pop(key) for key in KEYS if key in table}
    for key, value in given.items():
        texts = tuple(value) if key in _LISTS and isinstance(value, list | tuple) else (value,)
        for text in texts:
            if not isinstance(text, str):
                raise InputError(say("sheets.not_a_text", key=key, value=_written(text)))
        if key in _LISTS:
            given[key] = texts
    return SheetOptions(**given)


def _not_a_choice(key: str, value: object, choices: tuple[str, ...]) -> InputError:
    return InputError(
        say("sheets.not_a_choice", flag=option(key), value=_written(value), choices=choices)
    )


def _written(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)[:90]
