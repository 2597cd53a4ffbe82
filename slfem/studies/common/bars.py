"""Where a cut ends relative to the reinforcing bars, and the warnings on that."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from slfem.case.defaults import CLEARANCE
from slfem.case.schema import Case, bar_diameter_of, quantities
from slfem.messages import ResultWarning, say
from slfem.reliability.distributions import exceedance, from_standard_normal
from slfem.reliability.limit_state import reliability_index
from slfem.reliability.quantity import Quantity

NOTABLE_SHARE = 0.05
_NORMAL_QUANTILES = reliability_index(np.arange(0.5, 400) / 400)


@dataclass(frozen=True)
class BarDepths:
    """Mean depths in mm. A cut that ends from `front` to short of `clear` cannot be built soundly."""

    front: float
    clear: float

    def allows(self, cut: float) -> bool:
        return cut < self.front or cut >= self.clear - 1e-9


def bars_of(case: Case) -> BarDepths | None:
    """The depths of the bars' front and of the clearance behind them. None without a diameter.

    They count from the original surface, so they hold for a stage as for [repair].
    """
    if (diameter := bar_diameter_of(case)) is None:
        return None
    stated, cover = case.repair.clearance if case.repair else None, case.concrete.cover.mean
    return BarDepths(cover, cover + diameter + (CLEARANCE if stated is None else stated))


def share_laid_bare(cover: Quantity, cut: Quantity) -> float:
    """P(cut ≥ cover), for independent values."""
    depths = from_standard_normal(cut, _NORMAL_QUANTILES) if cut.is_random else np.array([cut.mean])
    return float(1 - exceedance(cover, depths).mean())


def bar_warnings(case: Case) -> Iterator[ResultWarning]:
    bars = bars_of(case)
    for key, cut in quantities(case).items():
        if not key.endswith("removal_depth"):
            continue
        share = share_laid_bare(case.concrete.cover, cut)
        has_own_bars = case.section and case.section.shape == "mesh"
        if share < NOTABLE_SHARE or has_own_bars:
            continue
        if bars is None:
            yield ResultWarning("bar_not_modelled", say("bars.not_modelled", key=key, share=share))
        elif not bars.allows(cut.mean):
            message = say("bars.not_clear", key=key, cut=cut.mean, bars=bars)
            yield ResultWarning("cut_not_clear", message)
        elif cut.mean < bars.front:
            yield ResultWarning("cut_not_clear", say("bars.some_laid_bare", key=key, share=share))
