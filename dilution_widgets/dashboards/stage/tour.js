// Lead a reader through the chapters of a tour. scenes/tour writes them.

/** @import {Player} from "./player.js" */
/** @import {Animation, Choice} from "./types.js" */
import { button, html, write } from "./dom.js";
import { Steering } from "./steering.js";

export class Tour {
  #index = 0;
  #reply = "";
  #count = html("div", { class: "dw-count" });
  #title = html("div", { class: "dw-title", role: "heading", "aria-level": 2 });
  #words = html("div", { class: "dw-story" });
  #choices = html("div", { class: "dw-choices" });
  #back = button("Back", "The picture before", () => this.#open(this.#index - 1, false));
  #next = button("", "", () => this.next());
  #buttons = html("div", { class: "dw-buttons" }, this.#next, this.#back);

  /**
   * @param {Animation} whole
   * @param {Player} player
   * @param {(chapter: Animation) => void} show Put a chapter's scenes on the stage, at the first.
   * @param {(step: number) => void} ended Told the frame of the film to go on from.
   */
  constructor(whole, player, show, ended) {
    this.whole = whole;
    this.player = player;
    this.show = show;
    this.ended = ended;
    this.steering = new Steering(player);
    this.#next.className = "dw-next";
    this.steering.slider.addEventListener("keydown", ({ key }) => key === "Enter" && this.next());
    const skip = button("Skip the tour", "Go straight to the whole dashboard", () => this.#end(0));
    skip.className = "dw-skip";
    const text = html("div", { "aria-live": "polite" }, this.#title, this.#words);
    const top = html("div", { class: "dw-top" }, this.#count, skip);
    const controls = [this.#choices, this.steering.element, this.#buttons];
    this.element = html("div", { class: "dw-tour" }, top, text, ...controls);
  }

  get #chapter() {
    return this.whole.chapters[this.#index];
  }

  /** The frame of the film that is on show. */
  get step() {
    return this.#chapter.steps[Math.floor(this.player.position)];
  }

  begin() {
    this.#open(0, true);
  }

  /** Come back to the chapter at which she left. */
  resume() {
    this.#open(this.#index, false);
    this.#next.focus({ preventScroll: true });
  }

  /** A film first goes to its end, and what she has not found by hand is first shown to her. */
  next() {
    if (this.#chapter.waits && !this.player.atEnd) this.player.go(Infinity);
    else if (this.steering.isSought) this.steering.show();
    else this.#leave();
  }

  /** For a clicker, which also steers, and steps through the film. @param {boolean} forwards */
  turn(forwards) {
    const { waits } = this.#chapter;
    if (this.steering.turn(forwards)) return;
    if (forwards) waits && !this.player.atEnd ? this.player.step() : this.#leave();
    else if (waits && this.player.position) this.player.back();
    else if (this.#index) this.#open(this.#index - 1, false);
  }

  /** @param {(x: number) => number} distance The nearest choice is taken. */
  guess(distance) {
    const [nearest] = [...this.#chapter.choices].sort((a, b) => distance(a.x) - distance(b.x));
    if (nearest) this.#choose(nearest);
  }

  /** The button that stands out is the thing to do now. */
  reflect() {
    const { waits, choices, action } = this.#chapter;
    const unplayed = waits && !this.player.atEnd;
    this.steering.reflect();
    const { isSought } = this.steering;
    write(this.#next, unplayed ? "To the end" : isSought ? "Show me" : action);
    const byHand = isSought ? "steer" : choices.length ? "guess" : "next";
    this.element.dataset.todo = unplayed ? "play" : byHand;
  }

  #leave() {
    if (this.#index < this.whole.chapters.length - 1) this.#open(this.#index + 1, true);
    else this.#end(this.step);
  }

  /** @param {Choice} choice */
  #choose(choice) {
    this.#reply = `${choice.reply} `;
    this.next();
  }

  /**
   * @param {number} index
   * @param {boolean} forwards Going back, a chapter is shown as it ended.
   */
  #open(index, forwards) {
    const hadFocus = this.element.contains(document.activeElement);
    const { chapters, scenes, seconds } = this.whole;
    const { title, words, steps, choices, waits, steering } = chapters[(this.#index = index)];
    write(this.#count, `${index + 1} of ${chapters.length}`);
    write(this.#title, title);
    const paragraphs = (this.#reply + words).split("\n");
    this.#words.replaceChildren(...paragraphs.map((each) => html("p", {}, each)));
    this.#reply = "";
    this.#choices.replaceChildren(
      ...choices.map((c) => button(c.label, "", () => this.#choose(c))),
    );
    this.#back.hidden = !index;
    (waits ? this.#buttons : this.player.element).prepend(this.player.playButton);

    const first = chapters.slice(0, index).reduce((sum, each) => sum + each.steps.length, 0);
    const part = /** @type {<T>(all: T[]) => T[]} */ (all) =>
      all.slice(first, first + steps.length);
    this.steering.begin(steering, part(scenes));
    this.show({ ...this.whole, scenes: part(scenes), seconds: part(seconds) });
    if (steering) this.player.go(forwards ? 0 : steering.found[0]);
    else if (!forwards || (!waits && this.player.reducedMotion.matches)) this.player.go(Infinity);
    else if (!waits && steps.length > 1) this.player.toggle();
    const isLost = !this.element.contains(document.activeElement) || !index;
    if (hadFocus && (isLost || ((waits || steering) && forwards))) {
      const first = steering ? this.steering.slider : waits ? this.player.playButton : this.#next;
      first.focus({ preventScroll: true });
    }
  }

  /** @param {number} step */
  #end(step) {
    const hadFocus = this.element.contains(document.activeElement);
    this.player.element.prepend(this.player.playButton);
    this.ended(step);
    if (hadFocus) this.player.playButton.focus({ preventScroll: true });
  }
}
