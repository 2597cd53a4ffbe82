"""The content of a report as data, before it becomes terminal text, HTML or files."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal

from slfem.messages import Message, ResultWarning, Text, say
from slfem.support.files import Content
from slfem.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Cell = Text | float | None
Rows = Iterable[Sequence[Cell]]
Part = Literal["finding", "basis", "calculation", "results", "limits", "checks"]
"""The parts of a report, in their order. The checks open its appendix."""
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class PageTable:
    """Rows of text under a header. The columns in `numeric` are aligned to the right.

    The rows in `bold` stand out, and those in `alarming` do so in the colour of a failure. The
    symbols in the columns of `equations` get a legend.
    """

    header: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    numeric: Sequence[int] = ()
    bold: Sequence[int] = ()
    alarming: Sequence[int] = ()
    equations: Sequence[int] = ()


@dataclass(frozen=True)
class Chart:
    """A figure, drawn only when a report is written.

    `name` is the stem of its file, and `height` is in inches. `draw` plots in SI, and the axes are
    then put in the `units`. One that is written `as_pdf` stands alone, and so carries the `stamp`.
    """

    name: str
    caption: Text
    draw: Callable[["Figure"], None]
    height: float = 2.8
    as_pdf: bool = False
    units: str = "si"
    stamp: str = ""


Block = Text | PageTable | Chart


@dataclass(frozen=True)
class PageSection:
    """A titled part of a page. One that is `in_terminal` is printed there without --verbose."""

    title: Text
    blocks: Sequence[Block]
    in_terminal: bool = False
    part: Part = "results"


@dataclass(frozen=True)
class TitleBlock:
    """The fields of [project], empty where they are not given, and the inputs' fingerprint if any."""

    project: Mapping[str, str] = field(default_factory=dict)
    fingerprint: str | None = None

    @property
    def heading(self) -> list[str]:
        return [self.project.get(name, "") for name in ("name", "structure", "client")]

    @property
    def stamp(self) -> Message:
        code = "page.stamp" if self.fingerprint else "page.stamp_without_inputs"
        return say(code, version=__version__, fingerprint=self.fingerprint)

    @property
    def rows(self) -> list[tuple[Text, Text]]:
        """The label and the text of each field that is filled."""
        fields = {
            **self.project,
            "program": f"slfem {__version__}",
            "fingerprint": self.fingerprint,
        }
        return [(say(f"title_block.{name}"), text) for name, text in fields.items() if text]


@dataclass(frozen=True)
class Page:
    """The content of a report, whatever its format.

    `sheets` gives the rows of each CSV file, header first, and `attachments` any other files. The
    `key_notes` follow the first section, and say how to read its numbers. A study's page is put in
    order, and gets its `title_block`, in `finishing`.
    """

    title: Text
    subject: Text
    verdict: Text
    passes: bool | None
    sections: Sequence[PageSection]
    warnings: Sequence[ResultWarning] = ()
    appendix: Sequence[PageSection] = ()
    sheets: dict[str, Callable[[], Rows]] = field(default_factory=dict)
    attachments: Callable[[], Mapping[str, Content]] = dict
    workbook: str | None = None
    """The stem of an XLSX file that holds the sheets as well."""
    key_notes: Sequence[Text] = ()
    cites: Sequence[str] = ()
    """The sources that the page rests on, beside those that its messages cite."""
    title_block: TitleBlock = field(default_factory=TitleBlock)


def printable(text: str) -> str:
    """The text with U+FFFD for characters that could steer a terminal, or that XML forbids."""
    return _UNPRINTABLE.sub("\ufffd", text)


def dataclass_rows(kind: type[Any], items: Iterable[Any]) -> Rows:
    """Dataclasses of one kind as rows, under the names of their fields."""
    return [[each.name for each in fields(kind)], *map(astuple, items)]


def format_number(value: float | None, spec: str = ".2f", missing: Text = "–") -> Text:
    return missing if value is None else format(value, spec)
