"""From a case and standard normal draws to members."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfem.case.compatibility import is_ever_exposed
from slfem.case.correlation import correlation_root
from slfem.case.materials import MATERIAL_KEYS
from slfem.case.schema import (
    Case,
    ChlorideCase,
    as_chloride_case,
    earlier_inspections,
    quantities,
    start_age,
    table_of,
    tables_of,
)
from slfem.messages import Message, say
from slfem.models.member_builder import MemberBuilder, Values, environment_factors, in_range
from slfem.models.old_cracks import has_old_cracks
from slfem.models.permeance import resistances_by_permeance
from slfem.models.residual_profile import residual_profile
from slfem.models.zone.members import InspectedZone, at_surveyed_places
from slfem.models.zone.of_case import inspected_zone, residual_zone
from slfem.models.zone.places import CORE, PLACE, InferredZone, Places
from slfem.numerics.arrays import Array
from slfem.physics.member import Member
from slfem.reliability.distributions import from_standard_normal
from slfem.reliability.quantity import Quantity

CHLORIDE_TABLES = (
    "concrete", "repair", "residual", "exposure", "criteria", "layer", "stage", "section",
)  # fmt: skip
INITIATION_TABLES = (*CHLORIDE_TABLES, "carbonation")
_SURFACE, _EXPONENT = "exposure.surface_chloride", "concrete.ageing_exponent"
_OF_AN_OPEN_FACE = (_SURFACE, "exposure.convection_depth")
_COMMON_WIDTH = 32


@dataclass(frozen=True)
class Variables:
    """The values of a case. The random ones are the rows of `z`, in the order of `names`.

    `tables` are those whose values are drawn. The default is all that the chloride depends on.
    Where the samples are places of a zone, the draws that choose one are among the values. Once the
    case is `updated`, that zone is the one that its inspections show, if they have several cores.
    """

    case: Case
    tables: tuple[str, ...] = CHLORIDE_TABLES
    updated: bool = False

    @cached_property
    def _residual_zone(self) -> InferredZone | None:
        return residual_zone(self.case) if isinstance(self.case, ChlorideCase) else None

    @cached_property
    def inspected(self) -> InspectedZone | None:
        if not (self.updated and isinstance(self.case, ChlorideCase)):
            return None
        zone = inspected_zone(self.case)
        return InspectedZone(self.case, zone) if zone else None

    @property
    def zone(self) -> InferredZone | None:
        """The zone whose places the samples are, if there is one."""
        return self.inspected.zone if self.inspected else self._residual_zone

    @cached_property
    def stated(self) -> dict[str, Quantity]:
        """Every value of the `tables`, fixed or random, by key."""
        stated = (quantities(self.case) | (self.zone.variables if self.zone else {})).items()
        return {key: value for key, value in stated if table_of(key) in self.tables}

    @cached_property
    def names(self) -> list[str]:
        """The keys that have a draw of their own."""
        left_out = {*unused_keys(self.case), *self._sharing_the_surface_draw}
        if self.inspected:
            left_out |= {*self.inspected.replaced_keys} - self._correlated
        names = [
            key for key, value in self.stated.items() if value.is_random and key not in left_out
        ]
        if self.width:  # What a stage adds, or a seal takes away, must not move the other rows.
            names.sort(key=lambda key: (table_of(key) == "stage", key in _OF_AN_OPEN_FACE))
        return names

    @property
    def width(self) -> int:
        """The dimensions of the Sobol sequence that cases with common draws share, or else 0."""
        return _COMMON_WIDTH if self.case.analysis.common_draws else 0

    @cached_property
    def _sharing_the_surface_draw(self) -> list[str]:
        """The stages' surface contents that are fully correlated with exposure.surface_chloride."""
        first = self.stated.get(_SURFACE)
        if first is None or not first.is_random:
            return []
        return [
            key
            for key, value in self.stated.items()
            if table_of(key) == "stage" and key.endswith(".surface_chloride")
            if key not in self._correlated and value.scatters_like(first)
        ]

    @property
    def _correlated(self) -> set[str]:
        return {key for pair in self.case.correlation for key in pair.between}

    @cached_property
    def mixing(self) -> Array | None:
        """The matrix that correlates the draws, or None if they are independent."""
        return correlation_root(
            self.case.correlation, {key: self.stated[key] for key in self.names}
        )

    def drawn(self, z: Array) -> Values:
        """Every value for the standard normal draws `z`, before it is clipped to its range."""
        if self.mixing is not None:
            z = np.einsum("ij,jn->in", self.mixing, z)
        rows = dict(zip(self.names, z, strict=True))
        if _SURFACE in rows:
            rows |= dict.fromkeys(self._sharing_the_surface_draw, rows[_SURFACE])
        if self.inspected and _EXPONENT in rows:
            rows[_EXPONENT] = self.inspected.exponent_scores(rows[_EXPONENT])
        return {
            key: from_standard_normal(value, rows[key])
            if key in rows
            else np.full(z.shape[1], value.mean)
            for key, value in self.stated.items()
        }

    def means(self) -> Values:
        """The mean of every value. No place is chosen, so a zone counts by its mean place."""
        means = {
            key: np.array([each.mean]) for key, each in self.stated.items() if key not in PLACE
        }
        if self.inspected and self.stated[_EXPONENT].is_random:
            shift = self.inspected.exponent_scores(np.zeros(1))
            median, moved = (
                from_standard_normal(self.stated[_EXPONENT], z) for z in (0 * shift, shift)
            )
            means[_EXPONENT] += moved - median
        return means

    def mean_member(self) -> Member:
        return self._mean_member

    @cached_property
    def _mean_member(self) -> Member:
        return self.member(self.means())

    def member(self, drawn: Values, places: Places | None = None) -> Member:
        """The member of each sample, with its values clipped to their physical range.

        `places` of the `zone` stand in for those that the draws choose.
        """
        case = as_chloride_case(self.case)
        values = {key: in_range(key, value) for key, value in drawn.items() if key not in PLACE}
        zone, inspected = self._residual_zone, self.inspected
        given = None if inspected else places
        surveyed = given or (zone.places(drawn) if zone and CORE in drawn else None)
        if inspected:
            zone = inspected.zone
            places = places or (zone.places(drawn) if CORE in drawn else zone.mean_place)
            values = inspected.values_at(places, values)
        elif zone and surveyed:
            values = at_surveyed_places(case, zone, surveyed, values)
        residual = surveyed.profile if surveyed else residual_profile(case, values)
        values |= resistances_by_permeance(case, values)
        member = MemberBuilder(case, values).member(residual)
        return inspected.restarted(member, places, values) if inspected and places else member


