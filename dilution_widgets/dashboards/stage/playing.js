// Play a sandbox with no kernel. Every scene has been worked out by dashboards/sandbox/moves.py.
// This stands in for the kernel, and only picks the scene whose handle is nearest to the hand.

/** @import {Stage} from "./stage.js" */
/** @import {Playable, Request, Track} from "./types.js" */
import { assign, button, html, write } from "./dom.js";
import { numeral, shareOf } from "./scales.js";

/** A drag follows one axis at a time. It turns once it has gone this share along the other. */
const TURN = 0.1;
const JUMPED = "This move began from the nearest design that the page has, and not from yours.";

/** @typedef {{track: Track, stop: number, jumps?: boolean}} Stop */
/** @typedef {{scene: number} & Partial<Stop>} Position The track is the one that led there. */
/** @typedef {"x" | "y"} Axis */

/** @type {(distances: number[]) => number} */
const leastOf = (distances) => distances.indexOf(Math.min(...distances));

export class Playing {
  /** @type {Stage | undefined} */
  #stage;
  /** @type {Playable | undefined} The start alone, until the moves are wanted. */
  #family;
  /** @type {Promise<Playable>[]} The moves as the sandbox opens, and for a puzzle with the line. */
  #loaded = [];
  #loaders;
  #variant = 0;
  /** @type {Position} */
  #now = { scene: 0 };
  /** @type {Position[]} Where each move began. */
  #past = [];
  /** @type {{name?: string, axis?: Axis, x?: number, y?: number}} And where it last followed each. */
  #gesture = {};
  /** @type {Element | null} */
  #startButton = null;
  #turns = Promise.resolve();
  #revision = 0;
  #undo = button("Undo", "Take back the last move (Ctrl+Z)", () => this.ask({ kind: "undo" }));
  #line = button("Show the line", "The line says whether a design is best", () => {
    this.#variant = 1 - this.#variant;
    this.ask({ kind: "line" });
  });
  #menu = html("select");
  #slider = html("input", { type: "range", min: 0 });
  #massWord = html("span");
  #mass = html("span", { "aria-hidden": "true" });
  #boxes = html(
    "div",
    { class: "dw-labels" },
    html("label", {}, "Label", this.#menu),
    html("label", {}, this.#massWord, this.#slider, this.#mass),
  );

  /** @param {(() => Promise<Playable>)[]} loaders */
  constructor(loaders) {
    this.#loaders = loaders;
    let slides = 0;
    this.#menu.ariaLabel = "Label";
    this.#menu.addEventListener("change", () =>
      this.ask({ kind: "choose", handle: this.#menu.value }),
    );
    this.#slider.addEventListener("change", () => slides++);
    this.#slider.addEventListener("input", () => {
      const [handle, stop] = [this.#menu.value, this.#slider.valueAsNumber];
      this.ask({ kind: "slide", handle, stop, gesture: `slide ${slides}` });
    });
  }

  /**
   * @param {Stage} stage
   * @param {HTMLElement} buttons The row that its own buttons join.
   */
  attach(stage, buttons) {
    this.#stage = stage;
    this.#startButton = buttons.firstElementChild;
    stage.handles.leads = false;
    buttons.append(this.#undo, this.#loaders.length > 1 ? this.#line : "");
    buttons.after(this.#boxes);
    for (const type of ["pointerdown", "focusin"]) {
      stage.frame.addEventListener(type, () => this.#moves().catch(() => {}), { once: true });
    }
  }

  /** @param {Playable | undefined} start What is on show. Without one, nothing can be moved. */
  restart(start) {
    this.#family = start;
    [this.#now, this.#past, this.#gesture, this.#variant] = [{ scene: 0 }, [], {}, 0];
    if (start && !this.#menu.length) {
      this.#menu.append(...start.labels.map((l) => html("option", { value: l.handle }, l.name)));
      write(this.#massWord, (this.#slider.ariaLabel = start.mass));
    }
    this.#reflect();
  }

  /** Requests are answered in their order, once the moves have come. @param {Request} request */
  ask(request) {
    const stage = this.#stage;
    if (!stage || !this.#family || request.kind === "zoom") return;
    this.#turns = this.#turns.then(async () => {
      try {
        const family = await this.#moves();
        if (!this.#family) return;
        this.#family = family;
        this.#answer(family, request);
        this.#show(stage, family);
      } catch (error) {
        stage.cutOff(/** @type {Error} */ (error).message);
      } finally {
        stage.working("", false);
      }
    });
    if (this.#family.scenes.length === 1) stage.working("Loading the moves…", false);
  }

  report() {}

  #moves() {
    const variant = this.#variant;
    return (this.#loaded[variant] ??= this.#loaders[variant]().catch((error) => {
      delete this.#loaded[variant];
      throw error;
    }));
  }

  /** @type {(family: Playable, request: Request) => void} */
  #answer(family, request) {
    const { kind, gesture } = request;
    const handle = kind === "add" ? this.#labelAt(family, request) : `${request.handle}`;
    if (kind === "undo" || (kind === "cancel" && gesture === this.#gesture.name)) {
      [this.#now, this.#gesture] = [this.#past.pop() ?? this.#now, {}];
    } else if (kind === "drag" || kind === "slide") {
      if (gesture !== this.#gesture.name) {
        this.#past.push(this.#now);
        this.#gesture = { name: gesture };
      }
      if (kind === "drag") this.#drag(handle, request);
      else this.#go(this.#stopOf(handle, "y"), () => Number(request.stop));
    } else if (family.labels.some((each) => each.handle === handle)) {
      this.#go(this.#stopOf(handle, "y"), ({ stop }) => stop);
    }
    if (!family.scenes[this.#now.scene]) this.#now = { scene: 0 }; // her own line has been hidden
  }

  /** @type {(family: Playable, click: Request) => string} */
  #labelAt({ labels }, { x, y }) {
    /** @type {(place: number | undefined, clicked: unknown) => boolean} */
    const isAt = (place, clicked) => place === undefined || place === Math.round(Number(clicked));
    return labels.find((each) => isAt(each.x, x) && isAt(each.y, y))?.handle ?? "";
  }

  /** @type {(handle: string, request: Request) => void} */
  #drag(handle, { x, y, away, nudge, rise }) {
    const found = this.#stage?.handles.find(handle);
    if (!found) return;
    if (nudge || rise) {
      const from = this.#stopOf(handle, rise ? "y" : "x");
      return this.#go(from, ({ stop }) => stop + Number(rise || nudge));
    }
    const wanted = /** @type {{x?: number, y?: number}} */ ({
      x,
      y: away && x === undefined ? 0 : y,
    });
    const gesture = this.#gesture;
    for (const axis of /** @type {Axis[]} */ (["x", "y"])) {
      const [value, scale] = [wanted[axis], found.panel[axis]];
      if (value === undefined || !this.#stopOf(handle, axis)) continue;
      const last = (gesture[axis] ??= found.handle[axis]);
      if (!gesture.axis || Math.abs(shareOf(scale, value) - shareOf(scale, last)) > TURN) {
        gesture.axis = axis;
      }
      if (gesture.axis !== axis) continue;
      gesture[axis] = value;
      const share = shareOf(scale, value);
      this.#go(this.#stopOf(handle, axis), ({ track }) =>
        leastOf(track.values.map((each) => Math.abs(shareOf(scale, each) - share))),
      );
    }
  }

  /**
   * Where she is, if that is on this handle's track. Or else where she would join one.
   * @type {(handle: string, axis: Axis) => Stop | undefined}
   */
  #stopOf(handle, axis) {
    const { scene, track, stop = 0, jumps } = this.#now;
    const { tracks = [], joins = [] } = this.#family ?? {};
    /** @type {Stop[]} */
    const places = (joins[scene] ?? []).map(([k, stop, jumps]) => ({
      track: tracks[k],
      stop,
      jumps,
    }));
    if (track) places.unshift({ track, stop, jumps });
    return places.find((each) => each.track.handle === handle && each.track.axis === axis);
  }

  /** @type {(from: Stop | undefined, where: (from: Stop) => number) => void} */
  #go(from, where) {
    if (!from) return;
    const [track, stop] = [from.track, where(from)];
    if (stop in track.scenes) this.#now = { ...from, scene: track.scenes[stop], stop };
  }

  /** @type {(stage: Stage, family: Playable) => void} */
  #show(stage, family) {
    const revision = --this.#revision; // those of the page's films count upwards
    let scene = family.scenes[this.#now.scene];
    if (this.#now.jumps && scene.verdict) {
      const story = `${scene.verdict.story} ${JUMPED}`;
      scene = { ...scene, verdict: { ...scene.verdict, story } };
    }
    const scenes = [scene];
    if (!stage.handles.dragging) stage.handles.hold = undefined;
    stage.load({ ...family, scenes, revision }, { revision, position: 0, play: false });
    this.#reflect();
  }

  #reflect() {
    const family = this.#family;
    this.#undo.disabled = !this.#past.length;
    if (family) this.#startButton?.setAttribute("aria-pressed", `${!this.#past.length}`);
    this.#line.disabled = !family;
    write(this.#line, this.#variant ? "Hide the line" : "Show the line");
    this.#boxes.hidden = !family?.labels.length;
    if (!family?.labels.length) return;
    this.#menu.value = this.#now.track?.handle ?? family.chosen;
    const { track, stop = 0 } = this.#stopOf(this.#menu.value, "y") ?? {};
    const words = numeral(track?.values[stop] ?? 0, 4);
    assign(this.#slider, { max: (track?.values.length ?? 1) - 1, "aria-valuetext": words });
    this.#slider.valueAsNumber = stop;
    write(this.#mass, words);
  }
}
