"""The figure of `slfem nomogram`, which holds all that is needed to use it alone."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from slfem.messages import Text, for_reader, in_units, say
from slfem.messages.amounts import number_in
from slfem.messages.unit_systems import US_UNITS
from slfem.physics.ageing import REFERENCE_TIME
from slfem.report import drawing
from slfem.report.drawing import INK, LIMIT
from slfem.report.figures.plot import (
    Axis,
    label_axes,
    label_axis,
)
from slfem.report.shown_units import units_of
from slfem.studies.nomogram import ChartReading, NomogramResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_USUAL_TOP = 50.0
"""d_R in mm, past which no buildable cover is enough."""


def draw_nomogram(figure: Figure, result: NomogramResult) -> None:
    grid = figure.add_gridspec(2, 2, height_ratios=(5, 1))
    left = figure.add_subplot(grid[0, 0])
    right, notes = figure.add_subplot(grid[0, 1], sharey=left), figure.add_subplot(grid[1, :])
    units, path = units_of(result.case), result.path
    scale = US_UNITS["m²/s"].from_si(1.0) if units == "us" else 1e12
    coefficients = [scale * each for each in result.coefficients]
    middle = result.curves[len(result.curves) // 2].lengths[-1]
    top = max(min(middle, _USUAL_TOP), 1.25 * path.length if path else 0)
    for curve, colour in zip(result.curves, drawing.shades(len(result.curves)), strict=True):
        left.plot(coefficients, curve.lengths, color=colour, lw=1.1, label=f"{curve.exponent:g}")
    for ray, colour in zip(result.rays, drawing.shades(len(result.rays)), strict=True):
        ends = [ray.offset, ray.offset + ray.slope * top]
        right.plot(ends, [0, top], color=colour, lw=1.1, label=f"{ray.parameter:.3g}")
    drawing.set_plain_log_scale(left)
    left.set_xticks([x * 10.0**n for n in range(-6, 5) for x in (1, 2, 5)])
    left.set(xlim=(coefficients[0], coefficients[-1]), ylim=(0, top))
    label_axes(left, Axis(say(f"nomogram.axis_coefficient_{units}")), Axis("d_R", "mm"))
    two = result.layers == 2
    right.set_xlim(0, None)
    label_axis(right.xaxis, Axis("d_c" if two else say("nomogram.axis_cover"), "mm"))
    right.tick_params(labelleft=False)
    framed = {"frameon": True, "framealpha": 1, "edgecolor": "none"}
    left.legend(title=say("nomogram.legend_exponent"), loc="upper left", **framed)
    parameter = "k_D" if two else f"C_s ({result.case.chloride_unit})"
    right.legend(title=parameter, loc="lower right", **framed)
    for axes in (left, right):
        axes.minorticks_on()
        axes.grid(which="minor", color="#f0f0f0")
        axes.grid(which="major", color="#c8c8c8")
    if path:
        _draw_path(left, right, path, top, scale)
    criteria = result.case.criteria
    code = "nomogram.heading_repair" if two else "nomogram.heading_one_material"
    figure.suptitle(str(say(code, target=criteria.target_beta, life=criteria.service_life)))
    notes.set_axis_off()
    text = "\n".join(
        textwrap.fill(for_reader(in_units(line, units)), 118) for line in _notes(result)
    )
    notes.text(0, 1, text, va="top", fontsize=7.5, color=INK, linespacing=1.5)


def _draw_path(left: Axes, right: Axes, path: ChartReading, top: float, scale: float) -> None:
    """Draw the case's path through the chart. `scale` turns m²/s into the unit of its axis."""
    start, ray = scale * path.coefficient, path.ray
    right.plot([ray.offset, ray.offset + ray.slope * top], [0, top], ":", color=LIMIT, linewidth=1)
    left.plot([start, start, left.get_xlim()[1]], [0, path.length, path.length], color=LIMIT)
    right.plot([0, path.reading, path.reading], [path.length, path.length, 0], color=LIMIT)
    reading = number_in(path.reading, "mm", ".1f")
    for axes, x, label in ((left, start, f"{start:.3g}"), (right, path.reading, reading)):
        axes.annotate(
            str(label), (x, 0), (4, 4), textcoords="offset points", color=LIMIT, weight="bold"
        )


def _notes(result: NomogramResult) -> list[Text]:
    """The lines under the chart: what it holds for, and how to use it."""
    case, factors, exposure = result.case, result.factors, result.case.exposure
    critical, source = case.criteria.critical_chloride.mean, result.factors_source
    contents = f"C_crit = {critical:g}, C_r = {result.initial_at_steel:.3g}"
    if result.layers == 2 and exposure.surface_chloride:
        contents += f", C_s = {exposure.surface_chloride.mean:g}"
    setting = say(
        "nomogram.setting",
        contents=contents,
        unit=case.chloride_unit,
        exposure=exposure,
        source=source,
    )
    divisor = "" if factors["cover"] == 1 else f" / {factors['cover']:g}"
    nominal = {"allowance": factors["allowance"], "divisor": divisor}
    if result.layers == 1:
        return [setting, say("nomogram.use_one_material", **nominal)]
    new, old = factors["diffusion_coefficient"], factors["old_diffusion_coefficient"]
    base = (REFERENCE_TIME / case.criteria.service_life) ** 0.5
    power = f"α_new / {factors['ageing_exponent']:g} − α_old / {factors['old_ageing_exponent']:g}"
    formula = f"k_D = √({new:g} D_new / {old:g} D_old) · {base:.4g} ^ ({power})"
    code = "nomogram.use_repair_with_credit" if case.analysis.credit_age else "nomogram.use_repair"
    return [setting, say(code, formula=formula), say("nomogram.use_layers", **nominal)]
