// Answers as people type them: 1,200 and 0,8 and 80%, "206 credits", "106 and 110".
// The grammar comes from checks/numerals.py, and the browser tests hold the two to the same readings.

/** @typedef {[string, string][]} Pairs */
/** @typedef {{names: string[], indexed: string} & Record<"tidy" | "words" | "gaps" | "numerals", Pairs>} Grammar */

const LIKELY_THOUSANDS = /^[+-]?[1-9]\d?,\d{3}(\.\d*)?$/;

/** @type {(text: string, rewrites: Pairs) => string} */
const rewrite = (text, rewrites) =>
  rewrites.reduce((done, [pattern, put]) => done.replace(new RegExp(pattern, "g"), put), text);

/**
 * Read what was typed as a number or a list of them. Anything else gives null.
 * @param {string} typed
 * @param {Grammar} known
 * @param {boolean} isList
 * @param {number | undefined} length How long the list should be, if that is known.
 */
export function readAnswer(typed, known, isList, length) {
  const tidy = rewrite(typed.normalize("NFKC"), known.tidy).toLowerCase();
  // Names such as "VSS" or "F(2) =" say which entries of a list their numbers are.
  const isNamed = known.names.some((name) => tidy.match(name));
  const names = new RegExp(isNamed ? known.names.join("|") : known.indexed, "g");
  const places = [...(isList ? tidy.matchAll(names) : [])].map(([name, index]) =>
    isNamed ? known.names.findIndex((each) => name.match(`^${each}$`)) : Number(index.slice(0, 9)),
  );
  const rest = isList ? tidy.replace(names, "|") : tidy;
  const text = rewrite(rest, [...known.words, ...known.gaps]);
  const readings = (isList ? splitsOf(text) : [[text]])
    .map((entries) => entries.map((entry) => readNumber(entry, known)))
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
 * Read a number, a percentage or a fraction, or give NaN.
 * @param {string} text
 * @param {Grammar} known
 * @returns {number}
 */
function readNumber(text, known) {
  const parts = text.split("/");
  if (parts.length === 2) return readNumber(parts[0], known) / readNumber(parts[1], known);
  const digits = text.replace(/%$/, "");
  const marks = known.numerals.find(([pattern]) => digits.match(pattern))?.[1];
  if (marks === undefined) return Number.NaN;
  return Number(rewrite(digits, [[marks, ""]]).replace(",", ".")) / (digits === text ? 1 : 100);
}
