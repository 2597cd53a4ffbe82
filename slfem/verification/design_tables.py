"""The design tables and worked examples of the thesis and of the US design examples."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import optimize

from slfem.case.schema import ChlorideCase, as_chloride_case
from slfem.choices import Find
from slfem.messages import Message, say
from slfem.models.chloride import SampledCase
from slfem.models.variables import Variables
from slfem.numerics.arrays import Array
from slfem.numerics.threads import map_in_order
from slfem.physics.ageing import REFERENCE_TEMPERATURE, ZERO_CELSIUS
from slfem.physics.closed_forms.ingress import coefficient_ratio, first_term
from slfem.physics.closed_forms.partial_factors import US, design_check, ratio_at_fifty_years
from slfem.reliability.limit_state import failure_probability
from slfem.reliability.sobol import normal_points
from slfem.studies.calibrate.design_cases import DesignCase, design_cases
from slfem.studies.common.factor_design import factors_for, layered_span, solve_by_factors
from slfem.studies.common.removal_rule import rule_depths
from slfem.studies.common.unknowns import unknown_of
from slfem.studies.nomogram import chart_case, nomogram
from slfem.verification.check import Check, Disagreement, check, published_case

_THESIS = "Rahimi 2020"
_METHODS = {"probabilistic": ("probability", 0.5), "partial_factors": ("partial factors", 0.2)}
"""For each column of the tables, its method's name and the tolerance in mm."""
_SAMPLES = 2**17
_MOST_VARIABLES = 11

# Table 4.11: old coefficient and exponent, the same of the repair, its thickness, C_s, and the
# printed k_D and content at each of the times. 35 mm of old cover remain.
_TIMES = (10, 20, 30, 50, 70, 100)
_TABLE_4_11 = (
    (
        (10, 0.3, 5, 0.4, 25, 3),
        (0.5543, 0.5354, 0.5246, 0.5114, 0.5029, 0.4940),
        (0.0110, 0.0527, 0.1021, 0.1937, 0.2698, 0.3606),
        0.5125,
    ),
    (
        (10, 0.3, 8, 0.35, 25, 3),
        (0.7919, 0.7783, 0.7704, 0.7607, 0.7543, 0.7476),
        (0.0533, 0.1731, 0.2842, 0.4595, 0.5895, 0.7334),
        0.7615,
    ),
    (
        (20, 0.2, 2, 0.55, 15, 4),
        (0.1348, 0.1194, 0.1113, 0.1017, 0.0959, 0.0901),
        (0.0044, 0.0158, 0.0274, 0.0470, 0.0623, 0.0798),
        0.1025,
    ),
)


def by_factors(case: ChlorideCase, find: Find) -> float:
    """The value of `find` that partial factors require."""
    unknown = unknown_of(case, find)
    factors, _ = factors_for(case, layered_span(unknown)[2])
    return unknown.value(solve_by_factors(unknown, factors))


def _by_probability(row: DesignCase, z: Array, guess: float) -> float:
    """The length in mm that gives the target β at the end of the service life, as in the thesis."""
    unknown = unknown_of(row.case(), row.find)
    criteria = unknown.case.criteria

    def excess(position: float) -> float:
        state = SampledCase(unknown.case_at(position)).simplified(np.array([criteria.service_life]))
        load, resistance = state.respond(z[: len(state.names)])
        return math.log(np.mean(load >= resistance) / failure_probability(criteria.target_beta))

    return optimize.newton(excess, guess + 2, x1=guess, tol=1.0)


def tables() -> Iterator[Check | Disagreement]:
    """Check each row of the published design tables."""
    z = normal_points(_MOST_VARIABLES, _SAMPLES, 0, 0)
    for found in map_in_order(
        lambda row: list(_row(row, z)), design_cases(), say("verify.design_tables")
    ):
        yield from found
    yield from _table_4_11()


def _row(row: DesignCase, z: Array) -> Iterator[Check | Disagreement]:
    for column, (method, tolerance) in _METHODS.items():
        printed, recomputed = row.number(column), row.number(f"{column}_recomputed")
        if printed is None:
            continue
        name = f"{row.name}, {row.find} by {method}"
        if column == "probabilistic":
            computed = _by_probability(row, z, recomputed or printed)
        else:
            computed = by_factors(row.case(), row.find)
        if recomputed is None or abs(computed - printed) <= tolerance:
            yield check(name, printed, computed, tolerance, _THESIS)
        else:
            yield check(name, recomputed, computed, tolerance, say("verify.by_recomputing"))
            yield Disagreement(
                name, printed, computed, str(_reason(row, column, printed, computed))
            )


