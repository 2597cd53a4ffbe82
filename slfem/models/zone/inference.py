"""From a survey to draws of the zones that could have given it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from slfem.messages import say
from slfem.models.zone import chain
from slfem.models.zone.chain import HEIGHT, LENGTH, SCORE_REACH, ChainInputs, Points, Ridges
from slfem.models.zone.shapes import shapes_of
from slfem.models.zone.survey import CONTENT_FLOOR, Prior, ZoneData
from slfem.numerics.arrays import Array
from slfem.numerics.threads import map_in_order
from slfem.reliability.distributions import from_standard_normal

_BACKGROUND = Prior(math.log(0.04), 0.8)
_ERROR = Prior(math.log(0.1), 0.7)
_SPREADS = Prior(math.log(0.3), 0.6), Prior(math.log(0.22), 0.6)
_CORRELATION = Prior(0.0, 0.4)
_SHELTERED = Prior(-2.5, 1.2)
_SCORE = Prior(0.0, 1.0)
_MILLED = -5.0, 25.0
"""The range in mm of what was cut off before an overlay, less the old convection depth."""
_SCORES = np.linspace(-SCORE_REACH, SCORE_REACH, 161)
_SHALLOWEST_CONVECTION, _DEEPEST_CONVECTION = 0.03, 0.995
"""The quantiles at which the prior on Δx is cut off. The second keeps its table fine."""
_ON_THE_WAY = 0.15
"""The prior's weight on depths between 0 and the shallowest. The chain could not jump that gap."""

_BACKGROUND_NODES = np.array([0.005, 0.025, 0.05, 0.08, 0.15, 0.3, 0.7])
_OFFSET_NODES = np.array([0.03, 0.2, 0.5, 0.8, 0.98])
"""Where the ridges are found: contents in % of binder, and quantiles of an offset's prior."""
_CHAINS, _BURN_IN, _PILOT_STATES, _BATCHES = 4, 64, 20, 8
_SWEEPS_BETWEEN = 16
_STATES, _FEWEST_STATES, _CORES_FOR_ALL_STATES = 512, 64, 16
"""Kept from each chain. More cores leave less unknown, and so need fewer states."""


@dataclass(frozen=True)
class Draws:
    """Zones that the survey allows, on the last axis. Contents are in the survey's unit.

    The first axis is the material, and a second of length 2 holds ln A and ln L. `means` are those
    at the reference age, and `places` has each core's own, at its own age, on the third axis.
    `error` is the laboratory's, as a share of the content plus the floor.
    """

    offsets: Array
    means: Array
    spreads: Array
    correlation: Array
    sheltered: Array
    places: Array
    background: Array
    error: Array
    exponent_score: Array

    @property
    def convection_depth(self) -> Array:
        return self.offsets[-1]


