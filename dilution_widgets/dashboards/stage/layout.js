// Put a scene's panels in their places, at the size that the figure has. See
// scenes/primitives/layout.py.

/** @import {Layout, Panel, Scale, Scene} from "./types.js" */
import { widthOf } from "./lettering.js";
import { toPixel } from "./scales.js";

/** The pixels between the words of two ticks, at the least. */
const TICK_GAP = 7;

/** @type {(scene: Scene, width: number) => Layout} */
export const layoutFor = ({ layouts }, width) =>
  layouts.find((each) => each.least_width <= width) ?? layouts[layouts.length - 1];

/** Where ticks are crowded, only every second or third has its words. @type {(panel: Panel) => Scale} */
function thinned(panel) {
  const { ticks } = panel.x;
  const spans = ticks.map(([value, words]) => [toPixel(panel, "x", value), widthOf(words, 12) / 2]);
  /** @type {(stride: number) => boolean} */
  const isCrowded = (stride) =>
    spans.some(([x, half], index) => {
      const next = index % stride ? undefined : spans[index + stride];
      return next && next[0] - next[1] - x - half < TICK_GAP;
    });
  let stride = 1;
  while (isCrowded(stride)) stride++;
  return { ...panel.x, ticks: ticks.map(([value, words], i) => [value, i % stride ? "" : words]) };
}

/** A drawing keeps its shape. @type {(panel: Panel, box: Panel["box"]) => Panel["box"]} */
function boxWithin({ to_scale, x, y }, [left, top, width, height]) {
  if (!to_scale) return [left, top, width, height];
  const unit = Math.min(width / (x.high - x.low), height / (y.high - y.low));
  const [across, up] = [unit * (x.high - x.low), unit * (y.high - y.low)];
  return [left + (width - across) / 2, top + (height - up) / 2, across, up];
}

/** @type {WeakMap<Scene, Scene>} Each scene as it was last arranged. */
const arrangements = new WeakMap();

/**
 * @param {Scene} scene
 * @param {number} width
 * @param {number} spare The height to stretch to, if that is more than the layout's own.
 * @returns {Scene}
 */
export function arranged(scene, width, spare) {
  const layout = layoutFor(scene, width);
  const [height, known] = [Math.max(layout.height, spare), arrangements.get(scene)];
  if (known?.width === width && known.height === height) return known;
  const stretch = height / layout.height;
  const panels = layout.cells.map((cell) => {
    const own = /** @type {Panel} */ (scene.panels.find((each) => each.key === cell.key));
    const [start, end] = [cell.left, cell.right].map(([share, pixels]) => share * width + pixels);
    const [left, top, right, bottom] = cell.margins;
    const [across, down] = [end - start - left - right, stretch * cell.height - top - bottom];
    const box = boxWithin(own, [start + left, stretch * cell.top + top, across, down]);
    /** @type {Panel} */
    const panel = { ...own, box, room: [start, end] };
    return { ...panel, x: thinned(panel) };
  });
  const result = { ...scene, panels, width, height };
  arrangements.set(scene, result);
  return result;
}
