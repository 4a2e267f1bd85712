// The notebook's entry point, for interaction/notebook.py.
import { all, make, one } from "./dom.js";
import { connectGame } from "./game.js";
import { connectControls, fieldsOf, moveNear, textsOf } from "./sliders.js";

/**
 * @typedef {object} Model
 * @property {(name: string) => any} get
 * @property {(name: "wanted", value: object) => void} set
 * @property {() => void} save_changes
 * @property {(event: string, act: () => void) => void} on
 */

/** @param {{model: Model, el: HTMLElement}} widget */
export function render({ model, el }) {
  const root = make("div", { style: "max-width:760px" });
  root.innerHTML = model.get("markup");
  el.append(root);
  // With this, JupyterLab leaves the keys to whichever control has the focus.
  root.addEventListener("focusin", ({ target }) => {
    if (target instanceof HTMLElement) target.dataset.lmSuppressShortcuts = "true";
  });
  const [game] = all(root, ".rb-game");
  if (game) return void connectGame(game);

  model.set("wanted", {}); // the controls are back at their start, after a reload too
  model.save_changes();
  const shows = connectControls(one(root, ".rb-sliders"), (picture, fields) => {
    const places = Object.fromEntries(fields.map((field) => [field.name, Number(field.value)]));
    model.set("wanted", { ...model.get("wanted"), [picture]: places });
    model.save_changes();
  });
  // A notebook's slider has too many positions to hit one by hand, so its number can be typed.
  for (const control of all(root, ".rb-control:has(.rb-value)")) {
    const [shown, [field]] = [one(control, ".rb-value"), fieldsOf(control)];
    const label = `${one(control, "label").textContent}, as a number`;
    Object.assign(shown, { contentEditable: "true", role: "textbox", ariaLabel: label });
    shown.removeAttribute("aria-hidden");
    shown.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      field.focus();
    });
    shown.addEventListener("blur", () => {
      // Only a comma before three digits is a thousands mark. Anything unclear changes nothing.
      const typed = shown.textContent.trim().replace(/(?<!^-?0),(?=\d{3}\b)/g, "");
      if (typed && Number.isFinite(Number(typed))) moveNear(field, Number(typed));
      shown.textContent = textsOf(field)[Number(field.value)];
    });
  }
  model.on("change:drawn", () => {
    for (const [at, frame] of Object.entries(model.get("drawn"))) shows[Number(at)](frame);
  });
}
