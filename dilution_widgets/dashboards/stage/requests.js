// Talk to the kernel: one request in flight, and of those that wait the latest position wins.

/** @import {Playhead, Model, Request} from "./types.js" */
import { uniqueId } from "./handles.js";

/**
 * During play the kernel hears of the position at most this often, in milliseconds. Each report
 * also makes JupyterLab fetch its busy icon, so fewer reports mean less traffic.
 */
const REPORT_EVERY = 1000;
/** After this long without an answer the reader is told. After the longer time it counts as lost. */
const [SLOW, LOST] = [600, 10_000];

export class RequestQueue {
  /** @type {Request[]} */
  #waiting = [];
  #inFlight = "";
  #sent = 0;
  #timer = 0;
  #reported = { revision: -1, scene: -1, at: 0 };
  slow = false;

  /**
   * @param {Model} model
   * @param {() => void} changed Called when it has become `slow`.
   */
  constructor(model, changed) {
    this.model = model;
    this.changed = changed;
  }

  get idle() {
    return !this.#inFlight;
  }

  /** @param {Request} request */
  ask(request) {
    if (request.gesture && this.#waiting.at(-1)?.gesture === request.gesture) this.#waiting.pop();
    this.#waiting.push(request);
    if (!this.#inFlight || performance.now() - this.#sent > LOST) this.#sendNext();
  }

  /** @param {string} request_id */
  answered(request_id) {
    if (request_id === this.#inFlight) this.#sendNext();
  }

  /**
   * Only the scene matters to the kernel, and not the phase of the tween.
   * @param {Playhead} playhead
   * @param {boolean} settled
   */
  report(playhead, settled) {
    const [scene, reported] = [Math.floor(playhead.position), this.#reported];
    if (scene === reported.scene && playhead.revision === reported.revision) return;
    if (!settled && performance.now() - reported.at < REPORT_EVERY) return;
    this.#reported = { revision: playhead.revision, scene, at: performance.now() };
    this.model.set("playhead", { ...playhead, position: scene });
    this.model.save_changes();
  }

  close() {
    clearTimeout(this.#timer);
  }

  #sendNext() {
    this.close();
    this.slow = false;
    const request = this.#waiting.shift();
    this.#inFlight = request ? uniqueId() : "";
    if (!request) return;
    this.#timer = setTimeout(() => {
      this.slow = true;
      this.changed();
    }, SLOW);
    this.#sent = performance.now();
    this.model.send({ ...request, request_id: this.#inFlight });
  }
}
