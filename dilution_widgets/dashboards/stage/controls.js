// What the ipywidgets around the stage cannot do for themselves: name a slider, and go dead.

import { assign } from "./dom.js";

export class Controls {
  #observer = new MutationObserver(() => this.#nameSliders());
  /** @type {Element[]} */
  #groups = [];
  /** @type {Element[]} */
  #disabled = [];
  #usable = true;

  /** @param {HTMLElement} stage It finds the controls once it is in the page. */
  constructor(stage) {
    this.arrival = new ResizeObserver(() => {
      const dashboard = stage.closest(".dw-dashboard");
      if (!dashboard) return;
      this.arrival.disconnect();
      const adopt = () => {
        this.#groups = [...dashboard.querySelectorAll(":scope > .dw-controls")];
        for (const group of this.#groups) {
          this.#observer.observe(group, { childList: true, subtree: true });
        }
        this.#nameSliders();
        this.setUsable(this.#usable);
      };
      this.siblings = new MutationObserver(adopt);
      this.siblings.observe(dashboard, { childList: true });
      adopt();
    });
    this.arrival.observe(stage);
  }

  /** @param {boolean} usable */
  setUsable(usable) {
    this.#usable = usable;
    for (const control of this.#disabled) control.removeAttribute("disabled");
    const live = ":is(button, input, select, .noUi-target):not([disabled])";
    this.#disabled = usable ? [] : this.#groups.flatMap((each) => [...each.querySelectorAll(live)]);
    for (const control of this.#disabled) control.setAttribute("disabled", "");
    for (const group of this.#groups) group.toggleAttribute("inert", !usable);
  }

  close() {
    for (const each of [this.arrival, this.siblings, this.#observer]) each?.disconnect();
  }

  /** Each takes its name from the label beside it. */
  #nameSliders() {
    for (const handle of this.#groups.flatMap((each) => [
      ...each.querySelectorAll(".noUi-handle"),
    ])) {
      const owner = handle.closest(".dw-number-slider") ?? handle.closest(".widget-slider");
      const label = owner?.querySelector(".widget-label")?.textContent?.trim();
      assign(handle, { "aria-label": `Slider for ${label}` });
    }
  }
}
