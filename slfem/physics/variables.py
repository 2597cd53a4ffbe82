"""From a case and standard normal draws to members."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from slfem.arrays import Array
from slfem.case import kinds
from slfem.case.correlation import mixing
from slfem.case.distributions import from_standard_normal
from slfem.case.quantity import Quantity
from slfem.case.schema import Case, Residual, basis_of, quantities, start_age, table_of
from slfem.case.units import MM2_PER_YEAR
from slfem.case.without_chloride import has_chloride
from slfem.errors import InputError
from slfem.physics.ageing import Clock, temperature_factor
from slfem.physics.erfc_fit import ErfcFit, UnfitProfileError, fit_erfc
from slfem.physics.member import Layer, Member
from slfem.physics.residual import ErfcProfile, InterpolatedProfile, Profile, UniformProfile

Values = dict[str, Array]
CHLORIDE_TABLES = ("concrete", "repair", "residual", "exposure", "criteria")
INITIATION_TABLES = (*CHLORIDE_TABLES, "carbonation")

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
        case = self.case
        values = {key: np.clip(value, *physical_range(key)) for key, value in drawn.items()}
        warmth = MM2_PER_YEAR * _environment_factor(values)

        def clock(table: str, age: Array | None = None) -> Clock:
            coefficient = warmth * values[f"{table}.diffusion_coefficient"]
            return Clock(coefficient, values[f"{table}.ageing_exponent"], age)

        layers: tuple[Layer, ...] = ()
        if case.repair and case.repair.has_layer:
            layers = (Layer(layer_thickness(values), clock("repair")),)
        cover = values["concrete.cover"]
        age = values["concrete.age"] if case.analysis.credit_age else None
        return Member(
            layers=layers,
            concrete=clock("concrete", age),
            residual=residual_profile(case, values),
            cover=cover,
            removal=values.get("repair.removal_depth", np.zeros_like(cover)),
            surface=None if case.exposure.sealed else values["exposure.surface_chloride"],
            convection_depth=values["exposure.convection_depth"],
            critical=values["criteria.critical_chloride"],
            frozen=case.analysis.ageing_model == "frozen",
        )


def mean_temperature_factor(case: Case) -> Array:
    return _environment_factor(Variables(case).means())[0]


def _environment_factor(values: Values) -> Array:
    if "exposure.environment_factor" in values:
        return values["exposure.environment_factor"]
    return temperature_factor(
        values["exposure.temperature"], values["exposure.temperature_coefficient"]
    )


def physical_range(key: str) -> tuple[float, float]:
    return _LIMITS.get(key.rpartition(".")[2], (0.0, math.inf))


def layer_thickness(values: Values) -> Array:
    removal = values.get("repair.removal_depth", np.zeros_like(values["concrete.cover"]))
    return values.get("repair.thickness", removal)


def unused_keys(case: Case) -> dict[str, str]:
    """The values that this case's options leave without effect, each with the reason."""
    if not has_chloride(case):
        return {} if case.repair else {"concrete.age": "time counts from the first exposure"}
    unused = {}
    looks_back = any(each.age <= start_age(case) for each in case.inspection)
    if case.exposure.sealed and not looks_back:
        unused["exposure.surface_chloride"] = "the face is sealed"
        unused["exposure.convection_depth"] = "the face is sealed"
    if case.exposure.environment_factor:
        for key in ("exposure.temperature", "exposure.temperature_coefficient"):
            unused[key] = "exposure.environment_factor gives k_e"
    if not case.analysis.credit_age and not (case.carbonation and start_age(case)):
        unused["concrete.age"] = "analysis.credit_age is false"
    if case.repair and not case.repair.has_layer:
        unused["repair.diffusion_coefficient"] = "the repair has no thickness"
        unused["repair.ageing_exponent"] = "the repair has no thickness"
    if case.residual and case.residual.shape == "interpolate" and not looks_back:
        unused["concrete.initial_chloride"] = "the interpolated profile gives all the chloride"
    return unused


def residual_fit(case: Case) -> ErfcFit | None:
    """The fit to the measured points, where the case asks for one."""
    if case.residual is None or case.residual.shape != "fit":
        return None
    origin, background = case.exposure.convection_depth.mean, case.concrete.initial_chloride.mean
    try:
        fit = fit_erfc(case.residual.depths, case.residual.chloride, origin, background)
        if fit.surface > 3 * kinds.CHLORIDE.most(basis_of(case)):
            raise UnfitProfileError(f"the curve would start at {fit.surface:.3g} at the surface")
    except UnfitProfileError as error:
        raise InputError(
            f'residual.shape = "fit" is not possible: {error}. '
            'Add points, or use shape = "interpolate".'
        ) from None
    return fit


def residual_profile(case: Case, values: Values) -> Profile:
    """The factor scales the salt that has come in, or all of an interpolated profile."""
    background, residual = values["concrete.initial_chloride"], case.residual
    if residual is None:
        return UniformProfile(background)
    factor = values.get("residual.factor", np.ones_like(background))
    if fit := residual_fit(case):
        initial = case.concrete.initial_chloride.mean
        surface = initial + factor * (fit.surface - initial)
        return ErfcProfile(background, surface, case.exposure.convection_depth.mean, fit.length)
    return InterpolatedProfile(*_mean_of_cores(residual), factor)


@lru_cache(maxsize=8)
def _mean_of_cores(residual: Residual) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Each core is interpolated on its own, so that different depths do not make a zigzag."""
    cores: dict[str, list[tuple[float, float]]] = {}
    names = residual.cores or [""] * len(residual.depths)
    for name, depth, content in sorted(zip(names, residual.depths, residual.chloride, strict=True)):
        cores.setdefault(name, []).append((depth, content))
    depths = np.unique(residual.depths)
    contents = np.mean(
        [np.interp(depths, *np.transpose(points)) for points in cores.values()], axis=0
    )
    return tuple(depths.tolist()), tuple(contents.tolist())
