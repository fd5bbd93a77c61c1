// Fill the screen with a dashboard, for a lecture. The style sheets hide what a hall does not need.

import { button, write } from "./dom.js";

export class Presenter {
  button = button("Present", "Fill the screen. PageDown and PageUp step.", () => this.toggle());
  #root;

  /**
   * @param {HTMLElement} root The stage's.
   * @param {AbortSignal} signal
   */
  constructor(root, signal) {
    this.#root = root;
    this.button.className = "dw-present";
    const changed = () => {
      if (document.fullscreenElement !== this.host && !this.host.popover) this.#mark(false);
    };
    document.addEventListener("fullscreenchange", changed, { signal });
  }

  /** The whole dashboard, even if this stage is in one that another has opened. */
  get host() {
    const own = this.#root.closest(".dw-dashboard");
    const outer = own?.parentElement?.closest(".dw-dashboard");
    return /** @type {HTMLElement} */ (outer ?? own ?? this.#root);
  }

  get active() {
    return this.host.hasAttribute("data-presenting");
  }

  /** Where full screen is refused, as on an iPhone or in a frame, it fills the window. */
  async toggle() {
    const host = this.host;
    if (this.active) {
      if (document.fullscreenElement === host) await document.exitFullscreen();
      host.popover = null;
      return this.#mark(false);
    }
    this.#mark(true);
    try {
      await host.requestFullscreen();
    } catch {
      host.popover = "manual";
      host.showPopover();
    }
  }

  reflect() {
    write(this.button, this.active ? "Leave" : "Present");
  }

  /** Its place in the page is kept, or the notebook would scroll and take it out of view. */
  #mark(/** @type {boolean} */ presenting) {
    const { host } = this;
    if (presenting === this.active) return;
    const height = presenting ? `${host.offsetHeight}px` : "";
    host.parentElement?.style.setProperty("min-height", height);
    host.toggleAttribute("data-presenting", presenting);
  }
}
