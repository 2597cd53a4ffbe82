// Requests to the server. Their addresses are relative, so each holds the page's token.
// The user's changes are sent one at a time and in order.

/** @import { Api, ChangeRequest, JobView, RefusalView, Views } from "api" */

import { words } from "./dom.js";
import { draftOrBlank, state, update } from "./state.js";

// In characters. A browser finishes a request after a reload only if it is small.
const MAX_KEEPALIVE_LENGTH = 20_000;

/** An error whose message is meant for the user. */
class Refusal extends Error {}

/** @param {string} path @param {RequestInit} [options] */
async function request(path, options) {
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw new Refusal(words.offline);
  });
  if (response.ok) return response;
  const isJson = response.headers.get("Content-Type") === "application/json";
  /** @type {Partial<RefusalView>} */
  const { problems } = isJson ? await response.json() : { problems: [await response.text()] };
  throw new Refusal(problems?.join("\n") ?? response.statusText);
}

/**
 * @template {keyof Views} Name
 * @param {Name} name
 * @param {string} query Empty, or with its question mark.
 * @returns {Promise<Views[Name]>}
 */
export const fetchView = async (name, query = "") =>
  (await request(`views/${name}${query}`)).json();

/**
 * Start a job, or cancel the running one.
 * @param {"POST" | "DELETE"} method
 * @param {string} query Empty, or with its question mark.
 * @returns {Promise<JobView>}
 */
export const requestJob = async (method, query = "") =>
  (await request(`job${query}`, { method })).json();

/** @param {string} path */
export async function download(path) {
  const response = await request(`downloads/${path}`);
  const disposition = response.headers.get("Content-Disposition") ?? "";
  const link = document.createElement("a");
  link.download = decodeURIComponent(disposition.split("''")[1]);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {Error} error */
export function showError(error) {
  update({ notice: { text: error.message, isRefusal: true } });
  if (!(error instanceof Refusal)) console.error(error);
}

let queue = Promise.resolve(true);
/** @type {ChangeRequest | null} The last change in the queue, until it is sent. */
let unsent = null;

/** Resolves once every change so far has been answered. */
export const changesAnswered = () => queue;

/**
 * Send a request after all earlier changes. Resolves to whether the server accepted it.
 * @param {() => Promise<Response>} send
 * @param {string | null} [gesture]
 */
function enqueue(send, gesture) {
  update({ pending: state.pending + 1 });
  /** @type {Promise<Views["draft"]>} */
  const answered = queue.then(send).then((response) => response.json());
  queue = answered.then(
    (answer) => {
      const kept = gesture && state.notice?.gesture === gesture ? state.notice : null;
      const notice = answer.notice ? { text: answer.notice, gesture } : kept;
      update({ draft: draftOrBlank(answer), notice, pending: state.pending - 1 });
      return true;
    },
    (error) => {
      state.pending -= 1;
      showError(error);
      return false;
    },
  );
  return queue;
}

/** @param {ChangeRequest} change */
export function sendChange(change) {
  unsent = change;
  return enqueue(() => {
    if (unsent === change) unsent = null;
    const body = JSON.stringify(change);
    const keepalive = body.length < MAX_KEEPALIVE_LENGTH;
    return request("changes", { method: "POST", body, keepalive });
  }, change.gesture);
}

/**
 * Send what was typed for a key. Changes of one `gesture` are undone together.
 * @param {string} key
 * @param {string} text
 * @param {string | null} gesture
 */
export function sendValue(key, text, gesture) {
  // A slider moves faster than the server answers, so only its last position is sent.
  if (gesture && unsent?.gesture === gesture) unsent.values = { [key]: text };
  else sendChange({ action: "set", values: { [key]: text }, gesture });
}

/** @param {File} file @param {Api["role"]} [role] Without one, the server tells it from the file. */
export function upload(file, role) {
  const query = new URLSearchParams({ name: file.name, ...(role && { role }) });
  unsent = null;
  return enqueue(() => request(`files?${query}`, { method: "PUT", body: file }));
}
