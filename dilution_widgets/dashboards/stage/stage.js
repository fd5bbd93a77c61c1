// The stage: a figure, its verdict, its prompts or its tour, and the controls that need no kernel.

/** @import {Animation, Playhead, Probe, Request, Scene} from "./types.js" */
import { Details } from "./details.js";
import { assign, button, html, svg, write } from "./dom.js";
import { listen } from "./gestures.js";
import { Handles } from "./handles.js";
import { arranged, layoutFor } from "./layout.js";
import { Painter } from "./painter.js";
import { Player } from "./player.js";
import { Presenter } from "./present.js";
import { Prompts } from "./prompts.js";
import { Readout } from "./readout.js";
import { clamp, fromPixel } from "./scales.js";
import { listenForShortcuts } from "./shortcuts.js";
import { Tour } from "./tour.js";
import { eased, place } from "./tween.js";
import { VerdictBox } from "./verdict.js";
import { Zoom } from "./zoom.js";

/** The style sheet's font size, in pixels, at which a scene's pixel is one of the page's. */
const PLAIN_SIZE = 13;
/** A frame that is narrower than this scrolls sideways. */
const NARROWEST_FIGURE = 240;

/**
 * The kernel, as the stage sees it. A saved page has none.
 * @typedef {object} Kernel
 * @property {(request: Request) => void} ask
 * @property {(playhead: Playhead, settled: boolean) => void} report Of the position on show.
 */

