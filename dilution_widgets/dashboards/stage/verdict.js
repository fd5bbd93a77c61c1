// The words under the figure.

/** @import {Verdict} from "./types.js" */
import { html } from "./dom.js";

export class VerdictBox {
  element = html("div", { class: "dw-verdict", role: "status" });
  /** @type {[Verdict?, string?]} */
  #shown = [];

  /**
   * @param {Verdict | undefined} verdict
   * @param {string | undefined} story It may be that of a move that is under way.
   * @param {boolean} quiet Whether a screen reader should keep silent, as while a film plays.
   */
  show(verdict, story, quiet) {
    this.element.ariaLive = quiet ? "off" : "polite";
    this.element.hidden = !verdict;
    if (!verdict || (verdict === this.#shown[0] && story === this.#shown[1])) return;
    this.#shown = [verdict, story];
    const parts = verdict.parts.map(([holds, words]) => {
      const sign = html("b", { class: holds ? "dw-yes" : "dw-no" }, holds ? "✓" : "✗");
      return html("span", { class: "dw-part" }, sign, ` ${words} `);
    });
    const [header = [], ...body] = verdict.table;
    const rows = body.map((row) =>
      html("tr", {}, ...row.map((cell, i) => html("td", { "data-label": header[i] }, `${cell} `))),
    );
    if (rows.length)
      rows.unshift(html("tr", {}, ...header.map((cell) => html("th", {}, `${cell} `))));
    const value = verdict.value && html("span", { class: "dw-value" }, verdict.value);
    this.element.dataset.tone = verdict.tone;
    this.element.replaceChildren(
      html("div", {}, html("strong", {}, verdict.headline), " ", value, ` ${verdict.aside} `),
      html("div", {}, ...parts),
      rows.length ? html("table", {}, ...rows) : "",
      html("div", {}, story ?? ""),
    );
  }
}
