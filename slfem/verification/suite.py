"""Running every check."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from slfem.messages import ResultWarning, say
from slfem.support import progress
from slfem.support.json_fields import internal
from slfem.verification import design_tables, published, solver_checks
from slfem.verification.check import Check, Disagreement

_GROUPS: tuple[Callable[[], Iterable[Check | Disagreement | ResultWarning]], ...] = (
    solver_checks.convergence,
    solver_checks.conservation,
    solver_checks.closed_forms,
    solver_checks.against_dolfinx,
    solver_checks.bars_and_corners,
    published.finite_volumes,
    published.publications,
    published.other_programs,
    published.coastal_beam,
    design_tables.tables,
    design_tables.examples,
    published.fits,
    published.carbonation,
)


@dataclass(frozen=True)
class VerifyResult:
    """The outcome of `verify`.

    Attributes:
        passed: Whether every check that was run is within its tolerance.
        checks: Each with its expected and computed value, its tolerance and its source. The
            three numbers are in the unit of the quantity that the check names.
        disagreements: Printed values that are not reproduced, each with the likely reason. They
            do not count against `passed`.
        warnings: One for each group of checks that could not be run, as without DOLFINx.
    """

    passed: bool
    checks: tuple[Check, ...]
    disagreements: tuple[Disagreement, ...]
    warnings: tuple[ResultWarning, ...]
    design_table_checks: list[Check] = internal()


def verify() -> VerifyResult:
    """Check this installation against closed forms, other solvers and published values.

    It solves hundreds of cases, so it takes much longer than a run.

    Returns:
        A `VerifyResult`. A check that fails raises nothing, but makes `passed` false.

    Example:
        >>> import slfem
        >>> slfem.verify().passed  # doctest: +SKIP
        True
    """
    by_group = {}
    for done, group in enumerate(_GROUPS):
        progress.report(str(say("verify.progress")), done / len(_GROUPS))
        by_group[group] = list(group())
    found = [each for outcomes in by_group.values() for each in outcomes]
    checks = tuple(each for each in found if isinstance(each, Check))
    disagreements = tuple(each for each in found if isinstance(each, Disagreement))
    warnings = tuple(each for each in found if isinstance(each, ResultWarning))
    in_tables = [each for each in by_group.get(design_tables.tables, ()) if isinstance(each, Check)]
    passed = all(each.passed for each in checks)
    return VerifyResult(passed, checks, disagreements, warnings, in_tables)
