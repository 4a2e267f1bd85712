// What a reader can do to a chart: zoom a week to a day, point at a period, and drag a handle.
// The chart itself comes from Python, and is replaced whenever a slider moves.
import { all, clamp, isPlainPress, make, makeButton, one, onTap, placeIn } from "./dom.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/** @typedef {(control: string, value: number) => void} Drag */

/**
 * Bring a chart to life, and return a function that shows another in its place.
 * @param {HTMLElement} view
 * @param {Drag} drag
 */
export function connectView(view, drag = () => {}) {
  const frame = make("div", { class: "rb-frame" }, ...Array.from(view.childNodes));
  const spoken = make("div", { class: "rb-unseen", "aria-live": "polite" });
  view.append(frame, spoken);
  const pointer = connectPointer(frame, spoken);
  const zoom = connectZoom(frame, pointer.clear);
  connectHandle(frame, drag);

  /** @param {string} markup */
  return (markup) => {
    frame.innerHTML = markup;
    zoom();
    pointer.redraw();
    const picture = frame.firstElementChild;
    spoken.textContent = picture?.getAttribute("aria-label") ?? picture?.getAttribute("alt") ?? "";
  };
}

/**
 * Add a button for the week and one for each day. The choice outlasts a change of frame, and
 * holds for every picture under the same controls, since they are there to be compared.
 * @param {HTMLElement} frame
 * @param {() => void} onZoom
 */
function connectZoom(frame, onZoom) {
  const [week] = all(frame, ".rb-week");
  if (!week) return () => {};
  let day = Number(week.dataset.day ?? -1);
  const buttons = ["Week", ...DAYS].map((name, index) =>
    makeButton(name, () => {
      const figure = frame.closest(".rb-sliders");
      for (const picture of figure ? all(figure, ".rb-frame") : [frame]) {
        picture.dispatchEvent(new CustomEvent("rb-zoom", { detail: index - 1 }));
      }
    }),
  );
  frame.addEventListener("rb-zoom", (event) => {
    day = /** @type {CustomEvent<number>} */ (event).detail;
    apply();
    onZoom();
  });
  function apply() {
    for (const panel of all(frame, ".rb-week")) {
      panel.toggleAttribute("data-day", day >= 0);
      if (day >= 0) panel.dataset.day = String(day);
      panel.style.setProperty("--day", String(day));
    }
    for (const [index, button] of buttons.entries()) {
      button.setAttribute("aria-pressed", String(index - 1 === day));
    }
  }
  frame.after(make("div", { class: "rb-zoom", role: "group", "aria-label": "Zoom" }, ...buttons));
  apply();
  return apply;
}

/**
 * Each reading lists runs of periods that share a text. The first reading names the periods.
 * @param {HTMLElement} panel
 */
function readingsOf(panel) {
  return all(panel, "data").map((data) => {
    /** @type {[number, string][]} */
    const runs = JSON.parse(data.getAttribute("value") ?? "");
    return { name: data.title, texts: runs.flatMap(([count, text]) => Array(count).fill(text)) };
  });
}

/**
 * Show the values of the period under the pointer. The arrow keys move it too.
 * @param {HTMLElement} frame
 * @param {HTMLElement} spoken
 */
