// The state of the page. Each answer of the server states the revision of the draft that it is about.

/** @import * as Api from "api" */

/** @typedef {Api.ProgressView["study"]} StudyName */
/** @typedef {{ revision: number, origin: string }} Revision */

/**
 * @typedef {object} State
 * @property {Api.InputView[]} scatterInputs The inputs that open beneath a random value.
 * @property {Api.DraftView} draft
 * @property {number} pending How many changes the server has not answered yet.
 * @property {Api.EstimateView | null} estimate
 * @property {Api.ProfileView | null} profile
 * @property {Api.SheetsView | null} sheets
 * @property {{
 *   finished: number,
 *   answers: Partial<Record<StudyName, Api.AnswerView>>,
 *   failures: Partial<Record<StudyName, Api.OutcomeView>>,
 * }} results
 * @property {Pick<Api.JobView, "running" | "busy">} job
 * @property {number | null} time The time slider's value in years. Null follows the service life.
 * @property {string} tab
 * @property {{ text: string, isRefusal?: boolean, gesture?: string | null } | null} notice
 */

/** @type {Api.DraftView} What stands for the draft while none is open. */
const NO_DRAFT = {
  revision: 0,
  origin: "",
  name: "",
  text: "",
  plan: false,
  can_undo: false,
  problems: [],
  groups: [],
  controls: [],
  life: null,
  horizon: null,
};

/** @param {Api.Views["draft"]} answer @returns {Api.DraftView} */
export const draftOrBlank = (answer) => ({ ...NO_DRAFT, ...answer });

/** @type {State} */
export const state = {
  scatterInputs: [],
  draft: NO_DRAFT,
  pending: 0,
  estimate: null,
  profile: null,
  sheets: null,
  results: { finished: -1, answers: {}, failures: {} },
  job: { running: null, busy: false },
  time: null,
  tab: "result",
  notice: null,
};

/** @type {(() => void)[]} */
const listeners = [];

/** @param {() => void} listener */
export const subscribe = (listener) => listeners.push(listener);

/** @param {Partial<State>} changes */
export function update(changes) {
  Object.assign(state, changes);
  for (const listener of listeners) listener();
}

/**
 * Store an answer, unless it arrives after one about a newer revision.
 * @template {"draft" | "estimate" | "profile" | "sheets"} Name
 * @param {Name} name
 * @param {State[Name] & Revision} answer
 */
export function updateUnlessOlder(name, answer) {
  if (answer.revision >= (state[name]?.revision ?? 0)) update({ [name]: answer });
}

/**
 * The answer if it is about the draft that is open, at whichever revision, and else null.
 * @template {Revision} Answer
 * @param {Answer | null | undefined} answer
 */
export const ofOpenDraft = (answer) => (answer?.origin === state.draft.origin ? answer : null);

/**
 * Whether the answer is about the draft as it is now.
 * @param {Revision | null | undefined} answer
 */
export const isCurrent = (answer) => !state.pending && answer?.revision === state.draft.revision;

/**
 * The study that the open tab shows.
 * @returns {StudyName}
 */
export function shownStudy() {
  if (state.draft.plan) return "plan";
  return state.tab === "removal" ? "removal" : "run";
}

/** The time of the profile that is shown, in years. */
export const shownTime = () =>
  Math.min(state.time ?? state.draft.life ?? 0, state.draft.horizon ?? Infinity);
