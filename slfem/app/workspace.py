"""The open draft: applying the page's changes to it, validating it, and undoing them."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from slfem.app import case_files, editing
from slfem.app.draft import Draft, is_plan, key_of, named_files
from slfem.app.file_guard import check_format, restrict_reading
from slfem.app.problems import problems_of
from slfem.case.plan_file import read_plan
from slfem.case.schema import Case
from slfem.errors import InputError
from slfem.messages import Text, code_of, say
from slfem.messages.contents import replace_nested
from slfem.models.loading import load_case
from slfem.studies.plan.zone_cases import case_with_option, surveyed_zones
from slfem.support.files import write_together

_MAX_UNDO_STEPS = 100


@dataclass(frozen=True)
class ValidatedDraft:
    """A draft at one `revision`, with the `case` that it loads as, or else its `problems`.

    A plan has no `case`, even if it is valid.
    """

    revision: int
    draft: Draft
    case: Case | None = None
    problems: tuple[str, ...] = ()


def validate_draft(revision: int, draft: Draft, folder: Path) -> ValidatedDraft:
    """Load the draft from `folder` as the command line would, and collect what is wrong with it."""
    if missing := tuple(_missing_file_problems(draft)):
        return ValidatedDraft(revision, draft, problems=missing)
    try:
        with restrict_reading(folder, [draft.name, *draft.files]):
            if is_plan(draft.document()):
                problems = tuple(_option_problems(folder / draft.name))
                return ValidatedDraft(revision, draft, problems=problems)
            return ValidatedDraft(revision, draft, load_case(folder / draft.name))
    except Exception as error:
        return ValidatedDraft(revision, draft, problems=problems_of(error, folder))


def _missing_file_problems(draft: Draft) -> Iterator[str]:
    for named in named_files(draft.document()):
        try:
            check_format(named.name)
            if named.name not in draft.files:
                raise InputError(say("app.not_handed_over", name=named.name))
        except InputError as error:
            yield str(say("case.fault_within", where=key_of(named.place), fault=str(error)))


def _option_problems(path: Path) -> Iterator[str]:
    """Wrong and missing values in a plan's options. Only the study checks them against each zone."""
    plan = read_plan(path, {})
    zones, _ = surveyed_zones(plan)
    for number, option in enumerate(plan.options, 1):
        try:
            case_with_option(plan, zones[0], option)
        except InputError as error:
            for problem in error.args:
                if code_of(problem).startswith(("case.fault", "case.missing")):
                    yield str(replace_nested(problem, partial(_as_key_of_option, number)))


def _as_key_of_option(number: int, fact: object) -> object:
    """The fact with the option in place of the stage that the option is loaded as."""
    return fact.replace("stage[1]", f"option[{number}]") if isinstance(fact, str) else fact


class ChangeRequest(BaseModel):
    """A change to the draft that the page asks for.

    "set" takes `values`. "rewrite" takes the `text` and the `revision` that it was edited from. `name`
    is the key or the table to "add" or "remove", or the "example" to open. Changes with the same
    `gesture`, such as one drag of a slider, are undone together.
    """

    model_config = ConfigDict(extra="forbid", strict=True)

    action: Literal["set", "add", "remove", "rewrite", "example", "undo"]
    values: dict[str, str] = {}
    name: str = ""
    text: str = ""
    revision: int = 0
    gesture: str | None = None


class Workspace:
    """The one draft that the page shows, and its earlier states.

    `folder` holds the draft as it would be saved. Hold the `lock` while reading from it.
    `revision` counts the changes. `last_valid` is this draft's newest state that loaded as a case.
    """

    def __init__(self, folder: Path, revision: int = 0) -> None:
        self.folder, self.revision, self.lock = folder, revision, threading.RLock()
        self.current: ValidatedDraft | None = None
        self.last_valid: ValidatedDraft | None = None
        self._undo_stack: deque[Draft] = deque(maxlen=_MAX_UNDO_STEPS)
        self._gesture: str | None = None

    @property
    def can_undo(self) -> bool:
        return bool(self._undo_stack)

    def require_draft(self) -> ValidatedDraft:
        if self.current is None:
            raise InputError(say("app.nothing_open"))
        return self.current

    def apply(self, request: ChangeRequest) -> str:
        """Carry out a request of the page, and return a notice of its side effects, if any."""
        if request.action == "undo":
            self.undo()
            return ""
        return self.change(lambda _: self._draft_after(request), request.gesture)

    def change(
        self, change: Callable[[Draft | None], tuple[Draft, Text]], gesture: str | None = None
    ) -> str:
        """Replace the draft by what `change` makes of it, and return the notice of that change."""
        with self.lock:
            before = self.current.draft if self.current else None
            draft, notice = change(before)
            if draft != before:
                self._make_current(draft)
                if before and (gesture is None or gesture != self._gesture):
                    self._undo_stack.append(before)
                self._gesture = gesture
            return str(notice)

    def undo(self) -> None:
        with self.lock:
            if self._undo_stack:
                self._make_current(self._undo_stack[-1])
                self._undo_stack.pop()
                self._gesture = None

    def _draft_after(self, request: ChangeRequest) -> tuple[Draft, Text]:
        if request.action == "example":
            return case_files.example_draft(request.name), ""
        current = self.require_draft()
        draft = current.draft
        match request.action:
            case "set":
                return editing.with_values(draft, request.values)
            case "add":
                return editing.with_table(draft, request.name)
            case "remove":
                return editing.without_key(draft, request.name)
        if request.revision != current.revision:
            raise InputError(say("app.text_is_old"))
        return replace(draft, text=case_files.decode_case(draft.name, request.text.encode())), ""

    def _make_current(self, draft: Draft) -> None:
        held = self.current.draft.files if self.current else {}
        new = {name: data for name, data in draft.files.items() if held.get(name) is not data}
        write_together(self.folder, new | {draft.name: draft.text.encode()})
        self.revision += 1
        self.current = validate_draft(self.revision, draft, self.folder)
        if self.current.case:
            self.last_valid = self.current
        elif self.last_valid and self.last_valid.draft.origin != draft.origin:
            self.last_valid = None
