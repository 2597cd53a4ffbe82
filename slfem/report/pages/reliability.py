"""The sections that show a reliability: a run's finding, and the details of each method."""

from collections.abc import Iterator, Sequence

from slfem.case.schema import Case, entries
from slfem.messages import Text, say, wording
from slfem.messages.wording import variable_name
from slfem.reliability.estimate import Reliability
from slfem.reliability.limit_state import failure_probability
from slfem.report.page import Cell, PageSection, PageTable, format_number
from slfem.report.pages.measurements import interval_rows, next_survey_rows
from slfem.studies.common.reliabilities import MODELS
from slfem.studies.run.assessment import RunResult

MODEL_HEADS = {model: say(f"run_page.model_{model}") for model in (*MODELS, "chloride")}


def sensitivity_notes(sensitivities: dict[str, float] | None) -> list[Text]:
    """A sentence on the three values with the largest α², or none where nothing is random."""
    largest = sorted((sensitivities or {}).items(), key=lambda item: -abs(item[1]))[:3]
    shares = [
        say("basis.with_unit", name=variable_name(key), unit=f"{100 * alpha**2:.0f} %")
        for key, alpha in largest
        if alpha
    ]
    return [say("run_page.drivers", shares=say("basis.clauses", parts=shares))] if shares else []


def reliability_section(case: Case, found: dict[str, Reliability]) -> PageSection:
    """A table of β and the life, with a column for each model. The first of them governs."""
    criteria, leading = case.criteria, next(iter(found.values()))
    columns = [_cells(each, case.analysis.horizon) for each in found.values()]
    left_out = "interval" if leading.method in ("form", "sorm") else "check"
    rows = [
        (say(f"run_page.row_{key}", target=criteria.target_beta), *(each[key] for each in columns))
        for key in columns[0]
        if key != left_out and any(each[key] for each in columns)
    ]
    heads = MODEL_HEADS | ({"fe": say("run_page.prior")} if "updated" in found else {})
    table = PageTable(("", *(heads[model] for model in found)), rows, (1, 2, 3))
    facts = {"life": criteria.service_life, "count": leading.evaluations}
    title = say("run_page.sampled", **facts)
    if leading.method in ("form", "sorm", "importance", "subset"):
        title = say(f"run_page.by_{leading.method}", **facts)
    return PageSection(title, [table], part="checks")


def _cells(found: Reliability, horizon: float) -> dict[str, Text]:
    """One model's column, by the key of each row."""
    low, high = (format_number(end, ".2f", "…") for end in found.beta_interval)
    shares = {"pf": found.pf, "pf_at_start": found.pf_at_start, "pf_later": found.pf_later}
    percentiles = found.time_to_critical_percentiles
    return {
        "beta": format_number(found.beta, missing=wording.beta(None, found.beta_interval)),
        "check": format_number(found.beta_by_sampling),
        "interval": say("run_page.range", low=low, high=high),
        "mean_value": format_number(getattr(found, "beta_mean_value", None), missing=""),
        "point_in_time": format_number(found.beta_point_in_time),
        **{key: "–" if share is None else wording.percent(share) for key, share in shares.items()},
        "life": wording.life(found.service_life, horizon),
        "median": wording.life(percentiles["50"], horizon) if "50" in percentiles else "–",
    }


def method_sections(case: Case, found: Reliability, model: Text) -> Iterator[PageSection]:
    """The design points and the Sobol indices, where the method gives them."""
    units = {key: unit for key, _, unit in entries(case)}
    if points := found.design_points:
        rows: list[list[Text]] = [["β", "", *(f"{point.beta:.2f}" for point in points)]]
        for key in points[0].values:
            cells = [
                f"{p.values[key]:.4g} ({100 * p.importance_factors[key]:.0f} %)" for p in points
            ]
            rows.append([variable_name(key), units[key], *cells])
        times = (say("run_page.at" if p.time else "run_page.start", time=p.time) for p in points)
        table = PageTable(("", say("appendix.head_unit"), *times), rows, range(2, 2 + len(points)))
        yield PageSection(say("run_page.design_points", model=model), [table], part="checks")
    if indices := found.sobol_indices:
        first, total = indices.first_order, indices.total
        rows = [
            [variable_name(key), f"{max(first[key], 0):.2f}", f"{max(total[key], 0):.2f}"]
            for key in sorted(total, key=lambda key: -total[key])
        ]
        table = PageTable(("", say("run_page.first_order"), say("run_page.total")), rows, (1, 2))
        yield PageSection(say("run_page.sobol", model=model), [table], part="checks")


def curve_columns(found: Reliability, times: list[float]) -> dict[str, list[Cell]]:
    """The CSV columns of p_f and β at `times`, with gaps where the method has no value."""
    columns = {}
    for name in ("pf", "beta", "pf_point_in_time", "beta_point_in_time"):
        known = dict(zip(found.curve.times, getattr(found.curve, name), strict=True))
        columns[name] = [known.get(time) for time in times]
    return columns


def finding_section(
    result: RunResult, governing: Reliability | None, at_means: Sequence[tuple[Text, Text]]
) -> PageSection:
    """The few numbers that a run's verdict rests on. `at_means` has rows of a label and a cell."""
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
    notes = sensitivity_notes(governing.sensitivities) if governing else []
    blocks: list[Text | PageTable] = [PageTable(header, rows, (1, 2)), *notes]
    return PageSection(say("page.finding"), blocks, in_terminal=True, part="finding")


def time_to_critical_row(result: RunResult) -> tuple[Text, Text]:
    """The row for chloride at the mean values, by the model that the verdict rests on."""
    means, analysis = result.deterministic, result.case.analysis
    assert means and analysis.models
    by_fe = result.section or means
    time = (by_fe if "fe" in analysis.models else means.simplified or by_fe).time_to_critical
    code = "run_page.critical_prior" if result.updated else "run_page.critical_at_means"
    return say(code), wording.life(time, analysis.horizon)


def _reliability_rows(case: Case, found: Reliability) -> Iterator[tuple[Text, Text, Text]]:
    target, life = case.criteria.target_beta, case.criteria.service_life
    beta = wording.beta_cell(found.beta, found.beta_interval, target)
    yield say("run_page.beta_at", life=life), beta, f"≥ {target:g}"
    allowed = wording.percent(failure_probability(target))
    share = wording.percent(found.pf) if found.pf else say("plan_page.none_fail")
    yield say("run_page.corrosion_by", life=life), share, f"≤ {allowed}"
    if found.pf_at_start:
        yield say("run_page.row_pf_at_start"), wording.percent(found.pf_at_start), ""
    lasts = wording.life(found.service_life, case.analysis.horizon)
    yield say("run_page.row_life", target=target), lasts, f"≥ {wording.years(life)}"
