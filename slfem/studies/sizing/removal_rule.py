"""The rule for the least removal depth (Rahimi 2020, section 4.2.4.2), at the mean values."""

from dataclasses import dataclass

import numpy as np

from slfem.case.schema import Case, basis_of
from slfem.physics.residual import Profile
from slfem.physics.variables import Variables

MOST_LEFT = 2.0
CRITICAL_LEVEL = 0.5
"""Both in % of binder."""
CLEARANCE = 10.0
"""mm between the critical level and the steel."""
_ROUNDING = 1e-4


@dataclass(frozen=True)
class RuleDepths:
    """The depths past which the profile stays under each level. They are inf where it never does."""

    cover: float
    under_most: float
    under_critical: float

    @property
    def has_clearance(self) -> bool:
        return self.under_critical == 0 or self.under_critical <= self.cover - CLEARANCE + _ROUNDING

    @property
    def least(self) -> float:
        """Partial removal cannot mend a lack of clearance: the critical level itself must go."""
        return self.under_most if self.has_clearance else self.under_critical

    def allows(self, removal: float) -> bool:
        return removal >= self.least - _ROUNDING


def rule_depths(case: Case) -> RuleDepths | None:
    """None where the case's chloride unit cannot be converted from % of binder."""
    factor = basis_of(case).from_binder(1.0)
    if factor is None:
        return None
    profile = Variables(case).mean_member().residual
    depths = (_last_depth_above(profile, factor * level) for level in (MOST_LEFT, CRITICAL_LEVEL))
    return RuleDepths(case.concrete.cover.mean, *depths)


def _last_depth_above(profile: Profile, level: float) -> float:
    depths = np.union1d(np.linspace(0, profile.reach + 1, 20_001), profile.kinks)
    excess = profile.content(depths) - level
    above = np.flatnonzero(excess > 0)
    if len(above) == 0:
        return 0.0
    last = above[-1]
    if last == len(depths) - 1:
        return np.inf
    return float(np.interp(0, -excess[last : last + 2], depths[last : last + 2]))
