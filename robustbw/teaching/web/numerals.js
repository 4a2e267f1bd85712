// Answers as people type them: 1,200 and 0,8 and 80%, "206 credits", "106 and 110".
// These are the steps of checks/numerals.py, and the browser tests hold the two together.

/** @typedef {{words: string, names: string[], indexed: string, label: string}} Vocabulary */

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/;
// Marks between thousands, which never follow a leading 0. One point alone is a decimal point.
const GROUPED = /^[+-]?[1-9]\d{0,2}([,_' ]\d{3})+(\.\d*)?$/;
const GROUPED_WITH_COMMA = /^[+-]?[1-9]\d{0,2}(([. ]\d{3})+,\d+|(\.\d{3}){2,})$/;
const LIKELY_THOUSANDS = /^[+-]?[1-9]\d?,\d{3}(\.\d*)?$/;

/**
 * Read what was typed as a number or a list of them. Anything else gives null.
 * @param {string} typed
 * @param {Vocabulary} known
 * @param {boolean} isList
 * @param {number | null} length How long the list should be, if that is known.
 */
export function readAnswer(typed, known, isList, length) {
  const tidy = tidied(typed);
  const { rest, places } = isList ? withoutNames(tidy, known) : { rest: tidy, places: [] };
  const text = withoutWords(rest, known);
  const readings = (isList ? splitsOf(text) : [[text]])
    .map((entries) => entries.map(readNumber))
    .filter((entries) => entries.every(Number.isFinite));
  const numbers = readings.find((entries) => entries.length === length) ?? readings[0];
  if (!numbers) return null;
  const doubtful = /\d,\d/.test(text);
  if (!places.length) return { numbers, doubtful };
  if (new Set(places).size !== places.length || places.length !== numbers.length) return null;
  const order = [...places].sort((first, second) => first - second);
  return {
    numbers: order.map((place) => numbers[places.indexOf(place)]),
    doubtful: doubtful || String(order) !== String(places),
  };
}

/** @param {string} typed */
function tidied(typed) {
  // The first step turns wide digits and unusual spaces into ordinary ones.
  const plain = typed.normalize("NFKC").replace(/[−–]/g, "-").replace(/’/g, "'");
  const lower = plain.replace(/MB(?![iI])/g, "megabyte").toLowerCase();
  const spaced = lower.trim().replace(/\s+/g, " ");
  return spaced.replace(/ ?(%|per ?cent)/g, "%").replace(/ ?\/ ?/g, "/");
}

/**
 * Take out names such as "VSS" or "F(2) =", and say which entries they stand for.
 * @param {string} text
 * @param {Vocabulary} known
 */
function withoutNames(text, { names, indexed }) {
  const named = new RegExp(names.join("|"), "g");
  const found = names.length ? text.match(named) : null;
  if (found) {
    const places = found.map((name) => names.findIndex((each) => name.match(`^${each}$`)));
    return { rest: text.replace(named, "|"), places };
  }
  const numbered = new RegExp(indexed, "g");
  const places = Array.from(text.matchAll(numbered), (match) => Number(match[1].slice(0, 9)));
  return { rest: text.replace(numbered, "|"), places };
}

/**
 * Leave the numbers, with one of ";", ", ", "," and " " between each and the next.
 * @param {string} text
 * @param {Vocabulary} known
 */
function withoutWords(text, { words, label }) {
  return text
    .replace(new RegExp(label), "")
    .replace(new RegExp(words, "g"), "$1|")
    .replace(/[=:≈~&()[\]{}]/g, "|")
    .replace(/^[ |]+|[ |,;.!]+$/g, "")
    .replace(/[ |,;]{2,}|[|]/g, (gap) => (gap.includes(";") ? ";" : ", "));
}

/**
 * A comma with no space after it may part two entries or belong to one. Likeliest first.
 * @param {string} text
 */
function splitsOf(text) {
  const pieces = text.split(/;|, | /);
  const ways = text.includes(";") ? [text.split(";")] : [];
  if (pieces.length > 1 && !/, |,\S*,/.test(text)) ways.push(pieces);
  const likely = pieces.flatMap((piece) =>
    pieces.length > 1 && LIKELY_THOUSANDS.test(piece) ? [piece] : piece.split(/,(?!0\d\d(?!\d))/),
  );
  return [...ways, likely, text.split(/[ ,;]+/), pieces, text.split(", ")];
}

/**
 * Read one number or a fraction, or give NaN.
 * @param {string} text
 */
function readNumber(text) {
  const [top, bottom = "1", ...more] = text.split("/");
  return more.length ? Number.NaN : readDecimal(top) / readDecimal(bottom);
}

/** @param {string} text */
function readDecimal(text) {
  const digits = text.replace(/%$/, "");
  let plain = digits.replace(",", ".");
  if (GROUPED.test(digits)) plain = digits.replace(/[,_' ]/g, "");
  if (GROUPED_WITH_COMMA.test(digits)) plain = digits.replace(/[. ]/g, "").replace(",", ".");
  return PLAIN.test(plain) ? Number(plain) / (digits === text ? 1 : 100) : Number.NaN;
}
