"""The figures of a plan: for a zone, its condition and its options."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from slfem.messages import Text, say
from slfem.numerics.arrays import Array
from slfem.reliability.distributions import exceedance
from slfem.report.drawing import CONCRETE, FE, GOOD, GREY, INK, LIMIT, SIMPLIFIED, add_legend_below
from slfem.report.figures.plot import (
    Axis,
    draw_bar,
    draw_marks,
    label_axes,
)
from slfem.report.figures.run import chloride_axis, critical_mark
from slfem.report.page import Chart
from slfem.report.plan_options import currency_suffix
from slfem.studies.plan.results import OptionResult, PlanResult, ZoneResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Seven colours in three dashes tell apart the twenty options that a plan may have.
_COLOURS = (GREY, FE, GOOD, SIMPLIFIED, "#cc79a7", "#56b4e9", "#5d3a9b")
_DASHES = ("-", "--", ":")
_LONGEST_NAME = 32
_LOWEST_BETA, _HIGHEST_BETA = -3.0, 5.0
Numbered = Sequence[tuple[int, OptionResult]]


@dataclass(frozen=True)
class _Scale:
    """The axis of β. What lies beyond `low` or `high` goes on a level of its own.

    That level is labelled `below` or `above` and has no number, since none would be true.
    """

    low: int
    high: int
    below: Text
    above: Text

    @property
    def gap(self) -> float:
        return 0.1 * (self.high - self.low)

    def levels(self, betas: Array) -> Array:
        beyond = [betas < self.low, betas > self.high]
        return np.select(beyond, [self.low - self.gap, self.high + self.gap], betas)

    def apply(self, axes: Axes) -> None:
        ticks: dict[float, str] = {beta: str(beta) for beta in range(self.low, self.high + 1)}
        for level, label in (self.low - self.gap, self.below), (self.high + self.gap, self.above):
            if label:
                ticks[level] = str(label)
                axes.axhspan(level - self.gap / 2, level + self.gap / 2, color=CONCRETE, zorder=0)
        axes.set_yticks(list(ticks), [*map(str, ticks.values())])
        axes.set_ylim(min(ticks) - self.gap / 2, max(ticks) + self.gap / 2)


def condition_charts(result: PlanResult, zone: ZoneResult, number: int) -> Iterator[Chart]:
    """The cores and the cover readings side by side, as far as the zone has them."""
    readings = zone.case.concrete.cover.readings
    parts: dict[str, Any] = {"cores": zone.locations, "cover": readings}
    shown = [name for name, values in parts.items() if values]

    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, len(shown), squeeze=False)[0]
        if zone.locations:
            _draw_cores(panels[0], zone, result.chloride_unit)
        if readings:
            _draw_covers(panels[-1], zone)
        add_legend_below(figure)

    if shown:
        caption = say(f"plan_page.caption_{'_and_'.join(shown)}", name=zone.name)
        yield Chart(f"zone-{number}-condition", caption, draw)


def _draw_cores(axes: Axes, zone: ZoneResult, unit: str) -> None:
    for core in zone.locations:
        label = say("plan_page.legend_critical" if core.critical else "plan_page.legend_sound")
        style, colour = ("s-", SIMPLIFIED) if core.critical else ("o-", FE)
        axes.plot(core.depths, core.chloride, style, color=colour, lw=0.9, ms=3, label=label)
    cover, diameter = zone.cover.mean, zone.case.concrete.bar_diameter
    draw_bar(axes, cover, cover + (diameter or 0.0), say("plan_page.legend_bars"))
    draw_marks(axes, critical_mark(zone.case))
    axes.set(xlim=(0, None), ylim=(0, None))
    label_axes(axes, Axis(say("run_plot.depth"), "mm"), chloride_axis(unit))


def _draw_covers(axes: Axes, zone: ZoneResult) -> None:
    """Draw the covers as cumulative shares, which need no bins and show the thin ones that decide."""
    cover = zone.case.concrete.cover
    readings, counts = np.unique(cover.readings, return_counts=True)
    reach = max(3 * cover.sd, 5.0)
    low = max(min(readings[0] - 1, cover.mean - reach), 0)
    high = max(readings[-1] + 1, cover.mean + reach)
    shares = 100 * np.cumsum(counts) / counts.sum()
    label = say("plan_page.legend_readings")
    axes.step([low, *readings, high], [0, *shares, 100], where="post", color=GREY, label=label)
    covers, label = np.linspace(low, high, 200), say("plan_page.legend_distribution")
    axes.plot(covers, 100 * (1 - exceedance(cover, covers)), color=GOOD, label=label)
    axes.set_xlim(low, high)
    label_axes(axes, Axis(say("run_plot.cover"), "mm"), Axis(say("plan_page.axis_share")))


def option_charts(result: PlanResult, zone: ZoneResult, number: int) -> Iterator[Chart]:
    """β over time and, on the same scale beside it, the cost against β."""
    options = [(n, each) for n, each in enumerate(zone.options, 1) if each.can_be_built]
    options = [(n, each) for n, each in options if each.curve]
    priced = [(n, each) for n, each in options if each.cost]

    def draw(figure: Figure) -> None:
        widths = [3, 2] if priced else [1]
        panels = figure.subplots(1, len(widths), sharey=True, squeeze=False, width_ratios=widths)[0]
        scale, target = _beta_scale(zone, options), zone.case.criteria.target_beta
        _draw_beta_over_time(panels[0], zone, options, scale)
        if priced:
            _draw_beta_against_cost(panels[1], priced, scale)
            panels[1].set_xlabel(say("plan_page.axis_cost", currency=currency_suffix(result)))
        for axes in panels:
            label = say("plan_page.legend_target", beta=target)
            axes.axhline(target, color=LIMIT, linewidth=1, label=label)
            scale.apply(axes)
        panels[0].set_ylabel(say("plan_page.axis_beta"))
        add_legend_below(figure, 2)

    if options:
        code = "plan_page.beta_and_cost_caption" if priced else "plan_page.beta_caption"
        height = 3.2 + 0.19 * math.ceil(len(options) / 2 + 1)
        yield Chart(f"zone-{number}-options", say(code, name=zone.name), draw, height)


def _draw_beta_over_time(axes: Axes, zone: ZoneResult, options: Numbered, scale: _Scale) -> None:
    for number, option in options:
        assert option.curve
        label = say("plan_page.numbered", number=number, name=_shortened(option.name))
        if is_chosen := option.name == zone.recommended:
            label = say("plan_page.legend_recommended", label=label)
        axes.plot(
            option.curve.times,
            scale.levels(_betas(option.curve.beta, option.curve.pf)),
            color=_colour(number),
            linestyle=_DASHES[(number - 1) // len(_COLOURS) % len(_DASHES)],
            linewidth=2.6 if is_chosen else 1.3,
            zorder=1.9 if is_chosen else 2,  # A thin line on the same path shows on top of it.
            label=label,
        )
    life = zone.case.criteria.service_life
    axes.axvline(life, color=INK, linestyle=":", lw=1, label=say("plan_page.legend_life"))
    axes.set(xlim=(0, _last_time(zone)), xlabel=say("plan_page.axis_time"))


def _draw_beta_against_cost(axes: Axes, options: Numbered, scale: _Scale) -> None:
    highest = 0.0
    for number, option in options:
        assert option.cost
        at = option.cost.total, scale.levels(_betas([option.beta], [option.pf or 0.0]))[0]
        style: Any = {"mfc": "white", "mec": _colour(number), "mew": 1.6, "clip_on": False}
        axes.plot(*at, "o", markersize=12, zorder=3 + number, **style)
        axes.text(*at, str(number), ha="center", va="center_baseline", size=7, zorder=3.5 + number)
        highest = max(highest, option.cost.total)
    axes.set_xlim(0, 1.1 * highest or 1)
    axes.locator_params(axis="x", nbins=4 if highest < 1e6 else 3)
    axes.xaxis.set_major_formatter("{x:,.10g}")


def _betas(betas: Sequence[float | None], pf: Sequence[float]) -> Array:
    """β as an array, with +∞ where no sample fails and -∞ where all do."""
    values = np.array(betas, float)
    return np.where(np.isnan(values), np.where(np.array(pf) < 0.5, np.inf, -np.inf), values)


def _beta_scale(zone: ZoneResult, options: Numbered) -> _Scale:
    """A range that holds the target, the curves and the bounds on β, within reason."""
    target = zone.case.criteria.target_beta
    curves = [option.curve for _, option in options if option.curve]
    end = _last_time(zone)  # The first point past it still shapes the line that is seen.
    betas = np.concatenate(
        [_betas(each.beta, each.pf)[: bisect_left(each.times, end) + 1] for each in curves]
    )
    bounds = np.array([each.beta_interval for _, each in options if each.beta is None], float)
    known = np.append(betas, bounds)
    known = known[np.isfinite(known)]
    within = [*np.clip(known, _LOWEST_BETA, _HIGHEST_BETA), target - 0.5, target + 0.5]
    low, high = math.floor(min(within)), math.ceil(max(within))
    below = f"< {low}" if (known < low).any() else say("plan_page.all_fail")
    above = f"> {high}" if (known > high).any() else say("plan_page.none_fail")
    return _Scale(
        low, high, below if (betas < low).any() else "", above if (betas > high).any() else ""
    )


def _last_time(zone: ZoneResult) -> float:
    return min(1.25 * zone.case.criteria.service_life, zone.case.analysis.horizon)


def _colour(number: int) -> str:
    return _COLOURS[(number - 1) % len(_COLOURS)]


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
