// A table that is too wide for its column closes up. If that is not enough, each row turns into a
// small card. A matrix is read down its columns too, so it keeps its grid and scrolls instead.

/** @param {HTMLTableElement} table */
function keepWithinColumn(table) {
  const box = /** @type {HTMLElement} */ (table.parentElement);
  const headings = Array.from(table.querySelectorAll("thead th"), (cell) => cell.textContent ?? "");
  for (const row of table.querySelectorAll("tbody tr")) {
    for (const [column, cell] of Array.from(row.children).entries()) {
      cell.setAttribute("data-heading", headings[column] ?? "");
    }
  }
  const isMatrix = [...table.querySelectorAll("td")].every((cell) => cell.textContent.length < 3);
  let width = 0;
  function fit() {
    table.classList.remove("rb-tight", "rb-matrix", "rb-cards");
    for (const form of ["rb-tight", isMatrix ? "rb-matrix" : "rb-cards"]) {
      table.classList.toggle(form, table.offsetWidth > box.clientWidth + 1);
    }
  }
  new ResizeObserver(() => {
    // Cards change the box's height. Waiting a frame keeps that from counting as an endless loop.
    if (box.clientWidth !== width) requestAnimationFrame(fit);
    width = box.clientWidth;
  }).observe(box);
  document.fonts.addEventListener("loadingdone", fit);
  window.addEventListener("load", async () => {
    // Mathematics changes a table's width when it is typeset.
    await Reflect.get(window, "MathJax")?.startup?.promise;
    fit();
  });
}

document.addEventListener("DOMContentLoaded", () => {
  for (const table of document.querySelectorAll("article table:has(thead)")) {
    keepWithinColumn(/** @type {HTMLTableElement} */ (table));
  }
});
