// Lists the versions of an answer that are not on show, each with a button that brings it back.
import { make, makeButton } from "../dom.js";
import { follow, replaceAnswer } from "./store.js";

/** @param {string} key */
export function makeVersions(key) {
  const place = make("div", { class: "rb-versions tex2jax_ignore mathjax_ignore", tabindex: "-1" });
  const fold = make("details");
  follow(key, ({ answer, passed, earlier = [] }) => {
    const rows = [...new Set([passed, ...[...earlier].reverse()])].flatMap((version) => {
      if (!version || version === answer) return [];
      const name = version === passed ? "Bring back the one that passed" : "Bring this back";
      const button = makeButton(name, () => {
        replaceAnswer(key, version);
        place.focus(); // the button has gone, and the keyboard would lose its place
      });
      return make("div", { class: "rb-buttons" }, make("samp", {}, version), button);
    });
    fold.replaceChildren(make("summary", {}, `Your earlier versions (${rows.length})`), ...rows);
    place.replaceChildren(...(rows.length ? [fold] : []));
  });
  return place;
}
