"""The few numbers of a run that its verdict rests on."""

from collections.abc import Iterator, Sequence

from slfem.case.schema import Case
from slfem.messages import say, wording
from slfem.reliability.estimate import Reliability
from slfem.reliability.limit_state import failure_probability
from slfem.report.page import Section, Table
from slfem.report.pages.reliability import drivers
from slfem.report.pages.zone import interval_rows, next_survey_rows
from slfem.studies.run.assessment import RunResult


def finding(
    result: RunResult, governing: Reliability | None, at_means: Sequence[tuple[str, str]]
) -> Section:
    """`at_means` has the label and the cell of each result at the mean values."""
    case = result.case
    rows = [*(_reliability_rows(case, governing) if governing else ())]
    horizon, question = case.analysis.horizon, say("zone.the_verdict")
    unknown = (
        *interval_rows(governing.beta_survey_interval if governing else None),
        *next_survey_rows(result.inspect_by, result.more_cores, horizon, question),
    )
    rows += [(label, cell, "") for label, cell in unknown]
    life = wording.years(case.criteria.service_life)
    rows += [(label, cell, "" if governing else f"≥ {life}") for label, cell in at_means]
    by_factors = result.remaining_life
    if by_factors and by_factors.remaining is not None:  # It may be far stricter than the verdict.
        label = say("run_page.left_by_factors", age=by_factors.age)
        rows.append((label, wording.life(by_factors.remaining, 0), ""))
    header = "", say("run_page.head_found"), say("run_page.head_required")
    notes = drivers(governing.sensitivities) if governing else []
    blocks: list[str | Table] = [Table(header, rows, (1, 2)), *notes]
    return Section(say("page.finding"), blocks, in_terminal=True, part="finding")


def time_to_critical(result: RunResult) -> tuple[str, str]:
    """The row for chloride at the mean values, by the model that the verdict rests on."""
    means, analysis = result.deterministic, result.case.analysis
    assert means and analysis.models
    by_fe = result.section or means
    time = (by_fe if "fe" in analysis.models else means.simplified or by_fe).time_to_critical
    code = "run_page.critical_prior" if result.updated else "run_page.critical_at_means"
    return say(code), wording.life(time, analysis.horizon)


def _reliability_rows(case: Case, found: Reliability) -> Iterator[tuple[str, str, str]]:
    target, life = case.criteria.target_beta, case.criteria.service_life
    beta = wording.beta(found.beta, found.beta_interval, target).removeprefix("= ")
    yield say("run_page.beta_at", life=life), beta, f"≥ {target:g}"
    allowed = wording.percent(failure_probability(target))
    share = wording.percent(found.pf) if found.pf else say("plan_page.none_fail")
    yield say("run_page.corrosion_by", life=life), share, f"≤ {allowed}"
    if found.pf_at_start:
        yield say("run_page.row_pf_at_start"), wording.percent(found.pf_at_start), ""
    lasts = wording.life(found.service_life, case.analysis.horizon)
    yield say("run_page.row_life", target=target), lasts, f"≥ {wording.years(life)}"
