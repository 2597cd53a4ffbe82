"""The equations of the model, and the values that follow from the cores, for a checker."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from slfem.case.compatibility import beyond_thesis
from slfem.case.schema import Case, ChlorideCase
from slfem.messages import Text, by_unit_system, joined, say
from slfem.messages.amounts import precise, with_unit
from slfem.messages.names import unit_symbol
from slfem.models.cores.population import Population
from slfem.models.derived_values import COEFFICIENT, is_derived, measured_population
from slfem.models.residual_profile import residual_fit
from slfem.models.variables import Variables
from slfem.models.zone.members import SURFACE
from slfem.models.zone.of_case import inspected_zone, residual_population, residual_zone
from slfem.numerics.arrays import Array
from slfem.physics.closed_forms.ingress import SimplifiedApproach
from slfem.report.page import PageTable
from slfem.report.pages.measurements import core_label, zone_table
from slfem.studies.design.factor_checks import Step
from slfem.units.conversion import MM2_PER_YEAR

_MOST_TERMS, _MOST_CORES = 8, 120
_EQUATIONS = {
    "k_e": "2.24",
    "τ": "2.6",
    "k_D": "4.18",
    "∂C/∂t": "2.1",
    "p_f": "2.22",
    "β": "2.21",
}
"""The numbers of the equations in Rahimi (2020), by the symbol that each gives."""


def model_equations(case: Case) -> Iterator[Text | PageTable]:
    if not isinstance(case, ChlorideCase):
        return
    equations: dict[str, Text] = {
        "k_e": "exp(b_e · (1/T_ref − 1/T))",
        "τ": "k_e · D · (t0/t)^α · t",
    }
    if case.exposure.environment_factor:
        del equations["k_e"]
    if "fe" in case.analysis.models:
        equations["∂C/∂t"] = "∂/∂x (dτ/dt · ∂C/∂x)"
    if Variables(case).names:
        passage = say("basis.first_passage", content="C", critical="C_crit", life="t_SL")
        equations |= {"p_f": passage, "β": "−Φ⁻¹(p_f)"}
    rows = [
        (say("basis.equation", symbol=name, formula=formula), _EQUATIONS[name])
        for name, formula in equations.items()
    ]
    header = say("basis.head_equation"), say("basis.head_reference")
    yield PageTable(header, rows, equations=(0,))
    yield say("basis.by_fe" if "fe" in case.analysis.models else "basis.by_formula")
    if added := beyond_thesis(case):
        yield say("basis.extended", keys=added)


def step_table(case: Case, steps: Iterable[Step], own: dict[str, str] | None = None) -> PageTable:
    """Numbered steps, each with its equation in Rahimi (2020). `own` gives further ones by symbol."""
    rows: list[tuple[Text, ...]] = []
    for number, step in enumerate(steps, 1):
        value = joined([f"{step.value:.5g}", unit_symbol(step.unit)])
        if step.unit and step.unit != case.chloride_unit:
            value = with_unit(precise(step.value, step.unit), step.unit)
        equation = (_EQUATIONS | (own or {})).get(
            step.symbol.removesuffix(",new").removesuffix(",old"), ""
        )
        rows.append((f"({number})", step.symbol, step.formula, step.numbers, value, equation))
    heads: list[Text] = [
        say(f"basis.head_{name}") for name in ("symbol", "formula", "numbers", "result", "eq")
    ]
    heads.insert(0, "")
    shown = slice(None if any(row[-1] for row in rows) else -1)
    return PageTable(heads[shown], [row[shown] for row in rows], (4,), equations=(1, 2))


def derivation_blocks(case: Case, *, with_residual: bool = True) -> Iterator[Text | PageTable]:
    """The tables that derive the case's values from its cores, and C_r too if `with_residual`."""
    if not isinstance(case, ChlorideCase):
        return
    if inspected := inspected_zone(case):
        yield from zone_table(case, inspected)
    if (population := measured_population(case)) is None:
        return
    zone = residual_zone(case)
    surfaces, lengths = population.surfaces, population.lengths
    if zone:
        surfaces, lengths = zone.measured_places.surface, zone.measured_places.lengths[0]
        yield from () if inspected else zone_table(case, zone)
    derived = [*_derived_steps(case, surfaces, lengths)]
    steps = [*derived, *(residual_steps(case) if with_residual else ())]
    if derived or (steps and len(population.cores) > 1 and not residual_fit(case)):
        yield say("zone.cores_are" if zone else "basis.fits_are", unit=case.chloride_unit)
        yield _fit_table(case, population, surfaces, lengths, with_quality=zone is None)
        if not (zone or all(population.fits)):
            yield say("basis.unfitted")
    if steps:
        yield step_table(case, steps)
    if is_derived(case, COEFFICIENT):
        yield say("basis.coefficient_holds")


