// Keys that act on a whole dashboard, wherever in it the focus is: a clicker's, and Ctrl+Z.

/** @import {Stage} from "./stage.js" */

/**
 * @param {Stage} stage
 * @param {AbortSignal} signal Removes every listener.
 */
export function listenForShortcuts(stage, signal) {
  const { presenter } = stage;
  /** Whether the reader last used this dashboard. Jupyter may have moved the focus to its cell. */
  let inUse = false;

  /** @param {Event} event */
  function note({ type, target }) {
    if (!(target instanceof Node) || (type === "focusin" && target.contains(presenter.host)))
      return;
    inUse = presenter.host.contains(target);
  }

  /** @type {(event: KeyboardEvent) => boolean} */
  function acts({ key, target, ctrlKey, metaKey, altKey, shiftKey }) {
    const isTyping = target instanceof HTMLInputElement && /^(text|number)$/.test(target.type);
    if ((ctrlKey || metaKey) && !shiftKey && !altKey && key.toLowerCase() === "z") {
      if (isTyping || !stage.canUndo) return false;
      stage.ask({ kind: "undo" });
      return true;
    }
    if (ctrlKey || metaKey || altKey) return false;
    const isOnStage = target instanceof Node && stage.root.contains(target);
    if ((key === "PageDown" || key === "PageUp") && (presenter.active || isOnStage)) {
      return stage.turn(key === "PageDown");
    }
    if (key !== "Escape" || !presenter.active || stage.handles.dragging) return false;
    presenter.toggle();
    return true;
  }

  /** @param {KeyboardEvent} event */
  function press(event) {
    if (!(inUse || presenter.active) || !stage.root.offsetWidth) return;
    const isBehind = event.target instanceof Node && !presenter.host.contains(event.target);
    if (acts(event)) event.preventDefault();
    // While it presents, no key may edit the notebook that is hidden behind it.
    if (event.defaultPrevented || (presenter.active && isBehind)) event.stopPropagation();
  }

  const options = { signal, capture: true };
  for (const type of ["pointerdown", "focusin"]) window.addEventListener(type, note, options);
  window.addEventListener("keydown", press, options);
}
