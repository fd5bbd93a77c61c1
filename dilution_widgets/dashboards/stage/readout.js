// Read the named marks off at one place, in every panel of a column.

/** @import {Mark, Panel, Scene} from "./types.js" */
import { Layer, html, svg } from "./dom.js";
import { tidy } from "./painter.js";
import { columnOf, digitsFor, numeral, toPixel } from "./scales.js";
import { heightAt } from "./tween.js";

/** Within this many pixels of a bar or a dot, the readout goes to it. */
const PULL = 7;
/** A pile of bars is about this many pixels wide. */
const PILE = 4;

/**
 * The x of the item that is nearest to a pixel, among those within the panel.
 * @type {(panel: Panel, marks: Mark<number[]>[], pixel: number, within: number) => number | undefined}
 */
export function nearestItem(panel, marks, pixel, within) {
  let found;
  for (const x of marks.flatMap((mark) => mark.x)) {
    const distance = Math.abs(toPixel(panel, "x", x) - pixel);
    if (distance <= within && x >= panel.x.low && x <= panel.x.high)
      [found, within] = [x, distance];
  }
  return found;
}

export class Readout {
  element = html("div", { class: "dw-readout", role: "status", hidden: true });
  #layer = new Layer(svg("g", { class: "dw-crosshair", "aria-hidden": true }));

  /** @param {SVGElement} figure */
  constructor(figure) {
    figure.append(this.#layer.group);
  }

  /**
   * It goes to a bar or dot nearby, or else to the nearest point at which a curve was computed.
   * @param {Scene} scene
   * @param {{panel: string, pixel: number}} [probe]
   */
  show(scene, probe) {
    const panel = scene.panels.find((each) => each.key === probe?.panel);
    const named = (panel ? columnOf(scene.panels, panel) : []).flatMap((owner) =>
      owner.marks
        .filter((mark) => mark.name)
        .map((mark) => ({ owner, mark: /** @type {Mark<number[]>} */ (mark) })),
    );
    /** @type {(curves: boolean, within: number) => number | undefined} */
    const nearest = (curves, within) => {
      const marks = named.map(({ mark }) => mark).filter((m) => (m.kind === "curve") === curves);
      return panel && probe && nearestItem(panel, marks, probe.pixel, within);
    };
    const x = nearest(false, PULL) ?? nearest(true, Infinity) ?? nearest(false, Infinity);
    this.element.hidden = x === undefined;
    if (panel && x !== undefined) this.#read(scene, panel, named, x);
    this.#layer.finish();
  }

  /**
   * @param {Scene} scene
   * @param {Panel} panel
   * @param {{owner: Panel, mark: Mark<number[]>}[]} named
   * @param {number} x
   */
  #read(scene, panel, named, x) {
    const pixel = tidy(toPixel(panel, "x", x));
    const rows = [[panel.reads, numeral(x, digitsFor(panel.x))]];
    const column = columnOf(scene.panels, panel);
    const d = column.map(({ box }) => `M${pixel} ${box[1]}v${box[3]}`).join("");
    this.#layer.put("hair", "path", { d });
    for (const { owner, mark } of named) {
      const { x: xs, y, y2 } = mark;
      // Bars are read by their lengths, and those that stand one on another are added up.
      const reach = y2 ? PILE : 0.1;
      const here = [...xs.keys()].filter(
        (i) => Math.abs(toPixel(panel, "x", xs[i]) - pixel) < reach,
      );
      let values = here.map((i) => y[i]);
      if (mark.kind === "curve") values = [heightAt(xs, y, x)];
      else if (y2) {
        const counted = here.filter((i) => xs[i] === x || here.some((other) => y[other] > 0));
        values = [counted.reduce((sum, i) => sum + y2[i] - y[i], 0)];
      }
      const words = values.slice(0, 6).map((value) => numeral(value, digitsFor(owner.y)));
      if (words.length) rows.push([mark.name, words.join(", ")]);
      if (mark.kind === "curve" && values[0] >= owner.y.low && values[0] <= owner.y.high) {
        const spot = { cx: pixel, cy: tidy(toPixel(owner, "y", values[0])), r: 3 };
        this.#layer.put(`${owner.key}/${mark.key}`, "circle", spot);
      }
    }
    if (this.element.textContent !== rows.map((row) => `${row.join(" ")} `).join("")) {
      this.element.replaceChildren(
        ...rows.flatMap(([name, value]) => [
          html("span", {}, `${name} `),
          html("b", {}, `${value} `),
        ]),
      );
    }
    const far = Math.min(panel.box[0] + 0.65 * panel.box[2], scene.width - 190);
    const toLeft = pixel > Math.max(far, scene.width / 2);
    const lowest = /** @type {Panel} */ (column.at(-1)).box;
    Object.assign(this.element.style, {
      left: `${(100 * pixel) / scene.width}%`,
      top: `${(100 * (column[0].box[1] + lowest[1] + lowest[3])) / 2 / scene.height}%`,
      translate: toLeft ? "calc(-100% - 16px) -50%" : "16px -50%",
    });
  }
}
