"""Recognising cores that went through an overlay, from the old salt that lies behind it."""

from collections.abc import Sequence

import numpy as np

from slfem.models.cores.curves import linear_curve
from slfem.sheets.cores import Core

_LEAST_RATIO, _LEAST_RISE = 2.0, 0.2
"""Of a peak over the low point in front of it. The rise is in % of binder. No analysis errs so much."""
_DEEPEST_CONVECTION = 25.0
"""In mm. Wetting and drying leave their peak in front of this."""


def buried_peak(cores: Sequence[Core], binder_percent: float, zone: float) -> float | None:
    """The depth in mm of a peak that ingress into one material cannot leave, if most profiles have one.

    `binder_percent` is 1 % of binder in the cores' unit, and `zone` the convection depth.
    """
    profiles = [linear_curve(core) for core in cores if len(set(core.depths)) >= 3]
    peaks = []
    for depths, contents in profiles:
        lowest_in_front = np.minimum.accumulate(contents)
        is_raised = contents >= _LEAST_RATIO * lowest_in_front
        is_raised &= contents - lowest_in_front >= _LEAST_RISE * binder_percent
        is_behind_a_dip = contents[0] >= _LEAST_RATIO * lowest_in_front
        is_raised &= is_behind_a_dip | (depths > max(_DEEPEST_CONVECTION, 2 * zone))
        # The flank behind a convection peak is also higher than the washed-out face.
        is_raised[1:] &= np.diff(contents) > 0
        if is_raised.any():
            peaks.append(depths[is_raised][contents[is_raised].argmax()])
    return float(np.median(peaks)) if 2 * len(peaks) > len(profiles) else None
