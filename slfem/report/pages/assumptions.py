"""The assumptions that limit a report on a case."""

from collections.abc import Iterator

from slfem.case.compatibility import beyond_thesis
from slfem.case.schema import Case, ChlorideCase, start_age
from slfem.messages import joined, say
from slfem.models.old_cracks import crack_age_sentence
from slfem.models.residual_profile import residual_fit
from slfem.models.variables import Variables


def assumptions_of(case: Case) -> Iterator[str]:
    """A paragraph at a time."""
    if isinstance(case, ChlorideCase):
        yield from _of_chloride(case)
    if case.carbonation:
        yield from _of_carbonation(case)
    yield say("assumptions.forecast")


def _of_chloride(case: ChlorideCase) -> Iterator[str]:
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


def _of_carbonation(case: Case) -> Iterator[str]:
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
