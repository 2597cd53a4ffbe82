"""The look that all figures share, and turning one into a file.

Matplotlib takes longer to import than most runs take to compute, so it is imported late.
"""

from __future__ import annotations

import io
import textwrap
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from slfem.messages import Message, for_reader, in_units, say
from slfem.report.page import Chart, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
FE, SIMPLIFIED, LIMIT, GOOD = "#0072b2", "#e69f00", "#d55e00", "#009e73"
INK, GREY, REPAIR, CONCRETE = "#222222", "#777777", "#dcebf5", "#ececec"
LAYERS = ("#f6e8c8", "#dff0e3", "#eedff0")
MODELS: dict[str, tuple[Message, str]] = {
    "fe": (say("page.fe"), FE),
    "fe_1d": (say("page.fe_1d"), GOOD),
    "simplified": (say("page.simplified"), SIMPLIFIED),
    "updated": (say("page.updated"), "#cc79a7"),
    "chloride": (say("page.chloride"), FE),
    "carbonation": (say("page.carbonation"), GOOD),
    "initiation": (say("page.initiation"), INK),
}
"""The label and the colour of each model's curves."""
WIDTH = 7.2
_STAMP_WIDTH = 130

_STYLE: Any = {
    "font.size": 9,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e3e3e3",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "svg.hashsalt": "slfem",
    "pdf.fonttype": 42,
}
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def draw_chart(chart: Chart) -> Figure:
    """The chart in its units, and worded for the reader."""
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    from slfem.report.us_axes import convert_axes

    figure = Figure(figsize=(WIDTH, chart.height), layout="constrained")
    chart.draw(figure)
    if chart.units == "us":
        convert_axes(figure)
    if chart.as_pdf and chart.stamp:
        stamp = textwrap.fill(chart.stamp, _STAMP_WIDTH)
        figure.supxlabel(stamp, x=0.01, ha="left", fontsize=6.5, color=GREY)
    for label in figure.findobj(Text):
        label.set_text(printable(for_reader(in_units(label.get_text(), chart.units))))
    return figure


def render_chart(chart: Chart, kind: str = "svg") -> bytes:
    """The chart as an SVG or PDF file. It holds no date, so the same chart gives the same bytes."""
    import matplotlib as mpl

    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = draw_chart(chart)
        file = io.BytesIO()
        figure.savefig(file, format=kind, dpi=150, metadata=_UNDATED.get(kind))
    if kind == "svg":  # Tick labels get their text only while saving, and must be valid XML too.
        return printable(file.getvalue().decode()).encode()
    return file.getvalue()


def shades(count: int) -> list[str]:
    """Colours for an ordered family of curves, from light to dark."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    return [to_hex(each) for each in colormaps["viridis"](np.linspace(0.85, 0, count))]


def translucent(colour: str, opacity: float) -> str:
    """A colour "#rrggbb" as "#rrggbbaa", which Matplotlib and Plotly both read."""
    return f"{colour}{round(255 * opacity):02x}"


def set_plain_log_scale(axes: Axes, which: str = "x") -> None:
    """Make an axis logarithmic, with tick labels such as 100 in place of 10²."""
    getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")


def add_legend_below(figure: Figure, columns: int = 3) -> None:
    """Add one legend for all axes, where it cannot cover a curve."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)
