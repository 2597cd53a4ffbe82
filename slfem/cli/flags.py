"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from slfem.messages import say


def flag(code: str, metavar: str | None = None, *names: str) -> Any:
    """An option whose help is the sentence `code`. Without `names`, it is named after its parameter."""
    return typer.Option(*names, metavar=metavar, help=str(say(code)))


def argument(code: str, metavar: str | None = None) -> Any:
    """A positional argument whose help is the sentence `code`."""
    return typer.Argument(metavar=metavar, help=str(say(code)))


CaseFile = Annotated[Path, argument("cli.case", "CASE")]
Assignments = Annotated[list[str] | None, flag("cli.set", "TABLE.KEY=VALUE", "--set")]
AsJson = Annotated[bool, typer.Option("--json", help=str(say("cli.json")))]
Verbose = Annotated[bool, typer.Option("--verbose", help=str(say("terminal.verbose_help")))]
Out = Annotated[Path | None, flag("cli.out", "DIR", "--out")]


def overrides(assignments: list[str] | None, flags: dict[str, Any] | None = None) -> dict[str, Any]:
    """The `--set` assignments, and then the flags that were given."""
    from slfem.case.document import parse_assignment

    given = [(key, value) for key, value in (flags or {}).items() if value is not None]
    changes: dict[str, Any] = {}
    for key, value in (*map(parse_assignment, assignments or ()), *given):
        changes.pop(key, None)  # A repeated key takes effect in its last place.
        changes[key] = value
    return changes
