"""The open draft: applying the page's changes to it, validating it, and undoing them."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from slfem.app import case_files, editing
from slfem.app.draft import Draft, is_plan, key_of, named_files
from slfem.app.file_guard import check_format, only_files
from slfem.app.problems import problems_of
from slfem.case.plan_file import read_plan
from slfem.case.schema import Case
from slfem.errors import InputError
from slfem.files import write_together
from slfem.messages import say
from slfem.models.loading import load_case
from slfem.studies.plan.zones import case_with, surveyed_zones

_MOST_UNDONE = 100


@dataclass(frozen=True)
class Checked:
    """A draft at one `revision` of the workspace. A plan has no `case`, nor has a faulty draft."""

    revision: int
    draft: Draft
    case: Case | None = None
    problems: tuple[str, ...] = ()


def checked(revision: int, draft: Draft, folder: Path) -> Checked:
    if missing := tuple(_missing_files(draft)):
        return Checked(revision, draft, problems=missing)
    try:
        with only_files(folder, [draft.name, *draft.files]):
            if is_plan(draft.document()):
                return Checked(revision, draft, problems=tuple(_of_options(folder / draft.name)))
            return Checked(revision, draft, load_case(folder / draft.name))
    except Exception as error:
        return Checked(revision, draft, problems=problems_of(error, folder))


def _missing_files(draft: Draft) -> Iterator[str]:
    for named in named_files(draft.document()):
        try:
            check_format(named.name)
            if named.name not in draft.files:
                raise InputError(say("app.not_handed_over", name=named.name))
        except InputError as error:
            yield say("case.fault_within", where=key_of(named.place), fault=str(error))


def _of_options(path: Path) -> Iterator[str]:
    """The faulty and the missing values of a plan's options. Whether one fits a zone is for `plan`."""
    plan = read_plan(path, {})
    zones, _ = surveyed_zones(plan)
    for number, option in enumerate(plan.options, 1):
        try:
            case_with(plan, zones[0], option)
        except InputError as error:
            for problem in error.args:
                if getattr(problem, "code", "").startswith(("case.fault", "case.missing")):
                    yield problem.replace("stage[1]", f"option[{number}]")


class Change(BaseModel):
    """`values` are for "set", `text` and the `revision` that it was made from for "rewrite".

    `name` is the key or the table to "add" or "remove", or the "example" to open. Changes with the
    same `gesture`, such as one drag of a slider, are undone together.
    """

    model_config = ConfigDict(extra="forbid", strict=True)

    action: Literal["set", "add", "remove", "rewrite", "example", "undo"]
    values: dict[str, str] = {}
    name: str = ""
    text: str = ""
    revision: int = 0
    gesture: str | None = None


def apply(change: Change, workspace: Workspace) -> str:
    """Make the change, and return a notice of what it did beyond that."""
    if change.action == "undo":
        workspace.undo()
        return ""
    return workspace.change(lambda _: _changed(change, workspace), change.gesture)


def _changed(change: Change, workspace: Workspace) -> tuple[Draft, str]:
    if change.action == "example":
        return case_files.example(change.name), ""
    current = workspace.opened()
    draft = current.draft
    match change.action:
        case "set":
            return editing.with_values(draft, change.values)
        case "add":
            return editing.with_table(draft, change.name)
        case "remove":
            return editing.without(draft, change.name)
    if change.revision != current.revision:
        raise InputError(say("app.text_is_old"))
    return replace(draft, text=case_files.case_text(draft.name, change.text.encode())), ""


class Workspace:
    """`folder` holds the draft as it would be saved. Whoever reads from it holds the `lock`.

    `revision` counts the changes. `last_sound` is this draft's newest state that loaded as a case.
    """

    def __init__(self, folder: Path, revision: int = 0) -> None:
        self.folder, self.revision, self.lock = folder, revision, threading.RLock()
        self.current: Checked | None = None
        self.last_sound: Checked | None = None
        self._earlier: deque[Draft] = deque(maxlen=_MOST_UNDONE)
        self._gesture: str | None = None

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def opened(self) -> Checked:
        if self.current is None:
            raise InputError(say("app.nothing_open"))
        return self.current

    def change(
        self, change: Callable[[Draft | None], tuple[Draft, str]], gesture: str | None = None
    ) -> str:
        """Make the change, and return its notice. Those of one `gesture` are undone together."""
        with self.lock:
            before = self.current.draft if self.current else None
            draft, notice = change(before)
            if draft != before:
                self._adopt(draft)
                if before and (gesture is None or gesture != self._gesture):
                    self._earlier.append(before)
                self._gesture = gesture
            return notice

    def undo(self) -> None:
        with self.lock:
            if self._earlier:
                self._adopt(self._earlier[-1])
                self._earlier.pop()
                self._gesture = None

    def _adopt(self, draft: Draft) -> None:
        held = self.current.draft.files if self.current else {}
        new = {name: data for name, data in draft.files.items() if held.get(name) is not data}
        write_together(self.folder, new | {draft.name: draft.text.encode()})
        self.revision += 1
        self.current = checked(self.revision, draft, self.folder)
        if self.current.case:
            self.last_sound = self.current
        elif self.last_sound and self.last_sound.draft.origin != draft.origin:
            self.last_sound = None
