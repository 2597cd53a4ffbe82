"""From the values of a case to its members."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slfem.arrays import Array, Numbers
from slfem.case import materials
from slfem.case.inline_tables import Binding
from slfem.case.schema import ChlorideCase, basis_of
from slfem.errors import InputError
from slfem.messages import say
from slfem.models.cores.population import CORE, residual_population, samples_take_cores
from slfem.models.crack_past import crack_past
from slfem.physics.ageing import REFERENCE_TIME, Clock, reference_coefficient, temperature_factor
from slfem.physics.binding import Isotherm
from slfem.physics.erfc_fit import ErfcFit, UnfitProfileError, fit_erfc
from slfem.physics.member import Layer, Member, Stage
from slfem.physics.residual import ErfcProfile, Profile, UniformProfile
from slfem.physics.seasons import Seasons
from slfem.physics.surface import BuildUp, Coating
from slfem.physics.timeline import with_stage
from slfem.units import kinds
from slfem.units.conversion import MM2_PER_YEAR

Values = dict[str, Array]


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
class Builder:
    """Builds the members of a case from `values` in their physical range, one for each sample."""

    case: ChlorideCase
    values: Values

    def member(self) -> Member:
        case, values = self.case, self.values
        layers = [
            (self._layer(f"layer[{n}]", each), each.existing)
            for n, each in enumerate(case.layer, 1)
        ]
        existing = tuple(replace(layer, salted=True) for layer, exists in layers if exists)
        age = values["concrete.age"] if case.analysis.credit_age else None
        surface, cover = values.get("exposure.surface_chloride"), values["concrete.cover"]
        member = Member(
            layers=existing,
            concrete=replace(self._clock("concrete", case.concrete), age=age),
            residual=residual_profile(case, values),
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
            layer = self._layer("repair", case.repair) if case.repair.has_layer else None
            cut = values["repair.removal_depth"]
            member = with_stage(member, Stage(0, cut, layer, member.surface, member.back_surface))
        on_top = tuple(layer for layer, exists in layers if not exists)
        member, stages = replace(member, layers=on_top + member.layers), self._stages()
        if stages and stages[0].start == 0:
            member = with_stage(member, stages.pop(0))
        return replace(member, stages=tuple(stages), build_up=self._build_up(member))

    @cached_property
    def _k_e(self) -> Array:
        return environment_factors(self.case, self.values)

    def _clock(
        self, name: str, table: materials.Concrete | materials.Applied, start: float = 0.0
    ) -> Clock:
        """The transformed time τ(t) of a material that is placed at `start`."""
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

    def _layer(self, name: str, table: materials.Applied, start: float = 0.0) -> Layer:
        own, old = table.binder_content, self.case.concrete.binder_content
        return Layer(
            layer_thickness(self.values, name),
            self._clock(name, table, start),
            name=name,
            binder=own / old if own and old else 1.0,
            binding=_isotherm(table.binding),
            resistance=self.values.get(f"{name}.interface_resistance"),
        )

    def _stages(self) -> list[Stage]:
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
                Stage(
                    table.start,
                    self.values.get(f"{name}.removal_depth"),
                    self._layer(name, table, table.start) if table.has_layer else None,
                    None if sealed else surface,
                    surface if exposure.back_face == "exposed" else None,
                    coating,
                )
            )
        return stages

    def _build_up(self, member: Member) -> BuildUp | None:
        rise, zeros = self.case.exposure.build_up, np.zeros(len(member))
        if rise is None:
            return None
        if rise.times and rise.chloride:
            shares = tuple(content / max(rise.chloride) for content in rise.chloride)
            return BuildUp(zeros, rise.times, shares)
        assert rise.years
        initial = zeros if member.fresh else self.values["concrete.initial_chloride"]
        power = {"linear": 1.0, "sqrt": 0.5}.get(rise.shape, rise.power or 0.0)
        clock = member.clocks[0] if rise.shape == "mejlbro" else None
        return BuildUp(initial, (0.0, rise.years), (0.0, 1.0), power, clock)


def _crack_conductance(values: Values) -> Array | None:
    if "section.crack_width" not in values:
        return None
    return values["section.crack_width"] * MM2_PER_YEAR * values["section.crack_coefficient"]


def _isotherm(binding: Binding | None) -> Isotherm | None:
    if binding is None:
        return None
    return Isotherm(binding.alpha, binding.beta, binding.isotherm == "freundlich")


def residual_fit(case: ChlorideCase) -> ErfcFit | None:
    """The one curve through all measured points, where the case asks for that."""
    if case.residual is None or case.residual.shape != "fit" or samples_take_cores(case):
        return None
    origin, background = case.exposure.convection_depth.mean, case.concrete.initial_chloride.mean
    try:
        fit = fit_erfc(case.residual.depths, case.residual.chloride, origin, background)
        if fit.surface > 3 * kinds.CHLORIDE.most(basis_of(case)):
            raise UnfitProfileError(say("case.curve_too_high", surface=fit.surface))
    except UnfitProfileError as error:
        raise InputError(say("case.no_fit", reason=str(error))) from None
    return fit


def residual_profile(case: ChlorideCase, values: Values) -> Profile:
    """The chloride profile at t = 0. Without the draws that choose a core, several give their mean."""
    background = values["concrete.initial_chloride"]
    if case.residual is None:
        return UniformProfile(background)
    factor = values.get("residual.factor", np.ones_like(background))
    if fit := residual_fit(case):
        initial = case.concrete.initial_chloride.mean
        surface = initial + factor * (fit.surface - initial)
        return ErfcProfile(background, surface, case.exposure.convection_depth.mean, fit.length)
    if CORE in values and samples_take_cores(case):
        return residual_population(case).profile(values)
    return residual_population(case).mean_profile(factor)
