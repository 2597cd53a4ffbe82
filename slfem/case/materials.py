"""The tables that describe a material: the concrete, a repair, further layers and later stages."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import model_validator

from slfem.case import presets
from slfem.case.fields import CaseTable, Fixed, FixedOrSite, Preset, Random, Series
from slfem.messages import say
from slfem.reliability.quantity import Quantity
from slfem.units import kinds

_MOST_POINTS = 24
_NEEDS = {
    "linear": {"years"},
    "sqrt": {"years"},
    "mejlbro": {"years", "power"},
    "table": {"times", "chloride"},
}


class Binding(CaseTable):
    """The isotherm that gives the bound chloride from the free chloride."""

    isotherm: Literal["langmuir", "freundlich"]
    alpha: Annotated[float, Fixed(kinds.BINDING)]
    beta: Annotated[float, Fixed(kinds.BINDING)]

    @model_validator(mode="after")
    def _is_concave(self) -> Self:
        if self.isotherm == "freundlich" and not 0.2 <= self.beta <= 1:
            raise ValueError(say("table_faults.freundlich_exponent"))
        return self


class BuildUp(CaseTable):
    """The rise of the surface content C_s, which it reaches after `years` or at its highest point."""

    shape: Literal["linear", "sqrt", "mejlbro", "table"] = "table"
    years: Annotated[float | None, Fixed(kinds.DURATION)] = None
    power: Annotated[float | None, Fixed(kinds.SHARE)] = None
    times: Annotated[tuple[float, ...] | None, Series(kinds.TIME, _MOST_POINTS)] = None
    chloride: Annotated[tuple[float, ...] | None, Series(kinds.CHLORIDE, _MOST_POINTS)] = None

    @model_validator(mode="after")
    def _suits_its_shape(self) -> Self:
        if self.model_fields_set - {"shape"} != _NEEDS[self.shape]:
            raise ValueError(say("table_faults.build_up_keys"))
        if self.times and self.chloride:
            if len(self.times) != len(self.chloride) or max(self.chloride) == 0:
                raise ValueError(say("table_faults.build_up_contents"))
            if any(later - earlier < kinds.DURATION.low for earlier, later in pairwise(self.times)):
                raise ValueError(say("table_faults.build_up_times", step=kinds.DURATION.low))
        return self


class Mix(CaseTable):
    """The proportions of a concrete. The shares are in % of the whole binder."""

    water_binder_ratio: Annotated[float, Fixed(kinds.WATER_BINDER_RATIO)]
    fly_ash: Annotated[float, Fixed(kinds.FLY_ASH)] = 0.0
    slag: Annotated[float, Fixed(kinds.SLAG)] = 0.0
    silica_fume: Annotated[float, Fixed(kinds.SILICA_FUME)] = 0.0

    @model_validator(mode="after")
    def _has_cement(self) -> Self:
        if self.fly_ash + self.slag + self.silica_fume >= 100:
            raise ValueError(say("materials.no_cement_left"))
        return self


class CoatingFilm(CaseTable):
    """A coating by its dry thickness and its own diffusion coefficient."""

    thickness: Annotated[float, Fixed(kinds.FILM_THICKNESS)]
    coefficient: Annotated[float, Fixed(kinds.FILM_COEFFICIENT)]


class CoatingTest(CaseTable):
    """A coating by how much less chloride a coated specimen took up than a bare one."""

    uptake_reduction: Annotated[float, Fixed(kinds.UPTAKE_REDUCTION)]
    duration: Annotated[float, Fixed(kinds.TEST_DURATION)]
    concrete_coefficient: Annotated[float, Fixed(kinds.COEFFICIENT)]


_Cement = Annotated[str | None, Preset(presets.CEMENTS)]
_Length = Annotated[Quantity | None, Random(kinds.LENGTH)]
_Duration = Annotated[float | None, Fixed(kinds.DURATION)]
_Binder = Annotated[float | None, Fixed(kinds.BINDER_CONTENT)]
_CoefficientType = Literal["apparent", "instantaneous"] | None
_ReferenceAge = Annotated[float | None, Fixed(kinds.REFERENCE_AGE)]
_ReferenceTemperature = Annotated[float | Literal["site"] | None, FixedOrSite(kinds.TEMPERATURE)]


class Material(CaseTable):
    """A table with a material's keys, which are described once for all such tables.

    Each lists the keys itself, because their order is that of the random draws.

    Loading turns the keys of a data sheet (`migration_coefficient`, `mix`, `coating_film` and
    `coating_test`) into the others. In a loaded case they are None.
    """


class Concrete(Material):
    """The member as built. With carbonation alone, only its bars and `age` have values."""

    cover: Annotated[Quantity, Random(kinds.COVER)]
    bar_diameter: Annotated[float | None, Fixed(kinds.BAR)] = None
    diffusion_coefficient: Annotated[Quantity | None, Random(kinds.COEFFICIENT)] = None
    migration_coefficient: Annotated[Quantity | None, Random(kinds.COEFFICIENT)] = None
    mix: Mix | None = None
    reference_age: _ReferenceAge = None
    reference_temperature: _ReferenceTemperature = None
    ageing_exponent: Annotated[Quantity | None, Random(kinds.EXPONENT)] = None
    cement: _Cement = None
    age: Annotated[Quantity | None, Random(kinds.TIME)] = None
    initial_chloride: Annotated[Quantity | None, Random(kinds.CHLORIDE)] = None
    binder_content: _Binder = None
    density: Annotated[float | None, Fixed(kinds.DENSITY)] = None
    thickness: Annotated[Quantity | None, Random(kinds.THICKNESS)] = None
    coefficient_type: _CoefficientType = None
    ageing_stops: _Duration = None
    binding: Binding | None = None


class ChlorideConcrete(Concrete):
    diffusion_coefficient: Annotated[Quantity, Random(kinds.COEFFICIENT)]
    ageing_exponent: Annotated[Quantity, Random(kinds.EXPONENT)]
    initial_chloride: Annotated[Quantity, Random(kinds.CHLORIDE)]


class Applied(Material):
    """A material in front of the concrete. Without a `thickness`, it fills what was removed."""

    removal_depth: _Length = None
    thickness: _Length = None
    diffusion_coefficient: Annotated[Quantity | None, Random(kinds.COEFFICIENT)] = None
    migration_coefficient: Annotated[Quantity | None, Random(kinds.COEFFICIENT)] = None
    mix: Mix | None = None
    reference_age: _ReferenceAge = None
    reference_temperature: _ReferenceTemperature = None
    ageing_exponent: Annotated[Quantity | None, Random(kinds.EXPONENT)] = None
    cement: _Cement = None
    material: Annotated[str | None, Preset(presets.REPAIR_MATERIALS)] = None
    binder_content: _Binder = None
    interface_resistance: Annotated[Quantity | None, Random(kinds.RESISTANCE)] = None
    coefficient_type: _CoefficientType = None
    ageing_stops: _Duration = None
    binding: Binding | None = None

    @property
    def layer(self) -> Quantity:
        """The thickness of the new layer: as stated, or else the removal depth."""
        return self.thickness or self.removal_depth or Quantity(0.0)

    @property
    def has_layer(self) -> bool:
        return self.layer.mean > 0 or self.layer.is_random


class Repair(Applied):
    removal_depth: Annotated[Quantity, Random(kinds.LENGTH)]
    clearance: Annotated[float | None, Fixed(kinds.LENGTH)] = None


class Layer(Applied):
    """A [[layer]]: on top of the member or, if `existing`, part of its cover and its profile."""

    thickness: Annotated[Quantity, Random(kinds.LENGTH)]
    existing: bool = False
    age: _Duration = None


class Stage(Applied):
    """A change at the time `start`. A repair ends the seal or coating that was there before."""

    start: Annotated[float, Fixed(kinds.TIME)]
    sealed: bool | None = None
    surface_chloride: Annotated[Quantity | None, Random(kinds.CHLORIDE)] = None
    coating_resistance: Annotated[Quantity | None, Random(kinds.RESISTANCE)] = None
    coating_film: CoatingFilm | None = None
    coating_test: CoatingTest | None = None
    coating_keeps_permeance: bool | None = None
    coating_life: _Duration = None
    coating_renewed_every: _Duration = None

    @property
    def is_repair(self) -> bool:
        return self.removal_depth is not None or self.has_layer

    def is_sealed(self, before: bool) -> bool:
        """Whether the face is sealed from this stage on, given whether it was `before`."""
        if self.sealed is not None:
            return self.sealed
        return before and not self.is_repair and self.coating_resistance is None


MATERIAL_KEYS = tuple(
    key for key in Applied.model_fields if key not in ("removal_depth", "thickness")
)
