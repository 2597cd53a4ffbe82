"""What all results have in common."""

from dataclasses import dataclass, field

from slfem.case.schema import Case


@dataclass(frozen=True)
class Caution:
    """A warning. The `code` is stable; the wording of the `message` is not."""

    code: str
    message: str


@dataclass(frozen=True, kw_only=True)
class CaseResult:
    case: Case = field(repr=False, metadata={"json": "never"})
    warnings: tuple[Caution, ...]