def _reason(row: DesignCase, column: str, printed: float, computed: float) -> Message:
    """The likely reason why a printed value is not reproduced."""
    if column == "partial_factors" and row.number("surface") == 5:
        other = by_factors(row.case({"exposure.surface_chloride": 4}), row.find)
        if abs(other - printed) < 0.5:
            return say("verify.reason_other_surface")
    has_residual = row.number("residual")
    if not has_residual and any(abs(computed - printed - slip) < 0.5 for slip in (-1000, 5)):
        return say("verify.reason_misprint")
    if abs(computed - printed) < max(1.0, 0.01 * printed):
        return say("verify.reason_close")
    if has_residual and computed > printed:
        return say("verify.reason_high_residual")
    return say("verify.reason_unknown")


def _table_4_11() -> Iterator[Check]:
    for block, (inputs, ratios, contents, approximate) in enumerate(_TABLE_4_11):
        old, old_exponent, new, exponent, thickness, surface = inputs
        member = Variables(_repair(old, old_exponent, new, exponent)).mean_member()
        for row, (time, ratio, content) in enumerate(zip(_TIMES, ratios, contents, strict=True)):
            name = f"Table 4.11, row {6 * block + row + 1}"
            taus = [clock.tau(time).item() for clock in member.clocks]
            yield check(f"{name}, k_D", ratio, coefficient_ratio(*taus).item(), 1e-4, _THESIS)
            found = first_term(35, thickness, taus[0], taus[1], surface).item()
            yield check(f"{name}, content", content, found, 0.002, _THESIS)
        found = ratio_at_fifty_years(new / old, exponent - old_exponent)
        name = f"Table 4.11, k_D by Eq. 4.19, block {block + 1}"
        yield check(name, approximate, found, 1e-4, _THESIS)


def _repair(
    old: float, old_exponent: float, new: float, exponent: float, **more: Any
) -> ChlorideCase:
    keys = {
        "concrete.diffusion_coefficient": old * 1e-12,
        "concrete.ageing_exponent": old_exponent,
        "repair.diffusion_coefficient": new * 1e-12,
        "repair.ageing_exponent": exponent,
    }
    return as_chloride_case(chart_case(True, keys | more))


def examples() -> Iterator[Check | Disagreement]:
    """The worked examples. What the thesis reads from its charts is good to about 1 mm."""
    thickness = by_factors(as_chloride_case(published_case("complete-replacement")), "thickness")
    yield check("Example 4.1, thickness", 53, thickness, 1.0, _THESIS)

    quay_wall = as_chloride_case(published_case("quay-wall"))
    rule = rule_depths(quay_wall)
    yield check("Example 4.2, removal depth", 22, rule.least if rule else None, 0.6, _THESIS)
    as_printed = {"repair.removal_depth": 22, "concrete.initial_chloride": 0.2}
    thickness = by_factors(_repair(2.5, 0.4, 3, 0.5, **as_printed), "thickness")
    yield check("Example 4.2, thickness from its printed inputs", 30.3, thickness, 1.0, _THESIS)
    reason = say("verify.reason_example_4_2")
    thickness = by_factors(quay_wall, "thickness")
    yield Disagreement("Example 4.2, thickness from its profile", 30.3, thickness, str(reason))

    setting = {"exposure.surface_chloride": 4, "criteria.service_life": 70}
    path = nomogram(_repair(2.65, 0.45, 2.65, 0.45, **setting)).path
    assert path
    yield check("Example 4.3, d_R", 17.5, path.length, 0.1, _THESIS)
    yield check("Example 4.3, d_c", 44.5, path.reading, 1.0, _THESIS)
    new = chart_case(False, setting | {"concrete.cover": 70, "concrete.ageing_exponent": 0.45})
    coefficient = 1e12 * by_factors(new, "diffusion_coefficient")
    yield check("Section 2.6, coefficient (1e-12 m²/s)", 2.65, coefficient, 0.1, _THESIS)

    # The example rounds T_ref to 293 K but not its own 11.5 °C. This gives the same k_e.
    celsius = 1 / (1 / 284.65 - 1 / 293 + 1 / REFERENCE_TEMPERATURE) - ZERO_CELSIUS
    case = as_chloride_case(published_case("us-partial-factors", {"exposure.temperature": celsius}))
    member = Variables(case).mean_member()
    content = design_check(member, US["us-fly-ash"], 100).content
    yield check("Design content, US format", 0.539, content, 0.001, "US design examples, D4.4.7")
