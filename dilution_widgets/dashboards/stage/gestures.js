// Turn the pointer's and the keyboard's events on the figure into what they mean.

/** @import {Stage} from "./stage.js" */
/** @import {Mark, Panel, Point} from "./types.js" */
import { cellAt, cellsOf, nearestItem } from "./readout.js";
import { clamp, fromPixel, isWithin, toPixel } from "./scales.js";

/** A press that strays further than this, in pixels, is no click. */
const STEADY = 5;
/** The pixels under an axis that hold its numbers, by which it can be dragged along. */
const AXIS_STRIP = 22;

/**
 * Such as Shift+Enter and Ctrl+S, which must go on working after a press on Play.
 * @type {(event: KeyboardEvent) => boolean}
 */
const isForNotebook = ({ key, ctrlKey, metaKey, altKey, shiftKey }) =>
  ctrlKey || metaKey || altKey || (shiftKey && key === "Enter");

/**
 * @param {Stage} stage
 * @param {AbortSignal} signal Removes every listener.
 */
export function listen(stage, signal) {
  const { figure, handles, zoom, player } = stage;
  /** @type {{from: Point, last: Point, panel?: Panel, pans?: Panel} | undefined} */
  let press;

  /** @type {(event: MouseEvent) => Point} */
  const pointOf = ({ clientX, clientY }) =>
    new DOMPoint(clientX, clientY).matrixTransform(figure.getScreenCTM()?.inverse());
  /** @type {(point: Point) => Panel | undefined} */
  const panelAt = (point) => stage.scene?.panels.find((p) => p.reads && isWithin(p, point, 5));
  /** @type {(point: Point) => Panel | undefined} */
  const axisAt = ({ x, y }) =>
    stage.scene?.panels.find(({ zooms, box: [left, top, width, height], x: { ticks } }) => {
      const under = y - top - height;
      return (
        zooms && ticks[0]?.[1] && x > left && x < left + width && under > 5 && under < AXIS_STRIP
      );
    });

  /** @type {(panel: Panel | undefined, pixel: number, height?: number) => void} */
  function probe(panel, pixel, height) {
    stage.probe = panel && { panel: panel.key, pixel, height };
    stage.redraw();
  }

  /** @type {(panel: Panel, pixel: number, height?: number) => void} */
  function click(panel, pixel, height) {
    if (panel.click === "seek") {
      const stops = /** @type {Mark<number[]>} */ (panel.marks.find(({ key }) => key === "stops"));
      player.go(stops.x.indexOf(nearestItem(panel, [stops], pixel, Infinity) ?? 0));
    } else if (panel.click === "guess") {
      stage.tour?.guess((x) => Math.abs(toPixel(panel, "x", x) - pixel));
    } else if (panel.click) {
      const y = height && fromPixel(panel, "y", height);
      stage.ask({ kind: panel.click, panel: panel.key, x: fromPixel(panel, "x", pixel), y });
    }
  }

  /** @type {<Kind extends keyof SVGElementEventMap>(kind: Kind, listener: (event: SVGElementEventMap[Kind]) => void) => void} */
  const on = (kind, listener) =>
    figure.addEventListener(kind, listener, { signal, passive: false });

  on("pointerdown", (event) => {
    if (event.button || !event.isPrimary) return;
    const from = pointOf(event);
    figure.dataset.pointed = ""; // the focus that follows needs no ring around it
    const grabbed =
      stage.tour?.steering.grab(stage.scene, from, event.pointerType === "touch") ||
      handles.grab(event.target, from);
    press = grabbed ? undefined : { from, last: from, panel: panelAt(from), pans: axisAt(from) };
    figure.setPointerCapture(event.pointerId);
    probe(press?.panel, from.x, from.y);
  });
  // The notebook would take the focus for its cell, and a finger on a handle would scroll the page.
  on("mousedown", (event) => {
    event.preventDefault();
    event.stopPropagation();
    const handle = event.target instanceof Element && event.target.closest("[data-handle]");
    const held = figure.querySelector(`[data-handle="${handles.hold?.key}"]`);
    /** @type {SVGElement} */ (handle || held || figure).focus({ preventScroll: true });
  });
  on("touchstart", (event) => {
    if (handles.dragging || stage.tour?.steering.dragging || press?.pans) event.preventDefault();
  });
  on("pointermove", (event) => {
    if (!event.isPrimary) return;
    const point = pointOf(event);
    if (handles.dragging) return handles.drag(point);
    if (stage.tour?.steering.dragging) return stage.tour.steering.drag(point);
    if (press?.pans) {
      zoom.by(1, undefined, (press.last.x - point.x) / press.pans.box[2]);
      press.last = point;
      return;
    }
    const panel = panelAt(point);
    if (press?.panel?.click === "seek") click(press.panel, point.x);
    figure.dataset.over = axisAt(point) ? "axis" : (panel?.click ?? "");
    if (stage.tour?.steering.panelAt(stage.scene, point)) figure.dataset.over = "steer";
    if (!stage.live && /^(add|cursor)$/.test(figure.dataset.over)) figure.dataset.over = "";
    probe(panel, handles.find(event.target)?.at.x ?? point.x, point.y);
  });
  on("pointerup", (event) => {
    const { x, y } = pointOf(event);
    handles.release(false);
    stage.tour?.steering.release();
    if (press?.panel && Math.hypot(x - press.from.x, y - press.from.y) < STEADY) {
      click(press.panel, x, y);
    }
    press = undefined;
  });
  on("pointercancel", () => {
    handles.release(true);
    stage.tour?.steering.release();
    press = undefined;
  });
  on("pointerleave", (event) => event.pointerType === "touch" || probe(undefined, 0));
  on("dblclick", (event) => axisAt(pointOf(event)) && zoom.reset());
  on("wheel", (event) => {
    const point = pointOf(event);
    const panel = panelAt(point) ?? axisAt(point);
    if (!(event.ctrlKey || event.metaKey) || !panel?.zooms) return;
    event.preventDefault();
    zoom.by(Math.exp(clamp(event.deltaY / 150, -0.4, 0.4)), fromPixel(panel, "x", point.x));
  });

  /** @param {Event} event */
  function readFocus({ target }) {
    if (!(target instanceof Element && target.matches(":focus-visible")) || press) return;
    const found = handles.find(target);
    const panel = found?.panel ?? stage.scene?.panels.find((each) => each.reads);
    if (panel && !handles.dragging) probe(panel, found?.at.x ?? panel.box[0] + panel.box[2] / 2);
  }
  stage.frame.addEventListener("focusin", readFocus, { signal });
  stage.frame.addEventListener("focusout", () => probe(undefined, 0), { signal });

  /**
   * The arrows move the readout, but where there is a film left and right need Shift for that.
   * @type {(event: KeyboardEvent) => boolean}
   */
  function pressOnFigure({ key, shiftKey }) {
    if (stage.tour) {
      const by = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 }[key];
      if (by && stage.tour.steering.nudge(by)) return true;
      return (key === "ArrowRight" || key === "ArrowLeft") && stage.turn(key === "ArrowRight");
    }
    if (stage.hasTransport && !shiftKey && player.press(key)) return true;
    const panels = stage.scene?.panels ?? [];
    const panel = panels.find((p) => p.key === stage.probe?.panel) ?? panels.find((p) => p.reads);
    if (!panel) return false;
    const [left, , width] = panel.box;
    const pixel = stage.probe?.pixel ?? left + width / 2;
    const right = { ArrowRight: 1, ArrowLeft: -1 }[key] ?? 0;
    const up = { ArrowUp: 1, ArrowDown: -1 }[key] ?? 0;
    const cells = cellsOf(panels, panel);
    const cell = cells && cellAt(panel, cells, { ...stage.probe, pixel }, [right, up]);
    if (key === "Enter") click(panel, cell?.pixel ?? pixel, cell?.height);
    else if (cell && (right || (up && cells.y))) probe(panel, cell.pixel, cell.height);
    else if (right) probe(panel, clamp(pixel + (right * width) / 60, left, left + width));
    else return false;
    return true;
  }

  // Jupyter would take the arrows and others for itself, unless the focused element says not to.
  /** @param {KeyboardEvent} event */
  function claim(event) {
    if (!(event.target instanceof Element && stage.root.contains(event.target))) return;
    for (const element of [event.target, stage.root]) {
      element.toggleAttribute("data-lm-suppress-shortcuts", !isForNotebook(event));
    }
  }
  window.addEventListener("keydown", claim, { signal, capture: true });
  on("keyup", () => delete figure.dataset.pointed);
  on("keydown", (event) => {
    if (isForNotebook(event)) return;
    if (event.key === "Escape" && handles.dragging) handles.release(true);
    else if (handles.press(event)) readFocus(event);
    else if (!zoom.press(event.key) && !(event.target === figure && pressOnFigure(event))) return;
    event.preventDefault();
    event.stopPropagation();
  });
}
