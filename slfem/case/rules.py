"""Checks on values that must agree with each other. Each runs as soon as its own tables are sound.

Options that exclude each other whatever their values are in `compatibility`.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import Any

from slfem.case.compatibility import Tables, is_ever_exposed, option_keys
from slfem.case.cores import point_conflicts
from slfem.case.materials import MATERIAL_KEYS, Applied, Concrete, Layer, Stage
from slfem.case.problems import missing_key_problem
from slfem.case.schema import RATIOS, Analysis, Exposure, Inspection, Residual, table_of
from slfem.case.section import Section, section_conflicts
from slfem.case.structure import structure_conflicts
from slfem.messages import Text, say
from slfem.units.conversion import ChlorideBasis

_MOST_RENEWALS = 50


def conflicts(
    tables: dict[str, Any], stated: Tables, basis: ChlorideBasis, *, has_chloride: bool
) -> Iterator[Text]:
    """The problems between keys. `tables` are the valid ones among those `stated`."""
    concrete = tables.get("concrete")
    stages = {name: table for name, table in tables.items() if isinstance(table, Stage)}
    if residual := tables.get("residual"):
        yield from _residual(residual)
    if exposure := tables.get("exposure"):
        yield from _exposure(exposure, stages.values(), stated)
    for name, table in tables.items():
        if isinstance(table, Applied) and (has_chloride or name != "repair"):
            yield from _applied(name, table)
    if concrete:
        yield from _bar(concrete, tables)
        yield from _geometry(concrete, tables)
        for key in option_keys(tables, "unlike_the_concrete"):
            if basis.unit != "% of binder":
                yield say("case.binder_in_other_unit", key=key, unit=basis.unit)
            elif basis.binder_content is None:
                yield say("case.binder_without_concrete", key=key)
    yield from carbonation_conflicts(tables, stated)
    if analysis := tables.get("analysis"):
        yield from _analysis(analysis, tables)
        yield from _stage_times(stages, analysis.horizon)
    if section := tables.get("section"):
        yield from _section(section, tables, stated)
    if tables["inspection"]:
        has_history = "repair" in stated or "residual" in stated
        if exposure and exposure.sealed and not has_history:
            yield say("case.inspection_of_sealed")
        if concrete and has_history and concrete.age is None:
            yield say("case.inspection_without_age")
        elif concrete:
            yield from _stages_before(tables["inspection"], stages, concrete)
    yield from structure_conflicts(tables, stated)


def _section(section: Section, tables: Tables, stated: Tables) -> Iterator[Text]:
    concrete = tables.get("concrete")
    applied = {name: table for name, table in tables.items() if isinstance(table, Applied)}
    works = [
        table
        for table in applied.values()
        if (table.removal_depth or table.has_layer) and not getattr(table, "existing", False)
    ]
    # A faulty table has its own message, and may well be the repair that the shape needs.
    faulty = any(table_of(n) in ("repair", "layer", "stage") and n not in tables for n in stated)
    cuts = [table.removal_depth.mean if table.removal_depth else 0.0 for table in works]
    removal = max(cuts, default=0.0 if faulty else None)
    has_layer = faulty or any(table.has_layer for table in works)
    yield from section_conflicts(section, concrete and concrete.cover.mean, removal, has_layer)
    yield from crack_age_conflicts(tables, stated)
    if section.shape == "mesh":
        yield from _own_mesh(applied, tables.get("exposure"))


def _own_mesh(applied: Mapping[str, Applied], exposure: Exposure | None) -> Iterator[Text]:
    """Refuse what a mesh cannot show: it has two materials, one shape and no back face."""
    for name, table in applied.items():
        if isinstance(table, Stage) and table.start and table.is_repair:
            yield say("case.mesh_later_repair", table=name)
    if len(layers := [name for name, table in applied.items() if table.has_layer]) > 1:
        yield say("case.mesh_layers", tables=layers)
    if exposure and exposure.back_face == "exposed":
        yield say("case.mesh_back_face")


def _residual(residual: Residual) -> Iterator[Text]:
    depths = residual.depths
    for key in ("chloride", "cores", "sd"):
        if (entries := getattr(residual, key)) is not None and len(entries) != len(depths):
            yield say(f"case.residual_count_{key}", entries=len(entries), depths=len(depths))
    yield from point_conflicts("residual", residual)
    if 0 < max(depths) < 1:
        yield say("case.residual_in_metres", depth=max(depths))


def _exposure(exposure: Exposure, stages: Collection[Stage], stated: Tables) -> Iterator[Text]:
    concrete, surface, rise = stated.get("concrete"), exposure.surface_chloride, exposure.build_up
    has_source = surface or exposure.zone or "residual" in stated
    if not exposure.sealed and not has_source and "inspection" not in stated:
        yield say("case.no_surface_chloride")
    if exposure.sealed and is_ever_exposed(exposure, stages) and not has_source:
        yield say("case.no_later_surface_chloride")
    if exposure.back_face and isinstance(concrete, dict) and "thickness" not in concrete:
        yield say("case.back_face_without_thickness")
    if rise and not is_ever_exposed(exposure, stages):
        yield say("case.build_up_never_exposed")
    if rise and rise.chloride and surface and not math.isclose(surface.mean, max(rise.chloride)):
        yield say("case.build_up_other_mean", highest=max(rise.chloride))
    if (months := exposure.monthly_temperature) and len(months) != 12:
        yield say("case.not_twelve_months", entries=len(months))


def _applied(name: str, table: Applied) -> Iterator[Text]:
    """The problems within one repair, layer or stage."""
    for key in ("diffusion_coefficient", "ageing_exponent"):
        if table.has_layer and getattr(table, key) is None:
            yield missing_key_problem(f"{name}.{key}")
    if isinstance(table, Layer) and (table.removal_depth or not table.has_layer):
        yield say("case.layer_without_thickness", table=name)
    if isinstance(table, Layer) and table.age and not table.existing:
        yield say("case.age_of_new_layer", table=name)
    if isinstance(table, Stage):
        if not table.has_layer and (keys := [key for key in MATERIAL_KEYS if getattr(table, key)]):
            yield say("case.material_without_layer", table=name, key=keys[0])
        wears = table.coating_life or table.coating_renewed_every
        if table.coating_resistance is None and (wears or table.coating_keeps_permeance):
            yield missing_key_problem(f"{name}.coating_resistance")
        if table.coating_renewed_every and not table.coating_life:
            yield say("case.renewal_without_life", table=name)
        if table.sealed and table.coating_resistance:
            yield say("case.sealed_and_coated", table=name)
        has_effect = table.is_repair or table.coating_resistance or table.surface_chloride
        if not has_effect and table.sealed is None:
            yield say("case.stage_changes_nothing", table=name)


def _bar(concrete: Concrete, tables: Tables) -> Iterator[Text]:
    section, repair, own = tables.get("section"), tables.get("repair"), concrete.bar_diameter
    of_section = section and section.bar_diameter
    if own and of_section and own != of_section:
        yield say("case.two_bar_diameters", concrete=own, section=of_section)
    if repair and repair.clearance is not None and not (own or of_section):
        yield say("case.clearance_without_bar")
    if own and concrete.thickness and 0 < concrete.thickness.mean - concrete.cover.mean < own:
        yield say("case.bar_past_back_face", bar=own, thickness=concrete.thickness.mean)


def _geometry(concrete: Concrete, tables: Tables) -> Iterator[Text]:
    """Check the depths at their means. `surface` is that of the finished face below the original."""
    cover, surface = concrete.cover.mean, 0.0
    depth = concrete.thickness.mean if concrete.thickness else math.inf
    if depth <= cover:
        yield say("case.thinner_than_cover", thickness=depth, cover=cover)
    layers = [table for table in tables.values() if isinstance(table, Layer)]
    if sum(layer.thickness.mean for layer in layers if layer.existing) >= depth:
        yield say("case.layers_fill_member", thickness=depth)
    if any(outer.existing and not inner.existing for outer, inner in pairwise(layers)):
        yield say("case.layers_out_of_order")
    oldest = max((layer.age or 0 for layer in layers), default=0)
    if concrete.age and oldest >= concrete.age.mean > 0:
        yield say("case.layer_as_old", age=oldest, concrete=concrete.age.mean)
    for name, table in tables.items():
        if table_of(name) not in ("repair", "layer", "stage") or getattr(table, "existing", False):
            continue
        removal = table.removal_depth.mean if table.removal_depth else -math.inf
        surface = max(surface, removal) - (layer := table.layer.mean)
        if removal >= depth:
            yield say("case.cut_through", table=name, removal=removal, thickness=depth)
        elif surface >= cover and table.removal_depth:
            yield say("case.steel_left_bare", table=name, removal=removal, cover=cover, layer=layer)


def _analysis(analysis: Analysis, tables: Tables) -> Iterator[Text]:
    concrete, criteria, horizon = tables.get("concrete"), tables.get("criteria"), analysis.horizon
    if criteria and horizon < criteria.service_life:
        yield say("case.horizon_before_life", horizon=horizon, life=criteria.service_life)
    if max(analysis.times) > horizon:
        yield say("case.time_past_horizon", time=max(analysis.times), horizon=horizon)
    if analysis.credit_age and concrete and concrete.age is None:
        yield say("case.credit_without_age")


def _stages_before(
    inspections: Collection[Inspection], stages: Mapping[str, Stage], concrete: Concrete
) -> Iterator[Text]:
    """Refuse each stage before the last inspection. One at the same time comes just after it."""
    last, age = max(each.age for each in inspections), concrete.age.mean if concrete.age else 0.0
    code = "case.stage_before_inspection" if age else "case.stage_before_inspection_no_age"
    for name, stage in stages.items():
        if age + stage.start < last and not math.isclose(age + stage.start, last):
            yield say(code, table=name, made=age + stage.start, last=last, least=last - age)


def _stage_times(stages: Mapping[str, Stage], horizon: float) -> Iterator[Text]:
    for (_, earlier), (name, later) in pairwise(stages.items()):
        if later.start < earlier.start + 0.01:
            yield say("case.stages_too_close", table=name)
    coating_ends = [s.start for s in stages.values() if s.is_repair or s.coating_resistance]
    for name, stage in stages.items():
        if stage.start >= horizon:
            yield say("case.stage_past_horizon", table=name, start=stage.start, horizon=horizon)
        elif 0 < stage.start < 0.01:
            yield say("case.stage_too_early", table=name)
        elif period := stage.coating_renewed_every:
            end = min(time for time in (*coating_ends, horizon) if time > stage.start)
            if (renewals := (end - stage.start) / period) > _MOST_RENEWALS:
                yield say("case.many_renewals", table=name, renewals=renewals, limit=_MOST_RENEWALS)


def carbonation_conflicts(tables: dict[str, Any], stated: Collection[str]) -> Iterator[Text]:
    """The faults of [carbonation] across keys. `tables` are the valid ones among those `stated`."""
    carbonation, concrete = tables.get("carbonation"), tables.get("concrete")
    absent = [key for key in RATIOS if carbonation and getattr(carbonation, key) is None]
    if len(absent) == 1:
        yield say("table_faults.one_ratio", key=absent[0])
    if "carbonation" in stated and concrete and ("repair" in stated or "residual" in stated):
        if concrete.age is None:
            yield say("table_faults.carbonation_without_age")
        elif carbonation and "repair" in stated and carbonation.measured_at > concrete.age.mean:
            yield say(
                "table_faults.after_repair", at=carbonation.measured_at, age=concrete.age.mean
            )


def crack_age_conflicts(tables: Mapping[str, Any], stated: Collection[str]) -> Iterator[Text]:
    """The faults of section.crack_age. `tables` are the valid ones among those `stated`."""
    section, concrete, analysis = tables["section"], tables.get("concrete"), tables.get("analysis")
    if not (section.crack_age and concrete and analysis):
        return
    if section.shape == "crack" and not section.crack_depth:
        yield say("crack.age_without_depth")
    if concrete.age is None:
        yield say("crack.age_without_concrete_age")
    elif section.crack_age > concrete.age.mean:
        yield say("crack.older_than_concrete", crack=section.crack_age, age=concrete.age.mean)
    elif not ("repair" in stated or "residual" in stated or analysis.credit_age):
        yield say("crack.age_in_new_member")
