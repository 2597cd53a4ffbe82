"""From a case and standard normal draws to members."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfem.arrays import Array
from slfem.case import kinds
from slfem.case.correlation import mixing
from slfem.case.distributions import from_standard_normal
from slfem.case.materials import MATERIAL_KEYS
from slfem.case.quantity import Quantity
from slfem.case.research import is_ever_exposed
from slfem.case.schema import Case, earlier_inspections, quantities, start_age, table_of
from slfem.case.without_chloride import has_chloride
from slfem.physics.building import Builder, Values, environment_factors
from slfem.physics.member import Member

CHLORIDE_TABLES = ("concrete", "repair", "residual", "exposure", "criteria", "layer", "stage")
INITIATION_TABLES = (*CHLORIDE_TABLES, "carbonation")
SEALED = "the face is sealed"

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
}


@dataclass(frozen=True)
class Variables:
    """The values of a case. The random ones are the rows of `z`, in the order of `names`.

    `tables` are those whose values are drawn. The default is all that the chloride depends on.
    """

    case: Case
    tables: tuple[str, ...] = CHLORIDE_TABLES

    @cached_property
    def stated(self) -> dict[str, Quantity]:
        stated = quantities(self.case).items()
        return {key: value for key, value in stated if table_of(key) in self.tables}

    @cached_property
    def names(self) -> list[str]:
        unused = unused_keys(self.case)
        return [key for key, value in self.stated.items() if value.is_random and key not in unused]

    @cached_property
    def mixing(self) -> Array | None:
        return mixing(self.case.correlation, {key: self.stated[key] for key in self.names})

    def drawn(self, z: Array) -> Values:
        """Every value, as drawn."""
        if self.mixing is not None:
            z = np.einsum("ij,jn->in", self.mixing, z)
        rows = dict(zip(self.names, z, strict=True))
        return {
            key: from_standard_normal(value, rows[key])
            if key in rows
            else np.full(z.shape[1], value.mean)
            for key, value in self.stated.items()
        }

    def means(self) -> Values:
        return {key: np.array([value.mean]) for key, value in self.stated.items()}

    def mean_member(self) -> Member:
        return self.member(self.means())

    def member(self, drawn: Values) -> Member:
        values = {key: np.clip(value, *physical_range(key)) for key, value in drawn.items()}
        return Builder(self.case, values).member()


def mean_temperature_factor(case: Case) -> Array:
    return np.asarray(environment_factors(case, Variables(case).means()).mean())


def physical_range(key: str) -> tuple[float, float]:
    return _LIMITS.get(key.rpartition(".")[2], (0.0, math.inf))


def unused_keys(case: Case) -> dict[str, str]:
    """The values that this case's options leave without effect, each with the reason."""
    if not has_chloride(case):
        return {} if case.repair else {"concrete.age": "time counts from the first exposure"}
    unused = {}
    looks_back = bool(earlier_inspections(case))
    if not is_ever_exposed(case.exposure, case.stage) and not looks_back:
        unused["exposure.surface_chloride"] = SEALED
        unused["exposure.convection_depth"] = SEALED
    sealed = case.exposure.sealed
    for number, stage in enumerate(case.stage, 1):
        sealed = stage.is_sealed(sealed)
        rest = case.exposure.model_copy(update={"sealed": sealed})
        if not is_ever_exposed(rest, case.stage[number:]):
            unused[f"stage[{number}].surface_chloride"] = "the face stays sealed"
    if case.exposure.environment_factor:
        for key in ("exposure.temperature", "exposure.temperature_coefficient"):
            unused[key] = "exposure.environment_factor gives k_e"
    if case.exposure.monthly_temperature:
        unused["exposure.temperature"] = "exposure.monthly_temperature takes its place"
    if not case.analysis.credit_age and not (case.carbonation and start_age(case)):
        unused["concrete.age"] = "analysis.credit_age is false"
    if case.repair and not case.repair.has_layer:
        unused |= {f"repair.{key}": "the repair has no thickness" for key in MATERIAL_KEYS}
    is_used = looks_back or case.exposure.build_up
    if case.residual and case.residual.shape == "interpolate" and not is_used:
        unused["concrete.initial_chloride"] = "the interpolated profile gives all the chloride"
    return unused
