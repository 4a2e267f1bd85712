// What the build tells a page of the book. A deck of slides is told nothing.
import { make } from "../dom.js";

/**
 * @typedef {object} Book
 * @property {string} root The way from this page to the top of the site.
 * @property {string | null} runtime The folder of the editor and of Python.
 * @property {string} [cells] The file with this chapter's code.
 * @property {Record<string, string[]>} exercises The keys of each chapter's exercises.
 */

/** @returns {Book} */
export function theBook() {
  return JSON.parse(document.getElementById("rb-book")?.textContent ?? "");
}

/** @param {string} path From the top of the site. */
export function inSite(path) {
  return new URL(theBook().root + path, location.href).href;
}

/**
 * Run a script of the site. That is all that a page opened from a file may do with another file.
 * @param {string} address
 * @returns {Promise<HTMLScriptElement>}
 */
export function loadScript(address) {
  const script = make("script", { src: address });
  document.head.append(script);
  return new Promise((resolve, reject) => {
    script.addEventListener("load", () => resolve(script));
    script.addEventListener("error", () => reject(new Error(`${address} could not be fetched`)));
  }).finally(() => script.remove());
}

/**
 * @param {string} text
 * @param {string} name
 * @param {string} type
 */
export function saveAs(text, name, type) {
  make("a", { href: URL.createObjectURL(new Blob([text], { type })), download: name }).click();
}
