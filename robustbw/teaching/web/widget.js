// The notebook's entry point, for interaction/notebook.py.
import { all, make } from "./dom.js";
import { connectGame } from "./game.js";
import { connectView } from "./view.js";

/**
 * @typedef {object} Model
 * @property {(name: "markup") => string} get
 * @property {(name: "dragged", value: object) => void} set
 * @property {() => void} save_changes
 * @property {(event: string, act: () => void) => void} on
 */

/** @param {{model: Model, el: HTMLElement}} widget */
export function render({ model, el }) {
  // With this, JupyterLab leaves the keys to whichever control has the focus.
  const view = make("div", { class: "rb-view", "data-lm-suppress-shortcuts": "true" });
  view.innerHTML = model.get("markup");
  el.append(view);
  const [game] = all(view, ".rb-game");
  if (game) {
    connectGame(game);
    return;
  }

  let drags = 0; // so that a second drag to the same place is a change too
  const show = connectView(view, (control, value) => {
    model.set("dragged", { control, value, count: ++drags });
    model.save_changes();
  });
  model.on("change:markup", () => show(model.get("markup")));
}
