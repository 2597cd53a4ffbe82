"""The figures of a sweep: lines for one key, contours for two, and ranges for more."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from slfem.messages import Text, joined, say
from slfem.messages.names import heading_of
from slfem.numerics.arrays import Array
from slfem.report import drawing
from slfem.report.drawing import INK, LIMIT
from slfem.report.figures.plot import (
    Axis,
    label_axes,
    label_axis,
)
from slfem.report.page import Chart, printable
from slfem.report.sweep_columns import BETA, DEPTH, LIFE, PEAK, TIME, VALUE, SweepColumn
from slfem.studies.sweep.sweeping import SweepResult
from slfem.studies.sweep.variations import kind_of
from slfem.units.kinds import CHLORIDE_UNIT

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED, _MOST_MARKED, _MOST_PANELS = 60, 30, 3


@dataclass(frozen=True)
class _SweptQuantity:
    """The columns of one quantity. `axes` are those of the grid that have more than one value."""

    result: SweepResult
    columns: list[SweepColumn]
    value_axis: Axis
    target: float | None
    axes: dict[str, tuple[float, ...]]

    def values(self) -> dict[SweepColumn, Array]:
        """The numbers of each column, in the shape of the grid. NumPy turns None into NaN."""
        horizon = _common_horizon(self.result)
        rows = (
            tuple(horizon if each.is_past_horizon(row) else each.get(row) for each in self.columns)
            for row in self.result.rows
        )
        table = np.fromiter(rows, (float, (len(self.columns),)), len(self.result.rows))
        shape = [len(values) for values in self.axes.values()] or [-1]
        return {column: table[:, at].reshape(shape) for at, column in enumerate(self.columns)}

    def key_axis(self, key: str) -> Axis:
        name, kind = heading_of(key), kind_of(key)
        unit = kind.unit if kind else ""
        if unit == CHLORIDE_UNIT:
            return Axis(say("basis.with_unit", name=name, unit=self.result.case.chloride_unit))
        # A scatter of temperature is a difference, to which the offset of °F does not apply.
        return Axis(name, "K" if unit == "°C" and key.endswith(".sd") else unit)

    def mark_target(self, axes: Axes, direction: str = "h") -> None:
        if self.target is not None:
            line = getattr(axes, f"ax{direction}line")
            line(
                self.target, color=LIMIT, linewidth=1, linestyle="-.", label=say("run_plot.target")
            )


def sweep_charts(result: SweepResult, columns: list[SweepColumn]) -> list[Chart]:
    axes = {key: values for key, values in result.axes.items() if len(values) > 1}
    if not all(type(value) in (int, float) for values in axes.values() for value in values):
        axes = {}
    count = len(result.rows)
    draw, caption, height = {
        0: (_draw_by_row, "sweep.by_row", 1.3 + 0.17 * count if count <= _MOST_NAMED else 3.4),
        1: (_draw_lines, "sweep.lines", 3.2),
        2: (_draw_contours, "sweep.contours", 3.2),
    }.get(len(axes), (_draw_ranges, "sweep.ranges", 3.2))
    charts = []
    for name in dict.fromkeys(column.quantity for column in columns):
        if own := [c for c in columns if c.quantity == name and c.has_numbers(result)]:
            words = say(f"sweep.axis_{result.find if name == VALUE else name}")
            value_axis = _value_axis(result, name, words)
            swept = _SweptQuantity(result, own, value_axis, _target(result, name), axes)
            text: Text = say(caption, quantity=words)
            if name in (LIFE, TIME) and (horizon := _common_horizon(result)):
                text = joined([text, say("sweep.drawn_at_horizon", horizon=horizon)])
            charts.append(Chart(name.replace("_", "-"), text, partial(draw, swept), height))
    return charts


def _common_horizon(result: SweepResult) -> float | None:
    """The horizon in years, or None if the rows may differ in it."""
    keys = {"analysis", "analysis.horizon", "analysis.times", "criteria", "criteria.service_life"}
    return None if keys & set(result.keys) else result.case.analysis.horizon


def _value_axis(result: SweepResult, quantity: str, name: Text) -> Axis:
    if quantity in (DEPTH, VALUE):
        return Axis(name, "m²/s" if result.find == "diffusion_coefficient" else "mm")
    if quantity in (LIFE, TIME):
        return Axis(say("run_plot.in_years", name=name))
    if quantity == PEAK and "chloride_unit" not in result.keys:
        return Axis(say("basis.with_unit", name=name, unit=result.case.chloride_unit))
    return Axis(name)


def _target(result: SweepResult, quantity: str) -> float | None:
    """The target for the quantity, if it has one and all rows share it."""
    key = {BETA: "target_beta", LIFE: "service_life"}.get(quantity)
    if key is None or {"criteria", f"criteria.{key}"} & set(result.keys):
        return None
    return getattr(result.case.criteria, key)


def _draw_by_row(swept: _SweptQuantity, figure: Figure) -> None:
    axes, rows = figure.subplots(), swept.result.rows
    numbers, few = np.arange(1, len(rows) + 1), len(rows) <= _MOST_NAMED
    for at, (column, values) in enumerate(swept.values().items()):
        style: Any = {"color": column.colour, "label": column.label, "rasterized": not few}
        axes.plot(values, numbers, "oxs+d^"[at % 6], markersize=5 if few else 2, **style)
    if few:
        names = (
            row.get("name", say("sheets.unnamed_row", row=at)) for at, row in enumerate(rows, 1)
        )
        axes.set_yticks(numbers, [printable(str(name))[:40] for name in names])
    else:
        axes.set_ylabel(str(say("sweep.row")))
    axes.set_ylim(len(rows) + 0.5, 0.5)
    label_axis(axes.xaxis, swept.value_axis)
    swept.mark_target(axes, "v")
    drawing.add_legend_below(figure, 4)


def _draw_lines(swept: _SweptQuantity, figure: Figure) -> None:
    axes, ((key, x),) = figure.subplots(), swept.axes.items()
    order, marker = np.argsort(x), "o" if len(x) <= _MOST_MARKED else ""
    for column, values in swept.values().items():
        style: Any = {"marker": marker, "markersize": 3, "color": column.colour}
        axes.plot(np.take(x, order), values[order], label=column.label, **style)
    axes.update_datalim([(min(x), 0), (max(x), 0)], updatey=False)
    label_axes(axes, swept.key_axis(key), swept.value_axis)
    swept.mark_target(axes)
    drawing.add_legend_below(figure, 4)


def _draw_contours(swept: _SweptQuantity, figure: Figure) -> None:
    from matplotlib.ticker import MaxNLocator

    (x_key, x), (y_key, y) = swept.axes.items()
    fields = dict(list(swept.values().items())[:_MOST_PANELS])
    known = np.concatenate([values[np.isfinite(values)] for values in fields.values()])
    levels = MaxNLocator(10).tick_values(known.min(), max(known.max(), known.min() + 1e-20))
    panels = figure.subplots(1, len(fields), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (column, values) in zip(panels, fields.items(), strict=True):
        z = np.ma.masked_invalid(values[np.ix_(np.argsort(x), np.argsort(y))].T)
        filled = axes.contourf(sorted(x), sorted(y), z, levels, cmap="viridis", alpha=0.7)
        if swept.target is not None and z.min() < swept.target < z.max():
            style: Any = {"colors": INK, "linewidths": 1.2}
            line = axes.contour(sorted(x), sorted(y), z, [swept.target], **style)
            axes.clabel(line, fmt=lambda level: say("sweep.target_contour", value=level))
        axes.set_title(column.label)
        label_axis(axes.xaxis, swept.key_axis(x_key))
        axes.grid(False)
    label_axis(panels[0].yaxis, swept.key_axis(y_key))
    label_axis(figure.colorbar(filled, ax=panels).ax.yaxis, swept.value_axis)


def _draw_ranges(swept: _SweptQuantity, figure: Figure) -> None:
    panels, fields = figure.subplots(1, len(swept.axes), sharey=True), swept.values()
    for at, (axes, (key, x)) in enumerate(zip(panels, swept.axes.items(), strict=True)):
        for column, values in fields.items():
            rest = np.ma.masked_invalid(np.moveaxis(values, at, 0).reshape(len(x), -1))
            rest = rest[np.argsort(x)]
            axes.plot(sorted(x), np.ma.median(rest, 1), color=column.colour, label=column.label)
            axes.fill_between(sorted(x), rest.min(1), rest.max(1), color=column.colour, alpha=0.15)
        axis = swept.key_axis(key)
        wrapped = textwrap.fill(str(axis.name), 24 - len(axis.unit))
        label_axis(axes.xaxis, replace(axis, name=wrapped))
        swept.mark_target(axes)
    label_axis(panels[0].yaxis, swept.value_axis)
    drawing.add_legend_below(figure, 4)
