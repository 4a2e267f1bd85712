// A link to one of the site's notebooks saves it. Left alone, a browser may show its JSON.
import { readInBox } from "../answers.js";
import { all, factsOf } from "../dom.js";
import { loadScript, saveAs } from "./book.js";
import { workAt } from "./store.js";

const NOTEBOOK = "application/x-ipynb+json";
const YOUR_ANSWER = "*Your answer:*"; // as in classroom/handouts/directions.py
const LATER = "The version above passed its check. You then changed it to this:";

/**
 * The build writes each notebook as a script too, which even a page opened from a file may read.
 * @param {HTMLAnchorElement} link
 */
async function readNotebook(link) {
  return (await loadScript(`${link.href}.js`)).dataset.notebook ?? "";
}

export function connectDownloads() {
  for (const link of document.querySelectorAll("a")) {
    const ours = link.protocol === location.protocol && link.host === location.host;
    if (!ours || !link.pathname.endsWith(".ipynb")) continue;
    link.download ||= decodeURIComponent(link.pathname.split("/").pop() ?? "");
    link.removeAttribute("target");
    if (location.protocol !== "file:") continue;
    link.addEventListener("click", async (event) => {
      event.preventDefault();
      saveAs(await readNotebook(link), link.download, NOTEBOOK);
    });
  }
}

/** @param {HTMLAnchorElement} link To the blank worksheet. */
export async function saveWorksheetWithAnswers(link) {
  const notebook = JSON.parse(await readNotebook(link));
  /** @type {{source: string[] | string}[]} */
  const cells = notebook.cells;
  const blank = cells.map(({ source }) => [source].flat().join(""));
  for (const mark of all(document, ".rb-task")) {
    const start = blank.findIndex((source) => source.startsWith(`### ${mark.dataset.title}\n`));
    const at = blank.findIndex(
      (source, index) => index > start && (source === YOUR_ANSWER || /^check\(/m.test(source)),
    );
    cells[at].source = withAnswer(blank[at], mark);
  }
  const name = link.download.replace("worksheet", "answers");
  saveAs(JSON.stringify(notebook, null, 1), name, NOTEBOOK);
}

/**
 * @param {string} blank The cell that the worksheet has for the answer.
 * @param {HTMLElement} mark
 */
function withAnswer(blank, mark) {
  const exercise = /** @type {HTMLElement} */ (mark.closest(".rb-exercise"));
  const [options] = all(exercise, ".rb-options");
  const place = options && blank === YOUR_ANSWER ? options : mark;
  const { answer, passed = answer } = workAt(place.dataset.key ?? "");
  if (!passed) return blank;
  if (blank === YOUR_ANSWER) {
    // Keep words as they were typed, line for line. Only mathematics between dollar signs is set.
    const words = passed.replace(/\$\$[^$]+\$\$|\$[^$\n]+\$|[\\`*_[\]<>#&!|~{$]|\n/g, (found) => {
      if (found === "\n") return "  \n";
      return found.length > 1 ? found : `&#${found.charCodeAt(0)};`;
    });
    return `${YOUR_ANSWER}\n\n${words}`;
  }
  const [box] = all(exercise, ".rb-answer");
  /** What a box cannot read goes in as text, for the check to refuse. @param {string} text */
  function asPython(text) {
    if (!box) return text.trimEnd();
    const numbers = readInBox(box, text)?.numbers;
    return `answer = ${JSON.stringify((factsOf(box).isList ? numbers : numbers?.[0]) ?? text)}`;
  }
  const parts = [asPython(passed), blank.slice(blank.search(/^check\(/m))];
  if (answer && answer !== passed) {
    parts.splice(1, 0, `${LATER}\n${asPython(answer)}`.replace(/^/gm, "# "));
  }
  return parts.join("\n\n");
}
