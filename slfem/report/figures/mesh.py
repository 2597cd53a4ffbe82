"""Figures on the mesh of a section: its groups, and the contours of the chloride."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from slfem.case.schema import ChlorideCase
from slfem.messages import Message, say, wording
from slfem.models.section.at_means import SectionResult
from slfem.report.drawing import CONCRETE, FE, GREY, INK, LIMIT
from slfem.report.figures.plot import (
    Axis,
    label_axes,
    label_axis,
)
from slfem.solvers.dolfinx.plot_data import GroupShapes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_REPAIR = "#a9cfe8"
"""Darker than elsewhere, since in 3D it is seen through the concrete."""
_MOST_PANELS = 4
_LEVELS = (1 / 12, 1 / 6, 1 / 3, 2 / 3, 1, 1.5, 2, 3, 4)
"""The contour levels, as multiples of the critical content."""


def draw_groups(figure: Figure, shapes: GroupShapes) -> None:
    """Draw the groups of a user's mesh so that a missing face shows."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    legend: dict[Message, Any] = {
        say("mesh.legend_concrete"): Patch(facecolor=CONCRETE, edgecolor=GREY)
    }
    if len(shapes.repair):
        legend[say("mesh.legend_repair")] = Patch(facecolor=_REPAIR, edgecolor=GREY)
    legend[say("mesh.legend_exposed")] = Line2D([], [], color=LIMIT, linewidth=3)
    legend[say("mesh.legend_steel")] = Line2D([], [], color=INK, linewidth=3)
    if len(shapes.crack):
        legend[say("mesh.legend_crack")] = Line2D([], [], color=FE, linewidth=2)
    if shapes.exposed.shape[2] == 2:
        legend[say("mesh.legend_sealed")] = Line2D([], [], color=GREY, linewidth=1)
        _draw_plane(figure, shapes)
    else:
        _draw_solid(figure, shapes)
    figure.legend(
        legend.values(), [*map(str, legend)], loc="outside lower center", ncols=len(legend)
    )


def _draw_plane(figure: Figure, shapes: GroupShapes) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    axes = figure.subplots()
    for cells, colour in ((shapes.concrete, CONCRETE), (shapes.repair, _REPAIR)):
        # As an image, so that the file stays small however fine the mesh is.
        polygons = PolyCollection(list(cells), facecolor=colour, edgecolor="white", linewidth=0.2)
        polygons.set_rasterized(True)
        axes.add_collection(polygons)
    for facets, colour, width in (
        (shapes.sealed, GREY, 1),
        (shapes.steel, INK, 2),
        (shapes.exposed, LIMIT, 3),
        (shapes.crack, FE, 2),
    ):
        lines = LineCollection(list(facets), colors=colour, linewidths=width, capstyle="round")
        axes.add_collection(lines)
    axes.autoscale_view()
    axes.set_aspect("equal")
    label_axes(axes, Axis("x", "mm"), Axis("y", "mm"))
    axes.grid(visible=False)


def _draw_solid(figure: Figure, shapes: GroupShapes) -> None:
    """Draw two views from opposite corners, so that every face is seen from outside in one."""
    from matplotlib.colors import to_rgba
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

    layers = (
        (shapes.concrete, to_rgba(GREY, 0.1)),
        (shapes.repair, to_rgba(_REPAIR, 0.45)),
        (shapes.exposed, to_rgba(LIMIT, 0.6)),
        (shapes.steel, to_rgba(INK)),
        (shapes.crack, to_rgba(FE, 0.6)),
    )
    # In one collection, so that the triangles of all groups are sorted by depth together.
    triangles = np.concatenate([each for each, _ in layers])
    colours = np.concatenate([np.tile(colour, (len(each), 1)) for each, colour in layers])
    low, high = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    figure.set_layout_engine("constrained", w_pad=0.2)
    for place, (elevation, azimuth) in enumerate([(25, -55), (-25, 125)], start=1):
        axes: Any = figure.add_subplot(1, 2, place, projection="3d", proj_type="ortho")
        surface = Poly3DCollection(triangles, facecolors=colours, linewidths=0, antialiased=False)
        surface.set_rasterized(True)
        axes.add_collection3d(surface)
        for name, start, end in zip("xyz", low, high, strict=True):
            axes.set(**{f"{name}lim": (start, end)})
            label_axis(axis := getattr(axes, f"{name}axis"), Axis(name, "mm"))
            axis.labelpad = 2 if name == "z" else 12
            axes.locator_params(axis=name, nbins=3)
        axes.set_box_aspect(high - low, zoom=0.72)
        axes.patch.set_visible(False)  # It would cover the labels of the view beside it.
        axes.view_init(elevation, azimuth)
        axes.grid(visible=False)


