"""The chloride of one core at every depth, from its measured points, and the signs of an overlay."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import special

from slfem.numerics.arrays import Array
from slfem.physics.erfc_fit import ErfcFit, UnfitProfileError, fit_erfc
from slfem.sheets.cores import Core

Polyline = tuple[Array, Array]
"""Rising depths, and the contents there."""

_STEP = 1 / 64
"""The step in the argument u of erfc u between a polyline's points. Its error is 3e-5 of C_s."""
_END = 4.0
"""The u beyond which erfc u is negligible."""
_LEVEL = 0.25
"""A tail that falls at less than this share of the fitted curve's rate counts as level."""


@lru_cache(maxsize=4096)
def usable_fit(core: Core, origin: float, background: float, max_surface: float) -> ErfcFit | None:
    """The fit to the points past the convection depth `origin` or, failing that, to all points.

    It is None for a core that does not fall with depth, or whose C_s would exceed `max_surface`.
    """
    for start in dict.fromkeys((origin, 0.0)):
        try:
            fit = fit_erfc(core.depths, core.contents, start, background)
        except UnfitProfileError:
            continue
        if not fit.is_nearly_flat(np.array(core.depths)) and fit.surface <= max_surface:
            return fit
    return None


def erfc_curve(fit: ErfcFit) -> Polyline:
    """The fitted error function, tabulated."""
    u = np.arange(0, _END + _STEP / 2, _STEP)
    excess = (fit.surface - fit.background) * special.erfc(u)
    return fit.origin + fit.length * u, fit.background + excess


def linear_curve(core: Core) -> Polyline:
    """Straight lines between the points. Of several values at one depth, the highest counts."""
    highest = dict(sorted(zip(core.depths, core.contents, strict=True)))
    return np.array(list(highest)), np.array(list(highest.values()))


def measured_curve(core: Core, fit: ErfcFit | None) -> Polyline:
    """A curve through every point, with the shape of the fit between and beyond them.

    Each content is read as the argument u of an error function, and u is linear between two points.
    Points on an error function then give just that curve, and equal contents stay level. u rises no
    faster than in the fit, so that one low point does not empty the gap in front of it.
    """
    depths, contents = linear_curve(core)
    if fit is None:
        return depths, contents
    origin, background, rate = fit.origin, fit.background, 1 / fit.length
    height = max(fit.surface, contents.max()) - background
    u = special.erfcinv(np.clip((contents - background) / height, 1e-12, 1))
    pieces = [(depths, contents)]
    if depths[0] > origin and contents[0] > contents[1]:
        x = np.linspace(origin, depths[0], _point_count(rate * (depths[0] - origin)))
        shape = special.erfc(rate * (x - origin))
        pieces.append((x[:-1], background + (contents[0] - background) * shape[:-1] / shape[-1]))
    local_rate = 0.0
    for near, far in pairwise(range(len(depths))):
        # Within the convection zone the fitted curve is level, and has no shape to follow.
        start = max(depths[near], origin)
        local_rate = 0.0 if depths[far] <= start else (u[far] - u[near]) / (depths[far] - start)
        if local_rate > 1e-6 * rate and u[near] < _END:
            span = min(local_rate, rate) * (depths[far] - start)
            shares = np.linspace(0, 1, _point_count(span))
            shape = special.erfc(u[near] + span * shares)
            left = (shape - shape[-1]) / (shape[0] - shape[-1])
            x = start + shares * (depths[far] - start)
            pieces.append((x[:-1], (contents[far] + left * (contents[near] - contents[far]))[:-1]))
    if contents[-1] < background:
        pieces.append((depths[-1:] + 0.1 / rate, np.array([background])))
    elif local_rate >= _LEVEL * rate:
        tail = np.arange(u[-1] + _STEP, _END, _STEP)
        x = depths[-1] + (tail - u[-1]) / min(local_rate, rate)
        pieces.append((x, background + height * special.erfc(tail)))
    every_depth, every_content = np.hstack(pieces)
    kept, first = np.unique(every_depth, return_index=True)
    return kept, every_content[first]


def _point_count(span: float) -> int:
    return int(min(span, _END) / _STEP) + 2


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
