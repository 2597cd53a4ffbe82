"""The figure of the carbonation front."""

from typing import TYPE_CHECKING

from slfem.case.schema import Case
from slfem.messages import say
from slfem.report.drawing import LIMIT, MODELS, legend_below
from slfem.report.figures.plot import (
    Axis,
    Line,
    Mark,
    Plot,
    draw_plot,
)
from slfem.report.figures.run import sample_band, time_marks
from slfem.studies.carbonation_reliability import CarbonationReliability

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def depth_over_time(figure: "Figure", case: Case, found: CarbonationReliability) -> None:
    """Draw the depth of the front, with its scatter, against that of the steel."""
    axes, (_, colour) = figure.subplots(), MODELS["carbonation"]
    times, (mean, *band) = found.depth_times, found.depth_curves
    plot = Plot(
        Axis(say("run_plot.time")),
        Axis(say("run_plot.depth"), "mm"),
        [Line(say("carbonation.name"), times, mean, colour)],
        [Mark(say("removal.legend_steel"), "y", found.steel_depth, LIMIT), *time_marks(case)],
        [sample_band(times, band, colour)] if band else [],
    )
    draw_plot(axes, plot)
    axes.set(xlim=(0, times[-1]), ylim=(0, None))
    legend_below(figure, 4)
