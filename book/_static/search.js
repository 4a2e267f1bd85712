// The search page. MiniSearch ranks the passages that book/_ext/robustbw_site/search.py has listed.

/**
 * @typedef {object} Passage
 * @property {string} anchor
 * @property {keyof typeof BOOSTS} kind
 * @property {string} heading
 * @property {string} text
 * @property {boolean} folded whether it waits behind a prediction
 * @property {string[]} names its heading, and the terms of the glossary that it explains
 */

// Of two equal matches the glossary comes first, and the prose well before the code.
const BOOSTS = { glossary: 3, prose: 1, heading: 1, name: 0.5, code: 0.1 };
const WORD = /([\p{L}\p{N}]+)/gu;
const STOP_WORDS = new Set("a an and are do does how in is of s the to what why".split(" "));
/** @type {Record<string, string>} */
const GREEK = { α: "alpha", γ: "gamma", ζ: "zeta", η: "eta", θ: "theta", λ: "lambda", ρ: "rho" };
const SNIPPET = { before: 80, length: 260 };

/**
 * The forms in which words are compared, so that "optimizing" finds "optimise".
 * @param {string} text
 */
function stems(text) {
  const words = text.toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "").match(WORD) ?? [];
  return words
    .filter((word) => !STOP_WORDS.has(word))
    .map((word) => (word.length === 1 && GREEK[word]) || word.replace(/(?<=...)iz/, "is"))
    .map((word) =>
      word.replace(/(?<=...)(ies|y)$/, "i").replace(/(?<=...)(ing|ed|es|e|(?<!s)s)$/, ""),
    );
}

/** @type {(name: string) => string} A whole name as one word, so that "backtest" is "back-test". */
const joined = (name) => stems(name).join("");

/** @type {{ page: string, title: string, passages: Passage[] }[]} */
const pages = Reflect.get(window, "rbPages");
const passages = pages.flatMap((page) => page.passages.map((it) => ({ ...it, page })));

/**
 * Search for all the words, or for the glossary's other names for them. If nothing has them all,
 * search the terms and headings for any of them.
 * @param {string} query
 */
function search(query) {
  /** @type {import("minisearch").default} */
  const index = new (Reflect.get(window, "MiniSearch"))({
    fields: ["text", "names", "whole"],
    tokenize: (/** @type {string} */ text, field = "") =>
      field === "whole" ? text.split(",") : stems(text),
  });
  index.addAll(passages.map((it, id) => ({ ...it, id, whole: it.names.map(joined) })));
  const words = query.replace(/ (method|algorithm|formulation)$/i, "");
  const terms = [query, words].map(joined);
  const entry = passages.find(
    (it) => it.kind === "glossary" && it.names.some((name) => terms.includes(joined(name))),
  );
  const byWords = [words, ...(entry?.names ?? [])].map((name) => ({
    queries: [name],
    combineWith: /** @type {const} */ ("AND"),
    // A short word must match whole, or "M" would find every word that begins with it.
    prefix: (/** @type {string} */ word) => word.length > 3,
    fields: ["text", "names"],
  }));
  const byName = { queries: terms, fields: ["whole"], tokenize: Array.of };
  /** @type {import("minisearch").SearchOptions} */
  const options = {
    boost: { names: 2, whole: 50 },
    boostDocument: (id) => BOOSTS[passages[id].kind],
  };
  const found = index.search({ queries: [byName, ...byWords], ...options });
  return found.length ? found : index.search(query, { fields: ["names"], ...options });
}

/**
 * The words around the first match, with those that matched marked.
 * @param {string} text
 * @param {string[]} matched
 */
function snippet(text, matched) {
  const isMatch = (/** @type {string} */ word) => matched.includes(stems(word)[0]);
  const first = [...text.matchAll(WORD)].find(([word]) => isMatch(word))?.index ?? 0;
  const start =
    text.lastIndexOf(" ", Math.min(first - SNIPPET.before, text.length - SNIPPET.length)) + 1;
  const end = `${text} `.indexOf(" ", Math.min(start + SNIPPET.length, text.length));
  const shown = `${start ? "… " : ""}${text.slice(start, end)}${end < text.length ? " …" : ""}`;
  return shown.split(WORD).map((part) => (isMatch(part) ? make("mark", part) : part));
}

/** @type {(tag: string, ...contents: (string | Node)[]) => HTMLElement} */
function make(tag, ...contents) {
  const element = document.createElement(tag);
  element.append(...contents);
  return element;
}

const query = new URLSearchParams(location.search).get("q")?.trim() ?? "";
const field = /** @type {HTMLInputElement} */ (document.querySelector("article [name=q]"));
field.value = query;
if (query) {
  const sections = new Map(); // each is listed once, by its best passage
  for (const { id, terms } of search(query)) {
    const { page, heading, anchor, folded, text } = passages[id];
    const link = make("a", [...new Set([page.title, heading])].join(" › "));
    if (sections.has(link.textContent)) continue;
    link.setAttribute("href", `${page.page}.html#${anchor}`);
    // A heading has no words of its own, so the first sentence under it speaks for it.
    const under = page.passages.filter((it) => it.heading === heading && !it.folded);
    const words = text || (under.find((it) => /[.?]/.test(it.text))?.text ?? "");
    const said = folded ? [make("i", "This passage follows a prediction.")] : snippet(words, terms);
    sections.set(link.textContent, make("li", link, make("p", ...said)));
  }
  const count = sections.size === 1 ? "One section" : `${sections.size || "No"} sections`;
  document.querySelector("#search-results > p")?.append(`${count} found for “${query}”.`);
  document.querySelector("#search-results > ol")?.append(...sections.values());
} else {
  field.focus();
}
