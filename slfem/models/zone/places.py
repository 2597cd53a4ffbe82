"""The places of a zone, as samples draw them: first a zone that the survey allows, then a place.

A place is one that was measured, or a new one. A new one takes its height and its depth from the
zone, and its shape from a core. So bumps and level tails stay, and so do a few far worse places,
which a normal population would smooth away.
"""

import math
from dataclasses import astuple, dataclass, fields, replace
from functools import cached_property
from threading import Lock

import numpy as np
from cachetools import LRUCache
from scipy import special

from slfem.models.cores.population import Population
from slfem.models.zone.chain import HEIGHT, LENGTH, SHELTERED_RANGE
from slfem.models.zone.inference import Draws, effective_size, infer
from slfem.models.zone.own_curves import Typical, population_of, typical_of
from slfem.models.zone.shapes import LONGEST, SHORTEST
from slfem.models.zone.survey import ZoneData, surface_growth
from slfem.numerics.arrays import Array, Indices, Mask
from slfem.physics.closed_forms.ingress import erfc_solution
from slfem.physics.residual import TabulatedProfile
from slfem.reliability.quantity import Quantity
from slfem.reliability.sobol import normal_points
from slfem.sheets.cores import Core

ZONE, CORE = "residual.zone", "residual.core"
SCORES = (
    ("residual.height", "residual.depth_scale"),
    ("residual.layer_height", "residual.layer_depth_scale"),
)
"""For each material, the standard normal draws of a new place's ln A and ln L."""
_BY_RANK = Quantity(0.5, 1 / math.sqrt(12), "uniform", min=0.0, max=1.0)
PLACE = {ZONE: _BY_RANK, CORE: _BY_RANK} | {
    key: Quantity(0.0, 1.0) for keys in SCORES for key in keys
}
"""The random variables of a place. A higher zone or core is a worse one."""

NEW_PLACES = 10
"""With n cores, a place is new in this many of n + `NEW_PLACES` samples."""
_MOST_SURFACE = 25.0
"""In % of binder: the pores hold no more than saturated brine."""
_SALTED = 2.5
"""A core further below the zone's mean ln A than this many sd is sheltered, and lends no shape."""
_KEPT_BYTES = 2**27


@dataclass(frozen=True)
class Places:
    """What each sample has of its place. Contents are in the case's unit, and lengths in mm.

    Attributes:
        surface: The C_s that the place will have, at its `convection_depth`.
        lengths: 2√τ of each material (rows), when the structure has the place's `age` in years.
        profile: The chloride at the `profile_age`.
    """

    surface: Array
    convection_depth: Array
    background: Array
    lengths: Array
    age: Array
    profile: TabulatedProfile
    profile_age: Array


@dataclass(frozen=True, eq=False)
class ZonePosterior:
    """What a survey tells of its zone. The `draws` run from the mildest zone to the worst.

    `thresholds` has for each zone the cumulative chances of: a new place that is sheltered, and then
    core by core, a new place of that core's shape and the core's own place. `growth_scores` are
    standard normal, for how much a young zone's C_s has yet to rise.
    """

    draws: Draws
    typical: Typical
    population: Population
    thresholds: Array
    growth_scores: Array
    effective_size: float


_inferred: LRUCache[ZoneData, ZonePosterior] = LRUCache(
    _KEPT_BYTES, lambda each: each.draws.places.nbytes + each.thresholds.nbytes + 2**20
)
_inferring = Lock()


def zone_of(survey: ZoneData) -> "InferredZone":
    """The zone of a survey, which is inferred only the first time."""
    with _inferring:
        if (posterior := _inferred.get(survey)) is None:
            posterior = _inferred[survey] = _posterior_of(survey)
    return InferredZone(survey, posterior)


def remember(zone: "InferredZone") -> None:
    """Keep a zone that another process has inferred."""
    with _inferring:
        _inferred.setdefault(zone.survey, zone.posterior)


