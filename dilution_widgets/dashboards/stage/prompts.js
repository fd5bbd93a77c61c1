// Things to do, shown one at a time above the figure.

import { button, html, write } from "./dom.js";

export class Prompts {
  index = 0;
  #count = html("span", { class: "dw-count" });
  #words = html("p", { "aria-live": "polite" });
  #back = button("‹", "The prompt before", () => this.turn(false));
  #next = button("Next ›", "The next prompt", () => this.turn(true));

  /** @param {string[]} texts */
  constructor(texts) {
    this.texts = texts;
    this.#back.ariaLabel = this.#back.title;
    this.#next.className = "dw-next";
    const buttons = html("div", {}, this.#count, this.#back, this.#next);
    buttons.hidden = texts.length < 2;
    this.element = html("div", { class: "dw-prompts" }, this.#words, buttons);
    this.#show();
  }

  /** @param {boolean} forwards */
  turn(forwards) {
    const index = this.index + (forwards ? 1 : -1);
    if (index < 0 || index >= this.texts.length) return;
    const hadFocus = this.element.contains(document.activeElement);
    this.index = index;
    this.#show();
    if (hadFocus && !index) this.#next.focus();
    if (hadFocus && index === this.texts.length - 1) this.#back.focus();
  }

  #show() {
    write(this.#words, this.texts[this.index]);
    write(this.#count, `${this.index + 1} of ${this.texts.length}`);
    this.#back.style.visibility = this.index ? "" : "hidden";
    this.#next.style.visibility = this.index < this.texts.length - 1 ? "" : "hidden";
  }
}
