"""The page of `slfem sweep`: the table of results, and each row's own inputs and warnings."""

import codecs
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from slfem.case.problems import as_toml
from slfem.case.schema import Case, quantities
from slfem.messages import Text, code_of, joined, one_line, say, wording
from slfem.messages.amounts import at_least, number_in, unit_name
from slfem.messages.names import heading_of
from slfem.report.drawing import MODELS
from slfem.report.figures.sweep import sweep_charts
from slfem.report.formats.spreadsheets import as_csv
from slfem.report.page import Cell, Page, PageSection, PageTable, format_number
from slfem.report.pages.case_page import finish_case_page
from slfem.report.pages.inputs import InputRow, input_header, input_rows
from slfem.report.shown_units import rounded_cut_warnings, rounding_notes
from slfem.report.sweep_columns import BETA, DEPTH, LIFE, PEAK, TIME, VALUE, SweepColumn, columns_of
from slfem.studies.common.unknowns import describe_found
from slfem.studies.sweep.rows import SHOWN_ROWS
from slfem.studies.sweep.sweeping import SweepResult
from slfem.studies.sweep.variations import kind_of
from slfem.units.kinds import CHLORIDE_UNIT

SHEET = "sweep.csv"
_MOST_KEYS, _MOST_COLUMNS = 3, 6
_SHORT_MODEL_NAMES = {
    MODELS[model][0].code: say(f"sweep.brief_{model}") for model in ("fe", "simplified")
}
_MOST_LINES, _LONGEST_TEXT = 30, 600
"""The most lines in each list of a row, and the most characters in each cell."""


def sweep_page(result: SweepResult) -> Page:
    columns = columns_of(result)
    shown = _main_columns(result, columns)
    notes: list[Text] = [say(f"sweep.note_{result.study}"), *result.notes]
    if any(column.quantity == TIME for column in shown):
        notes.insert(0, say("sweep.time_at_means"))
    if len(result.rows) > SHOWN_ROWS:
        notes.insert(0, say("sweep.first_rows", rows=SHOWN_ROWS))
    table = _table(result, shown[:_MOST_COLUMNS])
    sections = [
        PageSection(
            say("sweep.rows"),
            [table, *_rounding_warnings(result), joined(notes)],
            in_terminal=True,
            part="finding",
        )
    ]
    if failures := list(islice(_failures(result), SHOWN_ROWS)):
        header = say("sweep.row"), say("sweep.error")
        sections.append(
            PageSection(
                say("sweep.failed_rows"),
                [PageTable(header, failures)],
                in_terminal=True,
                part="checks",
            )
        )
    varied = PageSection(
        say("sweep.varied"), [say("sweep.own_values", keys=result.keys)], part="finding"
    )
    page = Page(
        title=result.case.title,
        subject=say(f"sweep.subject_{result.study}"),
        verdict=result.verdict,
        passes=None,
        sections=[
            *sections,
            PageSection(say("sweep.figures"), sweep_charts(result, shown)),
            varied,
        ],
        warnings=result.warnings,
        appendix=[*row_sections(result)],
        key_notes=rounding_notes(result.case) if result.study != "run" else (),
        attachments=lambda: {SHEET: _csv_lines(result, columns)},
    )
    varied_keys = [".".join(key.split(".")[:2]) for key in result.keys]
    later = [row["values"] for row in result.rows[len(result.first_cases) :]]
    return finish_case_page(
        page, result.case, replaced=varied_keys, inputs=[result.first_cases, later]
    )


def _main_columns(result: SweepResult, columns: list[SweepColumn]) -> list[SweepColumn]:
    """The columns for the table and the figures, grouped by quantity."""
    shown = [column for column in columns if column.quantity]
    if any(column.quantity == LIFE for column in shown):
        shown = [column for column in shown if column.quantity not in (TIME, PEAK)]
    if len(shown) > _MOST_COLUMNS:
        shown = [column for column in shown if column.has_numbers(result)] or shown
    quantities = [column.quantity for column in shown]
    return sorted(shown, key=lambda column: quantities.index(column.quantity))


