// The stage: a figure, its verdict, and the controls that need no kernel.

/** @import {Playhead, Animation, Request, Scene} from "./types.js" */
import { assign, html, svg, write } from "./dom.js";
import { listen } from "./gestures.js";
import { Handles } from "./handles.js";
import { Painter } from "./painter.js";
import { Player } from "./player.js";
import { Readout } from "./readout.js";
import { fromPixel } from "./scales.js";
import { eased, place } from "./tween.js";
import { VerdictBox } from "./verdict.js";
import { Zoom } from "./zoom.js";

/**
 * The kernel, as the stage sees it. A saved page has none.
 * @typedef {object} Kernel
 * @property {(request: Request) => void} ask
 * @property {(playhead: Playhead, settled: boolean) => void} report Of the position on show.
 */

export class Stage {
  /** @type {Scene | undefined} The real scene on show, zoomed. */
  scene;
  /** @type {{panel: string, pixel: number} | undefined} Where the readout is. */
  probe;
  figure = svg("svg", { class: "dw-figure", tabindex: 0 });
  /** @type {Animation | undefined} */
  #animation;
  #kernel;
  #due = 0;
  #ending = new AbortController();
  #painter = new Painter(this.figure);
  #readout = new Readout(this.figure);
  #verdict = new VerdictBox();
  #working = html("div", { class: "dw-working", role: "status", hidden: true });
  handles = new Handles(this.figure, (request) => this.ask(request));
  player = new Player(() => this.#moved());
  zoom = new Zoom((ends) => this.ask({ kind: "zoom", gesture: "zoom", ends }));
  frame = html("div", { class: "dw-frame" }, this.figure, this.zoom.element, this.#working);

  /**
   * @param {HTMLElement} root
   * @param {boolean} hasTransport Whether it has the buttons that play a film.
   * @param {Kernel} [kernel]
   */
  constructor(root, hasTransport, kernel) {
    this.root = root;
    this.hasTransport = hasTransport;
    this.#kernel = kernel;
    this.zoom.focus = () => this.#focus();
    this.frame.append(this.#readout.element);
    root.classList.add("dw-stage", "mathjax_ignore", "tex2jax_ignore");
    root.dataset.lmSuppressShortcuts = "true";
    const words = html("div", { class: "dw-under" }, this.#verdict.element);
    root.append(hasTransport ? this.player.element : "", this.frame, words);
    listen(this, this.#ending.signal);
  }

  /**
   * @param {Animation} animation
   * @param {Playhead} playhead Where a new revision begins.
   */
  load(animation, playhead) {
    const fresh = animation.revision !== this.#animation?.revision;
    this.#animation = animation;
    this.player.load(animation);
    if (fresh) {
      this.player.stop();
      this.player.position = playhead.revision === animation.revision ? playhead.position : 0;
      this.player.load(animation);
      if (playhead.revision === animation.revision && playhead.play) this.player.toggle();
    }
    this.#draw();
  }

  /** The kernel has answered everything, so its scene replaces what was done ahead of it. */
  catchUp() {
    const ahead = this.zoom.ends || (this.handles.hold && !this.handles.dragging);
    this.zoom.ends = undefined;
    if (!this.handles.dragging) this.handles.hold = undefined;
    if (ahead) this.redraw();
  }

  /**
   * @param {string} words What the kernel is working on, if anything.
   * @param {boolean} stale Whether the picture is about to be replaced.
   */
  working(words, stale) {
    write(this.#working, words);
    this.#working.hidden = !words;
    assign(this.root, { "aria-busy": (words && stale) || undefined });
  }

  /** @param {Request} request */
  ask(request) {
    this.#kernel?.ask(request);
    this.redraw();
  }

  redraw() {
    this.#due ||= requestAnimationFrame(() => this.#draw());
  }

  close() {
    this.player.stop();
    cancelAnimationFrame(this.#due);
    this.#ending.abort();
    this.#animation = undefined;
  }

  #moved() {
    this.#draw();
    const { position, running } = this.player;
    if (this.#animation)
      this.#kernel?.report({ revision: this.#animation.revision, position, play: false }, !running);
  }

  /** What a zoom closes in on: the readout, the chosen handle, or the tallest named bar. */
  #focus() {
    const panels = this.scene?.panels.filter((each) => each.zooms) ?? [];
    const probed = panels.find((each) => each.key === this.probe?.panel);
    if (probed && this.probe) return fromPixel(probed, "x", this.probe.pixel);
    const marks = panels.flatMap((panel) => panel.marks);
    const { x, y2 } = marks.findLast((mark) => mark.kind === "bar" && mark.name) ?? {};
    const tallest =
      Array.isArray(x) && Array.isArray(y2) ? x[y2.indexOf(Math.max(...y2))] : undefined;
    return this.handles.chosen ?? tallest;
  }

  /** Between two scenes the picture is a tween. The verdict is that of the one last reached. */
  #draw() {
    cancelAnimationFrame(this.#due);
    this.#due = 0;
    if (!this.#animation) return;
    const [{ scenes, zoomed }, { position, running }] = [this.#animation, this.player];
    const reached = Math.floor(position);
    const next = this.player.reducedMotion.matches ? reached : Math.ceil(position);
    this.zoom.follow(scenes[reached], Boolean(this.#kernel));
    const scene = (this.scene = this.zoom.applied(scenes[reached]));
    const coming = next === reached ? scene : this.zoom.applied(scenes[next]);
    const phase = next === reached ? 0 : eased(position - reached);
    assign(this.figure, { viewBox: `0 0 ${scene.width} ${scene.height}`, "aria-label": scene.alt });
    assign(this.root, { "data-zoomed": zoomed || Boolean(this.zoom.ends) || undefined });
    const role = scene.panels.some((panel) => panel.handles.length) ? "group" : "img";
    assign(this.figure, { role, "data-position": position.toFixed(4) });
    this.#painter.paint(place(scene, coming, phase, this.handles.hold));
    this.handles.show(scene);
    this.#readout.show(scene, running || this.handles.dragging ? undefined : this.probe);
    this.#verdict.show(scene.verdict, coming.verdict?.story, running || this.handles.dragging);
  }
}
