// Works the markup of book/_ext/robustbw_site/predictions.py: choose first, then reveal.
import { all, make, makeButton, one } from "../dom.js";
import { follow, keep, workAt } from "./store.js";
import { makeVersions } from "./versions.js";

const FAR = 300; // words, which fill a large screen

/**
 * @param {HTMLElement} options
 * @param {number} at Its place among the page's predictions.
 */
export function connectPrediction(options, at) {
  const fold = /** @type {HTMLDetailsElement} */ (all(document, "details.rb-reveal")[at]);
  const key = options.dataset.key ?? "";
  const radios = Array.from(options.querySelectorAll("input"));
  const summary = one(fold, "summary");
  const said = one(document, `#rb-said-${options.dataset.number}`);
  const chosen = () => radios.find((radio) => radio.checked);
  const linkedTo = () => fold.querySelector(":target");
  const isRevealed = () => fold.classList.contains("rb-revealed");

  function show() {
    const { answer, revealed = false } = workAt(key);
    for (const radio of radios) radio.checked = radio.dataset.words === answer;
    const open = revealed && Boolean(chosen()); // an edition may have reworded the options
    if (open !== isRevealed()) fold.open = open;
    fold.classList.toggle("rb-revealed", open);
    for (const radio of radios) radio.disabled = open;

    const right = chosen()?.value === options.dataset.right;
    const verdict = right ? "✓ As you predicted." : "Not as you predicted.";
    said.classList.toggle("rb-right-answer", right);
    said.textContent = open ? verdict : "";
    const aim = linkedTo() ? "go on to the passage that you asked for" : "read on";
    summary.textContent = chosen() ? "Reveal" : `Choose an answer to ${aim}`;
    summary.setAttribute("aria-disabled", String(!chosen()));
  }

  function update() {
    show();
    // A browser opens a fold to follow a link into it. boxes.css keeps that from being seen.
    if (linkedTo() && !chosen()) {
      fold.open = false;
      (options.closest(".admonition, section") ?? options).scrollIntoView();
    }
    // The browser's own Find can open the fold with nothing chosen. The options then stay open.
    if (!fold.open || !chosen() || isRevealed()) return;
    keep(key, { revealed: true });
    // An exercise of this kind is there to be tried, so either outcome completes it.
    const task = options.closest(".rb-exercise")?.querySelector(".rb-task");
    if (task instanceof HTMLElement) keep(task.dataset.key ?? "", { solved: true });
    // The summary goes, so the keyboard carries on from the fold that held it.
    fold.tabIndex = -1;
    fold.focus({ preventScroll: true });
    linkedTo()?.scrollIntoView({ block: "nearest" });
  }

  options.after(makeVersions(key));
  follow(key, show);
  summary.addEventListener("click", (event) => {
    if (chosen()) return;
    event.preventDefault();
    radios[0].focus();
  });
  options.addEventListener("change", () => {
    keep(key, { answer: chosen()?.dataset.words, revealed: undefined });
    update();
  });
  fold.addEventListener("toggle", update);
  window.addEventListener("hashchange", update);
  window.addEventListener("pageshow", () => setTimeout(update)); // once a link has been followed
  update();
}

/** The Summary gives answers away, so if it is in sight of a prediction, it waits for that. */
export function withholdSummary() {
  const parts = all(document, "article :is(section > p, .rb-reveal, #summary > h2)");
  const end = parts.findIndex((part) => part.matches("h2"));
  const fold = parts.filter((part, at) => at < end && part.matches("details")).at(-1);
  if (!(fold instanceof HTMLDetailsElement) || fold.open) return;
  const between = parts.slice(parts.indexOf(fold) + 1, end);
  if (between.flatMap((part) => part.textContent?.split(" ")).length > FAR) return;
  const show = makeButton("Show it, though it may answer the prediction above", () => ask.remove());
  const ask = make("div", { class: "rb-buttons rb-spoiler" }, show);
  parts[end].after(ask);
  fold.addEventListener("toggle", () => fold.open && ask.remove());
}
