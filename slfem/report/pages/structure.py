"""The sections that [corrosion] and [beam] add to the page of a run."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from slfem.case.schema import Case
from slfem.messages import Message, Text, say, wording
from slfem.models.beam.life import Interval, StructureResult
from slfem.models.beam.propagation import CorrosionResult
from slfem.report.figures import run as figures
from slfem.report.page import Cell, Chart, PageSection, PageTable, Rows, format_number
from slfem.studies.run.after_initiation import annual_beta, describe_governing_failure
from slfem.studies.run.assessment import RunResult


def structure_sections(result: RunResult) -> Iterator[PageSection]:
    if result.structure:
        yield from _beam_sections(result.case, result.structure)
    if result.corrosion:
        yield _loss_section(result.case, result.corrosion)


def structure_sheets(result: RunResult) -> dict[str, Callable[[], Rows]]:
    beam, loss = result.structure, result.corrosion
    return {
        **({"annual-beta": lambda: _beta_rows(beam)} if beam else {}),
        **({"section-loss": lambda: _loss_rows(loss)} if loss else {}),
    }


def _beams(found: StructureResult) -> dict[Message, StructureResult]:
    """The beam and, if there is one, its unrepaired twin, by the heads of their columns."""
    if found.unrepaired:
        return {say("beam.repaired"): found, say("beam.unrepaired"): found.unrepaired}
    return {say("beam.title"): found}


def _beam_sections(case: Case, found: StructureResult) -> Iterator[PageSection]:
    beam, beams = case.beam, _beams(found)
    assert beam
    years = sorted({1, math.ceil(case.criteria.service_life), found.years[-1]})
    confidence = say("units.indented", text=say("run_page.row_interval"))
    heads: list[Text] = [say("beam.beta_in_year", year=year) for year in years]
    heads += [say("run_page.row_life", target=beam.target_annual_beta), confidence]
    columns = (_column(each, years, beam.span) for each in beams.values())
    rows = list(zip([*heads, say("beam.governed_by")], *columns, strict=True))
    if found.years_gained_interval:
        rows.append((say("beam.years_gained"), format_number(found.years_gained, "z.1f"), ""))
        rows.append((confidence, _interval(found.years_gained_interval, "z.1f"), ""))
    draw = partial(figures.draw_annual_beta, case=case, beam=beam, beams=beams)
    charts = [Chart("annual-beta", say("beam.caption_beta"), draw)]
    if found.governing:
        year = found.governing.year
        draw = partial(figures.draw_failures, beam=beam, found=found, year=year)
        charts.append(Chart("failures", say("beam.caption_failures", year=year), draw, 2.3))
    samples = found.evaluations
    title = say("beam.title_sampled" if samples > 1 else "beam.title", samples=samples)
    yield PageSection(
        title, [PageTable(("", *beams), rows, (1, 2))], in_terminal=True, part="finding"
    )
    yield PageSection(say("beam.title_over_time"), charts)


def _column(found: StructureResult, years: list[int], span: float) -> Iterator[Text]:
    """One beam's cells: β in each of the `years`, its life with the interval, and what governs."""
    for year in years:
        beta, ends = annual_beta(found, year, equals=""), found.annual_beta_interval[year - 1]
        yield (
            beta
            if found.annual_beta[year - 1] is None
            else say("beam.with_interval", beta=beta, interval=_interval(ends, ".2f"))
        )
    yield wording.life(found.service_life, found.years[-1])
    yield _interval(found.service_life_interval, "z.1f")
    yield describe_governing_failure(found.governing, span) if found.governing else "–"


def _interval(ends: Interval, spec: str) -> Message:
    return say(
        "run_page.range",
        low=format_number(ends[0], spec, "…"),
        high=format_number(ends[1], spec, "…"),
    )


def _loss_section(case: Case, found: CorrosionResult) -> PageSection:
    percentiles = found.loss_percentiles
    asked = sorted({case.criteria.service_life, case.analysis.horizon, *case.analysis.times})
    columns = found.initiated, found.mean_loss, *percentiles.values()
    rows = [
        (f"{time:g}", *(f"{100 * column[found.times.index(time)]:.1f}" for column in columns))
        for time in asked[:: -(len(asked) // 12 + 1)][::-1]
    ]
    header = [say("beam.years"), say("beam.corroding"), say("beam.mean_loss")]
    header += [say("beam.percentile", rank=rank) for rank in percentiles]
    draw = partial(figures.draw_section_loss, found=found)
    chart = Chart("section-loss", say("beam.caption_loss"), draw, 2.6)
    return PageSection(say("beam.title_loss"), [PageTable(header, rows, range(6)), chart])


def _beta_rows(found: StructureResult) -> Rows:
    columns: dict[str, Iterable[Cell]] = {"year": found.years}
    for prefix, each in zip(("", "unrepaired_"), _beams(found).values(), strict=False):
        name, (low, high) = f"{prefix}annual_beta", zip(*each.annual_beta_interval, strict=True)
        columns |= {name: each.annual_beta, f"{name}_low": low, f"{name}_high": high}
    return [list(columns), *zip(*columns.values(), strict=True)]


def _loss_rows(found: CorrosionResult) -> Rows:
    header = ["time", "initiated", "mean_loss", *(f"loss_p{q}" for q in found.loss_percentiles)]
    columns = found.times, found.initiated, found.mean_loss, *found.loss_percentiles.values()
    return [header, *zip(*columns, strict=True)]


def structure_assumptions(case: Case) -> Iterator[Text]:
    if case.corrosion:
        yield say("beam.assumes_corrosion")
    if case.beam:
        yield say("beam.assumes_beam")
    if case.beam and case.repair:
        yield say("beam.assumes_repair")
