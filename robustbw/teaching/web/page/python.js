// Hands jobs to the worker in book/_ext/robustbw_page, one at a time. A static host cannot send
// the headers that interrupting Python needs, so Stop ends the worker, and the next job starts another.
import { inSite, theBook } from "./book.js";

/**
 * @typedef {object} Job
 * @property {string} key
 * @property {Record<string, string>} edits The reader's code, by key.
 * @property {(kind: string, text: string) => void} hear Its last message is of the kind "done".
 */

const FROM_A_FILE =
  "A browser will not run Python on a page that was opened from a file. In the book's folder, " +
  "run “make serve”, and open the address that it prints. To take your work there, export it " +
  "from the page “Your work”. Or download the notebook, from the menu at the top.";
/** The messages after which a worker is of no more use, with what to tell the reader. */
const ENDINGS = new Map([
  [
    "unfetched",
    "Python could not be fetched. Check your connection, and press Run again. Or download the " +
      "notebook, from the menu at the top.",
  ],
  [
    "unstarted",
    "Python could not start from the files that this site sent. Reload the page. If that does " +
      "not help, try a newer browser, or send this message to whoever runs the site. Or download " +
      "the notebook, from the menu at the top.",
  ],
  ["full", "The code ran out of memory. Does a list or an array grow too large?"],
  [
    "crashed",
    "Python has crashed, perhaps in a recursion with no end, or one too deep for a browser. " +
      "A loop has no such limit. The next run restarts Python.",
  ],
  ["spent", ""], // Python has said that its memory is full, and a new worker gives that back
]);

/** The first is running. @type {Job[]} */
const jobs = [];
/** @type {Worker | undefined} */
let worker;

/** Begin to fetch Python, so that it is ready by the time that the reader is. */
export function wakePython() {
  if (worker || location.protocol === "file:") return;
  const script = inSite(`${theBook().runtime}/worker.js`);
  const own = new Worker(script, { type: "module" });
  own.onmessage = ({ data }) => own === worker && receive(data.kind, data.text);
  // A browser does not say why a worker failed to load, so we ask the host for it again.
  own.onerror = async () => {
    const answer = await fetch(script).catch(() => undefined);
    if (own !== worker) return;
    if (!answer) return receive("unfetched", "");
    const type = answer.headers.get("Content-Type");
    receive("unstarted", `worker.js gave the status ${answer.status}, and the type ${type}`);
  };
  worker = own;
}

function endWorker() {
  worker?.terminate();
  worker = undefined;
}

/**
 * @param {string} kind
 * @param {string} text
 */
function receive(kind, text) {
  const ending = ENDINGS.get(kind);
  if (ending !== undefined) endWorker();
  if (ending) jobs[0]?.hear("error", text ? `${ending}\n(${text})` : ending);
  if (ending !== undefined || kind === "done") nextJob();
  else jobs[0]?.hear(kind, text);
}

function nextJob() {
  jobs.shift()?.hear("done", "");
  if (jobs.length) begin(jobs[0]);
}

/** @param {Job} job */
function begin({ key, edits, hear }) {
  hear("status", "Starting Python…");
  wakePython();
  const chapter = inSite(theBook().cells ?? "");
  worker?.postMessage({ chapter, key, edits: JSON.stringify(edits) });
}

/** @param {Job} job */
export function startJob(job) {
  if (location.protocol === "file:") {
    job.hear("error", FROM_A_FILE);
    job.hear("done", "");
  } else if (jobs.push(job) === 1) begin(job);
  else job.hear("status", "Waiting for other code on this page to finish…");
}

/** @param {Job} job */
export function stopJob(job) {
  if (job === jobs[0]) {
    endWorker();
    nextJob();
  } else if (jobs.includes(job)) {
    jobs.splice(jobs.indexOf(job), 1);
    job.hear("done", "");
  }
}
