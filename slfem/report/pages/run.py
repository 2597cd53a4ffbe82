"""The page of `slfem run`."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from slfem.case.schema import ChlorideCase, as_chloride_case
from slfem.messages import say, wording
from slfem.reliability.estimate import Reliability
from slfem.report.figures import run as figures
from slfem.report.page import Cell, Chart, Page, Rows, Section, Table, number
from slfem.report.pages import reliability
from slfem.report.pages.carbonation import carbonation_page, with_carbonation
from slfem.report.pages.case_page import on_case
from slfem.report.pages.finding import finding, time_to_critical
from slfem.report.pages.section import section_parts
from slfem.report.pages.structure import structure_assumptions, structure_parts, structure_sheets
from slfem.report.pages.timeline import timeline_part
from slfem.report.pages.updating import inspections_part, remaining_life_part
from slfem.studies.common.reliabilities import BAND, MODEL_NAMES
from slfem.studies.run.assessment import RunResult
from slfem.studies.run.figure_data import Curves

_MOST_TIME_ROWS = 12


def run_page(result: RunResult) -> Page:
    if result.deterministic is None:
        return carbonation_page(result)
    page = _chloride_page(result)
    if result.carbonation:
        page = with_carbonation(page, result)
    return on_case(page, result.case, structure_assumptions(result.case))


def _chloride_page(result: RunResult) -> Page:
    case, curves, section = as_chloride_case(result.case), result.curves, result.section
    assert curves, "a page needs the result of run, or of assess with its curves"
    found = result.reliability.by_model() if result.reliability else {}
    model = next(iter(found), None)
    if result.updated:
        found = {"updated": result.updated, **found}
    parts = [
        None
        if result.carbonation
        else finding(result, next(iter(found.values()), None), [time_to_critical(result)]),
        reliability.reliability_part(case, found) if found else None,
        *(reliability.method_parts(case, found[model], MODEL_NAMES[model]) if model else ()),
        inspections_part(case, result.updated) if result.updated else None,
        remaining_life_part(case, result.remaining_life) if result.remaining_life else None,
        *structure_parts(result),
        timeline_part(case) if case.stage else None,
        _at_means(case, result, curves),
        *(section_parts(case, section) if section else ()),
        _over_depth(case, result, curves),
        _over_time(case, found) if found else None,
        *_differences(result),
        _checks(result),
    ]
    return Page(
        title=case.title,
        subject=say("run_page.subject"),
        verdict=result.verdict,
        passes=result.passed,
        sections=[part for part in parts if part],
        warnings=result.warnings,
        attachments=section.fields.paraview_files if section and section.fields else dict,
        sheets={
            "curves": lambda: _curves(result, curves, found),
            "profiles": lambda: _profiles(curves),
        }
        | structure_sheets(result),
    )


def _at_means(case: ChlorideCase, result: RunResult, curves: Curves) -> Section:
    means, section, horizon = result.deterministic, result.section, case.analysis.horizon
    assert means
    by_model: dict[str, Any] = {"fe": section, "fe_1d": means} if section else {"fe": means}
    if means.simplified:
        by_model["simplified"] = means.simplified
    columns = by_model.values()
    lives = (wording.life(each.time_to_critical, horizon) for each in columns)
    rows = [
        (say("run_page.time_to_critical"), *lives),
        (say("run_page.peak"), *(wording.content(each.peak_at_steel) for each in columns)),
    ]
    for row, time in list(enumerate(means.times))[:: (len(means.times) - 1) // _MOST_TIME_ROWS + 1]:
        label = say("run_page.after" if time else "run_page.start", time=time)
        rows.append((label, *(wording.content(each.at_steel[row]) for each in columns)))
    table = Table(("", *(reliability.MODEL_HEADS[model] for model in by_model)), rows, (1, 2, 3))
    draw = partial(figures.at_steel, case=case, curves=curves, section=section)
    title = say(
        "run_page.means_prior" if result.updated else "run_page.means", unit=case.chloride_unit
    )
    return Section(title, [table, Chart("at-steel", say("run_page.steel_caption"), draw)])


def _over_depth(case: ChlorideCase, result: RunResult, curves: Curves) -> Section:
    caption = say("run_page.profiles_prior" if result.updated else "run_page.profiles")
    drawn = say(
        "run_page.section_with_bar" if figures.drawn_diameter(case) else "run_page.section_caption"
    )
    layers = partial(figures.section, case=case, curves=curves)
    charts = [
        Chart("section", drawn, layers, 2.9),
        Chart("profiles", caption, partial(figures.profiles, case=case, curves=curves)),
    ]
    return Section(say("run_page.layers" if result.section else "run_page.section"), charts)


def _over_time(case: ChlorideCase, found: dict[str, Reliability]) -> Section:
    beta = partial(figures.beta_over_time, case=case, found=found)
    pf = partial(figures.time_to_critical, case=case, found=found)
    alpha = partial(figures.sensitivities, found=found)
    height = 1.2 + 0.24 * len(next(iter(found.values())).sensitivities)
    charts = [
        Chart("beta", say("run_page.beta_caption"), beta),
        Chart("time-to-critical", say("run_page.time_caption"), pf, 2.8),
        Chart("sensitivities", say("run_page.alpha_caption"), alpha, height),
    ]
    return Section(say("run_page.over_time"), charts)


def _differences(result: RunResult) -> Iterator[Section]:
    differences = result.differences
    if not any(abs(effect) >= 5e-5 for each in differences for effect in each.effects.values()):
        return
    quantity = differences[0].quantity
    scale, spec = (100, "z.2f") if quantity == "pf" else (1, "z.4f")

    def row(label: str, values: Iterator[float], sign: str = "") -> list[str]:
        return [label, *(format(scale * value, sign + spec) for value in values)]

    rows = [row(say("run_page.simplified"), (each.simplified for each in differences))]
    for name in differences[0].effects:
        label = say(f"run_page.effect_{name}")
        rows.append(row(f"  {label}", (each.effects[name] for each in differences), "+"))
    rows.append(row(reliability.MODEL_HEADS["fe"], (each.fe for each in differences)))
    heads = ("", *(say("run_page.why_at", time=each.time) for each in differences))
    notes = [say("run_page.why_rough")] if quantity == "pf" else []
    yield Section(
        say(f"run_page.why_{quantity}"), [Table(heads, rows, (1, 2, 3)), *notes], part="checks"
    )


def _checks(result: RunResult) -> Section:
    rows = []
    for check in result.cross_checks:
        exact, note = str(say("run_page.yes" if check.exact else "run_page.no")), check.note
        if check.max_difference is None:
            exact, note = "–", say("run_page.not_run")
        largest = number(check.max_difference, ".1e")
        nearest = number(check.nearest_exact_difference, ".1e", "")
        rows.append((say(f"run_page.check_{check.name}"), exact, largest, nearest, note))
    assert result.deterministic
    meshes = {
        "means": result.deterministic.discretisation,
        "samples": result.sampled_discretisation,
    }
    for name, mesh in meshes.items():
        if mesh:
            note = say("run_page.mesh_size", elements=mesh.elements, steps=mesh.steps)
            rows.append((say(f"run_page.refining_{name}"), "", f"{mesh.error:.1e}", "", note))
    heads = [
        say(f"run_page.head_{key}") for key in ("check", "exact", "largest", "nearest", "covers")
    ]
    title = say("run_page.checks", unit=result.case.chloride_unit)
    return Section(title, [Table(heads, rows, (2, 3)), say("run_page.checks_key")], part="checks")


def _curves(result: RunResult, curves: Curves, found: dict[str, Reliability]) -> Rows:
    times, section = curves.times, result.section.history if result.section else None
    columns: dict[str, Sequence[Cell]] = {"time": times.tolist()}
    histories = {"fe": curves.history, "section": section, "simplified": curves.simplified}
    columns |= {f"{name}_at_means": h.at(times).tolist() for name, h in histories.items() if h}
    if curves.band is not None:
        columns |= {f"fe_p{q}": row.tolist() for q, row in zip(BAND, curves.band, strict=True)}
    for model, each in found.items():
        for name, column in reliability.curve_columns(each, times.tolist()).items():
            columns[f"{model}_{name}"] = column
    return [list(columns), *zip(*columns.values(), strict=True)]


def _profiles(curves: Curves) -> Rows:
    header = ["depth", *(f"after_{time:g}_years" for time in curves.profiles)]
    return [header, *zip(curves.depths, *curves.profiles.values(), strict=True)]
