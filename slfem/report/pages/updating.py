"""What measured profiles add to the page of a run."""

from slfem.case.schema import Case
from slfem.messages import say, wording
from slfem.messages.amounts import amount, number_in
from slfem.report.figures import run as figures
from slfem.report.page import Chart, Section, Table
from slfem.studies.run.inspections import Band, UpdatedReliability
from slfem.studies.run.remaining_life import RemainingLife

_MOST_PANELS = 6


def inspections_part(case: Case, found: UpdatedReliability) -> Section:
    def spread(band: Band, i: int) -> str:
        return say("run_page.range", low=f"{band.low[i]:z.2f}", high=f"{band.high[i]:z.2f}")

    rows = []
    for each in found.inspections:
        for i, depth in enumerate(each.depths):
            model = spread(each.before, i), spread(each.after, i)
            rows.append(
                (f"{each.age:g}", number_in(depth, "mm", "g"), f"{each.chloride[i]:.3g}", *model)
            )
    heads = [say(f"run_page.head_{key}") for key in ("age", "depth", "measured", "before", "after")]
    left = _life(found.remaining_life, say("run_page.past_horizon"))
    summary = say("run_page.time_left", left=left, size=found.effective_sample_size)
    shown, caption = found.inspections[-_MOST_PANELS:], say("run_page.bands_caption")
    height = 1 + 2.4 * ((len(shown) + 1) // 2)
    chart = Chart("inspections", caption, lambda f: figures.inspections(f, case, shown), height)
    return Section(say("run_page.inspections"), [summary, Table(heads, rows, range(5)), chart])


def remaining_life_part(case: Case, found: RemainingLife) -> Section:
    title = say("run_page.remaining_life", age=found.age)
    if found.diffusion_coefficient is None:
        return Section(title, [found.note])
    rows = [
        (say("run_page.coefficient"), amount(found.diffusion_coefficient, "m²/s", ".3g")),
        (say("nomogram.exponent"), f"{found.ageing_exponent:.3g}"),
        (say("run_page.surface"), f"{found.surface_chloride:.3g} {case.chloride_unit}"),
        (say("run_page.whole_life"), _life(found.service_life, say("run_page.no_limit"))),
        (say("run_page.remaining"), _life(found.remaining, say("run_page.no_limit"))),
    ]
    table = Table((say("run_page.quantity"), say("appendix.head_value")), rows, (1,))
    return Section(title, [table, say("run_page.separate_method", note=found.note)])


def _life(time: float | None, endless: str) -> str:
    return endless if time is None else wording.life(time, 0)
