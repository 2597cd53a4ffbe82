"""One comparison with a value from outside the code under test."""

from dataclasses import dataclass
from typing import Any

from slfem.case.schema import Case
from slfem.messages import Text, say
from slfem.models.loading import load_case
from slfem.support.shipped import shipped_folder


@dataclass(frozen=True)
class Check:
    """A computed value against the `expected` one of `source`. `tolerance` is absolute."""

    name: str
    expected: float
    computed: float | None
    tolerance: float
    passed: bool
    source: str


@dataclass(frozen=True)
class Disagreement:
    """A printed value that neither slfem nor a separate calculation reproduces."""

    name: str
    printed: float
    computed: float
    reason: str


def check(
    name: Text, expected: float, computed: float | None, tolerance: float, source: Text
) -> Check:
    """Compare a computed value with the expected one. None fails."""
    value = None if computed is None else float(computed)
    passed = value is not None and bool(abs(value - expected) <= tolerance)
    return Check(str(name), expected, value, tolerance, passed, str(source))


def difference_check(case: str, difference: float | None, tolerance: float, source: Text) -> Check:
    """The check that two solutions give the same chloride at the steel."""
    return check(say("verify.difference", case=case), 0, difference, tolerance, source)


def published_case(name: str, overrides: dict[str, Any] | None = None) -> Case:
    """Load one of the shipped cases in cases/."""
    return load_case(shipped_folder("cases") / f"{name}.toml", overrides)
