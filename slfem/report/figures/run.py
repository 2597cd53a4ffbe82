"""The figures of a run: chloride, reliability, carbonation and the beam."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from slfem.case.schema import Case, ChlorideCase, bar_diameter_of
from slfem.case.structure import Beam
from slfem.messages import Message, say
from slfem.messages.names import name_of
from slfem.messages.wording import variable_name
from slfem.models.beam.life import StructureResult
from slfem.models.beam.propagation import CorrosionResult
from slfem.models.beam.system import MODES
from slfem.models.chloride import EARLIEST, SteelHistory
from slfem.models.section.at_means import SectionResult
from slfem.numerics.arrays import Array
from slfem.reliability.estimate import Reliability
from slfem.report import drawing
from slfem.report.drawing import (
    CONCRETE,
    FE,
    GREY,
    INK,
    LAYERS,
    LIMIT,
    MODELS,
    REPAIR,
    SIMPLIFIED,
    add_legend_below,
)
from slfem.report.figures.plot import (
    Axis,
    Envelope,
    Line,
    Mark,
    Plot,
    Span,
    Values,
    draw_plot,
    label_axes,
    label_axis,
)
from slfem.studies.carbonation_reliability import CarbonationReliability
from slfem.studies.common.reliabilities import BAND
from slfem.studies.run.figure_data import Curves, Geometry
from slfem.studies.run.inspections import InspectionComparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROUNDING = 1e-9

_BETA_SHOWN = (-2, 9)


def draw_layers(figure: Figure, case: Case, curves: Curves) -> None:
    """Draw the layers, the face and the bar to scale. A bar without a diameter is only a line."""
    shape, axes, diameter = curves.geometry, figure.subplots(), bar_diameter(case)
    interface, original, steel = shape.interface, shape.original_surface, shape.steel[0]
    end = max(curves.depths[-1], steel + 1.3 * diameter)
    unit, radius = end / 100, diameter / 2
    height = max(20 * unit, 1.4 * diameter)

    def dimension(start: float, stop: float, level: float, name: str) -> None:
        if stop > start:
            axes.plot([start, stop], [level] * 2, "|-", color=INK, linewidth=0.8)
            label = say(f"run_plot.length_{name}", length=stop - start)
            axes.text(stop + unit, level, str(label), va="center")

    axes.fill_between([interface, end], 0, height, color=CONCRETE)
    concrete = say("run_plot.old_concrete" if shape.layers else "mesh.legend_concrete")
    axes.text(end - unit, height - unit, str(concrete), ha="right", va="top")
    for layer in _layers(shape):
        axes.fill_between([layer.start, layer.end], 0, height, color=layer.colour)
        axes.plot([layer.end] * 2, [0, height], color=GREY, linewidth=0.8)
        axes.plot([], [], "s", color=layer.colour, markersize=9, label=layer.name)
    if shape.face > 0:
        axes.fill_betweenx([0, height], 0, shape.face, facecolor="none", edgecolor=GREY,
                           hatch="///", linewidth=0, label=say("run_plot.zone"))  # fmt: skip
    face = say("run_plot.sealed" if shape.sealed else "run_plot.exposed")
    axes.plot([0, 0], [0, height], color=INK if shape.sealed else LIMIT, linewidth=3, label=face)
    if original != 0:
        label = say("run_plot.original_surface")
        axes.plot([original] * 2, [0, height], "--", color=INK, linewidth=1, label=label)
    if diameter:
        bar = steel + radius + 0.5j * height + radius * np.exp(2j * np.pi * np.linspace(0, 1, 61))
        axes.fill(bar.real, bar.imag, color=INK, linewidth=0)
        axes.plot([], [], "o", color=INK, label=say("run_plot.bar", diameter=diameter))
    else:
        axes.plot([steel] * 2, [0, height], color=INK, linewidth=2, label=say("run_plot.front"))
    removed = case.repair.removal_depth.mean if case.repair else 0.0
    dimension(original, original + removed, height + 3 * unit, "removed")
    dimension(original, steel, height + 8 * unit, "original_cover" if interface else "cover")
    dimension(0, interface, -3 * unit, "layers" if case.layer or case.stage else "repair")
    if original != 0:
        dimension(0, steel, -8 * unit, "new_cover")
    axes.set(xlim=(min(original, 0) - 2 * unit, end), ylim=(-11 * unit, height + 11 * unit))
    axes.set_aspect("equal")
    axes.set_yticks([])
    label_axis(axes.xaxis, Axis(say("run_plot.finished_depth"), "mm"))
    axes.spines["left"].set_visible(False)
    axes.grid(False)
    drawing.add_legend_below(figure, 5)


def bar_diameter(case: Case) -> float:
    """The bars' diameter in mm from whichever table gives it, and else 0."""
    corroding = case.corrosion.bar_diameter if case.corrosion else None
    of_beam = case.beam.bar_diameter if case.beam else 0.0
    return bar_diameter_of(case) or (corroding.mean if corroding else of_beam)


