"""Marks on the fields of results, which say how they appear in JSON."""

from dataclasses import MISSING, field
from typing import Any


def internal(default: Any = MISSING) -> Any:
    """A field for slfem's own use. It is not in the JSON, and may change."""
    return field(default=default, repr=False, compare=False, metadata={"json": "never"})


def if_present() -> Any:
    """A field that the JSON leaves out where it is None."""
    return field(default=None, metadata={"json": "if present"})


def streamed() -> Any:
    """A long sequence of plain items, which the JSON writes one at a time."""
    return field(metadata={"json": "streamed"})
