"""The figures of a design, and of the calibration of its partial factors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from slfem.case.schema import as_chloride_case, quantities
from slfem.messages import say
from slfem.messages.names import heading_of
from slfem.report import drawing
from slfem.report.drawing import (
    FE,
    GOOD,
    GREY,
    INK,
    LIMIT,
    SIMPLIFIED,
    add_legend_below,
    set_plain_log_scale,
)
from slfem.report.figures.plot import Axis, draw_marks, label_axis
from slfem.report.figures.run import critical_mark
from slfem.report.shown_units import as_built
from slfem.studies.calibrate.calibration import CalibrationResult
from slfem.studies.common.unknowns import describe_found
from slfem.studies.design.searched_design import method_name
from slfem.studies.design.sizing import DesignResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKS = {"fe": (FE, "--"), "simplified": (SIMPLIFIED, "--"), "partial_factors": (GOOD, "-.")}


def draw_design_scan(figure: Figure, result: DesignResult) -> None:
    """Draw β, or else the peak at the steel, over the designed value, with each method's answer."""
    scan, case, axes = result.scan, as_chloride_case(result.case), figure.subplots()
    assert scan
    is_length = result.find in ("cover", "thickness")
    axes.plot(scan.values, np.array(scan.results, float), "o-", color=INK, linewidth=1.2, ms=3)
    for method, (colour, dashes) in _MARKS.items():
        if (value := getattr(result, method).value) is not None:
            facts = {"method": method_name(method), "value": describe_found(value, result.find)}
            axes.axvline(
                as_built(case, value) if is_length else value,
                color=colour,
                ls=dashes,
                label=say("design.legend_by", **facts),
            )
    if own := quantities(case).get(result.key):
        axes.axvline(own.mean, color=GREY, linestyle=":", label=say("design.legend_stated"))
    if scan.is_beta:
        label = say("plan_page.legend_target", beta=case.criteria.target_beta)
        axes.axhline(case.criteria.target_beta, color=LIMIT, linewidth=1, label=label)
        axes.set_ylabel(str(say("run_plot.beta")))
    else:
        draw_marks(axes, critical_mark(case))
        axes.set(ylim=(0, None), ylabel=say("removal.axis_peak", unit=case.chloride_unit))
    if not is_length:
        set_plain_log_scale(axes)
    unit = "m²/s" if result.find == "diffusion_coefficient" else "mm"
    label_axis(axes.xaxis, Axis(heading_of(result.key), unit))
    add_legend_below(figure)


def draw_beta_by_case(figure: Figure, result: CalibrationResult) -> None:
    axes, numbers = figure.subplots(), range(1, len(result.cases) + 1)
    for model, marker in (("fe", "o"), ("simplified", "x")):
        name, colour = drawing.MODELS[model]
        betas = np.array([getattr(row, f"beta_{model}") for row in result.cases], float)
        axes.plot(numbers, betas, marker, color=colour, label=name)
    label = say("run_plot.target")
    axes.axhline(result.target_beta, color=drawing.LIMIT, linewidth=1, label=label)
    axes.set(xlabel=say("calibration.axis_case"), ylabel=say("run_plot.beta"))
    axes.set_xticks(numbers[:: len(numbers) // 25 + 1])
    drawing.add_legend_below(figure)
