// The inputs for the draft's values: single fields, the form's groups of them, and the sliders.
// Each is made once and then updated, so that it keeps the focus.

/** @import { AddButtonView, FieldView, GroupView, InputView, SliderView } from "api" */

import { sendChange, sendValue } from "./api.js";
import { button, byId, hasChanged, list, make, words } from "./dom.js";
import { shownTime, state, update } from "./state.js";

/**
 * An element, and the function that brings it up to date with a view.
 * @template View
 * @typedef {{ element: HTMLElement, show(view: View): void }} Widget
 */

/** @typedef {InputView & Partial<FieldView> & { value: string }} Field A key, or a part of its scatter. */

const TIME_STEPS = 100;
let fieldCount = 0;

/** @param {string} text */
const firstSentence = (text) => text.split(/(?<=\.)\s+(?=[A-Z0-9])/)[0];

/** @param {Field} view */
const isDropDown = (view) => view.choices.length > 0 && !view.free;

/** @param {Field} first @returns {Widget<Field>} */
function makeField(first) {
  const id = `field-${fieldCount++}`;
  const { key } = first;
  const input = isDropDown(first)
    ? make("select")
    : make("input", { type: "text", autocomplete: "off" });
  const [label, unit] = [make("label", { for: id }), make("span", { class: "unit" })];
  const [hint, problem] = ["hint", "problem"].map((name) =>
    make("p", { class: name, id: `${id}-${name}` }),
  );
  const suggestions = make("datalist", { id: `${id}-offered` });
  const scatter = "scatter" in first ? makeScatter(first) : null;
  const element = make(
    "div",
    { class: first.wide ? "field wide" : "field" },
    label,
    input,
    problem,
    hint,
    suggestions,
    scatter?.element ?? "",
  );
  let view = first;
  let isTyping = false;

  Object.assign(input, { id, name: key, spellcheck: false });
  input.setAttribute("aria-describedby", `${problem.id} ${hint.id}`);
  input.addEventListener("input", () => {
    isTyping = true;
  });
  input.addEventListener("blur", () => {
    isTyping = false;
  });
  input.addEventListener("focus", () => showHelp(view));
  input.addEventListener("change", () => {
    if (!isTyping && input.value === view.value) return;
    isTyping = false;
    sendValue(key, input.value, isDropDown(first) ? key : null);
  });

  /** @param {Field} next */
  function show(next) {
    view = next;
    if (hasChanged(element, JSON.stringify(view))) {
      unit.textContent = view.unit ? ` (${view.unit})` : "";
      label.replaceChildren(view.label, unit);
      hint.textContent = firstSentence(view.help);
      problem.textContent = view.problem ?? "";
      input.setAttribute("aria-invalid", String(Boolean(view.problem)));
      if (input instanceof HTMLSelectElement) showChoices(input, view);
      else showSuggestions(input, suggestions, view);
      if (document.activeElement === input) showHelp(view);
    }
    if (!isTyping && !state.pending && input.value !== view.value) input.value = view.value;
    scatter?.show(view);
  }
  return { element, show };
}

/** @param {HTMLSelectElement} select @param {Field} view */
function showChoices(select, view) {
  // The value in the file is listed even if it is not among the choices.
  const names = [...new Set(["", ...view.choices, view.value])];
  const blank = view.default ? `(${view.default})` : words.not_stated;
  if (hasChanged(select, JSON.stringify([names, blank]))) {
    const chosen = select.value;
    select.replaceChildren(...names.map((name) => new Option(name || blank, name)));
    select.value = chosen;
  }
}

/** @param {HTMLInputElement} input @param {HTMLDataListElement} suggestions @param {Field} view */
function showSuggestions(input, suggestions, view) {
  input.placeholder = view.default ?? "";
  suggestions.replaceChildren(...view.choices.map((name) => new Option(name)));
  if (view.choices.length) input.setAttribute("list", suggestions.id);
}

