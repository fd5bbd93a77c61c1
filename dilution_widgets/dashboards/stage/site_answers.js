// Fields that check a number, and keep it. website/exercises.py has worked out what to say to each.

import { button, html, write } from "./dom.js";
import { arithmetic } from "./site_arithmetic.js";
import { SITE } from "./site_loading.js";

/** @typedef {{low: number | null, high: number | null, correct: boolean, words: string}} Reply */
/** @typedef {{typed: string, checked?: boolean, correct?: boolean}} Answer */

/** @type {{title: string, page: string, exercises: Record<string, string[]>}} By page. */
const COURSE = JSON.parse(
  document.querySelector("meta[name=dw-course]")?.getAttribute("content") ?? "",
);
const NOT_KEPT = " This browser does not let the page keep your answer.";

/** A host has one store for all its sites, so a key names the course's folder and its title. */
const answerKey = (/** @type {string} */ page, /** @type {string} */ exercise) =>
  JSON.stringify(["dilution-widgets", SITE.pathname, COURSE.title, page, exercise]);

/** @type {(key: string) => Answer | null} */
function keptAnswer(key) {
  try {
    const answer = JSON.parse(localStorage.getItem(key) ?? "null");
    return typeof answer?.typed === "string" ? answer : null;
  } catch {
    return null;
  }
}

/** @type {(key: string, answer: Answer | null) => boolean} It tells whether the browser let it. */
function keepAnswer(key, answer) {
  try {
    if (answer?.typed) localStorage.setItem(key, JSON.stringify(answer));
    else localStorage.removeItem(key);
    return (keptAnswer(key)?.typed ?? "") === (answer?.typed ?? "");
  } catch {
    return false;
  }
}

/** @type {(typed: string, replies: Reply[]) => {words: string, correct?: boolean}} */
function replyTo(typed, replies) {
  try {
    const value = arithmetic(typed);
    const [{ words, correct }] = replies.filter(
      ({ low, high }) => (low ?? -Infinity) <= value && value <= (high ?? Infinity),
    );
    const read = Number(typed) === value ? "" : ` (Read as ${Number(value.toPrecision(6))}.)`;
    return { words: words + read, correct };
  } catch (error) {
    return { words: /** @type {Error} */ (error).message };
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {string} key
 * @returns {() => void} It puts the kept answer back in the field.
 */
function workField(form, key) {
  const replies = JSON.parse(form.dataset.replies ?? "");
  const field = /** @type {HTMLInputElement} */ (form.querySelector("input"));
  const said = /** @type {HTMLOutputElement} */ (form.querySelector("output"));

  /** @param {boolean} checked */
  function update(checked) {
    const { words, correct } = checked ? replyTo(field.value, replies) : { words: "" };
    const isKept = keepAnswer(key, { typed: field.value, checked, correct });
    write(said, checked && !isKept ? words + NOT_KEPT : words);
    form.dataset.correct = `${correct ?? ""}`;
    showCounts();
  }
  field.addEventListener("input", () => update(false));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    update(true);
  });
  return () => {
    const answer = keptAnswer(key);
    field.value = answer?.typed ?? "";
    update(answer?.checked ?? false); // it is marked afresh, since the lesson may have changed
  };
}

/** Beside each lesson in the contents, say how many of its fields hold a right answer. */
function showCounts() {
  for (const link of document.querySelectorAll(".sidebar-tree a, .dw-lessons a")) {
    const address = link.getAttribute("href") ?? "";
    const page = address === "#" ? COURSE.page : decodeURIComponent(address.replace("../", ""));
    const names = COURSE.exercises[page];
    if (!names) continue;
    const right = names.filter((name) => keptAnswer(answerKey(page, name))?.correct).length;
    const count = link.querySelector(".dw-score") ?? html("span", { class: "dw-score" });
    write(count, ` ${right} of ${names.length} right`);
    count.toggleAttribute("data-complete", right === names.length);
    link.append(count);
  }
}

/** One press clears the whole course's answers, and a second brings them back. */
function clearingButton(/** @type {() => void} */ restoreFields) {
  const keys = Object.entries(COURSE.exercises).flatMap(([page, names]) =>
    names.map((name) => answerKey(page, name)),
  );
  /** @type {(Answer | null)[] | undefined} */
  let cleared;
  const element = button("Clear my answers", "They are kept only in this browser", () => {
    const kept = keys.map(keptAnswer);
    keys.forEach((key, index) => keepAnswer(key, cleared ? (kept[index] ?? cleared[index]) : null));
    cleared = cleared ? undefined : kept;
    write(element, cleared ? "Cleared. Undo" : "Clear my answers");
    restoreFields();
  });
  return html("p", { class: "dw-clear" }, element);
}

export function keepAnswers() {
  const restorers = [...document.forms]
    .filter((form) => form.dataset.exercise !== undefined)
    .map((form) => workField(form, answerKey(COURSE.page, form.dataset.exercise ?? "")));
  const restore = () => {
    for (const each of restorers) each();
    showCounts();
  };
  restore();
  addEventListener("storage", showCounts); // from another tab
  addEventListener("pageshow", ({ persisted }) => persisted && restore()); // after Back
  if (!Object.keys(COURSE.exercises).length) return;
  for (const list of document.querySelectorAll(".sidebar-tree > ul:first-child, .dw-lessons")) {
    list.after(clearingButton(restore));
  }
}
