// Brings to life the markup of interaction/sliders.py. Frames are listed in one flat array, and each
// control's position counts for its data-stride places in it.
import { all, factsOf, one } from "./dom.js";
import { connectFit } from "./fit.js";
import { connectView } from "./view.js";

/** @param {HTMLElement} root */
export function connectSliders(root) {
  /** @type {{lines: string[], frames: number[][]}} */
  const { lines, frames } = factsOf(root);
  const shows = connectControls(root, (picture, fields) => {
    const index = fields.reduce((sum, f) => sum + Number(f.value) * Number(f.dataset.stride), 0);
    shows[picture](frames[index].map((number) => lines[number]).join("\n"));
  });
  connectFit(root, lines);
}

/**
 * Report each move of a picture's controls. For each picture, return what shows a frame in it.
 * @param {HTMLElement} root
 * @param {(picture: number, fields: HTMLInputElement[]) => void} onMove
 */
export function connectControls(root, onMove) {
  const shared = fieldsOf(one(root, ".rb-controls"));
  for (const field of fieldsOf(root)) {
    field.disabled = false;
    if (field.type === "range") connectRange(field);
  }
  return all(root, ".rb-columns > div").map((column, picture) => {
    const fields = [...shared, ...fieldsOf(column)];
    for (const field of fields) field.addEventListener("input", () => onMove(picture, fields));
    return connectView(one(column, ".rb-view"), (name, value) => {
      for (const field of fields) if (field.name === name) moveNear(field, value);
    });
  });
}

/** @param {HTMLElement} element */
export function fieldsOf(element) {
  return /** @type {HTMLInputElement[]} */ (all(element, "[data-stride]"));
}

/**
 * @param {HTMLInputElement} field
 * @returns {string[]}
 */
export function textsOf(field) {
  if (!field.dataset.texts) return all(field, "option").map((option) => option.textContent ?? "");
  return JSON.parse(field.dataset.texts);
}

/**
 * @param {HTMLInputElement} field
 * @param {number} position
 */
export function moveTo(field, position) {
  const before = field.value;
  field.value = String(position);
  if (field.value !== before) field.dispatchEvent(new Event("input"));
}

/**
 * @param {HTMLInputElement} field
 * @param {number} value
 */
export function moveNear(field, value) {
  const distances = textsOf(field).map((text) => Math.abs(+text.replaceAll(",", "") - value));
  moveTo(field, distances.indexOf(Math.min(...distances)));
}

/** @param {HTMLInputElement} field */
function connectRange(field) {
  const control = /** @type {HTMLElement} */ (field.closest(".rb-control"));
  const texts = textsOf(field);
  field.addEventListener("input", () => {
    field.setAttribute("aria-valuetext", texts[Number(field.value)]);
    one(control, ".rb-value").textContent = texts[Number(field.value)];
  });
  for (const button of control.querySelectorAll("button")) {
    const move = Number(button.dataset.move); // Back or Next
    const offer = () => {
      const atEnd = field.value === (move > 0 ? field.max : field.min);
      // A disabled button drops the focus, and the keyboard would lose its place.
      if (atEnd && button.matches(":focus-visible")) field.focus();
      button.disabled = atEnd;
    };
    button.addEventListener("click", () => moveTo(field, Number(field.value) + move));
    field.addEventListener("input", offer);
    offer();
  }
}
