"""Predicting the chloride in cores on cracks from the sound cores beside them, and scoring that.

Most cores were cut into slices by depth. Core 543 of the Skyway was also cut across, and is the one
measurement of how chloride spreads sideways from a crack.
"""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from research.cracks.cores import BridgeCore, MapPoint, fitted_concrete, sound_cores_beside
from research.cracks.whipple import SoundConcrete, content_near_crack, slice_mean
from slfem.numerics.arrays import Array

BAR_DEPTHS, CRITICAL_CONTENT = (30, 80), 1.2
"""The range of depths in mm that is compared, and the limit in kg/m³, as in research/florida."""
TIDAL_FT, WET_FT = 0.5 / 0.3048, 6
"""Tops of the tidal and the wet zone, in ft above high tide.

The first was chosen on these data, and the second is that of research/florida.
"""
USUAL_WIDTH = 0.15
"""The median of the measured crack widths in mm, which is used where a core has none."""
CORE_DIAMETER = 50.8
"""Assumed diameter in mm. The data lack it, but the map of core 543 reaches 1 in from its crack."""
_BACKGROUND = 0.1
"""The usual background in kg/m³. It is added to both sides of a ratio, to damp mere traces."""
_TRIAL_COEFFICIENTS = np.geomspace(1e-12, 1e-7, 51).tolist()
MAP_CRACK_WIDTH = (0.08 + 0.15) / 2
"""The width in mm of the crack in core 543: the middle of its reported range."""


@dataclass(frozen=True)
class CoreSlice:
    """A slice's `measured` content in kg/m³, and the model's inputs for it. Lengths are in mm."""

    core: BridgeCore
    concrete: SoundConcrete
    width: float
    diameter: float
    depth: float
    measured: float


@dataclass(frozen=True)
class PredictionScore:
    """How well predictions match the measured slices.

    `bias` is the geometric mean of predicted over measured, so that above 1 is safe.
    `error` is the factor that the root mean square of the logarithms stands for. In both, each core
    counts once. The others count slices: those predicted at under half of what they hold, and those
    on the wrong side of the threshold.
    """

    bias: float
    error: float
    under_half: int
    missed: int
    false_alarms: int


def slices_of(
    cores: list[BridgeCore], cracked: bool = True, use_report_fits: bool = False
) -> list[CoreSlice]:
    """The slices at the depth of bars, of the cracked or sound cores with a sound neighbour."""
    found = []
    for core in cores:
        if core.is_cracked == cracked and (beside := sound_cores_beside(core, cores)):
            concrete, width = fitted_concrete(beside, use_report_fits), core.width or USUAL_WIDTH
            found += [
                CoreSlice(core, concrete, width, CORE_DIAMETER, depth, measured)
                for depth, measured in core.points
                if BAR_DEPTHS[0] <= depth <= BAR_DEPTHS[1]
            ]
    return found


def in_height_range(slices: list[CoreSlice], low: float, high: float) -> list[CoreSlice]:
    """The slices of the cores above `low` and up to `high`, in ft above high tide."""
    return [each for each in slices if low < each.core.elevation <= high]


def replace_in_each(slices: list[CoreSlice], **values: Any) -> list[CoreSlice]:
    return [replace(each, **values) for each in slices]


def predictions(slices: list[CoreSlice], crack_coefficient: float) -> Array:
    return np.array([_predicted_content(each, crack_coefficient) for each in slices])


@cache
def _predicted_content(of: CoreSlice, crack_coefficient: float) -> float:
    return slice_mean(of.concrete, of.width, crack_coefficient, of.depth, of.diameter)


def score(slices: list[CoreSlice], predicted: Array) -> PredictionScore:
    measured = np.array([each.measured for each in slices])
    counts = Counter(each.core.name for each in slices)
    weights = [1 / counts[each.core.name] for each in slices]
    logs = np.log((predicted + _BACKGROUND) / (measured + _BACKGROUND))
    return PredictionScore(
        bias=float(np.exp(np.average(logs, weights=weights))),
        error=float(np.exp(np.sqrt(np.average(logs**2, weights=weights)))),
        under_half=int(np.sum(logs < -np.log(2))),
        missed=int(np.sum((measured > CRITICAL_CONTENT) & (predicted <= CRITICAL_CONTENT))),
        false_alarms=int(np.sum((measured <= CRITICAL_CONTENT) & (predicted > CRITICAL_CONTENT))),
    )


def fitted_coefficient(slices: list[CoreSlice]) -> float:
    """The diffusion coefficient in the crack, in m²/s, that predicts the slices best."""
    return min(_TRIAL_COEFFICIENTS, key=lambda each: score(slices, predictions(slices, each)).error)


def cross_validated_predictions(slices: list[CoreSlice]) -> Array:
    """The prediction of each slice, with the coefficient that fits the other bridges."""
    coefficients = {
        bridge: fitted_coefficient([each for each in slices if each.core.bridge != bridge])
        for bridge in {each.core.bridge for each in slices}
    }
    return np.array([_predicted_content(each, coefficients[each.core.bridge]) for each in slices])


def skyway_concrete(cores: list[BridgeCore]) -> SoundConcrete:
    """The concrete around core 543, from the Skyway's sound wet cores. Its own height is unknown."""
    return fitted_concrete(
        [c for c in cores if c.bridge == "SSK" and not c.is_cracked and c.elevation <= WET_FT]
    )


def predicted_map(
    points: list[MapPoint], cores: list[BridgeCore], crack_coefficient: float
) -> list[float]:
    concrete = skyway_concrete(cores)
    return [
        float(content_near_crack(concrete, MAP_CRACK_WIDTH, crack_coefficient, depth, distance))
        for distance, depth, _ in points
    ]
