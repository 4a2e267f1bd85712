// Shows how many exercises are solved: in the sidebar, over a chapter's own, and on "Your work".
import { all, make, makeButton, one } from "../dom.js";
import { inSite, theBook } from "./book.js";
import { saveWorksheetWithAnswers } from "./notebooks.js";
import { clearWork, keysHere, watch, workAt } from "./store.js";

/** @param {string[]} keys */
const countSolved = (keys) => keys.filter((key) => workAt(key).solved).length;

/** @param {string[]} keys */
function makeMeter(keys) {
  const [bar, words] = [make("i"), make("span")];
  watch(keys, () => {
    bar.style.setProperty("--solved", `${(100 * countSolved(keys)) / keys.length}%`);
    words.textContent = `${countSolved(keys)} of ${keys.length} solved`;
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
    watch(keys, () => {
      const [solved, count] = [countSolved(keys), keys.length];
      badge.textContent = solved ? ` ${solved === count ? "✓ " : ""}${solved}/${count}` : "";
      badge.title = `${solved} of ${count} exercises solved`;
    });
  }
  for (const heading of all(document, ".rb-worksheet")) connectHeading(heading);
}

/** @param {HTMLElement} heading The paragraph with the link to the blank worksheet. */
function connectHeading(heading) {
  const link = /** @type {HTMLAnchorElement} */ (one(heading, "a[download]"));
  const said = make("span", { class: "rb-status", role: "status" });
  const download = makeButton("Download with my answers", async () => {
    said.textContent = "";
    await saveWorksheetWithAnswers(link).catch(() => {
      said.textContent = "The worksheet could not be fetched. Check your connection, and reload.";
    });
  });
  const clear = makeButton("Clear this chapter", () => {
    if (confirm("Clear your code, answers and predictions in this chapter?"))
      clearWork([...keysHere]);
  });
  heading.prepend(makeMeter(all(document, ".rb-task").map((mark) => mark.dataset.key ?? "")));
  heading.append(make("span", { class: "rb-buttons" }, download, clear, said));
}
