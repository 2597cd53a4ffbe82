// Keeping the results up to date with the draft: fetching the quick views after each change, and
// starting, watching and cancelling the full studies.

/** @import { StudyName } from "./state.js" */

import { changesAnswered, download, fetchView, requestJob, showError } from "./api.js";
import { byId, words } from "./dom.js";
import { isCurrent, shownStudy, shownTime, state, update, updateUnlessOlder } from "./state.js";

const POLL_MS = 150;
const PAUSE_MS = 350; // A full run starts once the draft has been left alone for this long.

/**
 * A function that fetches the view if it is out of date, with at most one request under way.
 * @param {"estimate" | "profile" | "sheets"} name
 * @param {() => number} neededRevision The revision to have the view of, or 0 for none.
 * @param {() => string} query
 */
function makeRefresher(name, neededRevision, query = () => "") {
  let lastRequest = "";
  let isBusy = false;
  return async function refresh() {
    const next = `${neededRevision()}${query()}`;
    if (isBusy || !neededRevision() || next === lastRequest) return;
    [isBusy, lastRequest] = [true, next];
    await fetchView(name, query()).then((answer) => updateUnlessOlder(name, answer), showError);
    isBusy = false;
    refresh();
  };
}

const refreshers = [
  makeRefresher("estimate", () => (state.draft.plan ? 0 : state.draft.revision)),
  makeRefresher(
    "profile",
    () => state.estimate?.revision ?? 0,
    () => `?time=${shownTime()}`,
  ),
  makeRefresher("sheets", () => (state.tab === "sheets" ? state.draft.revision : 0)),
];

export function refreshQuickViews() {
  for (const refresh of refreshers) refresh();
}

let commandCount = 0; // Starts and cancellations, to recognise a poll that was sent before one.
let runStartedFor = 0; // The revision whose run was started or cancelled, and is not to start again.
/** @type {number | undefined} */
let runTimer;
/** @type {Promise<void> | null} */
let watching = null;

/** Show the progress of the server's job and then its result. Resolves when no job is left. */
export function watchJob() {
  watching ??= pollJob()
    .catch(showError)
    .finally(() => {
      watching = null;
      update({ job: { running: null, busy: false } });
    });
  return watching;
}

async function pollJob() {
  for (;;) {
    const countBefore = commandCount;
    const job = await fetchView("job");
    if (job.finished !== state.results.finished) state.results = await fetchView("results");
    if (countBefore !== commandCount) continue;
    update({ job });
    if (!job.running && !job.busy) return;
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

/** @param {"POST" | "DELETE"} method @param {string} [query] */
async function sendJobCommand(method, query) {
  const job = await requestJob(method, query);
  commandCount += 1;
  update({ job });
  return watchJob();
}

/** @param {StudyName} study */
async function runStudy(study, withReport = false) {
  clearTimeout(runTimer);
  await changesAnswered();
  if (study === "run") runStartedFor = state.draft.revision;
  update({ job: { running: { study, task: "", share: 0 }, busy: true } });
  await sendJobCommand("POST", `?study=${study}&report=${withReport}`).catch((error) => {
    showError(error);
    watchJob();
  });
}

/**
 * Download the report of the study that is shown, after computing it if need be.
 * @param {boolean} allFiles Whether to download a zip of all that `--out` writes.
 */
export async function downloadReport(allFiles) {
  await changesAnswered();
  const study = shownStudy();
  const isReady = () =>
    isCurrent(state.results.answers[study]) && state.results.answers[study]?.has_report;
  if (!isReady()) await runStudy(study, true);
  if (isReady()) await download(`${study}?whole=${allFiles}`).catch(showError);
}

function needsRun() {
  const { draft, results, job } = state;
  const isAnswered = isCurrent(results.answers.run) || isCurrent(results.failures.run);
  return (
    isCurrent(state.estimate) &&
    !draft.plan &&
    !draft.problems.length &&
    !isAnswered &&
    !job.running
  );
}

export function setUpJobs() {
  byId("cancel").addEventListener("click", () => {
    runStartedFor = state.draft.revision;
    byId(`tab-${state.tab}`).focus();
    sendJobCommand("DELETE").catch(showError);
  });
  byId("compute").addEventListener("click", () => runStudy("run"));
  byId("find-depth").addEventListener("click", () => runStudy("removal"));
  byId("make-plan").addEventListener("click", () => runStudy("plan"));
}

/** Show the progress of the job, and schedule a full run if the draft lacks one. */
export function showJob() {
  const { running, busy } = state.job;
  const isDue = needsRun() && runStartedFor !== state.draft.revision;
  clearTimeout(runTimer);
  if (isDue) runTimer = setTimeout(() => runStudy("run"), PAUSE_MS);
  const progress = byId("progress", HTMLProgressElement);
  byId("task").textContent = running?.task ?? (busy ? words.cancelling : "");
  progress.hidden = byId("cancel").hidden = !running;
  if (running?.share) progress.value = running.share;
  else progress.removeAttribute("value");
  byId("compute").hidden = isDue || !needsRun();
}
