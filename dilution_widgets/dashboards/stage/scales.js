// Between the values on a panel's scales and the scene's pixels.

/** @import {Panel, Point, Scale} from "./types.js" */

/** A value further off than this many lengths of its axis is drawn at that distance. */
const FAR = 20;

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(scale: Scale, value: number) => number} */
function warp(scale, value) {
  if (scale.kind === "log") return Math.log(Math.max(value, 1e-320));
  return scale.kind === "asinh" ? Math.asinh((value - scale.origin) / scale.unit) : value;
}

/**
 * How far along the scale a value is: 0 at its low end, and 1 at its high end.
 * @type {(scale: Scale, value: number) => number}
 */
export function shareOf(scale, value) {
  const low = warp(scale, scale.low);
  return (warp(scale, value) - low) / (warp(scale, scale.high) - low);
}

/** @type {(scale: Scale, share: number) => number} */
export function valueAt(scale, share) {
  const low = warp(scale, scale.low);
  const warped = low + share * (warp(scale, scale.high) - low);
  if (scale.kind === "log") return Math.exp(warped);
  return scale.kind === "asinh" ? scale.origin + scale.unit * Math.sinh(warped) : warped;
}

/**
 * @param {Panel} panel
 * @param {"x" | "y"} axis
 * @param {number} value
 * @param {string} across The axes on which values are shares already.
 */
export function toPixel(panel, axis, value, across = "") {
  const [left, top, width, height] = panel.box;
  const share = clamp(across.includes(axis) ? value : shareOf(panel[axis], value), -FAR, FAR);
  return axis === "x" ? left + width * share : top + height * (1 - share);
}

/**
 * The value at a pixel, or at the panel's edge if the pixel is beyond it.
 * @type {(panel: Panel, axis: "x" | "y", pixel: number) => number}
 */
export function fromPixel(panel, axis, pixel) {
  const [left, top, width, height] = panel.box;
  const share = axis === "x" ? (pixel - left) / width : 1 - (pixel - top) / height;
  return valueAt(panel[axis], clamp(share, 0, 1));
}

/** @type {(panel: Panel, point: Point, margin?: number) => boolean} */
export function isWithin({ box: [left, top, width, height] }, { x, y }, margin = 1) {
  const [across, down] = [x - left - width / 2, y - top - height / 2];
  return Math.abs(across) <= width / 2 + margin && Math.abs(down) <= height / 2 + margin;
}

/**
 * The panels that stand one above another with this one, and share its x axis.
 * @type {(panels: Panel[], panel: Panel) => Panel[]}
 */
export const columnOf = (panels, panel) =>
  panel.column ? panels.filter((each) => each.column === panel.column) : [panel];

/**
 * A number as a person would write it.
 * @type {(value: number, digits: number) => string}
 */
export function numeral(value, digits) {
  if (Number.isNaN(value)) return "–";
  const [sign, size] = [value < 0 ? "−" : "", Math.abs(value)];
  if (size >= 1e149) return `${sign}∞`;
  if (size >= 10 ** digits && size < 1e5) return sign + Math.round(size);
  if (size === 0 || (size >= 1e-3 && size < Math.max(1e5, 10 ** digits))) {
    return sign + Number(size.toPrecision(digits));
  }
  const [mantissa, exponent] = size.toExponential(digits - 1).split("e");
  const raised = [...`${Number(exponent)}`].map((each) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(each)] ?? "⁻");
  return `${sign}${Number(mantissa) === 1 ? "" : `${Number(mantissa)}·`}10${raised.join("")}`;
}

/**
 * The significant digits that tell apart two values a pixel or so apart.
 * @type {(scale: Scale) => number}
 */
export function digitsFor({ low, high }) {
  const ratio = Math.max(Math.abs(low), Math.abs(high)) / (high - low);
  return Math.min(4 + Math.ceil(Math.log10(Math.max(ratio / 2, 1))), 15);
}
