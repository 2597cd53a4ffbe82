"""Changing a TOML text so that its comments, its order and its spelling of numbers survive."""

import tomllib
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable


def rewrite_toml(text: str, document: dict[str, Any]) -> str:
    """The TOML `text` with the fewest edits that make it parse as `document`."""
    # Where tomlkit mishandles a layout, the comments are given up rather than a key.
    with suppress(TOMLKitError, ValueError, LookupError):
        styled = tomlkit.parse(text)
        _update(styled, tomllib.loads(text), document, is_top=True)
        if tomllib.loads(changed := styled.as_string()) == document:
            return changed
    return tomlkit.dumps(document)


def toml_value(value: Any) -> str:
    """A value in TOML syntax, as it is written after the equals sign."""
    if isinstance(value, Mapping):
        pairs = (f"{tomlkit.key(key).as_string()} = {toml_value(value[key])}" for key in value)
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return str(tomlkit.item(value).as_string())


def _update(
    styled: MutableMapping[str, Any], old: dict[str, Any], new: dict[str, Any], *, is_top: bool
) -> None:
    for key in old.keys() - new.keys():
        del styled[key]
    for key, value in new.items():
        before, item = old.get(key), styled.get(key)
        if repr(value) == repr(before):  # Unlike ==, this tells true from 1.
            continue
        if isinstance(value, dict) and isinstance(item, MutableMapping):
            if isinstance(item, InlineTable) and value.keys() != old[key].keys():
                styled[key] = _inline_item(value)
            else:
                _update(item, old[key], value, is_top=False)
        elif isinstance(item, AoT) and isinstance(value, list):
            _update_tables(item, old[key], value)
        else:
            styled[key] = value if is_top else _inline_item(value)


def _update_tables(styled: AoT, old: list[Any], new: list[Any]) -> None:
    old = list(old)
    while len(old) > len(new):
        gone = next((at for at, table in enumerate(new) if table != old[at]), len(new))
        del styled[gone], old[gone]
    for table, before, after in zip(styled, old, new, strict=False):
        _update(table, before, after, is_top=False)
    for table in new[len(old) :]:
        styled.append(tomlkit.item(table))


def _inline_item(value: Any) -> Any:
    return tomlkit.value(toml_value(value))
