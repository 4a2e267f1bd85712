// Brings to life the markup of interaction/game.py: a plan to drag, and its bill.
import { all, clamp, factsOf, isPlainPress, make, makeButton, one, onTap, placeIn } from "./dom.js";

/**
 * @typedef {object} Game
 * @property {number[][]} demand
 * @property {number[]} probabilities
 * @property {number[]} fixed
 * @property {number[]} variable
 * @property {number} initial The level before the first period.
 * @property {number} factor The penalty, in variable costs.
 * @property {number} step
 * @property {number} top
 * @property {string[]} periods The times at which they begin and end.
 * @property {number} start
 * @property {number[]} best
 * @property {number} least
 * @property {{demand: number[], best: number, hindsight: number}[]} comes
 */

/** @param {number} cost */
const credits = (cost) => Math.round(cost).toLocaleString("en-GB");

/**
 * Bring a game to life, and return a function that shows a plan in it.
 * @param {HTMLElement} root
 * @param {(levels: number[] | undefined) => void} onPlan Hears of each plan that the reader makes.
 */
export function connectGame(root, onPlan = () => {}) {
  /** @type {Game} */
  const game = factsOf(root);
  const levels = game.best.map(() => game.start);
  const state = { showsBest: false, daysSeen: 0, showsDay: false };

  const sheet = one(root, ".rb-sheet");
  const layer = /** @type {HTMLElement} */ (all(sheet, ":scope > svg").at(-1));
  const grips = levels.map((_, t) => {
    const grip = make("div", {
      class: "rb-grip",
      role: "slider",
      tabindex: "0",
      style: `left:${(100 * t) / levels.length}%;width:${100 / levels.length}%`,
      "aria-label": `Level from ${game.periods[t]} to ${game.periods[t + 1]}`,
      "aria-orientation": "vertical",
      "aria-valuemin": "0",
      "aria-valuemax": String(game.top),
    });
    grip.addEventListener("keydown", (event) => {
      const { step, top } = game;
      const moves = { ArrowUp: step, ArrowDown: -step, PageUp: 4 * step, PageDown: -4 * step };
      const move = { ...moves, Home: -top, End: top }[event.key];
      const side = { ArrowLeft: grip.previousSibling, ArrowRight: grip.nextSibling }[event.key];
      if (move === undefined && side === undefined) return;
      event.preventDefault();
      event.stopPropagation(); // the site would turn the page, and a notebook move to another cell
      if (move) set(t, levels[t] + move);
      if (side instanceof HTMLElement) side.focus();
      document.activeElement?.scrollIntoView({ block: "nearest", behavior: "instant" });
    });
    return grip;
  });
  // The level in hand is written beside the axis, where it hides nothing and no finger hides it.
  const reading = make("b", { class: "rb-level", "aria-hidden": "true" });
  const score = make("div", { class: "rb-score", role: "status" });
  const outcome = make("div", { class: "rb-outcome", role: "status" });
  const buttons = {
    day: makeButton("", () => update({ showsDay: true, daysSeen: state.daysSeen + 1 })),
    best: makeButton("", () => update({ showsBest: !state.showsBest })),
    again: makeButton("Start again", () => {
      levels.fill(game.start);
      onPlan(undefined);
      update({ showsBest: false, showsDay: false });
    }),
  };
  buttons.day.hidden = game.comes.length === 0;

  /**
   * @param {number} t
   * @param {number} level
   */
  function set(t, level) {
    const snapped = clamp(Math.round(level / game.step) * game.step, 0, game.top);
    if (snapped === levels[t]) return;
    levels[t] = snapped;
    onPlan(levels);
    update({ showsDay: false }); // nobody may plan with the day in view
  }

  function read() {
    const level = levels[grips.findIndex((grip) => grip.matches(":focus"))];
    reading.textContent = level?.toLocaleString("en-GB") ?? "";
    reading.style.bottom = `${(100 * (level ?? 0)) / game.top}%`;
  }

  /** @param {Partial<typeof state>} change */
  function update(change) {
    Object.assign(state, change);
    const day = state.showsDay ? game.comes[(state.daysSeen - 1) % game.comes.length] : undefined;
    layer.innerHTML = planMarkup(game, levels, state.showsBest, day?.demand);
    for (const [t, grip] of grips.entries()) {
      grip.style.bottom = `${(100 * levels[t]) / game.top}%`;
      grip.setAttribute("aria-valuenow", String(levels[t]));
    }
    read();
    score.replaceChildren(...scoreOf(game, levels));
    const paid = day && billOf({ ...game, demand: [day.demand], probabilities: [1] }, levels).sum;
    outcome.innerHTML = day
      ? "The heavy line is the day that came, and the red is what you missed of it. " +
        `Your plan cost <b>${credits(paid ?? 0)}</b>. ` +
        `The plan with the best expected bill would have cost <b>${credits(day.best)}</b>, ` +
        `and a planner who knew the day would have paid <b>${credits(day.hindsight)}</b>.`
      : "";
    buttons.best.textContent = `${state.showsBest ? "Hide" : "Show"} the best plan`;
    buttons.day.textContent = day ? "Try another day" : "See the day that comes";
  }

  one(root, ".rb-chart").setAttribute("role", "group"); // an image could not hold sliders
  sheet.append(...grips);
  one(root, ".rb-y").append(reading);
  sheet.addEventListener("focusin", read);
  sheet.addEventListener("focusout", read);
  connectBrush(sheet, grips, (t, up) => set(t, up * game.top));
  root.prepend(score);
  root.append(make("div", { class: "rb-buttons" }, ...Object.values(buttons)), outcome);
  update({});
  /** @param {number[] | undefined} plan One that does not fit this game is left aside. */
  return (plan) => {
    const fits = plan?.length === levels.length && plan.every((at) => at >= 0 && at <= game.top);
    for (const t of levels.keys()) levels[t] = fits ? plan[t] : game.start;
    update({ showsDay: false });
  };
}

