// Keeps the reader's moves in a game: a plan that is dragged, or the settings of some controls.
import { connectGame } from "../game.js";
import { fieldsOf, moveTo, textsOf } from "../sliders.js";
import { follow, keep, replaceAnswer } from "./store.js";
import { makeVersions } from "./versions.js";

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