/** @param {Field} view */
function showHelp(view) {
  const description = make("p", {}, make("code", {}, view.key), " ", view.help);
  byId("help").replaceChildren(description, view.source ? list([view.source]) : "");
}

/**
 * The fields for the distribution of a random value, folded beneath its mean.
 * @param {Field} first
 * @returns {Widget<Field>}
 */
function makeScatter(first) {
  const summary = make("summary");
  const parts = makeFieldList();
  const clear = button(words.clear_value, () => sendChange({ action: "remove", name: first.key }));
  const element = make("details", { class: "scatter" }, summary, parts.element, clear);
  let view = first;

  /** @param {Field} next */
  function show(next) {
    view = next;
    summary.textContent = view.scatter ?? "";
    if (!element.open) return;
    parts.show(
      state.scatterInputs.map((part) => ({
        ...part,
        key: `${first.key}.${part.key}`,
        value: view.parts?.[part.key] ?? "",
      })),
    );
  }
  element.addEventListener("toggle", () => show(view));
  return { element, show };
}

/**
 * A list of fields, which are made again only when their keys change.
 * @returns {Widget<Field[]>}
 */
function makeFieldList() {
  const element = make("div");
  /** @type {Widget<Field>[]} */
  let fields = [];

  /** @param {Field[]} views */
  function show(views) {
    if (hasChanged(element, views.map((view) => view.key + isDropDown(view)).join())) {
      fields = views.map(makeField);
      element.replaceChildren(...fields.map((field) => field.element));
    }
    for (const [at, view] of views.entries()) fields[at].show(view);
  }
  return { element, show };
}

/**
 * The main fields, and the others folded under "More". Those are made only once they are unfolded.
 * @returns {Widget<FieldView[]>}
 */
export function makeFoldedFields() {
  const [main, rest] = [makeFieldList(), makeFieldList()];
  const more = make("details", { class: "more" }, make("summary", {}, words.more), rest.element);
  /** @type {FieldView[]} */
  let folded = [];

  /** @param {FieldView[]} views */
  function show(views) {
    folded = views.filter((view) => !view.short);
    main.show(views.filter((view) => view.short));
    more.hidden = !folded.length;
    if (hasNewProblem(more, folded)) more.open = true;
    if (more.open) rest.show(folded);
  }
  more.addEventListener("toggle", () => more.open && rest.show(folded));
  return { element: make("div", {}, main.element, more), show };
}

/** @param {HTMLElement} element @param {FieldView[]} views */
function hasNewProblem(element, views) {
  const problems = views.map((view) => view.problem).join("");
  return hasChanged(element, problems) && problems !== "";
}

/** @type {Map<string, Widget<GroupView>>} By the key of their table. */
const groups = new Map();
/** @type {Map<string, HTMLButtonElement>} By the name of the table that they add. */
const addButtons = new Map();
let formOrigin = "";

/** @param {GroupView} first @returns {Widget<GroupView>} */
function makeGroup(first) {
  const summary = make("summary");
  const fields = makeFoldedFields();
  const remove = button(words.remove_table, async () => {
    await sendChange({ action: "remove", name: first.key });
    (summary.isConnected ? summary : addButtons.get(first.key.split("[")[0]))?.focus();
  });
  const element = make(
    "details",
    { class: "group", "data-table": first.key },
    summary,
    fields.element,
    remove,
  );
  let view = first;

  /** @param {GroupView} next */
  function show(next) {
    view = next;
    summary.textContent = view.title;
    remove.hidden = !view.removable;
    element.classList.toggle("stated", view.stated || !view.key);
    if (hasNewProblem(element, view.fields)) element.open = true;
    if (element.open) fields.show(view.fields);
  }
  element.open = first.open;
  element.addEventListener("toggle", () => show(view));
  return { element, show };
}