/**
 * Dragging sets every period that the pointer passes, so that a flat stretch is one stroke.
 * @param {HTMLElement} sheet
 * @param {HTMLElement[]} grips
 * @param {(t: number, up: number) => void} paint
 */
function connectBrush(sheet, grips, paint) {
  let last = -1;
  /** @param {PointerEvent} event */
  function brush(event) {
    const { across, up } = placeIn(event, sheet);
    const t = Math.min(Math.floor(across * grips.length), grips.length - 1);
    const from = last < 0 ? t : last + Math.sign(t - last);
    for (let k = Math.min(from, t); k <= Math.max(from, t); k++) paint(k, up);
    grips[t].focus({ preventScroll: true });
    last = t;
  }
  // A finger that lands away from the plan may only want to scroll. If it taps, that counts.
  /** @param {PointerEvent} event */
  const holds = (event) => event.pointerType !== "touch" || grips.some((g) => g === event.target);
  let held = false;
  sheet.addEventListener("pointerdown", (event) => {
    if (!isPlainPress(event)) return;
    event.preventDefault();
    [last, held] = [-1, holds(event)];
    sheet.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch") brush(event);
  });
  sheet.addEventListener("pointermove", (event) => {
    if (held && sheet.hasPointerCapture(event.pointerId)) brush(event);
  });
  onTap(sheet, brush);
}

/**
 * @param {Game} game
 * @param {number[]} levels
 * @param {boolean} showsBest
 * @param {number[] | undefined} day
 */
function planMarkup(game, levels, showsBest, day) {
  const size = 10000; // the side of a chart's drawing
  /** @param {number} t */
  const x = (t) => (size * t) / levels.length;
  /** @param {number} level */
  const y = (level) => size * (1 - level / game.top);
  /** @type {(values: number[], colour: string, dash: string) => string} */
  const line = (values, colour, dash) =>
    `<path class="rb-line" style="color:var(--rb-${colour})" stroke-width="3" ` +
    `stroke-dasharray="${dash}" d="M0 ${y(values[0])}` +
    `${values.map((value, t) => `V${y(value)}H${x(t + 1)}`).join("")}"/>`;

  const days = day ? [day] : game.demand;
  const missed = days.map((demand) => {
    const boxes = demand.map((wanted, t) =>
      wanted > levels[t] ? `M${x(t)} ${y(wanted)}H${x(t + 1)}V${y(levels[t])}H${x(t)}z` : "",
    );
    const opacity = Math.max(0.3, 0.9 / days.length);
    return `<path style="color:var(--rb-shortfall)" opacity="${opacity}" d="${boxes.join("")}"/>`;
  });
  return [
    ...missed,
    day ? line(day, "ink", "none") : "",
    line(levels, "RER", "none"),
    showsBest ? line(game.best, "DED", "6 4") : "",
  ].join("");
}

/**
 * Price a plan, as robustbw.Penalty does.
 * @param {Game} game
 * @param {number[]} levels
 */
function billOf({ demand, probabilities, fixed, variable, initial, factor }, levels) {
  const parts = { reserved: 0, changes: 0, shortfall: 0 };
  for (const [t, level] of levels.entries()) {
    parts.reserved += variable[t] * level;
    if (level !== (levels[t - 1] ?? initial)) parts.changes += fixed[t];
    for (const [s, day] of demand.entries()) {
      parts.shortfall += factor * variable[t] * probabilities[s] * Math.max(day[t] - level, 0);
    }
  }
  return { parts, sum: parts.reserved + parts.changes + parts.shortfall };
}

/**
 * @param {Game} game
 * @param {number[]} levels
 */
function scoreOf(game, levels) {
  const { parts, sum } = billOf(game, levels);
  const excess = sum - game.least;
  const matched = excess <= 1e-9 * game.least;
  const verdict = matched
    ? "✓ No plan is cheaper"
    : `${credits(excess)} above the best bill of ${credits(game.least)}`;
  const name = game.demand.length > 1 ? "Expected bill" : "Your bill";
  // The best bill is halfway along the bar, until a bill is so large that it would not fit.
  const full = Math.max(2 * game.least, sum);
  const [bars, key] = [make("div", { class: "rb-meter" }), make("div", { class: "rb-parts" })];
  for (const [part, cost] of Object.entries(parts)) {
    const colour = `background:var(--rb-${part})`;
    bars.append(make("i", { style: `width:${(100 * cost) / full}%;${colour}` }));
    key.append(make("span", {}, make("i", { style: colour }), `${part} ${credits(cost)}`));
  }
  bars.append(make("b", { style: `left:${(100 * game.least) / full}%` }));
  return [
    make("div", { class: "rb-total" }, `${name} `, make("b", {}, credits(sum))),
    make("div", { class: matched ? "rb-verdict rb-right-answer" : "rb-verdict" }, verdict),
    bars,
    key,
  ];
}
