"""From the values of a case to its members."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slfem.case.materials import Binding
from slfem.case.schema import ChlorideCase, tables_of
from slfem.models.old_cracks import crack_past
from slfem.numerics.arrays import Array, Numbers
from slfem.physics.ageing import (
    REFERENCE_TIME,
    Clock,
    Seasons,
    reference_coefficient,
    temperature_factor,
)
from slfem.physics.binding import Isotherm
from slfem.physics.member import Member, MemberLayer, MemberStage
from slfem.physics.residual import Profile
from slfem.physics.surface import Coating, SurfaceBuildUp
from slfem.physics.timeline import with_stage
from slfem.units import kinds
from slfem.units.conversion import MM2_PER_YEAR

Values = dict[str, Array]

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


def physical_range(key: str) -> tuple[float, float]:
    return _LIMITS.get(key.rpartition(".")[2], (0.0, math.inf))


def in_range(key: str, values: Array) -> Array:
    low, high = physical_range(key)
    raised = np.maximum(values, low)
    return raised if high == math.inf else np.minimum(raised, high, out=raised)


def environment_factors(case: ChlorideCase, values: Values) -> Array:
    """k_e: a row for each month, or one for the whole year."""
    if "exposure.environment_factor" in values:
        return values["exposure.environment_factor"][None]
    celsius = values["exposure.temperature"][None]
    if months := case.exposure.monthly_temperature:
        # A place that is warmer than the mean is so in every month.
        celsius = np.array(months)[:, None] + (celsius - case.exposure.temperature.mean)
    return temperature_factor(celsius, values["exposure.temperature_coefficient"])


def layer_thickness(values: Values, table: str = "repair") -> Array:
    removal = values.get(f"{table}.removal_depth", np.zeros_like(values["concrete.cover"]))
    return values.get(f"{table}.thickness", removal)


@dataclass(frozen=True)
class MemberBuilder:
    """Builds the members of a case from `values` in their physical range, one for each sample."""

    case: ChlorideCase
    values: Values

    def member(self, residual: Profile) -> Member:
        case, values = self.case, self.values
        layers = [
            (self.layer(f"layer[{n}]"), each.existing) for n, each in enumerate(case.layer, 1)
        ]
        existing = tuple(replace(layer, salted=True) for layer, exists in layers if exists)
        age = values["concrete.age"] if case.analysis.credit_age else None
        surface, cover = values.get("exposure.surface_chloride"), values["concrete.cover"]
        member = Member(
            layers=existing,
            concrete=replace(self.clock("concrete"), age=age),
            residual=residual,
            cover=cover,
            removal=sum((layer.thickness for layer in existing), np.zeros_like(cover)),
            surface=None if case.exposure.sealed else surface,
            convection_depth=values["exposure.convection_depth"],
            critical=values["criteria.critical_chloride"],
            frozen=case.analysis.ageing_model == "frozen",
            binding=_isotherm(case.concrete.binding),
            depth=values.get("concrete.thickness"),
            back_surface=surface if case.exposure.back_face == "exposed" else None,
            bar_diameter=case.concrete.bar_diameter or 0.0,
            as_built=existing,
            crack_conductance=_crack_conductance(values),
        )
        member = replace(member, crack_past=crack_past(case, values, member))
        if case.repair:
            layer = self.layer("repair") if case.repair.has_layer else None
            cut = values["repair.removal_depth"]
            member = with_stage(
                member, MemberStage(0, cut, layer, member.surface, member.back_surface)
            )
        on_top = tuple(layer for layer, exists in layers if not exists)
        member, stages = replace(member, layers=on_top + member.layers), self._stages()
        if stages and stages[0].start == 0:
            member = with_stage(member, stages.pop(0))
        return replace(member, stages=tuple(stages), build_up=self._build_up(member))

    @cached_property
    def _k_e(self) -> Array:
        return environment_factors(self.case, self.values)

    def clock(self, name: str) -> Clock:
        """The diffusion time τ(t) of the material in the table `name`, from when it was placed."""
        table = tables_of(self.case)[name]
        start = getattr(table, "start", 0.0)
        yearly, exponent = self._k_e.mean(axis=0), self.values[f"{name}.ageing_exponent"]
        coefficient = self.values[f"{name}.diffusion_coefficient"]
        if table.reference_age or table.reference_temperature is not None:
            # With each sample's own exponent and k_e, so that all agree with what was measured.
            age = min(table.reference_age or REFERENCE_TIME, table.ageing_stops or math.inf)
            k_e = self._k_e_at(table.reference_temperature)
            coefficient = reference_coefficient(coefficient, age, exponent, k_e)
        return Clock(
            MM2_PER_YEAR * yearly * coefficient,
            exponent,
            instantaneous=table.coefficient_type == "instantaneous",
            stops=table.ageing_stops,
            seasons=Seasons(self._k_e / yearly, start % 1) if len(self._k_e) > 1 else None,
        )

    def _k_e_at(self, temperature: float | str | None) -> Numbers:
        """k_e where a coefficient was measured."""
        if temperature is None:
            return 1.0
        if isinstance(temperature, str):
            return np.asarray(self._k_e.mean(axis=0))
        return temperature_factor(temperature, self.values["exposure.temperature_coefficient"])

    def layer(self, name: str) -> MemberLayer:
        table, clock = tables_of(self.case)[name], self.clock(name)
        own, old = table.binder_content, self.case.concrete.binder_content
        if getattr(table, "age", None) and self.case.analysis.credit_age:
            clock = replace(clock, age=np.full_like(clock.exponent, table.age))
        return MemberLayer(
            layer_thickness(self.values, name),
            clock,
            name=name,
            binder=own / old if own and old else 1.0,
            binding=_isotherm(table.binding),
            resistance=self.values.get(f"{name}.interface_resistance"),
        )

    def _stages(self) -> list[MemberStage]:
        exposure, stages = self.case.exposure, []
        sealed, surface = exposure.sealed, self.values.get("exposure.surface_chloride")
        for number, table in enumerate(self.case.stage, 1):
            name, sealed = f"stage[{number}]", table.is_sealed(sealed)
            surface, coating = self.values.get(f"{name}.surface_chloride", surface), None
            if table.coating_resistance:
                life, period = table.coating_life, table.coating_renewed_every
                resistance = self.values[f"{name}.coating_resistance"]
                coating = Coating(resistance, life or math.inf, period or math.inf)
            stages.append(
                MemberStage(
                    table.start,
                    self.values.get(f"{name}.removal_depth"),
                    self.layer(name) if table.has_layer else None,
                    None if sealed else surface,
                    surface if exposure.back_face == "exposed" else None,
                    coating,
                )
            )
        return stages

    def _build_up(self, member: Member) -> SurfaceBuildUp | None:
        rise, zeros = self.case.exposure.build_up, np.zeros(len(member))
        if rise is None:
            return None
        if rise.times and rise.chloride:
            shares = tuple(content / max(rise.chloride) for content in rise.chloride)
            return SurfaceBuildUp(zeros, rise.times, shares)
        assert rise.years
        initial = zeros if member.fresh else self.values["concrete.initial_chloride"]
        power = {"linear": 1.0, "sqrt": 0.5}.get(rise.shape, rise.power or 0.0)
        clock = member.clocks[0] if rise.shape == "mejlbro" else None
        return SurfaceBuildUp(initial, (0.0, rise.years), (0.0, 1.0), power, clock)


def _crack_conductance(values: Values) -> Array | None:
    if "section.crack_width" not in values:
        return None
    return values["section.crack_width"] * MM2_PER_YEAR * values["section.crack_coefficient"]


def _isotherm(binding: Binding | None) -> Isotherm | None:
    if binding is None:
        return None
    return Isotherm(binding.alpha, binding.beta, binding.isotherm == "freundlich")
