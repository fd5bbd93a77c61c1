// The places where the picture can be taken hold of, by mouse, finger or keyboard.

/** @import {Handle, Hold, Panel, Point, Request, Scene} from "./types.js" */
import { Layer, assign, svg } from "./dom.js";
import { tidy } from "./painter.js";
import { clamp, columnOf, fromPixel, shareOf, toPixel } from "./scales.js";

/** A drag begins after this many pixels. To change its other coordinate too, it must go further. */
const [FIRST_WAY, SECOND_WAY] = [3, 16];
/** An atom is dropped this many pixels beside the figure. */
const AWAY = 22;
/** The width and the least height of a handle's target, in pixels. A finger needs 24. */
const TARGET = 26;
/** A bar is pulled through its whole scale in this many pixels, however short its panel is. */
const FULL_PULL = 320;
const KEYS = /** @type {Record<string, [number, number]>} */ ({
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
});
const ADVICE = {
  atom: "Drag sideways to move it, up or down to change its mass, or all the way down to remove it.",
  ring: "Drag up or down to set the line yourself.",
  cursor: "Drag sideways.",
};

export const uniqueId = () => Math.random().toString(36).slice(2);

/**
 * The middle of a strip for each pixel, as near to it as can be while no two strips overlap.
 * @param {number[]} pixels In order.
 * @param {number} most The figure's right edge.
 */
function sideBySide(pixels, most) {
  /** @type {{left: number, count: number}[]} Runs of strips that touch. */
  const runs = [];
  for (const pixel of pixels) {
    let run = { left: pixel - TARGET / 2, count: 1 };
    for (;;) {
      run.left = Math.max(Math.min(run.left, most - TARGET * run.count), 0);
      const last = runs.at(-1);
      if (!last || last.left + TARGET * last.count <= run.left) break;
      const count = last.count + run.count;
      const sum = last.left * last.count + (run.left - TARGET * last.count) * run.count;
      run = { left: sum / count, count };
      runs.pop();
    }
    runs.push(run);
  }
  const squeeze = Math.min(most / (TARGET * pixels.length), 1);
  return runs.flatMap(({ left, count }) =>
    Array.from({ length: count }, (_, index) => left + squeeze * TARGET * (index + 0.5)),
  );
}

export class Handles {
  /** @type {Hold | undefined} It lasts until the kernel has answered the last move. */
  hold;
  /** Whether a handle follows the pointer at once, ahead of the scene that answers it. */
  leads = true;
  /** @type {Scene | undefined} */
  #scene;
  /** @type {{from: Point, start: Point, x: boolean, y: boolean, gesture: string} | undefined} */
  #drag;
  #keyGesture = { key: "", gesture: "" };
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
   * The hold, by which the picture runs ahead of the kernel. A handle that has stopped has none.
   * @param {Scene | undefined} scene
   */
  leadIn(scene) {
    const handles = scene?.panels.flatMap((panel) => panel.handles) ?? [];
    const isStopped = handles.some((h) => h.key === this.hold?.key && h.stopped);
    return this.leads && !isStopped ? this.hold : undefined;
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
      const held = this.hold?.key === key ? this.leadIn(this.#scene) : undefined;
      const [left, top, width, height] = panel.box;
      const x = clamp(toPixel(panel, "x", held?.x ?? handle.x), left, left + width);
      const y = clamp(toPixel(panel, "y", held?.y ?? handle.y), top, top + height);
      return { handle, panel, at: { x, y } };
    }
    return undefined;
  }

