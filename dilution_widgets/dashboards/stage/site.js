// The stages on a page of the course's site. website/pages.py writes what this looks for.

import { assign, button, html, write } from "./dom.js";
import { Stage } from "./stage.js";
import { unpack } from "./wire.js";

/** @typedef {{label: string, question: string, source: string}} Recorded */

/** @type {(source: string) => Promise<string>} The script hands its text to its own element. */
const packedIn = (source) =>
  new Promise((resolve, reject) => {
    const script = html("script", { src: source });
    script.onload = () => resolve(/** @type {any} */ (script).animation);
    script.onerror = () => reject(new Error(`The file ${source} could not be loaded.`));
    document.head.append(script);
  });

/** @param {HTMLElement} recording */
async function present(recording) {
  /** @type {{films: Recorded[], tour?: string, still: boolean}} */
  const { films, tour, still } = JSON.parse(recording.dataset.recording ?? "");
  const root = /** @type {HTMLElement} */ (recording.querySelector("[data-stage]"));
  const stage = new Stage(root, !still);
  const question = html("p", { class: "dw-question" });
  const choices = films.map((film, index) => button(film.label, "", () => show(index)));
  let revision = 0;

  /** The words and the buttons change only with the picture. @param {number} index */
  async function show(index) {
    const asked = ++revision;
    try {
      const animation = await unpack(await packedIn(films[index].source));
      if (tour && asked === 1) stage.beginTour(await unpack(await packedIn(tour)));
      if (asked !== revision) return;
      stage.load({ ...animation, revision }, { revision, position: 0, play: false });
      stage.cutOff("");
    } catch (error) {
      return stage.cutOff(/** @type {Error} */ (error).message);
    }
    write(question, films[index].question);
    choices.forEach((each, other) => assign(each, { "aria-pressed": `${other === index}` }));
  }

  root.classList.toggle("dw-still", still);
  if (films.length > 1) {
    root.prepend(
      html("div", { class: "dw-films", role: "group", "aria-label": "Film" }, ...choices),
    );
  }
  if (!still) {
    const list = recording.querySelector(".dw-to-do");
    const prompts = [...(list?.children ?? [])].map((each) => each.textContent);
    stage.prompt(prompts);
    list?.remove();
    if (!prompts.length) root.querySelector(".dw-body")?.before(question);
  }
  await show(0);
}

for (const each of document.querySelectorAll("[data-recording]")) {
  present(/** @type {HTMLElement} */ (each));
}
