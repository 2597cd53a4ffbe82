"""The page of `slfem sweep`."""

import codecs
from collections.abc import Iterator
from itertools import islice
from typing import Any

from slfem.case.problems import as_toml
from slfem.case.schema import Case
from slfem.messages import joined, say, wording
from slfem.messages.amounts import at_least
from slfem.report.drawing import MODELS
from slfem.report.figures.sweep import sweep_charts
from slfem.report.formats.csv import as_csv
from slfem.report.page import Cell, Page, Section, Table, number
from slfem.report.pages.case_page import on_case
from slfem.report.pages.sweep_rows import row_sections
from slfem.report.rounding import rounded_cut_warnings, rounding_notes
from slfem.report.sweep_columns import BETA, DEPTH, LIFE, PEAK, TIME, VALUE, Column, columns_of
from slfem.report.sweep_keys import key_cell, key_heading
from slfem.studies.common.unknowns import describe_found
from slfem.studies.sweep.rows import SHOWN_ROWS
from slfem.studies.sweep.sweeping import SweepResult

SHEET = "sweep.csv"
_MOST_KEYS, _MOST_COLUMNS = 3, 6
_BRIEF = {MODELS[model][0]: say(f"sweep.brief_{model}") for model in ("fe", "simplified")}


def sweep_page(result: SweepResult) -> Page:
    columns = columns_of(result)
    shown = _main_columns(result, columns)
    notes = [say(f"sweep.note_{result.study}"), *result.notes]
    if any(column.quantity == TIME for column in shown):
        notes.insert(0, say("sweep.time_at_means"))
    if len(result.rows) > SHOWN_ROWS:
        notes.insert(0, say("sweep.first_rows", rows=SHOWN_ROWS))
    table = _table(result, shown[:_MOST_COLUMNS])
    sections = [
        Section(
            say("sweep.rows"),
            [table, *_rounded_cuts(result), joined(notes)],
            in_terminal=True,
            part="finding",
        )
    ]
    if failures := list(islice(_failures(result), SHOWN_ROWS)):
        header = say("sweep.row"), say("sweep.error")
        sections.append(
            Section(
                say("sweep.failed_rows"), [Table(header, failures)], in_terminal=True, part="checks"
            )
        )
    varied = Section(
        say("sweep.varied"), [say("sweep.own_values", keys=result.keys)], part="finding"
    )
    page = Page(
        title=result.case.title,
        subject=say(f"sweep.subject_{result.study}"),
        verdict=result.verdict,
        passes=None,
        sections=[
            *sections,
            Section(say("sweep.figures"), sweep_charts(result, shown)),
            varied,
        ],
        warnings=result.warnings,
        appendix=[*row_sections(result)],
        key_notes=rounding_notes(result.case) if result.study != "run" else (),
        attachments=lambda: {SHEET: _sheet(result, columns)},
    )
    varied_keys = [".".join(key.split(".")[:2]) for key in result.keys]
    later = [row["values"] for row in result.rows[len(result.first_cases) :]]
    return on_case(page, result.case, replaced=varied_keys, inputs=[result.first_cases, later])


def _main_columns(result: SweepResult, columns: list[Column]) -> list[Column]:
    """The columns for the table and the figures, grouped by quantity."""
    shown = [column for column in columns if column.quantity]
    if any(column.quantity == LIFE for column in shown):
        shown = [column for column in shown if column.quantity not in (TIME, PEAK)]
    if len(shown) > _MOST_COLUMNS:
        shown = [column for column in shown if column.has_numbers(result)] or shown
    quantities = [column.quantity for column in shown]
    return sorted(shown, key=lambda column: quantities.index(column.quantity))


def _table(result: SweepResult, columns: list[Column]) -> Table:
    named = not result.axes
    keys = result.keys if not named or len(result.keys) <= _MOST_KEYS else ()
    header = [
        say("sweep.name" if named else "sweep.row"),
        *(key_heading(result.case, key) for key in keys),
        *(say(f"sweep.head_{c.quantity}", method=_BRIEF.get(c.label, c.label)) for c in columns),
    ]
    rows = [
        (
            row.get("name", str(position)),
            *(key_cell(case, key, row["values"].get(key, "")) for key in keys),
            *(_result_cell(result, row, case, column) for column in columns),
        )
        for position, (row, case) in enumerate(
            zip(result.rows, result.first_cases, strict=False), 1
        )
    ]
    return Table(header, rows, range(1, len(header)))


def _result_cell(
    result: SweepResult, row: dict[str, Any], case: Case | None, column: Column
) -> str:
    if "error" in row:
        return say("sweep.failed")
    value = column.get(row)
    if column.quantity == BETA:
        interval = Column(f"{column.path}_interval").get(row) or (None, None)
        return wording.beta(None, interval) if value is None and any(interval) else number(value)
    if column.is_past_horizon(row):
        assert case  # Only a row that has failed is without one.
        return f"> {case.analysis.horizon:g}"
    if value is not None and column.quantity == DEPTH:
        return at_least(value)
    if value is not None and column.quantity == VALUE and result.find:
        return describe_found(value, result.find)
    return number(value, ".0f" if value and value >= 100 else ".3g")


def _rounded_cuts(result: SweepResult) -> Iterator[str]:
    """What must be said of each recommended depth that is no longer sound once it is rounded."""
    for position, (row, case) in enumerate(zip(result.rows, result.first_cases, strict=False), 1):
        if case and (depth := Column("recommended.depth").get(row)):
            ranges = row["reliability"]["ranges"] or row["means"]["ranges"]
            name = row.get("name", say("sweep.numbered_row", number=position))
            for warning in rounded_cut_warnings(case, depth, ranges):
                yield say("plan_page.option_note", name=name, note=warning)


def _failures(result: SweepResult) -> Iterator[tuple[str, str]]:
    for position, row in enumerate(result.rows, 1):
        if "error" in row:
            yield row.get("name", str(position)), row["error"]


def _records(result: SweepResult, columns: list[Column]) -> Iterator[list[Cell]]:
    names = [] if result.axes else ["name"]
    yield [*names, *result.keys, *(column.heading for column in columns), "warnings", "error"]
    for row in result.rows:
        cells = [
            *(row[name] for name in names),
            *map(row["values"].get, result.keys),
            *(column.get(row) for column in columns),
            " ".join(dict.fromkeys(each["code"] for each in row.get("warnings", ()))),
            " ".join(row.get("error", "").splitlines()),
        ]
        yield [as_toml(c, 10_000) if isinstance(c, bool | list | dict) else c for c in cells]


def _sheet(result: SweepResult, columns: list[Column]) -> Iterator[bytes]:
    """The CSV file line by line, as the whole need not fit in memory."""

    def lines() -> Iterator[bytes]:
        return (as_csv([record]) for record in _records(result, columns))

    if any(line.startswith(codecs.BOM_UTF8) for line in lines()):
        yield codecs.BOM_UTF8
    yield from (line.removeprefix(codecs.BOM_UTF8) for line in lines())