export class Stage {
  /** @type {Scene | undefined} The real scene on show, zoomed and arranged. */
  scene;
  /** @type {Probe | undefined} Where the readout is. */
  probe;
  /** @type {Tour | undefined} While there is one, its chapters stand in for the film. */
  tour;
  /** @type {Prompts | undefined} */
  prompts;
  figure = svg("svg", { class: "dw-figure", tabindex: 0 });
  /** @type {Animation | undefined} What the dashboard has sent. */
  #film;
  /** @type {Animation | undefined} That, or a chapter of the tour. */
  #shown;
  /** @type {Tour | undefined} The tour, on show or not. */
  #offered;
  /** @type {{position: number, revision?: number} | undefined} Where the film took over from it. */
  #afterTour;
  #tourButton = button("Back to the tour", "Return to where you left it", () => this.#resumeTour());
  #kernel;
  #pendingFrame = 0;
  /** The frame's size, and the page's pixels for each of a scene's. A height of 0 is free. */
  #room = { width: 940, height: 0, unit: 1 };
  #resizing = new ResizeObserver(() => this.#measure());
  #aborter = new AbortController();
  #painter = new Painter(this.figure);
  #readout = new Readout(this.figure);
  #verdict = new VerdictBox();
  #working = html("div", { class: "dw-working", role: "status", hidden: true });
  #offline = html("p", { class: "dw-offline", role: "alert" });
  #body = html("div", { class: "dw-body" });
  handles = new Handles(this.figure, (request) => this.ask(request));
  player = new Player(() => this.#moved());
  zoom = new Zoom((ends) => this.ask({ kind: "zoom", gesture: "zoom", ends }));
  details = new Details(() => this.redraw());
  frame = html("div", { class: "dw-frame" }, this.figure, this.#working, this.#readout.element);

  /**
   * @param {HTMLElement} root
   * @param {boolean} hasTransport Whether it has the buttons that play a film.
   * @param {Kernel} [kernel]
   */
  constructor(root, hasTransport, kernel) {
    this.root = root;
    this.hasTransport = hasTransport;
    this.#kernel = kernel;
    this.presenter = new Presenter(root, this.#aborter.signal);
    this.zoom.focus = () => this.#focus();
    root.classList.add("dw-stage", "mathjax_ignore", "tex2jax_ignore");
    root.dataset.lmSuppressShortcuts = "true";
    this.#tourButton.hidden = true;
    const switches = html("div", {}, this.#tourButton, this.details.button, this.presenter.button);
    const tools = html("div", { class: "dw-tools" }, this.zoom.element, switches);
    const words = html("div", { class: "dw-under" }, this.#verdict.element, tools);
    this.#body.append(hasTransport ? this.player.element : "", this.frame, words);
    root.append(this.#body);
    listen(this, this.#aborter.signal);
    listenForShortcuts(this, this.#aborter.signal);
    this.#resizing.observe(this.frame);
  }

  /** Whether there is a kernel to answer. */
  get live() {
    return Boolean(this.#kernel) && !this.#offline.parentNode;
  }

  get canUndo() {
    const hasAtoms = this.scene?.panels.some((p) => p.handles.some((h) => h.kind === "atom"));
    return this.live && Boolean(hasAtoms) && !this.handles.dragging;
  }

  /**
   * @param {Animation} film
   * @param {Playhead} playhead Where a new revision begins.
   */
  load(film, playhead) {
    const fresh = film.revision !== this.#film?.revision;
    const cued = playhead.revision === film.revision;
    this.#film = film;
    if (this.tour) return;
    this.#show(film, fresh ? (cued ? playhead.position : 0) : undefined);
    if (fresh && cued && playhead.play) this.player.toggle();
  }

  /** @param {string[]} texts */
  prompt(texts) {
    this.prompts = texts.length ? new Prompts(texts) : undefined;
    if (this.prompts && !this.tour) this.#body.prepend(this.prompts.element);
  }

  /**
   * @param {Animation} whole
   * @param {() => void} [ended]
   */
  beginTour(whole, ended) {
    this.#enter(this.offerTour(whole, ended)).begin();
  }

  /**
   * Let the reader go back to a tour, as often as she likes.
   * @param {Animation} whole
   * @param {() => void} [ended]
   */
  offerTour(whole, ended) {
    const end = (/** @type {number} */ step) => {
      this.tour?.element.replaceWith(this.prompts?.element ?? "");
      this.tour = undefined;
      this.#tourButton.hidden = false;
      this.root.removeAttribute("data-touring");
      if (this.#film) this.#show(this.#film, this.#afterTour?.position ?? step);
      this.#afterTour = { position: this.player.position, revision: this.#film?.revision };
      this.#moved();
      ended?.();
    };
    this.#tourButton.hidden = false;
    return (this.#offered = new Tour(whole, this.player, (part) => this.#show(part, 0), end));
  }

  /**
   * One step on or back: in the tour, or else in the film, or else in the prompts.
   * Back from where the tour has left the film is the tour again.
   * @param {boolean} forwards
   */
  turn(forwards) {
    if (this.tour || !this.hasTransport) (this.tour ?? this.prompts)?.turn(forwards);
    else if (forwards) this.player.step();
    else if (this.#isJustAfterTour) this.#resumeTour();
    else this.player.back();
    return Boolean(this.tour || this.hasTransport || this.prompts);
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
    this.#working.hidden = !words || !this.live;
    assign(this.root, { "aria-busy": (words && stale) || undefined });
  }

  /** @param {string | Node} notice That the kernel is gone. Or nothing, if it is back. */
  cutOff(notice) {
    this.#offline.replaceChildren(notice);
    if (notice) this.root.prepend(this.#offline);
    else this.#offline.remove();
    this.handles.release(true);
    this.catchUp();
    this.redraw();
  }

  /** @param {Request} request */
  ask(request) {
    if (this.live) this.#kernel?.ask(request);
    this.redraw();
  }

  redraw() {
    this.#pendingFrame ||= requestAnimationFrame(() => this.#draw());
  }

  close() {
    this.player.stop();
    cancelAnimationFrame(this.#pendingFrame);
    this.#resizing.disconnect();
    this.#aborter.abort();
    this.#film = this.#shown = undefined;
  }

  get #isJustAfterTour() {
    const { position, revision } = this.#afterTour ?? {};
    return position === this.player.position && revision === this.#film?.revision;
  }

  /** @param {Tour} tour */
  #enter(tour) {
    this.prompts?.element.remove();
    this.#tourButton.hidden = true;
    this.root.setAttribute("data-touring", "");
    this.#body.prepend(tour.element);
    return (this.tour = tour);
  }

  /** The film, which may be another by this time, keeps its place meanwhile. */
  #resumeTour() {
    this.player.stop();
    this.#afterTour = { position: Math.floor(this.player.position) };
    if (this.#offered) this.#enter(this.#offered).resume();
  }

  /**
   * @param {Animation} animation
   * @param {number} [position] Without one, it goes on from where the last one stands.
   */
  #show(animation, position) {
    this.#shown = animation;
    if (position !== undefined) {
      this.player.stop();
      this.player.position = position;
    }
    this.player.load(animation);
    this.#draw();
  }

  #moved() {
    this.#draw();
    const position = this.tour
      ? (this.#afterTour?.position ?? this.tour.step)
      : this.player.position;
    if (!this.#film || !this.live) return;
    const playhead = { revision: this.#film.revision, position, play: false };
    this.#kernel?.report(playhead, !this.player.running);
  }

  #measure() {
    const { clientWidth: width, clientHeight } = this.frame;
    if (!width) return;
    const unit = parseFloat(getComputedStyle(this.frame).fontSize) / PLAIN_SIZE;
    this.#room = { width, height: this.presenter.active ? clientHeight : 0, unit };
    this.presenter.reflect();
    this.redraw();
  }

  /**
   * The scene at the size of the frame. Its text is never smaller than the scene asks for.
   * @param {Scene} sent
   */
  #fit(sent) {
    const scene = this.details.applied(sent);
    const { height, unit: most } = this.#room;
    const width = Math.max(this.#room.width, NARROWEST_FIGURE);
    const unit = height ? clamp(height / layoutFor(scene, width / most).height, 1, most) : most;
    return arranged(this.zoom.applied(scene), Math.floor(width / unit), height / unit);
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
    cancelAnimationFrame(this.#pendingFrame);
    this.#pendingFrame = 0;
    if (!this.#shown) return;
    const [{ scenes, zoomed }, { position, running }] = [this.#shown, this.player];
    const reached = Math.floor(position);
    const next = this.player.reducedMotion.matches ? reached : Math.ceil(position);
    this.zoom.follow(scenes[reached], this.live);
    this.details.follow(scenes[reached]);
    const scene = (this.scene = this.#fit(scenes[reached]));
    const coming = next === reached ? scene : this.#fit(scenes[next]);
    const phase = next === reached ? 0 : eased(position - reached);
    const least = this.#room.height ? `${layoutFor(scene, this.#room.width).height}px` : "";
    if (this.frame.style.minHeight !== least) this.frame.style.minHeight = least;
    assign(this.figure, { viewBox: `0 0 ${scene.width} ${scene.height}`, "aria-label": scene.alt });
    assign(this.root, { "data-zoomed": zoomed || Boolean(this.zoom.ends) || undefined });
    const role = scene.panels.some((panel) => panel.handles.length) ? "group" : "img";
    assign(this.figure, { role, "data-position": position.toFixed(4) });
    this.#painter.paint(place(scene, coming, phase, this.handles.leadIn(scene)));
    this.handles.show(scene, this.live);
    const isMoving = running || this.handles.dragging;
    // A table's figures hold still while mass is in flight, so they can be read during play.
    const isTable = scene.panels.some((panel) => panel.cells?.y);
    this.#readout.show(scene, (isMoving && !isTable) || this.tour ? undefined : this.probe);
    this.#verdict.show(scene.verdict, coming.verdict?.story, isMoving);
    this.tour?.reflect();
  }
}
