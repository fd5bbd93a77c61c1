// The stage in a saved page, which has its animation with it and needs no kernel.

import { Stage } from "./stage.js";
import { unpack } from "./wire.js";

const main = /** @type {HTMLElement} */ (document.querySelector("[data-animation]"));
const saved = await unpack(main.dataset.animation ?? "");
new Stage(main, saved.scenes.length > 1).load(saved, {
  revision: saved.revision,
  position: 0,
  play: false,
});