def infer(survey: ZoneData) -> Draws:
    """The draws in the order of their chains. The random numbers are the same for every survey."""
    offsets = _offsets_by_score(survey)
    shapes = shapes_of(survey, offsets[:, [0, -1]])
    priors = _priors(survey)
    model = ChainInputs(
        shapes.logs,
        np.ascontiguousarray(shapes.offset_ranges),
        offsets,
        _shifts_by_age(survey),
        np.array([prior.centre for prior, _ in priors]),
        np.array([prior.width for prior, _ in priors]),
        np.array([float(has_tails) for _, has_tails in priors]),
    )
    points, cores = _points(survey, shapes.increment), len(survey.cores)
    kept = max(_STATES * _CORES_FOR_ALL_STATES // max(cores, _CORES_FOR_ALL_STATES), _FEWEST_STATES)

    ridges = _ridges(survey, model, points)

    def run(seed: int) -> tuple[Array, Array]:
        return _run(model, points, ridges, seed, _BURN_IN, kept)

    chains = map_in_order(run, range(_CHAINS), say("zone.inferring"))
    zones, places = (np.concatenate(each) for each in zip(*chains, strict=True))
    return _draws(survey, offsets, zones, places)


def _run(
    model: ChainInputs, points: Points, ridges: Ridges, seed: int, burn_in: int, kept: int
) -> tuple[Array, Array]:
    """The zones and the places of one chain, which starts from the centres of the priors."""
    zones, materials = np.tile(model.centre, (burn_in + kept, 1)), len(model.offsets)
    places = np.empty((len(zones), materials, len(points.starts) - 1, 2))
    places[:] = _by_material(zones[:1])[:, chain.MEANS : chain.MEANS + 2, 0][:, None]
    random = np.random.default_rng(seed)
    chain.run_chain(model, points, ridges, random, burn_in, _SWEEPS_BETWEEN, zones, places)
    return zones[burn_in:], places[burn_in:]


def _ridges(survey: ZoneData, model: ChainInputs, points: Points) -> Ridges:
    """The mean places of short chains in which an offset, or C0, is held at each of some values."""
    offsets = chain.FIRST_MATERIAL + chain.OFFSET_SCORE + chain.PER_MATERIAL * np.arange(2)
    none = survey.chance_of_no_convection
    of_convection = [
        none - _ON_THE_WAY,
        none - _ON_THE_WAY / 2,
        *(none + (1 - none) * _OFFSET_NODES),
    ]
    nodes = {
        chain.LOG_BACKGROUND: np.log(_BACKGROUND_NODES),
        offsets[0]: special.ndtri(np.linspace(0.02, 0.98, len(_BACKGROUND_NODES))),
        offsets[len(survey.materials) - 1]: special.ndtri(np.maximum(of_convection, 1e-9)),
    }
    nodes = {at: values for at, values in nodes.items() if model.width[at] > 0}
    rows = np.full(len(model.centre), -1, np.intp)
    without = Ridges(rows.copy(), np.empty((0, 0)), np.empty((0, 0, 0, 0, 0)))
    if not nodes:
        return without

    def mean_places(held: tuple[int, float]) -> Array:
        centre, width = model.centre.copy(), model.width.copy()
        centre[held[0]], width[held[0]] = held[1], 0.0
        own = model._replace(centre=centre, width=width)
        return _run(own, points, without, 0, _PILOT_STATES, _PILOT_STATES)[1].mean(axis=0)

    places = np.array(map_in_order(mean_places, [(at, x) for at in nodes for x in nodes[at]]))
    rows[list(nodes)] = range(len(nodes))
    return Ridges(
        rows, np.array(list(nodes.values())), places.reshape(len(nodes), -1, *places.shape[1:])
    )


def effective_size(in_chain_order: Array) -> float:
    """How many independent draws would fix the mean of these as well, by batch means."""
    batches = np.array_split(in_chain_order, _CHAINS * _BATCHES)
    between = np.var([batch.mean() for batch in batches], ddof=1)
    return float(
        min(len(batches) * in_chain_order.var() / max(between, 1e-300), len(in_chain_order))
    )


def _offsets_by_score(survey: ZoneData) -> Array:
    """Each material's offset in mm, at the standard normal scores of its prior."""
    none, shares = survey.chance_of_no_convection, special.ndtr(_SCORES)
    within = np.clip((shares - none) / (1 - none), _SHALLOWEST_CONVECTION, _DEEPEST_CONVECTION)
    depths = from_standard_normal(survey.convection_depth, special.ndtri(within))
    if none:
        depths *= np.clip((shares - none) / _ON_THE_WAY + 1, 0, 1)
    milled = [np.interp(special.ndtr(_SCORES), (0, 1), _MILLED)] if survey.overlay else []
    return np.array([*milled, np.maximum(depths, 0.0)])


def _priors(survey: ZoneData) -> list[tuple[Prior, bool]]:
    """The prior of each parameter of the chain, and whether it has heavy tails.

    Those on the means have, so that cores which contradict them win.
    """
    stated = survey.background / survey.binder_percent
    is_aged = any(len(set(row)) > 1 for row in survey.materials[0].growth)
    priors = [
        (Prior(math.log(stated), 0.0) if stated else _BACKGROUND, True),
        (_BACKGROUND if survey.overlay else Prior(0.0, 0.0), True),
        (_ERROR, False),
        (_SCORE if is_aged else Prior(0.0, 0.0), False),
    ]
    for number, material in enumerate(survey.materials, 1):
        is_known = number == len(survey.materials) and not survey.chance_of_no_convection
        priors += [(Prior(0.0, 0.0) if is_known else _SCORE, False)]
        priors += [(material.height, True), (material.length, True)]
        priors += [(each, False) for each in (*_SPREADS, _CORRELATION, _SHELTERED)]
    return priors


def _shifts_by_age(survey: ZoneData) -> Array:
    groups = np.searchsorted(survey.ages, [core.age or 1.0 for core in survey.cores])
    growth = np.array([material.growth for material in survey.materials])[:, groups]
    maturity = np.array([material.maturity for material in survey.materials])[:, groups, None]
    return np.ascontiguousarray(np.stack([maturity + np.zeros_like(growth), growth], axis=2))


def _points(survey: ZoneData, increment: np.ndarray) -> Points:
    def column(name: str) -> Array:
        parts = [getattr(core, name) or [0.0] * len(core.depths) for core in survey.cores]
        return np.concatenate(parts, dtype=float)

    limits = column("limits")
    raised = (
        np.where(limits > 0, limits, column("contents")) / survey.binder_percent + CONTENT_FLOOR
    )
    return Points(
        np.cumsum([0, *(len(core.depths) for core in survey.cores)], dtype=np.intp),
        increment.astype(np.intp),
        column("depths"),
        np.log(raised),
        (column("sd") / survey.binder_percent / raised) ** 2,
        (limits > 0).astype(float),
        (column("depths") < (survey.overlay.thickness if survey.overlay else 0)).astype(float),
    )


def _by_material(zones: Array) -> Array:
    """The materials' parameters of some states, by material, parameter and state."""
    return zones[:, chain.FIRST_MATERIAL :].T.reshape(-1, chain.PER_MATERIAL, len(zones))


def _draws(survey: ZoneData, offsets: Array, zones: Array, places: Array) -> Draws:
    own, to_unit = _by_material(zones), np.zeros((2, 1))
    to_unit[HEIGHT], to_unit[LENGTH] = math.log(survey.binder_percent), 0.0
    scores = own[:, chain.OFFSET_SCORE]
    return Draws(
        offsets=np.array([np.interp(z, _SCORES, x) for z, x in zip(scores, offsets, strict=True)]),
        means=own[:, chain.MEANS : chain.MEANS + 2] + to_unit,
        spreads=np.exp(own[:, chain.LOG_SPREADS : chain.LOG_SPREADS + 2]),
        correlation=np.tanh(own[:, chain.CORRELATION]),
        sheltered=special.expit(own[:, chain.SHELTERED_LOGIT]),
        places=places.transpose(1, 3, 2, 0) + to_unit[:, None],
        background=np.exp(zones[:, chain.LOG_BACKGROUND]) * survey.binder_percent,
        error=np.hypot(chain.LEAST_ERROR, np.exp(zones[:, chain.LOG_ERROR])),
        exponent_score=zones[:, chain.EXPONENT_SCORE],
    )
