// Notice when the kernel behind a widget is gone, or out of reach.

/** @import {Model} from "./types.js" */

const ENDED = ["dead", "restarting", "autorestarting", "terminating"];
const GONE =
  "This dashboard is cut off, because its kernel has stopped or restarted. " +
  "Run its cell again to bring it back.";
const UNREACHABLE = "This dashboard is cut off: the kernel cannot be reached. Trying again…";

/**
 * ipywidgets itself marks a view only on a restart. A shutdown and a lost network show only in
 * JupyterLab's kernel connection, which other hosts do not offer.
 * @param {Model} model
 * @param {HTMLElement} view
 * @param {(notice: string) => void} changed The notice is empty while all is well.
 * @returns {() => void} Stops watching.
 */
export function watchConnection(model, view, changed) {
  const kernel = model.widget_manager?.kernel;
  let [hasEnded, told] = [false, ""];

  function look() {
    hasEnded ||= Boolean(kernel?.isDisposed) || ENDED.includes(kernel?.status);
    const isDead = hasEnded || view.classList.contains("jupyter-widgets-disconnected");
    const isAway = (kernel?.connectionStatus ?? "connected") !== "connected";
    const notice = isDead ? GONE : isAway ? UNREACHABLE : "";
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
