// Runs templates/deck.html on reveal.js, and adds what it lacks: slides that shrink to fit, and
// keys that are shared with a figure's controls.

/** @type {import("reveal.js").RevealApi} */
const deck = Reflect.get(window, "Reveal");

const STAGE = { width: 600, height: 400 }; // the least room that slides.css expects
const PAPER = 16 / 9; // the shape of its @page
const SMALLEST = 0.4;
const FLATTEST = 0.6; // the share of its height in the book that a plot must keep
const NARROWEST = 340; // a phone's width, at which every chart is known to be legible
const BAR = 50; // a plot any lower than this belongs under the one before it
const SAYS_WHERE = /\b(Above|Below|Top|Bottom|(upper|lower|top|bottom) (panel|chart|picture))\b/;

/** @type {(root: ParentNode, selector: string) => HTMLElement[]} */
const partsOf = (root, selector) => Array.from(root.querySelectorAll(selector));
/** @param {HTMLElement} plot */
const heightInBook = (plot) => Number.parseFloat(plot.style.height);

/**
 * Find the largest size at which a slide fits in one of the layouts of slides.css.
 * @param {HTMLElement} slide
 */
function fit(slide) {
  const plots = partsOf(slide, ".rb-sheet:not(.rb-slide-vote *)");
  const layouts = plots.length ? ["stacked", "beside"] : ["stacked"];
  if ([2, 3].includes(plots.length) && heightInBook(plots[1]) > BAR) layouts.push("abreast");
  const fits = () =>
    [slide, ...partsOf(slide, "figure")].every((it) => it.scrollHeight <= it.clientHeight + 1) &&
    [slide, ...partsOf(slide, "figure, div.math")].every(
      (it) => it.scrollWidth <= it.clientWidth + 1,
    ) &&
    partsOf(slide, ".rb-panel").every((panel) => panel.offsetWidth >= NARROWEST) &&
    partsOf(slide, ".rb-sheet").every((plot) => plot.offsetHeight >= FLATTEST * heightInBook(plot));
  for (let scale = 1; scale >= SMALLEST; scale -= 0.025) {
    slide.style.setProperty("--scale", String(scale));
    for (const layout of layouts) {
      slide.dataset.layout = layout;
      if (fits()) return;
    }
  }
}

const fitPresent = () => partsOf(document, ".present > .rb-slide").forEach(fit);

/** Give the stage the shape of the screen or the sheet, so that a slide fills it. */
function reshape(aspect = innerWidth / partsOf(document, ".reveal")[0].offsetHeight) {
  const width = Math.max(STAGE.width, STAGE.height * aspect);
  deck.configure({ width, height: width / aspect });
  fitPresent();
}

/** @type {HTMLElement | undefined} */
let lastUsed;

/**
 * Move the slider that was last used on this slide, or else its first, or else its menu.
 * @param {number} step
 */
function nudge(step) {
  const sliders = Array.from(deck.getCurrentSlide().querySelectorAll("input"));
  const slider = sliders.find((one) => one === lastUsed) ?? sliders[0];
  const menu = deck.getCurrentSlide().querySelector("select");
  if (slider) slider.stepUp(step);
  else if (menu?.options[menu.selectedIndex - step]) menu.selectedIndex -= step;
  (slider ?? menu)?.dispatchEvent(new Event("input"));
}

/**
 * Most clickers send PageDown and PageUp, so no control may keep those for itself.
 * @param {KeyboardEvent} event
 */
function leaveControl(event) {
  const isForTheDeck = ["PageDown", "PageUp", "Escape", "f", "F"].includes(event.key);
  if (!isForTheDeck || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  event.stopPropagation();
  /** @type {HTMLElement} */ (event.target).blur();
  deck.triggerKey(event.keyCode);
}

document.addEventListener("keydown", leaveControl, { capture: true });
// Other clickers send the arrow keys, which a control would keep after it had been clicked.
document.addEventListener("click", ({ detail, target }) => {
  lastUsed = /** @type {HTMLElement} */ (target);
  if (detail && !lastUsed.closest("select, label")) partsOf(document, ":focus")[0]?.blur();
});

document.addEventListener("DOMContentLoaded", async () => {
  for (const part of partsOf(document, ".rb-controls, .rb-game, .rb-view:has(.rb-handle)")) {
    part.dataset.preventSwipe = "";
  }
  for (const caption of partsOf(document, "figcaption")) {
    caption.classList.toggle("rb-says-where", SAYS_WHERE.test(caption.textContent ?? ""));
  }
  partsOf(document, "nav > button")[0].hidden = !document.fullscreenEnabled;
  await deck.initialize({
    hash: true,
    hashOneBasedIndex: true,
    fragmentInURL: false,
    slideNumber: "c/t",
    transition: "none",
    center: false,
    progress: false,
    margin: 0,
    maxScale: 20,
    overview: false,
    help: false, // it would say that the up and down keys turn the slides
    postMessage: false,
    scrollActivationWidth: 0, // a phone gets slides too, and not one long page
    viewDistance: 99, // only a slide that is laid out can be measured, or printed
    mobileViewDistance: 99,
    keyboard: { 38: () => nudge(1), 40: () => nudge(-1) },
    keyboardCondition: ({ key, target }) =>
      !(target instanceof HTMLSelectElement && [" ", "ArrowUp", "ArrowDown"].includes(key)) &&
      !(target instanceof HTMLButtonElement && key === " "),
  });
  reshape();
  deck.on("slidechanged", () => deck.navigateFragment(-1)); // a vote always opens unanswered
  for (const event of ["slidechanged", "fragmentshown", "fragmenthidden"])
    deck.on(event, fitPresent);
  // reveal.js has an event of the same name, which bubbles up to the window.
  addEventListener("resize", ({ target }) => target === window && reshape());
  addEventListener("afterprint", () => reshape());
  // No script runs while the browser sets its pages, so the slides are fitted to them beforehand.
  addEventListener("beforeprint", () => {
    deck.navigateFragment(-1);
    reshape(PAPER);
    partsOf(document, ".rb-slide").forEach(fit);
  });
  document.fonts.addEventListener("loadingdone", fitPresent);
  await Reflect.get(window, "MathJax").startup.promise;
  fitPresent();
});
