// Paint placed panels as SVG. It knows marks, and nothing of what they stand for.

/** @import {Mark, Panel, Placed} from "./types.js" */
import { Layer, svg } from "./dom.js";
import { fitted } from "./lettering.js";
import { isWithin } from "./scales.js";

/** An axis with a narrower margin shares its neighbour's words, and has none of its own. */
const LEAST_MARGIN = 20;
const LINE_HEIGHT = 15;

/** @type {(pixel: number) => number} */
export const tidy = (pixel) => Math.round(pixel * 10) / 10;
/** @type {(x: number, y: number) => string} */
const pair = (x, y) => `${tidy(x)} ${tidy(y)}`;
/** @type {(role: string) => string} */
const colour = (role) => `var(--dw-${role})`;

/**
 * A stroke through the points. A NaN lifts the pen.
 * @type {(xs: number[], ys: number[]) => string}
 */
function through(xs, ys) {
  let [path, down] = ["", false];
  xs.forEach((x, index) => {
    const known = !Number.isNaN(x + ys[index]);
    if (known) path += (down ? "L" : "M") + pair(x, ys[index]);
    down = known;
  });
  return path;
}

/** @type {(x: number, y: number, radius: number) => string} */
function disc(x, y, radius) {
  const r = tidy(radius);
  return `M${pair(x - r, y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
}

/** @type {(x: number, y: number, x2: number, y2: number, rise: number) => string} */
function arrow(x, y, x2, y2, rise) {
  const [bendX, bendY] = [(x + x2) / 2, (y + y2) / 2 - 2 * rise];
  const back = Math.atan2(bendY - y2, bendX - x2);
  const [one, other] = [back - 0.45, back + 0.45].map((angle) =>
    pair(x2 + 6 * Math.cos(angle), y2 + 6 * Math.sin(angle)),
  );
  return `M${pair(x, y)}Q${pair(bendX, bendY)} ${pair(x2, y2)}M${one}L${pair(x2, y2)}L${other}`;
}

/**
 * The items of a mark that can be drawn. Dots and words are left out beyond their panel.
 * @type {(mark: Mark<number[]>, panel: Panel) => number[]}
 */
function visibleItems({ kind, x, y, x2 = x, y2 = y, clipped }, panel) {
  const whole = clipped && (kind === "dot" || kind === "text");
  return [...x.keys()].filter(
    (i) =>
      !Number.isNaN(x[i] + y[i] + x2[i] + y2[i]) &&
      (!whole || isWithin(panel, { x: x[i], y: y[i] })),
  );
}

/** @type {(mark: Mark<number[]>, panel: Panel) => string} */
function outline(mark, panel) {
  const { kind, x, y, x2 = x, y2 = y, size, rise = [] } = mark;
  if (kind === "curve") return through(x, y);
  const items = visibleItems(mark, panel);
  if (kind === "band") {
    const back = [...items].reverse();
    const heights = [...items.map((i) => y[i]), ...back.map((i) => y2[i])];
    return through(
      [...items, ...back].map((i) => x[i]),
      heights,
    );
  }
  const shapes = items.map((i) => {
    if (kind === "arc") return arrow(x[i], y[i], x2[i], y2[i], rise[i]);
    if (kind === "bar") return `M${pair(x[i], y[i])}L${pair(x2[i], y2[i])}`;
    return (size[i] ?? size[0]) > 0.05 ? disc(x[i], y[i], size[i] ?? size[0]) : "";
  });
  return shapes.join("");
}

/** @type {WeakMap<Mark<number[]>, string>} The outlines of the marks that have been painted. */
const outlines = new WeakMap();

export class Painter {
  #clips = new Layer(svg("defs"));
  #layer = new Layer(svg("g", { "aria-hidden": true }));
  #name = `dw-${Math.random().toString(36).slice(2)}`;

  /** @param {SVGElement} figure */
  constructor(figure) {
    figure.append(this.#clips.group, this.#layer.group);
  }

  /** @param {Placed[]} panels */
  paint(panels) {
    panels.forEach((placed, index) => {
      const [left, top, width, height] = placed.panel.box;
      const id = `${this.#name}-${index}`;
      const box = this.#clips.put(id, "clipPath", { id });
      const edges = `M${pair(left, top - 1)}h${tidy(width)}v${tidy(height + 2)}H${tidy(left)}z`;
      if (box.firstElementChild?.getAttribute("d") !== edges) {
        box.replaceChildren(svg("path", { d: edges }));
      }
      this.#axes(placed);
      for (const mark of placed.marks) this.#mark(mark, placed.panel, `url(#${id})`);
    });
    this.#clips.finish();
    this.#layer.finish();
  }

  /** @param {Placed} placed */
  #axes({ panel, xTicks, yTicks }) {
    const [left, top, width, height] = panel.box;
    const bottom = top + height;
    let [d, count] = ["", 0];
    /** @type {(words: string, attributes: Record<string, string | number>) => void} */
    const label = (words, attributes) => {
      const reset = { x: undefined, y: undefined, opacity: undefined, transform: undefined };
      const key = `${panel.key}/label ${count++}`;
      if (words) this.#layer.put(key, "text", { ...reset, ...attributes }, words);
    };
    if (panel.x.drawn) d += `M${left} ${bottom}h${width}`;
    if (panel.y.drawn) d += `M${left} ${top}v${height}`;
    fitted(panel.x.label, left + width / 2, panel.room, 12.5).forEach(({ line, x }, row) =>
      label(line, { class: "dw-label", x: tidy(x), y: tidy(bottom + 29 + LINE_HEIGHT * row) }),
    );
    const hasWords = left - panel.room[0] > LEAST_MARGIN;
    (hasWords ? panel.y.label.split("\n") : []).forEach((words, row) => {
      const centre = pair(panel.room[0] + 8 + 14 * row, top + height / 2);
      label(words, { class: "dw-label", transform: `translate(${centre}) rotate(-90)` });
    });
    for (const [x, words, opacity] of xTicks) {
      if (opacity > 0.5) d += `M${pair(x, bottom)}v4`;
      const [{ x: within }] = fitted(words, x, panel.room, 12);
      label(words, { class: "dw-tick", x: tidy(within), y: bottom + 13, opacity: tidy(opacity) });
    }
    for (const [y, words, opacity] of yTicks) {
      if (opacity > 0.5) d += `M${pair(left, y)}h-4`;
      if (!hasWords) continue;
      label(words, { class: "dw-tick dw-y", x: left - 7, y: tidy(y), opacity: tidy(opacity) });
    }
    if (d) this.#layer.put(`${panel.key}/axes`, "path", { class: "dw-axes", d });
  }

  /**
   * Words that are centred in a margin are wrapped to fit it, upwards from their last line.
   * @param {Mark<number[]>} mark
   * @param {Panel} panel
   */
  #words(mark, panel) {
    const wraps = !mark.clipped && mark.anchor === "middle";
    for (const i of visibleItems(mark, panel)) {
      const [words, x] = [mark.words[i], mark.x[i] + mark.shift[0]];
      const lines = wraps
        ? fitted(words, x, panel.room, mark.size[0], mark.bold)
        : [{ line: words, x }];
      lines.forEach(({ line, x }, row) => {
        const attributes = {
          class: "dw-words",
          x: tidy(x),
          y: tidy(mark.y[i] + mark.shift[1] - LINE_HEIGHT * (lines.length - 1 - row)),
          fill: colour(mark.role),
          "font-size": mark.size[0],
          "font-weight": mark.bold ? 700 : undefined,
          "text-anchor": mark.anchor,
        };
        if (line) this.#layer.put(`${panel.key}/${mark.key} ${i} ${row}`, "text", attributes, line);
      });
    }
  }

  /**
   * @param {Mark<number[]>} mark
   * @param {Panel} panel
   * @param {string} clip
   */
  #mark(mark, panel, clip) {
    const key = `${panel.key}/${mark.key}`;
    const opacity = mark.opacity < 1 ? mark.opacity : undefined;
    const [ink, paper] = [colour(mark.role), colour("paper")];
    if (mark.kind === "text") return this.#words(mark, panel);
    const [isDot, isBand] = [mark.kind === "dot", mark.kind === "band"];
    if (!outlines.has(mark)) outlines.set(mark, outline(mark, panel));
    this.#layer.put(key, "path", {
      "data-mark": key,
      d: outlines.get(mark),
      fill: isDot || isBand ? (mark.hollow ? paper : ink) : "none",
      stroke: isBand ? undefined : isDot && !mark.hollow ? paper : ink,
      "stroke-width": isDot ? (mark.hollow ? 1.4 : 1.8) : mark.size[0],
      "stroke-dasharray": mark.dash.join(" ") || undefined,
      "paint-order": isDot && !mark.hollow ? "stroke" : undefined,
      "fill-opacity": opacity,
      "stroke-opacity": isDot && opacity ? 0 : opacity,
      "clip-path": mark.clipped && !isDot && mark.kind !== "arc" ? clip : undefined,
    });
  }
}
