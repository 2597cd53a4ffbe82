"""What all results have in common."""

from dataclasses import dataclass, field
from typing import Any

from slfem.case.schema import Case


@dataclass(frozen=True)
class Caution:
    """A warning. The `code` is stable; the wording of the `message` is not."""

    code: str
    message: str


def internal() -> Any:
    """A field for slfem's own use. It is not in the JSON, and may change."""
    return field(repr=False, compare=False, metadata={"json": "never"})


def if_present() -> Any:
    """A field that the JSON leaves out where it is None."""
    return field(default=None, metadata={"json": "if present"})


@dataclass(frozen=True, kw_only=True)
class CaseResult:
    case: Case = field(repr=False, metadata={"json": "never"})
    warnings: tuple[Caution, ...]
