"""What all results have in common."""

import datetime
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np

from slfem.case.schema import Case, ChlorideCase
from slfem.messages import ResultWarning


@dataclass(frozen=True, kw_only=True)
class CaseResult:
    """A result, with the case that it is of and its warnings."""

    case: Case = field(repr=False, metadata={"json": "never"})
    warnings: tuple[ResultWarning, ...]


@dataclass(frozen=True, kw_only=True)
class ChlorideResult(CaseResult):
    """The result of a study that takes only cases with chloride."""

    case: ChlorideCase = field(repr=False, metadata={"json": "never"})


def plain(value: Any) -> Any:
    """A result in the types of JSON, without the fields that it leaves out."""
    if is_dataclass(value):
        parts = ((f.name, getattr(value, f.name), f.metadata.get("json")) for f in fields(value))
        return {
            name: plain(part)
            for name, part, rule in parts
            if rule not in ("never", "streamed") and not (rule == "if present" and part is None)
        }
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [plain(part) for part in value]
    if isinstance(value, datetime.date):  # TOML has dates, and JSON has not.
        return value.isoformat()
    return value.item() if isinstance(value, np.generic) else value
