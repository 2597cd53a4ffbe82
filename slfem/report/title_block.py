"""Who and what a report is for, and a fingerprint of what it was computed from."""

import hashlib
import json
from typing import Any

from slfem.case.schema import PRESENTATION_TABLES, Case, Project, stated
from slfem.report.page import TitleBlock
from slfem.studies.batch.jobs import Job
from slfem.studies.sweep.rows import study_of

_SIGNIFICANT_FIGURES = 8
"""A value that is fitted to cores differs between machines in its last bits."""


def title_block(case: Case | None, inputs: Any) -> TitleBlock:
    """With the project of the case, and the fingerprint of the `inputs` unless they are None."""
    project = (case and case.project) or Project()
    fields = {name: text or "" for name, text in project}
    return TitleBlock(fields, None if inputs is None else fingerprint(inputs))


def fingerprint(inputs: Any) -> str:
    """The start of a SHA-256 of plain data and cases, such as "3F2A-90C1-77DE-04B5"."""
    text = json.dumps(_canonical(inputs), sort_keys=True)
    digits = hashlib.sha256(text.encode()).hexdigest().upper()
    return "-".join(digits[start : start + 4] for start in range(0, 16, 4))


def without_presentation(tables: dict[str, Any]) -> dict[str, Any]:
    return {
        name: table for name, table in tables.items() if name not in ("title", *PRESENTATION_TABLES)
    }


def _canonical(value: Any) -> Any:
    if isinstance(value, Case):
        return _canonical(_deciding(value))
    if isinstance(value, dict):
        return {name: _canonical(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [_canonical(part) for part in value]
    if isinstance(value, float):
        rounded = float(f"{value:.{_SIGNIFICANT_FIGURES}g}")
        return int(rounded) if rounded.is_integer() else rounded
    return value


def _deciding(case: Case) -> dict[str, Any]:
    """What decides the numbers of a case. A mesh counts by its content, wherever it lies."""
    tables = without_presentation(stated(case))
    if mesh := Job.of(study_of("run", None), case).mesh:
        tables["section"]["file"] = [hashlib.sha256(each).hexdigest() for each in mesh.values()]
    return tables
