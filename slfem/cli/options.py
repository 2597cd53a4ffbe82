"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

import slfem

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file (TOML).")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Replace a value. May be repeated."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Write the report, figures, CSV and JSON there."),
]


Beta = Annotated[float | None, typer.Option(help="The target β.")]


def overrides(assignments: list[str] | None, flags: dict[str, Any] | None = None) -> dict[str, Any]:
    """The `--set` assignments, and then the flags that were given."""
    from slfem.case.document import parse_assignment

    given = [(key, value) for key, value in (flags or {}).items() if value is not None]
    changes: dict[str, Any] = {}
    for key, value in (*map(parse_assignment, assignments or ()), *given):
        changes.pop(key, None)  # A repeated key takes effect in its last place.
        changes[key] = value
    return changes


def read_case(path: Path, assignments: list[str] | None) -> "slfem.Case":
    return slfem.load_case(path, overrides(assignments))


def read_one_of_many(path: Path, changes: dict[str, Any]) -> "slfem.Case":
    try:
        return slfem.load_case(path, changes)
    except slfem.InputError as error:
        raise slfem.InputError(f"In {path}:\n{error}") from None
