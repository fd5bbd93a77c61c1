// Notice when the kernel behind a widget is gone, or out of reach.

/** @import {Model} from "./types.js" */
import { html } from "./dom.js";

const ENDED = ["dead", "restarting", "autorestarting", "terminating"];
const UNREACHABLE = "This dashboard is cut off: the kernel cannot be reached. Trying again…";

/** With the button of course/resuming.py. */
function goneNotice() {
  const command = { "data-commandlinker-command": "notebook:restart-and-run-to-selected" };
  return html(
    "span",
    {},
    "This dashboard is cut off from its kernel. To bring it back, press ",
    html("button", command, "Run up to here"),
    " (Kernel → Restart Kernel and Run up to Selected Cell).",
  );
}

/**
 * ipywidgets itself marks a view only on a restart. A shutdown and a lost network show only in
 * JupyterLab's kernel connection, which other hosts do not offer.
 * @param {Model} model
 * @param {HTMLElement} view
 * @param {(notice: string | Node) => void} changed The notice is empty while all is well.
 * @returns {() => void} Stops watching.
 */
export function watchConnection(model, view, changed) {
  const kernel = model.widget_manager?.kernel;
  const gone = goneNotice();
  let [hasEnded, told] = [false, /** @type {string | Node} */ ("")];

  function look() {
    hasEnded ||= Boolean(kernel?.isDisposed) || ENDED.includes(kernel?.status);
    const isDead = hasEnded || view.classList.contains("jupyter-widgets-disconnected");
    const isAway = (kernel?.connectionStatus ?? "connected") !== "connected";
    const notice = isDead ? gone : isAway ? UNREACHABLE : "";
    if (notice !== told) changed((told = notice));
  }

  const signals = [kernel?.statusChanged, kernel?.connectionStatusChanged, kernel?.disposed];
  const observer = new MutationObserver(look);
  for (const signal of signals) signal?.connect(look);
  observer.observe(view, { attributeFilter: ["class"] });
  look();
  return () => {
    for (const signal of signals) signal?.disconnect(look);
    observer.disconnect();
  };
}
