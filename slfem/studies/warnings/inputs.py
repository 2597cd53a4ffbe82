"""Warnings that follow from the case and its data sheets alone, whichever study reads it."""

from collections.abc import Iterator

import numpy as np

from slfem.case import presets
from slfem.case.compatibility import Command, ignored_options, option_keys
from slfem.case.cover_file import few_readings_warning
from slfem.case.defaults import default_provenance, keys_from_preset
from slfem.case.materials import Applied
from slfem.case.presets import ZONES
from slfem.case.provenance import Origin
from slfem.case.schema import (
    Case,
    ChlorideCase,
    as_chloride_case,
    basis_of,
    entries,
    origin_of,
    start_age,
    tables_of,
)
from slfem.messages import Message, ResultWarning, Text, say
from slfem.models.beam.propagation import structure_variables
from slfem.models.coatings import FROM_COATING_SHEET
from slfem.models.member_builder import physical_range
from slfem.models.permeance import end_of_use
from slfem.models.variables import INITIATION_TABLES, Variables, unused_keys
from slfem.models.zone.places import PLACE
from slfem.physics.timeline import leg_edges, legs
from slfem.reliability.distributions import from_standard_normal
from slfem.reliability.limit_state import reliability_index
from slfem.studies.common.bars import bar_warnings
from slfem.studies.warnings.cores import core_warnings
from slfem.studies.warnings.structure import unused_structure

_NOTABLE_SHARE = 0.01
_THIN_COVER = 10
_SURFACE = "exposure.surface_chloride"
PRACTICAL_MINIMUM, _USUAL_ALLOWANCE = 20, 10
_USUAL_TEST_DAYS = (28, 91)
"""Rahimi (2020), section 2.4.4.2, has 90 days. Laboratories also test at 13 weeks."""


def unused_factors(case: Case) -> Iterator[ResultWarning]:
    """Warn of [partial_factors] in a run that gives no remaining life by them."""
    if case.partial_factors:
        yield ResultWarning("unused_input", say("unused.partial_factors"))


def input_warnings(case: Case, command: Command) -> Iterator[ResultWarning]:
    """The warnings about values that have no effect on the command, or that may be a slip."""
    uses_structure = command == "run"
    yield from _life_already_over(case)
    yield from case.sheet_warnings
    yield from few_readings_warning(case.concrete.cover)
    yield from ignored_options(case, command)
    yield from unused_structure(case, used=uses_structure)
    yield from _unused_value_warnings(
        case, with_unrepaired=bool(uses_structure and case.beam and case.repair)
    )
    yield from _unusual_value_warnings(case)
    yield from data_sheet_warnings(case)
    if command not in ("run", "removal", "design"):  # Those give it with a number, as a what-if.
        yield from cautious_exponent_warning(case)
    yield from _clamping_warnings(
        structure_variables(case) if uses_structure else Variables(case, INITIATION_TABLES)
    )
    if isinstance(case, ChlorideCase):
        yield from core_warnings(case)
    yield from bar_warnings(case)


def thin_layer_warning(
    thickness: float, method: Text | None = None, cut: float = 0.0
) -> Iterator[ResultWarning]:
    """Warn of a computed layer, in mm, that is thinner than can be built. It may refill a `cut`."""
    least, nominal = PRACTICAL_MINIMUM, PRACTICAL_MINIMUM + _USUAL_ALLOWANCE
    if 0 < thickness < nominal:
        code = "unusual.thin_layer_by" if method else "unusual.thin_layer"
        message = say(code, mm=thickness, depth=cut, method=method, least=least, nominal=nominal)
        yield ResultWarning("practical_minimum", message)


def _life_already_over(case: Case) -> Iterator[ResultWarning]:
    """Warn of a service life that ended before the member itself was last seen.

    A carbonation depth that is carried over from another concrete is not of this member.
    """
    ages = [each.age for each in case.inspection]
    if case.carbonation and not case.carbonation.water_binder_ratio:
        ages.append(case.carbonation.measured_at)
    if case.concrete.age:
        ages.append(case.concrete.age.mean)
    end = start_age(case) + case.criteria.service_life
    if (age := max(ages, default=0.0)) > end:
        yield ResultWarning("life_already_over", say("unusual.life_over", end=end, age=age))


def _unused_value_warnings(case: Case, *, with_unrepaired: bool) -> Iterator[ResultWarning]:
    """Warn of stated values without effect. `with_unrepaired`, the beam is also run unrepaired."""
    given = {key for key, _, _ in entries(case)} - {"repair.cement", "repair.material"}
    filled = default_provenance(case)
    for key, reason in unused_keys(case).items():
        # The age describes the member either way, and Δx also places the fitted curves.
        has_curves = case.residual and case.residual.shape != "interpolate"
        described = key == "concrete.age" or (key.endswith("_depth") and has_curves)
        # The beam that is left unrepaired has no seal.
        if with_unrepaired and reason.code == "unused.sealed":
            continue
        if key in given and key not in filled and not described:
            yield _no_effect(key, reason)
    if not structure_variables(case).names:
        for key in option_keys(tables_of(case), "beta_precision", "sobol_indices", "not_sampling"):
            yield _no_effect(key, say("unused.nothing_random"))
    for preset in ("concrete.cement", "repair.cement", "repair.material"):
        table, key = preset.split(".")
        name = getattr(getattr(case, table), key, None)
        if name and not any(path.startswith(table) for path in keys_from_preset(filled, name)):
            yield _no_effect(preset, say("unused.values_given"))
    age = case.concrete.age
    if age and age.mean and not start_age(case):
        code = "unused.age" if isinstance(case, ChlorideCase) else "unused.age_in_carbonation"
        yield ResultWarning("unused_input", say(code))


