// What a page of the site loads when it is wanted, even if the page was opened as a file.

import { html } from "./dom.js";

/** The address of the site's folder. */
export const SITE = new URL(document.documentElement.dataset.content_root ?? "./", location.href);

/** @type {(source: string) => Promise<string>} The script hands its text to its own element. */
export const packedIn = (source) =>
  new Promise((resolve, reject) => {
    const script = html("script", { src: new URL(source, SITE).href });
    script.onload = () => resolve(/** @type {any} */ (script).animation);
    script.onerror = () => reject(new Error(`The file ${source} could not be loaded.`));
    document.head.append(script);
  });

/**
 * From one file to another, a browser shows a download and does not save it. So it is saved from
 * the script that website/downloads.py has made of it.
 * @param {HTMLAnchorElement} link
 */
export function saveFromFile(link) {
  const path = link.getAttribute("href")?.match(/^notebooks\/([^?#]+)$/)?.[1];
  if (location.protocol !== "file:" || !path) return;
  link.addEventListener("click", async (event) => {
    event.preventDefault();
    try {
      const text = atob(await packedIn(`downloads/${path}.js`));
      const bytes = Uint8Array.from(text, (letter) => letter.charCodeAt(0));
      const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
      html("a", { href, download: decodeURIComponent(path).split("/").pop() }).click();
    } catch {
      location.assign(link.href);
    }
  });
}
