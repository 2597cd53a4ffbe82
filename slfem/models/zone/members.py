"""The member at a place of a zone: which of a case's values the place gives, and its chloride."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slfem.case.cores import cores_of
from slfem.case.schema import ChlorideCase, per_core_keys, quantities, start_age, table_of
from slfem.models.member_builder import MemberBuilder, Values
from slfem.models.zone.of_case import leaves_convection_depth_open, points_key, share_built_up
from slfem.models.zone.places import InferredZone, Places
from slfem.models.zone.survey import surface_growth
from slfem.numerics.arrays import Array
from slfem.physics.member import Member, MemberStage
from slfem.physics.residual import TabulatedProfile
from slfem.physics.surface import SAME_TIME

SURFACE, CONVECTION = "exposure.surface_chloride", "exposure.convection_depth"


def at_surveyed_places(
    case: ChlorideCase, zone: InferredZone, places: Places, values: Values
) -> Values:
    """The values, with those of `residual.per_core` moved as far as each place is off the mean."""
    mean, moved = zone.mean_place, {}
    for name, key in per_core_keys(case).items():
        if name == "convection_depth":
            moved[key] = np.maximum(
                values[key] + places.convection_depth - mean.convection_depth, 0
            )
        elif name == "surface_chloride":
            ratio = places.surface / mean.surface
            moved |= {each: values[each] * ratio for each in _surface_keys(values)}
        else:
            material = int(name == "layer_coefficient")
            moved[key] = values[key] * (places.lengths[material] / mean.lengths[material]) ** 2
    return values | moved


def _surface_keys(values: Values) -> list[str]:
    """The keys of the surface contents: that of the exposure, and those of the stages."""
    return [key for key in values if key.endswith(".surface_chloride")]


@dataclass(frozen=True, eq=False)
class InspectedZone:
    """A case whose samples are the places of the `zone` that its inspections show.

    Each place gives its member's exposure and coefficients. At the last inspection, the member starts
    again from the chloride that the place holds.
    """

    case: ChlorideCase
    zone: InferredZone

    @property
    def tables(self) -> dict[str, float]:
        """The table of each of the zone's materials, with the structure's age when it was placed."""
        return {"concrete": 0.0} | ({"repair": start_age(self.case)} if self._overlay else {})

    @property
    def replaced_keys(self) -> list[str]:
        """The values that the places give, whatever the case states."""
        coefficients = (f"{table}.diffusion_coefficient" for table in self.tables)
        convection = [CONVECTION] if leaves_convection_depth_open(self.case) else []
        return [SURFACE, "concrete.initial_chloride", *coefficients, *convection]

    def exponent_scores(self, z: Array) -> Array:
        """Standard normal draws of the concrete's exponent, as several ages have updated it."""
        scores = self.zone.posterior.draws.exponent_score
        return scores.mean() + scores.std() * z if scores.any() else z

    def values_at(self, places: Places, values: Values) -> Values:
        builder, stated, moved = MemberBuilder(self.case, values), quantities(self.case), {}
        for (table, placed), length in zip(self.tables.items(), places.lengths, strict=True):
            tau = builder.clock(table).tau((places.age - placed)[None])[0]
            key = f"{table}.diffusion_coefficient"
            moved[key] = values[key] * length**2 / 4 / tau
        surface = self._surface(places)
        for key in _surface_keys(values):
            # A stage that states another exposure keeps its mean, and varies as the places do.
            is_same = table_of(key) == "exposure" or stated[key].mean == stated[SURFACE].mean
            ratio = places.surface / self.zone.mean_place.surface
            moved[key] = surface if is_same else values[key] * ratio
        moved["concrete.initial_chloride"] = places.background
        if CONVECTION in self.replaced_keys:
            moved[CONVECTION] = places.convection_depth
        count = len(values["concrete.cover"])
        return values | {key: each + np.zeros(count) for key, each in moved.items()}

    def restarted(self, member: Member, places: Places, values: Values) -> Member:
        """The member with each place's chloride, at the last inspection or else at t = 0."""
        start, last = start_age(self.case), max(each.age for each in self.case.inspection)
        profile = self.profile_at(max(last, start), places, values, member)
        member = replace(member, frozen=False)  # Frozen ageing has no state to start again from.
        if last > start + SAME_TIME:
            faces = member.surface, member.back_surface
            restart = MemberStage(last - start, None, None, *faces, measured=profile)
            return replace(member, stages=(restart, *member.stages))
        return replace(member, residual=profile) if self._holds_the_residual_cores else member

    @property
    def _overlay(self) -> float:
        overlay = self.zone.survey.overlay
        return overlay.thickness if overlay else 0.0

    @cached_property
    def _holds_the_residual_cores(self) -> bool:
        """False for a single profile of its own under [residual], which is the member itself."""
        inspected, residual = set(map(points_key, self.zone.survey.cores)), self.case.residual
        return residual is None or inspected.issuperset(map(points_key, cores_of(residual)))

    def profile_at(
        self, age: float, places: Places, values: Values, member: Member
    ) -> TabulatedProfile:
        """Each place's curve by original depth, grown to the `age` by the sample's own exponent."""
        clock, ones = MemberBuilder(self.case, values).clock("concrete"), np.ones(len(member))
        growth = np.sqrt(clock.tau(age) / clock.tau((places.profile_age * ones)[None])[0])
        surface = 0.0 * ones
        if age > start_age(self.case) + SAME_TIME:  # The depths count from the finished surface.
            surface = member.removal - self._overlay
        profile = places.profile
        return replace(
            profile,
            core=profile.core + np.zeros(len(member), np.intp),
            height=profile.height * ones,
            stretch=profile.stretch * growth,
            origin=self._overlay or places.convection_depth * ones,
            surface=surface,
        )

    def _surface(self, places: Places) -> Array:
        """Each place's final C_s. A stated build-up takes the place of the usual rise."""
        if self.case.exposure.build_up is None:
            return places.surface
        placed = [*self.tables.values()][-1]
        ages, index = np.unique(places.age - placed, return_inverse=True)
        reached = [share_built_up(self.case, age) * np.exp(surface_growth(age)) for age in ages]
        return places.surface / np.array(reached)[index]
