"""Verifying one value by partial factors."""

from dataclasses import asdict, dataclass

from slfem.case.schema import ChlorideCase, quantities
from slfem.models.variables import Variables
from slfem.physics.closed_forms.partial_factors import Factors, design_check
from slfem.studies.common import factor_design
from slfem.studies.design.factor_steps import Step, factor_steps
from slfem.support.json_fields import internal


@dataclass(frozen=True)
class FactorCheck:
    """The check of a nominal `value`, in mm or m²/s.

    It has `passed` if the `design_content` at the steel does not exceed the `design_critical`.
    """

    value: float
    passed: bool
    design_content: float
    design_critical: float
    steps: tuple[Step, ...]
    factors: dict[str, float] = internal()
    source: str = internal()
    case: ChlorideCase = internal()


def factor_check(case: ChlorideCase, value: float, factors: Factors, source: str) -> FactorCheck:
    """`value` is the one in the case that the check is about."""
    check = design_check(Variables(case).mean_member(), factors, case.criteria.service_life)
    steps, sides = tuple(factor_steps(case, factors)), (check.content, check.critical)
    return FactorCheck(value, check.margin >= 0, *sides, steps, asdict(factors), source, case)


def check_as_stated(case: ChlorideCase, key: str) -> FactorCheck | None:
    """The check of the case's own value at `key`. None where no factors hold for the case."""
    stated = (
        case.repair.layer if case.repair and key == "repair.thickness" else quantities(case)[key]
    )
    try:
        factors, source = factor_design.factors_for(case, factor_design.has_two_layers(case))
        factor_design.require_ageing(case, factors)
    except factor_design.NoAnswerError:
        return None
    check = design_check(Variables(case).mean_member(), factors, case.criteria.service_life)
    if factor_design.is_within_convection_zone(check):
        return None
    return factor_check(case, stated.mean, factors, source)
