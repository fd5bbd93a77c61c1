// Making and updating elements. Words only ever go in as text, so none can become markup.

/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

/**
 * Set the attributes that have changed. One that is undefined is removed.
 * @param {Element} element
 * @param {Attributes} attributes
 */
export function assign(element, attributes) {
  for (const name in attributes) {
    const value = attributes[name];
    if (value === undefined) element.removeAttribute(name);
    else if (element.getAttribute(name) !== `${value}`) element.setAttribute(name, `${value}`);
  }
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  assign(element, attributes);
  element.append(...children);
  return element;
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Node[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  assign(element, attributes);
  element.append(...children);
  return element;
}

/**
 * @param {Node} node
 * @param {string} words
 */
export function write(node, words) {
  if (node.textContent !== words) node.textContent = words;
}

/**
 * @param {string} words
 * @param {string} meaning
 * @param {() => void} action
 */
export function button(words, meaning, action) {
  const element = html("button", { type: "button", title: meaning }, words);
  element.addEventListener("click", action);
  return element;
}

/** The children of an SVG group, listed afresh for each frame. Elements are kept by their keys. */
export class Layer {
  /** @type {Map<string, SVGElement>} */
  #elements = new Map();
  /** @type {Set<string>} */
  #listed = new Set();
  /** @type {Element | null} */
  #previous = null;

  /** @param {SVGElement} group */
  constructor(group) {
    this.group = group;
  }

  /**
   * @param {string} key
   * @param {keyof SVGElementTagNameMap} tag
   * @param {Attributes} attributes
   * @param {string} [words]
   */
  put(key, tag, attributes, words) {
    const name = `${tag} ${key}`;
    const element = this.#elements.get(name) ?? svg(tag);
    if (!this.#elements.has(name)) {
      this.#elements.set(name, element);
      if (this.#previous) this.#previous.after(element);
      else this.group.prepend(element);
    }
    this.#listed.add(name);
    this.#previous = element;
    assign(element, attributes);
    if (words !== undefined) write(element, words);
    return element;
  }

  /** Remove whatever was not put in since the last time. */
  finish() {
    for (const [name, element] of this.#elements) {
      if (this.#listed.has(name)) continue;
      this.#elements.delete(name);
      element.remove();
    }
    this.#listed.clear();
    this.#previous = null;
  }
}
