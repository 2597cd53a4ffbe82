"""What every report on one case holds around its study: the basis, the model and the assumptions."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from slfem.case.compatibility import beyond_thesis
from slfem.case.schema import Case, ChlorideCase, start_age
from slfem.messages import Text, joined, say
from slfem.models.old_cracks import crack_age_sentence
from slfem.models.residual_profile import residual_fit
from slfem.models.variables import Variables
from slfem.report.finishing import finish_page
from slfem.report.page import Page, PageSection
from slfem.report.pages.calculation import derivation_blocks, model_equations
from slfem.report.pages.inputs import inputs_section, quantities_by_key, quantity_table
from slfem.report.pages.measurements import measurement_blocks


def finish_case_page(
    page: Page,
    case: Case,
    assumptions: Iterable[Text] = (),
    *,
    replaced: Collection[str] = (),
    inputs: Any = None,
    with_model: bool = True,
    with_residual: bool = True,
) -> Page:
    """The finished page, with what it rests on.

    Args:
        page: The study's own sections.
        case: What the study was given.
        assumptions: Those beyond the ones on chloride and carbonation.
        replaced: The keys whose values the study searches or varies.
        inputs: What the fingerprint is of, where that is more than the case.
        with_model: False where the result is not that of the equation of diffusion.
        with_residual: False where the page derives C_r itself.
    """
    rows = [
        (*row[:-1], say("basis.replaced")) if key in replaced else row
        for key, row in quantities_by_key(case).items()
    ]
    derived = [*derivation_blocks(case, with_residual=with_residual)]
    sections = [
        PageSection(say("basis.title"), [quantity_table(rows)], part="basis"),
        PageSection(say("basis.measurements"), [*measurement_blocks(case)], part="basis"),
        PageSection(
            say("basis.model"), [*model_equations(case)] if with_model else [], part="calculation"
        ),
        PageSection(say("basis.derivation"), derived, part="calculation"),
        PageSection(say("assumptions.title"), [*assumptions_of(case), *assumptions], part="limits"),
    ]
    appendix = [*page.appendix, inputs_section(case)]
    whole = replace(page, sections=[*sections, *page.sections], appendix=appendix)
    return finish_page(whole, case, case if inputs is None else inputs)


def assumptions_of(case: Case) -> Iterator[Text]:
    """The assumptions that limit a report on the case, a paragraph at a time."""
    if isinstance(case, ChlorideCase):
        yield from _chloride_assumptions(case)
    if case.carbonation:
        yield from _carbonation_assumptions(case)
    yield say("assumptions.forecast")


def _chloride_assumptions(case: ChlorideCase) -> Iterator[Text]:
    if case.section:
        yield say("crack.assumption" if case.section.is_cracked else "assumptions.section")
        if case.section.shape == "crack" and not case.section.crack_depth:
            yield say("crack.through_repair")
        if case.section.is_cracked:
            yield crack_age_sentence(case)
    elif case.concrete.thickness:
        yield say(f"assumptions.back_face_{case.exposure.back_face or 'sealed'}")
    else:
        yield say("assumptions.semi_infinite")
    failure = say("assumptions.from_repair" if case.repair else "assumptions.from_start")
    draws = say("assumptions.correlated" if case.correlation else "assumptions.independent")
    yield joined([failure, draws])
    ageing = say(f"assumptions.ageing_{case.analysis.ageing_model}")
    credit = say("assumptions.credit" if case.analysis.credit_age else "assumptions.no_credit")
    added = beyond_thesis(case)
    model = say("assumptions.extended_model" if added else "assumptions.model", keys=added)
    yield joined([ageing, credit, model])
    if case.stage:
        yield say("assumptions.stages")
    if diameter := case.concrete.bar_diameter:
        yield say("assumptions.bar_depth", diameter=diameter)
    if zone := Variables(case, updated=True).zone:
        yield say("assumptions.cores", count=len(zone.survey.cores))
    if case.residual and case.residual.shape == "measured":
        yield say("assumptions.measured")
    if case.concrete.reference_temperature == "site":
        yield say("assumptions.at_site")
    if fit := residual_fit(case):
        depth = case.exposure.convection_depth.mean
        yield say("assumptions.fitted", fit=fit, unit=case.chloride_unit, depth=depth)


def _carbonation_assumptions(case: Case) -> Iterator[Text]:
    front, age = say("carbonation.assumes_front"), start_age(case)
    if case.repair:
        yield joined([front, say("carbonation.from_repair")])
        yield say("carbonation.assumes_restart")
    else:
        origin = say("carbonation.from_age" if age else "carbonation.from_exposure", age=age)
        yield joined([front, origin])
    if isinstance(case, ChlorideCase):
        sealed = case.exposure.sealed
        yield say("carbonation.assumes_both_sealed" if sealed else "carbonation.assumes_both")
