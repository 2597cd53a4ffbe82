"""A result for the page: the verdict, the warnings and the tables of its report, and its figures."""

from typing import Any

from slfem.app.toml_text import toml_value
from slfem.app.views import plots
from slfem.app.views.lengths import Lengths
from slfem.case.schema import ChlorideCase, tables_of
from slfem.messages import in_units, say, wording
from slfem.messages.amounts import rounded_layer, rounded_up
from slfem.reliability.quantity import Quantity
from slfem.report.page import Chart, Page, Section, Table
from slfem.report.shown_units import units_of
from slfem.studies.plan.results import PlanResult
from slfem.studies.removal.least_depth import RemovalResult
from slfem.studies.run.assessment import RunResult
from slfem.studies.run.preview import Preview

View = dict[str, Any]
_SHOWN_PARTS = ("finding", "results")
"""The basis, the calculation and the checks are in the report alone."""


def result_view(result: RunResult | RemovalResult | PlanResult, page: Page) -> View:
    sections = [_section(each) for each in page.sections if each.part in _SHOWN_PARTS]
    sections[0]["blocks"] += page.key_notes
    view: View = {
        "verdict": page.verdict,
        "passed": result.passed,
        "warnings": [warning.message for warning in page.warnings],
    }
    if isinstance(result, RunResult):
        view |= _run_plots(result)
    elif isinstance(result, RemovalResult):
        sections[0]["plot"] = plots.beta_over_depth(result)
        view["values"] = _recommended_inputs(result)
    else:
        by_title = {each["title"]: each for each in sections}
        for number, zone in enumerate(result.zones, 1):
            title = say("plan_page.zone", number=number, name=zone.name)
            by_title[title]["plot"] = plots.option_betas(zone)
        units = units_of(result.zones[0].case)  # The first page of its report has only a few.
        view["warnings"] = [in_units(warning.message, units) for warning in result.warnings]
    return view | {"sections": [each for each in sections if each["blocks"]]}


def estimate_view(preview: Preview) -> View:
    """It never says whether the case passes."""
    case, found = preview.case, preview.reliability
    histories = {"fe_1d" if case.section else "fe": preview.history}
    view: View = {"steel": plots.at_steel(case, preview.times, histories, None)}
    if found is None:
        return view
    low, high = found.beta_interval
    has_ends = found.beta is not None and low is not None and high is not None
    verdict = say(
        "app.estimate" if has_ends else "app.estimate_bound",
        beta=wording.beta(found.beta, found.beta_interval),
        low=low,
        high=high,
        life=case.criteria.service_life,
        target=case.criteria.target_beta,
        samples=found.evaluations,
    )
    return view | {"verdict": verdict, "beta": plots.beta_over_time(case, {"fe": found})}


def _run_plots(result: RunResult) -> View:
    """The β that decides comes first."""
    case, curves = result.case, result.curves
    chloride = result.reliability.by_model() if result.reliability else {}
    models = {"initiation": result.initiation, "updated": result.updated, **chloride}
    models["carbonation"] = result.carbonation
    found = {model: each for model, each in models.items() if each and each.sensitivities}
    view: View = {"beta": plots.beta_over_time(case, found) if found else None, "steel": None}
    if curves and isinstance(case, ChlorideCase):
        histories = {"fe": curves.history}
        if result.section:
            histories = {"fe": result.section.history, "fe_1d": curves.history}
        view["steel"] = plots.at_steel(case, curves.times, histories, curves.band)
    return view


def _recommended_inputs(result: RemovalResult) -> dict[str, str]:
    """What to type into the form for the case to have the cut and the layer that the verdict names."""
    cut, lengths = result.recommended, Lengths.of(result.case)
    if cut.depth is None or cut.thickness is None:
        return {}
    depth, thickness = float(cut.depth), cut.thickness
    if lengths.units == "us":
        depth = rounded_up(depth, us=True)
        thickness = thickness and rounded_layer(thickness, cut.depth, us=True)
    table = tables_of(result.case)[result.searched]
    values = {
        "removal_depth": _input_for_mean(table.removal_depth or Quantity(0.0), depth, lengths)
    }
    if table.thickness is not None:
        values["thickness"] = _input_for_mean(table.thickness, thickness, lengths)
    return {f"{result.searched}.{key}": text for key, text in values.items()}


def _input_for_mean(value: Quantity, mean: float, lengths: Lengths) -> str:
    """The new mean alone, unless the value has bounds, which the search has moved along."""
    if value.min is None and value.max is None:
        return lengths.typed(mean)
    return toml_value(value.with_mean(mean).stated())


def _section(section: Section) -> View:
    blocks = [_block(block) for block in section.blocks if not isinstance(block, Chart)]
    return {"title": section.title, "blocks": blocks}


def _block(block: str | Table) -> str | View:
    if isinstance(block, str):
        return block
    names = ("header", "rows", "numeric", "bold", "alarming")
    return {name: list(getattr(block, name)) for name in names}
