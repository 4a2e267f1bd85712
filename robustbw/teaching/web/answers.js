// Brings to life the markup of checks/answer_box.py.
import { foolGreedy, mostlyShort } from "./constructions.js";
import { all, factsOf, make, one } from "./dom.js";
import { readAnswer } from "./numerals.js";

/**
 * @typedef {object} Key
 * @property {string} name
 * @property {boolean} isList
 * @property {number[] | null} right Null if many answers are right.
 * @property {number[]} given
 * @property {number} slack
 * @property {number} nearMistake
 * @property {[string, number[]][]} mistakes
 * @property {string} hint
 * @property {import("./numerals.js").Grammar} grammar
 */

const LONGEST_LIST = 200;
// Beside a number, these change what it says, so they are refused even if the question has them.
const QUALIFIERS =
  "not?|n?or|never|but|except|than|more|less|at (least|most)|above|below|(over|under) \\d+|minus|negative|" +
  "zero|one|two|three|four|five|ten|twenty|hundred|thousand|million|twice|half|times|(giga)?bytes?|bits?";

/**
 * Read some text as a box does. It passes over its question's own words, as well as the grammar's.
 * @param {HTMLElement} form
 * @param {string} typed
 */
export function readInBox(form, typed) {
  /** @type {Key} */
  const { grammar, isList, right } = factsOf(form);
  const question = all(form.closest("section") ?? form, ":scope > :is(h3, p)");
  const words = question.flatMap(
    (part) => part.textContent?.toLowerCase().match(/[a-z]{2,}/g) ?? [],
  );
  const word = `(?<![a-z])(?!(${QUALIFIERS})\\b)(${words.join("|")})('?s)?(?![a-z])`;
  if (words.length) grammar.words.push([word, "|"]);
  return readAnswer(typed, grammar, isList, right?.length);
}

/**
 * @param {HTMLElement} form
 * @param {(typed: string, isRight: boolean) => void} onVerdict
 */
export function connectAnswer(form, onVerdict) {
  const field = /** @type {HTMLInputElement} */ (one(form, "input"));
  const output = one(form, "output");
  for (const control of all(form, "[disabled]")) control.removeAttribute("disabled");
  field.addEventListener("input", () => output.replaceChildren());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const lines = feedbackOn(form, field.value);
    output.className = lines[0].startsWith("✓") ? "rb-right-answer" : "rb-wrong-answer";
    output.replaceChildren(...lines.map((line) => make("span", {}, line)));
    onVerdict(field.value, lines[0].startsWith("✓"));
  });
}

/**
 * @param {HTMLElement} form
 * @param {string} typed
 */
export function feedbackOn(form, typed) {
  /** @type {Key} */
  const key = factsOf(form);
  const wanted = key.isList ? "a list of numbers, such as 3, 1.5, 12" : "one number, such as 1.5";
  if (!typed.trim()) return [`Type ${wanted}.`];
  const reading = readInBox(form, typed);
  if (!reading) return [`“${typed.trim()}” is not ${wanted}. Try it with no words or units.`];
  const answer = reading.numbers;
  if (answer.length > LONGEST_LIST) return [`Keep the list to ${LONGEST_LIST} numbers or fewer.`];

  // Saying how it was read shows the reader a comma that was taken the wrong way.
  const read = answer.map((value) => Number(value.toPrecision(10))).join(", ");
  const notYet = `✗ Not yet. You answered ${read}.`;
  const { right, nearMistake } = key;
  let problem = "";
  if (!right) {
    const isGreedy = key.name === "fool-greedy";
    if (answer.some((value) => value < 0)) return [`${notYet} Bandwidth cannot be negative.`];
    if (isGreedy && answer.includes(0)) return [`${notYet} Keep every demand above zero.`];
    problem = (isGreedy ? foolGreedy : mostlyShort)(answer, key.given);
  } else if (answer.length !== right.length) {
    problem = `The list has length ${answer.length}, and should have length ${right.length}.`;
  } else {
    const off = firstOff(answer, right, key.slack, 1e-9);
    const where = key.isList ? ` Look at entry ${off + 1}, counting from 1.` : "";
    if (off >= 0) problem = `That is not the right value.${where}`;
  }
  if (!problem) return ["✓ Correct.", ...(reading.doubtful ? [`That was read as ${read}.`] : [])];

  // Name the known mistake that gives this answer or, failing that, does once it is rounded.
  const alike = key.mistakes.filter(([, slip]) => slip.length === answer.length);
  const slacks = answer.map((value) =>
    Math.abs(value - Number(value.toFixed(1))) <= 1e-9 ? 0.05 + 1e-9 : nearMistake,
  );
  const mistake =
    alike.find(([, slip]) => firstOff(answer, slip, nearMistake, 1e-5) < 0) ??
    alike.find(([, slip]) => slip.every((value, at) => Math.abs(value - answer[at]) <= slacks[at]));
  return [`${notYet} ${problem}`, `Hint: ${mistake?.[0] ?? key.hint}`];
}

/**
 * Find the first entry that is not close, as NumPy's isclose means it.
 * @type {(values: number[], others: number[], slack: number, share: number) => number}
 */
const firstOff = (values, others, slack, share) =>
  values.findIndex(
    (value, at) => Math.abs(value - others[at]) > slack + share * Math.abs(others[at]),
  );