def _layers(shape: Geometry) -> Iterator[Span]:
    """The range of depth of each layer, named after its table in the case."""
    front, others = 0.0, cycle(LAYERS)
    for key, thickness in shape.layers.items():
        if thickness > 0:
            colour = REPAIR if key == "repair" else next(others)
            yield Span(name_of(key), front, front + thickness, colour)
        front += thickness


def profiles_plot(case: ChlorideCase, curves: Curves, colours: Iterable[str]) -> Plot:
    """Chloride over depth: grey at the start, and in one of the `colours` for each later time."""
    shape, lines = curves.geometry, []
    for (time, contents), colour in zip(curves.profiles.items(), [GREY, *colours], strict=False):
        name = say("run_plot.after", time=time) if time else say("run_plot.start")
        lines.append(Line(name, curves.depths, contents, colour))
    if case.residual:
        depths = np.array(case.residual.depths) + shape.original_surface
        if (kept := depths >= shape.interface - _ROUNDING).any():
            measured = np.array(case.residual.chloride)[kept]
            lines.append(Line(say("run_plot.measured"), depths[kept], measured, INK, "points"))
    x, y = Axis(say("run_plot.finished_depth"), "mm"), chloride_axis(case.chloride_unit)
    return Plot(x, y, lines, [critical_mark(case)], spans=[*_layers(shape)], bar=shape.steel)


def draw_profiles(figure: Figure, case: ChlorideCase, curves: Curves) -> None:
    axes = figure.subplots()
    draw_plot(axes, profiles_plot(case, curves, drawing.shades(len(curves.profiles) - 1)))
    axes.set(xlim=tuple(curves.depths[[0, -1]]), ylim=(0, None))
    figure.legend(loc="outside right upper")


def steel_plot(
    case: ChlorideCase, histories: Mapping[str, SteelHistory], bands: Sequence[Envelope] = ()
) -> Plot:
    """Chloride at the steel over time, at the mean values, for each model in `histories`."""
    lines = [_model_line(model, each.times, each.contents) for model, each in histories.items()]
    y = Axis(say("run_plot.at_steel", unit=case.chloride_unit))
    return Plot(_time_axis(), y, lines, [critical_mark(case), *time_marks(case)], bands)


def steel_plot_of_run(case: ChlorideCase, curves: Curves, section: SectionResult | None) -> Plot:
    """The chloride at the steel over time, within the band of the samples if there are any."""
    by_fe = {"fe": section.history, "fe_1d": curves.history} if section else {"fe": curves.history}
    bands = [] if curves.band is None else [sample_band(curves.times, curves.band, FE)]
    return steel_plot(case, by_fe, bands)


def draw_at_steel(
    figure: Figure, case: ChlorideCase, curves: Curves, section: SectionResult | None
) -> None:
    plot = steel_plot_of_run(case, curves, section)
    if history := curves.simplified:
        simplified = _model_line("simplified", history.times, history.contents)
        plot = replace(plot, lines=[*plot.lines, simplified])
    _draw_on_two_time_axes(figure, plot, curves.times[1], case.analysis.horizon)
    figure.axes[0].set_ylim(0, None)


