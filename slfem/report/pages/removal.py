"""The page of `slfem removal`."""

import math
from collections.abc import Iterator

from slfem.messages import Message, Text, by_unit_system, in_units, joined, say
from slfem.messages.amounts import at_least, at_most, number_in
from slfem.messages.unit_systems import rounded_up
from slfem.report.figures.removal import draw_depth_scan, draw_profile_with_cut
from slfem.report.page import Chart, Page, PageSection, PageTable
from slfem.report.pages.case_page import finish_case_page
from slfem.report.pages.reliability import sensitivity_notes
from slfem.report.shown_units import rounded_cut_warnings, rounding_notes
from slfem.studies.common.bars import bars_of
from slfem.studies.removal.least_depth import Depths, RemovalResult


def removal_page(result: RemovalResult) -> Page:
    curve, cut, case = result.curve, result.recommended, result.case
    requirements = ("rule", "means", "reliability")
    rows = [_row(say(f"removal.by_{name}"), getattr(result, name)) for name in requirements]
    table = PageTable(
        ("", say("removal.least_depth"), say("removal.passing_depths"), ""), rows, (1,)
    )
    at_bars = [say("removal.ends_at_bars", bars=bars)] if (bars := bars_of(case)) else []
    notes = [say("removal.searched", low=curve.depths[0], high=curve.depths[-1])]
    if cut.peak_at_steel is not None:
        notes.append(say("removal.peak_with_cut", cut=cut, unit=case.chloride_unit))
    caption = "removal.later_profile_caption" if result.start else "removal.profile_caption"
    charts = [
        Chart("cut", say(caption, start=result.start), lambda f: draw_profile_with_cut(f, result)),
        Chart("over-depth", say("removal.scan_caption"), lambda f: draw_depth_scan(f, result), 3.8),
    ]
    scan = list(zip(curve.depths, curve.peak_at_steel, curve.beta, strict=True))
    rounded = rounded_cut_warnings(case, cut.depth, _governing(result).ranges) if cut.depth else []
    page = Page(
        title=case.title,
        subject=say("removal.subject"),
        verdict=joined([result.verdict, *rounded]),
        passes=result.passed,
        sections=[
            PageSection(say("removal.title"), [table, *at_bars], in_terminal=True, part="finding"),
            *_critical_left(result),
            PageSection(
                say("removal.figures_title"),
                [joined(notes), *sensitivity_notes(cut.sensitivities), *charts],
            ),
        ],
        warnings=result.warnings,
        key_notes=rounding_notes(case),
        sheets={"removal": lambda: [("removal_depth", "peak_at_steel", "beta"), *scan]},
    )
    searched = [f"{result.searched}.{key}" for key in ("removal_depth", "thickness")]
    return finish_case_page(page, case, replaced=searched)


def _governing(result: RemovalResult) -> Depths:
    return result.reliability if result.reliability.ranges else result.means


def _critical_left(result: RemovalResult) -> Iterator[PageSection]:
    if left := result.recommended.critical_left:
        content = say("run_plot.chloride", unit=result.case.chloride_unit)
        header = (say("fit.core"), say("run_page.head_depth"), content)
        rows = [
            (each.core or "–", number_in(each.depth, "mm", ".4g"), f"{each.chloride:.3g}")
            for each in left
        ]
        title = say("removal.later_left_title" if result.start else "removal.left_title")
        yield PageSection(title, [PageTable(header, rows, (1, 2))], part="finding")


def _row(name: Text, found: Depths) -> tuple[Text, ...]:
    """The depths that meet one requirement, rounded inwards so that they pass as they are shown."""
    least = "–" if found.depth is None else _least(found.depth)
    ranges = [_range(low, high) for low, high in found.ranges]
    return name, least, say("basis.list", parts=ranges) if ranges else "–", found.note


def _range(low: float, high: float) -> Message:
    """A range of passing depths. One that holds no multiple of 1/8 in is given in decimals."""
    if rounded_up(math.ceil(low), us=True) > high:
        return say("run_page.range", low=number_in(low, "mm"), high=number_in(high, "mm"))
    return say("run_page.range", low=_least(low), high=at_most(high))


def _least(depth: float) -> Message:
    """A least depth, rounded up. In inches it starts from whole mm, as the recommended depth does."""
    return by_unit_system(at_least(depth), in_units(at_least(math.ceil(depth - 1e-9)), "us"))
