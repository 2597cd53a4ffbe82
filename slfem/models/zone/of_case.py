"""The zones of a case: that of its [residual] cores, and that which its inspections show."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from slfem.case import presets
from slfem.case.cores import cores_of, has_zone, inspected_cores, is_inspected_zone
from slfem.case.quantity import read_quantity
from slfem.case.schema import ChlorideCase, basis_of, per_core_keys, quantities, start_age
from slfem.models.cores.curves import Polyline
from slfem.models.cores.population import Population, by_rising_chloride, fit_each_core
from slfem.models.member_builder import MemberBuilder, Values, in_range
from slfem.models.zone.chain import SCORE_REACH
from slfem.models.zone.places import InferredZone, zone_of
from slfem.models.zone.survey import (
    INGRESS_DEPTHS,
    USUAL_HEIGHT,
    USUAL_LENGTH,
    MaterialPriors,
    Overlay,
    Prior,
    ZoneData,
    surface_growth,
)
from slfem.numerics.arrays import Array
from slfem.physics.residual import UniformProfile
from slfem.reliability.distributions import from_standard_normal
from slfem.reliability.quantity import Quantity
from slfem.reliability.sobol import normal_points
from slfem.sheets.cores import Core
from slfem.solvers.layered.depth_profiles import profile_at
from slfem.units import kinds

_NO_CONVECTION_IN_SPLASH, _NO_CONVECTION_ELSEWHERE = 0.4, 0.9
_UNKNOWN_LAID = 0.7
"""The share of its age at which a member got an overlay, where the case does not say."""
_LEAST_PRIOR_WIDTH = 0.1
_PRIOR_SAMPLES = 512
_EXPONENT_SCORES = np.linspace(-SCORE_REACH, SCORE_REACH, 33)


def residual_zone(case: ChlorideCase) -> InferredZone | None:
    """The zone of [residual]. A single profile has none, and nor have cores that a factor pools."""
    if not (case.residual and has_zone(case)):
        return None
    age, cores = start_age(case), cores_of(case.residual)
    overlay = _existing_overlay(case)
    is_unknown = "convection_depth" in per_core_keys(case)
    survey = _survey(
        case, cores, overlay, age, is_unknown, (MaterialPriors(),) * (2 if overlay else 1)
    )
    return zone_of(replace(survey, shape=case.residual.shape))


def residual_population(case: ChlorideCase) -> Population:
    """The curves of the [residual] cores, by the zone's model if there is one."""
    assert case.residual
    zone = residual_zone(case)
    if zone:
        return zone.population
    return fit_each_core(case, cores_of(case.residual), case.residual.shape)


def inspected_zone(case: ChlorideCase) -> InferredZone | None:
    """The zone that the cores of all ages show, with the case's values as the prior.

    Once a repair has been cored, only the cores through it count: the others saw another member.
    """
    if not is_inspected_zone(case):
        return None
    start, by_age = start_age(case), inspected_cores(case)
    if is_repaired := is_cored_after_repair(case):
        by_age = {age: cores for age, cores in by_age.items() if age > start}
    elif case.residual and has_zone(case):
        inspected = {points_key(core) for cores in by_age.values() for core in cores}
        further = [core for core in cores_of(case.residual) if points_key(core) not in inspected]
        by_age |= {start: (*by_age.get(start, ()), *further)} if further and start else {}
    ages = np.array(sorted(by_age))
    counts = [len(by_age[age]) for age in ages]
    # At this mean of the ages, the zone's penetration depth is independent of the exponent.
    pivot = float(np.exp(np.average(np.log(ages), weights=counts)) if len(ages) > 1 else ages[0])
    cores = [replace(core, age=age / pivot) for age, own in by_age.items() for core in own]
    overlay, tables = None, {"concrete": 0.0}
    if is_repaired and case.repair:
        overlay = _overlay(case, "repair", case.repair.layer.mean, start / pivot)
        tables["repair"] = start
    materials = tuple(
        _prior_of(case, table, ages - placed, pivot - placed, table == [*tables][-1])
        for table, placed in tables.items()
    )
    is_unknown = leaves_convection_depth_open(case)
    survey = _survey(case, cores, overlay, pivot, is_unknown, materials)
    return zone_of(
        survey if overlay else replace(survey, ingress=_ingress(case, survey.cores, pivot))
    )


