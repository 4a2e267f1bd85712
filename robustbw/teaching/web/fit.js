// Flattens a figure's plots until it fits on the screen, so that a reader sees what a control does.
import { all, one } from "./dom.js";

const FLATTEST = 0.5; // the share of its height that a plot keeps on the smallest screen
const STEP = 1 / 16;
const TEXT = 14; // pixels, unless the reader has asked for larger text
const HEADER = 4; // rem, for the bar that stays at the top of the site

/**
 * Call this after connecting the controls, so that each new frame is there to be measured.
 * @param {HTMLElement} root
 * @param {string[]} lines The markup of all its frames.
 */
export function connectFit(root, lines) {
  const remarks = lines.filter((line) => line.startsWith('<div class="rb-remark">'));
  const longest = remarks.sort((a, b) => b.length - a.length).slice(0, 20);
  let [fitted, room] = ["", Number.POSITIVE_INFINITY];

  /** Of several pictures one above the other, each has to fit with the controls that they share. */
  function flatten() {
    const [picture] = all(root, ".rb-columns > div");
    const height = () => picture.getBoundingClientRect().bottom - root.getBoundingClientRect().top;
    let share = Number(root.style.getPropertyValue("--squeeze") || 1);
    // A reader who asks for larger text wants larger pictures too, even if they have to scroll.
    const flattest = FLATTEST * Number(root.style.getPropertyValue("--growth"));
    while (share > flattest && height() > room) {
      share = Math.max(share - STEP, flattest);
      root.style.setProperty("--squeeze", String(share));
    }
  }

  function fit() {
    const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
    // Unlike innerHeight, this holds still while a phone's toolbar slides in and out.
    room = document.documentElement.clientHeight - HEADER * rem;
    const screen = [root.offsetWidth, room, document.fonts.status].join();
    if (screen === fitted || !root.offsetWidth) return; // unchanged, or still folded away
    fitted = screen;
    const text = Number.parseFloat(getComputedStyle(one(root, ".rb-controls")).fontSize);
    root.style.setProperty("--growth", String(text / TEXT));

    // Keep room for the tallest remark, so that the picture holds still as the words change.
    const [shown] = all(root, ".rb-remark");
    if (shown) {
      root.style.setProperty("--remark", "0px");
      shown.insertAdjacentHTML("afterend", longest.join(""));
      const trials = all(root, ".rb-remark ~ .rb-remark");
      root.style.setProperty("--remark", `${Math.max(...trials.map((it) => it.offsetHeight))}px`);
      for (const trial of trials) trial.remove();
    }
    root.style.removeProperty("--squeeze");
    flatten();
  }
  // A title may take another line. The plots never grow back, or they would jitter in a drag.
  for (const field of all(root, "[data-stride]")) field.addEventListener("input", flatten);
  // A size may not be changed while it is being reported.
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(root);
  window.addEventListener("resize", fit);
  document.fonts.addEventListener("loadingdone", fit);
  fit();
}
