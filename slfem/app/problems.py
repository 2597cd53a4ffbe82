"""Turning an error into sentences, and finding the field of the form that each is about."""

import os
import re
import traceback
from collections.abc import Collection, Iterable
from pathlib import Path

from slfem.errors import SlfemError
from slfem.messages import Sentence, say

_FORM_WORDING = {
    "case.missing": "app.missing",
    "case.missing_under": "app.missing",
    "case.missing_diffusion_coefficient": "app.missing_coefficient",
    "case.missing_ageing_exponent": "app.missing_exponent",
}
_KEY = re.compile(r"\b[a-z_]+(?:\[\d+\])?(?:\.[a-z_]+)*")


def problems_of(error: Exception, folder: Path) -> tuple[str, ...]:
    """The sentences of an error, with the names of files relative to `folder`."""
    if isinstance(error, SlfemError):
        return tuple(without_folder(_reword_for_form(each), folder) for each in error.args)
    if os.environ.get("SLFEM_DEBUG"):
        traceback.print_exception(error)
    is_memory = isinstance(error, MemoryError)
    return (say("cli.no_memory") if is_memory else say("cli.fault", error=error),)


def _reword_for_form(problem: object) -> str:
    """Say "fill it in" for a missing key in place of "add it", since the form shows every key."""
    if isinstance(problem, Sentence) and problem.code in _FORM_WORDING:
        return say(_FORM_WORDING[problem.code], key=problem.facts["key"])
    return str(problem)


def without_folder(text: str, folder: Path) -> str:
    return text.replace(f"{folder}{os.sep}", "")


def problems_by_field(problems: Iterable[str], keys: Collection[str]) -> dict[str, str]:
    """The problems grouped by the first of the `keys` that each one mentions."""
    marked: dict[str, list[str]] = {}
    for problem in problems:
        named = (each for each in _KEY.findall(problem) if "." in each or problem.startswith(each))
        if key := next((each for each in named if each in keys), None):
            marked.setdefault(key, []).append(problem)
    return {key: " ".join(own) for key, own in marked.items()}
