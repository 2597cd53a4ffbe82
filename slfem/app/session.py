"""The state of the running app, and the view or download that answers each request of the page."""

from pathlib import Path

from slfem.app import case_files
from slfem.app.case_files import STARTER, examples
from slfem.app.draft import is_plan
from slfem.app.jobs import JobOutcome, JobRunner, StudyJob
from slfem.app.views import plots
from slfem.app.views.form import FormViews, scatter_fields
from slfem.app.views.results import estimate_view
from slfem.app.views.shapes import (
    AnswerView,
    DraftView,
    EstimateView,
    ExampleView,
    JobView,
    NoDraftView,
    OutcomeView,
    ProfileView,
    ProgressView,
    ResultsView,
    SheetsView,
    StudyName,
    WordsView,
)
from slfem.app.views.sheets import sheet_views, with_field_labels
from slfem.app.workspace import ValidatedDraft, Workspace
from slfem.case.schema import ChlorideCase
from slfem.errors import InputError, SlfemError
from slfem.messages import say
from slfem.messages.catalogue import LANGUAGE, entries
from slfem.report.shown_units import units_of
from slfem.studies.run.figure_data import Preview, preview


class Session:
    """The workspace and its jobs. Every file that they write lies in `folder`."""

    def __init__(self, folder: Path) -> None:
        self.workspace, self.jobs = Workspace(folder / "case"), JobRunner()
        self._checkpoint = folder / "checkpoint"
        self._preview: tuple[int, Preview] | None = None

    def words(self) -> WordsView:
        offered = [
            ExampleView(name=name, title=title, plan=plan)
            for name, (_, title, plan) in examples().items()
        ]
        return {
            "language": LANGUAGE,
            "words": {key: str(say(f"app_page.{key}")) for key in entries("app_page")},
            "examples": [
                {"name": STARTER, "title": str(say("app.starter")), "plan": False},
                *offered,
            ],
            "scatter": scatter_fields(),
        }

    def draft(self) -> DraftView | NoDraftView:
        if (validated := self.workspace.current) is None:
            return NoDraftView(revision=0)
        form, valid = self._form(validated), self.workspace.last_valid
        case = valid.case if valid else None
        return DraftView(
            revision=validated.revision,
            origin=validated.draft.origin,
            name=validated.draft.name,
            text=validated.draft.text,
            plan=is_plan(form.document),
            can_undo=self.workspace.can_undo,
            problems=form.problems,
            groups=form.groups(),
            controls=form.controls(),
            life=case.criteria.service_life if case else None,
            horizon=case.analysis.horizon if case else None,
        )

    def sheets(self) -> SheetsView:
        with self.workspace.lock:
            validated = self.workspace.require_draft()
            views = sheet_views(self._form(validated), self.workspace.folder)
        return SheetsView(revision=validated.revision, origin=validated.draft.origin, sheets=views)

    def estimate(self) -> EstimateView:
        validated, found = self._latest_preview()
        if found is None:
            return EstimateView(revision=validated.revision, origin=validated.draft.origin)
        return estimate_view(validated.revision, validated.draft.origin, found)

    def profile(self, time: float) -> ProfileView:
        validated, found = self._latest_preview()
        view = ProfileView(revision=validated.revision, origin=validated.draft.origin)
        if found:
            time = min(time, found.case.analysis.horizon)
            plot = plots.profile_with_cuts(found.case, found.curves_at(time), time)
            view["plot"] = plots.plot_view(plot, units_of(found.case))
        return view

    def job(self) -> JobView:
        with self.jobs.changed:
            job, (task, share) = self.jobs.current_job, self.jobs.progress
            running = ProgressView(study=job.study, task=task, share=share) if job else None
            return {"running": running, "busy": self.jobs.is_busy, "finished": self.jobs.finished}

    def results(self) -> ResultsView:
        with self.jobs.changed:
            answers: dict[StudyName, AnswerView] = {
                study: {**_outcome_view(job, outcome), **outcome.view}
                for study, (job, outcome) in self.jobs.answers.items()
                if outcome.view
            }
            failures = {study: _outcome_view(*each) for study, each in self.jobs.failures.items()}
            return {"finished": self.jobs.finished, "answers": answers, "failures": failures}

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

    def _latest_preview(self) -> tuple[ValidatedDraft, Preview | None]:
        """The last valid state and its preview, which stays on the page beside a wrong value."""
        validated = self.workspace.last_valid or self.workspace.require_draft()
        if not isinstance(validated.case, ChlorideCase):
            return validated, None
        kept = self._preview
        if kept is None or kept[0] != validated.revision:
            try:
                kept = self._preview = validated.revision, preview(validated.case)
            except SlfemError:  # The full run follows, and says what is wrong.
                return validated, None
        return validated, kept[1]


def _outcome_view(job: StudyJob, outcome: JobOutcome) -> OutcomeView:
    return OutcomeView(
        revision=job.revision,
        origin=job.origin,
        problems=outcome.problems,
        has_report=bool(outcome.report),
    )
