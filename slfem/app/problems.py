"""Turning an error into sentences, and finding the field of the form that each is about."""

import os
import traceback
from collections.abc import Collection, Iterable
from pathlib import Path

from slfem.errors import SlfemError
from slfem.messages import Text, code_of, joined, say
from slfem.messages.contents import named_keys, nested_messages, without_folder

_FORM_WORDING = {
    "case.missing": "app.missing",
    "case.missing_under": "app.missing",
    "case.missing_diffusion_coefficient": "app.missing_coefficient",
    "case.missing_ageing_exponent": "app.missing_exponent",
}


def problems_of(error: Exception, folder: Path) -> tuple[str, ...]:
    """The sentences of an error, with the names of files relative to `folder`."""
    if isinstance(error, SlfemError):
        return tuple(without_folder(_reword_for_form(each), folder) for each in error.args)
    if os.environ.get("SLFEM_DEBUG"):
        traceback.print_exception(error)
    is_memory = isinstance(error, MemoryError)
    return (str(say("cli.no_memory") if is_memory else say("cli.fault", error=error)),)


def _reword_for_form(problem: Text) -> Text:
    """Say "fill it in" for a missing key in place of "add it", since the form shows every key."""
    code = _FORM_WORDING.get(code_of(problem))
    return say(code, key=named_keys(problem)[0]) if code else problem


def problems_by_field(problems: Iterable[str], keys: Collection[str]) -> dict[str, str]:
    """The problems grouped by the first of the `keys` that each one names."""
    marked: dict[str, list[str]] = {}
    for problem in problems:
        # The option chloride_unit of a sheet is not the key of that name at the top of the case.
        options = [m.facts["key"] for m in nested_messages(problem) if m.code == "sheets.option"]
        named = (each for each in named_keys(problem) if each in keys and each not in options)
        if key := next(named, None):
            marked.setdefault(key, []).append(problem)
    return {key: str(joined(own)) for key, own in marked.items()}
