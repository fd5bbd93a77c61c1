// The site's search. website/rendering.py writes its index, with an entry for each section.

import { html } from "./dom.js";
import { packedIn } from "./site_loading.js";

/** @typedef {{page: string, heading: string, address: string, text: string}} Section */

const EXCERPT_BEFORE = 70;
const EXCERPT_AFTER = 170;
/** A word in a heading counts as much as this many in the text under it. */
const HEADING_WEIGHT = 20;

/** With no accents or capitals, and with s for z. Each letter keeps its place. */
const folded = (/** @type {string} */ text) =>
  text
    .replace(/[A-Z\u00c0-\u1fff]/g, (letter) => letter.normalize("NFD")[0].toLowerCase()[0])
    .replaceAll("z", "s");

/** A pattern for each word of a query. It finds the words that begin with that word's stem. */
function patternsOf(/** @type {string} */ query) {
  const words = folded(query.normalize().replace(/['’]s\b/g, "")).match(/[\p{L}\p{N}]+/gu) ?? [];
  const stems = words.map((word) => word.replace(/^(.{4,}?)(ies|ing|es|ed|s|y)$/, "$1"));
  return stems.map((stem) => new RegExp(`(?:^|[^\\p{L}\\p{N}])(${stem}\\p{L}*)`, "gu"));
}

/** @type {(text: string, patterns: RegExp[]) => number[][]} Where each match begins and ends. */
function matchesIn(text, patterns) {
  const plain = folded(text);
  const found = patterns.flatMap((pattern) => [...plain.matchAll(pattern)]);
  const spans = found.map(({ 0: all, 1: word, index }) => {
    const end = index + all.length;
    return [end - word.length, end];
  });
  return spans.sort((a, b) => a[0] - b[0]);
}

/** @type {(text: string, patterns: RegExp[]) => (Node | string)[]} */
function withMarks(text, patterns) {
  const parts = [];
  let done = 0;
  for (const [start, end] of matchesIn(text, patterns)) {
    if (start < done) continue;
    parts.push(text.slice(done, start), html("mark", {}, text.slice(start, end)));
    done = end;
  }
  return [...parts, text.slice(done)];
}

/** @type {(text: string, patterns: RegExp[]) => string} Whole words round the first match. */
function excerptOf(text, patterns) {
  const at = matchesIn(text, patterns)[0]?.[0] ?? 0;
  const start = at > EXCERPT_BEFORE ? text.lastIndexOf(" ", at - EXCERPT_BEFORE) + 1 : 0;
  const end = text.indexOf(" ", at + EXCERPT_AFTER);
  return (start ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
}

/** List the sections that hold every word of the query. @param {Element} results */
export async function showSearch(results) {
  const query = new URLSearchParams(location.search).get("q") ?? "";
  for (const field of document.querySelectorAll("[name=q]")) field.setAttribute("value", query);
  const patterns = patternsOf(query);
  if (!patterns.length) return;
  /** @type {Section[]} */
  const sections = JSON.parse(await packedIn("searchindex.js"));
  const found = sections
    .map((section) => {
      const counts = patterns.map(
        (pattern) =>
          HEADING_WEIGHT * matchesIn(section.heading, [pattern]).length +
          matchesIn(section.text, [pattern]).length,
      );
      return { ...section, score: Math.min(...counts) };
    })
    .filter(({ score }) => score)
    .sort((a, b) => b.score - a.score);
  const items = found.map(({ page, heading, address, text }) => {
    const href = address.replace(/#|$/, (hash) => `?found=${encodeURIComponent(query)}${hash}`);
    const link = html("a", { href }, heading === page ? page : `${page} › ${heading}`);
    return html("li", {}, link, html("p", {}, ...withMarks(excerptOf(text, patterns), patterns)));
  });
  const count = found.length === 1 ? "1 section has" : `${found.length || "No"} sections have`;
  results.append(html("p", { role: "status" }, `${count} “${query}”.`), html("ul", {}, ...items));
}

/**
 * On a page that a result has opened, mark the words, and unfold the first in its section.
 * @param {Element} article
 * @returns {Element | undefined} That first one.
 */
export function markWhatWasFound(article) {
  const patterns = patternsOf(new URLSearchParams(location.search).get("found") ?? "");
  if (!patterns.length) return;
  const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) texts.push(/** @type {Text} */ (walker.currentNode));
  for (const text of texts) {
    const ours =
      "mjx-container, .dw-recording, .dw-exercise, .dw-buttons-above, style, script, svg";
    if (text.parentElement?.closest(ours) || !matchesIn(text.data, patterns).length) continue;
    text.replaceWith(...withMarks(text.data, patterns));
  }
  const anchor = document.getElementById(location.hash.slice(1));
  const from = anchor?.closest("h1, h2, h3, h4, h5, h6") ?? article;
  const first = [...article.querySelectorAll("mark")].find(
    (mark) => from.compareDocumentPosition(mark) & Node.DOCUMENT_POSITION_FOLLOWING,
  );
  for (const fold of article.querySelectorAll("details")) {
    if (first && fold.contains(first)) fold.open = true;
  }
  return first;
}
