// Shows how many exercises are solved: in the sidebar, over a chapter's own, and on "Your work".
import { all, make, makeButton, one } from "../dom.js";
import { inSite, theBook } from "./book.js";
import { saveWorksheetWithAnswers } from "./notebooks.js";
import { clearWork, follow, workAt } from "./store.js";

/** @type {(keys: string[], show: (solved: number, count: number) => void) => void} */
function followSolved(keys, show) {
  const count = () => show(keys.filter((key) => workAt(key).solved).length, keys.length);
  for (const key of keys) follow(key, count);
}

/** @param {string[]} keys */
function makeMeter(keys) {
  const [bar, words] = [make("i"), make("span")];
  followSolved(keys, (solved, count) => {
    bar.style.setProperty("--solved", `${(100 * solved) / count}%`);
    words.textContent = `${solved} of ${count} solved`;
  });
  return make("span", { class: "rb-progress" }, bar, words);
}

export function connectProgress() {
  const chapters = Object.entries(theBook().exercises);
  const keysAt = new Map(chapters.map(([page, keys]) => [inSite(page), keys]));
  const list = document.getElementById("rb-chapters");
  for (const link of /** @type {HTMLAnchorElement[]} */ (all(document, ".bd-docs-nav a"))) {
    // Some hosts serve a page without its ending, and the sidebar's link to this page is "#".
    const address = link.href.replace(/(\.html)?(\?.*)?#?$/, ".html");
    const keys = keysAt.get(address);
    if (!keys) continue;
    const title = make("a", { href: `${address}#exercises` }, link.textContent ?? "");
    list?.append(make("li", {}, title, makeMeter(keys)));
    const badge = make("small", { class: "rb-badge rb-right-answer" });
    link.append(badge);
    followSolved(keys, (solved, count) => {
      badge.textContent = solved ? ` ${solved === count ? "✓ " : ""}${solved}/${count}` : "";
      badge.title = `${solved} of ${count} exercises solved`;
    });
  }
  for (const heading of all(document, ".rb-worksheet")) connectHeading(heading);
}

/** @param {HTMLElement} heading The paragraph with the link to the blank worksheet. */
function connectHeading(heading) {
  const link = /** @type {HTMLAnchorElement} */ (one(heading, "a[download]"));
  /** @param {string} selector */
  const keysOf = (selector) => all(document, selector).map((mark) => mark.dataset.key ?? "");
  const said = make("span", { class: "rb-status", role: "status" });
  const download = makeButton("Download with my answers", async () => {
    said.textContent = "";
    await saveWorksheetWithAnswers(link).catch(() => {
      said.textContent = "The worksheet could not be fetched. Check your connection, and reload.";
    });
  });
  const clear = makeButton("Clear this chapter", () => {
    if (confirm("Clear your code, answers and predictions in this chapter?"))
      clearWork(keysOf("article [data-key]"));
  });
  heading.prepend(makeMeter(keysOf(".rb-task")));
  heading.append(make("span", { class: "rb-buttons" }, download, clear, said));
}
