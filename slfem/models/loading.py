"""Loading a case, and completing it from its own measured profile."""

from collections.abc import Mapping
from typing import Any

from slfem.case.correlation import correlation_conflicts, correlation_root
from slfem.case.document import Source
from slfem.case.loading import read_case
from slfem.case.schema import Case, ChlorideCase, quantities
from slfem.errors import InputError
from slfem.messages import say
from slfem.models.coatings import with_coating_resistances
from slfem.models.derived_values import completed_from_cores, with_stage_scatter
from slfem.models.variables import unused_keys


def load_case(source: Source, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and check a case, and fill in its defaults and what follows from its cores.

    Args:
        source: The path of a TOML file, or a mapping with the same tables (docs/case-file.md).
            A bare number is in mm, years, m²/s, °C or the case's `chloride_unit`. A string may
            carry another unit, as in "2.5 in".
        overrides: Values by "table.key" that replace those of the source, as `--set` does.
            "table.key.mean" sets one part of a distribution.

    Returns:
        The case, with all values in the units above. Its `defaults` give the source of each value
        that was filled in.

    Raises:
        InputError: With a line for each problem that was found, and its fix.

    >>> import slfem
    >>> case = slfem.load_case("cases/quay-wall.toml", {"concrete.cover.mean": "2.5 in"})
    >>> case.concrete.cover.mean, case.concrete.cover.sd
    (63.5, 6.0)
    """
    case = read_case(source, overrides)
    if isinstance(case, ChlorideCase):
        case = with_coating_resistances(with_stage_scatter(completed_from_cores(case)))
    _check_correlations(case)
    return case


def _check_correlations(case: Case) -> None:
    values = quantities(case)
    unfit = {key: say("unused.it", reason=reason) for key, reason in unused_keys(case).items()}
    if case.beam:
        unfit |= {key: say("case.is_a_field") for key in values if values[key].correlation}
        unfit["beam.variable_load"] = say("case.is_drawn_yearly")
    if found := list(correlation_conflicts(case.correlation, values, unfit)):
        raise InputError(*found)
    correlation_root(case.correlation, values)  # Raises if the coefficients contradict each other.
