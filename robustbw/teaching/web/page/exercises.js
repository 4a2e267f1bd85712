// Keeps what the reader types in an exercise or moves in a game, and says whether an exercise is
// solved. One in words gets its text box here.
import { connectAnswer, feedbackOn } from "../answers.js";
import { all, make, makeButton, one } from "../dom.js";
import { connectGame } from "../game.js";
import { fieldsOf, moveTo, textsOf } from "../sliders.js";
import { follow, keep, keepVerdict, replaceAnswer, workAt } from "./store.js";
import { makeVersions } from "./versions.js";

/** @param {HTMLElement} mark What robustbw_site/exercises.py puts before the hint. */
export function connectExercise(mark) {
  const exercise = /** @type {HTMLElement} */ (mark.closest(".rb-exercise"));
  const key = mark.dataset.key ?? "";
  const [box] = all(exercise, ".rb-answer");
  if (box) {
    connectAnswer(box, (typed, isRight) => keepVerdict(key, typed, isRight));
    keepText(/** @type {HTMLInputElement} */ (one(box, "input")), key);
    box.append(makeVersions(key));
    // What is said to have passed may come from format 1, or from an edition with other numbers.
    const { passed } = workAt(key);
    if (passed && !feedbackOn(box, passed)[0].startsWith("✓")) keepVerdict(key, passed, false);
  } else if (key.startsWith("words/") && !exercise.querySelector(".rb-options")) {
    askInWords(mark, exercise, key);
  }

  const tick = make("span", { class: "rb-solved rb-right-answer" }, " · ✓ Solved");
  const changed = make("span", {}, " · An earlier version passed");
  one(exercise, "h3 + p").append(tick, changed);
  follow(key, ({ solved, answer, passed }) => {
    const stands = key.startsWith("words/") || (passed !== undefined && answer === passed);
    tick.hidden = !(solved && stands);
    changed.hidden = !solved || stands;
  });
}

/** @type {(field: HTMLInputElement | HTMLTextAreaElement, key: string) => void} */
function keepText(field, key) {
  field.autocomplete = "off"; // or Back would fill in what it held then, over later work
  field.addEventListener("input", () => keep(key, { answer: field.value || undefined }));
  follow(key, ({ answer = "" }) => {
    if (field.value === answer) return;
    field.value = answer;
    field.form?.querySelector("output")?.replaceChildren(); // the verdict on another answer
  });
}

/**
 * @param {HTMLElement} mark
 * @param {HTMLElement} exercise
 * @param {string} key
 */
function askInWords(mark, exercise, key) {
  const field = make("textarea", { id: `rb-${key}`, rows: "5" });
  const onPaper = make("p", { class: "rb-on-paper tex2jax_ignore mathjax_ignore" });
  keepText(field, key);
  follow(key, ({ answer = "" }) => onPaper.replaceChildren(answer));
  mark.append(make("label", { for: field.id }, "Your answer"), field, onPaper, makeVersions(key));

  const solution = all(exercise, ":scope > .dropdown:not(.hint)").at(-1);
  if (!solution) return;
  const compare = makeButton("Compare with the solution", () => {
    const toggle = one(solution, ".toggle-button");
    if (solution.matches(".toggle-hidden")) toggle.click();
    toggle.focus();
  });
  mark.append(make("div", { class: "rb-buttons" }, compare));

  // No program can judge a proof, so the reader does.
  const agrees = make("input", { type: "checkbox", autocomplete: "off" });
  agrees.addEventListener("change", () => keep(key, { solved: agrees.checked || undefined }));
  follow(key, ({ solved = false }) => {
    agrees.checked = solved;
  });
  solution.append(
    make("label", { class: "rb-agrees" }, agrees, "My answer holds up. Count it as solved."),
  );
}

/** @param {HTMLElement} game */
export function connectKeptGame(game) {
  const key = game.dataset.key ?? "";
  const showPlan = connectGame(game, (levels) =>
    levels ? keep(key, { answer: levels.join(", ") }) : replaceAnswer(key),
  );
  follow(key, ({ answer }) => showPlan(answer?.split(", ").map(Number)));
  game.append(makeVersions(key));
}

/** @param {HTMLElement} game Sliders that have been connected. */
export function keepSettings(game) {
  const [key, fields] = [game.dataset.key ?? "", fieldsOf(game)];
  const settings = () => fields.map((field) => textsOf(field)[Number(field.value)]).join(" · ");
  const start = settings();
  let isRestoring = false;
  for (const field of fields) {
    field.addEventListener("input", () => isRestoring || keep(key, { answer: settings() }));
  }
  follow(key, ({ answer = start }) => {
    isRestoring = true;
    for (const [at, field] of fields.entries()) {
      const position = textsOf(field).indexOf(answer.split(" · ")[at]);
      if (position >= 0) moveTo(field, position);
    }
    isRestoring = false;
  });
  game.append(makeVersions(key));
}

/** sphinx-togglebutton gives all its buttons one name, which a screen reader cannot tell apart. */
export function nameToggles() {
  for (const button of all(document, ".admonition-title > .toggle-button")) {
    const heading = one(button.closest("section") ?? document, "h1, h2, h3, h4");
    const [box, place] = [button.parentElement, heading].map((one) => one?.textContent?.trim());
    button.setAttribute("aria-label", `${box}: ${place?.replace(/#$/, "")}`);
  }
}
