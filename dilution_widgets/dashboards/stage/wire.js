// Unpack what stage/wire.py has packed.

/** @import {Animation} from "./types.js" */

/** @param {string} packed */
async function inflated(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const inflating = new DecompressionStream("deflate");
  const writer = inflating.writable.getWriter();
  writer.write(bytes).then(() => writer.close());
  const [reader, decoder] = [inflating.readable.getReader(), new TextDecoder()];
  let json = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    json += decoder.decode(part.value, { stream: true });
  }
  return json;
}

/**
 * @param {string} packed JSON, as it is or deflated and in base 64.
 * @returns {Promise<Animation>}
 */
export async function unpack(packed) {
  const json = packed.startsWith("{") ? packed : await inflated(packed);
  const { usual, marks: sent, arrays: numerals, ...animation } = JSON.parse(json);
  const arrays = numerals.map((/** @type {number[]} */ each) => each.map((value) => value ?? NaN));
  const marks = sent.map((/** @type {any} */ unusual) => {
    const mark = { ...usual, ...unusual };
    for (const name of ["x", "y", "x2", "y2", "size", "rise", "values"]) {
      if (typeof mark[name] === "number") mark[name] = arrays[mark[name]];
    }
    return mark;
  });
  for (const panel of animation.scenes.flatMap((/** @type {any} */ scene) => scene.panels)) {
    panel.marks = panel.marks.map((/** @type {number} */ index) => marks[index]);
    if (panel.cells) {
      const { readings, x, y } = panel.cells;
      const found = readings.map((/** @type {number} */ index) => marks[index]);
      panel.cells = { readings: found, x: arrays[x], y: arrays[y] };
    }
    for (const move of panel.moves) {
      [move.start, move.end, move.hop] = [marks[move.start], marks[move.end], arrays[move.hop]];
    }
  }
  return animation;
}