def mean_temperature_factor(case: ChlorideCase) -> Array:
    """k_e at the mean values, averaged over the year."""
    return np.asarray(environment_factors(case, Variables(case).means()).mean())


def unused_keys(case: Case) -> dict[str, Message]:
    """The values that this case's options leave without effect, each with the reason."""
    if not isinstance(case, ChlorideCase):
        return {} if case.repair else {"concrete.age": say("unused.first_exposure")}
    unused = {}
    has_earlier_inspections = bool(earlier_inspections(case))
    was_exposed = has_earlier_inspections or has_old_cracks(case)
    if not is_ever_exposed(case.exposure, case.stage) and not was_exposed:
        unused[_SURFACE] = unused["exposure.convection_depth"] = say("unused.sealed")
    sealed = case.exposure.sealed
    for number, stage in enumerate(case.stage, 1):
        sealed = stage.is_sealed(sealed)
        rest = case.exposure.model_copy(update={"sealed": sealed})
        if not is_ever_exposed(rest, case.stage[number:]):
            unused[f"stage[{number}].surface_chloride"] = say("unused.stays_sealed")
    if case.exposure.environment_factor:
        unused["exposure.temperature"] = say("unused.environment_factor")
        measured_at = [getattr(t, "reference_temperature", None) for t in tables_of(case).values()]
        if not any(isinstance(each, float) for each in measured_at):
            unused["exposure.temperature_coefficient"] = unused["exposure.temperature"]
    if case.exposure.monthly_temperature and not case.exposure.temperature.is_random:
        unused["exposure.temperature"] = say("unused.monthly_temperature")
    needs_age = has_old_cracks(case) or (case.carbonation and start_age(case))
    if not case.analysis.credit_age and not needs_age:
        unused["concrete.age"] = say("unused.no_credit")
    if case.repair and not case.repair.has_layer:
        unused |= {f"repair.{key}": say("unused.no_thickness") for key in MATERIAL_KEYS}
    is_used = has_earlier_inspections or case.exposure.build_up
    if case.residual and case.residual.shape == "interpolate" and not is_used:
        unused["concrete.initial_chloride"] = say("unused.interpolated")
    return unused
