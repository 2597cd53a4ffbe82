"""A result as strict JSON."""

import json
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from slfem.case.schema import stated
from slfem.studies.result import CaseResult
from slfem.version import __version__

SCHEMA = 1


def as_json(result: Any) -> str:
    head: dict[str, Any] = {"schema": SCHEMA, "version": __version__, "inputs": {}}
    if isinstance(result, CaseResult):
        head |= {"inputs": stated(result.case), "defaults": result.case.defaults}
    return json.dumps(head | _plain(result), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        parts = ((f.name, getattr(value, f.name), f.metadata.get("json")) for f in fields(value))
        return {
            name: _plain(part)
            for name, part, rule in parts
            if rule != "never" and not (rule == "if present" and part is None)
        }
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    return value.item() if isinstance(value, np.generic) else value
