"""A page as one offline HTML file."""

import base64
import re

import jinja2

from slfem.messages import say
from slfem.messages.catalogue import LANGUAGE, entries
from slfem.report.finishing import reword_for_reader
from slfem.report.page import Chart, Page, PageTable, printable
from slfem.version import __version__

_LONG_WORD = re.compile(r"\S{40}")
"""A word longer than any key. Unless it may be broken, it pushes its table off the page."""
_MIXED_NUMBER = re.compile(r"(?<=\d) (?=[1357]/[248]\b)")
"""The space in 1 3/8. Broken there, a depth would read as two."""


def as_html(page: Page, figures: dict[str, bytes]) -> str:
    """The page as HTML. `figures` holds the SVG of each chart, by its name."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("slfem.report.formats", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["table"] = lambda block: isinstance(block, PageTable)
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    environment.tests["unbroken"] = _LONG_WORD.search
    images = {name: base64.b64encode(svg).decode() for name, svg in figures.items()}
    html = environment.get_template("report.html").render(
        page=reword_for_reader(page),
        version=__version__,
        images=images,
        language=LANGUAGE,
        labels={name: say(f"title_block.{name}") for name in entries("title_block")},
        warnings_title=say("page.warnings"),
        figure_label=say("page.figure"),
        appendix_title=say("page.appendix"),
    )
    return printable(_MIXED_NUMBER.sub("\u00a0", html))