def zones_of(case: ChlorideCase) -> tuple[InferredZone, ...]:
    return tuple(filter(None, (residual_zone(case), inspected_zone(case))))


def measured_curves(case: ChlorideCase, cores: Sequence[Core]) -> list[Polyline]:
    """A curve through the points of each of these cores of the case, in their order."""
    known: dict[Hashable, Polyline] = {}
    for zone in zones_of(case):
        known |= zip(map(points_key, zone.population.cores), zone.population.measured, strict=True)
    if others := tuple(core for core in cores if points_key(core) not in known):
        fitted = fit_each_core(case, others)
        known |= zip(map(points_key, fitted.cores), fitted.measured, strict=True)
    return [known[points_key(core)] for core in cores]


def is_cored_after_repair(case: ChlorideCase) -> bool:
    is_later = any(each.age > start_age(case) for each in case.inspection)
    return bool(is_later and case.repair and case.repair.has_layer)


def leaves_convection_depth_open(case: ChlorideCase) -> bool:
    """Whether inspections may change Δx. A fixed one above 0 was the user's own choice."""
    depth = case.exposure.convection_depth
    return depth.is_random or depth.mean == 0 or "convection_depth" in per_core_keys(case)


def points_key(core: Core) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """What tells one core from another, whatever table names it."""
    return core.depths, core.contents


def front_is_short_of_convection(case: ChlorideCase, cores: tuple[Core, ...]) -> bool:
    """Whether the chloride has gone less far past the convection depth than that is deep."""
    depth = case.exposure.convection_depth.mean
    lengths = fit_each_core(case, cores).lengths if depth else None
    return lengths is not None and float(np.median(lengths)) < depth


def _survey(
    case: ChlorideCase,
    cores: Iterable[Core],
    overlay: Overlay | None,
    age: float,
    is_convection_unknown: bool,
    materials: tuple[MaterialPriors, ...],
) -> ZoneData:
    ranked, depth = by_rising_chloride(tuple(cores)), case.exposure.convection_depth
    splash = read_quantity(presets.SPLASH_CONVECTION, kinds.LENGTH, basis_of(case))
    if is_convection_unknown:
        name = case.exposure.exposure_class
        is_splash = depth.is_random or bool(name and presets.EXPOSURE_CLASSES[name].convection)
        none = _NO_CONVECTION_IN_SPLASH if is_splash else _NO_CONVECTION_ELSEWHERE
        depth = depth if depth.is_random else splash
    elif depth.mean and (overlay or front_is_short_of_convection(case, ranked)):
        none, depth = _NO_CONVECTION_IN_SPLASH, splash.scaled(depth.mean / splash.mean)
    else:
        none, depth = 0.0, Quantity(depth.mean)
    unit, background = basis_of(case).usual_binder_percent, case.concrete.initial_chloride.mean
    return ZoneData(ranked, unit, background, depth, none, materials, overlay, age)


def share_built_up(case: ChlorideCase, years: float) -> float:
    """How much of its C_s the face has reached after so many years of exposure."""
    if case.exposure.build_up is None:
        return 1.0
    values = _values(case, 1, {})
    member = MemberBuilder(case, values).member(UniformProfile(np.zeros(1)))
    surface = np.maximum(values["exposure.surface_chloride"], 1e-9)
    return max((member.surface_content(surface, np.log([[years]])) / surface).item(), 0.1)


