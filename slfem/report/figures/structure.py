"""The figures of the loss of steel and of the beam."""

from typing import TYPE_CHECKING

import numpy as np

from slfem.case.schema import Case
from slfem.case.structure import Beam
from slfem.messages import say
from slfem.models.beam.life import StructureResult
from slfem.models.beam.propagation import CorrosionResult
from slfem.models.beam.system import MODES
from slfem.report.drawing import FE, GREY, LIMIT, SIMPLIFIED, legend_below
from slfem.report.figures.plot import (
    Axis,
    label_axes,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BETA_SHOWN = (-2, 9)


def beta(figure: "Figure", case: Case, beam: Beam, beams: dict[str, StructureResult]) -> None:
    """Draw the annual β of each of the named `beams`, with its interval."""
    axes, life = figure.subplots(), case.criteria.service_life
    for (name, each), colour in zip(beams.items(), (FE, SIMPLIFIED), strict=False):
        axes.plot(each.years, np.array(each.annual_beta, float), color=colour, label=name.lower())
        low, high = np.array(each.annual_beta_interval, float).T
        axes.fill_between(each.years, low, high, color=colour, alpha=0.25, linewidth=0)
    axes.axhline(beam.target_annual_beta, color=LIMIT, linewidth=1, label=say("run_plot.target"))
    axes.axvline(life, color=GREY, linestyle=":", label=say("run_plot.service_life"))
    axes.set(xlim=(0, each.years[-1]), ylim=np.clip(axes.get_ylim(), *_BETA_SHOWN))
    axes.set_xlabel(say("beam.years_after" if case.repair else "beam.years"))
    axes.set_ylabel(say("beam.beta"))
    legend_below(figure, 4)


def failures(figure: "Figure", beam: Beam, found: StructureResult, year: int) -> None:
    """Draw the failures of one year, by section and failure mode."""
    axes, x = figure.subplots(), np.linspace(0, beam.span / 1000, beam.sections)
    shares = found.hazard.shares[year - 1].reshape(len(MODES), -1)
    bottoms = 0.0, 100 * shares[0]
    for mode, share, bottom, colour in zip(MODES, shares, bottoms, (FE, SIMPLIFIED), strict=True):
        label = f"{say(f'beam.mode_{mode}')}, {100 * share.sum():.1f} %"
        axes.bar(x, 100 * share, 0.8 * x[1], bottom, color=colour, label=label)
    label_axes(axes, Axis(say("beam.axis_span"), "m"), Axis(say("beam.axis_failures")))
    axes.set_ylim(0, 110 * shares.sum(axis=0).max())
    legend_below(figure)


def section_loss(figure: "Figure", found: CorrosionResult) -> None:
    """Draw the loss of bar section over time."""
    axes, ranks = figure.subplots(), list(found.loss_percentiles)
    low, median, high = 100 * np.array(list(found.loss_percentiles.values()))
    band = say("run_plot.band", low=ranks[0], high=ranks[-1])
    axes.fill_between(found.times, low, high, color=FE, alpha=0.15, linewidth=0, label=band)
    axes.plot(found.times, 100 * np.array(found.mean_loss), color=FE, label=say("beam.mean"))
    axes.plot(found.times, median, "--", color=FE, label=say("beam.median"))
    axes.set(xlim=(0, found.times[-1]), xlabel=say("beam.years"))
    axes.set(ylim=(0, None), ylabel=say("beam.axis_loss"))
    legend_below(figure)
