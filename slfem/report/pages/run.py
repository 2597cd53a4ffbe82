"""The page of `slfem run`, with its stages, its inspections and its remaining life."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from slfem.case.materials import Stage
from slfem.case.schema import Case, ChlorideCase, as_chloride_case
from slfem.messages import Message, Text, say, wording
from slfem.messages.amounts import amount, number_in
from slfem.reliability.estimate import Reliability
from slfem.report.figures import run as figures
from slfem.report.page import Cell, Chart, Page, PageSection, PageTable, Rows, format_number
from slfem.report.pages import reliability
from slfem.report.pages.carbonation import carbonation_page, with_carbonation
from slfem.report.pages.case_page import finish_case_page
from slfem.report.pages.reliability import finding_section, time_to_critical_row
from slfem.report.pages.section import cross_section_sections
from slfem.report.pages.structure import structure_assumptions, structure_sections, structure_sheets
from slfem.studies.common.reliabilities import BAND, MODEL_NAMES
from slfem.studies.run.assessment import RunResult
from slfem.studies.run.figure_data import Curves
from slfem.studies.run.inspections import Band, UpdatedReliability
from slfem.studies.run.remaining_life import RemainingLife

_MOST_TIME_ROWS = 12
_MOST_PANELS = 6


def run_page(result: RunResult) -> Page:
    if result.deterministic is None:
        return carbonation_page(result)
    page = _chloride_page(result)
    if result.carbonation:
        page = with_carbonation(page, result)
    return finish_case_page(page, result.case, structure_assumptions(result.case))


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
        else finding_section(
            result, next(iter(found.values()), None), [time_to_critical_row(result)]
        ),
        reliability.reliability_section(case, found) if found else None,
        *(reliability.method_sections(case, found[model], MODEL_NAMES[model]) if model else ()),
        inspections_section(case, result.updated) if result.updated else None,
        remaining_life_section(case, result.remaining_life) if result.remaining_life else None,
        *structure_sections(result),
        timeline_section(case) if case.stage else None,
        _means_section(case, result, curves),
        *(cross_section_sections(case, section) if section else ()),
        _depth_section(case, result, curves),
        _time_section(case, found) if found else None,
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
            "curves": lambda: _curve_rows(result, curves, found),
            "profiles": lambda: _profile_rows(curves),
        }
        | structure_sheets(result),
    )


def _means_section(case: ChlorideCase, result: RunResult, curves: Curves) -> PageSection:
    means, section, horizon = result.deterministic, result.section, case.analysis.horizon
    assert means
    by_model: dict[str, Any] = {"fe": section, "fe_1d": means} if section else {"fe": means}
    if means.simplified:
        by_model["simplified"] = means.simplified
    columns = by_model.values()
    lives = (wording.life(each.time_to_critical, horizon) for each in columns)
    rows: list[tuple[Text, ...]] = [
        (say("run_page.time_to_critical"), *lives),
        (say("run_page.peak"), *(wording.content(each.peak_at_steel) for each in columns)),
    ]
    for row, time in list(enumerate(means.times))[:: (len(means.times) - 1) // _MOST_TIME_ROWS + 1]:
        label = say("run_page.after" if time else "run_page.start", time=time)
        rows.append((label, *(wording.content(each.at_steel[row]) for each in columns)))
    table = PageTable(
        ("", *(reliability.MODEL_HEADS[model] for model in by_model)), rows, (1, 2, 3)
    )
    draw = partial(figures.draw_at_steel, case=case, curves=curves, section=section)
    title = say(
        "run_page.means_prior" if result.updated else "run_page.means", unit=case.chloride_unit
    )
    return PageSection(title, [table, Chart("at-steel", say("run_page.steel_caption"), draw)])


def _depth_section(case: ChlorideCase, result: RunResult, curves: Curves) -> PageSection:
    caption = say("run_page.profiles_prior" if result.updated else "run_page.profiles")
    drawn = say(
        "run_page.section_with_bar" if figures.bar_diameter(case) else "run_page.section_caption"
    )
    layers = partial(figures.draw_layers, case=case, curves=curves)
    charts = [
        Chart("section", drawn, layers, 2.9),
        Chart("profiles", caption, partial(figures.draw_profiles, case=case, curves=curves)),
    ]
    return PageSection(say("run_page.layers" if result.section else "run_page.section"), charts)


def _time_section(case: ChlorideCase, found: dict[str, Reliability]) -> PageSection:
    beta = partial(figures.draw_beta_over_time, case=case, found=found)
    pf = partial(figures.draw_time_to_critical, case=case, found=found)
    alpha = partial(figures.draw_sensitivities, found=found)
    height = 1.2 + 0.24 * len(next(iter(found.values())).sensitivities)
    charts = [
        Chart("beta", say("run_page.beta_caption"), beta),
        Chart("time-to-critical", say("run_page.time_caption"), pf, 2.8),
        Chart("sensitivities", say("run_page.alpha_caption"), alpha, height),
    ]
    return PageSection(say("run_page.over_time"), charts)


def _differences(result: RunResult) -> Iterator[PageSection]:
    differences = result.differences
    if not any(abs(effect) >= 5e-5 for each in differences for effect in each.effects.values()):
        return
    quantity = differences[0].quantity
    scale, spec = (100, "z.2f") if quantity == "pf" else (1, "z.4f")

    def row(label: Text, values: Iterator[float], sign: str = "") -> list[Text]:
        return [label, *(format(scale * value, sign + spec) for value in values)]

    rows = [row(say("run_page.simplified"), (each.simplified for each in differences))]
    for name in differences[0].effects:
        label = say(f"run_page.effect_{name}")
        rows.append(
            row(
                say("units.indented", text=label), (each.effects[name] for each in differences), "+"
            )
        )
    rows.append(row(reliability.MODEL_HEADS["fe"], (each.fe for each in differences)))
    heads: Sequence[Text] = ("", *(say("run_page.why_at", time=each.time) for each in differences))
    notes = [say("run_page.why_rough")] if quantity == "pf" else []
    yield PageSection(
        say(f"run_page.why_{quantity}"), [PageTable(heads, rows, (1, 2, 3)), *notes], part="checks"
    )


def _checks(result: RunResult) -> PageSection:
    rows: list[tuple[Text, ...]] = []
    exact: Text
    note: Text
    for check in result.cross_checks:
        exact, note = say("run_page.yes" if check.exact else "run_page.no"), check.note
        if check.max_difference is None:
            exact, note = "–", say("run_page.not_run")
        largest = format_number(check.max_difference, ".1e")
        nearest = format_number(check.nearest_exact_difference, ".1e", "")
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
    return PageSection(
        title, [PageTable(heads, rows, (2, 3)), say("run_page.checks_key")], part="checks"
    )


def _curve_rows(result: RunResult, curves: Curves, found: dict[str, Reliability]) -> Rows:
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


def _profile_rows(curves: Curves) -> Rows:
    header = ["depth", *(f"after_{time:g}_years" for time in curves.profiles)]
    return [header, *zip(curves.depths, *curves.profiles.values(), strict=True)]


def timeline_section(case: Case) -> PageSection:
    rows = [
        (f"{stage.start:g}", say("basis.clauses", parts=[*_stage_changes(case, stage)]))
        for stage in case.stage
    ]
    table = PageTable((say("run_page.year"), say("run_page.change")), rows)
    return PageSection(say("run_page.timeline"), [table], part="basis")


def _stage_changes(case: Case, stage: Stage) -> Iterator[Text]:
    if stage.removal_depth and stage.removal_depth.mean:
        yield say("run_page.stage_cut", depth=stage.removal_depth.mean)
    if stage.has_layer:
        yield say("run_page.stage_layer", thickness=stage.layer.mean)
    if stage.sealed is not None:
        yield say("run_page.stage_sealed" if stage.sealed else "run_page.stage_exposed")
    if stage.coating_resistance:
        yield say("run_page.stage_coating", thickness=stage.coating_resistance.mean)
    if stage.coating_life:
        yield say("run_page.stage_wear", time=stage.coating_life)
    if stage.coating_renewed_every:
        yield say("run_page.stage_renewal", time=stage.coating_renewed_every)
    if surface := stage.surface_chloride:
        yield say("run_page.stage_surface", content=surface.mean, unit=case.chloride_unit)


def inspections_section(case: Case, found: UpdatedReliability) -> PageSection:
    def spread(band: Band, i: int) -> Message:
        return say("run_page.range", low=f"{band.low[i]:z.2f}", high=f"{band.high[i]:z.2f}")

    rows = []
    for each in found.inspections:
        for i, depth in enumerate(each.depths):
            model = spread(each.before, i), spread(each.after, i)
            rows.append(
                (f"{each.age:g}", number_in(depth, "mm", "g"), f"{each.chloride[i]:.3g}", *model)
            )
    heads = [say(f"run_page.head_{key}") for key in ("age", "depth", "measured", "before", "after")]
    left = _life_cell(found.remaining_life, say("run_page.past_horizon"))
    summary = say("run_page.time_left", left=left, size=found.effective_sample_size)
    shown, caption = found.inspections[-_MOST_PANELS:], say("run_page.bands_caption")
    height = 1 + 2.4 * ((len(shown) + 1) // 2)
    chart = Chart(
        "inspections", caption, lambda f: figures.draw_inspections(f, case, shown), height
    )
    return PageSection(
        say("run_page.inspections"), [summary, PageTable(heads, rows, range(5)), chart]
    )


def remaining_life_section(case: Case, found: RemainingLife) -> PageSection:
    title = say("run_page.remaining_life", age=found.age)
    if found.diffusion_coefficient is None:
        return PageSection(title, [found.note])
    rows: list[tuple[Text, Text]] = [
        (say("run_page.coefficient"), amount(found.diffusion_coefficient, "m²/s", ".3g")),
        (say("nomogram.exponent"), f"{found.ageing_exponent:.3g}"),
        (
            say("run_page.surface"),
            say("units.amount", number=f"{found.surface_chloride:.3g}", unit=case.chloride_unit),
        ),
        (say("run_page.whole_life"), _life_cell(found.service_life, say("run_page.no_limit"))),
        (say("run_page.remaining"), _life_cell(found.remaining, say("run_page.no_limit"))),
    ]
    table = PageTable((say("run_page.quantity"), say("appendix.head_value")), rows, (1,))
    return PageSection(title, [table, say("run_page.separate_method", note=found.note)])


def _life_cell(time: float | None, endless: Text) -> Text:
    return endless if time is None else wording.life(time, 0)
