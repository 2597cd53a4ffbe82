"""Warnings on where the simplified approach does not hold, from the case alone."""

from collections.abc import Iterator

import numpy as np

from slfem.case.compatibility import beyond_formulas, beyond_thesis, why_not_simplified
from slfem.case.schema import ChlorideCase
from slfem.messages import ResultWarning, Text, say
from slfem.models.variables import Variables
from slfem.physics.closed_forms.ingress import SimplifiedApproach
from slfem.physics.member import Member
from slfem.studies.common import removal_rule

_TRACE = 0.02
"""Of the critical content: less than this counts as no chloride."""
_HARMLESS = 2 / 3
"""Of the critical content. The validity study finds β overstated where more is left anywhere."""


def simplified_limits(case: ChlorideCase) -> Iterator[ResultWarning]:
    """Warn where the case is outside the range that the simplified approach was made for."""
    if reason := why_not_simplified(case):
        yield ResultWarning("simplified_not_applicable", reason)
    elif keys := beyond_thesis(case):
        yield ResultWarning("simplified_outside_limits", say("simplified.extended", keys=keys))
    if beyond_formulas(case):
        return
    for reason in _broken_limits(case):
        yield ResultWarning("simplified_outside_limits", reason)


def _broken_limits(case: ChlorideCase) -> Iterator[Text]:
    member = Variables(case).mean_member()
    if SimplifiedApproach(member).has_two_layers and member.interface[0] < member.face[0]:
        yield say("simplified.within_zone")
    if case.residual is None:
        return
    removal, trace = float(member.removal[0]), _TRACE * float(member.critical[0])
    rule = removal_rule.rule_depths(case)
    if rule is None:
        yield say("rule.not_checked")
    elif not rule.allows(removal):
        if removal < rule.under_most:
            yield say("rule.too_much_left", most=rule.most_left, unit=case.chloride_unit)
        if not rule.has_clearance:
            unit = case.chloride_unit
            yield say("rule.too_close", level=rule.level, unit=unit, distance=rule.distance)
    left = member.residual.content(removal + np.linspace(0, member.residual.reach, 200)).max()
    if not case.exposure.sealed and SimplifiedApproach(member).residual_at_steel < trace < left / 5:
        yield say("simplified.residual_ignored")


def unchecked_simplified_warnings(nominal: Member) -> Iterator[ResultWarning]:
    """Warn of the repairs whose β docs/validity.md finds too high, for a run without "fe"."""
    depths = nominal.removal[0] + np.linspace(0, nominal.residual.reach, 200)
    kinks = [depth for depth in nominal.residual.kinks if depth > depths[0]]
    left = nominal.residual.content(np.append(depths, kinks))
    most, critical = float(left.max()), float(nominal.critical[0])
    if most > _HARMLESS * critical and np.ptp(left) > 0:
        message = say("simplified.much_left", left=most, critical=critical)
        yield ResultWarning("simplified_outside_limits", message)
    elif nominal.layers and not SimplifiedApproach(nominal).has_two_layers:
        yield ResultWarning("simplified_outside_limits", say("simplified.steel_in_repair"))