def draw_inspections(figure: Figure, case: Case, shown: Sequence[InspectionComparison]) -> None:
    """Draw a panel for each inspection: its points, and the model before and after updating."""
    styles = (say("run_plot.prior"), GREY), (say("run_plot.updated"), MODELS["updated"][1])
    for number, each in enumerate(shown, 1):
        assert each.curves
        axes = figure.add_subplot((len(shown) + 1) // 2, min(len(shown), 2), number)
        depths, *bands = each.curves
        for band, (name, colour) in zip(bands, styles, strict=True):
            axes.fill_between(
                depths, band.low, band.high, color=colour, alpha=0.25, lw=0, label=name
            )
            axes.plot(depths, band.median, color=colour, linewidth=1)
        label = say("run_plot.measured")
        axes.errorbar(each.depths, each.chloride, each.sd, fmt="o", color=INK, ms=4, label=label)
        axes.set(xlim=(0, depths[-1]), ylim=(0, None))
        label_axes(axes, Axis(say("run_plot.depth"), "mm"), chloride_axis(case.chloride_unit))
        axes.set_title(str(say("run_page.at", time=each.age)), fontsize=9)
    drawing.add_legend_below(figure)


def beta_plot(case: Case, lines: Sequence[Line]) -> Plot:
    """Curves of β over time, against the target and the service life."""
    marks = [target_mark(case), *time_marks(case)]
    return Plot(_time_axis(), Axis(say("run_plot.beta")), lines, marks)


def beta_lines(found: Mapping[str, Reliability]) -> list[Line]:
    return [_model_line(model, each.curve.times, each.curve.beta) for model, each in found.items()]


def draw_beta_over_time(figure: Figure, case: Case, found: dict[str, Reliability]) -> None:
    lines, horizon = beta_lines(found), case.analysis.horizon
    if "fe" in found:
        (model, colour), curve = MODELS["fe"], found["fe"].curve
        name = say("run_plot.point_in_time", model=model)
        lines.append(Line(name, curve.times, curve.beta_point_in_time, colour, "dotted"))
    _draw_on_two_time_axes(figure, beta_plot(case, lines), min(EARLIEST, horizon / 100), horizon)


def draw_time_to_critical(figure: Figure, case: Case, found: dict[str, Reliability]) -> None:
    axes = figure.subplots()
    lines = [
        _model_line(model, each.curve.times, 100 * np.array(each.curve.pf))
        for model, each in found.items()
    ]
    draw_plot(axes, Plot(_time_axis(), Axis(say("run_plot.pf")), lines, time_marks(case)))
    axes.set(xlim=(0, case.analysis.horizon), ylim=(0, None))
    drawing.add_legend_below(figure)


def _model_line(model: str, times: Values, values: Values) -> Line:
    name, colour = MODELS[model]
    # Dashed, so that the finite elements show through where the two agree.
    return Line(name, times, values, colour, "dashed" if model == "simplified" else "line")


def draw_sensitivities(figure: Figure, found: dict[str, Reliability]) -> None:
    axes = figure.subplots()
    leading = next(iter(found.values())).sensitivities
    keys = sorted(leading, key=lambda key: abs(leading[key]))
    height = 0.76 / len(found)
    for number, (model, reliability) in enumerate(found.items()):
        name, colour = MODELS[model]
        levels = np.arange(len(keys)) + height * ((len(found) - 1) / 2 - number)
        alphas = [reliability.sensitivities.get(key, 0) for key in keys]
        axes.barh(levels, alphas, height, color=colour, label=name)
    axes.set_yticks(range(len(keys)), [str(variable_name(key)) for key in keys])
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.set(xlim=(-1, 1), xlabel=say("run_plot.alpha"))
    axes.grid(axis="y", visible=False)
    drawing.add_legend_below(figure)


def chloride_axis(unit: str | None) -> Axis:
    return Axis(say("run_plot.chloride", unit=unit))


def sample_band(times: Array, percentiles: Array | Sequence[Array], colour: str) -> Envelope:
    """The band between the first and the last of the `percentiles`, which are those of BAND."""
    name = say("run_plot.band", low=BAND[0], high=BAND[-1])
    return Envelope(name, times, percentiles[0], percentiles[-1], drawing.translucent(colour, 0.15))


def critical_mark(case: ChlorideCase) -> Mark:
    critical = case.criteria.critical_chloride
    name = say("run_plot.mean_critical" if critical.is_random else "run_plot.critical")
    return Mark(name, "y", critical.mean, LIMIT)


def target_mark(case: Case) -> Mark:
    return Mark(say("run_plot.target"), "y", case.criteria.target_beta, LIMIT)


def time_marks(case: Case) -> list[Mark]:
    """Marks at the end of the service life, and at the start of each later stage."""
    life = Mark(say("run_plot.service_life"), "x", case.criteria.service_life, GREY, "dotted")
    starts = [stage.start for stage in case.stage if stage.start]
    return [life, *(Mark(say("run_plot.stage"), "x", start, GREY) for start in starts)]


def _time_axis() -> Axis:
    return Axis(say("run_plot.time"))


def _draw_on_two_time_axes(figure: Figure, plot: Plot, first: float, horizon: float) -> None:
    """Draw on a linear time axis for the late rise, and on a logarithmic one for the early peak."""
    linear, logarithmic = figure.subplots(1, 2, sharey=True, gridspec_kw={"wspace": 0.06})
    drawing.set_plain_log_scale(logarithmic)
    for axes, start in ((linear, 0), (logarithmic, first)):
        axes.set_xlim(start, horizon)
        draw_plot(axes, plot)
    logarithmic.set(xlabel=say("run_plot.log_time"), ylabel="")
    drawing.add_legend_below(figure)


def draw_carbonation_depth(figure: Figure, case: Case, found: CarbonationReliability) -> None:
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
    add_legend_below(figure, 4)


def draw_annual_beta(
    figure: Figure, case: Case, beam: Beam, beams: dict[Message, StructureResult]
) -> None:
    """Draw the annual β of each of the named `beams`, with its interval."""
    axes, life = figure.subplots(), case.criteria.service_life
    for (name, each), colour in zip(beams.items(), (FE, SIMPLIFIED), strict=False):
        axes.plot(
            each.years,
            np.array(each.annual_beta, float),
            color=colour,
            label=say("beam.legend_of", name=name),
        )
        low, high = np.array(each.annual_beta_interval, float).T
        axes.fill_between(each.years, low, high, color=colour, alpha=0.25, linewidth=0)
    axes.axhline(beam.target_annual_beta, color=LIMIT, linewidth=1, label=say("run_plot.target"))
    axes.axvline(life, color=GREY, linestyle=":", label=say("run_plot.service_life"))
    axes.set(xlim=(0, each.years[-1]), ylim=np.clip(axes.get_ylim(), *_BETA_SHOWN))
    axes.set_xlabel(str(say("beam.years_after" if case.repair else "beam.years")))
    axes.set_ylabel(str(say("beam.beta")))
    add_legend_below(figure, 4)


def draw_failures(figure: Figure, beam: Beam, found: StructureResult, year: int) -> None:
    """Draw the failures of one year, by section and failure mode."""
    axes, x = figure.subplots(), np.linspace(0, beam.span / 1000, beam.sections)
    shares = found.hazard.shares[year - 1].reshape(len(MODES), -1)
    bottoms = 0.0, 100 * shares[0]
    for mode, share, bottom, colour in zip(MODES, shares, bottoms, (FE, SIMPLIFIED), strict=True):
        label = say("basis.list", parts=[say(f"beam.mode_{mode}"), f"{100 * share.sum():.1f} %"])
        axes.bar(x, 100 * share, 0.8 * x[1], bottom, color=colour, label=label)
    label_axes(axes, Axis(say("beam.axis_span"), "m"), Axis(say("beam.axis_failures")))
    axes.set_ylim(0, 110 * shares.sum(axis=0).max())
    add_legend_below(figure)


def draw_section_loss(figure: Figure, found: CorrosionResult) -> None:
    """Draw the loss of bar section over time."""
    axes, ranks = figure.subplots(), list(found.loss_percentiles)
    low, median, high = 100 * np.array(list(found.loss_percentiles.values()))
    band = say("run_plot.band", low=ranks[0], high=ranks[-1])
    axes.fill_between(found.times, low, high, color=FE, alpha=0.15, linewidth=0, label=band)
    axes.plot(found.times, 100 * np.array(found.mean_loss), color=FE, label=say("beam.mean"))
    axes.plot(found.times, median, "--", color=FE, label=say("beam.median"))
    axes.set(xlim=(0, found.times[-1]), xlabel=say("beam.years"))
    axes.set(ylim=(0, None), ylabel=say("beam.axis_loss"))
    add_legend_below(figure)
