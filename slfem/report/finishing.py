"""What every report gets in the same way: its title block, order, legend, sources and units."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any, get_args

from slfem.case.schema import PRESENTATION_TABLES, Case, Project, stated
from slfem.messages import Message, Text, for_reader, in_units, joined, say
from slfem.messages.catalogue import entries
from slfem.messages.contents import cited_sources, plain_texts
from slfem.reliability.limit_state import failure_probability
from slfem.report.page import Block, Chart, Page, PageSection, PageTable, Part, TitleBlock
from slfem.report.shown_units import units_of
from slfem.studies.batch.jobs import Job
from slfem.studies.sweep.rows import study_of

Change = Callable[[Text], str]
_SYMBOL = re.compile(r"[^\W\d]\w*(?:,[a-z]+)*")
_SIGNIFICANT_FIGURES = 8
"""The figures that a fingerprint takes, as a fitted value's last bits differ between machines."""


def finish_page(page: Page, case: Case | None, inputs: Any) -> Page:
    """The page as it is shown. `case` gives the project and units, and `inputs` the fingerprint."""
    units, order = units_of(case), get_args(Part)
    ordered = sorted(
        [*page.sections, *_legend_section(page)], key=lambda each: order.index(each.part)
    )
    sections = [each for each in ordered if each.part != "checks" and each.blocks]
    checks = [each for each in ordered if each.part == "checks" and each.blocks]
    page = replace(page, sections=sections, appendix=[*checks, *page.appendix])
    notes = [beta_note(case)] if case else []
    block = title_block(case, inputs)
    page = replace(
        page,
        title_block=block,
        key_notes=[*notes, *page.key_notes],
        sections=[*sections, *_sources_section(page)],
    )
    stamp = " | ".join(filter(None, [*block.heading, str(block.stamp)]))

    def converted(text: Text) -> str:
        return in_units(text, units)

    return replace(
        _map_main_part(page, converted, units=units, stamp=stamp),
        appendix=_map_sections(page.appendix, converted, units=units),
    )


def reword_for_reader(page: Page) -> Page:
    """The page with its main part worded for the reader. What that leaves out is in the appendix."""
    in_full = [text for text in dict.fromkeys(main_texts(page)) if for_reader(text) != text]
    notes = PageSection(say("page.operator_notes"), [say("page.operator_notes_are"), *in_full])
    appendix = [notes, *page.appendix] if in_full else page.appendix
    return replace(_map_main_part(page, for_reader), appendix=appendix)


def main_texts(page: Page) -> Iterator[Text]:
    """All the text of the page in front of its appendix, but for that within figures."""
    yield from (page.subject, page.verdict, *page.key_notes)
    yield from (warning.message for warning in page.warnings)
    yield from _texts(page.sections)


def _texts(sections: Iterable[PageSection]) -> Iterator[Text]:
    for section in sections:
        yield section.title
        for block in section.blocks:
            if isinstance(block, PageTable):
                yield from (cell for row in (block.header, *block.rows) for cell in row)
            else:
                yield block.caption if isinstance(block, Chart) else block


def beta_note(case: Case | None) -> Message:
    """The one explanation of β in a report, with the target of the case if there is one."""
    if case is None:
        return joined([say("page.beta_is"), say("page.beta_scale")])
    target = case.criteria.target_beta
    sentences = [
        say("page.beta_is"),
        say("page.beta_target", target=target, pf=failure_probability(target)),
    ]
    return joined([*sentences, say("page.annual_beta_is")] if case.beam else sentences)


def _legend_section(page: Page) -> Iterator[PageSection]:
    """The meaning of each symbol in the page's equations, in two columns."""
    tables = (b for each in page.sections for b in each.blocks if isinstance(b, PageTable))
    cells = (row[at] for table in tables for row in table.rows for at in table.equations)
    formulas = (formula for cell in cells for formula in plain_texts(cell))
    used = {symbol for formula in formulas for symbol in _SYMBOL.findall(formula)}
    used |= {re.sub(r"(,new|,old|²)$", "", symbol) for symbol in used}
    pairs: list[tuple[Text, Text]] = [
        (name, say(f"symbols.{name}")) for name in entries("symbols") if name in used
    ]
    half = (len(pairs) + 1) // 2
    columns = zip_longest(pairs[:half], pairs[half:], fillvalue=("", ""))
    rows: list[Sequence[Text]] = [(*left, *right) for left, right in columns]
    if rows:
        header = (say("basis.head_symbol"), say("basis.head_meaning")) * 2
        yield PageSection(say("basis.symbols"), [PageTable(header, rows)], part="calculation")


def _sources_section(page: Page) -> Iterator[PageSection]:
    texts = (*main_texts(page), *_texts(page.appendix))
    names = {*page.cites, *(name for text in texts for name in cited_sources(text))}
    listed = (key.removeprefix("cite_") for key in entries("sources"))
    if cited := [say(f"sources.cite_{name}") for name in listed if name in names]:
        yield PageSection(say("sources.title"), cited, part="limits")


def _map_main_part(page: Page, change: Change, **of_charts: Any) -> Page:
    return replace(
        page,
        subject=change(page.subject),
        verdict=change(page.verdict),
        key_notes=[*map(change, page.key_notes)],
        warnings=[replace(each, message=change(each.message)) for each in page.warnings],
        sections=_map_sections(page.sections, change, **of_charts),
    )


def _map_sections(
    sections: Sequence[PageSection], change: Change, **of_charts: Any
) -> list[PageSection]:
    def changed(block: Block) -> Block:
        if isinstance(block, PageTable):
            rows = [[*map(change, row)] for row in block.rows]
            return replace(block, header=[*map(change, block.header)], rows=rows)
        if isinstance(block, Chart):
            return replace(block, caption=change(block.caption), **of_charts)
        return change(block)

    return [
        replace(each, title=change(each.title), blocks=[*map(changed, each.blocks)])
        for each in sections
    ]


def title_block(case: Case | None, inputs: Any) -> TitleBlock:
    """The title block: the case's project, and the fingerprint of `inputs` unless they are None."""
    project = (case and case.project) or Project()
    fields = {name: text or "" for name, text in project}
    return TitleBlock(fields, None if inputs is None else fingerprint(inputs))


def fingerprint(inputs: Any) -> str:
    """The start of a SHA-256 of plain data and cases, such as "3F2A-90C1-77DE-04B5"."""
    text = json.dumps(_canonical(inputs), sort_keys=True)
    digits = hashlib.sha256(text.encode()).hexdigest().upper()
    return "-".join(digits[start : start + 4] for start in range(0, 16, 4))


def without_presentation(tables: dict[str, Any]) -> dict[str, Any]:
    return {
        name: table for name, table in tables.items() if name not in ("title", *PRESENTATION_TABLES)
    }


def _canonical(value: Any) -> Any:
    if isinstance(value, Case):
        return _canonical(_deciding_inputs(value))
    if isinstance(value, dict):
        return {name: _canonical(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [_canonical(part) for part in value]
    if isinstance(value, float):
        rounded = float(f"{value:.{_SIGNIFICANT_FIGURES}g}")
        return int(rounded) if rounded.is_integer() else rounded
    return value


def _deciding_inputs(case: Case) -> dict[str, Any]:
    """The inputs that decide a case's numbers. A mesh counts by its content, wherever it lies."""
    tables = without_presentation(stated(case))
    if mesh := Job.of(study_of("run", None), case).mesh:
        tables["section"]["file"] = [hashlib.sha256(each).hexdigest() for each in mesh.values()]
    return tables
