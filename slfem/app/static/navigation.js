// What surrounds the views: the toolbar at the top, the tabs, and the notice at the bottom.

/** @import { ExampleView } from "api" */

import { changesAnswered, download, sendChange, showError } from "./api.js";
import { button, byId, make, words } from "./dom.js";
import { downloadReport } from "./refresh.js";
import { state, update } from "./state.js";

const CASE_TABS = ["result", "details", "removal", "sheets", "text"];
const PLAN_TABS = ["plan", "sheets", "text"];
const ALL_TABS = ["plan", ...CASE_TABS];
/** @type {Record<string, number>} */
const ARROW_STEPS = { ArrowLeft: -1, ArrowRight: 1 };

/** @param {ExampleView[]} examples */
export function setUpToolbar(examples) {
  const chooser = byId("examples", HTMLSelectElement);
  for (const isPlan of [false, true]) {
    const options = examples
      .filter(({ plan }) => plan === isPlan)
      .map(({ title, name }) => new Option(title, name));
    chooser.append(make("optgroup", { label: isPlan ? words.plans : words.cases }, ...options));
  }
  const actions = {
    "open-example": () => {
      update({ tab: "result" });
      sendChange({ action: "example", name: chooser.value });
    },
    undo: () => sendChange({ action: "undo" }),
    save: () =>
      changesAnswered()
        .then(() => download("case"))
        .catch(showError),
    report: () => downloadReport(false),
    "report-files": () => downloadReport(true),
    dismiss: () => update({ notice: null }),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
}

export function showToolbar() {
  const { draft } = state;
  byId("name").textContent = draft.name;
  document.title = draft.name ? `${draft.name} – ${words.product}` : words.product;
  byId("undo", HTMLButtonElement).disabled = !draft.can_undo;
  byId("save", HTMLButtonElement).disabled = !draft.revision;
  for (const id of ["report", "report-files", "find-depth", "make-plan"]) {
    byId(id, HTMLButtonElement).disabled = !draft.revision || draft.problems.length > 0;
  }
}

export function showNotice() {
  const text = state.notice?.text ?? "";
  byId("notice").hidden = !state.notice;
  byId("notice").classList.toggle("refusal", Boolean(state.notice?.isRefusal));
  // A screen reader announces the text each time that it is set.
  if (byId("notice-text").textContent !== text) byId("notice-text").textContent = text;
}

const availableTabs = () => (state.draft.plan ? PLAN_TABS : CASE_TABS);

export function setUpTabs() {
  state.tab = sessionStorage.getItem("tab") ?? state.tab;
  for (const name of ALL_TABS) {
    const tab = button(words[`tab_${name}`], () => {
      update({ tab: name });
      tab.focus();
    });
    tab.id = `tab-${name}`;
    tab.setAttribute("role", "tab");
    tab.setAttribute("aria-controls", `panel-${name}`);
    byId(`panel-${name}`).setAttribute("aria-labelledby", tab.id);
    byId("tabs").append(tab);
  }
  byId("tabs").addEventListener("keydown", ({ key }) => {
    if (!(key in ARROW_STEPS)) return;
    const names = availableTabs();
    byId(`tab-${names.at((names.indexOf(state.tab) + ARROW_STEPS[key]) % names.length)}`).click();
  });
  byId("skip").addEventListener("click", () => byId(`tab-${state.tab}`).focus());
}

export function showTabs() {
  if (!availableTabs().includes(state.tab)) [state.tab] = availableTabs();
  sessionStorage.setItem("tab", state.tab);
  for (const name of ALL_TABS) {
    const tab = byId(`tab-${name}`);
    tab.hidden = !availableTabs().includes(name);
    tab.tabIndex = name === state.tab ? 0 : -1;
    tab.setAttribute("aria-selected", String(name === state.tab));
  }
  for (const part of document.querySelectorAll("[data-tabs]")) {
    part.toggleAttribute("hidden", !part.matches(`[data-tabs~="${state.tab}"]`));
  }
}
