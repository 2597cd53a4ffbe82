"""A plot as plain data, and drawing it with Matplotlib. The app draws the same data with Plotly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from slfem.messages import Text, say
from slfem.messages.amounts import unit_name
from slfem.numerics.arrays import Array
from slfem.report.drawing import INK

if TYPE_CHECKING:
    import matplotlib.axis
    from matplotlib.axes import Axes

Values = Array | Sequence[float | None]
"""None, like NaN, leaves a gap in a line."""
Stroke = Literal["line", "dashed", "dotted", "points", "joined"]

_STROKES: dict[Stroke, dict[str, Any]] = {
    "line": {},
    "dashed": {"linestyle": (0, (4, 2))},
    "dotted": {"linestyle": ":"},
    "points": {"linestyle": "", "marker": "o", "markersize": 4},
    "joined": {"marker": "o", "markersize": 3},
}


@dataclass(frozen=True)
class Axis:
    """What an axis shows. Its values are in the SI `unit`, which a report in US units converts.

    A unit that is never converted, such as years or that of chloride, is part of the `name`.
    """

    name: Text
    unit: str = ""

    @property
    def label(self) -> Text:
        if not self.unit:
            return self.name
        return say("basis.with_unit", name=self.name, unit=unit_name(self.unit))


@dataclass(frozen=True)
class Line:
    """A series of points. Without a `colour` it takes the next of the default ones."""

    name: Text
    x: Values
    y: Values
    colour: str | None = None
    stroke: Stroke = "line"


@dataclass(frozen=True)
class Envelope:
    """The shaded band between a `low` and a `high` curve."""

    name: Text
    x: Array
    low: Array
    high: Array
    colour: str


@dataclass(frozen=True)
class Mark:
    """A straight line across the plot, `at` a value of one `axis`."""

    name: Text
    axis: Literal["x", "y"]
    at: float
    colour: str
    stroke: Stroke = "line"


@dataclass(frozen=True)
class Span:
    """A shaded range of x."""

    name: str
    start: float
    end: float
    colour: str


@dataclass(frozen=True)
class Plot:
    """What one pair of axes shows. `bar` is the front and the back of the steel on the x axis."""

    x: Axis
    y: Axis
    lines: Sequence[Line]
    marks: Sequence[Mark] = ()
    bands: Sequence[Envelope] = ()
    spans: Sequence[Span] = ()
    bar: tuple[float, float] | None = None


def draw_plot(axes: Axes, plot: Plot) -> None:
    """Draw the plot. The limits of the axes and the legend are left to the caller."""
    for span in plot.spans:
        axes.axvspan(span.start, span.end, color=span.colour, lw=0, zorder=0, label=span.name)
    for band in plot.bands:
        axes.fill_between(band.x, band.low, band.high, color=band.colour, lw=0, label=band.name)
    for line in plot.lines:
        x, y = np.array(line.x, float), np.array(line.y, float)
        axes.plot(x, y, color=line.colour, label=line.name, **_STROKES[line.stroke])
    if plot.bar:
        draw_bar(axes, *plot.bar, say("mesh.legend_steel"))
    draw_marks(axes, *plot.marks)
    label_axes(axes, plot.x, plot.y)


def draw_marks(axes: Axes, *marks: Mark) -> None:
    for mark in marks:
        draw = axes.axvline if mark.axis == "x" else axes.axhline
        width = 1 if mark.stroke == "line" else 1.5  # A broken line looks fainter.
        draw(mark.at, color=mark.colour, lw=width, label=mark.name, **_STROKES[mark.stroke])


def draw_bar(axes: Axes, front: float, back: float, name: Text) -> None:
    """Draw a line at the front of the steel, and shade the bar if it has a diameter."""
    axes.axvline(front, color=INK, linewidth=1, label=name)
    if back > front:
        axes.axvspan(front, back, color=INK, alpha=0.15, linewidth=0)


def label_axes(axes: Axes, x: Axis, y: Axis) -> None:
    label_axis(axes.xaxis, x)
    label_axis(axes.yaxis, y)


def label_axis(drawn: matplotlib.axis.Axis, axis: Axis) -> None:
    """Label an axis, and record its unit on it for `us_axes.convert_axes`."""
    drawn.set_label_text(str(axis.label))
    # Not by `set_units`, which would fit the limits again, to the lines alone.
    drawn.units = axis.unit or None
