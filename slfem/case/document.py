"""From a TOML file and `--set` assignments to plain tables."""

import copy
import json
import re
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from slfem.errors import InputError
from slfem.messages import Message, say
from slfem.sheets.text import decode, read_bytes

Source = str | PathLike[str] | Mapping[str, Any]
"""The path of a case file, or its tables."""
MAX_CASE_BYTES = 1_000_000
_SYNTAX_HINTS = {
    r"^[^#]*\\": "system.backslash",
    r"=\s*-?\d+,\d": "case.hint_decimal_point",
    r"[“”„‘’]": "case.hint_straight_quotes",
    r"=\s*[-\d.e]+\s*[^\s\d.e,#}\]-]": "case.hint_quote_unit",
    "\xa0": "case.hint_plain_space",
}


def document_of(source: Source, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The tables of a file or a copy of a mapping, with the `overrides` assigned."""
    if isinstance(source, Mapping):
        document = copy.deepcopy(dict(source))
    else:
        document = read_document(Path(source))
    for key, value in overrides.items():
        assign(document, key, copy.deepcopy(value))
    return document


def read_document(path: Path) -> dict[str, Any]:
    text, _ = decode(read_bytes(path, MAX_CASE_BYTES), str(path))
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_error(path, text, str(error))) from None
    except (RecursionError, ValueError):
        raise InputError(say("case.too_deep", path=path)) from None
    _check_paths(document)
    return document


def _check_paths(document: dict[str, Any]) -> None:
    r"""Refuse a path such as "data\new.csv", which is valid TOML but holds a line break."""
    for name, stated in document.items():
        for table in stated if isinstance(stated, list) else [stated]:
            if isinstance(table, dict):
                _check_path(name, table)
                _check_path(f"{name}.cover", table.get("cover"))


def _check_path(name: str, table: object) -> None:
    path = table.get("file") if isinstance(table, dict) else None
    if isinstance(path, str) and re.search(r"[\x00-\x1f]", path):
        as_typed = json.dumps(path[:200], ensure_ascii=False)
        raise InputError(say("system.escape_in_path", key=f"{name}.file", path=as_typed))


def _syntax_error(path: Path, text: str, message: str) -> Message:
    """The problem with the line that tomllib's `message` points at, and its likely cause."""
    lines = text.rstrip("\n").split("\n")
    position = re.search(r"at line (\d+)", message)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    line = lines[number - 1].strip()
    facts = {"path": path, "number": number, "reason": message.split(" (at ")[0], "line": line[:90]}
    for pattern, hint in _SYNTAX_HINTS.items():
        if re.search(pattern, line):
            return say("case.syntax_with_hint", hint=say(hint), **facts)
    return say("case.syntax", **facts)


def parse_assignment(assignment: str) -> tuple[str, Any]:
    """The key and the value of "table.key=VALUE"."""
    key, equals, text = (part.strip() for part in assignment.partition("="))
    if not equals or not key or not text:
        raise InputError(say("case.set_malformed", assignment=assignment))
    try:
        document = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        if text[0] in "[{\"'":
            hint = say("system.backslash" if "\\" in text else "case.hint_check")
            raise InputError(say("case.set_not_toml", key=key, text=text[:90], hint=hint)) from None
        # The shell has removed the quotes of a string.
        return key, text
    if len(document) > 1:
        raise InputError(say("case.set_many_lines", key=key))
    return key, document["value"]


def assign(document: dict[str, Any], path: str, value: Any) -> None:
    """Set "table.key" or, within a distribution, "table.key.mean". "stage[2]" is a table too."""
    whole = document
    *parents, last = path.split(".")
    for depth, name in enumerate(parents):
        part = _numbered(document, name, path) if "[" in name else document.setdefault(name, {})
        if not isinstance(part, dict):
            if depth != 1:
                raise InputError(say("case.set_within_value", path=path, name=name))
            part = document[name] = {"mean": part}
        document = part
    if len(parents) == 2 and last in ("sd", "cov"):
        document.pop("cov" if last == "sd" else "sd", None)
    document[last] = value
    _check_paths(whole)


def _numbered(document: dict[str, Any], name: str, path: str) -> Any:
    """The table of that number. One past the last is added."""
    array, _, number = name.removesuffix("]").partition("[")
    tables = document.setdefault(array, [])
    if not isinstance(tables, list) or number not in map(str, range(1, len(tables) + 2)):
        count = len(tables) if isinstance(tables, list) else 0
        raise InputError(say("case.set_past_last", path=path, count=count, array=array))
    if int(number) > len(tables):
        tables.append({})
    return tables[int(number) - 1]
