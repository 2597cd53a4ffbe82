// The results: the verdict with its problems and warnings, the plots of a run, and each study's tables.

/** @import { PlotView, SectionView, TableView } from "api" */
/** @import { Revision, StudyName } from "./state.js" */

import { sendChange } from "./api.js";
import { byId, hasChanged, list, make, words } from "./dom.js";
import { drawPlot } from "./plots.js";
import { isCurrent, ofOpenDraft, shownStudy, state } from "./state.js";

/** Why the draft cannot be loaded, or why its study failed. */
function currentProblems() {
  const failure = state.results.failures[shownStudy()];
  return [...state.draft.problems, ...(failure && isCurrent(failure) ? failure.problems : [])];
}

/**
 * The quick estimate if it has this part and is newer than the full result, and else the full result.
 * @param {"verdict" | "beta" | "steel"} part
 */
function newestAnswer(part) {
  const full = ofOpenDraft(state.results.answers[shownStudy()]);
  const quick = shownStudy() === "run" ? ofOpenDraft(state.estimate) : null;
  return quick?.[part] && quick.revision > (full?.revision ?? 0) ? quick : full;
}

/** @param {string} id @param {string} style @param {string} heading @param {string | string[]} content */
function showBox(id, style, heading, content) {
  const element = byId(id);
  if (!hasChanged(element, JSON.stringify([style, heading, content]))) return;
  element.className = style;
  const body = Array.isArray(content) ? list(content) : make("p", {}, content);
  element.replaceChildren(make("h2", {}, heading), body);
}

/** @param {boolean | null} passed */
function outcomeName(passed) {
  if (passed === null) return "undecided";
  return passed ? "passes" : "fails";
}

/** Only a full result of the draft as it is now gets the colour of a pass or a fail. */
function showVerdict() {
  const answer = newestAnswer("verdict");
  byId("verdict").dataset.revision = String(answer?.revision ?? "");
  if (!answer) {
    const isFirst =
      shownStudy() === "run" && !ofOpenDraft(state.estimate) && !currentProblems().length;
    showBox("verdict", "", words.waiting, isFirst ? words.first_time : "");
    return;
  }
  const outcome = "passed" in answer ? outcomeName(answer.passed) : "estimate";
  if (isCurrent(answer)) showBox("verdict", outcome, words[outcome], answer.verdict ?? "");
  else showBox("verdict", "stale", words.out_of_date, answer.verdict ?? "");
}

function showWarnings() {
  const answer = ofOpenDraft(state.results.answers[shownStudy()]);
  if (!answer?.warnings.length) {
    if (isCurrent(answer)) showBox("warnings", "", words.no_warnings, "");
    else showBox("warnings", "", words.warnings, words.warnings_to_come);
    return;
  }
  const heading = `${words.warnings} (${answer.warnings.length})`;
  if (isCurrent(answer)) showBox("warnings", "warns", heading, answer.warnings);
  else showBox("warnings", "stale", `${heading} · ${words.out_of_date}`, answer.warnings);
}

/** @param {TableView} table */
function makeTable({ header, rows, numeric, bold, alarming }) {
  /** @param {"th" | "td"} tag @param {string[]} row */
  const cells = (tag, row) =>
    row.map((text, at) => make(tag, numeric.includes(at) ? { class: "number" } : {}, text));
  /** @param {number} at */
  const style = (at) => (alarming.includes(at) ? "alarming" : bold.includes(at) ? "bold" : "");
  const body = rows.map((row, at) => make("tr", { class: style(at) }, ...cells("td", row)));
  return make(
    "table",
    {},
    make("thead", {}, make("tr", {}, ...cells("th", header))),
    make("tbody", {}, ...body),
  );
}

/** @param {SectionView} section */
function makeSection({ title, blocks, plot }) {
  const content = blocks.map((block) =>
    typeof block === "string" ? make("p", {}, block) : makeTable(block),
  );
  const element = make("section", { class: "part" }, make("h2", {}, title), ...content);
  if (plot) drawPlot(element.appendChild(make("div", { class: "plot" })), plot);
  return element;
}

/** @param {string} id @param {StudyName} study */
function showSections(id, study) {
  const [panel, answer] = [byId(id), ofOpenDraft(state.results.answers[study])];
  panel.classList.toggle("stale", Boolean(answer) && !isCurrent(answer));
  if (!panel.hidden && hasChanged(panel, answer?.revision))
    panel.replaceChildren(...(answer?.sections ?? []).map(makeSection));
}

/** @param {string} id @param {Revision | null} answer @param {PlotView | null} [plot] */
function showPlot(id, answer, plot) {
  byId(id).classList.toggle("stale", Boolean(answer) && !isCurrent(answer));
  drawPlot(byId(id), plot ?? null);
  byId(id).dataset.revision = String(answer?.revision ?? "");
}

function showRunPlots() {
  const [beta, steel] = [newestAnswer("beta"), newestAnswer("steel")];
  const profile = ofOpenDraft(state.profile);
  showPlot("plot-beta", beta, beta?.beta);
  // The others wait until β is painted, since that is what the user of a slider watches.
  requestAnimationFrame(() =>
    setTimeout(() => {
      showPlot("plot-steel", steel, steel?.steel);
      showPlot("plot-profile", profile, profile?.plot);
    }),
  );
  byId("clock").hidden = !profile?.plot;
}

export function setUpResults() {
  byId("use-depth").addEventListener("click", async () => {
    if (await sendChange({ action: "set", values: state.results.answers.removal?.values }))
      byId("tab-result").click();
  });
}

export function showResults() {
  byId("problems").hidden = !currentProblems().length;
  showBox("problems", "", words.problems, currentProblems());
  showVerdict();
  showWarnings();
  if (state.tab === "result") showRunPlots();
  showSections("panel-details", "run");
  showSections("panel-removal", "removal");
  showSections("panel-plan", "plan");
  const { removal } = state.results.answers;
  const hasDepth = isCurrent(removal) && Object.keys(removal?.values ?? {}).length > 0;
  byId("use-depth", HTMLButtonElement).disabled = !hasDepth;
}
