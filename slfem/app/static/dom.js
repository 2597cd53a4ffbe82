// Finding and making elements, and the page's fixed words.
// A string always becomes a text node, so nothing that a user wrote is ever markup.

/**
 * The element of index.html with this id, checked to be of the given kind.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [kind]
 * @returns {T}
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof (kind ?? HTMLElement))) throw new TypeError(`No such element: #${id}`);
  return /** @type {T} */ (element);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @param {string} text @param {() => void} action */
export function button(text, action) {
  const element = make("button", {}, text);
  element.addEventListener("click", action);
  return element;
}

/** @param {string[]} items */
export const list = (items) => make("ul", {}, ...items.map((item) => make("li", {}, item)));

/** @type {WeakMap<Element, unknown>} */
const lastContent = new WeakMap();

/**
 * Whether `content` differs from that of the last call for this element.
 * Redrawing the same content would lose the focus and the scroll position.
 * @param {Element} element
 * @param {unknown} content
 */
export function hasChanged(element, content) {
  const differs = lastContent.get(element) !== content;
  lastContent.set(element, content);
  return differs;
}

/** @type {Record<string, string>} The entries of messages/en/app_page.toml. */
export const words = {};

/**
 * Store the words, and write them into the elements that name one.
 * @param {Record<string, string>} given
 * @param {string} language
 */
export function setUpWords(given, language) {
  Object.assign(words, given);
  document.documentElement.lang = language;
  for (const element of document.querySelectorAll("[data-word], [data-label]")) {
    const { word, label, hint } = /** @type {HTMLElement} */ (element).dataset;
    if (word) element.textContent = words[word];
    if (label) element.setAttribute("aria-label", words[label]);
    if (hint) element.setAttribute("placeholder", words[hint]);
  }
}