function connectPointer(frame, spoken) {
  let [which, period] = [0, -1];
  const panels = () => all(frame, ".rb-panel:has(data)");
  const count = () => readingsOf(panels()[which])[0].texts.length;

  function redraw() {
    for (const old of all(frame, ".rb-cursor, .rb-tip")) old.remove();
    const panel = panels()[which];
    if (!panel || period < 0) return;
    const [periods, ...readings] = readingsOf(panel);
    const width = 100 / periods.texts.length;
    const style = `left:${period * width}%;width:${width}%`;
    const cursor = make("i", { class: "rb-cursor", style });
    const rows = readings.map(({ name, texts }) =>
      make("div", {}, `${name} `, make("b", {}, texts[period])),
    );
    const tip = make("div", { class: "rb-tip" }, make("b", {}, periods.texts[period]), ...rows);
    one(panel, ".rb-sheet").append(cursor);
    one(panel, ".rb-window").append(tip);
    // The tip keeps to the half that the reader is not looking at.
    const box = one(panel, ".rb-window").getBoundingClientRect();
    const isOnRight = cursor.getBoundingClientRect().left > box.left + box.width / 2;
    tip.style[isOnRight ? "left" : "right"] = "0";
  }
  function clear() {
    period = -1;
    redraw();
  }
  /** @param {PointerEvent} event */
  function point(event) {
    const index = panels().findIndex((panel) =>
      one(panel, ".rb-sheet").contains(/** @type {Node} */ (event.target)),
    );
    if (index < 0) return clear();
    which = index;
    const { across } = placeIn(event, one(panels()[which], ".rb-sheet"));
    period = Math.min(Math.floor(across * count()), count() - 1);
    redraw();
  }
  /** @param {KeyboardEvent} event */
  function press(event) {
    if (event.key === "Escape") clear();
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!move || !panels()[which]) return;
    event.preventDefault();
    event.stopPropagation(); // the site's theme would turn the page
    const { day } = panels()[which].dataset;
    const length = day === undefined ? count() : count() / DAYS.length;
    const first = Number(day ?? 0) * length;
    period = clamp(period + move, first, first + length - 1);
    redraw();
    spoken.textContent = all(frame, ".rb-tip > *")
      .map((row) => row.textContent)
      .join(", ");
  }

  if (panels().length) {
    frame.tabIndex = 0;
    frame.setAttribute("role", "group");
    frame.setAttribute("aria-label", "Chart. The left and right arrow keys read out its periods.");
    frame.addEventListener("pointermove", point);
    frame.addEventListener("pointerdown", point);
    // A finger leaves as soon as it lifts, and its reading should stay until the next tap.
    frame.addEventListener("pointerleave", (event) => event.pointerType === "touch" || clear());
    frame.addEventListener("blur", clear);
    frame.addEventListener("keydown", press);
  }
  return { redraw, clear };
}

/**
 * A press anywhere in a handle's panel takes the handle there.
 * @param {HTMLElement} frame
 * @param {Drag} drag
 */
function connectHandle(frame, drag) {
  let which = -1; // the panel that was pressed
  /** @param {PointerEvent} event */
  function follow(event) {
    const sheet = all(frame, ".rb-sheet")[which];
    const [handle] = sheet ? all(sheet, ".rb-handle") : [];
    if (!handle) return;
    const { across } = placeIn(event, sheet);
    const [low, high] = [Number(handle.dataset.low), Number(handle.dataset.high)];
    const log = "log" in handle.dataset;
    drag(
      handle.dataset.control ?? "",
      log ? low * (high / low) ** across : low + (high - low) * across,
    );
  }
  // A finger may only want to scroll, so it holds the handle once it has moved sideways.
  let [x, y, held] = [0, 0, false];
  frame.addEventListener("pointerdown", (event) => {
    const sheet = /** @type {HTMLElement} */ (event.target).closest(".rb-sheet:has(.rb-handle)");
    if (!(sheet instanceof HTMLElement && isPlainPress(event))) return;
    which = all(frame, ".rb-sheet").indexOf(sheet);
    // The frame holds the pointer, because the handle is replaced at every move.
    frame.setPointerCapture(event.pointerId);
    [x, y, held] = [event.clientX, event.clientY, event.pointerType !== "touch"];
    if (held) follow(event);
  });
  frame.addEventListener("pointermove", (event) => {
    if (!frame.hasPointerCapture(event.pointerId)) return;
    held ||= Math.abs(event.clientX - x) > Math.abs(event.clientY - y);
    if (held) follow(event);
  });
  onTap(frame, follow);
}
