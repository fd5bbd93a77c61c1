// Read off one place: the named marks in every panel of a column, or a cell of a figure of labels.

/** @import {Cells, Mark, Panel, Probe, Scene} from "./types.js" */
import { Layer, html, svg } from "./dom.js";
import { tidy } from "./painter.js";
import { clamp, columnOf, digitsFor, numeral, toPixel } from "./scales.js";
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

/**
 * The index of the middle that is nearest to a pixel, or so many places right or up from that.
 * @type {(panel: Panel, axis: "x" | "y", middles: number[], pixel: number, by?: number) => number}
 */
function nearestMiddle(panel, axis, middles, pixel, by = 0) {
  const order = [...middles.keys()].filter((i) => !Number.isNaN(middles[i]));
  order.sort((i, j) => middles[i] - middles[j]);
  const distances = order.map((i) => Math.abs(toPixel(panel, axis, middles[i]) - pixel));
  return order[clamp(distances.indexOf(Math.min(...distances)) + by, 0, order.length - 1)];
}

/** @type {(panels: Panel[], panel: Panel) => Cells | undefined} */
export const cellsOf = (panels, panel) => columnOf(panels, panel).find((p) => p.cells)?.cells;

/**
 * The cell at a probe, or so many columns to the right of that and rows above it.
 * @param {Panel} panel
 * @param {Cells} cells
 * @param {Omit<Probe, "panel">} probe
 */
export function cellAt(panel, { x, y }, probe, [right, up] = [0, 0]) {
  const middle = panel.box[1] + panel.box[3] / 2;
  const column = nearestMiddle(panel, "x", x, probe.pixel, right);
  const row = y ? nearestMiddle(panel, "y", y, probe.height ?? middle, up) : 0;
  const height = y && toPixel(panel, "y", y[row]);
  return { column, row, pixel: toPixel(panel, "x", x[column]), height };
}

/** With all its digits, and its thousands marked off. @type {(value: number) => string} */
function inFull(value) {
  if (Number.isNaN(value)) return "";
  if (Math.abs(value) < 1e4 || Math.abs(value) >= 1e12) return numeral(value, 12);
  return value.toLocaleString("en-US", { maximumFractionDigits: 8 }).replace("-", "−");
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
   * @param {Probe} [probe]
   */
  show(scene, probe) {
    const panel = scene.panels.find((each) => each.key === probe?.panel);
    const cells = panel && cellsOf(scene.panels, panel);
    if (panel && probe && cells?.x.length) {
      this.element.hidden = false;
      this.#readCell(scene, panel, cells, probe);
      return this.#layer.finish();
    }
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
   * @param {Cells} cells
   * @param {Probe} probe
   */
  #readCell(scene, panel, cells, probe) {
    const { column, row, pixel, height } = cellAt(panel, cells, probe);
    const items = { x: column, y: row, xy: row * cells.x.length + column };
    const rows = cells.readings.map(({ name, along, values, words }) => [
      name,
      values ? inFull(values[items[along]] ?? NaN) : words[items[along]],
    ]);
    this.#write(rows.filter(([, words]) => words));
    if (height === undefined) return this.#standBeside(scene, panel, tidy(pixel));

    const across = toPixel(panel, "x", 1) - toPixel(panel, "x", 0);
    const down = toPixel(panel, "y", 0) - toPixel(panel, "y", 1);
    const isEdge = column === cells.x.length - 1 || row === (cells.y?.length ?? 0) - 1;
    const [left, top] = [pixel - across / 2, height - down / 2];
    const d = `M${tidy(left)} ${tidy(top)}h${tidy(across)}v${tidy(down)}H${tidy(left)}z`;
    if (!isEdge) this.#layer.put("cell", "path", { class: "dw-cell", d });
    // Above the cell or under it. Sliding it by its own share of the way keeps it in the frame.
    const [share, isLow] = [(100 * pixel) / scene.width, height > Math.max(scene.height / 2, 200)];
    Object.assign(this.element.style, {
      left: `${share}%`,
      top: `${(100 * (isLow ? top : top + down)) / scene.height}%`,
      translate: `${-share}% ${isLow ? "calc(-100% - 6px)" : "6px"}`,
      maxWidth: "100%",
    });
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
    this.#standBeside(scene, panel, pixel);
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
    this.#write(rows);
  }

  /** @param {string[][]} rows Each is a name and a value. */
  #write(rows) {
    if (this.element.textContent !== rows.map((row) => `${row.join(" ")} `).join("")) {
      this.element.replaceChildren(
        ...rows.flatMap(([name, value]) => [
          html("span", {}, `${name} `),
          html("b", {}, `${value} `),
        ]),
      );
    }
  }

  /**
   * Draw a hair through the panel's column, and stand beside it.
   * @param {Scene} scene
   * @param {Panel} panel
   * @param {number} pixel
   */
  #standBeside(scene, panel, pixel) {
    const column = columnOf(scene.panels, panel);
    const d = column.map(({ box }) => `M${pixel} ${box[1]}v${box[3]}`).join("");
    this.#layer.put("hair", "path", { d });
    const far = Math.min(panel.box[0] + 0.65 * panel.box[2], scene.width - 190);
    const toLeft = pixel > Math.max(far, scene.width / 2);
    const lowest = /** @type {Panel} */ (column.at(-1)).box;
    Object.assign(this.element.style, {
      left: `${(100 * pixel) / scene.width}%`,
      top: `${(100 * (column[0].box[1] + lowest[1] + lowest[3])) / 2 / scene.height}%`,
      translate: toLeft ? "calc(-100% - 16px) -50%" : "16px -50%",
      maxWidth: `calc(${(100 * (toLeft ? pixel : scene.width - pixel)) / scene.width}% - 16px)`,
    });
  }
}
