"""Each core's own curve: through its points, with the shape that the zone's model gives it."""

from dataclasses import dataclass, replace

import numpy as np

from slfem.models.cores.curves import Polyline, linear_curve, measured_curve
from slfem.models.cores.population import Population
from slfem.models.zone.inference import Draws
from slfem.models.zone.shapes import WITHIN_INCREMENT, excess_under_overlay, profile_depths
from slfem.models.zone.survey import INGRESS_DEPTHS, ZoneData
from slfem.numerics.arrays import Array
from slfem.physics.erfc_fit import ErfcFit
from slfem.sheets.cores import Core

_NEAR_MEDIAN = 0.25
"""The share of the draws from which the typical values are taken."""


@dataclass(frozen=True)
class Typical:
    """One set of values that fit the cores together. The first axis is the material."""

    offsets: Array
    heights: Array
    lengths: Array
    background: float


def typical_of(draws: Draws) -> Typical:
    """The geometric means over the draws whose offsets are near the median.

    A deeper offset goes with a lower and shorter curve, so means over all draws need not fit.
    """
    distance = np.abs(draws.offsets - np.median(draws.offsets, axis=1, keepdims=True)).sum(axis=0)
    near = distance <= np.quantile(distance, _NEAR_MEDIAN)
    heights, lengths = np.exp(draws.places[..., near].mean(axis=-1)).swapaxes(0, 1)
    background = float(np.median(draws.background[near]))
    return Typical(draws.offsets[:, near].mean(axis=1), heights, lengths, background)


def population_of(survey: ZoneData, typical: Typical) -> Population:
    """The survey's cores as curves. Those through an overlay are carried on to the latest age."""
    origin, background = float(typical.offsets[-1]), typical.background
    fits: list[ErfcFit | None] = [None] * len(survey.cores)
    if survey.overlay:
        curves = [_through_overlay(survey, typical, at) for at in range(len(survey.cores))]
    else:
        # The error function that holds as much chloride as the true shape.
        held = (
            np.sqrt(np.pi) * np.trapezoid(survey.ingress, INGRESS_DEPTHS) if survey.ingress else 1
        )
        own = [
            ErfcFit(background + height, held * length, np.nan, origin, background)
            for height, length in zip(typical.heights[0], typical.lengths[0], strict=True)
        ]
        fits, curves = list(own), list(map(_in_one_material, survey.cores, own))
    return Population(survey.cores, fits, curves, survey.shape, origin, background)


def _at_middles(core: Core, model: Polyline) -> Core:
    """The core with the contents at its depths, in the place of increment means and of bounds."""
    depths, zeros = np.array(core.depths), [0.0] * len(core.depths)
    increments = depths[:, None] + np.outer(core.widths or zeros, WITHIN_INCREMENT)
    means, limits = np.interp(increments, *model).mean(axis=1), np.array(core.limits or zeros)
    measured = np.where(limits > 0, np.minimum(means, limits), core.contents)
    contents = np.maximum(measured + (np.interp(depths, *model) - means), 0)
    return replace(core, contents=tuple(contents.tolist()))


def _in_one_material(core: Core, fit: ErfcFit) -> Polyline:
    x = np.linspace(0, 2 * core.depths[-1] + 1, 2001)
    core = _at_middles(core, (x, fit.content(x)))
    if core.depths[0] > fit.origin:  # A deep point alone says little of the salt in front of it.
        surface = max(fit.surface, core.contents[0])
        core = replace(core, depths=(fit.origin, *core.depths), contents=(surface, *core.contents))
    elif len(core.depths) == 1:
        behind = fit.origin + fit.length
        content = min(float(fit.content(np.array(behind))), core.contents[0])
        core = replace(core, depths=(*core.depths, behind), contents=(*core.contents, content))
    return measured_curve(core, fit)


def _through_overlay(survey: ZoneData, typical: Typical, at: int) -> Polyline:
    """The model's profile, plus what the core holds more or less than that at its points."""
    assert survey.overlay
    core, ages, own = survey.cores[at], survey.ages, slice(at, at + 1)
    reach = survey.overlay.thickness + 4 * typical.lengths[:, at].max()
    x = np.union1d(profile_depths(survey.overlay, max(core.depths[-1], reach)), core.depths)

    def profile(age: float) -> Array:
        assert survey.overlay
        growth = np.array([np.mean(material.growth, axis=1) for material in survey.materials])
        gain = np.exp(growth[:, ages.index(age)] - growth[:, ages.index(core.age or 1.0)])
        heights, lengths = typical.heights[:, own], typical.lengths[:, own] * gain[:, None]
        added = excess_under_overlay(
            survey.overlay, age, heights, lengths, typical.offsets[:, None], x
        )
        return typical.background + added[:, 0]

    then = profile(core.age or 1.0)
    latest = then if len(ages) == 1 else profile(ages[-1])
    depths, contents = linear_curve(_at_middles(core, (x, then)))
    return x, np.maximum(latest + np.interp(x, depths, contents - np.interp(depths, x, then)), 0)