def _no_effect(key: str, reason: Text) -> ResultWarning:
    return ResultWarning("unused_input", say("unused.key", key=key, reason=reason))


def _unusual_value_warnings(case: Case) -> Iterator[ResultWarning]:
    builds_up = case.exposure and case.exposure.build_up
    if case.residual and builds_up and not Variables(case).mean_member().fresh:
        yield ResultWarning("unusual_input", say("unusual.build_up_on_residual"))
    if (cover := case.concrete.cover.mean) < _THIN_COVER:
        yield ResultWarning("unusual_input", say("unusual.thin_cover", cover=cover))
    if not isinstance(case, ChlorideCase):
        return
    yield from _overruled_zone(case)
    yield from _within_convection_zone(case)
    name, surface = case.exposure.exposure_class, case.exposure.surface_chloride
    if name and surface and (factor := basis_of(case).from_binder(1.0)):
        low, high = presets.EXPOSURE_CLASSES[name].usual_surface
        if not low <= (content := surface.mean / factor) <= high:
            message = say(
                "unusual.surface_for_class", low=low, high=high, name=name, content=content
            )
            yield ResultWarning("unusual_input", message)


def _overruled_zone(case: ChlorideCase) -> Iterator[ResultWarning]:
    """Warn of an exposure zone whose content or depth the case overrules."""
    if case.exposure.zone is None:
        return
    filled = default_provenance(case)
    from_zone = keys_from_preset(filled, case.exposure.zone)
    reason = unused_keys(case).get(_SURFACE) if from_zone else say("unused.values_given")
    meant = ZONES[case.exposure.zone].convection_depth
    depth = float(meant["mean"] if isinstance(meant, dict) else meant)
    stated = case.exposure.convection_depth.mean
    if reason:
        yield _no_effect("exposure.zone", reason)
    elif _SURFACE in filled.keys() - from_zone and case.exposure.build_up:
        yield ResultWarning("unused_input", say("unused.zone_content"))
    elif from_zone == {_SURFACE} and abs(stated - depth) > 1:
        yield ResultWarning("unusual_input", say("unusual.zone_depth", meant=depth, stated=stated))


def _within_convection_zone(case: Case) -> Iterator[ResultWarning]:
    member = Variables(case).mean_member()
    over_time = (leg.member for leg in legs(member, leg_edges(member, case.analysis.horizon)))
    hidden = (layer for now in over_time for layer in now.layers[: now.outermost[0]])
    for name in dict.fromkeys(layer.name for layer in hidden if layer.thickness[0] > 0):
        yield ResultWarning("unusual_input", say("unusual.within_convection_zone", table=name))


def _clamping_warnings(variables: Variables) -> Iterator[ResultWarning]:
    """Warn of each distribution that often leaves its physical range, judged at 2,000 quantiles."""
    z = reliability_index(np.arange(0.5, 2000) / 2000)
    for key in (name for name in variables.names if name not in PLACE):
        values = from_standard_normal(variables.stated[key], z)
        share = float(np.mean(values != np.clip(values, *physical_range(key))))
        if share >= _NOTABLE_SHARE:
            yield ResultWarning("clamped_draws", say("unusual.clamped", share=share, key=key))


def data_sheet_warnings(case: Case) -> Iterator[ResultWarning]:
    """The conditions of each conversion that the loading made."""
    for key, source in case.provenance.items():
        table, _, name = key.partition(".")
        if name == "ageing_exponent":
            continue
        if source.origin is Origin.MIX_TABLE:
            yield ResultWarning("estimated_from_mix", say("materials.from_table", table=table))
        elif source.origin is Origin.MIX_FORMULAS:
            yield ResultWarning("estimated_from_mix", say("materials.from_formulas", table=table))
        elif source.origin in FROM_COATING_SHEET:
            stage, is_film = tables_of(case)[table], source.origin is Origin.COATING_FILM
            message = say(
                "materials.from_film" if is_film else "materials.from_test",
                table=table,
                mm=stage.coating_resistance.mean,
                beneath=source.name,
                end=end_of_use(as_chloride_case(case), stage),
            )
            yield ResultWarning("coating_converted", message)
        elif source.origin is Origin.MIGRATION_TEST and (
            age := tables_of(case)[table].reference_age
        ):
            days = round(age * 365.25)
            if not _USUAL_TEST_DAYS[0] <= days <= _USUAL_TEST_DAYS[1]:
                yield ResultWarning(
                    "unusual_input", say("materials.test_age", table=table, age=age)
                )


def is_from_migration_test(case: Case, table: str) -> bool:
    return origin_of(case, f"{table}.diffusion_coefficient") is Origin.MIGRATION_TEST


def untested_products(case: Case) -> list[str]:
    """The tables whose layer has the cautious exponent, in a result's `inputs` too."""
    cautious = presets.usual_exponent(presets.CAUTIOUS_EXPONENT)
    return [
        name
        for name, table in tables_of(case).items()
        if isinstance(table, Applied) and table.has_layer and table.ageing_exponent
        if (origin := origin_of(case, f"{name}.ageing_exponent")) is Origin.UNTESTED_PRODUCT
        or (
            origin is None
            and table.ageing_exponent.stated() == cautious
            and not table.coefficient_type
        )
    ]


def cautious_exponent_warning(case: Case, gain: Message | None = None) -> Iterator[ResultWarning]:
    """Warn of the `untested_products`, with the `gain` from a test where it has been computed."""
    if tables := untested_products(case):
        facts = {"count": len(tables), "tables": tables, "exponent": presets.CAUTIOUS_EXPONENT}
        message = say("materials.untested", gain=gain or say("materials.gain_published"), **facts)
        yield ResultWarning("cautious_exponent", message)
