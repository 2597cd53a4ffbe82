"""The figures of `slfem removal`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from slfem.case.schema import bar_diameter_of
from slfem.messages import Text, say
from slfem.report.drawing import (
    FE,
    GOOD,
    GREY,
    INK,
    REPAIR,
    SIMPLIFIED,
    add_legend_below,
    translucent,
)
from slfem.report.figures.plot import (
    Axis,
    Line,
    Mark,
    Plot,
    Span,
    Values,
    draw_bar,
    draw_marks,
    draw_plot,
    label_axes,
)
from slfem.report.figures.run import chloride_axis, critical_mark, target_mark
from slfem.report.shown_units import as_built
from slfem.studies.removal.least_depth import Depths, RemovalResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_profile_with_cut(figure: Figure, result: RemovalResult) -> None:
    case, profile, axes = result.case, result.profile, figure.subplots()
    if depth := result.recommended.depth:
        label = say("removal.legend_removed", depth=depth)
        axes.axvspan(0, as_built(case, depth), color=REPAIR, zorder=0, label=label)
    cores = profile.cores if len(profile.cores) > 1 else ()
    for contents in cores:
        axes.plot(profile.depths, contents, color=FE, linewidth=0.6, alpha=0.5)
    label = say("removal.legend_mean" if cores else "removal.legend_profile")
    axes.plot(profile.depths, profile.mean, color=FE, label=label)
    if measured := case.residual:
        label = say("removal.legend_measured_earlier" if result.start else "run_plot.measured")
        axes.plot(measured.depths, measured.chloride, "o", color=INK, markersize=4, label=label)
    draw_bar(axes, *_bar(result), say("removal.legend_steel"))
    draw_marks(axes, *_rule_marks(result), critical_mark(case))
    axes.set(xlim=(0, profile.depths[-1]), ylim=(0, None))
    label_axes(axes, Axis(say("run_plot.original_depth"), "mm"), chloride_axis(case.chloride_unit))
    add_legend_below(figure)


def depth_plots(result: RemovalResult) -> list[Plot]:
    """Two plots over the removal depth: β, if there is one, and the peak at the steel."""
    curve, case, marks = result.curve, result.case, _rule_marks(result)
    if (depth := result.recommended.depth) is not None:
        name = say("removal.legend_recommended")
        marks.append(Mark(name, "x", as_built(case, depth), GREY, "dotted"))

    def plot(y: Text, values: Values, limit: Mark, passing: Depths) -> Plot:
        x, line = Axis(say("run_plot.removal_depth"), "mm"), Line("", curve.depths, values, FE)
        spans = [Span("", low, high, translucent(GOOD, 0.12)) for low, high in passing.ranges]
        return Plot(x, Axis(y), [line], [limit, *marks], spans=spans, bar=_bar(result))

    peak_name = say("removal.axis_peak", unit=case.chloride_unit)
    peak = plot(peak_name, curve.peak_at_steel, critical_mark(case), result.means)
    if all(beta is None for beta in curve.beta):
        return [peak]
    target = replace(target_mark(case), name=str(say("removal.legend_target")), stroke="dotted")
    return [plot(say("run_plot.beta"), curve.beta, target, result.reliability), peak]


def draw_depth_scan(figure: Figure, result: RemovalResult) -> None:
    plots, depths = depth_plots(result), result.curve.depths
    panels = figure.subplots(len(plots), sharex=True, squeeze=False)[:, 0]
    for axes, plot in zip(panels, plots, strict=True):
        draw_plot(axes, plot)
        axes.label_outer()
    panels[-1].set(xlim=(depths[0], depths[-1]), ylim=(0, None))
    add_legend_below(figure)


def _bar(result: RemovalResult) -> tuple[float, float]:
    """The depths of the front and the back of the steel, from the original surface."""
    cover = result.case.concrete.cover.mean
    return cover, cover + (bar_diameter_of(result.case) or 0.0)


def _rule_marks(result: RemovalResult) -> list[Mark]:
    """A mark at the depth that the limit on residual chloride asks for, if it asks for any."""
    depth = result.rule.depth
    return [Mark(say("removal.legend_rule"), "x", depth, SIMPLIFIED, "dashed")] if depth else []
