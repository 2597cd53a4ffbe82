"""The results of a 2D or 3D [section], for the page of a run."""

from collections.abc import Iterator

from slfem.case.schema import ChlorideCase
from slfem.messages import Text, say, wording
from slfem.messages.amounts import amount
from slfem.models.section.at_means import SectionResult
from slfem.report.figures.mesh import draw_contours, draw_groups
from slfem.report.page import Chart, PageSection, PageTable


def cross_section_sections(case: ChlorideCase, found: SectionResult) -> list[PageSection]:
    return [*_with_and_without_cracks(case, found), _results(case, found), _checks(case, found)]


def _results(case: ChlorideCase, found: SectionResult) -> PageSection:
    assert case.section
    spot = found.hot_spot
    coordinates = {"x": spot.x, "y": spot.y, "z": spot.z}
    place = [
        say("run_page.coordinate", axis=axis, at=at)
        for axis, at in coordinates.items()
        if at is not None
    ]
    where = say(f"run_page.spot_{spot.material}", place=place, time=spot.time)
    code = "run_page.hot_spot" if found.time_to_critical is None else "run_page.first_critical"
    rows: list[tuple[Text, Text]] = [(say(code), where)]
    if found.ratio_to_1d is not None:
        rows.insert(0, (say("run_page.ratio_to_1d"), f"{found.ratio_to_1d:.3f}"))
    for label, size, unit in (
        (say("mesh.exposed_length"), found.exposed_length, "mm"),
        (say("mesh.steel_perimeter"), found.steel_perimeter, "mm"),
        (say("mesh.exposed_area"), found.exposed_area, "mm²"),
        (say("mesh.steel_area"), found.steel_area, "mm²"),
    ):
        if size is not None:
            rows.append((label, amount(size, unit, ",.1f")))
    caption = say("run_page.contours" if spot.z is None else "run_page.contours_3d", z=spot.z)
    if case.exposure.convection_depth.mean:
        caption = say("run_page.zone_left_out", caption=caption)
    height = 2.5 if case.section.shape == "crack" else 4.6  # A crack's narrow panels make one row.
    charts = [Chart("contours", caption, lambda f: draw_contours(f, case, found), height)]
    if shapes := found.groups:
        charts.insert(0, Chart("groups", say("mesh.figure"), lambda f: draw_groups(f, shapes), 3.8))
    return PageSection(say("run_page.shape", shape=case.section.shape), [_table(rows), *charts])


def _checks(case: ChlorideCase, found: SectionResult) -> PageSection:
    errors = {say("run_page.coarser"): found.error}
    if found.mesh_error is not None:
        errors = {
            say("section_solve.own_error"): found.mesh_error,
            say("section_solve.with_steps"): found.error,
        }
    rows: list[tuple[Text, Text]] = [(say("run_page.unknowns"), f"{found.unknowns:,}")]
    rows += [
        (label, say("units.amount", number=f"{error:.1e}", unit=case.chloride_unit))
        for label, error in errors.items()
    ]
    if error := found.model_error:
        rows.append((say("run_page.surrogate"), say("run_page.surrogate_solves", error=error)))
        rows.append((say("run_page.surrogate_peak"), say("run_page.surrogate_errors", error=error)))
        rows.append((say("run_page.surrogate_beta"), f"± {error.beta:.3f}"))
    return PageSection(say("section_solve.checks"), [_table(rows)], part="checks")


def _table(rows: list[tuple[Text, Text]]) -> PageTable:
    return PageTable((say("run_page.quantity"), say("appendix.head_value")), rows)


def _with_and_without_cracks(case: ChlorideCase, found: SectionResult) -> Iterator[PageSection]:
    if (sound := found.uncracked) is None:
        return
    rows, criteria, horizon = [], case.criteria, case.analysis.horizon
    if found.reliability and sound.reliability:
        both = found.reliability, sound.reliability
        betas = (
            wording.beta_cell(each.beta, each.beta_interval, criteria.target_beta) for each in both
        )
        label = say("crack.row_beta", life=criteria.service_life)
        rows.append((label, *betas))
        rows.append((say("crack.row_life"), *(wording.life(r.service_life, horizon) for r in both)))
    times = found.time_to_critical, sound.time_to_critical
    rows.append((say("crack.row_time"), *(wording.life(time, horizon) for time in times)))
    table = PageTable(("", say("crack.with"), say("crack.without")), rows, (1, 2))
    yield PageSection(say("crack.heading"), [table], in_terminal=True, part="finding")
