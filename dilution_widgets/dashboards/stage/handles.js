// The places where the picture can be taken hold of, by mouse, finger or keyboard.

/** @import {Handle, Hold, Panel, Point, Request, Scene} from "./types.js" */
import { Layer, assign, svg } from "./dom.js";
import { tidy } from "./painter.js";
import { clamp, columnOf, fromPixel, shareOf, toPixel } from "./scales.js";

/** A drag begins after this many pixels. To change its other coordinate too, it must go further. */
const [FIRST_WAY, SECOND_WAY] = [3, 16];
/** An atom is dropped this many pixels below its panel. */
const AWAY = 22;
const KEYS = /** @type {Record<string, [number, number]>} */ ({
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
});
const ADVICE = {
  atom: "Drag sideways to move it, up or down to change its mass, or below the axis to remove it.",
  ring: "Drag up or down to set the line yourself.",
  cursor: "Drag sideways.",
};

export const uniqueId = () => Math.random().toString(36).slice(2);

export class Handles {
  /** @type {Hold | undefined} It lasts until the kernel has answered the last move. */
  hold;
  /** @type {Scene | undefined} */
  #scene;
  /** @type {{from: Point, start: Point, x: boolean, y: boolean, gesture: string} | undefined} */
  #drag;
  #keyed = { key: "", gesture: "" };
  #layer = new Layer(svg("g"));

