"""The figures of `slfem fit`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from slfem.messages import say
from slfem.models.cores.ageing import Ageing
from slfem.models.cores.fitted_profile import FittedProfile
from slfem.physics.ageing import reference_coefficient
from slfem.report import drawing
from slfem.report.figures.plot import (
    Axis,
    label_axis,
)
from slfem.report.page import printable
from slfem.studies.fit import FitResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLUMNS = 3


def draw_fitted_profiles(
    figure: Figure,
    shown: tuple[FittedProfile, ...],
    unit: str,
    cover: float | None = None,
    critical: float | None = None,
) -> None:
    """Each profile, above its residuals. The `cover` in mm and the `critical` content are lines."""
    grid = figure.subplots(2, len(shown), sharex="col", squeeze=False, height_ratios=(3, 1))
    for profile, (upper, lower) in zip(shown, grid.T, strict=True):
        _draw_profile(upper, lower, profile)
        if cover is not None:
            label = say("fit.legend_cover", cover=cover)
            upper.axvline(cover, color=drawing.GREY, linestyle=":", label=label)
        if critical is not None:
            label = say("fit.legend_critical", critical=critical, unit=unit)
            upper.axhline(critical, color=drawing.LIMIT, linestyle="--", linewidth=1, label=label)
        # Only now, so that the axes reach the lines too.
        upper.autoscale_view()
        upper.set_ylim(0, 1.05 * upper.get_ylim()[1])
        lower.set_xlim(0, None)
    grid[0, 0].set_ylabel(say("fit.axis_chloride", unit=unit))
    grid[1, 0].set_ylabel(say("fit.axis_residual"))
    drawing.add_legend_below(figure)


def _draw_profile(upper: Axes, lower: Axes, profile: FittedProfile) -> None:
    depths, contents = np.array(profile.depths), np.array(profile.chloride)
    first = len(depths) - profile.points_used
    label = say("run_plot.measured")
    upper.plot(depths[first:], contents[first:], "o", color=drawing.INK, ms=4, label=label)
    if first:
        label = say("fit.legend_left_out")
        upper.plot(depths[:first], contents[:first], "x", color=drawing.LIMIT, label=label)
    if curve := profile.curve:
        x = np.linspace(curve.origin, 1.05 * depths[-1], 100)
        upper.plot(x, curve.content(x), color=drawing.FE, label=say("fit.legend_fitted"))
        lower.axhline(0, color=drawing.FE, linewidth=1)
        lower.plot(depths, np.array(profile.residuals, float), "o", color=drawing.INK, ms=3)
        lower.margins(y=0.2)
    else:
        lower.set_yticks([])
        label = say("fit.no_curve")
        lower.text(0.5, 0.5, str(label), transform=lower.transAxes, ha="center", va="center")
    age = f", {profile.age:.3g} y" if profile.age else ""
    upper.set_title(printable(profile.name[:22]) + age, fontsize=9)
    label_axis(lower.xaxis, Axis(say("run_plot.depth"), "mm"))


def draw_ageing(figure: Figure, result: FitResult, ageing: Ageing) -> None:
    """Draw each profile's D_app over its age, with the curve of the exponent in use."""
    axes = figure.subplots()
    points = [(p.age, p.apparent_diffusion_coefficient) for p in result.profiles]
    ages, coefficients = np.array([point for point in points if point[1]], float).T
    label, many = say("fit.legend_profiles"), len(ages) > 500
    axes.plot(ages, coefficients * 1e12, "o", color=drawing.INK, ms=3, label=label, rasterized=many)
    span = np.array([ages.min() / 1.2, ages.max() * 1.2])
    ratio = reference_coefficient(1.0, span, ageing.exponent, ageing.temperature_factor)
    legend = f"α = {ageing.exponent:.3g} ({ageing.source})"
    axes.plot(span, ageing.diffusion_coefficient / ratio * 1e12, color=drawing.FE, label=legend)
    axes.set(xlabel=say("fit.axis_age"), ylabel="D_app, 10⁻¹² m²/s", ylim=(0, None))
    if coefficients.max() > 30 * coefficients.min():
        axes.set_ylim(coefficients.min() * 0.5e12, coefficients.max() * 2e12)
        drawing.set_plain_log_scale(axes, "y")
    drawing.add_legend_below(figure)
