"""The workspace and its jobs, and the views and downloads that the page asks of them."""

from pathlib import Path

from slfem.app import case_files
from slfem.app.case_files import STARTER, examples
from slfem.app.draft import is_plan
from slfem.app.jobs import JobRunner, StudyJob, StudyName
from slfem.app.views import plots
from slfem.app.views.form import FormViews, View, scatter_fields
from slfem.app.views.results import estimate_view
from slfem.app.views.sheets import sheet_views, with_field_labels
from slfem.app.workspace import ValidatedDraft, Workspace
from slfem.case.schema import ChlorideCase
from slfem.errors import InputError, SlfemError
from slfem.messages.catalogue import LANGUAGE, entries, say
from slfem.studies.run.preview import Preview, preview


class Session:
    """All that it writes lies in `folder`. Each view of a draft states the revision that it is of."""

    def __init__(self, folder: Path) -> None:
        self.workspace, self.jobs = Workspace(folder / "case"), JobRunner()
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
        if (validated := self.workspace.current) is None:
            return {"revision": 0}
        form, sound = self._form(validated), self.workspace.last_valid
        case = sound.case if sound else None
        return _stamp(validated) | {
            "name": validated.draft.name,
            "text": validated.draft.text,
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
            validated = self.workspace.require_draft()
            views = sheet_views(self._form(validated), self.workspace.folder)
        return _stamp(validated) | {"sheets": views}

    def estimate(self) -> View:
        stamp, found = self._latest_preview()
        return stamp | (estimate_view(found) if found else {})

    def profile(self, time: float) -> View:
        stamp, found = self._latest_preview()
        if found is None:
            return stamp
        time = min(time, found.case.analysis.horizon)
        return stamp | {"plot": plots.profile(found.case, found.curves_at(time), time)}

    def job(self) -> View:
        with self.jobs.changed:
            job, (task, share) = self.jobs.current_job, self.jobs.progress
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

    def start(self, study: StudyName, with_report: bool) -> None:
        with self.workspace.lock:
            validated = self.workspace.require_draft()
            if validated.problems:
                raise InputError(say("app.has_problems"))
            draft, folder = validated.draft, self.workspace.folder
            where = folder / draft.name, tuple(draft.files), self._checkpoint
            self.jobs.start(StudyJob(study, with_report, validated.revision, draft.origin, *where))

    def cancel_stale_job(self) -> None:
        with self.workspace.lock:
            job, validated = self.jobs.current_job, self.workspace.current
            if job and validated and job.revision != validated.revision:
                self.jobs.cancel()

    def report(self, study: StudyName, whole: bool) -> tuple[str, bytes]:
        """The name and the content of the report, or of a zip of all that `--out` writes."""
        validated, answer = self.workspace.require_draft(), self.jobs.answers.get(study)
        if not (answer and answer[0].revision == validated.revision and answer[1].report):
            raise InputError(say("app.no_report"))
        stem, files = f"{Path(validated.draft.name).stem}-{study}", answer[1].report
        if whole:
            return f"{stem}.zip", case_files.zipped(files)
        return f"{stem}.html", files["report.html"]

    def _form(self, validated: ValidatedDraft) -> FormViews:
        return FormViews(validated, tuple(map(with_field_labels, validated.problems)))

    def _latest_preview(self) -> tuple[View, Preview | None]:
        """That of the last sound state, which stays on the page beside a faulty value."""
        validated = self.workspace.last_valid or self.workspace.require_draft()
        if not isinstance(validated.case, ChlorideCase):
            return _stamp(validated), None
        kept = self._preview
        if kept is None or kept[0] != validated.revision:
            try:
                kept = self._preview = validated.revision, preview(validated.case)
            except SlfemError:  # The full run follows, and says what is wrong.
                return _stamp(validated), None
        return _stamp(validated), kept[1]


def _stamp(validated: ValidatedDraft) -> View:
    return {"revision": validated.revision, "origin": validated.draft.origin}
