"""A page in the terminal."""

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from slfem.report.page import Page, Table, printable

_COLOURS = {True: "green", False: "red", None: "yellow"}


def show(page: Page, console: Console) -> None:
    console.print(_text(page.title, "bold"))
    console.print(_text(page.verdict, f"bold {_COLOURS[page.passes]}"))
    for section in page.sections:
        blocks = [block for block in section.blocks if isinstance(block, str | Table)]
        if section.in_terminal and blocks:
            console.print()
            console.print(_text(section.title, "bold"))
            for block in blocks:
                shown = _table(block) if isinstance(block, Table) else _text(block)
                console.print(Padding(shown, (0, 0, 0, 2), expand=False))
    if page.warnings:
        console.print()
        console.print(_text("Warnings", "bold yellow"))
        bullets = RichTable.grid(padding=(0, 1))
        for warning in page.warnings:
            bullets.add_row("  !", _text(warning.message))
        console.print(bullets)


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def _table(table: Table) -> RichTable:
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="")
    for column, name in enumerate(table.header):
        numeric = column in table.numeric
        shown.add_column(_text(name), justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:
        shown.add_row(*map(_text, row))
    return shown
