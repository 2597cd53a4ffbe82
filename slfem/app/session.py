"""The workspace and its jobs, and the views and downloads that the page asks of them."""

from pathlib import Path

from slfem.app import case_files
from slfem.app.case_files import STARTER, examples
from slfem.app.draft import is_plan
from slfem.app.jobs import Job, Jobs, Study
from slfem.app.views import plots
from slfem.app.views.form import Form, View, scatter_fields
from slfem.app.views.results import estimate_view
from slfem.app.views.sheets import in_words_of_the_form, sheet_views
from slfem.app.workspace import Checked, Workspace
from slfem.case.schema import ChlorideCase
from slfem.errors import InputError, SlfemError
from slfem.messages.catalogue import LANGUAGE, entries, say
from slfem.studies.run.preview import Preview, preview


class Session:
    """All that it writes lies in `folder`. Each view of a draft states the revision that it is of."""

    def __init__(self, folder: Path) -> None:
        self.workspace, self.jobs = Workspace(folder / "case"), Jobs()
        self._checkpoint = folder / "checkpoint"
        self._preview: tuple[int, Preview] | None = None

    def words(self) -> View:
        offered = [
            {"name": name, "title": title, "plan": plan}
            for name, (_, title, plan) in examples().items()
        ]
        return {
            "language": LANGUAGE,
            "words": {key: say(f"app_page.{key}") for key in entries("app_page")},
            "examples": [{"name": STARTER, "title": say("app.starter"), "plan": False}, *offered],
            "scatter": scatter_fields(),
        }

    def draft(self) -> View:
        if (checked := self.workspace.current) is None:
            return {"revision": 0}
        form, sound = self._form(checked), self.workspace.last_sound
        case = sound.case if sound else None
        return _stamp(checked) | {
            "name": checked.draft.name,
            "text": checked.draft.text,
            "plan": is_plan(form.document),
            "can_undo": self.workspace.can_undo,
            "problems": form.problems,
            "groups": form.groups(),
            "controls": form.controls(),
            "life": case and case.criteria.service_life,
            "horizon": case and case.analysis.horizon,
        }

    def sheets(self) -> View:
        with self.workspace.lock:
            checked = self.workspace.opened()
            views = sheet_views(self._form(checked), self.workspace.folder)
        return _stamp(checked) | {"sheets": views}

    def estimate(self) -> View:
        stamp, found = self._previewed()
        return stamp | (estimate_view(found) if found else {})

    def profile(self, time: float) -> View:
        stamp, found = self._previewed()
        if found is None:
            return stamp
        time = min(time, found.case.analysis.horizon)
        return stamp | {"plot": plots.profile(found.case, found.curves_at(time), time)}

    def job(self) -> View:
        with self.jobs.changed:
            job, (task, share) = self.jobs.wanted, self.jobs.progress
            running = job and {"study": job.study, "task": task, "share": share}
            return {"running": running, "busy": self.jobs.is_busy, "finished": self.jobs.finished}

    def results(self) -> View:
        with self.jobs.changed:
            kept = {"answers": self.jobs.answers, "failures": self.jobs.failures}
            return {"finished": self.jobs.finished} | {
                name: {
                    study: {"revision": job.revision, "origin": job.origin}
                    | {"problems": outcome.problems, "has_report": bool(outcome.report)}
                    | (outcome.view or {})
                    for study, (job, outcome) in outcomes.items()
                }
                for name, outcomes in kept.items()
            }

    def start(self, study: Study, with_report: bool) -> None:
        with self.workspace.lock:
            checked = self.workspace.opened()
            if checked.problems:
                raise InputError(say("app.has_problems"))
            draft, folder = checked.draft, self.workspace.folder
            where = folder / draft.name, tuple(draft.files), self._checkpoint
            self.jobs.start(Job(study, with_report, checked.revision, draft.origin, *where))

    def drop_stale_job(self) -> None:
        with self.workspace.lock:
            job, checked = self.jobs.wanted, self.workspace.current
            if job and checked and job.revision != checked.revision:
                self.jobs.cancel()

    def report(self, study: Study, whole: bool) -> tuple[str, bytes]:
        """The name and the content of the report, or of a zip of all that `--out` writes."""
        checked, answer = self.workspace.opened(), self.jobs.answers.get(study)
        if not (answer and answer[0].revision == checked.revision and answer[1].report):
            raise InputError(say("app.no_report"))
        stem, files = f"{Path(checked.draft.name).stem}-{study}", answer[1].report
        if whole:
            return f"{stem}.zip", case_files.zipped(files)
        return f"{stem}.html", files["report.html"]

    def _form(self, checked: Checked) -> Form:
        return Form(checked, tuple(map(in_words_of_the_form, checked.problems)))

    def _previewed(self) -> tuple[View, Preview | None]:
        """That of the last sound state, which stays on the page beside a faulty value."""
        checked = self.workspace.last_sound or self.workspace.opened()
        if not isinstance(checked.case, ChlorideCase):
            return _stamp(checked), None
        kept = self._preview
        if kept is None or kept[0] != checked.revision:
            try:
                kept = self._preview = checked.revision, preview(checked.case)
            except SlfemError:  # The full run follows, and says what is wrong.
                return _stamp(checked), None
        return _stamp(checked), kept[1]


def _stamp(checked: Checked) -> View:
    return {"revision": checked.revision, "origin": checked.draft.origin}