  /**
   * @param {SVGElement} figure
   * @param {(request: Request) => void} ask
   */
  constructor(figure, ask) {
    this.ask = ask;
    figure.append(this.#layer.group);
  }

  get dragging() {
    return this.#drag !== undefined;
  }

  /**
   * The handle to which an element belongs, its panel, and the pixel where it is.
   * @param {EventTarget | string | null} target An element, or a handle's key.
   */
  find(target) {
    const element = target instanceof Element ? target.closest("[data-handle]") : null;
    const key = element?.getAttribute("data-handle") ?? target;
    for (const panel of this.#scene?.panels ?? []) {
      const handle = panel.handles.find((each) => each.key === key);
      if (!handle) continue;
      const held = this.hold?.key === key ? this.hold : undefined;
      const [left, top, width, height] = panel.box;
      const x = clamp(toPixel(panel, "x", held?.x ?? handle.x), left, left + width);
      const y = clamp(toPixel(panel, "y", held?.y ?? handle.y), top, top + height);
      return { handle, panel, at: { x, y } };
    }
    return undefined;
  }

  /** @param {Scene} scene */
  show(scene) {
    this.#scene = scene;
    const all = scene.panels.flatMap((panel) => panel.handles);
    // Rings come last, so that they lie above the atoms' columns.
    for (const { key } of all.sort(
      (a, b) => Number(a.kind === "ring") - Number(b.kind === "ring"),
    )) {
      const found = this.find(key);
      if (found)
        this.#draw(found.handle, found.panel, found.at, columnOf(scene.panels, found.panel));
    }
    this.#layer.finish();
  }

  /** @type {(handle: Handle, panel: Panel, at: Point, column: Panel[]) => void} */
  #draw(handle, panel, { x, y }, column) {
    const isRing = handle.kind === "ring";
    const [scale, value] = isRing ? [panel.y, handle.y] : [panel.x, handle.x];
    const group = this.#layer.put(handle.key, "g", {
      class: `dw-handle dw-${handle.kind}`,
      "data-handle": handle.key,
      "data-chosen": handle.chosen || undefined,
      "data-away": (this.hold?.key === handle.key && this.hold.away) || undefined,
      transform: `translate(${tidy(x)} 0)`,
      tabindex: 0,
      role: "slider",
      "aria-label": handle.label,
      "aria-description": ADVICE[handle.kind],
      "aria-valuetext": handle.label,
      "aria-valuenow": value,
      "aria-valuemin": scale.low,
      "aria-valuemax": scale.high,
    });
    if (!group.firstChild) group.append(svg("rect", { x: -10, width: 20, rx: 5 }), svg("circle"));
    const lowest = /** @type {Panel} */ (column.at(-1)).box;
    const [top, bottom] = isRing ? [y - 12, y + 12] : [column[0].box[1], lowest[1] + lowest[3]];
    assign(group.children[0], { y: tidy(top), height: tidy(bottom - top) });
    assign(group.children[1], { cy: tidy(y), r: isRing ? 6 : 5.5 });
  }

  /**
   * @param {EventTarget | null} target
   * @param {Point} from
   * @returns {boolean} Whether there is a handle there.
   */
  grab(target, from) {
    const found = this.find(target);
    if (!found) return false;
    this.hold = { key: found.handle.key, panel: found.panel.key, away: false };
    this.#drag = { from, start: found.at, x: false, y: false, gesture: uniqueId() };
    return true;
  }

  /** @param {Point} to */
  drag(to) {
    const [drag, hold, scene] = [this.#drag, this.hold, this.#scene];
    const found = this.find(hold?.key ?? null);
    if (!drag || !hold || !scene || !found) return;
    const { handle, panel } = found;
    const [across, down] = [to.x - drag.from.x, to.y - drag.from.y];
    const needed = drag.x || drag.y ? SECOND_WAY : FIRST_WAY;
    const [free, sideways] = [handle.kind === "atom", Math.abs(across) >= Math.abs(down)];
    drag.x ||= handle.kind !== "ring" && Math.abs(across) > needed && (!free || drag.y || sideways);
    drag.y ||= handle.kind !== "cursor" && Math.abs(down) > needed && (!free || !sideways);
    if (!drag.x && !drag.y) return;
    const outside = to.x < 0 || to.x > scene.width || to.y < -AWAY;
    hold.away = free && (outside || to.y > panel.box[1] + panel.box[3] + AWAY);
    if (drag.x) hold.x = fromPixel(panel, "x", drag.start.x + across);
    if (drag.y) hold.y = fromPixel(panel, "y", drag.start.y + down);
    this.#tell(hold, drag.gesture, false);
  }

  /** @param {boolean} cancelled Whether to put everything back as it was before the drag. */
  release(cancelled) {
    const [drag, hold] = [this.#drag, this.hold];
    this.#drag = undefined;
    if (!drag || !hold) return;
    if (!drag.x && !drag.y) this.ask({ kind: "choose", handle: hold.key });
    else if (cancelled) this.ask({ kind: "cancel", gesture: drag.gesture });
    else this.#tell(hold, drag.gesture, true);
  }

  /**
   * An arrow moves a handle a hundredth of the way, or with Shift a tenth of that. A key that is
   * held down makes one gesture.
   * @param {KeyboardEvent} event
   * @returns {boolean} Whether the key was for a handle.
   */
  press({ target, key, shiftKey, repeat }) {
    const found = this.find(target);
    if (!found) return false;
    const { handle, panel, at } = found;
    /** @type {Hold} */
    const hold = { key: handle.key, panel: panel.key, away: false };
    const [across, down] = KEYS[key] ?? [0, 0];
    if (across && handle.kind !== "ring") {
      hold.x = fromPixel(panel, "x", at.x + across * panel.box[2] * (shiftKey ? 0.004 : 0.01));
    } else if (down && handle.kind !== "cursor") {
      hold.y = fromPixel(panel, "y", at.y + down * panel.box[3] * (shiftKey ? 0.008 : 0.025));
    } else if (handle.kind === "atom" && (key === "Delete" || key === "Backspace")) {
      hold.away = true;
    } else return key in KEYS;
    if (!repeat || this.#keyed.key !== handle.key) {
      this.#keyed = { key: handle.key, gesture: uniqueId() };
    }
    this.hold = this.hold?.key === hold.key ? { ...this.hold, ...hold } : hold;
    this.#tell(this.hold, this.#keyed.gesture, true);
    return true;
  }

  /** The value that a zoom should close in on: that of the chosen handle, if it is in view. */
  get chosen() {
    for (const panel of this.#scene?.panels ?? []) {
      const x = panel.handles.find((each) => each.chosen)?.x;
      if (x !== undefined && Math.abs(shareOf(panel.x, x) - 0.5) <= 0.5) return x;
    }
    return undefined;
  }

  /** @type {(hold: Hold, gesture: string, ended: boolean) => void} */
  #tell({ key, x, y, away }, gesture, ended) {
    this.ask({ kind: "drag", handle: key, x, y, away, gesture, ended });
  }
}
