// From a scene to pixels, and from one scene to the next. scenes/primitives/tween.py does the same
// for files.

/** @import {Hold, Mark, Panel, Placed, Scene, Tick} from "./types.js" */
import { clamp, toPixel } from "./scales.js";

/** The share of its time for which a move lasts. It then rests, so that its result can be seen. */
const MOVING = 0.9;
const COLUMNS = /** @type {const} */ (["x", "y", "x2", "y2"]);

/** @type {(share: number) => number} */
export const eased = (share) => (1 - Math.cos(Math.PI * Math.min(share / MOVING, 1))) / 2;

/**
 * The height at x of the curve through the points, which are in order.
 * @type {(xs: number[], ys: number[], x: number) => number}
 */
export function heightAt(xs, ys, x) {
  if (Number.isNaN(x) || !xs.length) return NaN;
  let [low, high] = [0, xs.length - 1];
  if (x <= xs[low] || x >= xs[high]) return ys[x <= xs[low] ? low : high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (xs[middle] <= x) low = middle;
    else high = middle;
  }
  if (x === xs[low]) return ys[low];
  return ys[low] + ((ys[high] - ys[low]) * (x - xs[low])) / (xs[high] - xs[low]);
}

/**
 * The mark with a change made to each column that holds numbers.
 * @param {Mark} mark
 * @param {(values: number[], axis: "x" | "y", name: "x" | "y" | "x2" | "y2") => number[]} change
 */
function changed(mark, change) {
  const result = { ...mark };
  for (const name of COLUMNS) {
    const column = mark[name];
    if (Array.isArray(column)) result[name] = change(column, name[0] === "x" ? "x" : "y", name);
  }
  return result;
}

/** @type {(mark: Mark, panel: Panel) => Mark} */
function clamped(mark, { box: [left, top, width, height] }) {
  if (!mark.clamped) return mark;
  return changed(mark, (values, axis) =>
    values.map((v) => (axis === "x" ? clamp(v, left, left + width) : clamp(v, top, top + height))),
  );
}

/**
 * An item that is held goes with its handle: sideways, and in the handle's own panel upwards too.
 * @type {(mark: Mark, panel: Panel, hold: Hold) => Mark}
 */
function following(mark, panel, hold) {
  const item = mark.held_by.indexOf(hold.key);
  const top = panel.key === hold.panel && !mark.across && (mark.y2 ? "y2" : "y");
  return changed(mark, (values, axis, name) => {
    const value = axis === "x" ? (hold.away ? NaN : hold.x) : name === top ? hold.y : undefined;
    return values.map((each, index) => (index === item ? (value ?? each) : each));
  });
}

/** @type {(mark: Mark, panel: Panel) => Mark} */
function inPixels(mark, panel) {
  const placed = changed(mark, (values, axis) =>
    values.map((value) => toPixel(panel, axis, value, mark.across)),
  );
  if (mark.rise) placed.rise = mark.rise.map((share) => share * panel.box[3]);
  if (panel.to_scale && mark.kind !== "text") {
    placed.size = mark.size.map((size) => (size * panel.box[2]) / (panel.x.high - panel.x.low));
  }
  if (mark.scaled) {
    placed.size = mark.size.map((size) => (size * panel.box[3]) / (panel.y.high - panel.y.low));
  }
  return clamped(placed, panel);
}

/** @type {(first: Mark, second: Mark, phase: number) => Mark} */
function mixed(first, second, phase) {
  /** @type {(from: number[], to: any) => number[]} */
  const mix = (from, to) => from.map((value, i) => value + phase * ((to[i] ?? to[0]) - value));
  const mark = changed(first, (values, _, name) => mix(values, second[name]));
  return { ...mark, size: mix(first.size, second.size) };
}

/**
 * Curves are compared at each other's points. Items that do not pair off stay as they were.
 * @type {(first: Mark, second: Mark, phase: number) => Mark}
 */
function toward(first, second, phase) {
  const [one, other] = [first.x, second.x];
  if (typeof one === "string" || typeof other === "string") return first;
  if (!one.length || !other.length) return first;
  if (COLUMNS.some((name) => typeof first[name] !== typeof second[name])) return first;
  if (first.kind !== "curve" && first.kind !== "band") {
    return one.length === other.length ? mixed(first, second, phase) : first;
  }
  const x = [...new Set([...one, ...other])].sort((a, b) => a - b);
  /** @type {(mark: Mark, xs: number[]) => Mark} */
  const resampled = (mark, xs) =>
    changed(mark, (values, axis) => (axis === "x" ? x : x.map((at) => heightAt(xs, values, at))));
  return mixed(resampled(first, one), resampled(second, other), phase);
}

