"""From a case and standard normal draws to members."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfem.arrays import Array
from slfem.case.cores import inspected_cores
from slfem.case.correlation import mixing
from slfem.case.crack_age import has_old_cracks
from slfem.case.extensions import is_ever_exposed
from slfem.case.materials import MATERIAL_KEYS
from slfem.case.schema import (
    PER_CORE,
    Case,
    ChlorideCase,
    earlier_inspections,
    quantities,
    start_age,
    table_of,
    tables_of,
    with_chloride,
)
from slfem.messages import Sentence, say
from slfem.models.cores.population import (
    CORE,
    DEPTH_SCALE,
    HEIGHT,
    PLACE,
    Population,
    population_of,
    residual_population,
    samples_take_cores,
)
from slfem.models.member_builder import Builder, Values, environment_factors
from slfem.physics.member import Member
from slfem.reliability.distributions import from_standard_normal
from slfem.reliability.quantity import Quantity
from slfem.units import kinds

CHLORIDE_TABLES = (
    "concrete", "repair", "residual", "exposure", "criteria", "layer", "stage", "section",
)  # fmt: skip
INITIATION_TABLES = (*CHLORIDE_TABLES, "carbonation")
_SURFACE = "exposure.surface_chloride"
_OF_AN_OPEN_FACE = (_SURFACE, "exposure.convection_depth")
_COMMON_WIDTH = 32

# Where a draw stops being physical. Every other value must not be negative.
_LIMITS = {
    "diffusion_coefficient": (kinds.COEFFICIENT.low / 100, math.inf),
    "ageing_exponent": (0.0, 0.999),
    "measured_water_binder_ratio": (0.0, 0.95),
    "water_binder_ratio": (0.0, 0.95),
    "temperature": (-100.0, 200.0),
    "age": (1e-9, math.inf),
    "bond_factor": (0.0, 1.0),
    "initial_loss": (0.0, 1.0),
    "environment_factor": (1e-4, math.inf),
    HEIGHT: (-math.inf, math.inf),
    DEPTH_SCALE: (-math.inf, math.inf),
}


@dataclass(frozen=True)
class Variables:
    """The values of a case. The random ones are the rows of `z`, in the order of `names`.

    `tables` are those whose values are drawn. The default is all that the chloride depends on.
    Where samples take one of several cores, the draws that choose it are among the values. Once the
    case is `updated` on its inspections, those are the cores of the last one that has several.
    """

    case: Case
    tables: tuple[str, ...] = CHLORIDE_TABLES
    updated: bool = False

    @cached_property
    def _cores_and_keys(self) -> tuple[Population, list[str]] | None:
        """The cores of which each sample takes one, and the keys whose values vary with the core."""
        if not isinstance(case := self.case, ChlorideCase):
            return None
        inspected = inspected_cores(case).items() if self.updated else ()
        if several := [(age, cores) for age, cores in inspected if len(cores) > 1]:
            age, cores = several[-1]
            materials = ["concrete", "repair"] if age > start_age(case) else ["concrete"]
            keys = [_SURFACE, *(f"{name}.diffusion_coefficient" for name in materials)]
            return population_of(case, cores), keys
        if case.residual and samples_take_cores(case):
            keys = [PER_CORE[key] for key in case.residual.per_core or ()]
            return residual_population(case), keys
        return None

    @cached_property
    def stated(self) -> dict[str, Quantity]:
        """Every value of the `tables`, fixed or random, by key."""
        stated = (quantities(self.case) | (PLACE if self._cores_and_keys else {})).items()
        return {key: value for key, value in stated if table_of(key) in self.tables}

    @cached_property
    def names(self) -> list[str]:
        """The keys that have a draw of their own."""
        left_out = {*unused_keys(self.case), *self._sharing_the_surface_draw}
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
        correlated = {key for pair in self.case.correlation for key in pair.between}
        return [
            key
            for key in _stage_surfaces(self.stated)
            if key not in correlated and self.stated[key].scatters_like(first)
        ]

    @cached_property
    def mixing(self) -> Array | None:
        """The matrix that correlates the draws, or None if they are independent."""
        return mixing(self.case.correlation, {key: self.stated[key] for key in self.names})

    def drawn(self, z: Array) -> Values:
        """Every value for the standard normal draws `z`, before it is clipped to its range."""
        if self.mixing is not None:
            z = np.einsum("ij,jn->in", self.mixing, z)
        rows = dict(zip(self.names, z, strict=True))
        if _SURFACE in rows:
            rows |= dict.fromkeys(self._sharing_the_surface_draw, rows[_SURFACE])
        return {
            key: from_standard_normal(value, rows[key])
            if key in rows
            else np.full(z.shape[1], value.mean)
            for key, value in self.stated.items()
        }

    def means(self) -> Values:
        """The mean of every value. No core is chosen, so several count by their mean profile."""
        return without_place({key: np.array([value.mean]) for key, value in self.stated.items()})

    def mean_member(self) -> Member:
        return self._mean_member

    @cached_property
    def _mean_member(self) -> Member:
        return self.member(self.means())

    def member(self, drawn: Values) -> Member:
        """The member of each sample, with its values clipped to their physical range."""
        values = {key: _in_range(key, value) for key, value in drawn.items()}
        if self._cores_and_keys and CORE in values:
            population, keys = self._cores_and_keys
            surface, coefficient = population.ratios(values)
            stages = _stage_surfaces(values) if _SURFACE in keys else []
            for key in values.keys() & {*keys, *stages}:
                values[key] = values[key] * (surface if key.endswith("chloride") else coefficient)
        return Builder(with_chloride(self.case), values).member()


def without_place(values: Values) -> Values:
    """The values without the draws that choose and scale a core."""
    return {key: value for key, value in values.items() if key not in PLACE}


def _stage_surfaces(keys: Iterable[str]) -> list[str]:
    return [key for key in keys if table_of(key) == "stage" and key.endswith(".surface_chloride")]


def mean_temperature_factor(case: ChlorideCase) -> Array:
    """k_e at the mean values, averaged over the year."""
    return np.asarray(environment_factors(case, Variables(case).means()).mean())


def _in_range(key: str, values: Array) -> Array:
    low, high = physical_range(key)
    raised = np.maximum(values, low)
    return raised if high == math.inf else np.minimum(raised, high, out=raised)


def physical_range(key: str) -> tuple[float, float]:
    return _LIMITS.get(key) or _LIMITS.get(key.rpartition(".")[2], (0.0, math.inf))


def unused_keys(case: Case) -> dict[str, Sentence]:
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