def _ingress(case: ChlorideCase, cores: tuple[Core, ...], age: float) -> tuple[float, ...] | None:
    """The shape of the ingress at that age, where binding or a build-up make it no error function."""
    if not (case.concrete.binding or case.exposure.build_up):
        return None
    as_built = case.model_copy(update={"repair": None, "stage": ()})
    member = MemberBuilder(as_built, _values(as_built, 1, {})).member(UniformProfile(np.zeros(1)))
    # With binding, the shape depends on the content at the face, which the cores roughly show.
    at_face = max(float(np.median([max(core.contents) for core in cores])), 1e-6)
    member = replace(
        member,
        concrete=replace(member.concrete, age=None),
        surface=np.array([at_face / share_built_up(case, age)]),
        convection_depth=np.zeros(1),
        depth=None,
    )
    contents = profile_at(member, age, 2 * np.sqrt(member.concrete.tau(age)) * INGRESS_DEPTHS)
    return tuple(np.maximum(contents / contents[0], 0).round(6).tolist())


def _existing_overlay(case: ChlorideCase) -> Overlay | None:
    """The existing layers as one, of the material and the age of the outermost."""
    existing = {f"layer[{n}]": each for n, each in enumerate(case.layer, 1) if each.existing}
    if not existing:
        return None
    name, outermost = next(iter(existing.items()))
    age = start_age(case)
    laid = 1 - outermost.age / age if outermost.age and age else _UNKNOWN_LAID
    return _overlay(case, name, sum(each.thickness.mean for each in existing.values()), laid)


def _overlay(case: ChlorideCase, table: str, thickness: float, laid: float) -> Overlay:
    exponents = tuple(
        quantities(case)[f"{each}.ageing_exponent"].mean for each in ("concrete", table)
    )
    binder = MemberBuilder(case, _values(case, 1, {})).layer(table).binder
    return Overlay(thickness, laid, (exponents[0], exponents[1]), binder)


def _values(case: ChlorideCase, count: int, scores: dict[str, Array]) -> Values:
    """The case's values at their means, but for those with standard normal `scores`."""
    return {
        key: in_range(key, from_standard_normal(value, scores[key]))
        if key in scores and value.is_random
        else np.full(count, value.mean)
        for key, value in quantities(case).items()
    }


def _prior_of(
    case: ChlorideCase, table: str, ages: Array, pivot: float, is_exposed: bool
) -> MaterialPriors:
    """What the case's values say of a material's mean place, at its own `ages` in years."""
    from_cores = per_core_keys(case)
    error = max(_LEAST_PRIOR_WIDTH, *(each.model_error for each in case.inspection))
    surface, exponent = "exposure.surface_chloride", f"{table}.ageing_exponent"
    keys = surface, exponent, f"{table}.diffusion_coefficient", "exposure.temperature"
    scores = dict(zip(keys, normal_points(len(keys), _PRIOR_SAMPLES, 0, 0), strict=True))
    values, unit = _values(case, _PRIOR_SAMPLES, scores), basis_of(case).usual_binder_percent

    def prior(logs: Array) -> Prior:
        return Prior(float(logs.mean()), math.hypot(logs.std(), error))

    height, length = USUAL_HEIGHT, USUAL_LENGTH
    if is_exposed and "surface_chloride" not in from_cores:
        at_face = share_built_up(case, pivot) * values[surface]
        excess = (at_face - values["concrete.initial_chloride"]) / unit
        height = prior(np.log(np.maximum(excess, 0.01)))
    if table != "concrete" or "diffusion_coefficient" not in from_cores:
        length = prior(np.log(4 * MemberBuilder(case, values).clock(table).tau(pivot)) / 2)
    if len(ages) == 1:
        return MaterialPriors(height, length)
    # The exponents of two materials cannot both be told from the same cores, so neither is.
    varied = {} if is_cored_after_repair(case) else {exponent: _EXPONENT_SCORES}
    clock = MemberBuilder(case, _values(case, len(_EXPONENT_SCORES), varied)).clock(table)
    growth = np.log(clock.tau(ages[:, None]) / clock.tau(pivot)).round(12) / 2
    maturity = surface_growth(pivot) - surface_growth(ages)
    if case.exposure.build_up:
        maturity = np.log([share_built_up(case, age) / share_built_up(case, pivot) for age in ages])
    maturity *= is_exposed
    return MaterialPriors(
        height, length, tuple(map(tuple, growth.tolist())), tuple(maturity.tolist())
    )
