"""The tables and the figure of docs/cracks.md. Each table is rows of cells, header first.

`coefficient` is slfem's default for diffusion in a crack, in m²/s.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from research.cracks.comparison import (
    CRITICAL_CONTENT,
    MAP_CRACK_WIDTH,
    TIDAL_FT,
    USUAL_WIDTH,
    WET_FT,
    CoreSlice,
    cross_validated_predictions,
    fitted_coefficient,
    in_height_range,
    predicted_map,
    predictions,
    replace_in_each,
    score,
    skyway_concrete,
    slices_of,
)
from research.cracks.cores import BridgeCore, MapPoint
from research.cracks.whipple import content_near_crack
from slfem.numerics.arrays import Array
from slfem.report.drawing import FE, GOOD, GREY, INK, LIMIT, SIMPLIFIED, set_plain_log_scale
from slfem.report.page import Chart

HEIGHTS = {
    "wet, up to 1.8 m": (-math.inf, WET_FT),
    "of those, up to 0.5 m": (-math.inf, TIDAL_FT),
    "of those, 0.5 to 1.8 m": (TIDAL_FT, WET_FT),
    "dry, from 5.5 m": (WET_FT, math.inf),
}
_SCORE_HEADINGS = "Bias", "Error", "Under half", "Missed", "False alarms"
_CONTENT_RANGE = (0.01, 30)
_STYLES = (
    ("up to 0.5 m", FE, "o"),
    ("0.5 to 1.8 m", SIMPLIFIED, "s"),
    ("from 5.5 m", GOOD, "^"),
)


def _score_cells(slices: list[CoreSlice], predicted: Array) -> Sequence[object]:
    found = score(slices, predicted)
    counts = found.under_half, found.missed, found.false_alarms
    return f"{found.bias:.2f}", f"{found.error:.1f}", *counts


def scores_by_height(cores: list[BridgeCore], coefficient: float) -> Iterator[Sequence[object]]:
    yield "Above high tide", "Bridges, cores, slices, critical", "Model", *_SCORE_HEADINGS
    for name, limits in HEIGHTS.items():
        slices = in_height_range(slices_of(cores), *limits)
        bridges = {each.core.bridge for each in slices}
        critical = sum(each.measured > CRITICAL_CONTENT for each in slices)
        counts = len(bridges), len({each.core for each in slices}), len(slices), critical
        ignored = _score_cells(slices, predictions(slices, 0))
        yield name, ", ".join(map(str, counts)), "crack ignored", *ignored
        yield "", "", "default", *_score_cells(slices, predictions(slices, coefficient))
        if len(bridges) > 1:
            model = f"fitted ({fitted_coefficient(slices):.1e}), bridge left out"
            yield "", "", model, *_score_cells(slices, cross_validated_predictions(slices))


def scores_by_bridge(cores: list[BridgeCore], coefficient: float) -> Iterator[Sequence[object]]:
    yield "Bridge, wet", "Slices", *_SCORE_HEADINGS
    wet = in_height_range(slices_of(cores), -math.inf, WET_FT)
    for bridge in sorted({each.core.bridge for each in wet}):
        slices = [each for each in wet if each.core.bridge == bridge]
        yield bridge, len(slices), *_score_cells(slices, predictions(slices, coefficient))


def scores_by_assumption(cores: list[BridgeCore], coefficient: float) -> Iterator[Sequence[object]]:
    """The scores on the wet cores when one assumption at a time is changed."""

    def wet(**how: bool) -> list[CoreSlice]:
        return in_height_range(slices_of(cores, **how), -math.inf, WET_FT)

    usual, sound = wet(), wet(cracked=False)
    measured = [each for each in usual if each.core.width]
    on_wall = [
        content_near_crack(each.concrete, each.width, coefficient, each.depth, 0.0)
        for each in usual
    ]
    variants = {
        "the report's fits of the sound cores": wet(use_report_fits=True),
        "cores of 25 mm": replace_in_each(usual, diameter=25),
        "cores of 100 mm": replace_in_each(usual, diameter=100),
        "only cracks with a measured width": measured,
    }
    yield "Check, wet", "Slices", *_SCORE_HEADINGS
    for name, slices in variants.items():
        yield name, len(slices), *_score_cells(slices, predictions(slices, coefficient))
    yield (
        "ten times the default",
        len(usual),
        *_score_cells(usual, predictions(usual, 10 * coefficient)),
    )
    yield "the content on the crack's wall", len(usual), *_score_cells(usual, np.array(on_wall))
    yield (
        "measured widths, fitted",
        len(measured),
        *_score_cells(measured, cross_validated_predictions(measured)),
    )
    alike = replace_in_each(measured, width=USUAL_WIDTH)
    yield (
        "the same, all at one width",
        len(alike),
        *_score_cells(alike, cross_validated_predictions(alike)),
    )
    yield (
        "sound cores, from their neighbours",
        len(sound),
        *_score_cells(sound, predictions(sound, 0)),
    )


def core_map_table(
    points: list[MapPoint], cores: list[BridgeCore], coefficient: float
) -> Iterator[Sequence[object]]:
    yield "Core 543: depth (mm)", "From the crack (mm)", "Measured", "Default", "Crack ignored"
    models = [predicted_map(points, cores, each) for each in (coefficient, 0)]
    for point, *predicted in sorted(zip(points, *models, strict=True), key=lambda row: row[0][1]):
        distance, depth, measured = point
        yield f"{depth:.0f}", f"{distance:.0f}", *(f"{c:.1f}" for c in (measured, *predicted))


def chart(points: list[MapPoint], cores: list[BridgeCore], coefficient: float) -> Chart:
    return Chart("cracks-florida", "", partial(_draw, points, cores, coefficient), 3.1)


def _draw(
    points: list[MapPoint], cores: list[BridgeCore], coefficient: float, figure: Figure
) -> None:
    ignored, modelled, mapped = figure.subplots(1, 3)
    _draw_against_measured(ignored, cores, 0, "Crack ignored")
    _draw_against_measured(modelled, cores, coefficient, "Crack model")
    _draw_core_map(mapped, points, cores, coefficient)
    ignored.set_ylabel("Predicted (kg/m³)")
    entries = ignored.get_legend_handles_labels()
    figure.legend(*entries, title="Above high tide", loc="outside lower left", ncols=3)


def _draw_against_measured(
    axes: Axes, cores: list[BridgeCore], crack_coefficient: float, title: str
) -> None:
    for limits, (label, colour, marker) in zip(list(HEIGHTS.values())[1:], _STYLES, strict=True):
        slices = in_height_range(slices_of(cores), *limits)
        measured = [each.measured for each in slices]
        predicted = np.maximum(predictions(slices, crack_coefficient), _CONTENT_RANGE[0])
        axes.scatter(
            measured, predicted, 10, colour, marker=marker, label=label, lw=0, clip_on=False
        )
    axes.plot(_CONTENT_RANGE, _CONTENT_RANGE, color=INK, lw=0.8)
    axes.axhline(CRITICAL_CONTENT, color=LIMIT, lw=0.6, ls=":")
    axes.axvline(CRITICAL_CONTENT, color=LIMIT, lw=0.6, ls=":")
    axes.text(0.97, 0.03, "unsafe", color=GREY, ha="right", transform=axes.transAxes)
    set_plain_log_scale(axes, "x")
    set_plain_log_scale(axes, "y")
    axes.set(title=title, xlabel="Measured (kg/m³)", xlim=_CONTENT_RANGE, ylim=_CONTENT_RANGE)


def _draw_core_map(
    axes: Axes, points: list[MapPoint], cores: list[BridgeCore], coefficient: float
) -> None:
    concrete, distances = skyway_concrete(cores), np.linspace(0, 25.4, 50)
    depths = sorted({depth for _, depth, _ in points})
    for depth, colour in zip(depths, (GREY, "#cc79a7", INK), strict=True):
        measured = [(distance, value) for distance, at, value in points if at == depth]
        axes.plot(*zip(*measured, strict=True), "o", color=colour, ms=3.5)
        predicted = content_near_crack(concrete, MAP_CRACK_WIDTH, coefficient, depth, distances)
        axes.plot(distances, predicted, color=colour, lw=1, label=f"{depth:.0f} mm deep")
    axes.set(xlabel="From the crack (mm)", ylabel="Chloride (kg/m³)", ylim=(0, 36))
    axes.set_title("Core 543")
    axes.legend(labelspacing=0.1, borderaxespad=0)
