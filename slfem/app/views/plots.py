"""The app's plots, and any `Plot` as the JSON that static/plots.js draws.

A plot that the report has too comes from `report.figures`, and gets only its annotations here.
"""

import math
from dataclasses import replace

from slfem.app.views.shapes import AreaView, LineView, MarkView, PlotView
from slfem.case.schema import ChlorideCase
from slfem.messages import in_units, say
from slfem.messages.unit_systems import US_UNITS
from slfem.report.drawing import CONCRETE, FE, GOOD, GREY, INK
from slfem.report.figures.plot import Axis, Line, Mark, Plot, Span, Values
from slfem.report.figures.removal import depth_plots
from slfem.report.figures.run import beta_plot, chloride_axis, profiles_plot
from slfem.sheets.cores import Sheet
from slfem.sheets.cover import CoverSheet
from slfem.studies.plan.results import ZoneResult
from slfem.studies.removal.least_depth import RemovalResult
from slfem.studies.run.figure_data import Curves


def plot_view(plot: Plot, units: str) -> PlotView:
    """The plot with its numbers and words in "si" or "us" `units`."""

    def shown(value: float, axis: Axis) -> float:
        is_converted = units == "us" and axis.unit in US_UNITS
        return float(US_UNITS[axis.unit].from_si(value) if is_converted else value)

    def finite(values: Values, axis: Axis) -> list[float | None]:
        return [None if v is None or not math.isfinite(v) else shown(v, axis) for v in values]

    def line(of: Line) -> LineView:
        x, y = finite(of.x, plot.x), finite(of.y, plot.y)
        return LineView(name=in_units(of.name, units), x=x, y=y, colour=of.colour, style=of.stroke)

    def mark(of: Mark) -> MarkView:
        view = MarkView(name=in_units(of.name, units), colour=of.colour)
        view[of.axis] = shown(of.at, plot.x if of.axis == "x" else plot.y)
        return view

    def area(of: Span) -> AreaView:
        start, end = shown(of.start, plot.x), shown(of.end, plot.x)
        return {"name": in_units(of.name, units), "from": start, "to": end, "colour": of.colour}

    outlines = [
        Line(band.name, [*band.x, *band.x[::-1]], [*band.low, *band.high[::-1]], band.colour)
        for band in plot.bands
    ]
    bands: list[LineView] = [{**line(each), "style": "area"} for each in outlines]
    view = PlotView(
        title=in_units(plot.y.label, units),
        x=in_units(plot.x.label, units),
        lines=[*bands, *map(line, plot.lines)],
    )
    if plot.marks:
        view["marks"] = [*map(mark, plot.marks)]
    if plot.spans:
        view["areas"] = [*map(area, plot.spans)]
    if plot.bar:
        view["bar"] = area(Span(str(say("app.bar")), *plot.bar, INK))
    return view


def relabel_steel_plot(plot: Plot) -> Plot:
    """The report's plot of the chloride at the steel, labelled for a small panel with no caption.

    Its lines say "at the means". Its marks of time go unnamed, since the plot of β above names them.
    """
    marks = [replace(mark, name="") if mark.axis == "x" else mark for mark in plot.marks]
    lines = [replace(line, name=str(say("app.at_means", model=line.name))) for line in plot.lines]
    return replace(plot, lines=lines, marks=marks)


def profile_with_cuts(case: ChlorideCase, curves: Curves, time: float) -> Plot:
    """The report's plot of the profiles, with the old concrete and each cut up to `time` marked."""
    plot, shape = profiles_plot(case, curves, [FE]), curves.geometry
    marks = [*plot.marks]
    if removed := shape.interface - shape.original_surface:
        marks.append(Mark(str(say("app.cut", length=removed)), "x", shape.interface, GOOD))
    if shape.original_surface:
        marks.append(Mark(str(say("run_plot.original_surface")), "x", shape.original_surface, GREY))
    for stage in case.stage:
        if stage.removal_depth and stage.start <= time:
            cut = shape.original_surface + stage.removal_depth.mean
            marks.append(Mark(str(say("app.later_cut", time=stage.start)), "x", cut, GOOD))
    old = Span(str(say("run_plot.old_concrete")), shape.interface, curves.depths[-1], CONCRETE)
    title = "app.profile_title_1d" if case.section else "app.profile_title"
    y = Axis(str(say(title, unit=case.chloride_unit)))
    return replace(plot, y=y, marks=marks, spans=[old, *plot.spans])


def removal_scan(result: RemovalResult) -> Plot:
    """The report's first plot over the removal depth, with a name for its curve."""
    plot = depth_plots(result)[0]
    return replace(plot, lines=[replace(line, name=str(say("app.scan"))) for line in plot.lines])


def option_betas(zone: ZoneResult) -> Plot:
    curves = [(option.name, option.curve) for option in zone.options if option.curve]
    return beta_plot(zone.case, [Line(name, each.times, each.beta) for name, each in curves])


def measured_cores(sheet: Sheet) -> Plot:
    lines = [Line(core.name, core.depths, core.contents, stroke="joined") for core in sheet.cores]
    return Plot(Axis(str(say("run_plot.original_depth")), "mm"), chloride_axis(sheet.unit), lines)


def measured_covers(sheet: CoverSheet) -> Plot:
    """The cumulative distribution of the cover readings of each zone."""
    lines = []
    for zone, readings in sheet.by_zone.items():
        shares = [100 * rank / len(readings) for rank in range(1, len(readings) + 1)]
        name = zone or say("run_plot.measured")
        lines.append(Line(str(name), sorted(readings), shares, stroke="points"))
    return Plot(Axis(str(say("run_plot.cover")), "mm"), Axis(say("app.cover_share")), lines)