/**
 * The mark, with each column that names a curve read off that curve.
 * @type {(mark: Mark, curves: Map<string, Mark>) => Mark}
 */
function onCurves(mark, curves) {
  const ridden = (/** @type {string} */ key) => /** @type {Mark<number[]>} */ (curves.get(key));
  const x = typeof mark.x === "string" ? ridden(mark.x).x : mark.x;
  const result = { ...mark, x };
  for (const name of /** @type {const} */ (["y", "y2"])) {
    const column = mark[name];
    if (typeof column === "string") {
      const curve = ridden(column);
      result[name] = x === curve.x ? curve.y : x.map((at) => heightAt(curve.x, curve.y, at));
    } else if (column) result[name] = x.map((_, index) => column[index] ?? column[0]);
  }
  return result;
}

/**
 * Ticks travel with the scale. Those that only one of the two scales has fade.
 * @type {(first: Panel, second: Panel, axis: "x" | "y", phase: number) => Tick[]}
 */
function placedTicks(first, second, axis, phase) {
  const [old, fresh] = [new Map(first[axis].ticks), new Map(second[axis].ticks)];
  /** @type {(value: number, across?: string) => number} */
  const pixelOf = (value, across) =>
    (1 - phase) * toPixel(first, axis, value, across) +
    phase * toPixel(second, axis, value, across);
  const [low, high] = [0, 1].map((end) => pixelOf(end, axis)).sort((a, b) => a - b);
  /** @type {Tick[]} */
  const ticks = [];
  for (const [value, words] of new Map([...fresh, ...old])) {
    const pixel = pixelOf(value);
    const opacity = (1 - phase) * Number(old.has(value)) + phase * Number(fresh.has(value));
    if (opacity && pixel >= low - 0.5 && pixel <= high + 0.5) ticks.push([pixel, words, opacity]);
  }
  return ticks;
}

/** @type {(marks: Map<string, Mark>, first: Panel, second: Panel, phase: number) => Placed} */
function finished(marks, first, second, phase) {
  const box = first.box.map((pixel, i) => pixel + phase * (second.box[i] - pixel));
  const panel = { ...first, box: /** @type {Panel["box"]} */ (box) };
  const riders = [...marks.values()].map((mark) => clamped(onCurves(mark, marks), panel));
  return {
    panel,
    marks: /** @type {Mark<number[]>[]} */ (riders),
    xTicks: placedTicks(first, second, "x", phase),
    yTicks: placedTicks(first, second, "y", phase),
  };
}

/** @type {(panel: Panel) => Map<string, Mark>} */
const marksInPixels = (panel) => new Map(panel.marks.map((m) => [m.key, inPixels(m, panel)]));

/** @type {(first: Panel, second: Panel, phase: number) => Placed} */
function between(first, second, phase) {
  const marks = marksInPixels(first);
  for (const mark of second.marks) {
    const old = marks.get(mark.key);
    if (old) marks.set(mark.key, toward(old, inPixels(mark, second), phase));
  }
  const lift = 4 * phase * (1 - phase) * second.box[3];
  for (const { start, end, hop } of second.moves) {
    const mark = mixed(inPixels(start, first), inPixels(end, second), phase);
    const lifted = changed(mark, (values, axis) =>
      axis === "y" && hop ? values.map((y, i) => y - lift * hop[i]) : values,
    );
    marks.set(mark.key, lifted);
  }
  return finished(marks, first, second, phase);
}

/** @type {WeakMap<Panel, Placed>} A hover or a drag draws the same panel again and again. */
const stills = new WeakMap();

/**
 * A panel at rest, but for the marks that follow the handle that is held.
 * @type {(panel: Panel, hold?: Hold) => Placed}
 */
function atRest(panel, hold) {
  const still = stills.get(panel) ?? finished(marksInPixels(panel), panel, panel, 0);
  stills.set(panel, still);
  if (!hold) return still;
  const marks = new Map(still.marks.map((mark) => [mark.key, mark]));
  for (const mark of panel.marks.filter((each) => each.held_by.includes(hold.key))) {
    const moved = onCurves(inPixels(following(mark, panel, hold), panel), marks);
    marks.set(mark.key, /** @type {Mark<number[]>} */ (clamped(moved, panel)));
  }
  return { ...still, marks: [...marks.values()] };
}

/**
 * A scene in pixels, a share `phase` of the way to the coming one.
 * @param {Scene} scene
 * @param {Scene} coming
 * @param {number} phase
 * @param {Hold} [hold]
 * @returns {Placed[]}
 */
export function place(scene, coming, phase, hold) {
  return scene.panels.map((first) => {
    const second = coming.panels.find((each) => each.key === first.key) ?? first;
    return phase && second !== first ? between(first, second, phase) : atRest(first, hold);
  });
}
