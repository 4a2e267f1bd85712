// Two exercises ask for any list with a property, so no table of answers could mark them. These
// follow the judges in teaching/exercises, and the browser tests hold them to the same verdicts.

/** @typedef {(values: number[], given: number[]) => string} Judge Says what is wrong, if anything. */

/** @param {number[]} values */
const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** @param {number} value */
const short = (value) => String(Number(value.toPrecision(6)));

/** @type {Judge} */
export function mostlyShort(values, [share]) {
  const mean = total(values) / values.length;
  const above = values.filter((value) => value > mean + 1e-9).length / values.length;
  if (above >= share - 1e-9) return "";
  return `The mean is ${short(mean)}, and ${Math.round(100 * above)}% of the values are above it.`;
}

/** @type {Judge} */
export function foolGreedy(demand, [fixed, variable]) {
  /** @type {(start: number, stop: number) => number} */
  const segment = (start, stop) =>
    fixed + variable * Math.max(...demand.slice(start, stop)) * (stop - start);

  const cheapest = [0];
  const levels = [...demand];
  let open = 0; // where the greedy rule's last segment began
  for (let stop = 1; stop <= demand.length; stop++) {
    cheapest.push(Math.min(...cheapest.map((cost, start) => cost + segment(start, stop))));
    const t = stop - 1;
    if (t > 0 && segment(open, stop) - segment(open, t) > segment(t, stop) + 1e-9) open = t;
    levels.fill(Math.max(...demand.slice(open, stop)), open, stop);
  }
  const changes = levels.filter((level, t) => level !== levels[t - 1]).length;
  const greedy = fixed * changes + variable * total(levels);
  if (greedy > cheapest[demand.length] + 1e-9) return "";
  return `The greedy rule pays ${short(greedy)}, and that is optimal.`;
}
