// The stages on a page of the course's site. website/outputs.py writes what this looks for.

/** @import {Playable} from "./types.js" */
import { assign, button, html, write } from "./dom.js";
import { Playing } from "./playing.js";
import { keepAnswers } from "./site_answers.js";
import { packedIn, saveFromFile } from "./site_loading.js";
import { scrollWhatIsWide } from "./site_scrolling.js";
import { markWhatWasFound, showSearch } from "./site_search.js";
import { Stage } from "./stage.js";
import { unpack } from "./wire.js";

/** @typedef {{label: string, source: string, question?: string, position?: number}} Recorded */

/** @type {(source: string) => Promise<Playable>} Only a sandbox's has any moves. */
const animationIn = async (source) =>
  /** @type {Playable} */ (await unpack(await packedIn(source)));

/** @param {HTMLElement} recording */
async function present(recording) {
  /** @type {{films: Recorded[], tour?: string, moves: string[], kind: string}} */
  const { films, tour, moves, kind } = JSON.parse(recording.dataset.recording ?? "");
  const root = /** @type {HTMLElement} */ (recording.querySelector("[data-stage]"));
  const loaders = moves.map((source) => () => animationIn(source));
  const playing = kind === "sandbox" ? new Playing(loaders) : undefined;
  const stage = new Stage(root, kind === "film" || kind === "sweep", playing);
  const question = html("p", { class: "dw-question" });
  const choices = films.map((film, index) => button(film.label, "", () => show(index)));
  let revision = 0;

  /** The words and the buttons change only with the picture. @param {number} index */
  async function show(index) {
    const asked = ++revision;
    try {
      const animation = await animationIn(films[index].source);
      if (tour && asked === 1) stage.beginTour(await animationIn(tour));
      if (asked !== revision) return;
      const position = films[index].position ?? 0;
      stage.load({ ...animation, revision }, { revision, position, play: false });
      stage.cutOff("");
      playing?.restart(index ? undefined : animation);
    } catch (error) {
      return stage.cutOff(/** @type {Error} */ (error).message);
    }
    write(question, films[index].question ?? "");
    choices.forEach((each, other) => assign(each, { "aria-pressed": `${other === index}` }));
  }

  root.classList.toggle("dw-still", kind === "still");
  if (kind === "sweep") root.querySelector("[type=range]")?.setAttribute("aria-label", "Cursor");
  if (films.length > 1 || playing) {
    const group = { class: "dw-films", role: "group", "aria-label": "What to show" };
    const buttons = html("div", group, ...choices);
    root.prepend(buttons);
    playing?.attach(stage, buttons);
  }
  const list = recording.querySelector(":scope > .dw-to-do");
  const prompts = [...(list?.children ?? [])].map((each) => each.textContent);
  stage.prompt(prompts);
  list?.remove();
  if (kind === "film" && !prompts.length) root.querySelector(".dw-body")?.before(question);
  await show(0);
}

const article = /** @type {HTMLElement} */ (document.querySelector("article"));
const sought = markWhatWasFound(article) ?? document.querySelector(":target");
const figures = [...document.querySelectorAll("[data-recording]")].map((each) =>
  present(/** @type {HTMLElement} */ (each)),
);
// The figures push the text down as they arrive. A reader who has not moved is taken back to it.
const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (
  performance.getEntriesByType("navigation")
);
let hasMoved = arrival?.type !== "navigate"; // after a reload, the browser knows where she was
for (const type of ["wheel", "pointerdown", "keydown"]) {
  addEventListener(type, () => (hasMoved = true), { once: true, passive: true });
}
Promise.all([...figures, document.fonts.ready]).then(() => {
  const block = sought?.matches("mark") ? "center" : "start";
  if (!hasMoved) sought?.scrollIntoView({ block, behavior: "instant" });
});

keepAnswers();
scrollWhatIsWide(article);
for (const each of document.querySelectorAll("a[download]")) {
  saveFromFile(/** @type {HTMLAnchorElement} */ (each));
}
for (const each of document.querySelectorAll("#search-results")) showSearch(each);
// The theme leaves its two landmarks with no names to tell them apart.
document.querySelector(".sidebar-drawer")?.setAttribute("aria-label", "The course");
document.querySelector(".toc-drawer")?.setAttribute("aria-label", "This page");