def draw_contours(figure: Figure, case: ChlorideCase, found: SectionResult) -> None:
    """Draw the chloride at the means, at a few times. A solid is cut through its hot spot."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import BoundaryNorm
    from matplotlib.tri import Triangulation

    assert found.fields and case.section
    spot, every = found.hot_spot, found.fields.each
    rows = np.unique(np.linspace(0, len(every) - 1, _MOST_PANELS).round().astype(int))
    fields = [every[row].flat(spot.z or 0) for row in rows]
    points = np.vstack([field.points for field in fields])
    low, high = points.min(axis=0), points.max(axis=0)
    has_far_field, cover = case.section.shape not in ("mesh", "circle"), case.concrete.cover.mean
    if has_far_field:
        reach = found.steel_points[:, :2].max(axis=0) + cover
        high = np.minimum(high, reach if case.section.bar_diameter else [reach[0], 2.5 * cover])
        if case.section.shape == "crack":  # Leave a margin, so that the axis does not hide it.
            low[0] -= 0.04 * high[0]
    width, height = high - low
    columns = 1 if width > 3.2 * height else len(rows) if width < 0.8 * height else 2
    shape = -(-len(rows) // columns), columns
    grid = figure.subplots(*shape, sharex=True, sharey=True, squeeze=False)
    critical = case.criteria.critical_chloride.mean
    levels = critical * np.array(_LEVELS)
    norm = BoundaryNorm(levels, 256, extend="both")
    for axes, field in zip(grid.flat, fields, strict=False):
        mesh = Triangulation(field.points[:, 0], field.points[:, 1], field.cells)
        values, outlines = field.values, field.outlines()
        # At the start the repair is salt-free, and only its edge nodes would colour it.
        mesh.set_mask(None if field.time else field.is_repair)
        filled = axes.tricontourf(mesh, values, levels, norm=norm, cmap="YlOrRd", extend="both")
        if values.min() < critical < values.max():
            axes.tricontour(mesh, values, [critical], colors=INK, linewidths=0.9, linestyles="--")
        axes.add_collection(LineCollection(list(outlines), colors=INK, linewidths=0.6))
        if spot.z is None or case.section.shape == "crack":  # Its plane is then seen edge on.
            crack = LineCollection(list(field.crack[:, :, :2]), colors=INK, linewidths=1.8)
            axes.add_collection(crack, autolim=False)
        axes.plot(spot.x, spot.y, "x", color=FE, markersize=7, markeredgewidth=2, clip_on=False)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        title = wording.years(field.time) if field.time else say("run_page.start")
        axes.set_title(title, fontsize=9)
        axes.grid(visible=False)
    for axes in grid.flat[len(rows) :]:
        axes.set_axis_off()
    if has_far_field:
        grid[0, 0].invert_yaxis()
    for axes in grid[-1]:
        label_axis(axes.xaxis, Axis("x", "mm"))
    for axes in grid[:, 0]:
        label_axis(axes.yaxis, Axis("y", "mm"))
    figure.set_layout_engine("compressed")
    label = say("run_plot.chloride", unit=case.chloride_unit)
    figure.colorbar(filled, ax=grid, label=label, shrink=0.7, format="%.2g")
