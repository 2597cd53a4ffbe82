"""The arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from slfem.case.schema import Case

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


def read_case(path: Path, assignments: list[str] | None) -> "Case":
    from slfem.case.document import parse_assignment
    from slfem.case.loading import load_case

    overrides: dict[str, object] = {}
    for key, value in map(parse_assignment, assignments or ()):
        overrides.pop(key, None)  # A repeated key takes effect in its last place.
        overrides[key] = value
    return load_case(path, overrides)
