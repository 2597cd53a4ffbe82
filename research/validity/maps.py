"""The figures of docs/validity.md."""

from functools import partial

import numpy as np
from scipy import stats

from research.validity.tables import EFFECTS, effect
from slfem.report.drawing import INK
from slfem.report.page import Chart

_FEWEST = 5
_LEFT = "Most chloride left (% of binder)", [0, 0.2, 0.4, 0.7, 1, 1.5, 2, 5]
_REMAINING = "Old cover left (mm)", [-20, 0, 10, 20, 30, 40, 55, 90]
_AT_STEEL = "C_r (% of binder)", [0, 0.02, 0.1, 0.2, 0.3, 0.4, 0.7]


def charts(repairs):
    return [
        Chart("validity-gap", "", partial(_gaps, repairs), 3.1),
        Chart("validity-effects", "", partial(_effects, repairs), 5.8),
    ]


def _gaps(repairs, figure):
    place = (_LEFT, repairs.left), (_REMAINING, repairs.cover - repairs.removal)
    life = repairs.result("fe", "life")
    years = repairs.result("simplified", "life") - life
    timed = repairs.plausible & (life < 2 * repairs.value("criteria.service_life"))
    first, second = figure.subplots(1, 2)
    _map(first, "β too high by", *place, repairs.gap, repairs.plausible)
    _map(second, "Life too long by (years)", *place, years, timed, 100, 0)


def _effects(repairs, figure):
    left = _LEFT, repairs.left
    remaining = _REMAINING, repairs.cover - repairs.removal
    old, new = (repairs.value(f"{part}.ageing_exponent") for part in ("concrete", "repair"))
    exponents = ("Exponent, repair less concrete", [-0.35, -0.1, 0, 0.1, 0.2, 0.3, 0.45]), new - old
    scatter = (
        ("sd of the cover (mm)", [3, 4, 5, 6, 7, 8, 9, 10]),
        repairs.value("concrete.cover.sd"),
    )
    at_steel = _AT_STEEL, repairs.content(repairs.cover) * repairs.partial
    places = {
        "redistribution": (left, remaining),
        "cover_scatter": (at_steel, scatter),
        "unequal_ageing": (exponents, remaining),
    }
    panels = figure.subplots(2, 2).ravel()
    for axes, (name, place) in zip(panels, places.items(), strict=False):
        _map(
            axes,
            f"{EFFECTS[name].capitalize()} alone",
            *place,
            effect(repairs, name),
            repairs.plausible,
        )
    last = effect(repairs, "all") - effect(repairs, "all_but_first_passage")
    _map(
        panels[-1], "First passage, after all others", at_steel, remaining, last, repairs.plausible
    )


def _map(axes, title, x, y, values, chosen, most=1.5, decimals=2):
    """The 90th percentile in each cell that has enough repairs."""
    ((x_label, x_edges), x_values), ((y_label, y_edges), y_values) = x, y
    cells = stats.binned_statistic_2d(
        y_values[chosen],
        x_values[chosen],
        values[chosen],
        lambda found: np.percentile(found, 90) if len(found) >= _FEWEST else np.nan,
        [y_edges, x_edges],
    ).statistic
    axes.pcolormesh(cells, cmap="RdBu_r", vmin=-most, vmax=most)
    for (row, column), value in np.ndenumerate(cells):
        if np.isfinite(value):
            colour = "white" if abs(value) > 0.6 * most else INK
            text = f"{value:z.{decimals}f}"
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=8, color=colour)
    axes.set_xticks(range(len(x_edges)), map(str, x_edges))
    axes.set_yticks(range(len(y_edges)), map(str, y_edges))
    axes.set(title=title, xlabel=x_label, ylabel=y_label)
    axes.grid(False)