@dataclass(frozen=True, eq=False)
class InferredZone:
    """A zone as its survey shows it, from which samples draw their places."""

    survey: ZoneData
    posterior: ZonePosterior

    @property
    def population(self) -> Population:
        return self.posterior.population

    @property
    def variables(self) -> dict[str, Quantity]:
        unused = [key for keys in SCORES[len(self.survey.materials) :] for key in keys]
        return {key: value for key, value in PLACE.items() if key not in unused}

    @property
    def sheltered_cores(self) -> list[Core]:
        """The cores that more likely than not come from a place which gets little salt or none."""
        chances = 1 - _is_salted(self.posterior.draws).mean(axis=1)
        return [
            core for core, chance in zip(self.survey.cores, chances, strict=True) if chance > 0.5
        ]

    @property
    def prior_p_value(self) -> float:
        """About the chance that the priors give a zone whose means are as far from their centres."""
        means, materials = self.posterior.draws.means, self.survey.materials
        priors = np.array([[astuple(each.height), astuple(each.length)] for each in materials])
        priors[:, HEIGHT, 0] += math.log(self.survey.binder_percent)
        squares = (means.mean(axis=2) - priors[..., 0]) ** 2 / (
            priors[..., 1] ** 2 + means.var(axis=2)
        )
        return float(special.chdtrc(squares.size, squares.sum()))

    @cached_property
    def measured_places(self) -> Places:
        """The place of each core, at its typical values."""
        typical, count = self.posterior.typical, len(self.survey.cores)
        ones, ages = np.ones(count), self._ages_of_cores
        profile = TabulatedProfile(self.population.polylines, np.arange(count), ones, ones)
        origin, background = typical.offsets[-1] * ones, typical.background * ones
        height = np.maximum(typical.heights[-1], self._peak_heights) * np.exp(self._growth(ages))
        return Places(
            background + height,
            origin,
            background,
            typical.lengths,
            ages,
            profile,
            self._curve_ages,
        )

    @cached_property
    def mean_place(self) -> Places:
        """The mean of the measured places at the reference age, with the mean of their curves."""
        measured, survey, one = self.measured_places, self.survey, np.ones(1)
        growth = np.array([np.mean(material.growth, axis=1) for material in survey.materials])
        groups = np.searchsorted(survey.ages, [core.age or 1.0 for core in survey.cores])
        squares = (measured.lengths / np.exp(growth[:, groups])) ** 2
        return Places(
            measured.surface.mean(keepdims=True),
            measured.convection_depth[:1],
            measured.background[:1],
            np.sqrt(squares.mean(axis=1, keepdims=True)),
            survey.age * one,
            self.population.mean_profile(one),
            self._curve_ages[:1] if survey.overlay else survey.age * one,
        )

    def places(self, drawn: dict[str, Array]) -> Places:
        """The place that each sample's draws of the `variables` choose."""
        draws, survey = self.posterior.draws, self.survey
        zone, core, is_new, is_sheltered = self._chosen(drawn)
        own = draws.places[:, :, core, zone]
        scores = np.array([[drawn[key] for key in keys] for keys in SCORES[: len(own)]])
        rho = draws.correlation[:, zone]
        below_mean = SHELTERED_RANGE * special.ndtr(-scores[0, HEIGHT])
        scores[:, HEIGHT] = rho * scores[:, LENGTH] + np.sqrt(1 - rho**2) * scores[:, HEIGHT]
        deviations = draws.spreads[..., zone] * scores
        deviations[0, HEIGHT] = np.where(is_sheltered, -below_mean, deviations[0, HEIGHT])
        logs = np.where(is_new, draws.means[..., zone] + deviations, own)
        most = math.log(_MOST_SURFACE * survey.binder_percent)
        for each in (logs, own):
            each[:, HEIGHT] = np.minimum(each[:, HEIGHT], most)
            each[:, LENGTH] = np.clip(each[:, LENGTH], math.log(SHORTEST), math.log(LONGEST))
        height, stretch = np.exp(logs[0] - own[0])
        depth, background = draws.convection_depth[zone], draws.background[zone]
        origin = survey.overlay.thickness if survey.overlay else depth
        profile = TabulatedProfile(
            self.population.polylines, core, height, stretch, origin, background
        )
        age = np.where(is_new, survey.age, self._ages_of_cores[core])
        growth = self._growth(age) * np.maximum(1 + self.posterior.growth_scores[zone], 0)
        outer = np.maximum(np.exp(logs[-1, HEIGHT]), self._peak_heights[core] * height)
        profile_age = self._curve_ages[core] if survey.overlay else age
        surface = background + outer * np.exp(growth)
        return Places(
            surface, depth, background, np.exp(logs[:, LENGTH]), age, profile, profile_age
        )

    def _chosen(self, drawn: dict[str, Array]) -> tuple[Indices, Indices, Mask, Mask]:
        """Each sample's zone and core, whether its place is new, and whether it is sheltered too."""
        thresholds = self.posterior.thresholds
        zones, slots = thresholds.shape
        zone = np.minimum((drawn[ZONE] * zones).astype(np.intp), zones - 1)
        position = np.searchsorted(self._rising_thresholds, zone + drawn[CORE])
        slot = np.clip(position - zone * slots, 0, slots - 1)
        core = np.where(slot == 0, slots // 2 - 1, (slot - 1) // 2)
        return zone, core, (slot == 0) | (slot % 2 == 1), slot == 0

    @cached_property
    def _rising_thresholds(self) -> Array:
        thresholds = self.posterior.thresholds
        return (thresholds + np.arange(len(thresholds))[:, None]).ravel()

    @cached_property
    def _ages_of_cores(self) -> Array:
        return self.survey.age * np.array([core.age or 1.0 for core in self.survey.cores])

    @cached_property
    def _curve_ages(self) -> Array:
        ages = self._ages_of_cores
        return np.full_like(ages, ages.max()) if self.survey.overlay else ages

    @cached_property
    def _peak_heights(self) -> Array:
        """Each core's peak behind the face: a lower C_s would draw that chloride out again."""
        if self.survey.overlay:
            return np.zeros(len(self.survey.cores))
        population = self.population
        at_points = [
            np.interp(core.depths, *curve)[np.array(core.depths) >= population.origin]
            for core, curve in zip(population.cores, population.measured, strict=True)
        ]
        return np.array([each.max(initial=0.0) for each in at_points]) - population.background

    def _growth(self, ages: Array) -> Array:
        """The mean rise in ln C_s that is yet to come, by the age of the outer material."""
        overlay = self.survey.overlay
        return surface_growth(ages - (overlay.laid * self.survey.age if overlay else 0.0))


def _posterior_of(survey: ZoneData) -> ZonePosterior:
    draws = infer(survey)
    typical, random = typical_of(draws), np.random.default_rng(0)
    population = population_of(survey, typical)
    of_zones, of_cores = _severities(survey, draws, typical, population)
    order = np.argsort(of_zones, kind="stable")
    ranked = replace(draws, **{f.name: getattr(draws, f.name)[..., order] for f in fields(draws)})
    # The shares of the measured places are as uncertain as the zone, and for the same reason. So the
    # shares that favour the worse cores go with the worse zones.
    shares = random.dirichlet(np.ones(len(of_cores)), len(order))
    shares = shares[np.argsort(np.einsum("zc,c->z", shares, of_cores), kind="stable")]
    scores = special.ndtri((np.arange(len(order)) * (5**0.5 - 1) / 2 + 0.5) % 1)
    thresholds = _thresholds(survey, ranked, shares)
    return ZonePosterior(ranked, typical, population, thresholds, scores, effective_size(of_zones))


def _severities(
    survey: ZoneData, draws: Draws, typical: Typical, population: Population
) -> tuple[Array, Array]:
    """How much chloride each zone, and each core, has at a depth that the front is passing."""
    front, z = float(np.median(typical.lengths[0])), normal_points(2, 64, 0, 0)[..., None]
    heights, lengths = np.exp(draws.means[0][:, None] + draws.spreads[0][:, None] * z)
    if survey.overlay:
        depth, behind_offset = survey.overlay.thickness + front, front + draws.offsets[0]
    else:
        depth = typical.offsets[0] + front
        behind_offset = depth - draws.offsets[0]
    added = erfc_solution(np.maximum(behind_offset, 0), lengths**2 / 4, heights).mean(axis=0)
    of_cores = np.array([np.interp(depth, *curve) for curve in population.measured])
    return draws.background + (1 - draws.sheltered[0]) * added, of_cores


def _is_salted(draws: Draws) -> Mask:
    """Whether each core's place gets salt, by core and zone."""
    return draws.places[0, HEIGHT] > draws.means[0, HEIGHT] - _SALTED * draws.spreads[0, HEIGHT]


def _thresholds(survey: ZoneData, draws: Draws, shares: Array) -> Array:
    """The `thresholds` of a posterior, from each core's `shares` (columns) in each zone (rows)."""
    zones, cores = shares.shape
    new, sheltered = NEW_PLACES / (NEW_PLACES + cores), draws.sheltered[0][:, None]
    # Only a core with several points and with salt in it has a shape to lend.
    points = np.array([min(len(set(core.depths)) - 1, 3) for core in survey.cores])
    lends = (points + 1e-3) * (_is_salted(draws).T + 1e-6)
    chances = np.empty((zones, 2 * cores + 1))
    chances[:, :1] = new * sheltered
    chances[:, 1::2] = new * (1 - sheltered) * lends / lends.sum(axis=1, keepdims=True)
    chances[:, 2::2] = (1 - new) * shares
    return np.minimum(np.cumsum(chances, axis=1), 1.0)
