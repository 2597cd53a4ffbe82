"""A page in the terminal."""

import sys
from collections.abc import Iterator
from dataclasses import replace

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text as RichText

from slfem.messages import Text, say
from slfem.report.formats.spelling import spelled_out
from slfem.report.page import Chart, Page, PageSection, PageTable, printable

_COLOURS = {True: "green", False: "red", None: "yellow"}
_MOST_ROWS = 12


def print_page(page: Page, console: Console | None = None, *, verbose: bool = False) -> None:
    """Print the verdict, the main numbers and the warnings, and if `verbose` all other text too.

    In a pipe or a file, it is 100 columns wide.
    """
    console = console or Console(highlight=False, width=None if sys.stdout.isatty() else 100)
    encoding = console.encoding
    console.print(_text(page.title, encoding, "bold"))
    if project := [" ".join(text.split()) for text in page.title_block.heading if text]:
        console.print(_text(" | ".join(project), encoding))
    console.print(_text(page.verdict, encoding, f"bold {_COLOURS[page.passes]}"))
    sections = [*page.sections, *page.appendix]
    for section in (each for each in sections if each.in_terminal):
        _print_section(
            section if verbose else replace(section, blocks=[*_shortened_blocks(section)]), console
        )
    if page.warnings:
        console.print()
        console.print(_text(say("page.warnings"), encoding, "bold yellow"))
        bullets = RichTable.grid(padding=(0, 1))
        for warning in page.warnings:
            bullets.add_row("  !", _text(warning.message, encoding))
        console.print(bullets)
    if not verbose:
        console.print(_text(say("terminal.more"), encoding, "dim"))
        return
    about = PageTable(("", ""), page.title_block.rows)
    _print_section(PageSection(say("terminal.about"), [about, *page.key_notes]), console)
    for section in (each for each in sections if not each.in_terminal):
        _print_section(section, console)


def _print_section(section: PageSection, console: Console) -> None:
    encoding = console.encoding
    if blocks := [block for block in section.blocks if not isinstance(block, Chart)]:
        console.print()
        console.print(_text(section.title, encoding, "bold"))
    for block in blocks:
        shown = _table(block, encoding) if isinstance(block, PageTable) else _text(block, encoding)
        console.print(Padding(shown, (0, 0, 0, 2), expand=False))


def _shortened_blocks(section: PageSection) -> Iterator[Text | PageTable]:
    """The blocks with long tables cut short. A row that stands out is never cut."""
    for block in section.blocks:
        if isinstance(block, Text):
            yield block
        elif isinstance(block, PageTable):
            marked = {*block.bold, *block.alarming}
            kept = [at for at in range(len(block.rows)) if at < _MOST_ROWS or at in marked]
            yield replace(
                block,
                rows=[block.rows[at] for at in kept],
                bold=[kept.index(at) for at in block.bold],
                alarming=[kept.index(at) for at in block.alarming],
            )
            if left := len(block.rows) - len(kept):
                yield say("terminal.more_rows", count=left)


def _text(text: Text, encoding: str, style: str = "") -> RichText:
    # Spelt out before the layout, so that columns stay aligned.
    return RichText(spelled_out(printable(str(text)), encoding), style)


def _table(table: PageTable, encoding: str) -> RichTable:
    shown = RichTable(
        box=box.SIMPLE_HEAD,
        show_header=any(table.header),
        show_edge=False,
        pad_edge=False,
        header_style="",
    )
    for column, name in enumerate(table.header):
        numeric = column in table.numeric
        shown.add_column(
            _text(name, encoding), justify="right" if numeric else "left", overflow="fold"
        )
    styles = dict.fromkeys(table.bold, "bold") | dict.fromkeys(table.alarming, "bold red")
    for position, row in enumerate(table.rows):
        shown.add_row(*(_text(cell, encoding) for cell in row), style=styles.get(position))
    return shown