  /**
   * A ring's target is a square. Any other is a strip up its column, which keeps clear of the rest.
   * @param {Scene} scene
   * @param {boolean} usable Without a kernel there is nothing to take hold of.
   */
  show(scene, usable) {
    this.#scene = usable ? scene : undefined;
    const all = scene.panels.flatMap(({ handles }) =>
      handles.flatMap((h) => this.find(h.key) ?? []),
    );
    const rings = all.filter(({ handle }) => handle.kind === "ring");
    const others = all.filter((each) => !rings.includes(each));
    const atoms = others
      .filter((each) => each.handle.kind === "atom")
      .sort((a, b) => a.at.x - b.at.x);
    const middles = sideBySide(
      atoms.map(({ at }) => at.x),
      scene.width,
    );
    for (const found of others) {
      const middle = middles[atoms.indexOf(found)] ?? found.at.x;
      const boxes = columnOf(scene.panels, found.panel).map(({ box }) => box);
      const above = rings.filter(({ at }) => Math.abs(at.x - middle) < TARGET);
      const top = Math.max(boxes[0][1] - 6, ...above.map(({ at }) => at.y + TARGET / 2));
      this.#draw(found, middle, top, Math.max(...boxes.map((box) => box[1] + box[3])) + 6);
    }
    for (const ring of rings)
      this.#draw(ring, ring.at.x, ring.at.y - TARGET / 2, ring.at.y + TARGET / 2);
    this.#layer.finish();
  }

  /**
   * @param {{handle: Handle, panel: Panel, at: Point}} found
   * @param {number} middle
   * @param {number} top
   * @param {number} bottom These three place its target.
   */
  #draw({ handle, panel, at: { x, y } }, middle, top, bottom) {
    const [isRing, isHeld] = [handle.kind === "ring", this.hold?.key === handle.key];
    const [scale, value] = isRing ? [panel.y, handle.y] : [panel.x, handle.x];
    const group = this.#layer.put(handle.key, "g", {
      class: `dw-handle dw-${handle.kind}`,
      "data-handle": handle.key,
      "data-chosen": handle.chosen || undefined,
      "data-away": (isHeld && this.leadIn(this.#scene)?.away) || undefined,
      "data-stopped": (isHeld && handle.stopped) || undefined,
      transform: `translate(${tidy(x)} 0)`,
      tabindex: 0,
      role: "slider",
      "aria-label": handle.label,
      "aria-description": this.leads ? ADVICE[handle.kind] : "Drag it, or use the arrow keys.",
      "aria-valuetext": handle.label,
      "aria-valuenow": value,
      "aria-valuemin": scale.low,
      "aria-valuemax": scale.high,
    });
    if (!group.firstChild) group.append(svg("rect", { width: TARGET, rx: 5 }), svg("circle"));
    const left = tidy(middle - x - TARGET / 2);
    assign(group.children[0], { x: left, y: tidy(top), height: tidy(bottom - top) });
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
    const y = drag.start.y + down * (free ? Math.min(panel.box[3] / FULL_PULL, 1) : 1);
    const isBeside = to.x < -AWAY || to.x > scene.width + AWAY;
    hold.away = free && (isBeside || (drag.y && y > panel.box[1] + panel.box[3] + 1));
    if (drag.x) hold.x = fromPixel(panel, "x", drag.start.x + across);
    if (drag.y) hold.y = fromPixel(panel, "y", y);
    this.#sendDrag(hold, drag.gesture, false);
  }

  /** @param {boolean} cancelled Whether to put everything back as it was before the drag. */
  release(cancelled) {
    const [drag, hold] = [this.#drag, this.hold];
    this.#drag = undefined;
    if (!drag || !hold) return;
    if (!drag.x && !drag.y) this.ask({ kind: "choose", handle: hold.key });
    else if (cancelled) this.ask({ kind: "cancel", gesture: drag.gesture });
    else this.#sendDrag(hold, drag.gesture, true);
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
    if (!repeat || this.#keyGesture.key !== handle.key) {
      this.#keyGesture = { key: handle.key, gesture: uniqueId() };
    }
    this.hold = this.hold?.key === hold.key ? { ...this.hold, ...hold } : hold;
    this.#sendDrag(this.hold, this.#keyGesture.gesture, true, across, -down);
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

  /**
   * `nudge` is 1 or −1 for an arrow key to the right or left, which must move it even on a grid.
   * `rise` is the same for up and down.
   * @type {(hold: Hold, gesture: string, ended: boolean, nudge?: number, rise?: number) => void}
   */
  #sendDrag({ key, x, y, away }, gesture, ended, nudge, rise) {
    this.ask({ kind: "drag", handle: key, x, y, away, gesture, ended, nudge, rise });
  }
}
