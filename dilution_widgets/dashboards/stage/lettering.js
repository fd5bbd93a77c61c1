// How wide words are, and how to fit them into the room that there is.

const measurer = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);
/** @type {Map<string, number>} */
const widths = new Map();

/** In the figure's font. @type {(words: string, size: number, bold?: boolean) => number} */
export function widthOf(words, size, bold = false) {
  const font = `${bold ? 700 : 400} ${size}px system-ui, sans-serif`;
  if (!widths.has(font + words)) {
    if (widths.size > 2000) widths.clear();
    measurer.font = font;
    widths.set(font + words, measurer.measureText(words).width);
  }
  return widths.get(font + words) ?? 0;
}

/**
 * The words in lines that stay within `room`, each as near to being centred on x as it can be.
 * @param {string} words
 * @param {number} x
 * @param {[number, number]} room
 * @param {number} size
 * @param {boolean} [bold]
 */
export function fitted(words, x, [left, right], size, bold) {
  const [first, ...rest] = words.split(" ");
  const lines = [first];
  for (const word of rest) {
    const longer = `${lines.at(-1)} ${word}`;
    if (widthOf(longer, size, bold) <= right - left) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.map((line) => {
    const half = widthOf(line, size, bold) / 2;
    return { line, x: Math.max(Math.min(x, right - half), left + half) };
  });
}
