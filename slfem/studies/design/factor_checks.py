"""The check of one value by partial factors, written out in steps for a checker with a calculator."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace

from slfem.case.materials import Applied, Concrete
from slfem.case.schema import ChlorideCase, quantities
from slfem.messages import Text, by_unit_system, say
from slfem.messages.unit_systems import INCH
from slfem.models.variables import Variables
from slfem.physics.ageing import (
    REFERENCE_TEMPERATURE,
    REFERENCE_TIME,
    ZERO_CELSIUS,
    Clock,
    temperature_factor,
)
from slfem.physics.closed_forms.partial_factors import Factors, design_check
from slfem.studies.common import factor_design
from slfem.support.json_fields import internal
from slfem.units.conversion import MM2_PER_YEAR


@dataclass(frozen=True)
class Step:
    """One line of the check: its `formula` in symbols, and in `numbers` with the values put in."""

    symbol: str
    formula: str
    numbers: str
    value: float
    unit: str


def factor_steps(case: ChlorideCase, factors: Factors) -> Iterator[Step]:
    """The steps of the check by partial factors, for the case at its nominal values.

    The values are in SI. A formula and its numbers can be said again in US units.
    """
    for si, us in zip(_steps(case, factors, 1.0), _steps(case, factors, INCH), strict=True):
        yield replace(
            si,
            formula=str(by_unit_system(si.formula, us.formula)),
            numbers=str(by_unit_system(si.numbers, us.numbers)),
        )


def _steps(case: ChlorideCase, factors: Factors, mm: float) -> Iterator[Step]:
    """The steps of the check, with the lengths of their `numbers` in a unit of so many `mm`."""
    member = Variables(case).mean_member()
    life, unit = case.criteria.service_life, case.chloride_unit
    check, exposure = design_check(member, factors, life), case.exposure
    celsius, b_e = exposure.temperature.mean, exposure.temperature_coefficient.mean
    k_e = temperature_factor(celsius, b_e).item()
    numbers = f"exp({b_e:g} · (1/{REFERENCE_TEMPERATURE} − 1/{celsius + ZERO_CELSIUS:g}))"
    yield Step("k_e", "exp(b_e · (1/T_ref − 1/T))", numbers, k_e, "")

    def material(suffix: str, mean: Clock, design: Clock, gamma_alpha: float) -> Iterator[Step]:
        d_design, exponent = design.coefficient.item() / k_e, design.exponent.item()
        nominal = mean.coefficient.item() / k_e
        table = case.concrete if mean is member.concrete else case.repair
        if table and (table.reference_age or table.reference_temperature is not None):
            yield _at_28_days(f"D{suffix}", table, nominal / MM2_PER_YEAR, mm)
        formula, numbers = "γ_D · D", f"{d_design / nominal:g} · {nominal / mm**2:.5g}"
        if mm == 1:
            formula = str(say("basis.times_conversion", formula=formula))
            numbers = f"{d_design / nominal:g} · {nominal / MM2_PER_YEAR:.5g} · {MM2_PER_YEAR:.6g}"
        yield Step(f"D_d{suffix}", formula, numbers, d_design, "mm²/year")
        numbers = f"{mean.exponent.item():g} / {gamma_alpha:g}"
        yield Step(f"α_d{suffix}", "α / γ_α", numbers, exponent, "")

        def tau_term(time: float) -> str:
            return f"({REFERENCE_TIME:.5f}/{time:g})^{exponent:.5g} · {time:g}"

        formula, term = "k_e · D_d · (t0/t)^α_d · t", tau_term(life)
        if design.age is not None:
            age = design.age.item()
            formula, term = "τ(t_a + t) − τ(t_a)", f"({tau_term(age + life)} − {tau_term(age)})"
        numbers = f"{k_e:.5g} · {d_design / mm**2:.5g} · {term}"
        yield Step(f"τ{suffix}", formula, numbers, design.tau(life).item(), "mm²")

    def thickness(symbol: str, nominal: float) -> Step:
        numbers = f"{factors.cover:g} · {nominal / mm:.5g} − {factors.allowance / mm:.5g}"
        return Step(symbol, "γ_c · c_nom − Δc", numbers, factors.thickness(nominal), "mm")

    outer, suffix = member.clocks[0], "" if check.ratio is None else ",new"
    yield from material(suffix, outer, factors.clock(outer), factors.ageing_exponent)
    for symbol, formula, factor, value in (
        ("C_s,d", "γ_C · C_s", factors.surface_chloride, check.surface),
        ("C_crit,d", "γ_crit · C_crit", factors.critical_chloride, check.critical),
    ):
        yield Step(symbol, formula, f"{factor:g} · {value / factor:.5g}", value, unit)
    depth, root = check.outer - check.convection_depth, f"(2 · √{check.tau / mm**2:.5g})"
    span = f"{check.outer / mm:.5g} − {check.convection_depth / mm:.5g}"
    if check.ratio is None or check.remaining is None:
        yield thickness("c_d", member.steel.item())
        u = max(depth, 0) / (2 * math.sqrt(check.tau))
        yield Step("u", "(c_d − Δx) / (2√τ)", f"({span}) / {root}", u, "")
        formula = "C_r + (C_s,d − C_r) · erfc u"
        amplitude = f"({check.surface:.5g} − {check.residual:.5g})"
    else:
        old, k = factors.old_clock(member.concrete), check.ratio
        yield from material(",old", member.concrete, old, factors.old_ageing_exponent)
        numbers = f"√({check.tau / mm**2:.5g} / {old.tau(life).item() / mm**2:.5g})"
        yield Step("k_D", "√(τ,new / τ,old)", numbers, k, "")
        yield thickness("c_d,new", member.interface.item())
        yield thickness("c_d,old", (member.cover - member.removal).item())
        u = (depth + k * check.remaining) / (2 * math.sqrt(check.tau))
        numbers = f"({span} + {k:.5g} · {check.remaining / mm:.5g}) / {root}"
        yield Step("u", "(c_d,new − Δx + k_D · c_d,old) / (2√τ,new)", numbers, u, "")
        formula = "C_r + 2k_D/(k_D + 1) · C_s,d · erfc u"
        amplitude = f"2 · {k:.5g} / ({k:.5g} + 1) · {check.surface:.5g}"
    yield Step("erfc u", "", f"erfc({u:.5g})", math.erfc(u), "")
    numbers = f"{check.residual:.5g} + {amplitude} · {math.erfc(u):.5g}"
    yield Step("C_d", formula, numbers, check.content, unit)


def _at_28_days(symbol: str, material: Concrete | Applied, converted: float, mm: float) -> Step:
    """The step that converts a coefficient from its reference age and temperature to 28 days, 20 °C."""
    assert material.diffusion_coefficient and material.ageing_exponent
    stated, exponent = material.diffusion_coefficient.mean, material.ageing_exponent.mean
    age = material.reference_age or REFERENCE_TIME
    k_e = stated * (age / REFERENCE_TIME) ** exponent / converted
    shown = stated if mm == 1 else stated * MM2_PER_YEAR / mm**2
    numbers = f"{shown:.5g} / {k_e:.5g} · ({age:g}/{REFERENCE_TIME:.5f})^{exponent:g}"
    return Step(symbol, "D_ref / k_e,ref · (t_ref/t0)^α", numbers, converted, "m²/s")


@dataclass(frozen=True)
class FactorCheck:
    """The check of a nominal `value`, in mm or m²/s.

    It has `passed` if the `design_content` at the steel does not exceed the `design_critical`.
    """

    value: float
    passed: bool
    design_content: float
    design_critical: float
    steps: tuple[Step, ...]
    factors: dict[str, float] = internal()
    source: str = internal()
    case: ChlorideCase = internal()


def factor_check(case: ChlorideCase, value: float, factors: Factors, source: Text) -> FactorCheck:
    """Check the case by partial factors. `value` is the cover, thickness or coefficient in it."""
    check = design_check(Variables(case).mean_member(), factors, case.criteria.service_life)
    steps, sides = tuple(factor_steps(case, factors)), (check.content, check.critical)
    return FactorCheck(value, check.margin >= 0, *sides, steps, asdict(factors), str(source), case)


def check_as_stated(case: ChlorideCase, key: str) -> FactorCheck | None:
    """The check of the case's own value at `key`. None where no factors hold for the case."""
    stated = (
        case.repair.layer if case.repair and key == "repair.thickness" else quantities(case)[key]
    )
    try:
        factors, source = factor_design.factors_for(case, factor_design.has_two_layers(case))
        factor_design.require_ageing(case, factors)
    except factor_design.NoAnswerError:
        return None
    check = design_check(Variables(case).mean_member(), factors, case.criteria.service_life)
    if factor_design.is_within_convection_zone(check):
        return None
    return factor_check(case, stated.mean, factors, source)
