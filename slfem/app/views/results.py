"""The views of a result: the verdict, the warnings and the tables of its report, and its plots."""

from slfem.app.toml_text import toml_value
from slfem.app.views import plots
from slfem.app.views.plots import plot_view
from slfem.app.views.shapes import (
    EstimateView,
    PlotView,
    ResultView,
    SectionView,
    TableView,
)
from slfem.case.schema import ChlorideCase, tables_of
from slfem.messages import in_units, say, wording
from slfem.messages.unit_systems import INCH, rounded_layer, rounded_up
from slfem.reliability.quantity import Quantity
from slfem.report.figures.run import beta_lines, beta_plot, steel_plot, steel_plot_of_run
from slfem.report.page import Chart, Page, PageSection, PageTable
from slfem.report.shown_units import units_of
from slfem.studies.plan.results import PlanResult
from slfem.studies.removal.least_depth import RemovalResult
from slfem.studies.run.assessment import RunResult
from slfem.studies.run.figure_data import Preview

_SHOWN_PARTS = ("finding", "results")
"""The parts of a report that the page shows. The basis, calculation and checks are left out."""


def result_view(result: RunResult | RemovalResult | PlanResult, page: Page) -> ResultView:
    sections = [_section_view(each) for each in page.sections if each.part in _SHOWN_PARTS]
    sections[0]["blocks"] += map(str, page.key_notes)
    view = ResultView(
        verdict=str(page.verdict),
        passed=result.passed,
        warnings=[warning.message for warning in page.warnings],
        sections=[each for each in sections if each["blocks"]],
    )
    if isinstance(result, RunResult):
        view["beta"], view["steel"] = _beta_view(result), _steel_view(result)
    elif isinstance(result, RemovalResult):
        sections[0]["plot"] = plot_view(plots.removal_scan(result), units_of(result.case))
        view["values"] = _recommended_inputs(result)
    else:
        by_title, units = {each["title"]: each for each in sections}, units_of(result.zones[0].case)
        for number, zone in enumerate(result.zones, 1):
            title = str(say("plan_page.zone", number=number, name=zone.name))
            by_title[title]["plot"] = plot_view(plots.option_betas(zone), units)
        # The page of a plan has only a few of its warnings at the top.
        view["warnings"] = [in_units(warning.message, units) for warning in result.warnings]
    return view


def estimate_view(revision: int, origin: str, preview: Preview) -> EstimateView:
    """The quick estimate: its plots, and β with its interval. It never says that the case passes."""
    case, found, units = preview.case, preview.reliability, units_of(preview.case)
    steel = steel_plot(case, {"fe_1d" if case.section else "fe": preview.history})
    view = EstimateView(revision=revision, origin=origin)
    view["steel"] = plot_view(plots.relabel_steel_plot(steel), units)
    if found is None:
        return view
    low, high = found.beta_interval
    has_ends = found.beta is not None and low is not None and high is not None
    view["verdict"] = str(
        say(
            "app.estimate" if has_ends else "app.estimate_bound",
            beta=wording.beta(found.beta, found.beta_interval),
            low=low,
            high=high,
            life=case.criteria.service_life,
            target=case.criteria.target_beta,
            samples=found.evaluations,
        )
    )
    view["beta"] = plot_view(beta_plot(case, beta_lines({"fe": found})), units)
    return view


def _beta_view(result: RunResult) -> PlotView | None:
    """β over time by each model that has random values, with the one that decides first."""
    chloride = result.reliability.by_model() if result.reliability else {}
    models = {"initiation": result.initiation, "updated": result.updated, **chloride}
    models["carbonation"] = result.carbonation
    found = {model: each for model, each in models.items() if each and each.sensitivities}
    if not found:
        return None
    return plot_view(beta_plot(result.case, beta_lines(found)), units_of(result.case))


def _steel_view(result: RunResult) -> PlotView | None:
    if not (result.curves and isinstance(result.case, ChlorideCase)):
        return None
    plot = steel_plot_of_run(result.case, result.curves, result.section)
    return plot_view(plots.relabel_steel_plot(plot), units_of(result.case))


def _recommended_inputs(result: RemovalResult) -> dict[str, str]:
    """The text for each field of the form that gives the case the recommended cut and layer."""
    cut, is_us = result.recommended, units_of(result.case) == "us"
    if cut.depth is None or cut.thickness is None:
        return {}
    depth, thickness = float(cut.depth), cut.thickness
    if is_us:
        depth = rounded_up(depth, us=True)
        thickness = thickness and rounded_layer(thickness, cut.depth, us=True)
    table = tables_of(result.case)[result.searched]
    values = {"removal_depth": _input_for_mean(table.removal_depth or Quantity(0.0), depth, is_us)}
    if table.thickness is not None:
        values["thickness"] = _input_for_mean(table.thickness, thickness, is_us)
    return {f"{result.searched}.{key}": text for key, text in values.items()}


def _input_for_mean(value: Quantity, mean: float, is_us: bool) -> str:
    """The text that gives a length a new `mean` in mm. Its bounds, if any, move with the mean."""
    if value.min is None and value.max is None:
        return f"{mean / INCH:.10g} in" if is_us else f"{mean:.10g}"
    return toml_value(value.with_mean(mean).stated())


def _section_view(section: PageSection) -> SectionView:
    blocks = [block for block in section.blocks if not isinstance(block, Chart)]
    views = [_table_view(block) if isinstance(block, PageTable) else str(block) for block in blocks]
    return SectionView(title=str(section.title), blocks=views)


def _table_view(table: PageTable) -> TableView:
    return TableView(
        header=[*map(str, table.header)],
        rows=[[*map(str, row)] for row in table.rows],
        numeric=list(table.numeric),
        bold=list(table.bold),
        alarming=list(table.alarming),
    )