def _table(result: SweepResult, columns: list[SweepColumn]) -> PageTable:
    named = not result.axes
    keys = result.keys if not named or len(result.keys) <= _MOST_KEYS else ()
    header = [
        say("sweep.name" if named else "sweep.row"),
        *(key_heading(result.case, key) for key in keys),
        *(
            say(
                f"sweep.head_{c.quantity}",
                method=_SHORT_MODEL_NAMES.get(code_of(c.label), c.label),
            )
            for c in columns
        ),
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
    return PageTable(header, rows, range(1, len(header)))


def _result_cell(
    result: SweepResult, row: dict[str, Any], case: Case | None, column: SweepColumn
) -> Text:
    if "error" in row:
        return say("sweep.failed")
    value = column.get(row)
    if column.quantity == BETA:
        interval = SweepColumn(f"{column.path}_interval").get(row) or (None, None)
        return (
            wording.beta(None, interval)
            if value is None and any(interval)
            else format_number(value)
        )
    if column.is_past_horizon(row):
        assert case  # Only a row that has failed is without one.
        return f"> {case.analysis.horizon:g}"
    if value is not None and column.quantity == DEPTH:
        return at_least(value)
    if value is not None and column.quantity == VALUE and result.find:
        return describe_found(value, result.find)
    return format_number(value, ".0f" if value and value >= 100 else ".3g")


def _rounding_warnings(result: SweepResult) -> Iterator[Text]:
    """Warnings on each recommended depth that is no longer sound once it is rounded."""
    for position, (row, case) in enumerate(zip(result.rows, result.first_cases, strict=False), 1):
        if case and (depth := SweepColumn("recommended.depth").get(row)):
            ranges = row["reliability"]["ranges"] or row["means"]["ranges"]
            name = row.get("name", say("sweep.numbered_row", number=position))
            for warning in rounded_cut_warnings(case, depth, ranges):
                yield say("plan_page.option_note", name=name, note=warning)


def _failures(result: SweepResult) -> Iterator[tuple[str, str]]:
    for position, row in enumerate(result.rows, 1):
        if "error" in row:
            yield row.get("name", str(position)), row["error"]


def _records(result: SweepResult, columns: list[SweepColumn]) -> Iterator[list[Cell]]:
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


def _csv_lines(result: SweepResult, columns: list[SweepColumn]) -> Iterator[bytes]:
    """The CSV file line by line, as the whole need not fit in memory."""

    def lines() -> Iterator[bytes]:
        return (as_csv([record]) for record in _records(result, columns))

    if any(line.startswith(codecs.BOM_UTF8) for line in lines()):
        yield codecs.BOM_UTF8
    yield from (line.removeprefix(codecs.BOM_UTF8) for line in lines())


def key_heading(case: Case, key: str) -> Text:
    kind = kind_of(key)
    if kind is None or not kind.unit:
        return heading_of(key)
    unit = case.chloride_unit if kind.unit == CHLORIDE_UNIT else unit_name(kind.unit)
    return say("basis.with_unit", name=heading_of(key), unit=unit)


def key_cell(case: Case | None, key: str, value: Any) -> Text:
    """A row's value in the unit of `key_heading`. `case` is the row's, if it could be loaded."""
    kind = kind_of(key)
    unit = kind.unit if kind else ""
    if isinstance(value, dict):
        loaded = quantities(case).get(key) if case else None
        return number_in(loaded.mean, unit, ".6g") if loaded else say("basis.see_appendix")
    if isinstance(value, str) and kind and case and (loaded := quantities(case).get(key)):
        return number_in(loaded.mean, unit, ".6g")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number_in(value, unit, ".6g", difference=key.endswith(".sd"))
    return as_toml(value, 24).strip('"')


def row_sections(result: SweepResult) -> Iterator[PageSection]:
    """What the first rows have in common, and then a section for each of them."""
    rows = result.rows[: len(result.first_cases)]
    common = _common_warnings(rows)
    blocks: list[Text | PageTable] = [say("sweep.row_by_row_explained")]
    if len(rows) < len(result.rows):
        blocks.append(say("sweep.later_rows", shown=len(rows), rows=len(result.rows)))
    blocks += _bounded_table([say("sweep.common_warnings")], [(message,) for message in common])
    yield PageSection(say("sweep.row_by_row"), blocks)
    base = input_rows(result.case)
    for position, (row, case) in enumerate(zip(rows, result.first_cases, strict=True), 1):
        title = _truncate(row.get("name", say("sweep.numbered_row", number=position)))
        yield PageSection(title, list(_row_blocks(row, case, base, common)))


def _row_blocks(
    row: dict[str, Any], case: Case | None, base: list[InputRow], common: list[str]
) -> Iterator[Text | PageTable]:
    given: list[Text] = [
        f"{key} = {f'{value:.6g}' if isinstance(value, float) else as_toml(value, 200)}"
        for key, value in row["values"].items()
    ]
    if len(given) > _MOST_LINES:
        given[_MOST_LINES:] = [say("sweep.more_values", count=len(given) - _MOST_LINES)]
    yield say("sweep.row_sets", values=given) if given else say("sweep.row_sets_nothing")
    if case is not None:
        yield from _bounded_table(
            input_header(), _changed_inputs(input_rows(case), base, row["values"])
        )
    if "error" in row:
        yield say("sweep.row_failed", error=_truncate(one_line(row["error"])))
    elif own := [(message,) for message in _warnings(row) if message not in common]:
        yield from _bounded_table([say("page.warnings")], own)
    else:
        yield say("sweep.only_common_warnings" if common else "sweep.no_warnings")


def _changed_inputs(
    own: list[InputRow], base: list[InputRow], values: dict[str, Any]
) -> list[InputRow]:
    """The inputs that the row sets, and any others that are not those of the `base`."""
    set_by_row = {".".join(key.split(".")[:2]) for key in values}
    keys = {key for key, *_ in own}
    return [
        *(line for line in own if line not in base or line[0] in set_by_row),
        *((key, "–", "", say("appendix.not_used")) for key, *_ in base if key not in keys),
    ]


def _warnings(row: dict[str, Any]) -> list[str]:
    return [warning["message"] for warning in row.get("warnings", ())]


def _common_warnings(rows: Sequence[dict[str, Any]]) -> list[str]:
    """The warnings that all rows with a result share word for word, if there are several rows."""
    each = [_warnings(row) for row in rows if "error" not in row]
    if len(each) < 2:
        return []
    return [message for message in each[0] if all(message in other for other in each)]


def _bounded_table(
    header: Sequence[Text], lines: Sequence[Sequence[Text]]
) -> Iterator[Text | PageTable]:
    """A table of bounded size, which says what it leaves out. Nothing if it has no lines."""
    if lines:
        yield PageTable(
            header, [[_truncate(cell) for cell in line] for line in lines[:_MOST_LINES]]
        )
    if len(lines) > _MOST_LINES:
        yield say("sweep.lines_cut", shown=_MOST_LINES, lines=len(lines))


def _truncate(text: Text) -> Text:
    return text if len(str(text)) <= _LONGEST_TEXT else f"{str(text)[:_LONGEST_TEXT]}…"
