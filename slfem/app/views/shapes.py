"""The shape of each JSON answer of the server.

`make lint` turns these classes into TypeScript types, and checks the page's JavaScript against them.
"""

from collections.abc import Sequence
from typing import Literal, NotRequired, TypedDict

from slfem.report.figures.plot import Stroke

StudyName = Literal["run", "removal", "plan"]


class RevisionView(TypedDict):
    """The state of the draft that an answer is about: its `revision`, and the `origin` of the draft."""

    revision: int
    origin: str


class RefusalView(TypedDict):
    problems: Sequence[str]


class ExampleView(TypedDict):
    name: str
    title: str
    plan: bool


class InputView(TypedDict):
    """What every input of the form has."""

    key: str
    label: str
    help: str
    choices: Sequence[str]


class WordsView(TypedDict):
    """All that never changes. `scatter` has the inputs that open beneath a random value."""

    language: str
    words: dict[str, str]
    examples: list[ExampleView]
    scatter: list[InputView]


class FieldView(InputView):
    """A field of the form, with its `value` as it is typed and the `source` of its `default`.

    A `free` field takes more than its choices, and a `short` one is not folded away. A value that
    may be random has a summary of its `scatter`, and the typed `parts` of its distribution.
    """

    unit: str
    wide: bool
    free: bool
    value: str
    default: str
    source: str
    problem: str
    short: NotRequired[bool]
    scatter: NotRequired[str]
    parts: NotRequired[dict[str, str]]


class SliderView(FieldView):
    """A slider from 0 to `most`. Its `position` followed by the `suffix` is the typed value."""

    position: float
    most: int
    step: float
    suffix: str


class GroupView(TypedDict):
    """The fields of one table. It is `stated` if the draft has that table."""

    key: str
    title: str
    open: bool
    stated: bool
    removable: bool
    fields: list[FieldView]


class AddButtonView(TypedDict):
    """A button that `adds` one more of a repeated table."""

    adds: str
    title: str


class NoDraftView(TypedDict):
    """The answer in place of a draft while none is open."""

    revision: Literal[0]
    notice: NotRequired[str]


class DraftView(RevisionView):
    """`life` and `horizon` are in years. The answer to a change has a `notice` of its side effects."""

    name: str
    text: str
    plan: bool
    can_undo: bool
    problems: Sequence[str]
    groups: list[GroupView | AddButtonView]
    controls: list[SliderView | FieldView]
    life: float | None
    horizon: float | None
    notice: NotRequired[str]


class LineView(TypedDict):
    """The style "area" fills the outline that the points form."""

    name: str
    x: list[float | None]
    y: list[float | None]
    colour: str | None
    style: Stroke | Literal["area"]


class MarkView(TypedDict):
    """A straight line across the plot, at either `x` or `y`."""

    name: str
    colour: str
    x: NotRequired[float]
    y: NotRequired[float]


# "from" is a keyword, so this cannot be a class statement.
AreaView = TypedDict("AreaView", {"name": str, "from": float, "to": float, "colour": str})


class PlotView(TypedDict):
    """A `Plot` in the units that are shown. `title` names its y axis, and `x` its x axis."""

    title: str
    x: str
    lines: list[LineView]
    marks: NotRequired[list[MarkView]]
    areas: NotRequired[list[AreaView]]
    bar: NotRequired[AreaView]


class SheetView(TypedDict):
    """How a sheet was read, or the `problem` with it, and the `fields` of its options."""

    key: str
    title: str
    problem: str
    notes: list[str]
    plot: PlotView | None
    fields: list[FieldView]


class SheetsView(RevisionView):
    sheets: list[SheetView]


class ProfileView(RevisionView):
    plot: NotRequired[PlotView]


class EstimateView(RevisionView):
    """The quick estimate, with as many of its parts as the case allows."""

    steel: NotRequired[PlotView]
    beta: NotRequired[PlotView]
    verdict: NotRequired[str]


class TableView(TypedDict):
    """`numeric` holds indices of columns, and `bold` and `alarming` those of rows."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int]
    bold: Sequence[int]
    alarming: Sequence[int]


class SectionView(TypedDict):
    title: str
    blocks: list[str | TableView]
    plot: NotRequired[PlotView]


class ResultView(TypedDict):
    """A run has the plots `beta` and `steel`, and a removal the form's `values` for its depth."""

    verdict: str
    passed: bool | None
    warnings: list[str]
    sections: list[SectionView]
    beta: NotRequired[PlotView | None]
    steel: NotRequired[PlotView | None]
    values: NotRequired[dict[str, str]]


class OutcomeView(RevisionView):
    """How a job ended. A failed one has `problems`."""

    problems: Sequence[str]
    has_report: bool


class AnswerView(OutcomeView, ResultView):
    """A job that ended with a result."""


class ResultsView(TypedDict):
    """The last answer and the last failure of each study. `finished` counts the jobs that ended."""

    finished: int
    answers: dict[StudyName, AnswerView]
    failures: dict[StudyName, OutcomeView]


class ProgressView(TypedDict):
    study: StudyName
    task: str
    share: float


class JobView(TypedDict):
    """`busy` stays true after a cancellation, until the job has stopped."""

    running: ProgressView | None
    busy: bool
    finished: int


class Views(TypedDict):
    """The answer of GET /api/views/{name}, by name."""

    words: WordsView
    draft: DraftView | NoDraftView
    sheets: SheetsView
    estimate: EstimateView
    profile: ProfileView
    job: JobView
    results: ResultsView