def residual_steps(case: ChlorideCase) -> Iterator[Step]:
    """The step that gives C_r, the chloride at the steel at the start, at the mean values."""
    if case.residual is None:
        return
    value = SimplifiedApproach(Variables(case).mean_member()).residual_at_steel
    cover, background = case.concrete.cover.mean, case.concrete.initial_chloride.mean
    factor = case.residual.factor.mean if case.residual.factor else 1.0
    if case.repair and case.repair.removal_depth.mean > cover:
        yield Step("C_r", str(say("basis.steel_in_repair")), "0", value, case.chloride_unit)
        return
    if fit := residual_fit(case):
        formula: Text = "C_0 + (C_fit − C_0) · erfc((c − Δx) / L)"
        lengths = max(cover, fit.origin), fit.origin, fit.length
        c, origin, length = (precise(each, "mm") for each in lengths)
        numbers: Text = say("basis.on_curve", fit=fit, c=c, origin=origin, length=length)
    else:
        contents = _contents_at_cover(case, residual_population(case))
        formula = "Σ C_c / n" if len(contents) > 1 else say("basis.read_off", cover="c")
        numbers = _mean_formula([f"{each:.5g}" for each in contents], f"{sum(contents):.5g}")
    if factor != 1:
        base = 0.0 if case.residual.shape == "interpolate" else background
        formula = say("basis.with_factor", formula=formula)
        numbers = say("basis.factored", numbers=numbers, base=base, factor=factor)
    yield Step("C_r", str(formula), str(numbers), value, case.chloride_unit)


def _derived_steps(case: ChlorideCase, surfaces: Array, lengths: Array | None) -> Iterator[Step]:
    """The steps from each core's C_s and L to the values that the case leaves out."""
    if is_derived(case, COEFFICIENT) and case.concrete.age and lengths is not None:
        squares = lengths**2
        terms = [say("basis.squared", length=precise(each, "mm")) for each in lengths]
        mean = _mean_formula(terms, precise(squares.sum(), "mm²"))
        yield Step("L²_mean", "Σ L² / n", str(mean), squares.mean(), "mm²")
        square, age = precise(squares.mean(), "mm²"), case.concrete.age.mean
        bare = "L²_mean / (4 · t_a)"
        formula: Text = by_unit_system(say("basis.over_conversion", formula=bare), bare)
        per_second = by_unit_system(f" / {MM2_PER_YEAR:.6g}", "")
        numbers: Text = say("basis.apparent", square=square, age=age, conversion=per_second)
        yield Step(
            "D", str(formula), str(numbers), case.concrete.diffusion_coefficient.mean, "m²/s"
        )
    if is_derived(case, SURFACE) and case.exposure.surface_chloride:
        formula = "Σ C_fit / n"
        numbers = _mean_formula([f"{each:.5g}" for each in surfaces], f"{surfaces.sum():.5g}")
        value = case.exposure.surface_chloride.mean
        if not math.isclose(rise := value / surfaces.mean(), 1):
            formula = say("basis.yet_to_rise", formula=formula)
            numbers = say("basis.times", rise=rise, by=numbers)
        yield Step("C_s", str(formula), str(numbers), value, case.chloride_unit)


def _mean_formula(terms: Sequence[Text], total: Text) -> Text:
    """The arithmetic of a mean. Many terms are given as their `total`."""
    if len(terms) == 1:
        return terms[0]
    return say("basis.mean", terms=terms if len(terms) <= _MOST_TERMS else [total], n=len(terms))


def _contents_at_cover(case: ChlorideCase, population: Population) -> list[float]:
    return [float(np.interp(case.concrete.cover.mean, *curve)) for curve in population.curves]


def _fit_table(
    case: ChlorideCase,
    population: Population,
    surfaces: Array,
    lengths: Array | None,
    with_quality: bool,
) -> PageTable:
    """A table of each core's fitted curve. Only a least-squares fit has a quality R²."""
    at_cover, count, rows = _contents_at_cover(case, population), len(population.cores), []
    for at, core in enumerate(population.cores[:_MOST_CORES]):
        fit, length = population.fits[at], "–" if lengths is None else precise(lengths[at], "mm")
        quality = [f"{fit.r_squared:.3f}" if fit else say("fit.no_curve")] if with_quality else []
        cells = f"{surfaces[at]:.5g}", length, *quality, f"{at_cover[at]:.5g}"
        rows.append((core_label(core, count), *cells))
    header: Sequence[Text] = (
        "",
        "C_fit",
        say("basis.head_length"),
        *(["R²"] if with_quality else []),
        "C_c",
    )
    rows.sort(key=lambda row: (len(str(row[0])), str(row[0])))
    return PageTable(header, rows, range(1, len(header)))
