// The draft's files: uploading them, the tab that shows how each sheet was read, and the tab with
// the case's TOML text.

/** @import { Api, SheetView } from "api" */
/** @import { Widget } from "./form.js" */

import { sendChange, upload } from "./api.js";
import { byId, hasChanged, list, make, words } from "./dom.js";
import { makeFoldedFields } from "./form.js";
import { drawPlot } from "./plots.js";
import { isCurrent, state, update } from "./state.js";

/** @param {File} file */
const isCase = (file) => /\.(toml|zip)$/i.test(file.name);

/**
 * Upload the files, and open the tab that shows them. Resolves to whether all were accepted.
 * @param {File[]} files
 * @param {Api["role"]} [role]
 */
async function uploadAll(files, role) {
  // A case goes first, so that the files that come with it are taken as its own.
  for (const file of [...files.filter(isCase), ...files.filter((each) => !isCase(each))]) {
    if (!(await upload(file, role))) return false;
  }
  if (files.length) update({ tab: files.some(isCase) ? "result" : "sheets" });
  return true;
}

/**
 * Pasted text as a file. Its name is new, or it would be read with the options of the last one.
 * @param {string} text
 */
const pastedFile = (text) =>
  new File([text], `${words.pasted_name}-${state.draft.revision + 1}.tsv`);

/** Take files that are chosen, pasted or dropped. */
export function setUpUploads() {
  const chooser = byId("chooser", HTMLInputElement);
  const pasteBox = byId("paste", HTMLTextAreaElement);
  /** @type {Api["role"] | undefined} */
  let chosenRole;

  /** @param {Api["role"]} [role] */
  function choose(role) {
    chosenRole = role;
    chooser.click();
  }
  byId("open").addEventListener("click", () => choose());
  chooser.addEventListener("change", () => {
    uploadAll([...(chooser.files ?? [])], chosenRole);
    [chooser.value, chosenRole] = ["", undefined];
  });
  for (const role of /** @type {const} */ (["chloride", "cover"])) {
    byId(`choose-${role}`).addEventListener("click", () => choose(role));
    byId(`paste-${role}`).addEventListener("click", async () => {
      if (!pasteBox.value.trim()) pasteBox.focus();
      else if (await uploadAll([pastedFile(pasteBox.value)], role)) pasteBox.value = "";
    });
  }

  document.addEventListener("paste", ({ clipboardData, target }) => {
    const text = clipboardData?.getData("text/plain") ?? "";
    const isTable = text.trim().includes("\n");
    const isInField = target instanceof Element && target.closest("input[type=text], textarea");
    if (isTable && !isInField) uploadAll([pastedFile(text)]);
  });
  for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", name === "dragover");
      if (name === "drop") uploadAll([...event.dataTransfer.files]);
    });
  }
}

/** @type {Widget<SheetView>[]} */
let sheetCards = [];

/** @returns {Widget<SheetView>} */
function makeSheetCard() {
  const title = make("h2");
  const question = make("p", { class: "question", role: "alert" });
  const notes = make("div", { class: "notes" });
  const fields = makeFoldedFields();
  const plot = make("div", { class: "plot" });
  const reading = make("div", {}, notes, fields.element);
  /** @type {Set<string>} An option stays unfolded once it has been asked for or answered. */
  const unfoldedKeys = new Set();

  /** @param {SheetView} view */
  function show(view) {
    if (hasChanged(title, view.title)) unfoldedKeys.clear();
    title.textContent = view.title;
    question.textContent = view.problem;
    question.hidden = !view.problem;
    notes.replaceChildren(
      ...(view.notes.length ? [make("h3", {}, words.how_read), list(view.notes)] : []),
    );
    for (const field of view.fields) if (field.short || field.value) unfoldedKeys.add(field.key);
    fields.show(view.fields.map((field) => ({ ...field, short: unfoldedKeys.has(field.key) })));
    plot.hidden = !view.plot;
    drawPlot(plot, view.plot);
  }
  return {
    element: make("section", { class: "part sheet" }, title, question, reading, plot),
    show,
  };
}

export function showSheets() {
  const [box, answer] = [byId("sheets"), state.sheets];
  box.hidden = answer?.origin !== state.draft.origin;
  if (!(answer && isCurrent(answer) && hasChanged(byId("panel-sheets"), answer))) return;
  const { sheets, origin } = answer;
  if (hasChanged(box, origin + sheets.map((view) => view.key).join())) {
    sheetCards = sheets.map(makeSheetCard);
    box.replaceChildren(...sheetCards.map((card) => card.element));
  }
  for (const [at, view] of sheets.entries()) sheetCards[at].show(view);
  byId("no-sheets").hidden = sheets.length > 0;
}

// Text that is not applied yet is kept in the browser tab's storage, to survive a reload.
const STORAGE_KEY = `${location.pathname}text`;
/** @type {{ revision: number, text: string } | null} */
let editedText = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "null");

function discardEditedText() {
  editedText = null;
  sessionStorage.removeItem(STORAGE_KEY);
  update({});
}

export function setUpCaseText() {
  const editor = byId("text", HTMLTextAreaElement);
  editor.addEventListener("input", () => {
    editedText = { revision: editedText?.revision ?? state.draft.revision, text: editor.value };
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(editedText));
    update({});
  });
  byId("apply").addEventListener("click", async () => {
    if (await sendChange({ action: "rewrite", ...editedText })) discardEditedText();
    editor.focus();
  });
  byId("discard").addEventListener("click", () => {
    discardEditedText();
    editor.focus();
  });
}

export function showCaseText() {
  const [editor, text] = [byId("text", HTMLTextAreaElement), editedText?.text ?? state.draft.text];
  if (editor.value !== text) editor.value = text;
  for (const id of ["apply", "discard"]) byId(id, HTMLButtonElement).disabled = !editedText;
}
