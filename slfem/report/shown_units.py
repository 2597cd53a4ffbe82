"""The units in which a result is shown, and what rounding a depth up to 1/8 in does to it."""

from collections.abc import Sequence

from slfem.case.schema import Case
from slfem.messages import Text, say
from slfem.messages.unit_systems import rounded_up
from slfem.studies.common.bars import bars_of


def units_of(case: Case | None) -> str:
    """The units of the case's report: "si" or "us"."""
    return case.report.units if case and case.report else "si"


def as_built(case: Case, length: float) -> float:
    """A required length in mm as the report shows it, so that a figure draws what its legend says."""
    return rounded_up(length, us=units_of(case) == "us")


def rounding_notes(case: Case) -> list[Text]:
    return [say("page.rounded_to_eighths")] if units_of(case) == "us" else []


def rounded_cut_warnings(
    case: Case, depth: float, passing: Sequence[tuple[float, float]] = ()
) -> list[Text]:
    """A sentence if the depth in mm is sound, but the rounded one is not. Deeper is not always safer.

    `passing` has the ranges of depth that pass, where they are known.
    """
    rounded, bars = rounded_up(depth, us=True), bars_of(case)
    if units_of(case) != "us":
        return []
    if bars and bars.allows(depth) and not bars.allows(rounded):
        return [say("page.rounded_into_bars", rounded=rounded, depth=depth)]
    if any(depth <= high < rounded for _, high in passing):
        return [say("page.rounded_out_of_range", rounded=rounded, depth=depth)]
    return []
