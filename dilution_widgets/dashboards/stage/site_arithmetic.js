// Read a number as people type it: 3/4, 0,75, 75%, 1/4 + 1/2 or 0.5**(1/3). Nothing is evaluated.

const HOW_TO_TYPE = "Type one number, such as 0.75, 3/4 or 0.5**(1/3).";
const TOKEN = /[\d.,]*\d[\d.,]*(?:e[-+]?\d+)?|[a-z]+|\*\*|\S/g;

/** @type {[RegExp, string][]} What keyboards and typesetters make of Python's signs. */
const SPELLINGS = [
  [/^\s*(answer\s*)?=|\b(np|numpy|math)\./g, ""],
  [/[−–]/g, "-"],
  [/[×·⋅]/g, "*"],
  [/÷/g, "/"],
  [/\^/g, "**"],
  [/²/g, "**2 "],
  [/³/g, "**3 "],
  [/π/g, " pi "],
];
const NAMED_NUMBERS = new Map(Object.entries({ pi: Math.PI, e: Math.E }));
const { sqrt, cbrt, exp, log, abs, ceil, floor } = Math;
const NAMED_FUNCTIONS = new Map(
  Object.entries({ sqrt, cbrt, exp, log, ln: log, abs, ceil, floor }),
);

/** A comma is a decimal point, or parts thousands. Where it may be either, she is asked. */
function numeralValue(/** @type {string} */ numeral) {
  const [digits, power = "0"] = numeral.split("e");
  let plain = digits.replace(",", ".");
  if (/^[1-9]\d{0,2},\d{3}$/.test(digits)) {
    throw new SyntaxError(`Do you mean ${plain} or ${digits.replace(",", "")}? Type that.`);
  } else if (/^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(digits)) {
    plain = digits.replaceAll(",", "");
  } else if (/^[1-9]\d{0,2}(\.\d{3})+,\d+$/.test(digits)) {
    plain = digits.replaceAll(".", "").replace(",", ".");
  }
  return Number(`${plain}e${power}`);
}

/**
 * The value, with Python's order of operations. A SyntaxError says what to type instead.
 * @param {string} typed
 */
export function arithmetic(typed) {
  let text = typed.toLowerCase();
  for (const [spelling, sign] of SPELLINGS) text = text.replace(spelling, sign);
  /** @type {string[]} */
  const tokens = text.match(TOKEN) ?? [];
  const take = (/** @type {string} */ sign) => tokens[0] === sign && Boolean(tokens.shift());

  /** @returns {number} */
  function sum() {
    let value = product();
    for (;;) {
      if (take("+")) value += product();
      else if (take("-")) value -= product();
      else return value;
    }
  }

  function product() {
    let value = signed();
    for (;;) {
      if (take("*")) value *= signed();
      else if (take("/")) value /= signed();
      else return value;
    }
  }

  /** @returns {number} */
  function signed() {
    if (take("-")) return -signed();
    if (take("+")) return signed();
    const base = operand() / (take("%") ? 100 : 1);
    return take("**") ? base ** signed() : base;
  }

  /** @returns {number} */
  function operand() {
    const token = tokens.shift() ?? "";
    if (/\d/.test(token)) return numeralValue(token);
    if (token === "√") return sqrt(operand());
    const named = NAMED_FUNCTIONS.get(token);
    if (token !== "(" && !(named && take("("))) return NAMED_NUMBERS.get(token) ?? NaN;
    const inside = sum();
    if (!take(")")) return NaN;
    return named ? named(inside) : inside;
  }

  const value = sum();
  if (tokens.length || !Number.isFinite(value)) throw new SyntaxError(HOW_TO_TYPE);
  return value;
}