/** @param {AddButtonView} view */
function makeAddButton(view) {
  const element = button(view.title, async () => {
    const isAdded = await sendChange({ action: "add", name: view.adds });
    const group = element.previousElementSibling;
    if (!(isAdded && group instanceof HTMLDetailsElement)) return;
    group.open = true;
    group.querySelector("summary")?.focus();
  });
  return element;
}

/**
 * The up-to-date element of a group or a button, which is made if the form lacks it.
 * @param {GroupView | AddButtonView} view
 */
function formElement(view) {
  if ("adds" in view) {
    const element = addButtons.get(view.adds) ?? makeAddButton(view);
    addButtons.set(view.adds, element);
    return element;
  }
  const group = groups.get(view.key) ?? makeGroup(view);
  groups.set(view.key, group);
  group.show(view);
  return group.element;
}

export function showForm() {
  const form = byId("form");
  if (!hasChanged(form, state.pending ? null : state.draft) || state.pending) return;
  if (formOrigin !== state.draft.origin) {
    [formOrigin, form.scrollTop] = [state.draft.origin, 0];
    groups.clear();
  }
  setChildrenInPlace(form, state.draft.groups.map(formElement));
  for (const [key, group] of groups) if (!group.element.isConnected) groups.delete(key);
}

/**
 * Like `replaceChildren`, but children that stay are not moved, which would take their focus.
 * @param {Element} parent
 * @param {Element[]} elements
 */
function setChildrenInPlace(parent, elements) {
  for (const child of [...parent.children]) if (!elements.includes(child)) child.remove();
  for (const [at, element] of elements.entries()) {
    if (parent.children[at] !== element) parent.insertBefore(element, parent.children[at] ?? null);
  }
}

/** @type {Widget<SliderView | FieldView>[]} The sliders and the material above the plots. */
let controls = [];

/** @param {number} number */
const rounded = (number) => Number(number.toPrecision(4));

/** @param {SliderView} first @returns {Widget<SliderView>} */
function makeSlider(first) {
  const id = `slider-${first.key}`;
  const input = make("input", { id, type: "range", min: 0, max: first.most, step: first.step });
  const output = make("output", { for: id, "aria-live": "off" });
  const label = make("label", { for: id }, first.label);

  /** @param {number} position */
  function showPosition(position) {
    output.textContent = `${rounded(position)} ${first.unit}`;
  }
  /** @param {SliderView} view */
  function show(view) {
    if (state.pending) return;
    // The scale grows only when it must, so that it does not shift while the user drags.
    if (view.position > Number(input.max)) input.max = String(view.most);
    input.value = String(view.position);
    showPosition(view.position);
  }
  input.addEventListener("input", () => {
    showPosition(input.valueAsNumber);
    sendValue(first.key, input.value + first.suffix, id);
  });
  return { element: make("div", { class: "slider" }, label, input, output), show };
}

export function setUpControls() {
  const slider = byId("time", HTMLInputElement);
  slider.addEventListener("input", () => update({ time: slider.valueAsNumber }));
}

/** Show the sliders and the material above the plots, and the time slider beneath the profile. */
export function showControls() {
  const { controls: views, origin, horizon } = state.draft;
  const box = byId("controls");
  if (hasChanged(byId("main"), origin)) {
    [controls, state.time] = [[], null];
    box.replaceChildren();
  }
  // A draft with a problem has no views. The old controls then stay, so that the user can move back.
  const keys = views.map((view) => view.key + view.unit).join();
  if (views.length && (hasChanged(box, keys) || !controls.length)) {
    controls = views.map((view) => ("position" in view ? makeSlider(view) : makeField(view)));
    box.replaceChildren(...controls.map((control) => control.element));
  }
  for (const [at, view] of views.entries()) controls[at].show(view);
  if (horizon) {
    const step = Math.min(1, 10 ** Math.floor(Math.log10(horizon / TIME_STEPS) + 0.5));
    Object.assign(byId("time"), { max: horizon, step, value: shownTime() });
    byId("time-shown").textContent = `${rounded(shownTime())} ${words.years}`;
  }
}
